"""Real downloads, and the files that the indices are calculated from."""

import csv
from datetime import date

import numpy as np
import pytest

from specrun.market import load_market, off_calendar_warning, read_series, read_table
from tests.market import inputs
from tests.market.inputs import rows, series

MANY_MATURITIES = ("fed_h15.csv", "treasury_par_yield.csv")
NDXPRIVB = [
    *(series(name, "price") for name in ("XNDX", "NGXT", "NDX30T", "NDXNQER")),
    *(series(name, "rate", "percent") for name in ("EFFR", "DGS10")),
    inputs.CPI,
    *(series(name, "number", optional=True) for name in ("truvol_variance", "risk_scalar")),
    inputs.DISRUPTIONS,
]
OTHERS = [
    *(series(name, "price") for name in ("IFEDLVT", "MLTAU10E")),
    *(series(name, "rate", "percent") for name in ("SOFR", "LIBOR1M", "implied_vol")),
]


def records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_vendors_files_read_as_expected(shared):
    folder = shared / "data/vendor"
    for file, column, count, first, low, last, high in records(folder / "expected.csv")[1:]:
        found = rows(read_series(f"{folder / file}:{column}"))
        assert (len(found), found[0], found[-1]) == (
            int(count),
            (first, float(low)),
            (last, float(high)),
        )
        if file not in MANY_MATURITIES:
            assert rows(read_series(folder / file)) == found, file


def test_published_files(shared):
    folder = shared / "data/published"
    assert rows(read_series(f"{folder}/sofr/index.csv:SOFR Index"))[0] == ("2020-03-02", 1.04085026)
    assert rows(read_series(folder / "sonia/rate.csv", "rate"))[0] == ("1997-01-02", 5.94)
    assert rows(read_series(folder / "top3/index.csv"))[1] == ("2020-01-02", 100.81)
    panel = rows(read_table(folder / "top3/stock_prices.csv", inputs.PRICES))
    assert (len(panel), panel[-1]) == (2640, ("2020-12-31", "Stock_J", 86.14, None))


@pytest.mark.parametrize("folders", [("market", "stand-ins"), ("stress",)])
def test_clean_series_are_exact_and_raise_no_false_alarm(shared, folders):
    market = load_market(NDXPRIVB + OTHERS, [shared / "data" / folder for folder in folders])
    assert not market.warnings
    index_days = market.tables["XNDX"].array("date")
    for name, table in market.tables.items():
        assert not table.warnings
        assert off_calendar_warning(table, index_days) is None
        if name != "disruptions":
            lines = records(shared / table.origins[0].file)[1:]
            assert rows(table) == sorted((day, float(value)) for day, value in lines if value)


@pytest.mark.parametrize("folder", ["equities", "stress-equities"])
def test_clean_tables_are_exact_and_raise_no_false_alarm(shared, folder):
    requests = [inputs.PRICES, inputs.MEMBERS, inputs.SECURITIES, inputs.ACTIONS]
    market = load_market(requests, [shared / "data" / folder])
    for name, table in market.tables.items():
        assert not table.warnings
        assert len(table) == len(records(shared / "data" / folder / f"{name}.csv")) - 1
    lines = records(shared / "data" / folder / "prices.csv")
    prices = market.tables["prices"]
    closes = [float(lines[line - 1][2] or "nan") for line in prices.lines]
    np.testing.assert_array_equal(prices.array("close"), closes)


def test_one_workbook_with_a_sheet_for_each_input(shared, workbook):
    folders = [shared / "data/market", shared / "data/stand-ins"]
    clean = {name: rows(t)[-300:] for name, t in load_market(NDXPRIVB, folders).tables.items()}
    sheets = {
        name.lower(): [["Datum", "Wert"]]
        + [
            [date.fromisoformat(day), (value / 100, "0.00%") if name == "EFFR" else value]
            for day, value in found
        ]
        for name, found in clean.items()
    }
    market = load_market(NDXPRIVB, [workbook(Notes=[["Sent by a colleague"]], **sheets)])
    assert {name: rows(table) for name, table in market.tables.items()} == clean
