"""The days on which an input's publisher, or each element's own exchange, gives a value."""

from __future__ import annotations

import numpy as np

from specrun.calendars import open_days
from specrun.engine import BoundPlan
from specrun.formula.dates import to_date
from specrun.graph import Input, Series
from specrun.inputs.exchanges import exchanges_of


class Publishers:
    def __init__(self, bound: BoundPlan, input: Input) -> None:
        self._timeline, self._usual = bound.timeline, input.publisher_calendar
        self._by_element = _exchanges(bound, input) if input.calendar_by else {}
        self._due: dict[tuple[str, int], int] = {}

    def _calendar(self, element: str) -> str:
        return self._by_element.get(element.casefold(), self._usual)

    def is_open(self, element: str, date: np.datetime64) -> bool:
        calendar, year = self._calendar(element), int(str(date)[:4])
        return not calendar or date in open_days(calendar, year, year)

    def first_day_due(self, element: str, end: int) -> int:
        """The first Index Day after the date `end` for which the element gets a value."""
        timeline, calendar = self._timeline, self._calendar(element)
        if (calendar, end) not in self._due:
            day = int(np.searchsorted(timeline.dates, end, side="right"))
            if calendar and day < len(timeline.dates):
                years = to_date(timeline.dates[day]).year, to_date(timeline.dates[-1]).year
                is_open = np.isin(timeline.days[day:], open_days(calendar, *years))
                day += int(np.argmax(np.append(is_open, True)))
            self._due[calendar, end] = day
        return self._due[calendar, end]


def _exchanges(bound: BoundPlan, input: Input) -> dict[str, str]:
    if (exchanges := exchanges_of(input, bound.market)) is None:
        return {}
    source = bound.plan.inputs[input.calendar_by.partition(".")[0]]
    keys = bound.market.tables[source.name].labels(source.key_column)
    return {
        keys[row].casefold(): name for row in range(len(keys.codes)) if (name := exchanges[row])
    }


def element_name(bound: BoundPlan, series: Series, element: int | None) -> str:
    """Empty for a series without a key."""
    if element is None:
        return "".join(series.elements[:1])
    return bound.elements[series.dimension][element]
