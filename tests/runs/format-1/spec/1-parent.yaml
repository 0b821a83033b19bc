specrun: 1
calendar: XNAS
parameters: {base_date: 2024-01-04, share: 50%}
dimensions:
  stock: {from: prices}
inputs:
  INNER: {kind: price, spec: inner.yaml}
  R: {kind: rate, unit: percent}
  M: {kind: number, frequency: monthly}
  S: {kind: number, secret: true, stand_in: 1}
  prices: {kind: panel, key: stock, columns: {close: {kind: price}}}
schedules:
  friday: {weekday: Friday}
formulas:
  gain[s in stock]: {formula: "1 / (prices[s] - prices[s, t-1])", fallback: 0}
  rising[s in stock]: gain[s] > 0
  mood: 'if(friday, "glad", "plain")'
  last_friday: last(friday)
  level:
    start: base_date
    first: 100
    then: level[t-1] + share * INNER / INNER[t-1] + S * R + latest(M) + sum(gain[s] for s in stock)
    round: 2
tables:
  risers: {when: rising, columns: {gain: gain}}
