"""A table's column as a series."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from specrun.errors import DataError
from specrun.market.formats.cells import Days, text_of
from specrun.market.formats.layout import Layout
from specrun.market.model import Table
from specrun.market.plausibility import price_warnings, rate_warnings
from specrun.market.shapes.body import data_rows
from specrun.market.shapes.choosing import content_of, other_columns, value_column
from specrun.market.shapes.dated import date_column_for
from specrun.market.shapes.prices import are_far_from_zero, clear_impossible_prices, clear_zeros
from specrun.market.shapes.rows import one_row_each, table_of
from specrun.market.shapes.vocabulary import RATES, is_called, key_of
from specrun.market.task import Task, listed, quoted
from specrun.market.values.dates import parse_dates
from specrun.market.values.numbers import parse_numbers


def read_dated_rows(
    layout: Layout, used: list[int], task: Task, keyed: bool = False
) -> tuple[Layout, Days]:
    """The rows that hold data in the `used` columns, and their dates."""
    at = date_column_for(layout, used[0])
    (days,) = parse_dates(layout, [at], task)
    is_dated = ~np.isnat(days)
    task.understood.append(f"dates are in column {at + 1}")
    return data_rows(layout, is_dated, at, used, task, keyed), days if is_dated.all() else days[
        is_dated
    ]


def series_of(layout: Layout, task: Task) -> Table:
    column = task.request.columns[1]
    at = value_column(layout, column, other_columns(layout), task)
    series = series_in(layout, at, task)
    if not len(series):
        others = [
            a for a in other_columns(layout) if a != at and content_of(layout, a) == "numbers"
        ]
        hint = (
            f"; there are numbers in {listed(layout.headings[a].name for a in others)}, which you "
            f"can name with {task.naming_a_column(layout.grid.origin.file)}"
        )
        raise DataError(
            f"{layout.grid.name}: column {layout.headings[at]} has no values{hint * bool(others)}"
        )
    return replace(series, heading=layout.headings[at].name)


def series_in(layout: Layout, at: int, task: Task) -> Table:
    date, column = task.request.columns
    layout, days = read_dated_rows(layout, [at], task)
    layout, days = _own_rows(layout, days, at, task)
    task.understood.append(f"values are in {layout.headings[at]}")
    values, unit_stated = parse_numbers(layout, at, column, task)
    table = table_of(layout, {date.name: days, column.name: values}, at, task)
    clear_impossible_prices(table, task)
    may_be_price = not (task.kind_known or unit_stated or _is_called_rate(layout, at))
    is_price = column.type == "price" or (
        may_be_price and are_far_from_zero(values[np.argsort(days)])
    )
    if is_price:
        clear_zeros(table, values, task)
    if missing := int(np.isnan(values).sum()):
        task.understood.append(f"rows without a value: {missing:,}")
    table = one_row_each(table, date.name, None, task.request.monthly)
    if column.type == "price":
        task.warnings.extend(price_warnings(table, date.name, column.name))
    elif column.type == "rate":
        task.warnings.extend(rate_warnings(table, column, unit_stated, task))
    return table


def _is_called_rate(layout: Layout, at: int) -> bool:
    heading = layout.headings[at]
    return is_called(heading, RATES) or any(
        "%" in label or "percent" in label.lower() or RATES & set(label.lower().split())
        for label in heading.labels
    )


def _own_rows(layout: Layout, days: Days, value: int, task: Task) -> tuple[Layout, Days]:
    """Where a column says which of several series each row belongs to, this input's rows."""
    names = set(map(key_of, task.names))
    for at in other_columns(layout) if names else ():
        if at != value and any(text_of(cell)[:1].isalpha() for cell in layout.sample(at)):
            codes, distinct = layout.cells(at).coded()
            own = [code for code, cell in enumerate(distinct) if key_of(text_of(cell)) in names]
            if 0 < len(own) < len(distinct) and all(map(text_of, distinct)):
                task.notes.append(
                    f"{layout.grid.name}: took only the rows in which {layout.headings[at]} is "
                    f"{quoted(text_of(distinct[own[0]]))}"
                )
                rows = np.flatnonzero(np.isin(codes, own))
                return layout.take(rows), days[rows]
    return layout, days
