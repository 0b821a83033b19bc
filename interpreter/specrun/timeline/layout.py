"""A plan laid out on actual days."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from specrun.calendars import Dates
from specrun.errors import DataError, Problem, SpecError
from specrun.formula.dates import to_date
from specrun.formula.node import Node
from specrun.formula.tree import Const, FirstDate, Param
from specrun.formula.types import Type, spec_error
from specrun.formula.values import show
from specrun.graph.checks.limits import MAX_WORK, limit_work, written_width
from specrun.graph.plan import LEVEL, Plan
from specrun.timeline.demand import Demand, OffTheCalendar, demand_after, find_demand
from specrun.timeline.static import StaticValues

EARLIEST_YEAR, LATEST_YEAR = 1800, 2200

_YEARS_BEFORE = (8, 40, 200)  # tried in turn, until all that is read lies on the calendar
_YEARS_AFTER = 2
_GUESSED_FIRST_DATE = 10959  # 2000-01-03, for first_date(...) when there is no data


@dataclass(frozen=True)
class Timeline:
    """Days are known by their position. They reach from before any warm-up to past any run."""

    static: StaticValues
    base: int
    demand: Demand
    starts: Mapping[str, int]
    resume: int = 0  # after a takeover, the first day that is calculated

    @property
    def days(self) -> Dates:
        return self.static.days

    @property
    def dates(self) -> list[int]:
        return self.static.dates

    def show(self, day: int) -> str:
        return show(self.dates[day], Type.DATE)

    def with_values(self, values: Mapping[str, float]) -> Timeline:
        """The same days, with other values for parameters that do not shape the plan."""
        old = self.static
        changed = {n: replace(old.plan.parameters[n], value=value) for n, value in values.items()}
        plan = replace(old.plan, parameters={**old.plan.parameters, **changed})
        return replace(
            self, static=StaticValues(plan, old.days, old.first_dates, (), old.calendars)
        )

    def parameter(self, name: str) -> Any:
        """A parameter's value, also of one that depends on the calendar."""
        parameter = self.static.plan.parameters[name]
        if parameter.value is not None or not self.static.knows(parameter.tree, ()):
            return parameter.value
        value = float(self.static.value(parameter.tree, {}))
        if math.isnan(value):
            return None
        if parameter.type is Type.TEXT:
            return self.static.plan.labels[int(value)]
        return {Type.DATE: int, Type.CONDITION: bool}.get(parameter.type, float)(value)


def lay_out(
    plan: Plan,
    days_of: Callable[[int, int], Dates] | None = None,
    first_dates: Mapping[str, int] | None = None,
    through: int | None = None,
    varying: Collection[str] = (),
    as_of: int | None = None,
) -> Timeline:
    """Find each formula's days, up to the date `through`.

    `days_of` gives the Index Days of a span of years. Without it and `first_dates`, which come
    from data, the result is what `specrun check` can know. `as_of` is the date of a takeover.
    """
    as_of = max((given.date for given in plan.state), default=None) if as_of is None else as_of
    if first_dates is None:
        first_dates = dict.fromkeys(plan.inputs, _GUESSED_FIRST_DATE)
    anchors = list(_anchors(plan, first_dates))
    anchors += [example.date for example in plan.examples if example.date]
    anchors += [] if as_of is None else [as_of]
    if through is None:
        through = max([*anchors, *_written_dates(plan)]) + 365
        days_of = days_of or _without_data(plan, anchors)
    first_year, last_year = to_date(min(anchors)).year, to_date(max(*anchors, through)).year
    for years_before in _YEARS_BEFORE:
        years = (
            max(first_year - years_before, EARLIEST_YEAR - 10),
            min(last_year, LATEST_YEAR) + _YEARS_AFTER,
        )
        days = (days_of or plan.calendar.scheduled_days)(*years)
        try:
            return _on_days(StaticValues(plan, days, first_dates, varying), as_of)
        except OffTheCalendar as error:
            node = error.use.node
    raise spec_error(
        node.span,
        "this reads a day that is not on the calendar",
        "is it centuries back, or no whole day?",
    )


def _without_data(plan: Plan, anchors: list[int]) -> Callable[[int, int], Dates]:
    if plan.calendar.names:
        return plan.calendar.scheduled_days
    # Only the data can say which days there are, so the spec's own dates get the benefit of the doubt.
    own = np.array(anchors, dtype="datetime64[D]")
    return lambda first, last: np.union1d(plan.calendar.scheduled_days(first, last), own)


def _written_dates(plan: Plan) -> Iterator[int]:
    """Every date in the spec, since a branch may begin on any of them."""
    yield from (p.value for p in plan.parameters.values() if p.type is Type.DATE and p.value)
    for cell in plan.cells.values():
        yield from (int(n.value) for n in cell.tree.find(Const) if n.type is Type.DATE)


def _fixed_dates(plan: Plan) -> Iterator[Node]:
    yield plan.base_date
    yield from (cell.start for cell in plan.cells.values() if cell.start is not None)
    yield from (table.start for table in plan.tables if table.start is not None)


