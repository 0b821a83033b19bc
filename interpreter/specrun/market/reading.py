"""One source as one table."""

from __future__ import annotations

import csv
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from specrun.market.model import Column, ColumnType, Labels, Origin, ReadOptions, Request, Table

_GUESS = ReadOptions()


def read_table(source: object, request: Request, options: ReadOptions = _GUESS) -> Table:
    if isinstance(source, Table):
        return source
    data = Path(str(source)).read_bytes()
    header, *rows = csv.reader(data.decode().splitlines())
    columns: dict[str, Any] = {}
    for at, column in enumerate(request.columns):
        cells = [row[at] if at < len(header) else "" for row in rows]
        if column.type == "date":
            columns[column.name] = np.array(cells, "datetime64[D]")
        elif column.type == "text":
            names, codes = np.unique(np.array(cells, str), return_inverse=True)
            columns[column.name] = Labels(codes.astype(np.int32), tuple(names.tolist()))
        else:
            columns[column.name] = np.array([float(cell or "nan") for cell in cells])
    origin = Origin(str(source), hashlib.sha256(data).hexdigest())
    return Table(request.name, columns, (origin,), np.arange(2, len(rows) + 2, dtype=np.int32))


def read_series(
    source: object, kind: ColumnType | None = None, options: ReadOptions = _GUESS, name: str = ""
) -> Table:
    columns = (Column("date", "date"), Column("value", kind or "number"))
    return read_table(source, Request(name, "series", columns), options)
