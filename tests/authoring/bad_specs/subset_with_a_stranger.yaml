specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
dimensions:
  asset: [stocks, bonds]
  risky: {of: asset, elements: [stocks, gold]}
formulas:
  level: PRICE * count(i for i in risky)
