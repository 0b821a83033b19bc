specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
  closes: {kind: panel}
dimensions:
  asset: [stocks, bonds]
formulas:
  level: PRICE * sum(closes[i] for i in asset)
