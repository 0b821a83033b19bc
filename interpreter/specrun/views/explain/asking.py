"""The name and the date that a user gives, found in a run or refused with the nearest."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator

import numpy as np

from specrun.engine import EMPTY, BoundPlan
from specrun.engine.result import FELL_BACK
from specrun.errors import SpecrunError, did_you_mean, nearest
from specrun.formula.dates import from_date, month_of
from specrun.graph import Cell, Series
from specrun.views.explain.model import Operand
from specrun.views.explain.operands import Operands
from specrun.views.explain.text import printable

_MOST_CHOICES = 6


def squeezed(name: str) -> str:
    """`x[a, "b"]` as the audit's `x[a,b]`."""
    return re.sub(r"[\s\"']", "", name)


def columns_of(bound: BoundPlan, series: Series) -> Iterator[tuple[str, int | None]]:
    """A series' names in the audit, each with its element from data."""
    for place, element in enumerate(bound.elements.get(series.dimension, ("",))):
        yield series.column(element), place if series.dimension else None


def find(run: Operands, name: str, date: str | None) -> Operand:
    """`NAME.x` is `x` in the index that the input NAME is calculated from."""
    outer, _, rest = name.strip().partition(".")
    if rest and outer in run.underlying:
        return find(run.underlying[outer], rest, date)
    day = run.bound.last if date is None else _day(run.bound, date)
    if name.strip() in run.plan.parameters:
        return run.parameter(_in_force(run, name.strip(), day))
    series, element = _series(run, name)
    if isinstance(series, Cell):
        _refuse_uncalculated(run.bound, series, day)
    return at(run, series, day, element)


def _in_force(run: Operands, parameter: str, day: int) -> str:
    """Its name under the dated changes up to a day, such as `fee@2024-07-01`."""
    latest = f"{parameter}@{run.bound.timeline.show(day)}"
    versions = (name for name in run.plan.parameters if name.startswith(f"{parameter}@"))
    return max((name for name in versions if name <= latest), default=parameter)


def at(run: Operands, series: Series, day: int, element: int | None) -> Operand:
    """A series on a day. For a monthly input, that is the newest figure known by then."""
    if not series.input or not series.monthly:
        return run.as_read(series, day, element)
    due = month_of(run.bound.timeline.dates[day]) - series.input.known_after
    known = (m for m in range(due, 0, -1) if run.interpreter.read(series.key, m, None) is not EMPTY)
    operand = run.series(series, next(known, due), None)
    operand.value.notes.append(f"the newest figure known on {run.bound.timeline.show(day)}")
    return operand


def _series(run: Operands, name: str) -> tuple[Series, int | None]:
    wanted = squeezed(name).replace(FELL_BACK, "")
    head = wanted.partition("[")[0]
    own = [series for series in run.plan.series.values() if series.name == head]
    if own and isinstance(own[0], Cell) and own[0].is_check:
        raise SpecrunError(f"'{head}' is a check, which has no value to explain")
    columns = {c: (series, e) for series in own for c, e in columns_of(run.bound, series)}
    for column, found in columns.items():
        if squeezed(column) == wanted:
            return found
    raise SpecrunError(printable(_unknown(run, name, head, list(columns))))


def _unknown(run: Operands, name: str, head: str, columns: list[str]) -> str:
    plan = run.plan
    if name.strip() == head and columns:
        more = f" and {len(columns) - _MOST_CHOICES:,} more" * (len(columns) > _MOST_CHOICES)
        return f"'{head}' needs an element; choose from {', '.join(columns[:_MOST_CHOICES])}{more}"
    names = {s.name: s for s in plan.series.values() if not (isinstance(s, Cell) and s.is_check)}
    meant = nearest(head, [*names, *plan.parameters])
    if meant in names:
        own = (series for series in plan.series.values() if series.name == meant)
        choices = [column for series in own for column, _ in columns_of(run.bound, series)]
        hint = f"did you mean '{nearest(name, choices, 0)}'?"
    elif re.fullmatch(r"[\d/.-]{8,10}", name):
        hint = f"the date comes after the formula, as in: level {name}"
    else:
        hint = did_you_mean(head, [*names, *plan.parameters]) or "the audit's columns name them"
    return f"{plan.spec.symbol} has no formula, input or parameter '{name}'; {hint}"


def _day(bound: BoundPlan, text: str) -> int:
    timeline = bound.timeline
    first, last = timeline.show(bound.first), timeline.show(bound.last)
    try:
        date = from_date(datetime.date.fromisoformat(text.strip()))
    except ValueError:
        message = f"'{text}' is no date; write year-month-day, such as {last}"
        raise SpecrunError(printable(message)) from None
    if date < timeline.dates[bound.first]:
        raise SpecrunError(f"{text} is before the run, whose first day of warm-up is {first}")
    if date > timeline.dates[bound.last]:
        raise SpecrunError(f"{text} is after the run, whose last day is {last}")
    day = int(np.searchsorted(timeline.dates, date))
    if timeline.dates[day] != date:
        around = f"{timeline.show(day - 1)} and {timeline.show(day)}"
        raise SpecrunError(f"{text} is no Index Day; the nearest are {around}")
    return day


def _refuse_uncalculated(bound: BoundPlan, cell: Cell, day: int) -> None:
    demand, show = bound.timeline.demand, bound.timeline.show
    first = demand.first.get(cell.key, bound.last + 1)
    if first > bound.last:
        raise SpecrunError(f"{cell.key} is not calculated in this run, since nothing reads it")
    if day < first:
        raise SpecrunError(f"{cell.key} has no value on {show(day)}; it starts on {show(first)}")
    if day > (last := demand.last[cell.key]):
        raise SpecrunError(f"{cell.key} has no value on {show(day)}; it ends on {show(last)}")
