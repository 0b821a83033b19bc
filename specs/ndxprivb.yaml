# yaml-language-server: $schema=../schema.json
specrun: 1
symbol: NDXPRIVB
name: Nasdaq Priva Base Index
about: >-
  Holds a mix of three Nasdaq equity indices, chosen each month from inflation and the 10-year
  yield, and scales it each day towards 12% volatility. A futures index takes up what the daily
  limits keep out of the equities.
calendar:
  days: XNAS
  reading: >-
    An unscheduled closure is no Index Day here, since no component has a value on it. To count one
    as a Disrupted Day instead, as the letter of the rulebook does, list it under `open` and also,
    for each component, in `disruptions`. With `open` alone the index would trade on that day.

parameters:
  base_date: {value: 2009-12-31, symbol: t_0}
  base_value: {value: 1000, unit: points, min: 0, symbol: Index_Base_Value}
  vol_target: {value: 12%, unit: percent, min: 0, max: 150%, symbol: VolTarget}
  max_exposure: {value: 200%, unit: percent, min: 0, max: 2000%, symbol: MaxExposure}
  fee: {value: 0.50%, unit: percent, min: -20%, max: 20%, symbol: F}
  vaf_cap: {value: 1.5, unit: ratio, min: 0, max: 100}
  vaf_decay: {value: 0.97, unit: ratio, min: 0, max: 1}
  initial_volatility: {value: 21%, unit: percent, min: 0, max: 200%, symbol: "σ_{i,t_0}"}
  initial_correlation: {value: 100%, unit: percent, min: -100%, max: 100%, symbol: "ρ_{i,j,t_0}"}
  futures_spread: {value: 0.10%, unit: percent, min: -5%, max: 5%}
  assumed_spread: {value: 0.50%, unit: percent, min: -10%, max: 10%}
  implied_spread_date: {value: 2022-01-01, about: The spread is implied from prices from this date on}

dimensions:
  component:
    about: NDX30T is the rulebook's TOP30, and NDXNQER its NQER
    elements:
      XNDX: {close: XNDX, cost_rate: 0.0001, max_change: 20%}
      NGXT: {close: NGXT, cost_rate: 0.0002, max_change: 5%}
      NDX30T: {close: NDX30T, cost_rate: 0.0001, max_change: 10%}
      NDXNQER: {close: NDXNQER, cost_rate: 0.0001}
  equity: {of: component, elements: [XNDX, NGXT, NDX30T]}
  decay: [0.93, 0.97]
  quarter: [0.25, 0.5, 0.75]

inputs:
  XNDX: {kind: price, about: Nasdaq-100 Total Return Index}
  NGXT: {kind: price, about: Nasdaq Next Generation 100 Total Return Index}
  NDX30T: {kind: price, about: Nasdaq-100 Top 30 Total Return Index, aliases: [TOP30]}
  NDXNQER: {kind: price, about: Nasdaq-100 Futures Excess Return Index, aliases: [NQER]}
  EFFR:
    symbol: RF
    kind: rate
    unit: percent
    about: Effective federal funds rate
    aliases: [DFF, FEDL01, RIFSPFF_N.B, RIFSPFF_N.D]
    calendar: federal_reserve
  DGS10:
    symbol: 10yYield
    kind: rate
    unit: percent
    about: 10-year US Treasury yield
    aliases: [10 Yr, RIFLGFCY10_N.B]
    calendar: us_bond_market
  CPI:
    kind: price
    frequency: monthly
    known_after: 1
    max_gap: 3
    about: US consumer prices (unadjusted CPI-U), each figure under the month that it measures
    aliases: [CPIAUCNS, CUUR0000SA0]
  truvol_variance:
    symbol: ŷ^QQQ
    kind: number
    secret: true
    min: 0
    about: The final daily truVol variance of Appendix D. Without it the EWMA variances stand in
  truvol_risk_ratio:
    symbol: eRiskRatio^QQQ
    kind: number
    secret: true
    min: 0
    about: The truVol risk ratio, needed on each day that has a truvol_variance
  risk_scalar:
    symbol: Smoothed_Risk_Scalars
    kind: number
    secret: true
    min: 0
    stand_in: 1
    about: The smoothed truVol risk scalar
  disruptions:
    kind: events
    key: component
    optional: true
    about: Each component's Disrupted Days

