"""A table of variants from a text file, a workbook or Parquet."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from pathlib import Path

from specrun.errors import SpecrunError
from specrun.market.formats.cells import text_of
from specrun.market.formats.files import open_file
from specrun.market.formats.grid import Grid

_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}([.,][0-9]{3})+")


def read_variants(
    path: str | os.PathLike[str], parameters: Collection[str]
) -> dict[str, list[str]]:
    """Each column's texts under its heading. Titles may stand above the row that names parameters."""
    if not os.path.isfile(path):
        raise SpecrunError(f"{path}: no such file")
    book = open_file(Path(path), None)
    grid = book.sheets[book.visible[0]]()
    head = {
        at: names for at, row in enumerate(grid.head) if any(names := [text_of(c) for c in row])
    }
    if len(head) < 2:
        raise SpecrunError(f"{grid.name}: there are no variants under the parameters' names")
    top = next((at for at, names in head.items() if set(names) & set(parameters)), min(head))
    block = grid.block_from(top + 1)
    names = head[top] + [""] * (len(block.columns) - len(head[top]))
    table: dict[str, list[str]] = {name: [] for name in names if name}
    if len(table) < sum(map(bool, names)):
        raise SpecrunError(f"{grid.place(grid.head_lines[top])}: a parameter is there twice")
    for row, line in enumerate(block.lines.tolist()):
        texts = [text_of(cells[row]) for cells in block.columns]
        texts += [""] * (len(names) - len(texts))
        for at, (name, text) in enumerate(zip(names, texts, strict=True)) if any(texts) else ():
            if bool(name) != bool(text):
                fault = (
                    f"{name} has no value"
                    if name
                    else f"'{text}' has no parameter over it; write decimals with a point"
                )
                raise SpecrunError(f"{grid.place(line, at)}: {fault}")
            if name:
                table[name].append(_with_a_point(text, grid, line))
    return table


def _with_a_point(text: str, grid: Grid, line: int) -> str:
    """Where semicolons part the cells, a comma is a decimal mark, and either may part thousands."""
    if grid.separator != ";":
        return text
    if _THOUSANDS.fullmatch(text):
        advice = "write it without a thousands separator, or with one more decimal"
        raise SpecrunError(f"{grid.place(line)}: '{text}' can be read two ways; {advice}")
    return text.replace(",", ".")
