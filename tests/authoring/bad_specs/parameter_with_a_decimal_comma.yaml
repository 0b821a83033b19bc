specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  fee: 0,5%
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE * fee
