"""The short cuts for clean and for large files change no result and no error."""

import subprocess
import sys
from datetime import date, timedelta

import pytest

from specrun.errors import DataError
from specrun.market.formats import cells, delimited, large_text
from tests.market.inputs import PRICES, rows

LINES = [
    f"{date(2024, 1, 1) + timedelta(day)},{security},{100 + day / 7!r},{day}"
    for day in range(60)
    for security in ("0700", "NA")
]
ODD_LINES = [
    *("", " ", ",,,", "# remark", "date,security,close,volume", "Source: a vendor", LINES[0]),
    *(f"2024-06-03,NA,{close},1" for close in ("", "n/a", "nan", "inf", "1e999", "x", "0", "-1")),
    *(f"2024-06-03,NA,{close},1" for close in ("+1.", ".5e1", " 1", "1_0", "1e", "0x1", "1,000.5")),
    *(f"2024-06-03,NA,{close},1" for close in ('"1,000.5"', ' "1.5"', '"1"5', '"1', '""', '1"')),
    *(f"{day},NA,1,1" for day in ("2024-02-30", "2024-06", "0024-06-03", "", "2024-01-01")),
    *('2024-06-03,"A\nB",1,1', "2024-06-03,,1,1", "2024-06-03,NA,1", "2024-06-03,NA,1,1,"),
]


def outcome(read, text):
    try:
        table = read(text, PRICES)
    except DataError as error:
        return str(error)
    return rows(table), table.lines.tolist(), table.understood, table.warnings


@pytest.mark.parametrize("position", [0, 30, len(LINES)])
@pytest.mark.parametrize("odd", ODD_LINES)
def test_every_path_agrees(read, monkeypatch, odd, position):
    text = "\n".join(["date,security,close,volume", *LINES[:position], odd, *LINES[position:]])
    small = outcome(read, text)
    with monkeypatch.context() as patch:
        patch.setattr(delimited, "LARGE_TEXT", 0)
        assert outcome(read, text) == small
    monkeypatch.setattr(delimited, "_even_block", lambda *_: None)
    for short_cut in ("plain_floats", "plain_days"):
        monkeypatch.setattr(cells.ListedCells, short_cut, lambda _: None)
    assert outcome(read, text) == small


def test_large_text_is_exact_across_blocks_and_keeps_its_path_with_a_footer(read, monkeypatch):
    monkeypatch.setattr(delimited, "LARGE_TEXT", 0)
    monkeypatch.setattr(large_text, "_BLOCK_BYTES", 256)
    monkeypatch.setattr(delimited, "block_of", None)
    table = read("\n".join(["date,security,close,volume", *LINES, "", "Source: us"]), PRICES)
    fields = (line.split(",") for line in LINES)
    assert rows(table) == [(day, key, float(close), int(size)) for day, key, close, size in fields]


def test_clean_files_import_no_heavy_library(write):
    write("small.csv", "date,x\n2024-01-15,1\n")
    write("large.csv", "date,x\n" + "2024-01-15,1\n2024-01-16,\n" * 50_000 + "\nThe end\n")
    script = (
        "import sys; from specrun.market import read_series\n"
        "for file in ('small.csv', 'large.csv'):\n"
        "    read_series(file); print(*{'pandas', 'openpyxl', 'pyarrow'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["", "pyarrow"]
