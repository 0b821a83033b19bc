"""A folder with a small index, its files and a store, whose right levels can be worked out by eye."""

import json

from tests.support import cli, write_spec

# The level is the price plus yesterday's rate.
PLUS = """
    symbol: PLUS
    calendar: weekdays
    parameters: {base_date: 2024-01-02, extra: 0}
    inputs:
      P: {kind: price}
      R: {kind: number}
    formulas:
      level: {start: base_date, formula: "P + R[t-1] + extra", round: 2}
"""
# The level is the sum of the members' closes. A missing close is the last one.
BASKET = """
    symbol: BASKET
    calendar: weekdays
    parameters: {base_date: 2024-01-02}
    dimensions:
      stock: {from: prices}
    inputs:
      prices: {kind: panel, key: stock, columns: {close: {kind: price}}}
      members: {kind: spells, key: stock}
    formulas:
      level:
        start: base_date
        formula: sum(prices[s] for s in stock if members[s])
"""


def january(*days):
    return [f"2024-01-{day:02}" for day in days]


WEEKDAYS = [day for day in range(1, 32) if day % 7 not in (6, 0)]  # of January 2024


def days_to(last):
    return [day for day in WEEKDAYS if day <= last]


def plus_levels(last, **changed):
    """PLUS on the usual files, as CSV. `d5=107` is another level on the 5th."""
    rows = (f"2024-01-{d:02},{changed.get(f'd{d}', 101 + d):.2f}\n" for d in days_to(last)[1:])
    return "date,level\n" + "".join(rows)


class Desk:
    def __init__(self, folder):
        self.folder, self.store, self.data = folder, folder / "levels.db", folder / "data"
        self.data.mkdir()
        self.use(PLUS)

    def use(self, text):
        self.spec = write_spec(self.folder, text)

    def file(self, name, header, rows):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (self.data / f"{name}.csv").write_text("\n".join(lines) + "\n")

    def series(self, name, values):
        """From the values by day of January 2024."""
        self.file(name, f"date,{name}", zip(january(*values), values.values(), strict=True))

    def supply(self, last, rates_to=None, prices=(), rates=()):
        """The usual files: P is 100 plus the day of the month, and R is 1."""
        self.series("P", {day: 100 + day for day in days_to(last)} | dict(prices))
        self.series("R", dict.fromkeys(days_to(rates_to or last), 1) | dict(rates))

    def command(self, *options):
        arguments = "update", self.spec, "--data", self.data, "--store", self.store, *options
        return list(map(str, arguments))

    def update(self, *options):
        return cli(*self.command(*options))

    def facts(self, *options, status=0):
        outcome = self.update("--json", *options)
        assert outcome.status == status, outcome.err
        return json.loads(outcome.out)

    def history(self, *options):
        return cli("history", "--store", self.store, *options)

    def levels(self, *options):
        outcome = self.history(*options)
        assert outcome.status == 0, outcome.err
        return outcome.out

    def publications(self):
        return json.loads(self.levels("--publications", "--json"))["publications"]
