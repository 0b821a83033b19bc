specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  old:
    end: 2020-06-30
    formula: PRICE
  level: old
