"""The twins are only worth comparing with if they match the independently calculated cases."""

import csv
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from . import ifedlv, ndxprivb, nxqdv
from .catalogue import TWINS
from .common import rounded

CASES = [f"{index}-{data}" for index in TWINS for data in ("real", "stress")]
CASES += ["ndxprivb-variant", "ndxprivb-late"]


def read(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def agrees(value, text, tolerance):
    if isinstance(value, str):
        return value == text
    return abs(value - float(text)) <= tolerance * max(1, abs(value))


@pytest.mark.parametrize("name", CASES)
def test_twin_matches_case(shared, name):
    case = yaml.safe_load((shared / "cases" / "cases.yaml").read_text())[name]
    twin, parameters = TWINS[name.partition("-")[0]]
    folders = [shared / folder for folder in case["data"]]
    kept = twin.calculate(twin.prepare(folders, **parameters, **case.get("set", {})))
    assert {len(values) for values in kept.values()} == {len(kept["date"])}

    expected = read(shared / case["expected"])
    published = [t for t, level in enumerate(kept["level"]) if level is not None]
    assert [str(kept["date"][t]) for t in published] == [row.pop("date") for row in expected]
    for column in expected[0]:
        tolerance = 2e-8 if column.startswith("units") else 1e-9
        if column == "level" and twin in (ndxprivb, nxqdv, ifedlv):
            tolerance = 0
        for t, row in zip(published, expected, strict=True):
            assert agrees(kept[column][t], row[column], tolerance), (column, kept["date"][t])

    for row in read(shared / case["weights"]) if "weights" in case else []:
        t = kept["date"].index(date.fromisoformat(row["date"]))
        assert agrees(kept[f"weight[{row['security']}]"][t], row["weight"], 1e-9), row
        assert agrees(kept["power"][t], row["power"], 1e-9), row


TIES = st.builds(
    lambda n, k: n * 5 / 10**k, st.integers(-(10**9), 10**9), st.sampled_from([3, 5, 9])
)


@given(st.floats(-1e12, 1e12) | TIES, st.sampled_from([2, 4, 8]))
def test_quick_rounding_is_exact(value, places):
    exact = Decimal(repr(value)).quantize(Decimal(10) ** -places, ROUND_HALF_UP)
    assert rounded(value, 10.0**places) == float(exact)
