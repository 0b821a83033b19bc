specrun: 1
calendar: {days: XNAS, with_values: [PRICES]}
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE
