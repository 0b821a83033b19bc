"""Warnings about how the data and the calendar fit: a run that stops short, and doubtful days."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from specrun.calendars import Calendar, open_days
from specrun.calendars.source import Dates
from specrun.engine.binding.index_days import dates_with_values
from specrun.formula.construct import call
from specrun.formula.dates import to_date
from specrun.formula.node import Node
from specrun.formula.types import Type
from specrun.graph.plan import Plan
from specrun.inputs.exchanges import exchanges_of
from specrun.inputs.model import Input
from specrun.market.model import Market
from specrun.timeline.layout import Timeline
from specrun.timeline.static import StaticValues
from specrun.warning_tags import date_of, tag_of, tagged

_WELL_BEFORE = 10  # Index Days by which one price can end before the others without a warning
_MOST_DAYS = 10
_DAYS_DROPPED = 3  # from a year whose holidays are not known, to see whether a result moves


def stops_short(
    plan: Plan,
    timeline: Timeline,
    spans: Mapping[str, tuple[int, int]],
    ended_by: str,
    last: int,
    until: int | None,
) -> Iterator[str]:
    if ended_by not in spans:
        return
    later = {name: end for name, (_, end) in spans.items() if _is_price(plan.inputs[name])}
    furthest = max(later, key=later.__getitem__, default=ended_by)
    date = timeline.show(last)
    if until is not None:
        what = f"before --until {to_date(until)}"
    elif later.get(furthest, last) > last + _WELL_BEFORE:
        what = f"though {furthest} goes on to {timeline.show(later[furthest])}"
    else:
        return
    text = f"the run stops on {date}, because {ended_by} ends there, {what}. Supply its later rows, or give --until {date}"
    yield tagged(text, "stops-short", ended_by, timeline.show(last + 1))


def days_without_prices(
    plan: Plan, timeline: Timeline, market: Market, spans: Mapping[str, tuple[int, int]], last: int
) -> Iterator[str]:
    """An Index Day on which no price has a row is most likely a closure that the calendar lacks."""
    prices = [name for name in spans if _is_price(plan.inputs[name])]
    demand, days = timeline.demand, timeline.days[: last + 1]
    has_row, is_due = np.zeros((2, len(days)), dtype=bool)
    for name in prices:
        input, (first, end) = plan.inputs[name], spans[name]
        has_row |= np.isin(days, dates_with_values(plan, market, name))
        keys = [key for key in demand.first_reader if plan.series[key].input is input]
        due = np.any(
            [demand.first_reader[key][: last + 1] <= last for key in keys] or [has_row & False],
            axis=0,
        )
        due[:first] = due[end + 1 :] = False
        exchanges = _publisher_calendars(input, market)
        if exchanges and not input.optional and (due & ~has_row).any():
            years = [to_date(timeline.dates[day]).year for day in (0, last)]
            due &= np.any([np.isin(days, open_days(name, *years)) for name in exchanges], axis=0)
        is_due |= due & (not input.optional)
    for name in spans:  # a quoted volatility shows that the market was open, which a rate does not
        if plan.inputs[name].kind == "volatility":
            has_row |= np.isin(days, dates_with_values(plan, market, name))
    empty = days[is_due & ~has_row]
    files = ", ".join(prices)
    for date in empty[-_MOST_DAYS:]:
        text = (
            f"{date} is an Index Day, but no price has a row for it ({files}). If the market was shut, "
            "add the date under 'closed:' in the spec's calendar, or upgrade holidays and exchange_calendars. "
            "If it was open, supply the rows"
        )
        yield tagged(text, "no-price", date)
    if (more := len(empty) - _MOST_DAYS) > 0:
        text = f"{more:,} earlier Index Days, from {empty[0]}, have no price either. Is the calendar the right one?"
        yield tagged(text, "no-price", f"{more}-more")


def _publisher_calendars(input: Input, market: Market) -> list[str]:
    """The calendars that an input's rows are published on, if the spec names any."""
    if (exchanges := exchanges_of(input, market)) is None:
        return [input.publisher_calendar] if input.publisher_calendar else []
    return [name or input.publisher_calendar or "weekdays" for name in exchanges.names]


