specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
  FIRST: {kind: price, spec: ../input_spec_cycle.yaml}
formulas:
  level: PRICE * FIRST
