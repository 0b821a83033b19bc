"""What every twin needs: Nasdaq's days, clean files and the rulebooks' rounding."""

import csv
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise
from os import PathLike
from pathlib import Path

import holidays

LONGEST_GAP = 10


def nasdaq_days(first, last):
    closed = set(holidays.financial_holidays("NYSE", years=range(first.year, last.year + 1)))
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5 and day not in closed]


def last_common_day(*series):
    """The last Nasdaq day that all of the series reach."""
    return min(
        next(day for day in sorted(values, reverse=True) if nasdaq_days(day, day))
        for values in series
    )


def day_counts(days):
    """Calendar days since the day before in the list."""
    return [None, *((day - before).days for before, day in pairwise(days))]


def read_rows(folders, name, optional=False):
    """The rows below the header of `name`.csv, from the last folder that has it."""
    for folder in [folders] if isinstance(folders, str | PathLike) else reversed(folders):
        path = Path(folder, f"{name}.csv")
        if path.exists():
            with path.open(newline="") as file:
                return list(csv.reader(file))[1:]
    if optional:
        return []
    raise FileNotFoundError(f"{name}.csv is not in {folders}")


def read_series(folders, name, optional=False, percent=False):
    return {
        date.fromisoformat(day): float(value) / 100 if percent else float(value)
        for day, value in read_rows(folders, name, optional)
        if value
    }


def read_disruptions(folders, *components):
    rows = read_rows(folders, "disruptions", optional=True)
    return {date.fromisoformat(day) for day, component in rows if component in components}


def aligned(series, days):
    return [series.get(day) for day in days]


def carried(series, days):
    """Each day's value, else the last one seen; None once that is too old to use."""
    values, last, age = [], None, 0
    for day in days:
        last, age = (series[day], 0) if day in series else (last, age + 1)
        values.append(last if age <= LONGEST_GAP else None)
    return values


def columns(count, length):
    return [[None] * length for _ in range(count)]


def by_element(name, elements, lists):
    return {f"{name}[{element}]": values for element, values in zip(elements, lists, strict=True)}


def rounded(value, scale):
    """Half away from zero on the shortest decimal form, to whole multiples of 1 / `scale`."""
    if value < 0:
        return 0.0 - rounded(-value, scale)
    whole = int(value * scale)
    if whole < 10**14:
        # With 15 digits or fewer, the float nearest to the tie is the one that prints as the tie.
        return (whole + 1 if value >= (whole + 0.5) / scale else whole) / scale
    return float(Decimal(repr(value)).quantize(1 / Decimal(scale), ROUND_HALF_UP))
