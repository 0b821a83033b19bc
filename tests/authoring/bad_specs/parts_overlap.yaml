specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
dimensions:
  asset: [stocks, bonds]
formulas:
  weight[i in asset]: 50%
  weight[bonds]: 40%
  level: PRICE * weight[bonds]
