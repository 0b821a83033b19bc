"""Numbers by date and key: long, wide, or one key to a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from specrun.errors import DataError
from specrun.market.formats.cells import Days, text_of
from specrun.market.formats.layout import Layout
from specrun.market.model import Column, Labels, Table
from specrun.market.plausibility import price_warnings
from specrun.market.shapes import vocabulary as words
from specrun.market.shapes.choosing import (
    columns_called,
    content_of,
    named_by_user,
    other_columns,
    value_column,
)
from specrun.market.shapes.dated import date_column_for
from specrun.market.shapes.prices import clear_impossible_prices
from specrun.market.shapes.rows import Values, concatenated, one_row_each, table_of
from specrun.market.shapes.series import read_dated_rows
from specrun.market.shapes.vocabulary import is_called, key_of, keys_of
from specrun.market.task import Task, and_more, listed
from specrun.market.values.labels import parse_labels, refuse_empty_labels, tidy
from specrun.market.values.number_forms import is_missing
from specrun.market.values.numbers import parse_numbers

_FIELDS = words.CLOSES | words.LASTS | {"price", "adjclose", "adjustedclose"}


def panel_parts(layout: Layout, task: Task, key: str | None = None) -> list[Table]:
    """A file's rows, not yet in order. `key` is the one that the file's name gives, if any."""
    among = other_columns(layout)
    key_at = _key_column(layout, among, task, only_by_name=key is not None)
    if key_at is not None:
        task.understood.append(f"a row for each date and {layout.headings[key_at]}")
        fields = _fields(layout, [at for at in among if at != key_at], task)
        layout, days = read_dated_rows(layout, [*fields.values(), key_at], task, keyed=True)
        keys = parse_labels(layout, key_at, task)
        refuse_empty_labels(keys, layout, key_at)
        return [_part(layout, days, keys, fields, task)]
    if key is None:
        return _wide_parts(layout, among, task)
    fields = _fields(layout, among, replace(task, column=task.column or _own(layout, key, among)))
    layout, days = read_dated_rows(layout, list(fields.values()), task)
    return [_part(layout, days, _repeated(key, len(days)), fields, task)]


def panel_of(parts: Sequence[Table], task: Task) -> Table:
    date, key, first, *rest = task.request.columns
    for column in rest:
        lacking = [part for part in parts if np.isnan(part.array(column.name)).all()]
        if files := list(dict.fromkeys(part.origins[0].file for part in lacking)):
            names = [name for part in lacking for name in part.labels(key.name).names]
            whose = f" of {listed(names)}" * (len(lacking) < len(parts))
            task.notes.append(f"{files[0]}: has no {column.name}{whose}{and_more(len(files))}")
    table = concatenated(parts)
    clear_impossible_prices(table, task)
    table = one_row_each(table, date.name, key.name, task.request.monthly)
    if np.isnan(table.array(first.name)).all():
        raise DataError(f"{parts[0].origins[0].file}: has no values for '{first.name}'")
    if first.type == "price":
        task.warnings.extend(price_warnings(table, date.name, first.name, key.name))
    return table


def _own(layout: Layout, key: str, among: Sequence[int]) -> str | None:
    """The key, if it heads just one column of its file, as in `date,AAPL,volume`."""
    found = [at for at in among if layout.headings[at].name == key]
    has_close = any(is_called(layout.headings[at], _FIELDS) for at in among)
    return key if len(found) == 1 and not has_close else None


def _repeated(key: str, count: int) -> Labels:
    return Labels(np.zeros(count, np.int32), (key,))


def _key_column(layout: Layout, among: list[int], task: Task, only_by_name: bool) -> int | None:
    _, key, *numbers = task.request.columns
    headings = layout.headings
    found = columns_called(layout, [key.name, *key.aliases], among)
    if len(found) == 1 and len(among) > 1:
        return found[0]
    if only_by_name:
        return None
    fields = _FIELDS | {"prc", key_of(task.column or "")} | {key_of(c.name) for c in numbers}
    has_field = any(is_called(headings[at], fields) for at in among)
    customary = [at for at in among if key_of(headings[at].name) in words.KEYS]
    found = [at for at in customary if has_field or content_of(layout, at) == "text"]
    if not found and (has_field or len(among) == 2 or not layout.header_width):
        others = (at for at in among if not is_called(headings[at], fields))
        found = [at for at in others if content_of(layout, at) == "text"]
    if len(found) > 1:
        raise DataError(
            f"{layout.grid.name}: any of {listed(headings[at].name for at in found)} may say which "
            f"{key.name} a row is about; call the right one '{key.name}'"
        )
    return found[0] if found else None


def _fields(layout: Layout, among: Sequence[int], task: Task) -> dict[Column, int]:
    """Where each column of numbers is. An optional one may be absent."""
    first, *rest = task.request.columns[2:]
    # Without headings, a close and a volume can be told from an open and a close by whole numbers.
    if not layout.header_width and task.column is None and 1 < len(among) == 1 + len(rest):
        counts = [cell for at in among[1:] for cell in layout.cells(at).coded()[1]]
        if all(is_missing(cell) or text_of(cell).isdigit() for cell in counts):
            names = ", ".join(column.name for column in (first, *rest))
            task.notes.append(
                f"{layout.grid.name}: has no header; its numbers were taken as {names}"
            )
            return dict(zip((first, *rest), among, strict=True))
    found = {}
    for column in rest:
        allowed = [
            a for a in among if not (column.traded and words.is_adjusted(layout.headings[a]))
        ]
        customary = sorted(words.SYNONYMS.get(column.name, ()))
        called = columns_called(layout, (column.name, *column.aliases, *customary), allowed)
        if len(called) == 1:
            found[column] = called[0]
        elif called or not column.optional:
            raise DataError(
                f"{layout.grid.name}: needs one column called '{column.name}'; it has "
                f"{listed(layout.headings[at].name for at in among)}"
            )
    left = [at for at in among if at not in found.values()]
    found = {first: value_column(layout, first, left, task), **found}
    for column, at in found.items():
        task.understood.append(f"{column.name} is in {layout.headings[at]}")
    return found


def _part(layout: Layout, days: Days, keys: Labels, fields: dict[Column, int], task: Task) -> Table:
    date, key, *numbers = task.request.columns
    columns: dict[str, Values] = {date.name: days, key.name: keys}
    for column in numbers:
        if column in fields:
            columns[column.name] = parse_numbers(layout, fields[column], column, task).values
        else:
            columns[column.name] = np.full(len(days), np.nan)
    return table_of(layout, columns, fields[numbers[0]], task)


def _wide_parts(layout: Layout, among: list[int], task: Task) -> list[Table]:
    key = task.request.columns[1]
    task.understood.append(f"a column for each {key.name}")
    fields_of = _wide_fields(layout, among, task)
    by_dates: dict[int, list[tuple[str, dict[Column, int]]]] = {}
    for name, fields in fields_of:
        dates = date_column_for(layout, next(iter(fields.values())))
        by_dates.setdefault(dates, []).append((name, fields))
    parts = []
    for group in by_dates.values():
        rows, days = read_dated_rows(layout, [at for _, f in group for at in f.values()], task)
        parts += [_part(rows, days, _repeated(name, len(days)), f, task) for name, f in group]
    return parts


def _wide_fields(
    layout: Layout, among: list[int], task: Task
) -> list[tuple[str, dict[Column, int]]]:
    _, key, first, *rest = task.request.columns
    headings = layout.headings
    among = [at for at in among if headings[at].named or content_of(layout, at) == "numbers"]
    fields = {"close", "closelast", "pxlast", "adjclose"} | {key_of(c.name) for c in (first, *rest)}
    if len({headings[at].name for at in among}) < len(among):
        fields |= _FIELDS  # LAST and PRICE could be tickers, but not twice
    if any(is_called(headings[at], frozenset(fields)) for at in among):
        return [(name, _fields(layout, ats, task)) for name, ats in _by_key(layout, among, task)]
    needed = [column.name for column in rest if not column.optional]
    is_quote = sum(is_called(headings[at], words.NEVER_THE_VALUE) for at in among) >= 0.5 * len(
        among
    )
    if (
        needed
        or not among
        or (is_quote and len(among) > 3)
        or not all(headings[at].named for at in among)
    ):
        raise _no_panel(layout, task)
    if task.column is not None:
        among = named_by_user(layout, task.column, among)
    texts = [at for at in among if content_of(layout, at) == "text" and not _has_digits(layout, at)]
    if texts:
        task.notes.append(
            f"{layout.grid.name}: {listed(headings[at].name for at in texts)}: only text, so not "
            f"taken as a {key.name}"
        )
    if len(texts) == len(among):
        raise _no_panel(layout, task)
    return [(tidy(headings[at].name), {first: at}) for at in among if at not in texts]


def _has_digits(layout: Layout, at: int) -> bool:
    return any(text_of(cell)[:1].isdigit() for cell in layout.cells(at).coded()[1])


def _by_key(layout: Layout, among: list[int], task: Task) -> list[tuple[str, list[int]]]:
    """The columns of each key, where one row of headings has the keys and another the fields."""
    fields = _FIELDS | {key_of(task.request.columns[2].name)}
    depth = len(layout.headings[0].labels)
    rows = [[heading.labels[row] for heading in layout.headings] for row in range(depth)]
    field_row = max(rows, key=lambda row: sum(bool(keys_of(row[at]) & fields) for at in among))
    key_rows = [row for row in rows if row is not field_row and any(row[at] for at in among)]
    if len(key_rows) != 1:
        raise _no_panel(layout, task)
    columns: dict[str, list[int]] = {}
    name = ""
    for at, label in enumerate(key_rows[0]):
        name = tidy(label) or name
        if at in among:
            if not name or not field_row[at]:
                raise _no_panel(layout, task)
            columns.setdefault(name, []).append(at)
    return list(columns.items())


def _no_panel(layout: Layout, task: Task) -> DataError:
    names = [column.name for column in task.request.columns]
    return DataError(
        f"{layout.grid.name}: cannot tell which {names[1]} each number is about. Give the columns "
        f"{', '.join(names)}; or a column for each {names[1]}, headed by its name; or a folder "
        f"with a file for each. It has {listed(heading.name for heading in layout.headings)}"
    )
