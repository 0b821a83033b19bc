import pytest

from specrun.market import read_series
from tests.market.inputs import CPI, PRICE, rows


def dated(*dates):
    return "date;IDX\n" + "".join(f"{date};100\n" for date in dates)


def days(table):
    return [row[0] for row in rows(table)]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-01-31", "2024/1/31", "2024.01.31", "20240131", "45322", "45322.75", "45322,75"),
        *("31/01/2024", "1/31/2024", "31.1.2024", "31-01-2024", "1/31/24", "31. 1. 2024"),
        *("31 Jan 2024", "31-JAN-24", "31JAN2024", "Jan 31, 2024", "January 31st, 2024"),
        *("Wed, 31 Jan 2024", "2024-Jan-31", "31. Januar 2024", "31 janv. 2024", "2024年1月31日"),
        *("2024-01-31T23:30:00-05:00", "2024-01-31 00:00:00+09:00", "2024-01-31T00:00:00.000Z"),
        *("1/31/2024 4:00:00 PM", "31.01.2024 17:30 CET", "20240131 16:00", "２０２４-01-31"),
    ],
)
def test_the_date_is_the_one_written(read, text):
    assert days(read(dated(text))) == ["2024-01-31"]


def test_one_date_settles_the_order_of_the_whole_column(read):
    assert days(read(dated("01/02/2024", "13/02/2024"))) == ["2024-02-01", "2024-02-13"]
    assert days(read(dated("01/02/2024", "01/13/2024"))) == ["2024-01-02", "2024-01-13"]


@pytest.mark.parametrize(("order", "day"), [("dmy", "2020-04-03"), ("mdy", "2020-03-04")])
def test_ambiguous_dates_need_the_option(read, refusal, order, day):
    message = refusal(dated("03/04/2020"))
    assert "in.csv:2: '03/04/2020' is ambiguous" in message
    assert f"--date-order IDX={order}" in message
    assert days(read(dated("03/04/2020"), date_order=order)) == [day]


def test_short_years_come_last_only_where_the_dates_show_it(read, refusal):
    expected = ["2024-01-29", "2024-01-30", "2024-01-31"]
    assert days(read(dated("29/01/24", "30/01/24", "31/01/24"))) == expected
    year_first = dated("24-01-29", "24-01-30", "24-01-31")
    assert "--date-order IDX=ymd" in refusal(year_first)
    assert days(read(year_first, date_order="ymd")) == expected
    assert days(read(dated("12/31/62", "12/31/99", "1/3/00")))[::2] == ["1962-12-31", "2000-01-03"]


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (("13/01/2024", "01/14/2024"), {}, "write all the dates in one order"),
        (("2024-01-15", "2023-02-29"), {}, "in.csv:3: '2023-02-29' is not a valid date"),
        (("2024-01-15", "0224-01-16"), {}, "in.csv:3: '0224-01-16' is not a valid date"),
        (("13/01/2024",), {"date_order": "mdy"}, "not a valid date with the month first"),
        (("20240115", "20240"), {}, "in.csv:3: '20240' is not a date like the others"),
        (("2024-01", "2024-02"), {}, "is a month, where a day is needed"),
        (("2024-11-01", "2024-12-01", "01/13/2024"), {}, "swapped their days and months"),
    ],
)
def test_bad_dates_are_refused(refusal, dates, options, message):
    assert message in refusal(dated(*dates), PRICE, **options)


@pytest.mark.parametrize(
    "text",
    ["2024-02", "Feb 2024", "2024 M02", "2024M2", "Feb-24", "02/2024", "202402", "2024-02-29"],
)
def test_a_month_is_dated_its_first_day(read, text):
    assert days(read(dated(text), CPI)) == ["2024-02-01"]


def test_a_monthly_input_has_one_value_a_month(read, refusal):
    assert "two different values for CPI on 2024-01" in refusal("2024-01-15,1\n2024-01-16,2", CPI)
    firsts = [f"{month}/1/{year}" for year in (2022, 2023) for month in range(1, 13)]
    assert days(read(dated(*firsts), CPI))[:2] == ["2022-01-01", "2022-02-01"]


@pytest.mark.parametrize(
    "text",
    [
        "Series Id:,ABC\nYear,Jan,Feb,Nov,Dec,Annual\n2023,,,300.1,301.605,299\n2024,302\n",
        "series,year,period,value\nA,2023,M11,300.1\nA,2023,M12,301.605\nA,2023,M13,299\n"
        "A,2024,M01,302\n",
    ],
)
def test_years_by_months(write, text):
    expected = [("2023-11-01", 300.1), ("2023-12-01", 301.605), ("2024-01-01", 302)]
    assert rows(read_series(write("cpi.csv", text))) == expected
