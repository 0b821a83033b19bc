specrun: 1
calendar: XNAS
parameters:
  base_date: {value: 2020-01-30, falls_on: month_end}
inputs:
  PRICE: {kind: price}
schedules:
  month_end: {day: last, of: month}
formulas:
  level: PRICE