def _is_price(input: Input) -> bool:
    return not input.never_expires and any(field.kind == "price" for field in input.fields)


def unknown_years(timeline: Timeline, first: int, last: int) -> Iterator[str]:
    """The holidays of some years are not in the calendar library, so their days are a guess."""
    plan = timeline.static.plan
    for calendar in dict.fromkeys((plan.calendar, *plan.calendars.values())):
        low, high = calendar.known_years()
        first_year, last_year = (to_date(timeline.dates[day]).year for day in (first, last))
        if first_year < low or last_year > high:
            year = first_year if first_year < low else high + 1
            what = f"the run has days in {year}"
        elif last_year == high and (name := _looks_past(timeline, calendar, first, last)):
            year, what = high + 1, f"{name} depends on the days of {high + 1}"
        else:
            continue
        names = " and ".join(calendar.names)
        text = (
            f"{what}, but the holidays of {names} are known only from {low} to {high}. Upgrading may help: "
            "pip install --upgrade exchange_calendars holidays. Or list that year's holidays under 'closed:' "
            "in the spec's calendar, and acknowledge this warning"
        )
        yield tagged(text, "unknown-year", "+".join(calendar.names), year)


def _looks_past(timeline: Timeline, calendar: Calendar, first: int, last: int) -> str:
    """A formula that would change if the first days after the known years were holidays."""
    static, days = timeline.static, timeline.days
    new_year = np.datetime64(f"{calendar.known_years()[1] + 1}-01-01")

    def thinned(own: Dates) -> Dates:
        start = int(np.searchsorted(own, new_year))
        return np.delete(own, np.s_[start : start + _DAYS_DROPPED])

    plan = static.plan
    named = {
        name: thinned(own) if plan.calendars[name] == calendar else own
        for name, own in static.calendars.items()
    }
    other = StaticValues(
        plan,
        thinned(days) if calendar == plan.calendar else days,
        static.first_dates,
        static.varying,
        named,
    )
    for key in (key for key in plan.published if key in static.tables):
        if not np.array_equal(
            static.tables[key][first : last + 1],
            other.tables[key][first : last + 1],
            equal_nan=True,
        ):
            return key
    for key, cell in plan.cells.items():
        today = np.arange(max(first, timeline.demand.first.get(key, last + 1)), last + 1)
        parts = list(_static_parts(cell.every, static)) if cell.every else []
        differs = any(_differs(part, today, static, other) for part in parts)
        if cell.every and cell.every.key in static.tables:
            today = today[static.tables[cell.every.key][today] == 1]
        if differs or any(
            _differs(part, today, static, other) for part in _static_parts(cell.tree, static)
        ):
            return key
    return ""


def _static_parts(node: Node, static: StaticValues) -> Iterator[Node]:
    if static.knows(node):
        yield node
    else:
        for child in node.children:
            yield from _static_parts(child, static)


def _differs(node: Node, days: NDArray[np.intp], *statics: StaticValues) -> bool:
    node = call("date_of", node, span=node.span) if node.type is Type.DAY else node
    one, other = (static.by_day(node)[days] for static in statics)
    return not np.array_equal(one, other, equal_nan=True)


def before_any_read(
    plan: Plan, timeline: Timeline, input: Input, warnings: Iterable[str]
) -> set[str]:
    """The warnings of sudden steps in a table that no formula can see, since they are too early."""
    days = [day for key, day in timeline.demand.first.items() if plan.series[key].input is input]
    if not days or not input.is_daily or input.never_expires:
        return set()
    first = timeline.show(max(min(days) - input.max_gap, 0))
    steps = (
        text for text in warnings if tag_of(text).partition(":")[0] in ("jump", "scale", "split")
    )
    return {text for text in steps if "" < date_of(text) < first}
