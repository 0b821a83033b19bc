"""Panels, spells, attributes and events."""

from dataclasses import replace
from itertools import permutations

import pandas as pd
import pytest

from specrun.market import load_market, read_table
from tests.market.inputs import ACTIONS, DISRUPTIONS, MEMBERS, PRICES, SECURITIES, rows

HEADER = "date,security,close,volume\n"
LINES = ["2024-01-15,0700,1.5,10\n", "2024-01-15,NA,2.5,0\n", "2024-01-16,NA,,30\n"]
LONG = HEADER + "".join(LINES)
ROWS = [
    ("2024-01-15", "0700", 1.5, 10),
    ("2024-01-15", "NA", 2.5, 0),
    ("2024-01-16", "NA", None, 30),
]


@pytest.mark.parametrize(
    "text",
    [
        *(HEADER + "".join(lines) for lines in permutations(LINES)),
        "date,permno,prc,vol\n" + "".join(LINES),
        LONG + LINES[0] + "2024-01-17,ON,,\n",
        LONG + "Total,,4,40\nSource: a vendor of ours\n",
        "Prices\n\n" + HEADER.upper() + "".join(LINES),
        "Vol;Ticker;Adj Close;Close;Datum\n10;0700;9;1,5;15.01.2024\n0;NA;9;2,5;15.01.2024\n"
        "30;NA;;;16.01.2024\n",
        "Price,Close,Close,Volume,Volume\nTicker,0700,NA,0700,NA\nDate,,,,\n"
        "2024-01-15,1.5,2.5,10,0\n2024-01-16,,,,30\n",
        ",0700,,NA,\ndate,close,volume,close,volume\n2024-01-15,1.5,10,2.5,0\n2024-01-16,,,,30\n",
    ],
)
def test_a_panel_in_any_form_and_order(read, text):
    assert rows(read(text, PRICES)) == ROWS


@pytest.mark.parametrize("text", ["2024-01-15,A,1.5,1100", "date,name,px,volume\n45306,A,1.5,1.1K"])
def test_the_only_column_of_text_holds_the_securities(read, text):
    assert rows(read(text, PRICES)) == [("2024-01-15", "A", 1.5, 1100)]


def test_a_wide_panel_has_no_volume_and_says_so(read):
    table = read("Date,TRUE,LOW,BRK.B,0700\n15/01/2024,1,2,3,4\n16/01/2024,,,,5\n", PRICES)
    assert [row[1:3] for row in rows(table)] == [
        *[("0700", 4), ("BRK.B", 3), ("LOW", 2), ("TRUE", 1)],
        ("0700", 5),
    ]
    assert table.notes == ("in.csv: has no volume",)


def test_a_folder_of_downloads(write):
    write("d/Prices/0700.csv", "Date,Open,Close,Adj Close,Volume\n2024-01-15,9,1.5,9,10\n")
    write("d/Prices/HistoricalData_NA.csv", "Date,Close/Last,Volume\n1/16/24,,30\n1/15/24,$2.5,0\n")
    write("d/Prices/README.md", "Downloaded by hand")
    table = load_market([PRICES], ["d"]).tables["prices"]
    assert rows(table) == ROWS
    assert [table.place(0), table.place(1)] == [
        "d/Prices/0700.csv:2",
        "d/Prices/HistoricalData_NA.csv:3",
    ]


def test_a_panel_from_pandas(write):
    long = pd.read_csv(write("p.csv", LONG), dtype={"security": str}, keep_default_na=False)
    indexed = long.set_index(["date", "security"])
    for frame in (long, indexed, indexed.unstack()):
        assert rows(read_table(frame, PRICES)) == ROWS
    closes = replace(PRICES, columns=PRICES.columns[:3])
    assert rows(read_table(indexed["close"], closes)) == [row[:3] for row in ROWS[:2]]


def test_an_adjusted_close_is_taken_for_traded_prices_only_by_name(read, refusal):
    text = "date,security,adj_close\n2024-01-15,A,9\n"
    assert "only if you name it" in refusal(text, PRICES)
    assert rows(read(text, PRICES, "adj_close")) == [("2024-01-15", "A", 9, None)]


SPELLS = [("NA", "2020-02-03", "2021-03-31"), ("ON", "2020-02-04", None)]


