"""An example that gives a parameter works under that value, whatever the parameter decides."""

import pytest

from tests.support import cli, write_spec

SPEC = """\
calendar: weekdays
parameters:
  base_date: 2020-01-02
  fee: {value: 1%, max: 10%}
  both_fees: 2 * fee
  weight: 50%
  rest: {value: 1 - weight, min: 0}
  window: 3
  lag: 1
  cap: 4
inputs:
  PRICE: {kind: price}
formulas:
  net: PRICE * (1 - both_fees)
  blend: weight * PRICE + rest * 100
  average: mean(PRICE[t-k] for k in 0..window-1)
  earlier: PRICE[t-lag]
  ceiling: 10 * cap
  level: min(ceiling, net + blend + average + earlier)
examples:
  given:
    formula: FORMULA
    given: {PRICE: 10, "PRICE[t-1]": 20, "PRICE[t-2]": 60, SETTING}
    expect: EXPECTED
  the next has the spec's own values:
    formula: level
    given: {PRICE: 10, "PRICE[t-1]": 20, "PRICE[t-2]": 60}
    expect: 40
"""


def checked(tmp_path, formula, setting, expected):
    text = SPEC.replace("FORMULA", formula).replace("SETTING", setting)
    return cli("check", write_spec(tmp_path, text.replace("EXPECTED", expected)))


@pytest.mark.parametrize(
    ("formula", "setting", "expected"),
    [
        ("net", "fee: 5%", "9"),
        ("net", "both_fees: 30%", "7"),
        ("blend", "weight: 20%", "82"),
        ("average", "window: 2", "15"),
        ("earlier", "lag: 2", "60"),
        ("ceiling", "cap: 7", "70"),
        ("ceiling", "cap: 2", "sum(10 for k in 1..cap)"),
    ],
)
def test_the_example_has_the_given_value(tmp_path, formula, setting, expected):
    assert "2 examples passed" in checked(tmp_path, formula, setting, expected).out
    assert checked(tmp_path, formula, setting, f"{expected} + 1").status == 1


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("fee: 11%", "fee must be at most 10%"),
        ("weight: 120%", "rest must be at least 0"),
        ("fee: high", "it needs a number"),
    ],
)
def test_a_value_that_the_spec_does_not_allow_is_refused(tmp_path, setting, reason):
    result = checked(tmp_path, "net", setting, "9")
    assert result.status == 2
    assert "spec.yaml:22:3" in result.err
    assert reason in result.err
