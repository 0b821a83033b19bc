"""Numbers that are a hundred times too large or too small, and `allow:`."""

import pytest

from specrun.api.planning import plan_file
from specrun.graph.checks.allowances import allowances
from tests.support import cli, write_spec

SPEC = """
calendar: XNAS
parameters:
  base_date: 2020-01-31
  fee: 0.5%
  weight: 60%
  free: 0%
  hundred: 100
  share: 80
  {parameter}
inputs:
  A: {{kind: price}}
  RATE: {{kind: rate, unit: percent}}
  SPREAD: {{kind: rate, unit: basis_points}}
  IV: {{kind: volatility, unit: percent}}
  RAW: {{kind: number}}
functions:
  accrue(x): x[t-1] * days(t-1, t) / 360
formulas:
  funding: if(t < 2021-01-04, RATE, RATE + 0.1%)
  interest: RATE[t-1] * days(t-1, t) / 360
  year_part: days(t-1, t) / 360
  in_percent: RATE * 100
  r: A / A[t-1] - 1
  level: {{start: base_date, first: 100, then: '{level}'}}
"""


def found(folder, term="0", parameter="", level="level[t-1] * (1 + weight * r - {})", **settings):
    path = write_spec(folder, SPEC.format(parameter=parameter, level=level.format(term)))
    return [p for p in plan_file(path, settings).warnings if not p.tag.startswith("unused")]


@pytest.mark.parametrize(
    "term",
    [
        "RATE[t-1] / 100 * days(t-1, t) / 360",
        "RATE[t-1] * days(t-1, t) / 360 / 100",
        "RATE[t-1] * days(t-1, t) / 36000",
        "RATE[t-1] * days(t-1, t) / (100 * 365)",
        "days(t-1, t) / 36000 * RATE[t-1]",
        "RATE[t-1] * r[t-1] * days(t-1, t) / 36000",
        "r[t-1] * RATE[t-1] / 100 / 252",
        "RATE[t-1] * year_part / 100",
        "0.01 * RATE[t-1] * year_part",
        "RATE[t-1] * 1% / 252",
        "RATE[t-1] * (1 / 100) / 252",
        "RATE[t-1] / hundred / 252",
        "(RATE[t-1] + fee) / 100 / 252",
        "(RATE + SPREAD)[t-1] / 100 / 252",
        "max(0, RATE[t-1]) / 100 / 252",
        "mean(RATE[t-k] for k in 1..5) / 100 / 252",
        "funding[t-1] / 100 / 252",
        "interest / 100",
        "accrue(RATE / 100)",
        "accrue(RATE) / 100",
        "(1 + RATE[t-1] / 100)^(1 / 252) - 1",
        "SPREAD[t-1] / 10000 / 252",
        "(IV[t-1] / 100)^2 / 252",
        "fee / 100 * days(t-1, t) / 360",
        "if(IV[t-1] > 30, fee, 0)",
        "if(RATE[t-1] < 2, fee, 0)",
        "(RATE[t-1] + 0.5) * year_part",
        "(RATE[t-1] + 0.11448) * year_part",
        "0.5 * year_part",
        "fee / (IV[t-1] / 100)",
        "min(150, weight / IV[t-1]) * r",
    ],
)
def test_a_fraction_that_is_taken_for_a_percentage(term, tmp_path):
    assert [problem.tag for problem in found(tmp_path, term)] == ["scale:level"]


@pytest.mark.parametrize(
    "term",
    [
        "interest",
        "in_percent[t-1] / 100 / 252",
        "(RATE[t-1] * 100 + 0.5) / 100 / 252",
        "round(RATE[t-1] * 100, 2) / 100 / 252",
        "RATE[t-1] * 100 / 100 / 252",
        "RAW[t-1] / 100 / 252",
        "(RATE[t-1] + RAW[t-1] / 10000) / 252",
        "share / 100 * RATE[t-1] / 252",
        "RATE[t-1] * share / 100 / 252",
        "RATE[t-1] * A[t-1] / 100 / 252",
        "fee * level[t-1] / 100 / 252",
        "sum(RATE[t-k] for k in 1..100) / 100 / 252",
        "(1 + RATE[t-1])^(1 / 252) - 1",
        "if(IV[t-1] > 30% or IV[t-1] > 1.2 or RATE[t-1] < 0.02, fee, 0)",
        "if(in_percent[t-1] > 5, fee, 0)",
        "(RATE[t-1] + 0.005) * year_part",
        "0.005 * year_part",
        "0.01% * IV[t-1]",
        "0.5 * IV[t-1]^2 * year_part",
        "2 / 252 * r",
        "RATE[t-1] / (360 - RATE[t-1])",
        "365 * RATE[t-1] / (360 - RATE[t-1] * 91) / 252",
        "clip(0.5 + 25 * (RATE - SPREAD), 0, 1) * r",
        "(0.5 + (RATE - SPREAD) / 4%) * r",
    ],
)
def test_right_scales_are_quiet(term, tmp_path):
    assert found(tmp_path, term) == []


