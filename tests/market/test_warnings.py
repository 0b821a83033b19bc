import numpy as np
import pandas as pd
import pytest

from specrun.market import off_calendar_warning, read_table
from tests.market.inputs import CPI, PRICE, PRICES, RATE, daily

WEEKDAYS = pd.bdate_range("2024-01-01", periods=60)


@pytest.mark.parametrize(
    ("cells", "request_", "warning"),
    [
        ((0.0533, 0.0531), RATE, "looks like a fraction"),
        ((0.2411, 0.2241, 0.2683), RATE, "looks like a fraction"),
        ((533, 531), RATE, "--unit RATE=basis_points"),
        ((5.33, 0.0533), RATE, "in.csv:3: the rate goes from 5.33 to 0.0533"),
        ((100, 101, 1010, 102), PRICE, "in.csv:4: on 2024-01-15 the price, 1010.0, jumps"),
        ((100, 101, 10), PRICE, "in.csv:4: on 2024-01-15 the price, 10.0, is far from"),
        ((99, *[100] * 10), PRICE, "in.csv:3: on 2024-01-14 the price, 100.0, starts a run of 10"),
        ((99, *[100] * 9), PRICE, None),
        ((100, 80, 81), PRICE, None),
        ((5.33,) * 15, RATE, None),
        ((0.23344, 0.23219), RATE, None),
        ((0, 0), RATE, None),
    ],
)
def test_what_an_analyst_would_catch(read, cells, request_, warning):
    found = read(daily(*cells), request_).warnings
    assert [warning in text for text in found] == ([True] if warning else [])


def test_a_stated_unit_ends_the_doubt(read):
    assert not read(daily(0.05, 0.06), RATE, unit="percent").warnings


def test_a_panel_names_the_security():
    wide = pd.DataFrame({"A": np.arange(100.0, 160), "B": np.arange(200.0, 260)}, WEEKDAYS)
    wide.iloc[30, 1] = 23.0
    (warning,) = read_table(wide, PRICES).warnings
    assert "row 31: on 2024-02-12 the price of B, 23.0, jumps" in warning


@pytest.mark.parametrize(("shift", "hint"), [(-1, "one day early"), (1, "one day late"), (0, None)])
def test_dates_shifted_by_a_time_zone(shift, hint):
    table = read_table(pd.Series(np.arange(100, 160), WEEKDAYS + pd.Timedelta(days=shift)), PRICE)
    index_days = WEEKDAYS.delete([10, 35]).to_numpy("datetime64[D]")
    warning = off_calendar_warning(table, index_days)
    assert hint in warning if hint else warning is None


def test_months_are_not_held_against_the_calendar():
    months = pd.Series(np.arange(100, 160), pd.period_range("2020-01", periods=60, freq="M"))
    index_days = pd.bdate_range("2020", "2025").to_numpy("datetime64[D]")
    assert off_calendar_warning(read_table(months, CPI), index_days) is None
