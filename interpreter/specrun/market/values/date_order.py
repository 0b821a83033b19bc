"""Whether dates such as 03/04/2020 have the day or the month first, decided once for them all."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import pairwise

from specrun.errors import DataError
from specrun.market.task import Task
from specrun.market.values.date_forms import Written

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
FIRST_SHORT_YEAR = 1950
YEARS = range(1800, 2200)
OPEN_END = 9999  # databases end a spell that still lasts in this year


def day_of(written: Written, order: str) -> date | None:
    numbers = written.numbers
    if written.form == "ym":
        year, month, day = *numbers, 1
    elif written.form == "ymd" or (order == "ymd" and written.short_year):
        year, month, day = numbers
    elif written.form == "day_name_year" or order == "dmy":
        day, month, year = numbers
    elif order == "mdy":
        month, day, year = numbers
    else:
        return None
    if written.short_year:
        year = FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
    try:
        return date(year, month, day) if year in YEARS or year == OPEN_END else None
    except ValueError:
        return None


def decide_order(dates: Sequence[Written], describe: Callable[[int], str], task: Task) -> str:
    """The one order that fits. `describe` gives the place and the text of one of the dates."""
    readings = {order: [day_of(written, order) for written in dates] for order in ORDERS}
    fitting = {order: [day for day in days if day] for order, days in readings.items() if all(days)}
    if not fitting:
        raise _no_order_fits(readings, describe)
    if len(fitting) > 1 and "ymd" in fitting:
        others = [days for order, days in fitting.items() if order != "ymd"]
        if any(_is_far_likelier(days, fitting["ymd"]) for days in others):
            del fitting["ymd"]
    if len(fitting) > 1 and task.request.monthly and len(dates) > 12:
        fitting = {o: days for o, days in fitting.items() if _one_a_month(days)} or fitting
    order, days = next(iter(fitting.items()))
    for at in range(len(dates)):
        if any(other[at] != days[at] for other in fitting.values()):
            meanings = " or ".join(f"{other[at]} ({ORDERS[o]})" for o, other in fitting.items())
            raise DataError(
                f"{describe(at)} is ambiguous: it can be {meanings}, and no other date in the "
                f"column settles it. Say which with {task.option('date-order', *fitting)}"
            )
    return order


def _no_order_fits(
    readings: Mapping[str, list[date | None]], describe: Callable[[int], str]
) -> DataError:
    best = min(readings, key=lambda order: readings[order].count(None))
    bad = readings[best].index(None)
    for order, days in readings.items():
        if days[bad] and order != "ymd":
            return DataError(
                f"{describe(bad)} has the {ORDERS[order]}, but {describe(days.index(None))} does "
                "not; write all the dates in one order"
            )
    return DataError(f"{describe(bad)} is not a valid date")


def _is_far_likelier(days: Sequence[date], year_first: Sequence[date]) -> bool:
    """31/01/24 can be in 2031, but read so, a run of trading days is scattered over decades."""
    if len(set(days)) < 3:
        return False
    if _widest_gap(days) <= 35 and 3 * _widest_gap(days) < _widest_gap(year_first):
        return True
    weekends = sum(day.weekday() > 4 for day in set(year_first))
    return weekends >= 8 and all(day.weekday() < 5 for day in days)


def _widest_gap(days: Sequence[date]) -> int:
    return max((later - earlier).days for earlier, later in pairwise(sorted(days)))


def _one_a_month(days: Sequence[date]) -> bool:
    return len({(day.year, day.month) for day in days}) == len(set(days))
