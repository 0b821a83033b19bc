"""Finding each input among the user's folders, files and objects."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from specrun.errors import DataError
from specrun.market import ReadOptions, load_market
from tests.market.inputs import DISRUPTIONS, NUMBER, PRICE, RATE, daily, series, values


def loaded(*args, **more):
    return {name: values(table) for name, table in load_market(*args, **more).tables.items()}


def test_a_later_folder_wins_and_an_input_wins_over_all(write):
    write("a/idx.CSV", daily(1))
    write("a/Rate.txt", daily(2))
    write("b/IDX.csv", daily(3))
    write("c.csv", daily("4,5", header="date,x,y"))
    both = [PRICE, RATE]
    assert loaded(both, ["a", Path("b")]) == {"IDX": [3], "RATE": [2]}
    assert loaded(both, ["b", "a"]) == {"IDX": [1], "RATE": [2]}
    assert loaded(both, ["a"], {"IDX": "c.csv:y"}) == {"IDX": [5], "RATE": [2]}
    ready = load_market([RATE], ["a"]).tables["RATE"]
    given = {"IDX": pd.Series({"2024-01-15": 6}), "RATE": ready}
    assert loaded(both, [], given) == {"IDX": [6], "RATE": [2]}


def test_an_alias_finds_a_file_only_if_the_name_does_not(write):
    request = replace(PRICE, aliases=("other",))
    write("a/other.csv", daily(1))
    assert loaded([request], ["a"]) == {"IDX": [1]}
    write("a/IDX.csv", daily(2))
    assert loaded([request], ["a"]) == {"IDX": [2]}


def test_one_file_or_frame_with_a_column_for_each_input(write):
    file = write("all.csv", daily("1,2", "1.1,", header="date,idx,rate"))
    for item in (file, pd.read_csv(file)):
        assert loaded([PRICE, RATE, DISRUPTIONS], [item]) == {"IDX": [1, 1.1], "RATE": [2]}


def test_a_shared_file_supplies_only_what_it_names(write):
    write("IDX.csv", daily(1, header="date,Close"))
    assert loaded([PRICE, replace(RATE, optional=True)], ["IDX.csv"]) == {"IDX": [1]}
    assert loaded([replace(NUMBER, optional=True)], ["IDX.csv"]) == {}


def test_a_file_with_the_name_of_one_input_and_the_heading_of_another(write):
    write("a/IDX.csv", daily(1, header="date,RATE"))
    write("a/RATE.csv", daily(1, header="date,RATE"))
    (warning,) = load_market([PRICE, RATE], ["a"]).warnings
    assert "a/IDX.csv: its column 'RATE' is read as IDX" in warning


def test_a_data_file_that_supplies_nothing_is_warned_of(write):
    write("a/IDX.csv", daily(1))
    write("corrections/new.csv", daily(2, header="date,Close"))
    (warning,) = load_market([PRICE], ["a", "corrections", "corrections/new.csv"]).warnings
    assert warning.startswith("corrections/new.csv holds none of the inputs")


def test_options_are_for_one_input_or_for_all(write):
    for name in ("IDX", "RATE", "scalar"):
        write(f"a/{name}.csv", "date,x\n03/04/2020,0.05\n")
    options = {
        "": ReadOptions(date_order="dmy", unit="fraction"),
        "RATE": ReadOptions(date_order="mdy"),
    }
    tables = load_market([PRICE, RATE, NUMBER], ["a"], {}, options).tables.values()
    assert [(str(table.array("date")[0]), *values(table)) for table in tables] == [
        ("2020-04-03", 0.05),
        ("2020-03-04", 5),
        ("2020-04-03", 0.05),
    ]


def test_all_missing_inputs_are_reported_together(write):
    write("a/rates.csv", daily(1))
    with pytest.raises(DataError) as caught:
        load_market([PRICE, RATE, DISRUPTIONS], ["a"])
    assert str(caught.value).splitlines() == [
        "no data for these inputs:",
        "  IDX: an index (columns date,IDX)",
        "  RATE: an overnight rate (columns date,RATE); is it a/rates.csv?",
        "Looked in a.",
        "Put a file such as IDX.csv in a --data folder, or a sheet or column called IDX in a "
        "--data file, or use --input IDX=FILE[:COLUMN].",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": ["a"]}, "'IDX.csv', 'idx.xlsx' all match the input IDX"),
        ({"data": ["nowhere"]}, "nowhere: no such file or folder"),
        ({"inputs": {"IXD": "a/IDX.csv"}}, "did you mean 'IDX'"),
        ({"inputs": {"IDX": "a"}}, "a: is a folder"),
        ({"options": {"idx": ReadOptions()}}, "did you mean 'IDX'"),
        ({"options": {"": ReadOptions(unit="bp")}}, "--unit cannot be 'bp'"),
        ({"options": {"": ReadOptions(encoding="hex")}}, "'hex' is unknown"),
    ],
)
def test_a_bad_call_is_refused(write, arguments, message):
    write("a/IDX.csv", daily(1))
    write("a/idx.xlsx", daily(1))
    with pytest.raises(DataError, match=message):
        load_market([PRICE], **arguments)


@pytest.mark.parametrize(
    ("file", "heading", "is_near"),
    [
        ("model_varaince.csv", "model_varaince", True),
        ("Model Variance.csv", "x", True),
        ("model_variance (1).csv", "model_variance", True),
        ("model_variance_93.csv", "model_variance", True),
        ("model_variance_93.csv", "model_variance_93", False),
        ("model_risk_ratio.csv", "model_risk_ratio", False),
    ],
)
def test_a_near_miss_of_an_optional_input(write, file, heading, is_near):
    write("a/IDX.csv", daily(1))
    write(f"a/{file}", daily(1, header=f"date,{heading}"))
    market = load_market([PRICE, series("model_variance", "number", optional=True)], ["a"])
    assert list(market.tables) == ["IDX"]
    assert [file in warning for warning in market.warnings] == [True] * is_near
