"""An index's calendar, as far as it is known without data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from specrun.calendars.exchanges import Dates, known_years, open_days


@dataclass(frozen=True)
class Calendar:
    names: tuple[str, ...] = ()  # all must be open. With none, the data alone gives the days
    closed: tuple[int, ...] = ()
    open: tuple[int, ...] = ()
    with_values: tuple[str, ...] = ()
    without_events: tuple[str, ...] = ()
    max_gap: int = 10

    @property
    def comes_from_data(self) -> bool:
        return bool(self.with_values or self.without_events)

    def known_years(self) -> tuple[int, int]:
        spans = [known_years(name) for name in self.names or ("weekdays",)]
        return max(first for first, _ in spans), min(last for _, last in spans)

    def scheduled_days(self, first_year: int, last_year: int) -> Dates:
        """The days before any data narrows them. Weekdays are the guess if there is no name."""
        first, *others = self.names or ("weekdays",)
        days = open_days(first, first_year, last_year)
        for name in others:
            days = days[np.isin(days, open_days(name, first_year, last_year))]
        if self.open:
            extra = np.array(self.open, dtype="datetime64[D]")
            days = np.union1d(days, extra[(extra > days[0]) & (extra < days[-1])])
        return self.without_closed(days)

    def scheduled_around(self, days: Dates) -> Dates:
        """The scheduled days of the years that these days span."""
        first, last = days[[0, -1]].astype("datetime64[Y]").astype(int) + 1970
        return self.scheduled_days(int(first), int(last))

    def without_closed(self, days: Dates) -> Dates:
        if not self.closed:
            return days
        return days[~np.isin(days, np.array(self.closed, dtype="datetime64[D]"))]
