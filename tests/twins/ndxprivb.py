"""The Nasdaq Priva Base Index."""

from bisect import bisect_left
from datetime import date, timedelta
from math import log, sqrt
from types import SimpleNamespace

from .common import (
    aligned,
    by_element,
    carried,
    columns,
    day_counts,
    last_common_day,
    nasdaq_days,
    read_disruptions,
    read_series,
    rounded,
)

COMPONENTS = ("XNDX", "NGXT", "NDX30T", "NDXNQER")
EQUITIES = COMPONENTS[:3]
FUTURE = 3
MAX_CHANGE = (0.2, 0.05, 0.1)
TRADING_COST = (0.0001, 0.0002, 0.0001, 0.0001)
ALLOCATIONS = ((0.5, 0.5, 0.0), (1.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 0.0, 1.0))
DECAYS = (0.93, 0.97)
PAIRS = [(i, j) for i in range(3) for j in range(3)]
BASE_VALUE, VAF_CAP, FUTURE_SPREAD = 1000.0, 1.5, 0.001
ASSUMED_SPREAD, SPREAD_MEASURED_FROM = 0.005, date(2022, 1, 1)
OLDEST_CPI_IN_MONTHS = 4


def prepare(folders, base_date=date(2009, 12, 31), vol_target=0.12, max_exposure=2, fee=0.005):
    closes = [read_series(folders, name) for name in COMPONENTS]
    last = last_common_day(*closes)
    calendar_end = max(last, SPREAD_MEASURED_FROM) + timedelta(10)
    calendar = nasdaq_days(date(base_date.year - 6, 1, 1), calendar_end)
    days = calendar[: calendar.index(last) + 1]
    disruptions = [read_disruptions(folders, name) for name in COMPONENTS]
    return SimpleNamespace(
        days=days,
        elapsed=day_counts(days),
        ordinal=[day.toordinal() for day in days],
        month_end=[day.month != calendar[t + 1].month for t, day in enumerate(days)],
        base=days.index(base_date),
        measured_from=bisect_left(calendar, max(base_date, SPREAD_MEASURED_FROM)),
        vol_target=vol_target,
        max_exposure=max_exposure,
        fee=fee,
        closes=[carried(series, days) for series in closes],
        disrupted=[[day in dates for day in days] for dates in disruptions],
        rate=carried(read_series(folders, "EFFR", percent=True), days),
        long_yield=carried(read_series(folders, "DGS10"), days),
        cpi={month_number(day): value for day, value in read_series(folders, "CPI").items()},
        truvol_variance=aligned(read_series(folders, "truvol_variance", optional=True), days),
        risk_ratio=aligned(read_series(folders, "truvol_risk_ratio", optional=True), days),
        risk_scalar=aligned(read_series(folders, "risk_scalar", optional=True), days),
    )


def calculate(prepared):
    days, base = prepared.days, prepared.base
    # The first measured spread averages 10 returns of 65 days each.
    spread_start = min(base, prepared.measured_from - 74)
    early = min(base - 1, spread_start)
    starts = (early, base - 1, base - 1, early)
    prices = [
        [None] * first + [rounded(close, 1e2) for close in closes[first:]]
        for closes, first in zip(prepared.closes, starts, strict=True)
    ]
    kept = {"date": days, **by_element("price", COMPONENTS, prices)}
    kept |= allocation_signal(prepared)
    kept |= allocation(prepared, kept["signal"])
    kept |= excess_returns(prepared, prices, starts)
    weights = [kept[f"weight[{name}]"] for name in EQUITIES]
    returns = [kept[f"log_return[{name}]"] for name in EQUITIES]
    kept |= portfolio_volatility(prepared, returns, weights)
    kept |= implied_spread(prepared, prices, kept["excess_growth[XNDX]"], spread_start)
    kept |= holdings(prepared, prices, weights, kept)
    return kept


def month_number(day):
    return day.year * 12 + day.month


def yearly_inflation(cpi, day):
    for age in range(1, OLDEST_CPI_IN_MONTHS + 1):
        month = month_number(day) - age
        if month in cpi and month - 12 in cpi:
            return rounded((cpi[month] / cpi[month - 12] - 1) * 100, 1e2)
    raise ValueError(f"{day}: the CPI is too old")


def quartile(ordered, number):
    place, part = divmod((len(ordered) - 1) * number / 4, 1)
    low = ordered[int(place)]
    return low + part * (ordered[int(place) + 1] - low)


