"""Random series in random mixes of forms are read exactly, or refused as ambiguous."""

import csv
import gzip
import io
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from specrun.errors import DataError
from tests.market.inputs import ACTIONS, MEMBERS, PRICE, PRICES, RATE, rows

DATE_FORMS = {
    "ymd": ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT23:00:00-05:00", "serial", "%y-%m-%d"],
    "dmy": ["%d/%m/%Y", "%d.%m.%Y", "%d.%m.%y", "%d %b %y", "%d-%b-%Y", "%d/%m/%Y 17:30"],
    "mdy": ["%m/%d/%Y", "%m/%d/%y", "%b %d, %Y", "%A, %B %d, %Y"],
}
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")]


def spelled_date(day, form):
    return str((day - date(1899, 12, 30)).days) if form == "serial" else day.strftime(form)


def spelled_number(value, point, thousands, dress, minus):
    digits = f"{abs(value):,f}".translate(str.maketrans({",": thousands, ".": point}))
    text = dress.format(digits)
    return minus.format(text) if value < 0 else text


@st.composite
def files(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    request = pick(PRICE, RATE)
    first = draw(st.dates(date(1990, 1, 1), date(2024, 1, 1)))
    offsets = draw(
        st.lists(st.integers(0, pick(10, 40, 900)), min_size=1, max_size=25, unique=True)
    )
    places = draw(st.integers(0, 6))
    sizes = st.integers(1 if request is PRICE else -(10**7), pick(10**4, 10**6, 10**10))
    series = {first + timedelta(days): Decimal(draw(sizes)).scaleb(-places) for days in offsets}

    order = pick(*DATE_FORMS)
    form, (point, thousands) = pick(*DATE_FORMS[order]), pick(*MARKS)
    dress = pick("{}", "${}", "{} €", " {} ") if request is PRICE else pick("{}", "{}%", "{} %")
    minus = pick("-{}", "−{}", "({})")
    body = [
        [spelled_date(day, form), spelled_number(value, point, thousands, dress, minus)]
        for day, value in series.items()
    ]
    if draw(st.booleans()):
        gap = [spelled_date(first - timedelta(1), form), pick("", "ND", "n/a", "#N/A", ".", "-")]
        body.insert(draw(st.integers(0, len(body))), gap)
    header = pick([], [["date", request.name]], [[" DATE ", "Close"], ["", "units"]])
    table = [*header, *body]
    if header:
        table = pick(table, [row[::-1] for row in table], [["", *row, ""] for row in table])
    table.insert(draw(st.integers(0, len(table))), [])
    title = pick([], [["A report"], []], [["Exported:", "2025-06-30"], []]) if header else []
    footer = pick([], [[], ["Source: a vendor; all rights reserved, 2025"]])

    text, separator = io.StringIO(), pick(",", ";", "\t", "|")
    # In a comma-separated file an unquoted point is a decimal point, whatever the writer meant.
    must_quote = separator == "," and thousands == "."
    quoting = csv.QUOTE_ALL if must_quote else pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    ends = pick("\n", "\r\n", "\r")
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ends)
    writer.writerows([*title, *table, *footer])
    encodings = ["utf-8", "utf-8-sig", "utf-16", *["cp1252"] * (minus != "−{}")]
    content = text.getvalue().encode(pick(*encodings))
    options = {"date_order": order, "decimal": "point" if point == "." else "comma"}
    expected = sorted((day.isoformat(), float(value)) for day, value in series.items())
    return pick(content, gzip.compress(content, mtime=0)), request, options, expected


@settings(max_examples=500)
@given(files())
def test_a_series_is_read_exactly_or_refused_as_ambiguous(read, file):
    content, request, options, expected = file
    try:
        assert rows(read(content, request)) == expected
    except DataError as error:
        assert "is ambiguous" in str(error)
        assert "--date-order" in str(error) or "--decimal" in str(error)
    assert rows(read(content, request, **options)) == expected


CELLS = st.sampled_from(
    [
        *("date", "security", "close", "start", "action", "year", "month", "Jan", "Feb", "IDX"),
        *("2024-01-15", "2024-01-16", "1/2/24", "2024", "45306", "1.5", "1,5", "0", "5%", "-"),
        *("", "", " ", "A", "#", '"', "Total", "sep=", "M13"),
    ]
)


@settings(max_examples=400)
@given(
    st.lists(st.lists(CELLS, max_size=5), max_size=6),
    st.sampled_from(",; "),
    st.sampled_from([PRICE, RATE, PRICES, MEMBERS, ACTIONS]),
)
def test_a_jumble_gives_a_table_or_a_message(read, table, separator, request_):
    try:
        read("\n".join(map(separator.join, table)), request_)
    except DataError as error:
        assert str(error).startswith("in.csv")
