specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  review: {day: 0, of: month}
formulas:
  level: PRICE[last(review)]
