"""Numbers moved from the unit that they were written in to the one that the spec declares."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from specrun.errors import DataError
from specrun.market.formats.cells import Floats, Mask
from specrun.market.formats.layout import Layout
from specrun.market.model import Column, Unit
from specrun.market.task import Task
from specrun.market.values.number_forms import shifted

_PLACES: dict[Unit, int] = {"fraction": 0, "percent": 2, "basis_points": 4}
_WORDS = {"fraction": "fractions", "percent": "percent", "basis_points": "basis points"}
_IN_HEADING: dict[Unit, re.Pattern[str]] = {
    "percent": re.compile(r"(?<![\d ]) ?%|\(%|^%|(?<![a-z])per ?cent(?![a-z])", re.I),
    "basis_points": re.compile(r"[(\[ _]bps?\b|^bps$|basis points", re.I),
}


def in_declared_unit(
    values: Floats, marked: Mapping[Unit, Mask], layout: Layout, at: int, column: Column, task: Task
) -> bool:
    """Convert in place. `marked` has the rows whose cells carry a unit. Says if one was stated."""
    is_series = task.request.shape == "series"
    if column.type == "price":
        if marked:
            row = min(int(np.argmax(rows)) for rows in marked.values())
            raise DataError(f"{layout.describe(row, at)} is a rate, where a price is needed")
        if is_series and task.options.unit:
            raise DataError(f"{layout.grid.name}: --unit is for rates, and this input is a price")
        return False
    declared = column.unit or "fraction"
    is_rate = column.unit is not None or column.type == "rate"
    stated = task.options.unit if is_rate or is_series else None
    if not stated and is_rate and task.kind_known:
        stated = _unit_in_heading(layout.headings[at].labels)
    if not marked and stated in (None, declared):
        return stated is not None
    bare = ~np.logical_or.reduce([np.isnan(values), *marked.values()])
    for unit, rows in (*marked.items(), (stated or declared, bare)):
        if not rows.any():
            continue
        if places := _PLACES[declared] - _PLACES[unit]:
            values[rows] = [shifted(value, places) for value in values[rows].tolist()]
            task.understood.append(f"values in {_WORDS[unit]} were changed to {_WORDS[declared]}")
        elif rows is not bare:
            task.understood.append(f"values are marked as {_WORDS[unit]}, and kept in that unit")
    if np.isinf(values).any():
        raise DataError(f"{layout.describe(int(np.argmax(np.isinf(values))), at)} is too large")
    if marked and (is_rate or is_series) and not task.options.unit:
        _refuse_unlike_bare_values(values, bare, layout, at, task)
    return True


def _unit_in_heading(labels: tuple[str, ...]) -> Unit | None:
    units = [unit for unit, pattern in _IN_HEADING.items() if any(map(pattern.search, labels))]
    return units[0] if len(units) == 1 else None


def _refuse_unlike_bare_values(
    values: Floats, bare: Mask, layout: Layout, at: int, task: Task
) -> None:
    """Among cells such as 5.33%, a bare 0.0533 has lost its format and a bare 5.33 its sign."""
    sizes = np.abs(values)
    known = sizes[~bare & (sizes > 0)]
    if len(known):
        typical = np.median(known)
        unlike = bare & (sizes > 0) & ((sizes < typical / 10) | (sizes > typical * 10))
        if unlike.any():
            raise DataError(
                f"{layout.describe(int(np.argmax(unlike)), at)} is ambiguous: other cells in its "
                "column are marked with their unit, and this one is not. Give the unit of such "
                f"cells with {task.option('unit', 'fraction', 'percent')}"
            )
