specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
schedules:
  expiry: {weekday: Fryday, nth: 3}
formulas:
  level: PRICE[last(expiry)]
