import fnmatch
import json

import pytest

from tests.support import cli, run, write_spec

BASE = """
    calendar: XNAS
    parameters:
      base_date: 2024-01-31
      target: {value: 10%, about: The aim}
      ceiling: 20 * target
      window: 5
    dimensions:
      asset:
        elements:
          A: {close: XNDX, cost: 0.01%}
          B: {close: NGXT, cost: 0.02%}
    inputs:
      XNDX: {kind: price}
      NGXT: {kind: price}
      EFFR: {kind: rate, unit: percent}
    schedules:
      month_end: {day: last, of: month}
      review: {from: month_end, shift: 1}
    functions:
      average(x): mean(x[t-k] for k in 0..window-1)
    formulas:
      change[i in asset]: i.close / i.close[t-1] - 1 - i.cost
      interest: EFFR[t-1] / 360
      risk: sqrt(252 * average(change[A]^2))
      cap: ceiling
      exposure:
        every: review
        cases:
          risk > 1: 0
          risk > 0.1: 0.5
          otherwise: min(cap, 0.1 / risk)
      level:
        start: base_date
        first: 100
        then: level[t-1] * (1 + exposure[t-1] * sum(change[i] for i in asset) - interest)
"""
DOWNSTREAM = ["risk", "exposure", "level"]
EDITS = [
    ("value: 10%", "value: 1%", "parameter target", ["cap", "exposure", "level"]),
    ("window: 5", "window: 9", "parameter window", DOWNSTREAM),
    ("mean(x", "max(x", "function average(x)", DOWNSTREAM),
    ("cost: 0.02%", "cost: 0.03%", "dimension asset", ["change[B]", "level"]),
    ("close: XNDX", "close: NGXT + 0 * XNDX", "dimension asset", ["change[A]", *DOWNSTREAM]),
    ("day: last", "day: 9", "schedule month_end", ["exposure", "level"]),
    ("rate, unit: percent", "rate, unit: basis_points", "input EFFR", ["interest", "level"]),
    ("/ 360", "/ 365", "formula interest", ["interest", "level"]),
    ("2024-01-31", "2024-02-29", "parameter base_date", ["level"]),
    ("about: The aim", "max: 50%", "parameter target", []),
    (
        "risk > 1: 0\n          risk > 0.1: 0.5",
        "risk > 0.1: 0.5\n          risk > 1: 0",
        "formula exposure",
        ["exposure", "level"],
    ),
    ("XNAS", "[XNAS, XLON]", "calendar calendar", ["change", "interest", "cap", *DOWNSTREAM]),
]


def diff(old, new):
    outcome = cli("diff", old, new, "--json")
    found = json.loads(outcome.out)
    assert outcome.status == (0 if found["same"] else 1)
    return found


@pytest.fixture
def base(tmp_path):
    return write_spec(tmp_path, BASE, "base.yaml")


@pytest.mark.parametrize(("old", "new", "subject", "reached"), EDITS)
def test_an_edit_and_what_it_reaches(base, tmp_path, old, new, subject, reached):
    found = diff(base, write_spec(tmp_path, BASE.replace(old, new)))
    [change] = found["changes"]
    assert f"{change['kind']} {change['name']}" == subject
    assert sorted(found["reached"]) == sorted(change["reaches"]) == sorted(reached)


def test_what_is_not_reached_has_the_same_values_in_a_run(tmp_path, sample_data):
    text = """
        extends: ndxprivb
        parameters: {assumed_spread: 1%, base_date: 2023-12-29}
        dimensions: {decay: [0.93, 0.97, 0.99]}
        formulas:
          initial_weight[NGXT]: 10%
    """
    old = write_spec(tmp_path, "extends: ndxprivb\nparameters: {base_date: 2023-12-29}", "a.yaml")
    new = write_spec(tmp_path, text)
    found = diff(old, new)
    one, other = (run(spec, data=sample_data("ndxprivb")).audit for spec in (old, new))

    def columns(names):
        patterns = [name.replace("[", "[[]") if "[" in name else f"{name}[[]*" for name in names]
        return {c for c in other if c in names or any(fnmatch.fnmatch(c, p) for p in patterns)}

    moved = {name for name in other if name not in one or not one[name].equals(other[name])}
    assert "level" in moved and "variance[0.99,*]" in found["reached"]
    assert len(columns(found["unreached"])) > 50
    assert moved.isdisjoint(columns(found["unreached"]))


def test_an_attribute_among_the_parameters_is_compared_with_its_elements(base, tmp_path):
    variant = write_spec(tmp_path, "extends: base.yaml\nparameters: {B.cost: 0.05%}")
    [change] = diff(base, variant)["changes"]
    assert change["fields"] == [{"field": "value", "old": "0.02%", "new": "0.05%"}]
    assert (change["name"], change["reaches"]) == ("B.cost", ["change[B]", "level"])
    assert diff(variant, base)["changes"][0]["fields"][0]["new"] == "0.02%"


@pytest.mark.parametrize("edit", ["parameters: {target: 5%}", "formulas: {interest: EFFR / 365}"])
def test_an_inherited_change_that_ends_an_edit_is_named(tmp_path, edit):
    change = "{from: 2024-06-03, about: New, parameters: {target: 9%}, formulas: {interest: 0}}"
    base = write_spec(tmp_path, f"{BASE}    changes: [{change}]", "base.yaml")
    outcome = cli("diff", base, write_spec(tmp_path, f"extends: base.yaml\n{edit}"))
    assert "only until the change from 2024-06-03 replaces it" in outcome.out