schedules:
  allocation_date:
    source: Appendix A, Allocation Date
    day: last
    of: month

formulas:
  price[i in component]:
    source: Index Calculation
    symbol: P_i
    unit: points
    about: A component's close, to the cent.
    formula: i.close
    round: 2

  # The monthly signal

  inflation:
    source: Appendix B, 1. Allocation Signal
    symbol: CPI
    about: The rise in consumer prices over a year, in percent.
    reading: >-
      A month's figure counts as known once the month is over. If it or the figure of a year before
      was never published, as in October 2025, we go back to the newest complete pair.
    every: allocation_date
    formula: latest((CPI / CPI[m-12] - 1) * 100)
    round: 2

  inflation_plus_yield:
    source: Appendix B, 1. Allocation Signal
    symbol: s
    about: Inflation plus the 10-year yield, in percent.
    reading: Rounded so that two sums that are equal on paper are equal in the comparisons too.
    every: allocation_date
    formula: inflation + DGS10 * 100
    round: 8

  quartile[q in quarter]:
    source: Appendix B, 1. Allocation Signal
    symbol: Q(X)
    about: Where the last five years of month-end values divide into quarters.
    reading: Interpolated as QUARTILE.INC does, with today's value among the 60.
    every: allocation_date
    formula: quantile((inflation_plus_yield[u] for u in last(60, allocation_date)), q)

  signal:
    source: Appendix B, 1. Allocation Signal
    symbol: Signal
    about: The quarter into which today's value falls, from 0 for the lowest to 3.
    every: allocation_date
    cases:
      inflation_plus_yield <= quartile[0.25]: 0
      inflation_plus_yield <= quartile[0.5]: 1
      inflation_plus_yield <= quartile[0.75]: 2
      otherwise: 3

  initial_weight[i in equity]:
    source: Appendix B, 2. Preliminary Portfolio Allocation
    symbol: InitialW_i
    unit: percent
    about: The mix that the signal calls for.
    cases:
      (signal == 1 or signal == 2) and i == XNDX: 100%
      signal == 3 and i == NDX30T: 100%
      signal == 0 and (i == XNDX or i == NGXT): 50%
      otherwise: 0%

  weight[i in equity]:
    source: Appendix B, 2. Preliminary Portfolio Allocation, and footnote 3
    symbol: w_i
    unit: percent
    about: The mix as it is phased in, a fifth each day.
    reading: >-
      The first five days take the base date's mix whole. The day before them takes its own mix,
      since it cannot know the next day's signal.
    cases:
      t < base_date: initial_weight[i]
      t <= base_date + 4: initial_weight[i, base_date]
      otherwise: sum(initial_weight[i, t-k] for k in 0..4) / 5

  # Risk

  excess_growth[i in equity]:
    source: Appendix B, 3. Exponential Weighted Moving Average Covariance
    unit: ratio
    about: One day's price ratio less the overnight interest.
    formula: price[i] / price[i, t-1] - EFFR[t-1] * days(t-1, t) / 360

  log_return[i in equity]:
    source: Appendix B, 3. Exponential Weighted Moving Average Covariance
    unit: percent
    about: The excess return as a logarithm.
    formula: ln(excess_growth[i])

  ewma_covariance[d in decay, i in equity, j in equity]:
    source: Appendix B, 3. Exponential Weighted Moving Average Covariance
    symbol: EWCoVar_{i,j}^λ
    about: The daily covariance of two components, with older days fading at the rate d.
    reading: >-
      All components are taken to trade on every Index Day. The initial correlation is between
      different components, so it leaves the first variances alone.
    start: base_date - 1
    first: initial_volatility * initial_volatility * if(i == j, 1, initial_correlation) / 252
    then: d * ewma_covariance[d, i, j, t-1] + (1 - d) * log_return[i] * log_return[j]

  intraday_model:
    source: Appendix B, 4. truVol Covariance Matrix
    symbol: truVol_Risk_Model
    about: Whether truVol's intraday risk model is in use today.
    reading: The rule that switches it is secret. We take it to be on whenever its variance is supplied.
    formula: defined(truvol_variance)

  variance[d in decay, i in equity]:
    source: Appendix B, 4. truVol Covariance Matrix
    symbol: σ_{i,i}^λ
    about: The diagonal of the truVol matrix.
    cases:
      not intraday_model: ewma_covariance[d, i, i]
      i == NGXT: ewma_covariance[d, i, i] * truvol_risk_ratio
      otherwise: truvol_variance

  covariance[d in decay, i in equity, j in equity]:
    source: Appendix B, 4. truVol Covariance Matrix
    symbol: σ_{i,j}^λ
    about: The whole truVol matrix, which joins the EWMA correlations to the variances above.
    cases:
      i == j: variance[d, i]
      otherwise: >-
        ewma_covariance[d, i, j] / sqrt(ewma_covariance[d, i, i] * ewma_covariance[d, j, j])
        * sqrt(variance[d, i] * variance[d, j])

  portfolio_volatility[d in decay]:
    source: Appendix B, 5. Exposure Ratio, and footnote 4
    symbol: σPTF^λ
    unit: percent
    about: The yearly volatility of the mix. If it cannot be worked out, yesterday's stays.
    start: base_date - 1
    formula: sqrt(252 * sum(weight[i] * covariance[d, i, j] * weight[j] for i in equity for j in equity))
    fallback: portfolio_volatility[d, t-1]

  exposure_ratio:
    source: Appendix B, 5. Exposure Ratio
    symbol: Exposure_Ratio
    unit: percent
    about: The leverage that would bring the higher of the two volatilities to the target.
    formula: min(max_exposure, vol_target / max(portfolio_volatility[d] for d in decay))

  index_variance:
    source: Appendix B, 6. Volatility Adjustment Factor
    symbol: EWVar_Index^0.97
    about: The index's own daily variance, measured before trading costs, spread costs and the fee.
    start: base_date - 1
    cases:
      t <= base_date: vol_target^2 / 252
      otherwise: >-
        vaf_decay * index_variance[t-1] + (1 - vaf_decay)
        * ln((level + sum(trading_cost[i] + spread_cost[i] for i in component) + index_fee) / level[t-1])^2

  vaf:
    source: Appendix B, 6. Volatility Adjustment Factor
    symbol: VAF
    unit: ratio
    about: Leans against the index having been calmer or wilder than its target.
    reading: >-
      Variance over variance with no square root, just as it is printed. The cap does not move with
      max_exposure.
    formula: min(vaf_cap, vol_target^2 / (252 * index_variance))

  # Exposures

  exposure[i in equity]:
    source: Appendix B, 7. Scaled Exposures
    symbol: Exposure_i
    unit: percent
    about: What each equity component would get without any limit.
    reading: On a day with no risk scalar, 1 stands in.
    formula: risk_scalar * exposure_ratio * vaf * weight[i]

  total_exposure:
    source: Appendix B, 7. Scaled Exposures
    symbol: Σ Exposure_i
    unit: percent
    about: The three exposures together.
    formula: sum(exposure[i] for i in equity)

  scaled_exposure[i in equity]:
    source: Appendix B, 7. Scaled Exposures
    symbol: Scaled_Exposure_i
    unit: percent
    about: The exposures, cut in proportion if together they pass the maximum.
    reading: A total of zero leaves nothing to scale.
    cases:
      total_exposure == 0: 0
      otherwise: exposure[i] * (1 - max(0, 1 - max_exposure / total_exposure))

  final_exposure[i in equity]:
    source: Appendix B, 8. Final Exposure
    symbol: FE_i
    unit: percent
    about: Moves towards the scaled exposure by no more than the component's daily limit.
    reading: >-
      No component has a maximum of its own, so the portfolio's serves for each. The 0% minimum
      needs no term, because a scaled exposure is never negative.
    start: base_date - 1
    first: scaled_exposure[i]
    then: >-
      min(max_exposure, final_exposure[i, t-1] + i.max_change,
      max(scaled_exposure[i], final_exposure[i, t-1] - i.max_change))

  change_is_limited[i in equity]:
    source: Appendix B, 8. Final Exposure
    symbol: 𝕀_i
    about: Whether the daily limit held the component back.
    formula: abs(scaled_exposure[i] - final_exposure[i, t-1]) > i.max_change

  final_exposure[NDXNQER]:
    source: Appendix B, 8. Final Exposure
    symbol: FE_i
    unit: percent
    about: The future makes up what the daily limits held back.
    reading: >-
      It opens at zero and may be short. The table of components gives it a daily limit of 200%, but
      the printed formula applies neither that nor the 0% minimum, and we follow the formula.
    start: base_date - 1
    first: 0
    then: sum(scaled_exposure[i] - final_exposure[i] for i in equity if change_is_limited[i])

  # Units

  target_units[i in component]:
    source: Rebalancing process
    symbol: TargetUnits_i
    unit: shares
    about: The holding that gives yesterday's final exposure at yesterday's level and price.
    cases:
      t == base_date: final_exposure[i, t-1] * base_value / price[i, t-1]
      otherwise: final_exposure[i, t-1] * level[t-1] / price[i, t-1]

  units[i in component]:
    source: Rebalancing process; Appendix A, Hedge Delay
    symbol: U_i
    unit: shares
    about: The holding after today's close. A disrupted component is not traded.
    reading: A disruption freezes that component's units and nothing else, and never on the base date.
    start: base_date
    first: target_units[i]
    then: if(disruptions[i], units[i, t-1], target_units[i])
    round: 8

  effective_exposure[i in component]:
    source: Appendix B, footnote 5
    symbol: EE_i
    unit: percent
    about: The value of a holding as a share of the index.
    formula: units[i] * price[i] / level

  # Costs

  excess_return_index:
    source: Appendix C
    symbol: ERI_XNDX
    unit: points
    about: XNDX with the overnight interest taken out.
    reading: >-
      Only its ratios matter, so it starts before the base date where the first implied spread
      reaches back that far.
    start: min(base_date, on_or_after(max(base_date, implied_spread_date)) - 74)
    first: price[XNDX]
    then: excess_return_index[t-1] * excess_growth[XNDX]

  futures_shortfall:
    source: Appendix C
    unit: percent
    about: How far the future trailed the excess return index over 65 days, as a yearly rate.
    formula: >-
      (excess_return_index / excess_return_index[t-65] - price[NDXNQER] / price[NDXNQER, t-65])
      * 360 / days(t-65, t)

  implied_spread:
    source: Appendix C, and footnote 6
    symbol: Implied_Spread
    unit: percent
    about: The ten-day average of that shortfall, never below zero.
    cases:
      t < implied_spread_date: assumed_spread
      otherwise: max(0, sum(futures_shortfall[t-k] for k in 0..9)) / 10

  funding_spread[i in equity]:
    source: Appendix C
    symbol: FS_i
    unit: percent
    about: The yearly cost of financing an equity holding.
    reading: Both terms are yesterday's, so the first implied spread is charged a day after it appears.
    formula: EFFR[t-1] + implied_spread[t-1]

  funding_spread[NDXNQER]:
    source: Appendix C
    symbol: FS_i
    unit: percent
    about: The yearly cost of holding the future.
    formula: futures_spread

  trading_cost[i in component]:
    source: Index Calculation
    symbol: TC_i
    unit: points
    about: The charge on the value traded today.
    formula: abs(units[i] - units[i, t-1]) * price[i] * i.cost_rate

  funding_cost[i in component]:
    source: Index Calculation
    symbol: FC
    unit: points
    about: The charge for carrying yesterday's holding, long or short, to today.
    reading: Worked out for each component, although the printed symbol has no i.
    formula: abs(units[i, t-1]) * price[i, t-1] * funding_spread[i] * days(t-1, t) / 360

  spread_cost[i in equity]:
    source: Appendix B, 6. Volatility Adjustment Factor
    symbol: SC_i
    unit: points
    about: The part of the funding cost that is over the overnight rate.
    formula: abs(units[i, t-1]) * price[i, t-1] * days(t-1, t) / 360 * (funding_spread[i] - EFFR[t-1])

  spread_cost[NDXNQER]:
    source: Appendix B, 6. Volatility Adjustment Factor
    symbol: SC_i
    unit: points
    about: For the future, all of the funding cost.
    formula: abs(units[NDXNQER, t-1]) * price[NDXNQER, t-1] * days(t-1, t) / 360 * funding_spread[NDXNQER]

  index_fee:
    source: Index Calculation
    symbol: AF
    unit: points
    about: The yearly fee's share for the days since the last close.
    formula: level[t-1] * fee * days(t-1, t) / 360

  level:
    source: Index Calculation
    symbol: I
    unit: points
    about: Yesterday's level plus the gain on the holdings, less the costs and the fee.
    reading: Each day builds on the rounded prices, units and level of the day before.
    start: base_date
    first: base_value
    then: >-
      level[t-1]
      + sum(units[i, t-1] * (price[i] - price[i, t-1]) - trading_cost[i] - funding_cost[i] for i in component)
      - index_fee
    round: 4

