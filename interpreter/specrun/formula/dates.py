"""Date arithmetic on whole numbers, in the subset of Python that numba compiles.

A date is a count of days since 1970-01-01. `dates` is the run's Index Days, in order.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence

from specrun.formula.arithmetic import fail_whole

_EPOCH = datetime.date(1970, 1, 1).toordinal()


def from_date(date: datetime.date) -> int:
    return date.toordinal() - _EPOCH


def to_date(date: int) -> datetime.date:
    return datetime.date.fromordinal(min(max(int(date) + _EPOCH, 1), datetime.date.max.toordinal()))


def first_of(month: int) -> int:
    """The date on which a month starts. Years are counted from March, so leap days come last."""
    year, since_march = (month - 2) // 12, (month - 2) % 12
    leap_days = year // 4 - year // 100 + year // 400
    return 365 * year + leap_days + (153 * since_march + 2) // 5 - 719468


def month_of(date: int) -> int:
    month = (date + 719528) * 4800 // 146097 + 1
    while first_of(month) > date:
        month -= 1
    return month


def _count_before(dates: Sequence[int], date: int) -> int:
    if date <= dates[0] or date >= dates[-1]:
        return fail_whole("the date is outside the calendar")
    low, high = 0, len(dates)
    while low < high:
        middle = (low + high) // 2
        if dates[middle] < date:
            low = middle + 1
        else:
            high = middle
    return low


def on_or_after(dates: Sequence[int], date: int) -> int:
    return _count_before(dates, date)


def on_or_before(dates: Sequence[int], date: int) -> int:
    return _count_before(dates, date + 1) - 1


def day_of(dates: Sequence[int], date: int) -> int:
    day = _count_before(dates, date)
    return day if dates[day] == date else fail_whole("the date is no Index Day")


def date_of(dates: Sequence[int], day: int) -> int:
    return dates[day] if 0 <= day < len(dates) else fail_whole("the day is outside the calendar")


def shift_date(dates: Sequence[int], date: int, count: int) -> int:
    """The Index Day that is `count` after a date, which need not be an Index Day itself."""
    if count > 0:
        return on_or_before(dates, date) + count
    return on_or_after(dates, date) + count if count < 0 else day_of(dates, date)