def test_spelling_and_words_are_no_change_of_the_rules(base, tmp_path):
    text = BASE.replace("10%, about: The aim", "0.1, about: The goal")
    other = write_spec(tmp_path, text.replace("EFFR[t-1] / 360", "(EFFR[t - 1]/360.0)"))
    found = diff(base, other)
    assert (found["same"], found["reworded"], found["reached"]) == (True, ["target"], [])


def test_a_space_in_a_text_is_a_change(tmp_path):
    specs = [
        write_spec(
            tmp_path, BASE.replace("cap: ceiling", f'cap: if("a b" == "{text}", 1, ceiling)'), name
        )
        for text, name in (("a b", "a.yaml"), ("ab", "b.yaml"))
    ]
    assert [change["name"] for change in diff(*specs)["changes"]] == ["cap"]


def test_a_variant_that_adds_replaces_a_part_and_removes(base, tmp_path):
    text = """
        extends: base.yaml
        remove: [interest]
        parameters: {interest_rate: 0}
        formulas:
          change[B]: 0
          level: {start: base_date, before: 100, formula: "level[t-1] + exposure + interest_rate"}
    """
    found = {c["name"]: c for c in diff(base, write_spec(tmp_path, text))["changes"]}
    assert {name: change["change"] for name, change in found.items()} == {
        "interest_rate": "added",
        "change[B]": "changed",
        "level": "changed",
        "interest": "removed",
        "EFFR": "removed",
        "NGXT": "removed",
    }
    assert found["change[B]"]["fields"][-1]["old"] == "i.close / i.close[t-1] - 1 - i.cost"
    assert found["change[B]"]["place"].endswith("spec.yaml:6")


def test_a_dated_change(base, tmp_path):
    dated = """
        extends: base.yaml
        changes:
          - from: 2024-07-01
            about: A consultation
            parameters: {target: 5%}
            formulas: {interest: {formula: 0, about: None}}
    """
    first = write_spec(tmp_path, dated, "first.yaml")
    [change] = diff(base, first)["changes"]
    assert (change["name"], change["change"]) == ("2024-07-01", "added")
    assert sorted(change["reaches"]) == ["cap", "exposure", "interest", "level"]
    second = write_spec(tmp_path, dated.replace("5%", "6%").replace("None", "No more"))
    [change] = diff(first, second)["changes"]
    assert change["fields"] == [{"field": "parameters.target", "old": "5%", "new": "6%"}]
    assert change["reaches"] == ["cap", "exposure", "level"]


def test_a_change_inside_an_input_that_is_a_spec(base, tmp_path):
    write_spec(tmp_path, BASE.replace("/ 360", "/ 365"), "other.yaml")
    outer = """
        calendar: XNAS
        parameters: {base_date: 2024-03-01}
        inputs: {INNER: {kind: price, spec: %s}}
        formulas: {level: INNER * scale, scale: 2}
    """
    specs = [write_spec(tmp_path, outer % f"{n}.yaml", f"on_{n}.yaml") for n in ("base", "other")]
    [change] = diff(*specs)["changes"]
    assert change["name"] == "INNER.interest"
    assert change["reaches"] == ["INNER.interest", "INNER.level", "level"]


def test_a_faulty_spec_is_an_error(base, tmp_path):
    outcome = cli("diff", base, write_spec(tmp_path, BASE.replace("/ 360", "/ dayz")))
    assert (outcome.status, outcome.out) == (2, "")
    assert "unknown name 'dayz'" in outcome.err


def test_a_named_calendar_reaches_what_counts_or_tests_its_days(tmp_path):
    text = """
        calendar: XNAS
        calendars: {home: XNYS, abroad: %s}
        parameters: {base_date: 2024-01-31}
        inputs: {XNDX: {kind: price}}
        schedules:
          fixing: {day: last, of: month, calendar: abroad}
        formulas:
          counted: business_days(abroad, t-5, t)
          at_home: business_days(home, t-5, t)
          tested: if(abroad, 1, 0)
          fixed: if(fixing, 1, 0)
          level: XNDX + counted + at_home + tested + fixed
    """
    found = diff(*(write_spec(tmp_path, text % name, f"{name}.yaml") for name in ("XLON", "XETR")))
    assert sorted(found["changes"][0]["read_by"]) == ["counted", "fixed", "tested"]
    assert found["unreached"] == ["at_home"]


def test_a_function_from_a_shared_file(tmp_path):
    specs = []
    for name, body in (("a", "2 * x"), ("b", "3 * x")):
        write_spec(tmp_path, f"functions:\n  scaled(x): {body}", f"{name}_functions.yaml")
        text = BASE.replace("cap: ceiling", "cap: scaled(ceiling)")
        specs.append(
            write_spec(tmp_path, f"{text}    uses: [{name}_functions.yaml]", f"{name}.yaml")
        )
    [change] = diff(*specs)["changes"]
    assert (change["name"], change["read_by"]) == ("scaled(x)", ["cap"])
