"""Small runs to explain, and ways to edit a run folder."""

import csv
import hashlib
import json
import shutil

from tests.support import cli, write_spec

DAYS = ["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05", "2024-01-08", "2024-01-09"]
PRICES = [100, 110, 99, 99, 108.9, 119.79]

# The level follows the price, less a day's interest. At 3.6% that is 0.01% a day.
SPEC = """
    symbol: TOY
    name: A toy
    calendar: weekdays
    parameters:
      base_date: 2024-01-02
      weight: 100%
    inputs:
      price: {kind: price}
      rate: {kind: rate, unit: percent}
    formulas:
      growth:
        source: Section 2
        reading: Interest is simple.
        formula: price / price[t-1] - 1 - rate[t-1] * days(t-1, t) / 360
      log_growth: ln(1 + growth)
      mood:
        cases:
          growth > 0: '"up"'
          otherwise: '"down"'
      level:
        start: base_date
        first: 1000
        then: level[t-1] * (1 + weight * growth)
        round: 4
"""


def write_series(path, pairs, heading="value"):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = "".join(f"{day},{value}\n" for day, value in pairs if value is not None)
    path.write_text(f"date,{heading}\n{rows}", encoding="utf-8")
    return path


def toy_run(folder, spec=SPEC, prices=PRICES, rates=(3.6,) * 6, options=()):
    """A run folder, beside the spec and the data that it was made from."""
    for name, values in (("price", prices), ("rate", rates)):
        pairs = zip(["2024-01-01", *DAYS], [values[0], *values], strict=True)
        write_series(folder / "data" / f"{name}.csv", pairs)
    path = write_spec(folder, spec)
    outcome = cli(path, "--data", folder / "data", "--out", folder / "run", *options)
    assert outcome.status == 0, outcome.err
    return folder / "run"


def spec_with(formulas, more=""):
    """The toy with further formulas, each line of which starts at the margin."""
    indented = "".join(f"      {line}\n" for line in formulas.strip().splitlines())
    return SPEC + indented + "".join(f"    {line}\n" for line in more.strip().splitlines())


def explained(*arguments):
    outcome = cli("explain", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def walk(tree):
    yield tree
    for operand in tree.get("operands", ()):
        yield from walk(operand)


def operand(tree, name, date=None):
    return next(n for n in walk(tree) if n["name"] == name and date in (None, n["date"]))


def squashed(text):
    return " ".join(text.replace("│", " ").split())


def copy_of(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copy")


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    return path


def set_cell(path, date, column, change):
    """Change a cell of the first row for a date, to a text or by a function. Gives its line."""
    rows = read_rows(path)
    line, row = next((n, row) for n, row in enumerate(rows, 1) if row[0] == date)
    at = rows[0].index(column)
    row[at] = change(row[at]) if callable(change) else change
    write_rows(path, rows)
    return line


def edit_manifest(folder, change):
    manifest = json.loads((folder / "run.json").read_text())
    change(manifest)
    (folder / "run.json").write_text(json.dumps(manifest))


def rehash(folder):
    """Cover an edit's tracks."""
    for inner in folder.glob("underlying/*"):
        rehash(inner)

    def update(manifest):
        for name in manifest["files"]:
            manifest["files"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()

    edit_manifest(folder, update)
