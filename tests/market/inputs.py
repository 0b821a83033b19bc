"""Requests like those of the bundled specs, and plain views of what was read."""

import math

from specrun.market import Column, Labels, Request

DATE, SECURITY = Column("date", "date"), Column("security", "text")


def series(name, kind, unit=None, traded=False, **more):
    return Request(name, "series", (DATE, Column("value", kind, unit, traded=traded)), **more)


PRICE = series("IDX", "price", about="an index")
RATE = series("RATE", "rate", "percent", about="an overnight rate")
NUMBER = series("scalar", "number")
CPI = series("CPI", "price", monthly=True)
PRICES = Request(
    "prices",
    "panel",
    (
        DATE,
        SECURITY,
        Column("close", "price", traded=True),
        Column("volume", "number", optional=True),
    ),
    key="security",
)
MEMBERS = Request(
    "members",
    "spells",
    (SECURITY, Column("start", "date"), Column("end", "date", optional=True)),
    key="security",
)
SECURITIES = Request(
    "securities",
    "attributes",
    (SECURITY, Column("company", "text"), Column("listed", "date")),
    key="security",
)
ACTIONS = Request(
    "actions",
    "events",
    (DATE, SECURITY, Column("action", "text"), Column("value", "number", optional=True)),
    key="security",
    optional=True,
)
DISRUPTIONS = Request(
    "disruptions", "events", (DATE, Column("component", "text")), key="component", optional=True
)


def rows(table):
    """Each row as a tuple, with dates as ISO text and None for what is empty."""

    def plain(values):
        if isinstance(values, Labels):
            return [values.names[code] for code in values.codes]
        if values.dtype.kind == "M":
            return [day and day.isoformat() for day in values.tolist()]
        return [None if math.isnan(value) else value for value in values.tolist()]

    return list(zip(*map(plain, table.columns.values()), strict=True))


def values(table):
    return table.array("value").tolist()


def daily(*cells, header="date,IDX", separator=","):
    """A file's text with these cells on the days from 2024-01-13 on."""
    lines = [f"2024-01-{13 + at}{separator}{cell}" for at, cell in enumerate(cells)]
    return "\n".join([header.replace(",", separator), *lines, ""])
