"""Find and read every input of a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from specrun.errors import DataError
from specrun.market.model import Market, ReadOptions, Request
from specrun.market.reading import read_table


def load_market(
    requests: Sequence[Request],
    data: Sequence[str | Path] = (),
    inputs: Mapping[str, object] = {},
    options: Mapping[str, ReadOptions] = {},
) -> Market:
    tables = {}
    for request in requests:
        paths = [Path(folder, f"{request.name}.csv") for folder in data]
        sources = [path for path in paths if path.exists()]
        if request.name in inputs or sources:
            source = inputs[request.name] if request.name in inputs else sources[-1]
            tables[request.name] = read_table(source, request)
        elif not request.optional:
            raise DataError(f"no data for {request.name}")
    return Market(tables)
