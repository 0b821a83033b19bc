specrun: 1
calendar: XNAS
parameters:
  base_date: 12/31/2019
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE
