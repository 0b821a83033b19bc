"""A series as a comparison reads it."""

from __future__ import annotations

import numpy as np

from specrun.engine import Result
from specrun.graph import Cell, Series
from specrun.graph.facts import Floats


def held(result: Result, series: Series) -> tuple[Floats, np.typing.NDArray[np.bool_]]:
    """Its values on the audit's days, and the days on which the run has a view of it at all."""
    frame, needs = result.frame, result.frame.timeline.needs
    days = np.arange(frame.first, frame.last + 1)
    if isinstance(series, Cell):
        first, last = needs.first.get(series.key, frame.last + 1), needs.last.get(series.key, -1)
        return result.values(series.key), (days >= first) & (days <= last)
    if series.monthly:
        return result.values(series.key), days >= frame.first
    # The audit leaves out a carried value that nothing reads, but it is still the input's value.
    values = frame.given(series.key).between(frame.first, frame.last)
    return values, days >= needs.first.get(series.key, frame.last + 1 if series.input else 0)
