specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
  OTHER: {kind: price, spec: parts/absent.yaml}
formulas:
  level: PRICE * OTHER
