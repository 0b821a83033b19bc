specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  review: {day: first, of: quarter, months: [3, 6, 9, 12]}
formulas:
  level: if(review, PRICE, 0)
