"""Users' files and DataFrames as dated series and tables, each value with its file and line."""

import importlib
from typing import TYPE_CHECKING, Any

from specrun.market.model import (
    VALUE,
    Column,
    ColumnType,
    Labels,
    Market,
    Origin,
    ReadOptions,
    Request,
    Shape,
    Table,
    Unit,
)

if TYPE_CHECKING:
    from specrun.market.loading import load_market
    from specrun.market.plausibility import off_calendar_warning
    from specrun.market.reading import read_columns, read_series, read_table

__all__ = [
    "VALUE",
    "Column",
    "ColumnType",
    "Labels",
    "Market",
    "Origin",
    "ReadOptions",
    "Request",
    "Shape",
    "Table",
    "Unit",
    "load_market",
    "off_calendar_warning",
    "read_columns",
    "read_series",
    "read_table",
]

# Imported on first use, since checking a spec or opening a record reads none of a user's files.
_HOMES = {"load_market": "loading", "off_calendar_warning": "plausibility"}
_HOMES |= dict.fromkeys(("read_columns", "read_series", "read_table"), "reading")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'specrun.market' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
