specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  level: first(p for p in steps(0, 1, 0) if p > PRICE)
