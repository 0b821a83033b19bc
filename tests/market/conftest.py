import openpyxl
import pytest

from specrun.errors import DataError
from specrun.market import ReadOptions, read_table
from tests.market.inputs import PRICE


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in an empty working folder, so that messages have short names."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def read(write):
    def read(content, request=PRICE, column="", **options):
        source = write("in.csv", content) + f":{column}" * bool(column)
        return read_table(source, request, ReadOptions(**options))

    return read


@pytest.fixture
def refusal(read):
    def refusal(*args, **options):
        with pytest.raises(DataError) as caught:
            read(*args, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def workbook(write):
    """Write sheets of rows. A cell given as (value, format) gets that number format."""

    def workbook(name="in.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for line, row in enumerate(rows, 1):
                for at, given in enumerate(row, 1):
                    cell = sheet.cell(line, at, given[0] if isinstance(given, tuple) else given)
                    if isinstance(given, tuple):
                        cell.number_format = given[1]
        book.save(name)
        return name

    return workbook
