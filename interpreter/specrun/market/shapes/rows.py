"""Rows on their way to a table: joined, put in order, and cleared of repeats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrun.errors import DataError
from specrun.market.formats.cells import Indices, Mask
from specrun.market.formats.layout import Layout
from specrun.market.model import Labels, Table
from specrun.market.task import Task, and_more
from specrun.market.values.labels import labels_of

Values = NDArray[Any] | Labels


def table_of(layout: Layout, columns: Mapping[str, Values], value: int | None, task: Task) -> Table:
    cells = None
    if layout.grid.origin.sheet and value is not None:
        cells = np.full(len(layout), value) if layout.value_cells is None else layout.value_cells
        cells = (cells + 1).astype(np.int32)
    return Table(task.request.name, columns, (layout.grid.origin,), layout.lines, cells=cells)


def take(table: Table, rows: Indices | Mask) -> Table:
    if rows.dtype == np.bool_ and rows.all():
        return table
    columns = {
        name: labels_of(values.codes[rows], values.names)
        if isinstance(values, Labels)
        else values[rows]
        for name, values in table.columns.items()
    }
    return replace(
        table,
        columns=columns,
        lines=table.lines[rows],
        origin_of=None if table.origin_of is None else table.origin_of[rows],
        cells=None if table.cells is None else table.cells[rows],
    )


def concatenated(tables: Sequence[Table]) -> Table:
    """Tables of one origin each, end to end."""
    if len(tables) == 1:
        return tables[0]
    code_of = {
        origin: code for code, origin in enumerate(dict.fromkeys(t.origins[0] for t in tables))
    }
    codes = np.array([code_of[table.origins[0]] for table in tables], np.int32)
    cells = None
    if any(table.cells is not None for table in tables):
        cells = np.concatenate([t.lines * 0 if t.cells is None else t.cells for t in tables])
    return Table(
        tables[0].name,
        {name: _joined(tables, name) for name in tables[0].columns},
        tuple(code_of),
        np.concatenate([table.lines for table in tables]),
        np.repeat(codes, [len(table) for table in tables]) if len(code_of) > 1 else None,
        cells,
    )


def _joined(tables: Sequence[Table], name: str) -> Values:
    if not isinstance(tables[0].columns[name], Labels):
        return np.concatenate([table.array(name) for table in tables])
    codes, names = [], list[str]()
    for table in tables:
        codes.append(table.labels(name).codes + len(names))
        names += table.labels(name).names
    return labels_of(np.concatenate(codes), names)


def one_row_each(table: Table, date: str, key: str | None, monthly: bool) -> Table:
    """In order of date and key, without empty rows. Rows that repeat must agree."""
    numbers = [name for name in table.columns if name not in (date, key)]
    table = take(table, ~np.logical_and.reduce([np.isnan(table.array(name)) for name in numbers]))
    if monthly:
        firsts = table.array(date).astype("datetime64[M]").astype("datetime64[D]")
        table = replace(table, columns={**table.columns, date: firsts})
    days = table.array(date).view(np.int64)
    codes = table.labels(key).codes if key else np.zeros(len(table), np.int32)
    if ((days[1:] > days[:-1]) | ((days[1:] == days[:-1]) & (codes[1:] > codes[:-1]))).all():
        return table
    slots = days * (int(codes.max()) + 1) + codes
    order = np.argsort(slots, kind="stable")
    table, slots = take(table, order), slots[order]
    is_first = np.concatenate([[True], slots[1:] != slots[:-1]])
    if is_first.all():
        return table
    starts = np.flatnonzero(is_first)
    merged = {}
    for name in numbers:
        values = table.array(name)
        merged[name] = np.fmax.reduceat(values, starts)
        clashes = np.flatnonzero(np.fmin.reduceat(values, starts) < merged[name])
        if len(clashes):
            rows = np.flatnonzero((slots == slots[starts[clashes[0]]]) & ~np.isnan(values))
            first, other = int(rows[0]), int(rows[values[rows] != values[rows[0]]][0])
            when = table.array(date)[first].astype("datetime64[M]" if monthly else "datetime64[D]")
            what = (
                f"the {name} of {table.labels(key)[first]}" if key else table.name or "the series"
            )
            raise DataError(
                f"{table.place(other)}: two different values for {what} on {when}: "
                f"{float(values[other])!r} here, and {float(values[first])!r} at "
                f"{table.place(first)}; remove the wrong one{and_more(len(clashes))}"
            )
    # A merged row is placed where its first number was read.
    rows = np.arange(len(table))
    rows[np.isnan(table.array(numbers[0]))] = len(table)
    placed = np.minimum.reduceat(rows, starts)
    table = take(table, np.where(placed < len(table), placed, starts))
    return replace(table, columns={**table.columns, **merged})


def in_fixed_order(table: Table) -> Table:
    """Sorted by each column in turn, so that the order of a file's rows changes nothing."""
    keys = [v.codes if isinstance(v, Labels) else v for v in table.columns.values()]
    return take(table, np.lexsort(keys[::-1]))
