"""An element's attribute, set by a variant or from a date as if it were a parameter."""

import pandas as pd
import pytest

from tests.support import cli, run, write_spec

BASE = """
    calendar: weekdays
    dimensions:
      fund: {elements: {a: {units: 2}, b: {units: 3}}}
    inputs: {P: {kind: price}}
    formulas:
      level: {start: 2024-01-01, formula: sum(i.units * P for i in fund)}
"""
PRICES = {"P": pd.Series(10.0, pd.bdate_range("2024-01-01", periods=3))}


def variant(folder, *generations):
    path = write_spec(folder, BASE, "0.yaml")
    for number, text in enumerate(generations):
        path = write_spec(folder, f"extends: {number}.yaml\n{text}", f"{number + 1}.yaml")
    return path


@pytest.mark.parametrize(
    ("generations", "levels"),
    [
        (["parameters: {a.units: 7}"], [100, 100, 100]),
        (["parameters: {n: 4, a.units: 2 * n}"], [110, 110, 110]),
        (["changes: [{from: 2024-01-02, about: More, parameters: {b.units: 5}}]"], [50, 70, 70]),
        (["parameters: {a.units: 7}", "parameters: {b.units: 1}"], [80, 80, 80]),
        (["parameters: {a.units: 7}", "dimensions: {fund: {elements: {a: {units: 1}}}}"], [10] * 3),
        (["parameters: {a.units: 7}", "dimensions: {fund: {elements: {c: {units: 4}}}}"], [40] * 3),
    ],
)
def test_the_newest_value_holds(generations, levels, tmp_path):
    assert list(run(variant(tmp_path, *generations), PRICES, strict=True).levels["level"]) == levels


def test_a_setting_wins_and_the_run_can_be_verified(tmp_path):
    spec, folder = variant(tmp_path, "parameters: {a.units: 7}"), tmp_path / "run"
    PRICES["P"].rename_axis("date").to_csv(tmp_path / "P.csv", header=["P"])
    cli(spec, "--input", f"P={tmp_path / 'P.csv'}", "--set", "a.units=1", "--out", folder)
    assert (folder / "levels.csv").read_text().splitlines()[-1].startswith("2024-01-03,40")
    assert cli("verify", folder).status == 0


def test_a_change_for_a_later_day_is_explained_by_date_and_is_no_other_difference(tmp_path):
    PRICES["P"].rename_axis("date").to_csv(tmp_path / "P.csv", header=["P"])
    data, store = ("--input", f"P={tmp_path / 'P.csv'}"), ("--store", tmp_path / "store.db")
    assert cli("update", variant(tmp_path, ""), *data, *store, "--until", "2024-01-02").status == 0
    change = "changes: [{from: 2024-01-03, about: More, parameters: {b.units: 5}}]"
    spec = variant(tmp_path, change)
    outcome = cli("update", spec, *data, *store)
    assert "change from 2024-01-03" in outcome.out and "none -> 3" not in outcome.out
    cli(spec, *data, "--out", tmp_path / "run")
    for date, shown in (("2024-01-02", "b.units = 3"), ("2024-01-03", "b.units@2024-01-03 = 5")):
        assert shown in cli("explain", tmp_path / "run", "b.units", date).out


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("parameters: {a.unts: 7}", []),
        ("changes: [{from: 2024-01-02, about: More, parameters: {a.unts: 5}}]", []),
        ("", ["--set", "a.unts=7"]),
    ],
)
def test_a_misspelt_attribute_is_refused(text, options, tmp_path):
    outcome = cli("check", variant(tmp_path, text), *options)
    assert outcome.status == 2 and "did you mean 'a.units'?" in outcome.err
