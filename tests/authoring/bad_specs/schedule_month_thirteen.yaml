specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  review: {day: last, of: month, months: [6, 13]}
formulas:
  level: PRICE[last(review)]
