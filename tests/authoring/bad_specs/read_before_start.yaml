specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  average:
    start: base_date
    first: PRICE
    then: 0.9 * average[t-1] + 0.1 * PRICE
  level: PRICE / average[t-2]
