"""What every format is turned into: named grids of cells."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from specrun.market import limits
from specrun.market.formats.cells import Cells, ListedCells, Row
from specrun.market.model import Origin, column_letters

HEAD_ROWS = 300  # the table must start within these
EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Block:
    """A grid's rows from some row on, by column."""

    columns: Sequence[Cells]
    lines: NDArray[np.int32]
    widths: NDArray[np.int32]  # how many cells each row had before it was padded
    bare_points: bool = False  # comma-separated, and some number has an unquoted point


@dataclass(frozen=True)
class Grid:
    """A text file, a sheet or a DataFrame."""

    origin: Origin
    head: Sequence[Row]
    head_lines: Sequence[int]
    block_from: Callable[[int], Block]  # takes an index into `head`
    header_rows: int = 0  # those that the format itself marks as headings
    separator: str = ""
    ends_mid_line: bool = False
    encoding_guessed: bool = False
    epoch: date = EXCEL_EPOCH
    facts: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        origin = self.origin
        return f"{origin.file}[{origin.sheet}]" if origin.sheet else origin.file

    def place(self, line: int, column: int | None = None) -> str:
        if self.origin.sheet:
            return f"{self.name}!{'' if column is None else column_letters(column + 1)}{line}"
        return f"{self.name}:{line}" if self.origin.counts == "line" else f"{self.name}, row {line}"


@dataclass(frozen=True)
class Book:
    """The grids of one source, each read when it is first wanted. A lone grid is named ""."""

    file: str
    sheets: Mapping[str, Callable[[], Grid]]
    hidden: frozenset[str] = field(default_factory=frozenset)

    @classmethod
    def of(cls, grid: Grid) -> Book:
        return cls(grid.origin.file, {"": lambda: grid})

    @property
    def is_workbook(self) -> bool:
        return "" not in self.sheets

    @property
    def visible(self) -> list[str]:
        return [name for name in self.sheets if name not in self.hidden]


def block_of(file: str, rows: Sequence[Row], lines: NDArray[np.int32], start: int) -> Block:
    rows = rows[start:]
    widths = np.fromiter(map(len, rows), np.int32, len(rows))
    widest = int(widths.max(initial=0))
    limits.check_count(file, widest, limits.MAX_COLUMNS, "columns")
    padding = widest * len(rows) - int(widths.sum())
    limits.check_cells(file, widest * len(rows), padding)
    columns = [ListedCells(cells) for cells in zip_longest(*rows, fillvalue="")]
    return Block(columns, lines[start:], widths)


def grid_of(origin: Origin, rows: Sequence[Row], epoch: date) -> Grid:
    # A cell that is only formatted can stretch a sheet to its last row.
    last = next((at for at in reversed(range(len(rows))) if set(rows[at]) - {""}), -1)
    rows = rows[: last + 1]
    lines = np.arange(1, len(rows) + 1, dtype=np.int32)
    head = rows[:HEAD_ROWS]
    block_from = partial(block_of, origin.file, rows, lines)
    facts = (f"sheet '{origin.sheet}'",)
    return Grid(origin, head, range(1, len(head) + 1), block_from, epoch=epoch, facts=facts)