def test_the_remedy_keeps_the_day_count(tmp_path):
    (problem,) = found(tmp_path, "RATE[t-1] * days(t-1, t) / 36500")
    assert problem.hint == "divide by 365, not by 36500"


@pytest.mark.parametrize(
    ("name", "value", "warns"),
    [
        ("fee", "0.5", True),
        ("fee", "1", True),
        ("fee", "0.01", False),
        ("fee", "0", False),
        ("fee", "50%", False),
        ("weight", "50", True),
        ("weight", "0.5", False),
        ("weight", "2", False),
        ("free", "0.5", True),
        ("free", "0.005", False),
        ("share", "8000", False),
    ],
)
def test_a_bare_number_in_place_of_a_percentage(name, value, warns, tmp_path):
    term = "fee / 252 - free * days(t-1, t) / 360 - 0 * share"
    assert [p.tag for p in found(tmp_path, term, **{name: value})] == [f"scale:{name}"] * warns
    text = f"extends: spec.yaml\nparameters:\n  {name}: {value}"
    variant = plan_file(write_spec(tmp_path, text, "variant.yaml"))
    assert [(p.tag, p.place.line) for p in variant.warnings] == [(f"scale:{name}", 4)] * warns


@pytest.mark.parametrize(
    ("parameter", "level", "warns"),
    [
        ("x: 0.5", "level[t-1] * (1 + r - x * days(t-1, t) / 360)", True),
        ("x: 3.5", "level[t-1] * (A / A[t-1] - x / 365 * days(t-1, t))", True),
        ("x: 1", "level[t-1] * (1 + r) * (1 - x / 252)", True),
        ("x: 0.5", "level[t-1] * (1 + r) - level[t-1] * x * days(t-1, t) / 360", True),
        ("x: 0.5", 'level[t-1] * (1 + r - x * year_fraction(t-1, t, "ACT/365"))', True),
        ("x: 0.15", "level[t-1] * (1 + r) * (1 - x)^(days(t-1, t) / 365)", True),
        ("x: 0.25", "level[t-1] * (1 + r) * exp(-x * year_part)", True),
        ("x: 0.5", "level[t-1] * (1 + r) / (1 + x * year_part)", True),
        ("x: 0.5", "level[t-1] * (1 + r - (fee + x) * year_part)", True),
        ("x: 0.5", "level[t-1] * (1 + r - if(r[t-1] > 0, x * year_part, 0))", True),
        ("x: 30", "level[t-1] * (1 + r + (1 - x) * RAW)", True),
        ("x: 50", "level[t-1] * (A - x * days(t-1, t) / 365) / A[t-1]", False),
        ("x: 50", "level[t-1] * (1 + r - x * days(t-1, t) / 365 / level[t-1])", False),
        ("x: 10", "level[t-1] * (1 + x * r + (1 - x) * interest)", False),
        ("x: 3", "level[t-1] * (1 + x * r + (1 - x) * interest)", False),
        ("x: 2", "level[t-1] + exp(-x * year_part) * (A - A[t-1])", False),
        ("x: 0.05", "level[t-1] * (1 + r - x * days(t-1, t) / 360)", False),
        ("x: 0.5", "level[t-1] * (1 + r - x / 100 * days(t-1, t) / 360)", False),
        ("x: 50", "level[t-1] * (1 + r) - x * days(t-1, t) / 365", False),
        ("x: 0.5", "level[t-1] * (1 + r - x * RATE[t-1] * days(t-1, t) / 360)", False),
        ("x: 150", "level[t-1] * (1 + min(x, weight / IV[t-1]) * r)", True),
        ("x: 5", "level[t-1] * (1 + min(x, weight / IV[t-1]) * r)", False),
        ("x: 150", "level[t-1] + min(x, weight * level[t-1] / A[t-1]) * (A - A[t-1])", False),
        ("x: {value: 60, unit: percent}", "level[t-1] * (1 + x * r)", True),
        ("x: {value: 0.6, unit: percent}", "level[t-1] * (1 + x * r)", False),
        ("x: {value: 0.5, unit: percent}", "level[t-1] * (1 + r - x * year_part)", True),
        ("x: {value: 5, unit: basis_points}", "level[t-1] * (1 + r - x)", True),
        ("x: {value: 60, unit: points}", "level[t-1] * (1 + r) - x / 252", False),
    ],
)
def test_a_bare_number_is_judged_by_its_unit_and_its_use(parameter, level, warns, tmp_path):
    assert [p.tag for p in found(tmp_path, "", parameter, level)] == ["scale:x"] * warns


@pytest.mark.parametrize(("value", "warns"), [("0.15", True), ("0.015", False), ("25", False)])
def test_a_fee_that_accrues_out_of_the_levels_sight(value, warns, tmp_path):
    term = "max(0, index_fee * year_part)"
    assert [p.tag for p in found(tmp_path, term, f"index_fee: {value}")] == [
        "scale:index_fee"
    ] * warns


