"""Warnings from the results, and `check --data`."""

import json

import numpy as np
import pandas as pd
import pytest

from specrun.warning_tags import tag_of
from tests.support import cli, run, write_spec

SPEC = """
calendar: weekdays
parameters: {{base_date: 2020-03-02, target: 10%, most: 150%}}
inputs:
  A: {{kind: price}}
schedules:
  month_end: {{day: last, of: month}}
formulas:
  r: A / A[t-1] - 1
  daily: stdev(r[u] for u in t-19..t)
  vol: {{about: Yearly, formula: sqrt(252) * daily}}
  w: {w}
  level:
    start: base_date
    first: 100
    then: level[t-1] * (1 + {gain})
{more}
"""
TARGET = "report: {target_volatility: target}"


@pytest.fixture(scope="module")
def prices(tmp_path_factory):
    """Three years of a price whose volatility swings between about 10% and 30%."""
    dates = pd.bdate_range("2020-01-01", "2022-12-31", name="date")
    swing = 0.2 + 0.1 * np.sin(np.arange(len(dates)) / 50)
    returns = np.random.default_rng(1).normal(size=len(dates)) * swing / 252**0.5
    path = tmp_path_factory.mktemp("data") / "A.csv"
    pd.Series(100 * np.cumprod(1 + returns), dates, name="value").to_csv(path)
    return path


def spec(folder, w, gain="w[t-1] * r", more=""):
    text = SPEC.format(w=w if w.startswith("{") else f"'{w}'", gain=gain, more=more)
    return write_spec(folder, text)


def tags(path, prices, **options):
    found = map(tag_of, run(path, prices.parent, **options).warnings)
    return [tag for tag in found if not tag.startswith("unused")]


@pytest.mark.parametrize(
    ("w", "expected"),
    [
        ("min(most, target / daily)", "cap:w"),
        ("min(target / daily, 1)", "cap:w"),
        ("min(100%, target / vol * 100)", "cap:w"),
        ("clip(target / daily, 0, most)", "cap:w"),
        ("max(0, min(2 * most, target / daily))", "cap:w"),
        ("if(A > A[t-30], min(most, target / daily), 0)", "cap:w"),
        ("{every: month_end, formula: 'min(most, target / daily)'}", "cap:w"),
        ("clip(target / (252 * vol), 20%, most)", "floor:w"),
        ("max(20%, target / (252 * daily))", "floor:w"),
        ("if(target / daily > most, most, target / daily)", "branch:w"),
        ("if(daily > target, target / daily, 1)", "branch:w"),
        ("{cases: {daily * most < target: most, otherwise: target / daily}}", "branch:w"),
        ("if(vol > 25, 0.5, 1)", "branch:w"),
        ("if(A > 100 * A[t-30], 1, 0)", "branch:w"),
        ("max(0, r - 1)", "floor:w"),
        ("if(r < -3, 0.5, 1)", "branch:w"),
        ("if(max(0, -r) > 3, 0.5, 1)", "branch:w"),
        ("1 + 9 * max(r, -5)", "floor:w"),
        ("min(5, target / vol)", None),
        ("clip(r / daily, -3, 3)", None),
        ("min(most, target / vol)", None),
        ("if(vol > 25%, 0.5, 1)", None),
        ("if(vol > 90%, 0.5, 1)", None),
        ("if(vol > 900%, 0.5, 1)", None),
        ("if(vol == 0, 0, target / vol)", None),
        ("target / vol * min(1, 5 / (1 + abs(r)))", None),
        ("target / vol - max(0, r - 50%)", None),
        ("min(1, (t - base_date + 2) / 5)", None),
        ("{formula: 'min(most, target / daily)', allow: {cap: A test}}", None),
    ],
)
def test_a_choice_that_defeats_its_formula(w, expected, prices, tmp_path):
    assert tags(spec(tmp_path, w), prices) == ([expected] if expected else [])


def test_a_cap_inside_the_level(prices, tmp_path):
    path = spec(tmp_path, "1", "min(most, target / daily[t-1]) * r")
    assert tags(path, prices) == ["cap:level"]