report:
  target_volatility: vol_target
  charts:
    Final exposures: [final_exposure]
    Allocation signal: [signal]
    Implied spread: [implied_spread]

live:
  timezone: America/New_York

examples:
  a value equal to a quartile falls in the lower quarter:
    formula: signal
    given:
      inflation_plus_yield: 4.5
      quartile[0.25]: 3.2
      quartile[0.5]: 4.5
    expect: 1

  a month that was never published is passed over:
    formula: inflation
    date: 2025-11-28
    given:
      CPI[2024-09-01]: 200
      CPI[2024-10-01]: 201
      CPI[2025-09-01]: 206.04
    expect: 3.02

  the initial correlation does not scale a variance:
    formula: ewma_covariance[0.93, XNDX, XNDX]
    date: 2009-12-30
    given:
      initial_correlation: 25%
    expect: 0.0441 / 252

  the daily limit holds a component back:
    formula: final_exposure[NGXT]
    given:
      scaled_exposure[NGXT]: 40%
      final_exposure[NGXT, t-1]: 10%
    expect: 15%

  the future takes up only what a limit held back:
    formula: final_exposure[NDXNQER]
    given:
      scaled_exposure[XNDX]: 40%
      scaled_exposure[NGXT]: 40%
      scaled_exposure[NDX30T]: 0%
      final_exposure[XNDX, t-1]: 50%
      final_exposure[NGXT, t-1]: 10%
      final_exposure[NDX30T, t-1]: 80%
    expect: -45%

  funding runs over a weekend, and on a short holding too:
    formula: funding_cost[NDXNQER]
    date: 2024-01-08
    given:
      units[NDXNQER, t-1]: -0.5
      price[NDXNQER, t-1]: 720
    expect: 0.003

  a negative variance keeps yesterday's volatility:
    formula: portfolio_volatility[0.93]
    given:
      weight[XNDX]: 1
      weight[NGXT]: 0
      weight[NDX30T]: 0
      variance[0.93, XNDX]: -0.0001
      variance[0.93, NGXT]: 0.0001
      variance[0.93, NDX30T]: 0.0001
      covariance[0.93, XNDX, NGXT]: 0
      covariance[0.93, XNDX, NDX30T]: 0
      covariance[0.93, NGXT, XNDX]: 0
      covariance[0.93, NGXT, NDX30T]: 0
      covariance[0.93, NDX30T, XNDX]: 0
      covariance[0.93, NDX30T, NGXT]: 0
      portfolio_volatility[0.93, t-1]: 18%
    expect: 18%