def allocation_signal(prepared):
    days, month_end = prepared.days, prepared.month_end
    inflation, total, signal, *quartiles = columns(6, len(days))
    first = [t for t in range(prepared.base) if month_end[t]][-60]
    history, bounds, current = [], (None, None, None), None
    for t in range(first, len(days)):
        if month_end[t]:
            change = yearly_inflation(prepared.cpi, days[t])
            latest = rounded(change + prepared.long_yield[t], 1e8)
            history.append(latest)
            if len(history) >= 60:
                ordered = sorted(history[-60:])
                bounds = [quartile(ordered, number) for number in (1, 2, 3)]
                current = sum(latest > bound for bound in bounds)
        inflation[t], total[t], signal[t] = change, latest, current
        quartiles[0][t], quartiles[1][t], quartiles[2][t] = bounds
    return {
        "inflation": inflation,
        "inflation_plus_yield": total,
        **by_element("quartile", (0.25, 0.5, 0.75), quartiles),
        "signal": signal,
    }


def allocation(prepared, signal):
    base = prepared.base
    initial, phased = columns(3, len(signal)), columns(3, len(signal))
    for i in range(3):
        target, weight = initial[i], phased[i]
        for t in range(base - 1, len(signal)):
            target[t] = ALLOCATIONS[signal[t]][i]
            weight[t] = target[min(t, base)] if t < base + 5 else sum(target[t - 4 : t + 1]) / 5
    return by_element("initial_weight", EQUITIES, initial) | by_element("weight", EQUITIES, phased)


def excess_returns(prepared, prices, starts):
    base, count, rate, elapsed = prepared.base, len(prepared.days), prepared.rate, prepared.elapsed
    growths, logs = columns(3, count), columns(3, count)
    for price, start, growth, log_return in zip(prices, starts, growths, logs, strict=False):
        for t in range(start + 1, count):
            growth[t] = price[t] / price[t - 1] - rate[t - 1] * elapsed[t] / 360
        log_return[base:] = map(log, growth[base:])
    return by_element("excess_growth", EQUITIES, growths) | by_element("log_return", EQUITIES, logs)


def portfolio_volatility(prepared, returns, weights):
    first, count = prepared.base - 1, len(prepared.days)
    truvol_variance, risk_ratio = prepared.truvol_variance, prepared.risk_ratio
    intraday = [None] * first + [value is not None for value in truvol_variance[first:]]
    kept = {"intraday_model": intraday}
    for decay in DECAYS:
        ewma, matrix = ([columns(3, count) for _ in range(3)] for _ in range(2))
        for i, j in PAIRS:
            x, y, values = returns[i], returns[j], ewma[i][j]
            values[first] = value = 0.21 * 0.21 / 252
            for t in range(first + 1, count):
                values[t] = value = decay * value + (1 - decay) * x[t] * y[t]
        for i in range(3):
            own, values = ewma[i][i], matrix[i][i]
            for t in range(first, count):
                if not intraday[t]:
                    values[t] = own[t]
                else:
                    values[t] = own[t] * risk_ratio[t] if i == 1 else truvol_variance[t]
        for i, j in PAIRS:
            if i != j:
                joint, own_i, own_j = ewma[i][j], ewma[i][i], ewma[j][j]
                values, used_i, used_j = matrix[i][j], matrix[i][i], matrix[j][j]
                for t in range(first, count):
                    values[t] = joint[t] / sqrt(own_i[t] * own_j[t]) * sqrt(used_i[t] * used_j[t])
        terms = [(weights[i], matrix[i][j], weights[j]) for i, j in PAIRS]
        volatility = [None] * count
        for t in range(first, count):
            variance = 0.0
            for left, covariance, right in terms:
                variance += left[t] * covariance[t] * right[t]
            volatility[t] = sqrt(252 * variance) if variance >= 0 else volatility[t - 1]

        kept[f"portfolio_volatility[{decay}]"] = volatility
        for i, name in enumerate(EQUITIES):
            kept[f"variance[{decay},{name}]"] = matrix[i][i]
        for i, j in PAIRS:
            element = f"{decay},{EQUITIES[i]},{EQUITIES[j]}"
            kept[f"ewma_covariance[{element}]"] = ewma[i][j]
            kept[f"covariance[{element}]"] = matrix[i][j]
    return kept


def implied_spread(prepared, prices, growth, start):
    ordinal, measured_from = prepared.ordinal, prepared.measured_from
    index, future = prices[0], prices[FUTURE]
    excess, gap, spread = columns(3, len(index))
    excess[start] = index[start]
    for t in range(start + 1, len(index)):
        excess[t] = excess[t - 1] * growth[t]
        if t >= measured_from - 9:
            s = t - 65
            difference = excess[t] / excess[s] - future[t] / future[s]
            gap[t] = difference * 360 / (ordinal[t] - ordinal[s])
    for t in range(prepared.base, len(index)):
        spread[t] = ASSUMED_SPREAD if t < measured_from else max(0, sum(gap[t - 9 : t + 1])) / 10
    return {"excess_return_index": excess, "futures_shortfall": gap, "implied_spread": spread}