@pytest.mark.parametrize(
    ("w", "warns"),
    [
        ("target / daily / 3", True),
        ("target / (252 * daily)", True),
        ("target / vol^2", True),
        ("target / vol", False),
        ("if(A > A[t-30], target / vol, 0)", False),
    ],
)
def test_volatility_far_from_the_target(w, warns, prices, tmp_path):
    assert tags(spec(tmp_path, w, more=TARGET), prices) == ["volatility:level"] * warns


@pytest.mark.parametrize(
    ("w", "warns"),
    [
        ("vol_target / daily", True),
        ("vol_target / (252 * vol)", True),
        ("0.1 * (vol_target / vol)", False),
        ("2 + vol_target / vol", False),
    ],
)
def test_a_target_that_is_not_declared_is_known_by_its_name(w, warns, prices, tmp_path):
    path = spec(tmp_path, w)
    path.write_text(path.read_text().replace(" target:", " vol_target:"))
    assert ("volatility:level" in tags(path, prices)) == warns


def test_an_index_that_never_leaves_cash(prices, tmp_path):
    gain = "if(A[t-1] > sum(A[t-k] for k in 1..20), r, 2% * days(t-1, t) / 360)"
    assert tags(spec(tmp_path, "1", gain), prices) == ["branch:level"]


@pytest.mark.parametrize("w", ["min(most, target / vol)", "target / vol"])
def test_the_remedy_names_the_line_of_a_bare_parameter(w, prices, tmp_path):
    path = spec(tmp_path, w)
    path.write_text(path.read_text().replace("10%", "10"))
    assert f"no % sign: target ({path}:3:45)" in " ".join(run(path, prices.parent).warnings)


def test_a_short_run_is_not_judged(prices, tmp_path):
    path = spec(tmp_path, "min(most, target / daily)", more=TARGET)
    assert tags(path, prices, until="2020-06-30") == []


@pytest.mark.parametrize(
    ("more", "expected"), [("", ["loss:level"]), ("    allow: {loss: It decays}", [])]
)
def test_a_level_that_loses_nearly_everything(more, expected, prices, tmp_path):
    assert tags(spec(tmp_path, "1", "r - 2% * w", more), prices) == expected


def test_check_on_data_gives_the_warnings_once_and_the_untaken_branches(prices, tmp_path):
    w = "{cases: {vol > 500%: 0, vol > 25%: 1, otherwise: 'min(most, target / daily)'}}"
    arguments = ["check", spec(tmp_path, w, more="publish: [month_end]"), "--input", f"A={prices}"]
    outcome = cli(*arguments)
    assert outcome.status == 0
    assert outcome.err.count("warning") == outcome.err.count("the cap 'most'") == 1
    assert outcome.out.endswith("spec.yaml:12: in w, vol > 500%: 0\n")
    (found,) = json.loads(cli(*arguments, "--json").out)["specs"]
    assert [branch["condition"] for branch in found["run"]["untaken_branches"]] == ["vol > 500%"]
    assert cli(*arguments, "--strict").status == 1
    assert cli(*arguments, "--strict", "--set", "target=0.5%").status == 0


def test_a_branch_that_is_taken_on_one_day_is_not_listed(prices, tmp_path):
    w = "most * target * mean(if(t == 2021-07-07, 1, if(r[t-k] > 1, 2, 3)) for k in 0..1)"
    outcome = cli("check", spec(tmp_path, w), "--data", prices.parent)
    assert outcome.out.split("never taken on this data:\n")[1].endswith("r[t-k] > 1: 2\n")
    assert outcome.out.count(" in w, ") == 1


@pytest.mark.parametrize(
    ("name", "line", "remedy"),
    [
        ("trend_without_lag", 25, "exposure[t-1]"),
        ("target_without_percent", 7, "10%"),
        ("variant_without_percent", 3, "8%"),
        ("daily_volatility", 21, "252"),
        ("fee_without_percent", 9, "0.5%"),
        ("rate_divided_again", 15, "take out"),
        ("round_not_indented", 26, "indent"),
        ("right", None, ""),
        ("trend_right", None, ""),
    ],
)
def test_the_reference_mistakes(name, line, remedy, shared):
    data = ["--data", shared / "data/market", "--data", shared / "data/stand-ins"]
    outcome = cli(shared / f"faults/mistakes/{name}.yaml", *data, "--strict", "--out", "-")
    assert (outcome.status == 0) == (line is None)
    assert line is None or (f"{name}.yaml:{line}:" in outcome.err and remedy in outcome.err)
