specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  a: {from: b, shift: 1}
  b: {from: a, shift: -1}
formulas:
  level: PRICE[last(a)]
