"""The trading days of named calendars, from the calendar libraries."""

from __future__ import annotations

import importlib.util
import re
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Dates = NDArray[np.datetime64]

_PLAIN = ("weekdays", "every_day")
# `holidays` loads ten times faster than exchange_calendars, and agrees with it on these.
_NEW_YORK = ("XNAS", "XNYS", "NASDAQ", "NYSE", "us_bonds")


def calendar_names() -> list[str]:
    import exchange_calendars

    return sorted({*_PLAIN, *_NEW_YORK, *exchange_calendars.get_calendar_names()})


def is_calendar(name: str) -> bool:
    return name in _PLAIN or name in _NEW_YORK or _has_module(name) or name in calendar_names()


def _has_module(name: str) -> bool:
    """A quick yes for most exchanges, since importing the library takes most of a second."""
    library = importlib.util.find_spec("exchange_calendars")
    if library is None or library.origin is None or not re.fullmatch("X[A-Z]{3}", name):
        return False
    return Path(library.origin).with_name(f"exchange_calendar_{name.lower()}.py").exists()


@cache
def known_years(name: str) -> tuple[int, int]:
    """The first and last year for which the library has the calendar's holidays."""
    if name in _PLAIN:
        return 1, 9999
    if name in _NEW_YORK:
        return 1953, 2100  # there were Saturday sessions until 1952
    import exchange_calendars

    calendar = type(exchange_calendars.get_calendar(name))
    first, last = calendar.bound_min(), calendar.bound_max()
    return (
        1970 if first is None else first.year + (first.dayofyear > 1),
        2199 if last is None else last.year - ((last.month, last.day) != (12, 31)),
    )


@cache
def open_days(name: str, first_year: int, last_year: int) -> Dates:
    """The calendar's days in whole years. Years that the library lacks get all weekdays."""
    days = np.arange(f"{first_year:04}", f"{last_year + 1:04}", dtype="datetime64[D]")
    if name != "every_day":
        days = days[np.is_busday(days)]
    known = known_years(name)
    first, last = max(first_year, known[0]), min(last_year, known[1])
    if name in _NEW_YORK:
        from holidays.financial.ny_stock_exchange import NewYorkStockExchange

        closed = NewYorkStockExchange(years=range(first, last + 1))  # type: ignore[no-untyped-call]
        days = days[~np.isin(days, np.array(list(closed), dtype="datetime64[D]"))]
        if name == "us_bonds":
            days = days[~np.isin(days, _bank_only_holidays(first_year, last_year))]
    elif name not in _PLAIN and first <= last:
        import exchange_calendars

        calendar = exchange_calendars.get_calendar(name, f"{first}-01-01", f"{last}-12-31")
        sessions = calendar.sessions.to_numpy().astype("datetime64[D]")
        years = days.astype("datetime64[Y]").astype(int) + 1970
        days = np.concatenate([days[years < first], sessions, days[years > last]])
    days.flags.writeable = False
    return days


def _bank_only_holidays(first_year: int, last_year: int) -> Dates:
    """Columbus Day, and Veterans Day or the Monday after it if it is a Sunday."""
    years = np.arange(f"{first_year:04}", f"{last_year + 1:04}", dtype="datetime64[Y]")
    october = (years + np.timedelta64(9, "M")).astype("datetime64[D]")
    columbus = np.busday_offset(october, 1, roll="forward", weekmask="Mon")
    veterans = np.busday_offset(october + 41, 0, roll="forward", weekmask="1111110")
    return np.concatenate([columbus, veterans])
