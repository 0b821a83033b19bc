from pathlib import Path

import exchange_calendars
import numpy as np
import pandas as pd
import pytest

import specrun
from specrun.calendars import is_calendar, open_days


def days(index):
    return index.strftime("%m-%d").tolist()


def test_the_quick_nasdaq_calendar_is_that_of_the_other_library():
    sessions = exchange_calendars.get_calendar("XNAS", "1998-01-01", "2030-12-31").sessions
    assert np.array_equal(
        open_days("XNAS", 1998, 2030), sessions.to_numpy().astype("datetime64[D]")
    )


def test_the_quick_test_of_a_name_never_says_yes_wrongly():
    modules = Path(exchange_calendars.__file__).parent.glob("exchange_calendar_x???.py")
    accepted = {name for path in modules if is_calendar(name := path.stem[-4:].upper())}
    assert {"XLON", "XTKS"} <= accepted <= set(exchange_calendars.get_calendar_names())


def test_the_bond_calendar():
    closed = np.setdiff1d(open_days("XNAS", 2017, 2019), open_days("us_bonds", 2017, 2019))
    assert closed.astype(str).tolist() == [
        "2017-10-09",
        "2018-10-08",
        "2018-11-12",
        "2019-10-14",
        "2019-11-11",
    ]


@pytest.mark.parametrize(
    ("calendar", "expected"),
    [
        ("weekdays", "23 24 25 26 27"),
        ("every_day", "23 24 25 26 27"),
        ("XNAS", "23 24 26 27"),
        ("XLON", "23 24 27"),
        ("[XNAS, XETR]", "23 27"),
        ("{days: XNAS, closed: [2024-12-24], open: [2024-12-25]}", "23 25 26 27"),
        ("{days: XNAS, with_values: [Y]}", "23 27"),
        ("{with_values: [Y]}", "23 25 27"),
        ("{days: weekdays, without_events: [halts]}", "23 24 25 27"),
    ],
)
def test_calendars(audit_of, calendar, expected):
    data = {
        "Y": pd.Series(1.0, ["2024-12-23", "2024-12-25", "2024-12-27"]),
        "halts": pd.DataFrame({"date": ["2024-12-26"]}),
    }
    inputs = "  Y: {kind: price}\n  halts: {kind: events}"
    audit = audit_of("formulas: {level: X}", "2024-12-27", calendar, "2024-12-23", inputs, **data)
    assert audit.index.day.tolist() == [int(day) for day in expected.split()]


def test_too_many_days_dropped_in_a_row(audit_of):
    data = pd.Series(1.0, ["2024-01-08", "2024-01-23", "2024-02-08"])
    arguments = "formulas: {level: X}", "2024-02-08", "{days: weekdays, with_values: [Y]}"
    with pytest.raises(
        specrun.DataError, match="11 days in a row between 2024-01-23 and 2024-02-08"
    ):
        audit_of(*arguments, inputs="  Y: {kind: price}", Y=data)


# In 2025 Nasdaq was closed on 1, 9 and 20 January, 17 February, 18 April (a third Friday) and 26 May.
@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        ("{day: first, of: month}", "01-02 02-03 03-03 04-01 05-01"),
        ("{day: last, of: month}", "01-31 02-28 03-31 04-30 05-30"),
        ("{day: 6, of: quarter}", "01-10 04-08"),
        ("{day: -2, of: quarter}", "03-28"),
        ("{day: 2, of: year}", "01-03"),
        ("{day: last, of: week, months: [4]}", "04-04 04-11 04-17 04-25"),
        ("{weekday: Wednesday, months: [1]}", "01-02 01-08 01-15 01-22 01-29"),
        ("{weekday: Friday, nth: 3, months: [3, 4]}", "03-21 04-21"),
        ("{weekday: Friday, nth: 3, months: [3, 4], roll: back}", "03-21 04-17"),
        ("{weekday: Friday, nth: 3, months: [3, 4], roll: skip}", "03-21"),
        ("{weekday: Friday, nth: 3, months: [3, 4], roll: after}", "03-24 04-21"),
        ("{weekday: Friday, nth: 3, months: [3, 4], roll: before}", "03-20 04-17"),
        ("{weekday: Monday, nth: last, months: [3, 5]}", "03-31 05-27"),
        ("{day_of_month: 15, months: [1, 2]}", "01-15 02-18"),
        ("{day_of_month: 31, months: [2, 4], roll: back}", "02-28 04-30"),
        ("{dates: [2025-01-09, 2025-03-04]}", "01-10 03-04"),
        ("{from: expiry, shift: -2}", "04-16"),
        ("{from: expiry, shift: 3}", "04-24"),
    ],
)
def test_schedules(audit_of, schedule, expected):
    text = f"schedules:\n  e: {schedule}\n  expiry: {{weekday: Friday, nth: 3, months: [4]}}\nformulas: {{level: X}}"
    audit = audit_of(text, "2025-05-30", "XNAS", "2025-01-02")
    assert days(audit.index[audit["e"] == 1]) == expected.split()
