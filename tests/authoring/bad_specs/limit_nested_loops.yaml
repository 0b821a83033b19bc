specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  level: sum(sum(sum(sum(sum(sum(sum(sum(sum(PRICE[a] for a in t-1..t)[b] for b in t-1..t)[c] for c in t-1..t)[d] for d in t-1..t)[e] for e in t-1..t)[f] for f in t-1..t)[g] for g in t-1..t)[h] for h in t-1..t)[k] for k in t-1..t)
