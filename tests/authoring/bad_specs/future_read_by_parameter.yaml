specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
  lag: -2
inputs:
  PRICE: {kind: price}
formulas:
  level: PRICE[t-lag]
