specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
dimensions:
  size: [1,000, 2,500]
formulas:
  level: PRICE * sum(n for n in size)
