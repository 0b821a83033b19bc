specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-01
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE
