specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  scale: 100 / PRICE
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE * scale
