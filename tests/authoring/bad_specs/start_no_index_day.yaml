specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-07-06
inputs:
  PRICE: {kind: price}
formulas:
  level:
    start: 2020-07-04
    first: 100
    then: level[t-1] * PRICE / PRICE[t-1]
