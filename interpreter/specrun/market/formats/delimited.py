"""CSV, TSV and other text as a grid."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from specrun.errors import DataError
from specrun.market import limits
from specrun.market.formats.cells import ListedCells
from specrun.market.formats.decoding import GUESSED, normalised
from specrun.market.formats.grid import HEAD_ROWS, Block, Grid, block_of
from specrun.market.model import Origin
from specrun.market.values.date_forms import numbered_date, written_date

LARGE_TEXT = 1_000_000  # bytes from which pyarrow repays its import

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t;|,])"?\n', re.I)
_QUOTED = re.compile(rb'"[^"]*"?')
_BARE_POINT = re.compile(rb"(?m)(?:^|,)[ $(+-]*\d*\.\d+(?:[eE][-+]?\d+)?[ %)]*(?:,|$)")
_SNIFFED_ROWS = 100
_SEARCHED_FOR_POINTS = 1_000_000  # bytes
_END = "\x03"  # follows the last line, so that an unclosed quote shows by swallowing it


def text_grid(origin: Origin, data: bytes, encoding: str | None) -> Grid:
    file = origin.file
    data, used_encoding = normalised(file, data, encoding)
    last_line = data.count(b"\n") + (not data.endswith(b"\n"))
    limits.check_count(file, last_line, limits.MAX_ROWS, "rows")
    separator = _separator(data)
    head, head_lines = _numbered_rows(file, data, separator, HEAD_ROWS)
    return Grid(
        origin,
        head,
        head_lines,
        partial(_block_from, file, data, separator, head_lines, last_line),
        separator=separator,
        ends_mid_line=not data.endswith(b"\n"),
        encoding_guessed=encoding is None and used_encoding == GUESSED,
        facts=(f"text in {used_encoding}, separated by {_SEPARATORS[separator]}",),
    )


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="\n")


def _rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(data: bytes) -> str:
    """The one that leaves most dates standing alone, else that makes the most even rows."""
    if declared := _DECLARED_SEPARATOR.match(data):
        return declared[1].decode()
    lines = list(islice(_lines(data), HEAD_ROWS))
    sample = "".join(lines)
    present = [separator for separator in _SEPARATORS if separator in sample]
    if len(present) < 2:
        return present[0] if present else ","
    scores = {separator: _score(lines[-_SNIFFED_ROWS:], separator) for separator in present}
    # Spaces also part a date from its time, so they count only where nothing else finds dates.
    marked = max((separator for separator in present if separator != " "), key=scores.__getitem__)
    dated, even = scores[marked]
    spaced = scores.get(" ", (0, 0))[0]
    return " " if spaced > 2 * dated and (even < spaced or marked == ",") else marked


def _score(lines: list[str], separator: str) -> tuple[int, int]:
    rows = []
    with suppress(csv.Error):
        rows = [row for row in _rows(iter(lines), separator) if len(row) > 1]
    dated = sum(
        any(map(written_date, (*row[:8], row[-1]))) or any(map(numbered_date, row[:2]))
        for row in rows
    )
    return dated, max(Counter(map(len, rows)).values(), default=0)


def _numbered_rows(
    file: str, data: bytes, separator: str, most: int | None = None
) -> tuple[list[list[str]], list[int]]:
    """Rows with the line on which each starts, since a quoted cell may hold line ends."""
    reader = _rows(chain(_lines(data), [_END]), separator)
    rows, lines, line = [], [], 1
    try:
        for row in islice(reader, most):
            if row and row[-1].rstrip().endswith(_END):
                if row != [_END]:
                    raise csv.Error
                break
            next_line = reader.line_num + 1  # type: ignore[attr-defined]
            if next_line > line + 1 and _swallows_rows(row, separator):
                raise csv.Error
            rows.append(row)
            lines.append(line)
            line = next_line
    except csv.Error:
        raise DataError(
            f"{file}:{line}: a quote opens here and does not close, or a cell is far too long; "
            "the file is cut off or damaged"
        ) from None
    return rows, lines


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether two stray quotes have made one cell of the dated lines between them."""
    inner = (line for cell in row for line in cell.split("\n")[1:] if separator in line)
    return any(written_date(field) for line in inner for field in line.split(separator))


def _block_from(
    file: str, data: bytes, separator: str, head_lines: list[int], last_line: int, start: int
) -> Block:
    block, top = None, b""
    if start < len(head_lines):
        offset, lines = 0, range(head_lines[start], last_line + 1)
        for _ in range(lines.start - 1):
            offset = data.index(b"\n", offset) + 1
        top = data[offset : offset + _SEARCHED_FOR_POINTS]
        if len(data) >= LARGE_TEXT and separator != " ":
            from specrun.market.formats.large_text import regular_block

            block = regular_block(data, offset, separator, lines)
        elif b'"' not in data and separator != " ":
            block = _even_block(data[offset:].decode(), separator, lines)
    block = block or block_of(file, *_all_rows(file, data, separator), start)
    bare_points = separator == "," and _BARE_POINT.search(_QUOTED.sub(b'""', top)) is not None
    return replace(block, bare_points=bare_points)


def _even_block(text: str, separator: str, lines: range) -> Block | None:
    """Unquoted rows of one width, split at once: a list for each row costs several times more."""
    text = text.removesuffix("\n")
    count, width = len(lines), text.partition("\n")[0].count(separator) + 1
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    line_ends = cells[width :: width + 1]
    is_even = len(cells) == count * (width + 1) - 1 and line_ends.count("\n") == count - 1
    if not (is_even and 1 < width <= limits.MAX_COLUMNS):
        return None
    numbers = np.arange(lines.start, lines.stop, dtype=np.int32)
    columns = [ListedCells(cells[at :: width + 1]) for at in range(width)]
    return Block(columns, numbers, np.full(count, width, np.int32))


def _all_rows(file: str, data: bytes, separator: str) -> tuple[list[list[str]], NDArray[np.int32]]:
    if b'"' not in data:
        with suppress(csv.Error):
            rows = list(_rows(_lines(data), separator))
            return rows, np.arange(1, len(rows) + 1, dtype=np.int32)
    rows, lines = _numbered_rows(file, data, separator)
    return rows, np.array(lines, np.int32)
