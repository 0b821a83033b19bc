specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  cap: 1 / 0
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE * cap
