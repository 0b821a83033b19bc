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
      bonds: {weight: 40%}
formulas:
  level: PRICE * sum(i.wieght for i in asset)
