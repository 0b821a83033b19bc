specrun: 1
symbol: ROTA
name: Momentum rotation in London, with a ratcheted floor, a drift trigger and a stop-loss
calendar: XLON

parameters:
  base_date: {value: 2022-01-31, falls_on: month_end}
  protection: 80%
  multiplier: 4
  band: 5%
  stop_loss: 4%

dimensions:
  fund:
    elements:
      shares: {price: SHARES}
      gilts: {price: GILTS}
      gold: {price: GOLD}

inputs:
  SHARES: {kind: price}
  GILTS: {kind: price}
  GOLD: {kind: price}
  SONIA: {kind: rate, unit: percent}

schedules:
  month_end: {day: last, of: month}

formulas:
  price[f in fund]: f.price
  momentum[f in fund]: price[f] / price[f, t-60] - 1
  chosen[f in fund]:
    every: month_end
    formula: rank(-momentum[f] for f in fund) <= 2 and momentum[f] > 0
  peak:
    start: base_date
    before: 0
    formula: max(peak[t-1], level)
  stopped:
    start: base_date
    cases:
      month_end: false
      otherwise: stopped[t-1] or level < (1 - stop_loss) * level[previous(month_end)]
  target: if(stopped, 0, clip(multiplier * (1 - protection * peak / level), 0, 1))
  held: sum(units[f, t-1] * price[f] for f in fund)
  rebalance:
    start: base_date
    first: true
    then: >-
      month_end or (stopped and not stopped[t-1])
      or abs(level / level[previous(rebalance)] - 1) > band / 2
  units[f in fund]:
    start: base_date
    every: rebalance
    formula: if(chosen[f], target * level / 2 / price[f], 0)
  cash: level - sum(units[f] * price[f] for f in fund)
  level:
    start: base_date
    first: 1000
    then: held + cash[t-1] * (1 + SONIA[t-1] * days(t-1, t) / 365)

publish: [stopped, rebalance]
