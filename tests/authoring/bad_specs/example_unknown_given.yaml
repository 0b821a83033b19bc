specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
examples:
  a rise:
    formula: change
    given:
      PRICE: 101
      PRICE[t-1]: 100
      PRISE[t-2]: 99
    expect: 1%
formulas:
  change: PRICE / PRICE[t-1] - 1
  level: 100 * (1 + change)
