specrun: 1
extends: parts/parent.yaml
formulas:
  Level: 2 * PRICE
