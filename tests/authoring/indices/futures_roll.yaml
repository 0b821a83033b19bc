specrun: 1
symbol: ROLL
name: A commodity futures index that rolls from the fifth to the ninth day of each month
calendar: XNYS

parameters:
  base_date: 2022-12-30
  roll_days: 5

dimensions:
  contract: {from: contracts}

inputs:
  contracts:
    kind: attributes
    key: contract
    columns: {delivery: {kind: date}}
  settlements:
    kind: panel
    key: contract
    columns: {close: {kind: price}}
  limit_days: {kind: events}
  BILL: {kind: rate, unit: percent}

schedules:
  month_start: {day: first, of: month}

formulas:
  day_of_month: t - last(month_start) + 1
  rolled:
    about: The share that is in the next contract after today's close. A limit day defers the roll.
    start: base_date
    first: 1
    then: if(limit_days and not month_start, rolled[t-1], clip((day_of_month - 4) / roll_days, 0, 1))
  weight[c in contract]:
    cases:
      months_between(t, c.delivery) == 1: 1 - rolled
      months_between(t, c.delivery) == 2: rolled
      otherwise: 0
  daily_return: >-
    sum(weight[c, t-1] * settlements[c] for c in contract if weight[c, t-1] > 0)
    / sum(weight[c, t-1] * settlements[c, t-1] for c in contract if weight[c, t-1] > 0) - 1
  bill_return: (1 / (1 - 91 / 360 * BILL[t-1]))^(1 / 91) - 1
  level:
    start: base_date
    first: 100
    then: level[t-1] * (1 + daily_return + bill_return) * (1 + bill_return)^(days(t-1, t) - 1)
    round: 7
