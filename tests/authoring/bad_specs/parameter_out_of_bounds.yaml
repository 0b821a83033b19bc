specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  cap: {value: 15, min: 0, max: 100%}
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE * cap
