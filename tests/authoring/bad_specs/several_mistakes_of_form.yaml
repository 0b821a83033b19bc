specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
  RATE: {kind: rate, unit: percents}
schedule:
  month_end: {day: last, of: month}
formulas:
  level:
    formula: PRISE
    rond: 2
