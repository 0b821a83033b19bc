specrun: 1
calendar: weekdays
parameters:
  base_date: 1492-10-12
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE
