specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  level: sum(PRICE * j * k for j in 1..900000 for k in 1..900000)
