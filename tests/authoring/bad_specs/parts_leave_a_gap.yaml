specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
dimensions:
  asset: [stocks, bonds]
formulas:
  weight[stocks]: 60%
  level: PRICE * sum(weight[i] for i in asset)
