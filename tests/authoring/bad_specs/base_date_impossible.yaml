specrun: 1
calendar: XNAS
parameters:
  base_date: 2021-02-30
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE
