specrun: 1
symbol: INNER
calendar: XNAS
parameters: {base_date: 2024-01-03, scale: 1}
inputs:
  A: {kind: price}
formulas:
  level: A * scale
