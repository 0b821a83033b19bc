"""The rows above a table as one heading for each column."""

from __future__ import annotations

from collections.abc import Sequence

from specrun.errors import DataError
from specrun.market.formats.cells import ListedCells, Row, text_of
from specrun.market.formats.grid import Grid
from specrun.market.formats.layout import Heading, Layout
from specrun.market.shapes.vocabulary import DATES, keys_of
from specrun.market.values.date_forms import written_date


class NoTableError(DataError):
    """The grid holds nothing like the table that is wanted, as on a sheet of notes."""


def layout_from(grid: Grid, start: int, header: Sequence[Row] | None = None) -> Layout:
    """The table whose data begins at this row of the grid's head."""
    block = grid.block_from(start)
    above = grid.head[:start]
    rows = [[text_of(cell) for cell in row] for row in (above if header is None else header)]
    rows = [row for row in rows if any(row)]
    # Spaces split a title into words, which stand above no column in particular.
    rows = rows[-1:] if grid.separator == " " else rows
    rows = _rows_of_headings(rows) if header is None else rows
    main = _main_row(rows)
    width = max(len(block.columns), len(main))
    empty = [ListedCells([""] * len(block.lines))] if width > len(block.columns) else []
    columns = [*block.columns, *empty * (width - len(block.columns))]
    headings = _headings(rows, main, width)
    return Layout(
        grid, headings, columns, block.lines, block.widths, above, len(main), block.bare_points
    )


def _filled(row: Sequence[str]) -> int:
    return len(row) - row.count("")


def _rows_of_headings(rows: list[list[str]]) -> list[list[str]]:
    """Without lone titles in the first column, which say nothing of that column."""
    rows = [row for row in rows if row[0].lower() != "sep="]
    return [row for row in rows if _filled(row) > 1 or not row[0] or keys_of(row[0]) & DATES]


def _main_row(rows: list[list[str]]) -> list[str]:
    """The full row that heads the dates, else the last of those that tell most columns apart."""
    fullest = 2
    for row in reversed(rows):
        fullest = max(fullest, _filled(row))
        heads_dates = any(keys_of(label) & DATES for label in row)
        if heads_dates and _filled(row) == fullest and not any(map(written_date, row)):
            return row
    return max(reversed(rows), key=lambda row: len(set(row) - {""}), default=[])


def _headings(rows: list[list[str]], main: list[str], width: int) -> list[Heading]:
    if not rows:
        return [Heading(f"column {at + 1}") for at in range(width)]
    main, *rows = ([*row, *[""] * width][:width] for row in (main, *rows))
    spread = [_spread(row) for row in rows[: rows.index(main)] if _filled(row) < _filled(main)]
    headings = []
    for at in range(width):
        labels = tuple(row[at] for row in rows)
        name = main[at] or next((label for label in reversed(labels) if label), f"column {at + 1}")
        groups = tuple(row[at] for row in spread if row[at])
        headings.append(Heading(name, labels, groups, named=bool(main[at])))
    return headings


def _spread(row: list[str]) -> list[str]:
    """A merged cell's text stands only above its first column, but means them all."""
    spread, last = [], ""
    for label in row:
        last = label or last
        spread.append(last)
    return spread
