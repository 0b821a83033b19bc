"""The Nasdaq-100 Futures Defined Volatility indices. NXQDV406 is `vol_target=0.4`."""

from datetime import date
from types import SimpleNamespace

from .common import (
    aligned,
    carried,
    columns,
    day_counts,
    last_common_day,
    nasdaq_days,
    read_disruptions,
    read_series,
    rounded,
)

BASE_VALUE, FLOOR, MOST_DAYS_OVERDUE, WEDNESDAY = 100.0, 0.25, 10, 2


def prepare(folders, base_date=date(2006, 1, 4), vol_target=0.35, max_exposure=5, decrement=0.06):
    closes = read_series(folders, "NDXNQER")
    days = nasdaq_days(min(closes), last_common_day(closes))
    disruptions = read_disruptions(folders, "NDXNQER")
    return SimpleNamespace(
        days=days,
        ordinal=[day.toordinal() for day in days],
        base=days.index(base_date),
        vol_target=vol_target,
        max_exposure=max_exposure,
        decrement=decrement,
        close=carried(closes, days),
        implied_vol=aligned(read_series(folders, "implied_vol", percent=True), days),
        disrupted=[day in disruptions for day in days],
        wednesday_or_next=[
            elapsed is not None and (day.weekday() - WEDNESDAY) % 7 < elapsed
            for day, elapsed in zip(days, day_counts(days), strict=True)
        ],
    )


def calculate(prepared):
    days, ordinal, base, close = prepared.days, prepared.ordinal, prepared.base, prepared.close
    implied_vol, disrupted = prepared.implied_vol, prepared.disrupted
    scheduled = prepared.wednesday_or_next
    target, cap, decrement = prepared.vol_target, prepared.max_exposure, prepared.decrement
    price, due, rebalance_day, days_overdue, exposure_ratio = columns(5, len(days))
    waiting, reference_day, reference_level, reference_price = columns(4, len(days))
    units, adjustment, level, effective_exposure = columns(4, len(days))

    price[base - 1] = rounded(close[base - 1], 1e4)
    reference, held, overdue, last_level = base, 0.0, 0, BASE_VALUE
    for t in range(base, len(days)):
        price[t] = today = rounded(close[t], 1e4)
        if t == base:
            value = BASE_VALUE
        else:
            reference_level[t] = start = level[reference]
            reference_price[t] = start_price = price[reference]
            adjustment[t] = charge = start * decrement * (ordinal[t] - ordinal[reference]) / 360
            value = start + held * (today - start_price) - charge
            value = rounded(max(start * FLOOR, value), 1e4)

        if overdue > MOST_DAYS_OVERDUE:
            raise ValueError(f"{days[t]}: the rebalance is {overdue} days overdue")
        due[t] = is_due = t == base or scheduled[t] or overdue > 0
        rebalance_day[t] = rebalances = is_due and implied_vol[t] is not None and not disrupted[t]
        days_overdue[t], waiting[t] = overdue, overdue > 0
        reference_day[t] = rebalances or t == base
        if rebalances:
            exposure_ratio[t] = ratio = min(cap, target / implied_vol[t])
            held = rounded(last_level * ratio / price[t - 1], 1e8)
            reference, overdue = t, 0
        elif is_due:
            overdue += 1
        units[t] = held
        level[t] = last_level = value
        effective_exposure[t] = held * today / value if value > 0 else None

    return {
        "date": days,
        "price": price,
        "rebalance_waiting": waiting,
        "rebalance_due": due,
        "rebalance_day": rebalance_day,
        "days_overdue": days_overdue,
        "reference_day": reference_day,
        "exposure_ratio": exposure_ratio,
        "units": units,
        "reference_level": reference_level,
        "reference_price": reference_price,
        "decrement_adjustment": adjustment,
        "level": level,
        "effective_exposure": effective_exposure,
    }
