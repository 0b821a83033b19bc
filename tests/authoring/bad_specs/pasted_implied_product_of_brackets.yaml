specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  level: (1 + PRICE)(1 - PRICE)