def _anchors(plan: Plan, first_dates: Mapping[str, int]) -> Iterator[int]:
    """The dates that the base date and the starts are worked out from."""
    found = False
    for tree in dict.fromkeys(_fixed_dates(plan)):
        for node in tree.walk():
            if node.type is Type.DATE and isinstance(node, Const | Param | FirstDate):
                if isinstance(node, Param):
                    date, node = plan.parameters[node.name].value, plan.parameters[node.name].tree
                else:
                    date = node.value if isinstance(node, Const) else first_dates[node.input]
                if not EARLIEST_YEAR <= to_date(date).year <= LATEST_YEAR:
                    raise spec_error(
                        node.span, f"a start must be in the years {EARLIEST_YEAR} to {LATEST_YEAR}"
                    )
                found = True
                yield date
    if not found:
        raise spec_error(plan.base_date.span, "this does not give a fixed date")


def _on_days(static: StaticValues, as_of: int | None) -> Timeline:
    plan = static.plan
    problems = list(_idle_schedules(static))
    if problems:
        raise SpecError(*problems)
    positions: dict[tuple[Node, str], int] = {}

    def position(date: Node, schedule: str = "") -> int:
        if (date, schedule) not in positions:
            try:
                positions[date, schedule] = static.day(date, schedule)
            except SpecError as error:
                problems.extend(error.problems)
                positions[date, schedule] = 0
        return positions[date, schedule]

    for parameter in plan.parameters.values():
        if parameter.falls_on:
            position(parameter.tree, parameter.falls_on)
    base = position(plan.base_date)
    if problems:
        raise SpecError(*problems)
    starts = {
        key: position(cell.start) for key, cell in plan.cells.items() if cell.start is not None
    }
    # A chart shows a formula where it is calculated anyway, and never asks for more history.
    charted = [key for keys in plan.charts.values() for key in keys if key not in plan.cells]
    outputs = dict.fromkeys([*plan.published, *charted], base)
    for table in plan.tables:
        first = base if table.start is None else position(table.start)
        for key in filter(None, (*table.columns.values(), table.when)):
            outputs[key] = min(outputs.get(key, first), first)
    if not problems:
        problems += _check_starts(static, starts, base)
    if problems:
        raise SpecError(*problems)
    ends = {
        key: _last_day(static, cell.end) for key, cell in plan.cells.items() if cell.end is not None
    }
    for key, last in ends.items():
        end = plan.cells[key].end
        if end is not None and last < starts.get(key, base if key == LEVEL else 0):
            raise spec_error(end.span, f"'{key}' ends before it starts")
    demand = find_demand(static, base, starts, ends, outputs)
    if demand.problems:
        raise SpecError(*demand.problems)

    def width(domain: Node) -> float:
        return demand.widths.get(id(domain)) or written_width(domain)

    limit_work(plan.cells, lambda cell: demand.days.get(cell.key, 0), width, MAX_WORK)
    if as_of is None:
        return Timeline(static, base, demand, starts)
    if as_of not in static.dates[base:]:
        date, since = show(as_of, Type.DATE), show(static.dates[base], Type.DATE)
        where = f"{plan.state[0].decision.place.rpartition(':')[0]}: " if plan.state else ""
        raise DataError(
            f"{where}an index is taken over on an Index Day from its base date, {since}, and {date} is none"
        )
    day = static.dates.index(as_of)
    return Timeline(
        static, day, demand_after(static, day, demand, base, starts, ends), starts, day + 1
    )


def _idle_schedules(static: StaticValues) -> Iterator[Problem]:
    for name, schedule in static.plan.schedules.items():
        if schedule.period and not static.tables[name].any():
            hint = "'day' counts Index Days, and 'months' are those in which the day itself falls"
            yield Problem(static.plan.series[name].entry.key.place(), f"'{name}' never falls", hint)


def _check_starts(static: StaticValues, starts: Mapping[str, int], base: int) -> Iterator[Problem]:
    for key, day in starts.items():
        cell = static.plan.cells[key]
        assert cell.start is not None
        if key == LEVEL and day > base:
            yield Problem(cell.start.span.place(), "the level must start by the base date")
        elif cell.every is not None and cell.has_first:
            on_schedule = static.tables.get(cell.every.key)
            if on_schedule is not None and on_schedule[day] != 1:
                hint = f"start on one, as in last({cell.every.key}, base_date)"
                message = f"{show(static.dates[day], Type.DATE)} is no day of '{cell.every.key}'"
                yield Problem(
                    cell.start.span.place(), f"{message}, so 'first' would never apply", hint
                )


def _last_day(static: StaticValues, end: Node) -> int:
    date = float(static.value(end, {})) if static.knows(end, ()) else math.nan
    if math.isnan(date):
        raise spec_error(end.span, "this does not give a fixed date")
    return int(np.searchsorted(static.dates, date, side="right")) - 1
