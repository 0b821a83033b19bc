"""A market as it stood at one day's close."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from specrun.graph import Plan
from specrun.market.model import Labels, Market, Table


def rows_of(table: Table, kept: NDArray[np.bool_]) -> Table:
    columns = {
        name: Labels(values.codes[kept], values.names)
        if isinstance(values, Labels)
        else values[kept]
        for name, values in table.columns.items()
    }
    return replace(
        table,
        columns=columns,
        lines=table.lines[kept],
        origin_of=None if table.origin_of is None else table.origin_of[kept],
        cells=None if table.cells is None else table.cells[kept],
    )


def without_later_values(plan: Plan, market: Market, date: np.datetime64) -> Market:
    """Daily series and panels end on the date. Events and spells are known before they apply."""
    tables = dict(market.tables)
    for name, input in plan.inputs.items():
        if input.is_daily and not input.announced and name in tables:
            tables[name] = rows_of(tables[name], tables[name].array("date") <= date)
    return replace(market, tables=tables)