@pytest.mark.parametrize(("value", "warns"), [("0.05", True), ("0.05%", False), ("0.001", False)])
def test_a_cost_on_each_trade(value, warns, tmp_path):
    problems = found(tmp_path, "cost * abs(RAW - RAW[t-1])", f"cost: {value}")
    assert [problem.tag for problem in problems] == ["scale:cost"] * warns


@pytest.mark.parametrize(("first", "warns"), [("0.04", False), ("100", True)])
def test_a_yearly_speed_is_no_charge_unless_it_wears_down_a_level(first, warns, tmp_path):
    text = f"""
        calendar: weekdays
        parameters: {{x: 4}}
        formulas:
          v: {{start: 2020-01-02, first: {first}, then: 'v[t-1] * (1 - x / 252)'}}
          level: {{start: 2020-01-02, formula: v}}
    """
    assert [p.tag for p in plan_file(write_spec(tmp_path, text)).warnings] == ["scale:x"] * warns


def test_a_name_in_basis_points_gets_their_remedy(tmp_path):
    (problem,) = found(tmp_path, "fee_bps * year_part", "fee_bps: 50")
    assert problem.hint.endswith("write 0.5%")


@pytest.mark.parametrize(
    ("setting", "warns"),
    [
        ({"XNDX.cost_rate": "0.02"}, True),
        ({"XNDX.max_change": "20"}, True),
        ({"XNDX.cost_rate": "0.02%"}, False),
        ({"XNDX.cost_rate": "0.0002"}, False),
    ],
)
def test_an_attribute_that_is_set_without_its_percent_sign(setting, warns):
    tags = [problem.tag for problem in plan_file("ndxprivb", setting).warnings]
    assert tags == [f"scale:{name}" for name in setting] * warns


@pytest.mark.parametrize(("value", "warns"), [("0.3", True), ("0.03", False), ("30%", False)])
def test_an_attribute_beside_the_percentages_of_other_elements(value, warns, tmp_path):
    text = f"""
        calendar: weekdays
        dimensions:
          fund: {{elements: {{a: {{drag: 0.2%}}, b: {{drag: {value}}}}}}}
        formulas:
          level: {{start: 2020-01-02, formula: sum(i.drag for i in fund)}}
    """
    tags = [problem.tag for problem in plan_file(write_spec(tmp_path, text)).warnings]
    assert tags == ["scale:b.drag"] * warns
    text = "extends: spec.yaml\nparameters: {b.drag: {allow: {scale: It is that high}}}"
    assert plan_file(write_spec(tmp_path, text, "variant.yaml")).warnings == ()


@pytest.mark.parametrize(
    ("grid", "warns"),
    [("fee=0.1,0.5", True), ("fee=0:1:3", True), ("fee=0.1%,50%", False), ("fee=0,0.01", False)],
)
def test_a_grid_without_percent_signs(grid, warns, tmp_path):
    text = """
        calendar: weekdays
        parameters: {fee: 0.5%}
        inputs: {A: {kind: price}}
        formulas:
          level: {start: 2025-06-02, first: 100, then: 'level[t-1] * (A / A[t-1] - fee / 252)'}
    """
    options = "--grid", grid, "--strict", "--out", tmp_path / "sweep"
    outcome = cli("sweep", write_spec(tmp_path, text), *options)
    assert (outcome.status != 0, "[scale:fee]" in outcome.err) == (warns, warns)


def test_a_variant_allows_a_warning_without_copying_the_formula(tmp_path):
    assert found(tmp_path, "RATE[t-1] / 100 / 252")
    text = "extends: spec.yaml\nformulas:\n  level: {allow: {scale: The rate is scaled twice}}"
    plan = plan_file(write_spec(tmp_path, text, "variant.yaml"))
    assert plan.warnings == ()
    assert [allowed[:2] for allowed in allowances(plan)] == [("level", "scale")]


def test_an_allowance_silences_only_its_own_kind(tmp_path):
    level = "level[t-1] * (1 + x * r)"
    assert found(tmp_path, "", "x: {value: 6, unit: percent, allow: {loss: Meant}}", level)
    assert not found(tmp_path, "", "x: {value: 6, unit: percent, allow: {scale: Geared}}", level)
    (allowed,) = allowances(plan_file(tmp_path / "spec.yaml"))
    assert allowed[:3] == ("x", "scale", "Geared")


@pytest.mark.parametrize(
    ("allow", "message"),
    [("{lookahead: Meant}", "did you mean 'look-ahead'?"), ("{scale: ' '}", "needs a reason")],
)
def test_a_bad_allowance_is_refused(allow, message, tmp_path):
    text = SPEC.format(parameter=f"x: {{value: 1, allow: {allow}}}", level="level[t-1] * x")
    outcome = cli("check", write_spec(tmp_path, text))
    assert outcome.status == 2
    assert message in outcome.err
