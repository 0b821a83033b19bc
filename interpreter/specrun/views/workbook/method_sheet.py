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
from specrun.views.workbook.styles import Styles

METHOD = "Formulas"

_RULES = (
    *("kind", "unit", "stand_in", "start", "end", "before", "every", "when", "first", "then"),
    *("formula", "cases", "round", "fallback", "require", "warn_if"),
)
_MOST_COLUMNS_NAMED = 12


def write_method(sheet: Any, layout: Layout, styles: Styles) -> None:
    columns = [("name", 34), ("what", 10), (f"columns in {DAYS}", 16), ("as written", 80)]
    write_headings(sheet, styles, [*columns, ("source", 28), ("about", 50), ("reading", 50)])
    places = _columns_by_entry(layout)
    for row, (what, entry) in enumerate(_entries(layout), 1):
        sheet.write_string(row, 0, entry.key, styles.label)
        sheet.write_string(row, 1, what, styles.prose)
        named = places[id(entry)]
        if len(named) > _MOST_COLUMNS_NAMED:
            named = [*named[:_MOST_COLUMNS_NAMED], "and more"]
        sheet.write_string(row, 2, ", ".join(named), styles.prose)
        sheet.write_string(row, 3, "\n".join(_lines(entry)), styles.code)
        for column, name in enumerate(("source", "about", "reading"), 4):
            sheet.write_string(row, column, entry.text(name).strip(), styles.prose)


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
