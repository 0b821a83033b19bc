specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  vol_target: 10%
  exposure: vol_target / 20%
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE * exposure
