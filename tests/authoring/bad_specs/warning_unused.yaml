specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  fee: 1%
inputs:
  PRICE: {kind: price}
  RATE: {kind: rate, unit: percent}
schedules:
  month_end: {day: last, of: month}
dimensions:
  asset: [stocks, bonds]
functions:
  twice(x): 2 * x
formulas:
  spare: PRICE * 2
  level: PRICE
