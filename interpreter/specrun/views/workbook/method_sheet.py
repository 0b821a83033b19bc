"""The sheet of the formulas as the spec writes them, with their sources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from specrun.spec import Entry
from specrun.views.workbook.days_sheet import DAYS
from specrun.views.workbook.givens import BY_DAY
from specrun.views.workbook.layout import Layout
from specrun.views.workbook.side_sheets import write_headings
from specrun.views.workbook.styles import Styles, fit_row, write_value

METHOD = "Formulas"

_COLUMNS = (
    *(("name", 38), ("what", 10), (f"columns in {DAYS}", 20), ("as written", 80)),
    *(("source", 28), ("about", 50), ("reading", 60)),
)
_RULES = (
    *("kind", "unit", "stand_in", "start", "end", "before", "every", "when", "first", "then"),
    *("formula", "cases", "round", "fallback", "require", "warn_if"),
)
_MOST_COLUMNS_NAMED = 12


def write_method(sheet: Any, layout: Layout, styles: Styles) -> None:
    write_headings(sheet, styles, _COLUMNS)
    places = _columns_by_entry(layout)
    looks = styles.label, styles.prose, styles.prose, styles.code, *[styles.prose] * 3
    for row, (what, entry) in enumerate(_entries(layout), 1):
        named = places[id(entry)]
        if len(named) > _MOST_COLUMNS_NAMED:
            named = [*named[:_MOST_COLUMNS_NAMED], "and more"]
        texts = [entry.key, what, ", ".join(named), "\n".join(_lines(entry))]
        texts += [entry.text(name).strip() for name in ("source", "about", "reading")]
        fit_row(sheet, row, zip(texts, (width for _, width in _COLUMNS), strict=True))
        for column, (text, style) in enumerate(zip(texts, looks, strict=True)):
            write_value(sheet, row, column, text, style)


def _entries(layout: Layout) -> Iterator[tuple[str, Entry]]:
    plan = layout.source.plan
    yield from (("input", input.entry) for input in plan.inputs.values())
    yield from (("function", entry) for entry in plan.spec.functions.values())
    yield from (("formula", entry) for entry in plan.spec.formulas)
    yield from (("check", entry) for entry in plan.spec.checks.values())


def _columns_by_entry(layout: Layout) -> dict[int, list[str]]:
    found = defaultdict(list)
    for key, series in layout.source.plan.series.items():
        if place := layout.places.get(key + BY_DAY * series.monthly):
            ends = place[0], place[0] + len(layout.source.elements(key)) - 1
            found[id(series.entry)].append(":".join(map(xl_col_to_name, dict.fromkeys(ends))))
    return found


def _lines(entry: Entry) -> Iterator[str]:
    for name in _RULES:
        if name == "cases" and name in entry:
            yield from (f"{_joined(c)}: {_joined(v)}" for c, v in entry[name].items())
        elif name in entry:
            yield f"{name}: " * (name != "formula") + _joined(entry[name])


def _joined(text: object) -> str:
    return " ".join(str(text).split())
