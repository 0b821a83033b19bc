specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
dimensions:
  asset:
    elements:
      stocks: {weight: 60%}
      bonds: {}
formulas:
  level: PRICE * sum(i.weight for i in asset)
