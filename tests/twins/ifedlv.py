"""The Nasdaq IFED Target Volatility indices. IFEDLV10 is `vol_target=0.1`."""

from datetime import date
from itertools import pairwise
from math import log, sqrt
from types import SimpleNamespace

from .common import (
    LONGEST_GAP,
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

LAST_LIBOR_DAY, SOFR_SPREAD = date(2018, 4, 2), 0.0011
MAX_LEVERAGE, TRADING_COST, FEE, TREASURY_DEDUCTION = 1.5, 0.0002, 0.005, 0.001
TREND_WINDOWS, SIGNAL_DAYS = (21, 63, 126, 252), 10


def prepare(
    folders,
    vol_target=0.05,
    first_lookback_date=date(1999, 7, 26),
    second_lookback_date=date(1999, 10, 5),
    intermediate_date=date(1999, 10, 6),
    base_date=date(2000, 3, 2),
):
    equity, treasury = read_series(folders, "IFEDLVT"), read_series(folders, "MLTAU10E")
    disruptions = read_disruptions(folders, "IFEDLVT", "MLTAU10E")
    open_days = nasdaq_days(min(treasury), last_common_day(equity, treasury))
    equity_start = next(day for day in open_days if day in equity)
    kept = [
        n
        for n, day in enumerate(open_days)
        if day in treasury and (day in equity or day < equity_start) and day not in disruptions
    ]
    days = [open_days[n] for n in kept]
    starts = {50: days.index(first_lookback_date), 100: days.index(second_lookback_date)}
    intermediate = days.index(intermediate_date)
    first_trend_day = intermediate - SIGNAL_DAYS - max(TREND_WINDOWS)
    first_read = min(first_trend_day, *(start - window for window, start in starts.items()))
    if first_read < 0:
        raise ValueError("MLTAU10E has too little history")
    for before, after in pairwise(kept[first_read:]):
        if after - before - 1 > LONGEST_GAP:
            raise ValueError(f"too many days are dropped after {open_days[before]}")
    return SimpleNamespace(
        days=days,
        elapsed=day_counts(days),
        vol_target=vol_target,
        starts=starts,
        intermediate=intermediate,
        base=days.index(base_date),
        equity=[equity.get(day) for day in days],
        treasury=[treasury[day] for day in days],
        libor=carried(read_series(folders, "LIBOR1M", percent=True), days),
        sofr=carried(read_series(folders, "SOFR", percent=True), days),
    )


def calculate(prepared):
    kept = {"date": prepared.days}
    kept |= constituent_returns(prepared)
    for window, start in prepared.starts.items():
        solved = quadratic_solution(kept, window, start, prepared.vol_target)
        kept |= {f"{name}[{window}]": values for name, values in solved.items()}
    kept |= trend_signal(prepared)
    kept |= intermediate_index(prepared, kept)
    kept |= leveraged_index(prepared, kept)
    return kept


def constituent_returns(prepared):
    days, elapsed, libor, sofr = prepared.days, prepared.elapsed, prepared.libor, prepared.sofr
    equity, treasury = prepared.equity, prepared.treasury
    rate, excess, equity_return, treasury_return = columns(4, len(days))
    first = min(start - window for window, start in prepared.starts.items())
    excess[first] = 100.0
    for t in range(first + 1, len(days)):
        s = t - 1
        rate[t] = libor[s] if days[s] <= LAST_LIBOR_DAY else sofr[s] + SOFR_SPREAD
        excess[t] = excess[s] * (equity[t] / equity[s] - elapsed[t] / 360 * rate[t])
        equity_return[t] = log(excess[t] / excess[s])
        treasury_return[t] = log(treasury[t] / treasury[s])
    return {
        "rate": rate,
        "excess_equity": excess,
        "equity_return": equity_return,
        "treasury_return": treasury_return,
    }


def average_product(x, y, window, start):
    """The exponentially weighted mean of x times y, seeded from the `window` days to `start`."""
    new, old = 3 / window, (window - 3) / window
    weights = [(1 - new) ** i for i in range(window)]
    mean = sum(x[start - i] * y[start - i] * w for i, w in enumerate(weights)) / sum(weights)
    means = [None] * start + [mean]
    for t in range(start + 1, len(x)):
        mean = x[t] * y[t] * new + mean * old
        means.append(mean)
    return means


def quadratic_solution(kept, window, start, target):
    equity, treasury = kept["equity_return"], kept["treasury_return"]
    equity_variance = average_product(equity, equity, window, start)
    treasury_variance = average_product(treasury, treasury, window, start)
    covariance = average_product(equity, treasury, window, start)
    correlation, all_a, all_b, all_c, discriminant, left, right = columns(7, len(equity))
    scale, solution, equity_weight, treasury_weight = columns(4, len(equity))
    for t in range(start, len(equity)):
        evar, tvar, cvar = equity_variance[t], treasury_variance[t], covariance[t]
        if tvar * evar > 0:
            correlation[t] = cvar / sqrt(tvar * evar)
        all_a[t] = a = evar + tvar - 2 * cvar
        all_b[t] = b = 2 * cvar - 2 * tvar
        all_c[t] = c = tvar - target**2 / 252
        discriminant[t] = d = b**2 - 4 * a * c
        if d < 0:
            scale[t] = shrink = target / sqrt(252 * ((evar * tvar - cvar**2) / a))
            label, weight = "Imaginary Solution", min(1, max(0, (tvar - cvar) / a * shrink))
            treasury_weight[t] = (1 - weight) * shrink
        else:
            left[t] = one = (-b + sqrt(d)) / (2 * a)
            right[t] = other = (-b - sqrt(d)) / (2 * a)
            high, low = max(one, other), min(one, other)
            if high < 0:
                label, weight = "Negative Solution", 0.0
            elif high <= 1:
                label, weight = "Positive Solution", high
            elif low < 0:
                label, weight = "Unique Solution", 1.0
            elif low <= 1:
                label, weight = "Positive Solution", 1.0
            else:
                label, weight = "Multiple Solutions", 1.0
            treasury_weight[t] = 1 - weight
        solution[t], equity_weight[t] = label, weight
    return {
        "equity_variance": equity_variance,
        "treasury_variance": treasury_variance,
        "covariance": covariance,
        "correlation": correlation,
        "a": all_a,
        "b": all_b,
        "c": all_c,
        "discriminant": discriminant,
        "left_bound": left,
        "right_bound": right,
        "calmest_mix_scale": scale,
        "solution": solution,
        "equity_weight": equity_weight,
        "treasury_weight": treasury_weight,
    }


def trend_signal(prepared):
    treasury = prepared.treasury
    first = prepared.intermediate - 1
    trends = columns(len(TREND_WINDOWS), len(treasury))
    votes, signal = columns(2, len(treasury))
    pairs = list(zip(TREND_WINDOWS, trends, strict=True))
    for t in range(first + 1 - SIGNAL_DAYS, len(treasury)):
        count = 0
        for window, trend in pairs:
            trend[t] = rising = 0 if treasury[t] / treasury[t - window] - 1 < 0 else 1
            count += rising
        votes[t] = count
        if t >= first:
            signal[t] = sum(votes[t + 1 - SIGNAL_DAYS : t + 1]) / 40
    return {**by_element("trend", TREND_WINDOWS, trends), "trends_up": votes, "signal": signal}


def intermediate_index(prepared, kept):
    start, elapsed, treasury = prepared.intermediate, prepared.elapsed, prepared.treasury
    excess, signal = kept["excess_equity"], kept["signal"]
    equity_50, equity_100 = kept["equity_weight[50]"], kept["equity_weight[100]"]
    treasury_50, treasury_100 = kept["treasury_weight[50]"], kept["treasury_weight[100]"]
    equity_weight, treasury_weight, deduction, dynamic = columns(4, len(treasury))
    level, log_return, equity_units, treasury_units = columns(4, len(treasury))
    for t in range(start, len(treasury)):
        s = t - 1
        if equity_50[s] <= equity_100[s]:
            equity_weight[t], treasury_weight[t] = equity_50[s], treasury_50[s]
        else:
            equity_weight[t], treasury_weight[t] = equity_100[s], treasury_100[s]
        if t == start:
            level[t] = dynamic[t] = 100.0
            s = t
        else:
            deduction[t] = TREASURY_DEDUCTION * elapsed[t] / 365
            gain = treasury[t] / treasury[s] - 1 - deduction[t]
            dynamic[t] = dynamic[s] * (1 + signal[t - 2] * gain)
            level[t] = (
                level[s]
                + equity_units[s] * (excess[t] - excess[s])
                + treasury_units[s] * (dynamic[t] - dynamic[s])
            )
            log_return[t] = log(level[t] / level[s])
        equity_units[t] = level[s] * equity_weight[t] / excess[s]
        treasury_units[t] = level[s] * treasury_weight[t] / dynamic[s]
    return {
        "final_equity_weight": equity_weight,
        "final_treasury_weight": treasury_weight,
        "daily_deduction": deduction,
        "dynamic_treasury": dynamic,
        "intermediate_level": level,
        "intermediate_return": log_return,
        "equity_units": equity_units,
        "treasury_units": treasury_units,
    }


def leveraged_index(prepared, kept):
    base, elapsed, target = prepared.base, prepared.elapsed, prepared.vol_target
    inner, inner_return = kept["intermediate_level"], kept["intermediate_return"]
    equity_weight, treasury_weight = kept["final_equity_weight"], kept["final_treasury_weight"]
    signal = kept["signal"]
    variance_50 = average_product(inner_return, inner_return, 50, base)
    variance_100 = average_product(inner_return, inner_return, 100, base)
    volatility_50, volatility_100, leverage, equity, treasury = columns(5, len(inner))
    cost, unrounded, level = columns(3, len(inner))
    value = 100.0
    for t in range(base, len(inner)):
        volatility_50[t] = fast = sqrt(252 * variance_50[t])
        volatility_100[t] = slow = sqrt(252 * variance_100[t])
        leverage[t] = ratio = min(MAX_LEVERAGE, target / max(fast, slow))
        equity[t] = ratio * equity_weight[t]
        treasury[t] = ratio * signal[t - 2] * treasury_weight[t]
        if t > base + 1:
            cost[t] = (
                abs(equity[t] - equity[t - 1]) * TRADING_COST
                + abs(treasury[t] - treasury[t - 1]) * TRADING_COST
            )
            gain = leverage[t - 2] * (inner[t] / inner[t - 1] - 1)
            value *= 1 + gain - FEE * elapsed[t] / 360 - cost[t]
        unrounded[t], level[t] = value, rounded(value, 1e2)
    return {
        "intermediate_variance[50]": variance_50,
        "intermediate_variance[100]": variance_100,
        "intermediate_volatility[50]": volatility_50,
        "intermediate_volatility[100]": volatility_100,
        "leverage": leverage,
        "equity_exposure": equity,
        "treasury_exposure": treasury,
        "transaction_cost": cost,
        "unrounded_level": unrounded,
        "level": level,
    }
