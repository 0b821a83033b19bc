"""Large text split by pyarrow. The cells stay text, so the rules are those of any other file.

Arrays cross to and from numpy as buffers, because pyarrow's own conversions import pandas.
"""

from __future__ import annotations

import csv
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from specrun.market import limits
from specrun.market.formats.cells import Cell, Cells, Coded, Floats, Indices
from specrun.market.formats.grid import Block

_FOOTER_LINES = 50
_BLOCK_BYTES = 1 << 22


class ArrowCells(Cells):
    def __init__(self, texts: Any) -> None:
        self._texts = texts  # a ChunkedArray of strings, null where empty

    def __len__(self) -> int:
        return len(self._texts)

    def __getitem__(self, row: int) -> Cell:
        return self._texts[row].as_py() or ""

    def take(self, rows: Indices) -> Cells:
        buffer = pa.py_buffer(np.ascontiguousarray(rows, np.int64))
        indices = pa.Array.from_buffers(pa.int64(), len(rows), [None, buffer])
        return ArrowCells(self._texts.take(indices))

    def coded(self) -> Coded:
        chunks = self._texts.dictionary_encode(null_encoding="encode").chunks
        codes = _joined([chunk.indices for chunk in chunks], np.int32)
        distinct = chunks[-1].dictionary.to_pylist() if chunks else []
        return codes, [text or "" for text in distinct]

    def plain_floats(self) -> Floats | None:
        try:
            numbers = self._texts.cast(pa.float64())
        except pa.ArrowInvalid:
            return None
        values = _joined(numbers.chunks, np.float64)
        if numbers.null_count:
            empty = _joined(numbers.is_null().cast(pa.uint8()).chunks, np.bool_)
            values[empty] = np.nan
        finite = np.count_nonzero(np.isfinite(values))
        return values if finite + numbers.null_count == len(values) else None


def _joined(chunks: list[Any], dtype: type[np.generic]) -> NDArray[Any]:
    parts = [
        np.frombuffer(chunk.buffers()[1], dtype, chunk.offset + len(chunk))[chunk.offset :]
        for chunk in chunks
        if len(chunk)
    ]
    return np.concatenate([np.empty(0, dtype), *parts])


def regular_block(data: bytes, start: int, separator: str, first_line: int) -> Block | None:
    """The rows from an offset on, if each is one line and all but a footer are equally wide."""
    if b'"' in data and (data.count(b'"', start) % 2 or data.find(b' "', start) >= 0):
        return None
    end = len(data) - data.endswith(b"\n")
    first_end, tail_start = data.find(b"\n", start), end
    for _ in range(_FOOTER_LINES):
        tail_start = max(data.rfind(b"\n", start, tail_start), start)
    if tail_start <= start:
        return None
    tail = data[tail_start + 1 : end].split(b"\n")
    try:
        width, *tail_widths = (_width(line, separator) for line in (data[start:first_end], *tail))
        if not 1 < width <= limits.MAX_COLUMNS:
            return None
        padded = b"".join(
            line + separator.encode() * (width - max(cells, 1)) + b"\n"
            for line, cells in zip(tail, tail_widths, strict=True)
        )
        parts = (memoryview(data)[start : tail_start + 1], memoryview(padded))
        table = pa.concat_tables([_parsed(part, separator, width) for part in parts])
    except (pa.ArrowInvalid, csv.Error):
        return None
    if len(table) != data.count(b"\n", start, end) + 1:
        return None
    widths = np.full(len(table), width, np.int32)
    widths[-len(tail) :] = tail_widths
    lines = np.arange(first_line, first_line + len(table), dtype=np.int32)
    return Block([ArrowCells(column) for column in table.columns], lines, widths)


def _width(line: bytes, separator: str) -> int:
    return len(next(csv.reader([line.decode()], delimiter=separator)))


def _parsed(text: memoryview, separator: str, width: int) -> Any:
    names = [str(column) for column in range(width)]
    return pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(text)),
        pyarrow.csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
            check_utf8=False,
        ),
    )
