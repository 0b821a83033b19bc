import argparse

import pytest

from specrun.cli import read
from specrun.cli.reading_options import add_reading_options, reading_options
from specrun.errors import DataError
from specrun.market import ReadOptions
from tests.market.inputs import daily


def run(*arguments):
    parser = argparse.ArgumentParser()
    read.configure(parser)
    return read.execute(parser.parse_args(arguments))


def options(*arguments):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    return reading_options(parser.parse_args(arguments))


def test_the_series_goes_to_standard_output_and_the_rest_to_standard_error(write, capsys):
    write("in.csv", "Datum;Zins;Tief\n04.03.2020;5,33%;1\n03.03.2020;2%;1\n")
    assert run("in.csv:Zins", "--date-order", "dmy") == 0
    out, err = capsys.readouterr()
    assert out == "date,value\n2020-03-03,2\n2020-03-04,5.33\n"
    for fact in ("2 values", "semicolons", "day first", "decimal comma", "marked as percent"):
        assert fact in err


def test_strict_turns_a_warning_into_an_error(write, capsys):
    write("in.csv", daily(100, 0))
    assert run("in.csv", "--kind", "price") == 0
    assert "warning: in.csv:3: a price of zero" in capsys.readouterr().err
    with pytest.raises(DataError, match="a price of zero"):
        run("in.csv", "--kind", "price", "--strict")
    assert not capsys.readouterr().out


def test_options_by_input():
    given = options("--unit", "EFFR=fraction", "--decimal", "comma", "--sheet", "EFFR=a=b")
    assert given == {
        "": ReadOptions(decimal="comma"),
        "EFFR": ReadOptions(sheet="a=b", unit="fraction"),
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--date-order", "X=dym"), "choose from dmy, mdy, ymd"),
        (("--sheet", "X="), "the value is missing"),
        (("--decimal", "point", "--decimal", "comma"), "given twice"),
    ],
)
def test_a_bad_option_is_refused(arguments, message):
    with pytest.raises(DataError, match=message):
        options(*arguments)
