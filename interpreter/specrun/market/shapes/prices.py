"""What holds for every price: it is above zero."""

from __future__ import annotations

import numpy as np

from specrun.errors import DataError
from specrun.market.formats.cells import Floats
from specrun.market.model import Table
from specrun.market.task import Task, and_more


def clear_impossible_prices(table: Table, task: Task) -> None:
    """Refuse negative prices, and turn zeros into missing values, in place."""
    for column in task.request.columns:
        if column.type == "price":
            values = table.array(column.name)
            if (values < 0).any():
                row = int(np.argmax(values < 0))
                raise DataError(
                    f"{table.place(row)}: the price {float(values[row])!r} is negative; correct "
                    "it, or check that this is the column of prices"
                )
            clear_zeros(table, values, task)


def clear_zeros(table: Table, values: Floats, task: Task) -> None:
    zeros = np.flatnonzero(values == 0)
    if len(zeros):
        values[zeros] = np.nan
        hint = "; if zero is a true value, say --kind rate or --kind number" * (not task.kind_known)
        task.warnings.append(
            f"{table.place(int(zeros[0]))}: a price of zero is taken as missing"
            f"{and_more(len(zeros))}{hint}"
        )


def are_far_from_zero(values: Floats) -> bool:
    """Whether no run of ordinary steps would take these values, oldest first, to zero."""
    others = values[(values != 0) & ~np.isnan(values)]
    if not len(others) or others.min() < 1:
        return False
    return len(others) == 1 or bool(np.median(np.abs(np.diff(others)) / others[1:]) < 0.1)
