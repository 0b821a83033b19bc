"""The first sheet: what the workbook is, what is live in it, and whether it is still sound."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from xlsxwriter.utility import xl_range_abs

from specrun.formula.types import Type
from specrun.version import __version__
from specrun.views.summary import SYNTHETIC, stand_in_note
from specrun.views.workbook.blocks import Role
from specrun.views.workbook.days_sheet import DAYS, MONTHS
from specrun.views.workbook.formulas import ALL_FILLED
from specrun.views.workbook.layout import Layout
from specrun.views.workbook.method_sheet import METHOD
from specrun.views.workbook.side_sheets import LEVELS, PARAMETERS, level_days
from specrun.views.workbook.styles import Styles, fit_row, write_value

INTRODUCTION = "Introduction"

_WIDTHS = 52, 110
_MOST_WARNINGS = 100
_SHEETS = {
    PARAMETERS: "Each has a cell with its name. Change a live one, and the formulas follow.",
    DAYS: "A row for each Index Day and a column for each input and formula, as in the run's audit. The checks that stop a run and any workings come last. Checks that only warn are left out.",
    MONTHS: "The monthly inputs, by the month that they are for.",
    LEVELS: "The levels that this workbook calculates, beside those that the run recorded.",
    METHOD: "The formulas as the spec writes them, with their sources in the rulebook.",
}
_ADVICE = {
    "Absent values": "#N/A stands for no value, so that it cannot count as zero. To take an input away, type #N/A. While any input or parameter is blank, every level is #N/A.",
    "What stays fixed": "The Index Days, and which inputs are carried on which days. Do not insert, delete or sort rows.",
    "Brackets": "Every hundredth row has brackets round its formulas. They change no value, and keep LibreOffice from reporting circular references that are not there.",
    "Last digits": "A spreadsheet takes numbers that agree to about 15 digits as equal, and rounds in its own way. On a knife edge it can take another branch than the run did, which would show in the largest difference above.",
}


def write_introduction(book: Any, sheet: Any, layout: Layout, styles: Styles) -> None:
    spec = layout.source.plan.spec
    sheet.hide_gridlines(2)
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    title = spec.symbol if spec.name == spec.symbol else f"{spec.symbol}: {spec.name}"
    write_value(sheet, 0, 0, title, styles.title)
    page = _Page(sheet, styles)
    for label, text in cautions(layout):
        page.line(label, _sentence(text), styles.alarm)
    for label, text in _facts(layout):
        page.line(label, text)

    page.section("Is it sound?")
    for place, (label, formula, value) in enumerate(_tests(layout)):
        page.line(label, "")
        type = Type.CONDITION if isinstance(value, bool) else Type.NUMBER
        sheet.write_formula(
            page.row, 1, formula, styles.cell(Role.FORMULA, type, align="left", valign="top"), value
        )
        if not place:
            book.define_name(ALL_FILLED, f"={INTRODUCTION}!$B${page.row + 1}")

    page.section("Values in place of formulas")
    for name, text in list(listed_values(layout)) or [("None", "Every formula of the spec is a formula here.")]:  # fmt: skip
        page.line(name, _sentence(text))

    page.section("Sheets")
    for name, text in _SHEETS.items():
        if name != MONTHS or layout.months:
            page.line(name, text)
    page.section("Cells")
    for role in Role:
        page.line(role.name.capitalize(), role.value, styles.cell(role, Type.TEXT, valign="top"))
    page.section("Before you change anything")
    for label, text in _ADVICE.items():
        page.line(label, text)
    result = layout.source.result
    if result.notes or result.warnings:
        page.section("From the run")
    for label, texts in (("Note", result.notes), ("Warning", result.warnings)):
        for text in texts[:_MOST_WARNINGS]:
            page.line(label, text)
        if len(texts) > _MOST_WARNINGS:
            page.line(label, f"{len(texts) - _MOST_WARNINGS:,} more are in run.json.")


def cautions(layout: Layout) -> Iterator[tuple[str, str]]:
    result = layout.source.result
    if result.bound.market.synthetic:
        yield "SYNTHETIC DATA", SYNTHETIC
    if note := stand_in_note(result):
        yield "STAND-INS", note


def listed_values(layout: Layout) -> Iterator[tuple[str, str]]:
    """Each formula that has values in place of formulas, with how many and why."""
    for key, reasons in layout.formulas.values.items():
        for reason, count in reasons.items():
            cells = "1 cell is a value" if count == 1 else f"{count:,} cells are values"
            yield key, f"{cells}, because {reason}"


def _facts(layout: Layout) -> Iterator[tuple[str, str]]:
    source, show = layout.source, layout.source.bound.timeline.show
    if about := source.plan.spec.description.strip():
        yield "The index", about
    yield "Days with formulas", f"{show(source.start)} to {show(source.last)}"
    if source.start > source.bound.first:
        advice = "`specrun workbook` gives formulas for earlier days with --from DATE or --all."
        yield "Earlier days", f"The run starts on {show(source.bound.first)}. {advice}"
    if layout.top < source.start:
        seeded = f"{show(layout.top)} to {show(source.start - 1)}"
        yield "Days seeded with recorded values", f"{seeded}. A change acts only on later days."
    for name in source.result.underlying:
        where = f"The workbook of the run's folder underlying/{name} has its formulas."
        yield name, f"An index that another spec calculates, and an input here. {where}"
    yield "Written by", f"specrun {__version__}"


def _tests(layout: Layout) -> Iterator[tuple[str, str, Any]]:
    """Live tests of the workbook, with what they give as it is written."""
    rows, checks = layout.rows, layout.check_columns
    filled = [
        (DAYS, 0, rows, layout.given_columns),
        (PARAMETERS, 1, len(layout.source.plan.parameters), 1),
        (MONTHS, 1, len(layout.months), len(layout.monthly)),
    ]
    counts = [
        f"COUNTA({sheet}!{xl_range_abs(1, first, height, last)})={height * (last + 1 - first)}"
        for sheet, first, height, last in filled
        if height
    ]
    yield "No input or parameter is blank", f"AND({','.join(counts)})", True
    audit = xl_range_abs(1, 0, rows, layout.audit_columns - 1)
    yield "Cells whose arithmetic fails", f"SUMPRODUCT(--ISERR({DAYS}!{audit}))", 0
    if checks:
        tested = f"{DAYS}!{xl_range_abs(1, checks.start, rows, checks.stop - 1)}"
        yield "Checks that would stop the run", f"COUNTA({tested})-COUNTIF({tested},TRUE)", 0
    differences = f"{LEVELS}!{xl_range_abs(1, 3, len(level_days(layout)), 3)}"
    largest = f"MAX(MAX({differences}),-MIN({differences}))"
    yield "Largest difference from the recorded levels", largest, 0


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:].removesuffix('.')}."


class _Page:
    def __init__(self, sheet: Any, styles: Styles) -> None:
        self.sheet, self.styles, self.row = sheet, styles, 1

    def section(self, title: str) -> None:
        self.row += 2
        for column, text in enumerate((title, "")):
            write_value(self.sheet, self.row, column, text, self.styles.heading())

    def line(self, label: str, text: str, label_style: Any = None) -> None:
        self.row += 1
        fit_row(self.sheet, self.row, zip((label, text), _WIDTHS, strict=True))
        write_value(self.sheet, self.row, 0, label, label_style or self.styles.label)
        write_value(self.sheet, self.row, 1, text, self.styles.prose)
