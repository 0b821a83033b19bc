specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  vol_target: 10%
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE * vol_targt
