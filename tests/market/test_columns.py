"""Which column of a file is taken. Each column holds its own position, counted from 1."""

import pytest

from tests.market.inputs import PRICE, RATE, daily, series, values

TRADED = series("IDX", "price", traded=True)
TEN_YEAR = series("DGS10", "rate", "percent", aliases=("10 Yr",))


def numbered(header):
    count = header.splitlines()[-1].count(",")
    return daily(",".join(str(at + 1) for at in range(count)), header=header)


@pytest.mark.parametrize(
    ("header", "request_", "named", "position"),
    [
        ("date,Close,idx", PRICE, "", 2),
        ("date,Close,IDX", PRICE, "close", 1),
        ("date,a,b", PRICE, "3", 2),
        ("date,anything", PRICE, "", 1),
        ("date,Open,Last,Close", PRICE, "", 3),
        ("timestamp,1. open,4. close", PRICE, "", 2),
        ("date,Close,Adj Close", PRICE, "", 2),
        ("date,close,adjClose,adjOpen", PRICE, "", 2),
        ("date,Q.Open,Q.Close,Q.Adjusted", PRICE, "", 3),
        ("date,Close,Adj Close", TRADED, "", 1),
        ("date,Close (adjusted),Close (unadjusted)", TRADED, "", 2),
        ("date,Close,Adj Close", TRADED, "Adj Close", 2),
        ("date,Volume,Rate (%),Target Rate (%)", RATE, "", 2),
        ("date,1 Yr,10 Yr,1.0 Yr", TEN_YEAR, "", 2),
        ("Price,Close,Close,Open,Open\nTicker,ABC,IDX,ABC,IDX", PRICE, "", 2),
        (",ABC,,IDX,\nDate,Open,Close,Open,Close", PRICE, "", 4),
        ("Ticker,IDX\nDate,Open,High,Close", PRICE, "", 3),
        ("Exported,by,a,long,title\nDate,Open,Close", PRICE, "", 2),
        ("Name,ABC,IDX\nCode,1a,2b", PRICE, "", 2),
    ],
)
def test_the_column_that_is_meant(read, header, request_, named, position):
    assert values(read(numbered(header), request_, named)) == [position]


@pytest.mark.parametrize(
    ("header", "request_", "named", "message"),
    [
        ("date,1 Yr,2 Yr", PRICE, "", "It has '1 Yr', '2 Yr'; name one with --input IDX=in.csv:"),
        ("date,Close,Settle", PRICE, "", "cannot tell which column"),
        ("date,IDX,IDX", PRICE, "", "'IDX (column 2)', 'IDX (column 3)'"),
        ("Ticker,IDX,Currency,USD\nDate,Trades,High,Close", PRICE, "", "cannot tell which column"),
        ("date,Price,Total Return", PRICE, "", "cannot tell which column"),
        ("date,Volume", PRICE, "", "cannot tell which column"),
        ("date,Adj Close", TRADED, "", "an adjusted column is taken only if you name it"),
        ("date,Open,Close", PRICE, "Clsoe", "did you mean 'Close'?"),
    ],
)
def test_no_column_is_guessed(refusal, header, request_, named, message):
    assert message in refusal(numbered(header), request_, named)


def test_an_empty_close_is_not_replaced_by_the_only_numbers(refusal):
    assert "'Close' has no values" in refusal(daily(",7", header="date,Close,Trades"))


def test_taking_an_adjusted_close_is_noted(read):
    (note,) = read(numbered("date,Close,Adj Close")).notes
    assert "took the adjusted close, 'Adj Close', not 'Close'" in note
