specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
checks:
  positive:
    require: PRICE > 0
    message: the price is {PRIC}
formulas:
  level: PRICE
