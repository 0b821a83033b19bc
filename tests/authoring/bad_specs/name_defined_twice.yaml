specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  fee: 2%
inputs:
  PRICE: {kind: price}
formulas:
  fee: 1%
  level: PRICE * fee
