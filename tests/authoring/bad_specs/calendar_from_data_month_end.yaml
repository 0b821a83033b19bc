specrun: 1
calendar: {with_values: [PRICE]}
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  month_end: {day: last, of: month}
formulas:
  level: PRICE[last(month_end)]
