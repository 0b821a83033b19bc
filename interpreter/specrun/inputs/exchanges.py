"""The exchange of each element, from the column that an input's `calendar_by` names."""

from __future__ import annotations

import numpy as np

from specrun.calendars import calendar_names, is_calendar
from specrun.errors import DataError, did_you_mean
from specrun.inputs.model import Input
from specrun.market.model import Labels, Market


def exchanges_of(input: Input, market: Market) -> Labels | None:
    """A calendar's name, or empty text, for each row of that column's file."""
    source, _, column = input.calendar_by.partition(".")
    table = market.tables.get(source)
    if table is None or column not in table.columns:
        return None
    exchanges = table.labels(column)
    for code, name in enumerate(exchanges.names):
        if name and not is_calendar(name):
            place = table.place(int(np.argmax(exchanges.codes == code)))
            hint = did_you_mean(name, calendar_names()) or "use an exchange's code such as XNAS"
            raise DataError(f"{place}: unknown calendar '{name}'; {hint}")
    return exchanges
