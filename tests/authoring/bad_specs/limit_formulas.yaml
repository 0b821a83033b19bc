specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
dimensions:
  d: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]
formulas:
  cell[a in d, b in d, c in d, e in d]: PRICE
  level: cell[1, 1, 1, 1]
