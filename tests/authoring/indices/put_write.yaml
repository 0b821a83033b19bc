specrun: 1
symbol: PUTW
name: A monthly put-write index, priced by Black-Scholes
calendar: XNYS

parameters:
  base_date: {value: 2022-01-21, falls_on: expiry}
  moneyness: 98%
  strike_step: 5
  spread: 0.5%

inputs:
  STOCK: {kind: price}
  VOL: {kind: volatility, unit: percent}
  BILL: {kind: rate, unit: percent}

schedules:
  expiry: {weekday: Friday, nth: 3, roll: back}

functions:
  d1(S, K, r, v, T): (ln(S / K) + (r + v^2 / 2) * T) / (v * sqrt(T))
  put(S, K, r, v, T): >-
    K * exp(-r * T) * normal_cdf(v * sqrt(T) - d1(S, K, r, v, T))
    - S * normal_cdf(-d1(S, K, r, v, T))

formulas:
  years: days(t, next(expiry)) / 365
  strike:
    every: expiry
    formula: strike_step * floor(moneyness * STOCK / strike_step)
  mark: put(STOCK, strike, BILL, VOL, years)
  grown: cash[t-1] * (1 + BILL[t-1] * days(t-1, t) / 360)
  settled:
    when: expiry
    formula: if(t == base_date, 100, grown - puts[t-1] * max(strike[t-1] - STOCK, 0))
  puts:
    start: base_date
    every: expiry
    formula: settled / strike
  cash:
    start: base_date
    cases:
      expiry: settled + puts * put(STOCK, strike, BILL, VOL - spread, years)
      otherwise: grown
  level: cash - puts * mark
