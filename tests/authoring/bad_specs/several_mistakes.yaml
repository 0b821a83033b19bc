specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  fee: 1%
inputs:
  PRICE: {kind: price}
formulas:
  change: PRICE / PRISE[t-1] - 1
  signal: sqrt(change, 2)
  ahead: PRICE[t+1]
  broken: (PRICE + 1
  level: change + signal + ahead + broken * fe
