specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
functions:
  f(x): g(x) + 1
  g(x): f(x) / 2
formulas:
  level: f(PRICE)
