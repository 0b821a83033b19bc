"""A file of the run against the columns that it should hold."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from specrun.formula.values import show_number
from specrun.market.model import Labels
from specrun.record.columnar import Values, column_names, read_columns


class Difference(NamedTuple):
    """The first one in a column."""

    row: int
    column: str
    date: str
    stored: str
    expected: str
    cells: int  # how many differ in the column
    drift: float  # the column's largest difference, as a share of its largest value


def differences(path: Path, columns: Iterable[tuple[str, Values]]) -> list[Difference]:
    """The earliest first. Raises ValueError, saying why, if the file is not even of that shape."""
    expected = dict(columns)
    names = column_names(path)
    if names != list(expected):
        lacking, spare = (
            [n for n in expected if n not in names],
            [n for n in names if n not in expected],
        )
        what = (
            f"lacks the column {lacking[0]}"
            if lacking
            else "has its columns in another order, or one twice"
        )
        raise ValueError(
            f"{path.name} {f'has a column too many, {spare[0]}' if spare and not lacking else what}"
        )
    stored = read_columns(path, {name: _kind(values) for name, values in expected.items()})
    dates = _comparable(expected["date"])
    _check_dates(path.name, _comparable(stored["date"]), dates)
    found = (_first(name, dates, stored[name], values) for name, values in expected.items())
    return sorted(filter(None, found), key=lambda difference: difference.row)


def _kind(values: Values) -> str:
    if isinstance(values, Labels):
        return "text"
    return "date" if values.dtype.kind == "M" else "number"


def _comparable(values: Values) -> np.typing.NDArray[Any]:
    if isinstance(values, Labels):
        return np.array([*values.names, ""], dtype=object)[values.codes]
    return values


def _check_dates(name: str, stored: np.typing.NDArray[Any], dates: np.typing.NDArray[Any]) -> None:
    shared = min(len(stored), len(dates))
    for row in np.flatnonzero(stored[:shared] != dates[:shared])[:1]:
        raise ValueError(f"{name} has {_shown(stored[row])} where a row for {dates[row]} belongs")
    if len(stored) < len(dates):
        raise ValueError(f"{name} ends before its row for {dates[shared]}")
    if len(stored) > len(dates):
        raise ValueError(f"{name} goes on after the run's end, with {_shown(stored[shared])}")


def _first(
    name: str, dates: np.typing.NDArray[Any], stored: Values, expected: Values
) -> Difference | None:
    own, other = _comparable(stored), _comparable(expected)
    rows = np.flatnonzero((own != other) & ((own == own) | (other == other)))
    if not len(rows):
        return None
    drift = np.inf
    if own.dtype.kind == "f" and np.isfinite(gaps := own[rows] - other[rows]).all():
        largest = np.nanmax(np.abs(other))
        drift = np.abs(gaps).max() / largest if largest else np.inf
    row = int(rows[0])
    return Difference(
        row, name, str(dates[row]), _shown(own[row]), _shown(other[row]), len(rows), float(drift)
    )


def _shown(value: Any) -> str:
    if value != value or (isinstance(value, str) and not value):
        return "empty"
    return show_number(value) if isinstance(value, float) else str(value)