def holdings(prepared, prices, weights, kept):
    """Units, costs, the level and the exposures, which feed each other from day to day."""
    base, count, rate, elapsed = prepared.base, len(prepared.days), prepared.rate, prepared.elapsed
    target, cap, risk_scalar = prepared.vol_target, prepared.max_exposure, prepared.risk_scalar
    disrupted, spread = prepared.disrupted, kept["implied_spread"]
    fast, slow = (kept[f"portfolio_volatility[{decay}]"] for decay in DECAYS)
    ratio, vaf, index_variance, fee, level, total_exposure = columns(6, count)
    exposure, scaled, limited = (columns(3, count) for _ in range(3))
    final, target_units, units, effective = (columns(4, count) for _ in range(4))
    trading_cost, funding_spread, funding_cost, spread_cost = (columns(4, count) for _ in range(4))

    value, variance = BASE_VALUE, target**2 / 252
    for t in range(base - 1, count):
        s = t - 1
        if t == base:
            for i, price in enumerate(prices):
                target_units[i][t] = wanted = final[i][s] * value / price[s]
                units[i][t] = rounded(wanted, 1e8)
        elif t > base:
            gain = costs = 0.0
            for i, price in enumerate(prices):
                before = units[i][s]
                target_units[i][t] = wanted = final[i][s] * value / price[s]
                units[i][t] = now = before if disrupted[i][t] else rounded(wanted, 1e8)
                if i == FUTURE:
                    funding = margin = FUTURE_SPREAD
                else:
                    funding = rate[s] + spread[s]
                    margin = funding - rate[s]
                borrowed = abs(before) * price[s]
                funding_spread[i][t] = funding
                trading_cost[i][t] = trading = abs(now - before) * price[t] * TRADING_COST[i]
                funding_cost[i][t] = interest = borrowed * funding * elapsed[t] / 360
                spread_cost[i][t] = extra = borrowed * elapsed[t] / 360 * margin
                gain += before * (price[t] - price[s]) - trading - interest
                costs += trading + extra
            fee[t] = charge = value * prepared.fee * elapsed[t] / 360
            value = rounded(value + gain - charge, 1e4)
            variance = 0.97 * variance + (1 - 0.97) * log((value + costs + charge) / level[s]) ** 2
        if t >= base:
            level[t] = value
            for i, price in enumerate(prices):
                effective[i][t] = units[i][t] * price[t] / value

        index_variance[t] = variance
        vaf[t] = min(VAF_CAP, target**2 / (252 * variance))
        ratio[t] = min(cap, target / max(fast[t], slow[t]))
        size = (1.0 if risk_scalar[t] is None else risk_scalar[t]) * ratio[t] * vaf[t]
        total = overflow = 0.0
        for i in range(3):
            exposure[i][t] = size * weights[i][t]
            total += exposure[i][t]
        total_exposure[t] = total
        shrink = 1 - max(0, 1 - cap / total) if total else 0.0
        for i, step in enumerate(MAX_CHANGE):
            scaled[i][t] = now = wanted = exposure[i][t] * shrink
            if t >= base:
                before = final[i][s]
                now = min(cap, before + step, max(wanted, before - step))
                limited[i][t] = is_limited = abs(wanted - before) > step
                if is_limited:
                    overflow += wanted - now
            final[i][t] = now
        final[FUTURE][t] = overflow

    return {
        "exposure_ratio": ratio,
        "index_variance": index_variance,
        "vaf": vaf,
        "total_exposure": total_exposure,
        "index_fee": fee,
        "level": level,
        **by_element("exposure", EQUITIES, exposure),
        **by_element("scaled_exposure", EQUITIES, scaled),
        **by_element("change_is_limited", EQUITIES, limited),
        **by_element("final_exposure", COMPONENTS, final),
        **by_element("target_units", COMPONENTS, target_units),
        **by_element("units", COMPONENTS, units),
        **by_element("trading_cost", COMPONENTS, trading_cost),
        **by_element("funding_spread", COMPONENTS, funding_spread),
        **by_element("funding_cost", COMPONENTS, funding_cost),
        **by_element("spread_cost", COMPONENTS, spread_cost),
        **by_element("effective_exposure", COMPONENTS, effective),
    }
