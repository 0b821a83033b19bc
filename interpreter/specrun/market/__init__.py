"""Users' files and DataFrames as dated series and tables, each value with its file and line."""

from specrun.market.loading import load_market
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
