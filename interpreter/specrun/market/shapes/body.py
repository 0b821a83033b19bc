"""Which rows below the headings are data. No row with a value is passed over in silence."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from specrun.errors import DataError
from specrun.market.formats.cells import Cell, Mask, text_of
from specrun.market.formats.layout import Layout
from specrun.market.task import Task, and_more
from specrun.market.values.date_forms import is_broken_date, plain
from specrun.market.values.number_forms import is_missing, written_number

_SUMMARY = re.compile(
    r"(?:grand )?(?:totals?|sum|summe|gesamt|average|avg|mean|mittelwert|median|min|minimum|max"
    r"|maximum|high|highest|low|lowest|count)\b"
)
_COMMENT = ("#", "//", "```", "*", "©")


def data_rows(
    layout: Layout, is_data: Mask, anchor: int, used: Sequence[int], task: Task, keyed: bool = False
) -> Layout:
    """Keep the rows that have a date in the `anchor` column, and account for all the others.

    `used` are the other columns that are read; `keyed` says that they include names.
    """
    if not is_data.all():
        rows = np.flatnonzero(is_data)
        last = int(rows[-1]) if len(rows) else -1
        header = {
            tuple(plain(text_of(cell)) for cell in row if cell != "") for row in layout.header
        }
        footer = 0
        for row in np.flatnonzero(~is_data).tolist():
            cells = [layout.cell(row, at) for at in used]
            own = layout.cell(row, anchor)
            if is_missing(own) and not any(
                text_of(c) if keyed else not is_missing(c) for c in cells
            ):
                continue
            whole = [text_of(layout.cell(row, at)) for at in range(len(layout.columns))]
            texts = tuple(plain(text) for text in whole if text)
            if texts in header or (texts[0].startswith(_COMMENT) and not is_missing(texts[0])):
                continue
            apart = row > last + 1 or last < 0 or layout.lines[row] > layout.lines[last] + 1
            if row < last or not _is_footer(own, cells, texts, bool(apart), keyed):
                raise _not_a_date(layout, row, anchor)
            footer = footer or int(layout.lines[row])
        if footer:
            task.understood.append(
                f"the footer from {layout.grid.origin.counts} {footer} is left out"
            )
        ends_with_data = last == len(layout) - 1
        layout = layout.take(rows)
    else:
        ends_with_data = True
    if layout.grid.separator and len(layout):
        _check_widths(layout, ends_with_data, task)
    return layout


def _is_footer(
    own: Cell, cells: list[Cell], texts: tuple[str, ...], apart: bool, keyed: bool
) -> bool:
    if is_broken_date(own):
        return False
    is_prose = len(texts[0].split()) > 3 or ":" in texts[0] or texts[0].endswith(".")
    has_number = any(map(written_number, cells))
    if _SUMMARY.match(texts[0]) and (
        not keyed or not is_missing(own) or texts[0].startswith("tot")
    ):
        return True
    if has_number:
        return apart and not is_missing(own) and not any(map(str.isdigit, text_of(own)[:1]))
    return not keyed or is_prose or (apart and len(texts) == 1)


def _not_a_date(layout: Layout, row: int, anchor: int) -> DataError:
    if (
        row == len(layout) - 1
        and layout.grid.separator
        and layout.widths[row] < layout.header_width
    ):
        return _cut_off(layout)
    if not text_of(layout.cell(row, anchor)):
        return DataError(f"{layout.place(row, anchor)}: {layout.headings[anchor]} is empty")
    return DataError(
        f"{layout.describe(row, anchor)} in column {layout.headings[anchor]} is not a date; "
        "correct it, or remove the row"
    )


def _cut_off(layout: Layout) -> DataError:
    return DataError(
        f"{layout.place(len(layout) - 1)}: the last line has fewer fields than the others, so the "
        "file seems to be cut off; download it again, or complete the line"
    )


def _check_widths(layout: Layout, ends_with_data: bool, task: Task) -> None:
    widths, named = layout.widths, layout.header_width
    narrowest, widest = int(widths.min()), int(widths.max())
    usual = widest if narrowest == widest else int(np.bincount(widths).argmax())
    last_named = max((at for at, h in enumerate(layout.headings) if h.named), default=widest)
    if layout.value_cells is None and layout.grid.separator in ", ":
        _refuse_split_numbers(layout, range(last_named + 1, widest))
    if named and widest > max(named, usual) > 2 and layout.grid.separator in ", ":
        raise _too_many_fields(layout, int(widths.argmax()))
    if layout.grid.separator == " " and (narrowest < widest or named > widest):
        raise DataError(
            f"{layout.place(int(widths.argmin()))}: has fewer fields than other lines, and spaces "
            "cannot show which is absent; separate the fields with commas or tabs"
        )
    others = int(widths[:-1].min()) if len(widths) > 1 else named
    if ends_with_data and widths[-1] < min(others, named or others):
        raise _cut_off(layout)
    short = np.flatnonzero(widths < min(usual, named or usual))
    if 0 < len(short) < len(widths) / 10:
        task.warnings.append(
            f"{layout.place(int(short[0]))}: has fewer fields than other lines, and the last ones "
            f"were taken as empty{and_more(len(short))}"
        )


def _refuse_split_numbers(layout: Layout, unnamed: range) -> None:
    """An unquoted 1,234.5 or 5,33 spills into a column that has no heading."""
    for at in unnamed:
        codes, distinct = layout.cells(at).coded()
        for code, cell in enumerate(distinct):
            if text_of(cell)[:1].isdigit():
                raise _too_many_fields(layout, int(np.argmax(codes == code)))


def _too_many_fields(layout: Layout, row: int) -> DataError:
    return DataError(
        f"{layout.place(row)}: has more fields than there are headings; a number or name that "
        "holds the separator needs quotes around it"
    )