@pytest.mark.parametrize(
    "text",
    [
        "security,start,end\nON,2020-02-04,\nNA,2020-02-03,2021-03-31\n",
        "NA,2020-02-03,2021-03-31\nON,2020-02-04,\n",
        "Members\n\nTo;From;Ticker;Note\n31.03.2021;03.02.2020;NA;x\n-;04.02.2020;ON;\n\nBy: us",
        "security,start,end\n,(day),(day)\nNA,43864,44286\nON,43865,\n",
    ],
)
def test_spells_share_one_date_order(read, text):
    assert rows(read(text, MEMBERS)) == SPELLS


def test_attributes_and_events(read):
    text = 'security,company,listed\nTRUE,"Société, SA",2010-01-04\n'
    assert rows(read(text, SECURITIES)) == [("TRUE", "Société, SA", "2010-01-04")]
    assert "--encoding securities=cp1252" in read(text.encode("cp1252"), SECURITIES).warnings[0]
    cyrillic = text.replace("Société", "Банк").encode("cp1251")
    assert rows(read(cyrillic, SECURITIES, encoding="cp1251"))[0][1] == "Банк, SA"
    table = read(
        "date,security,action,value\n2024-01-16,A,delete,\n2024-01-15,A,split,2\n", ACTIONS
    )
    assert rows(table) == [("2024-01-15", "A", "split", 2), ("2024-01-16", "A", "delete", None)]
    assert table.lines.tolist() == [3, 2]


@pytest.mark.parametrize("request_", [ACTIONS, DISRUPTIONS, MEMBERS])
def test_a_header_alone_is_an_empty_table(read, request_):
    table = read(",".join(column.name for column in request_.columns), request_)
    assert rows(table) == []
    assert len(table.columns) == len(request_.columns)


def test_what_may_be_lost_is_warned_of(read):
    (warning,) = read("security,start,left\nA,2020-01-02,2021-01-04\n", MEMBERS).warnings
    assert "if 'left' is meant, call it 'end'" in warning
    (warning,) = read(LONG + "2024-01-17,na,2.5,1\n", PRICES).warnings
    assert "in.csv:5: 'na' in 'security' is nearly 'NA'" in warning


@pytest.mark.parametrize(
    ("text", "request_", "message"),
    [
        (
            LONG + "2024-01-15,NA,2.6,0\n",
            PRICES,
            "in.csv:5: two different values for the close of NA on 2024-01-15: 2.6 here, and "
            "2.5 at in.csv:3",
        ),
        (LONG + "2024-01-17,,2.5,1\n", PRICES, "in.csv:5: 'security' is empty"),
        (LONG + ",NA,2.5,1\n", PRICES, "in.csv:5: 'date' is empty"),
        (LONG + "2024-01-17,NA,-2.5,1\n", PRICES, "in.csv:5: the price -2.5 is negative"),
        (LONG + "2024-01-17,NA,2", PRICES, "in.csv:5: the last line has fewer fields"),
        ("2024-01-15,A,1.5,1.6\n", PRICES, "cannot tell which column"),
        ("date,firm,px,volume\n2024-01-15,7203,1.5,10\n", PRICES, "cannot tell which security"),
        ("Date,Open,Close\n2024-01-15,1,2\n", PRICES, "cannot tell which security"),
        ("date,A,B\n2024-01-15,1,2\n2024-01-16,1,x\n", PRICES, "in.csv:3: 'x' in column 'B'"),
        ("security,end\nA,2020-01-02\n", MEMBERS, "has no column 'start'"),
        ("security,start,end\nA,2020-01-02,\nB,,\n", MEMBERS, "in.csv:3: 'start' is empty"),
        ("security,start,end\nA,2020-01-02,\n\nB,,\n", MEMBERS, "in.csv:4: 'start' is empty"),
        ("security,start,end\nA,2020-01-02,\nLOW,soon,\n", MEMBERS, "in.csv:3: 'soon'"),
        ("security,start,end\nA,2020-01-02,soon\n", MEMBERS, "in.csv:2: 'soon' in column 'end'"),
        ("security,company,listed\nA,,2020-01-02\n", SECURITIES, "in.csv:2: 'company' is empty"),
        ("security,company,listed\n#N/A,B,2020-01-02\n", SECURITIES, "a spreadsheet's error"),
        ("date,component\n2024-01-15,A\nMonday,B\n", DISRUPTIONS, "in.csv:3: 'Monday'"),
        ("date,security,action,value\n2024-01-15,A,split,2:1\n", ACTIONS, "'2:1' in column"),
    ],
)
def test_a_bad_table_is_refused(refusal, text, request_, message):
    assert message in refusal(text, request_)
