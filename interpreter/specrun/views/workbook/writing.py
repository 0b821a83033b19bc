"""A run's chosen days as an xlsx file."""

from __future__ import annotations

import tempfile
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from specrun.record.folders import replacing_file
from specrun.views.workbook.days_sheet import DAYS, MONTHS, write_days
from specrun.views.workbook.introduction import INTRODUCTION, write_introduction
from specrun.views.workbook.layout import Layout
from specrun.views.workbook.method_sheet import METHOD, write_method
from specrun.views.workbook.side_sheets import (
    LEVELS,
    PARAMETERS,
    write_levels,
    write_months,
    write_parameters,
)
from specrun.views.workbook.styles import Styles


def write_workbook(layout: Layout, target: Path) -> None:
    with replacing_file(target) as staging, tempfile.TemporaryDirectory() as scratch:
        staging.touch()  # a folder that cannot be written to is found before the work is done
        book = xlsxwriter.Workbook(staging, {"constant_memory": True, "tmpdir": scratch})
        styles = Styles(book)
        write_introduction(book, book.add_worksheet(INTRODUCTION), layout, styles)
        write_parameters(book, book.add_worksheet(PARAMETERS), layout, styles)
        write_days(book.add_worksheet(DAYS), layout, styles)
        # The name by which the built-ins' spreadsheet forms know the date column.
        book.define_name("Index.Days", f"={DAYS}!$A$1:$A${layout.rows + 1}")
        if layout.months:
            write_months(book.add_worksheet(MONTHS), layout, styles)
        write_levels(book.add_worksheet(LEVELS), layout, styles)
        write_method(book.add_worksheet(METHOD), layout, styles)
        for sheet in book.worksheets():
            sheet.set_landscape()
            if sheet.name != DAYS:
                sheet.fit_to_pages(1, 0)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, which is reported as any other
