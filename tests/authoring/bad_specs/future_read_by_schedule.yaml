specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  month_end: {day: last, of: month}
formulas:
  level: PRICE[next(month_end)]
