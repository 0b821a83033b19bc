"""NDXLV and the base spec under it: properties, published tables and bad input."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import specrun
from specrun.record import writing
from tests.support import cli, run

UNTIL = "2024-04-30"  # two reconstitutions


@pytest.fixture(scope="module")
def tables(sample_data):
    read = {"keep_default_na": False, "na_values": [""], "float_precision": "round_trip"}
    found = {file.stem: pd.read_csv(file, **read) for file in sample_data("ndxlv").glob("*.csv")}
    return found | {"prices": found["prices"].query("date <= @UNTIL")}


@pytest.fixture(scope="module")
def plain(tables):
    return run("ndxlv", tables)


@pytest.fixture(scope="module")
def held(plain):
    """A security that is in the index on every day."""
    return plain.tables["constituents"]["security"].value_counts().sort_index().idxmax()


def with_rows(tables, name, *rows):
    return tables | {
        name: pd.concat(
            [tables[name], pd.DataFrame(rows, columns=tables[name].columns)], ignore_index=True
        )
    }


def rescaled(tables, security, date, factor):
    prices = tables["prices"].copy()
    later = (prices["security"] == security) & (prices["date"] >= date)
    prices.loc[later, "close"] /= factor
    prices["volume"] = prices["volume"] * np.where(later, factor, 1)
    return tables | {"prices": prices}


@settings(max_examples=5)
@given(st.data(), st.sampled_from([0.1, 1.5, 2, 7]))
def test_a_split_leaves_the_level_unchanged(tables, plain, data, ratio):
    security = data.draw(st.sampled_from(sorted(set(plain.tables["constituents"]["security"]))))
    actions = tables["actions"].copy()
    own = actions["security"] == security
    dates = sorted(set(tables["prices"]["date"]) - set(actions.loc[own, "date"]))[1:]
    date = data.draw(st.sampled_from(dates) | st.sampled_from(dates[-45:]))
    actions.loc[own & (actions["date"] >= date) & (actions["action"] != "split"), "value"] /= ratio
    changed = with_rows(
        rescaled(tables | {"actions": actions}, security, date, ratio),
        "actions",
        (date, security, "split", ratio),
    )
    np.testing.assert_allclose(run("ndxlv", changed).levels, plain.levels, rtol=1e-11)


@settings(max_examples=3)
@given(st.integers(0, 2**32 - 1))
def test_the_order_of_rows_changes_nothing(tables, plain, seed):
    shuffled = {name: table.sample(frac=1, random_state=seed) for name, table in tables.items()}
    assert run("ndxlv", shuffled).audit.equals(plain.audit)


@settings(max_examples=3)
@given(st.sampled_from(["ndxlv", "equal_weight", "base/equity"]), st.integers(0, 2**32 - 1))
def test_weights_sum_to_one(tables, spec, seed):
    noise = np.random.default_rng(seed).lognormal(0, 0.01, len(tables["prices"]))
    result = run(
        spec, tables | {"prices": tables["prices"].assign(close=tables["prices"]["close"] * noise)}
    )
    for name, column in (
        ("constituents", "weight"),
        ("proforma", "weight"),
        ("proforma", "target_weight"),
    ):
        np.testing.assert_allclose(result.tables[name].groupby("date")[column].sum(), 1, rtol=1e-12)


def test_the_pro_forma_reads_the_member_list_ahead_and_actions_only_to_date(tables, held):
    def days_in_pro_forma(changed):
        rows = run("ndxlv", changed).tables["proforma"]
        rows = rows[(rows["security"] == held) & (rows["date"] >= "2024-03")]
        return rows["date"].dt.day.tolist()

    assert days_in_pro_forma(tables) == [8, 11, 12, 13, 14, 15]
    assert days_in_pro_forma(
        with_rows(tables, "actions", ("2024-03-13", held, "ineligible", None))
    ) == [8, 11, 12]
    members = tables["members"].copy()
    members.loc[members["security"] == held, "end"] = "2024-03-15"
    assert days_in_pro_forma(tables | {"members": members}) == []


def test_the_audit_says_which_test_kept_each_security_out():
    audit = run("ndxlv").audit.filter(like="outcome[")
    reasons = {
        "selected",
        "not a member",
        "ineligible",
        "not seasoned",
        "other class",
        "too volatile",
    }
    assert set(audit.stack().dropna()) == reasons


def test_the_files_and_the_note_on_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "SPREADSHEET_COLUMNS", 1000)
    outcome = cli("ndxlv", "--until", "2024-01-05", "--out", tmp_path / "run")
    assert "starts on 2023-12-15, the first date that the history allows" in outcome.err
    assert "so it is audit.parquet" in outcome.err
    assert (
        (tmp_path / "run/constituents.csv")
        .read_text()
        .startswith("date,security,shares,close,weight\n2023-12-18,")
    )
    audit = pd.read_parquet(tmp_path / "run/audit.parquet")
    assert (
        audit["level"].dropna().tolist() == specrun.load(tmp_path / "run").levels["level"].tolist()
    )


def without_closes(tables, security, first, last):
    prices = tables["prices"]
    return tables | {
        "prices": prices[~((prices["security"] == security) & prices["date"].between(first, last))]
    }


def action(name, value, date="2024-02-01"):
    return lambda tables, security: with_rows(tables, "actions", (date, security, name, value))


BAD = {
    "no close before the window": (lambda t, s: without_closes(t, s, "2000", "2022-12-05"), "{} is eligible, but its volatility as of 2023-11-30 .* no return on 2022-12-01"),
    "a long gap in the window": (lambda t, s: without_closes(t, s, "2023-05-01", "2023-05-15"), "{} is eligible, .* no return on 2023-05-15"),
    "a long halt": (lambda t, s: without_closes(t, s, "2024-01-02", "2024-01-20"), "on 2024-01-17, {} is in the index, but has had no close for 11"),
    "an unknown member": (lambda t, s: t | {"securities": t["securities"].query("security != @s")}, "{} is in members, from .*, but not in securities"),
    "an unknown action": (action("merger", None), "unknown action 'merger' for {} on 2024-02-01"),
    "a split of zero": (action("split", 0), "the split of {} on 2024-02-01 is 0, but must be positive"),
    "a split without a ratio": (action("split", None), "the split of {} on 2024-02-01 has no value"),
    "a payout above the price": (action("spin_off", 1e6), "on 2024-02-01, the actions of {} take .* not positive"),
    "a repeated action": (lambda t, s: action("split", 2)(action("split", 2)(t, s), s), "the split of {} on 2024-02-01 repeats"),
    "overlapping spells": (lambda t, s: with_rows(t, "members", (s, "2024-01-02", None)), "the spell of {} from 2024-01-02 overlaps"),
    "two closes": (lambda t, s: with_rows(t, "prices", ("2024-02-01", s, 1.5, 1)), "{0}.*2024-02-01|2024-02-01.*{0}"),
}  # fmt: skip


@pytest.mark.parametrize("name", BAD)
def test_bad_input_names_the_security_and_the_date(tables, held, name):
    spoil, message = BAD[name]
    with pytest.raises(specrun.SpecrunError, match=message.format(held)):
        run("ndxlv", spoil(tables, held))


def test_a_halt_of_ten_days_is_carried(tables, held):
    closes = run("ndxlv", without_closes(tables, held, "2024-01-02", "2024-01-16")).audit[
        f"daily_return[{held}]"
    ]
    assert closes.loc["2024-01-02":"2024-01-16"].tolist() == [0] * 10


def test_caps_that_no_power_meets(tables):
    with pytest.raises(
        specrun.CalculationError, match=r"on 2023-12-18, no power .* the 2\d selected securities"
    ):
        run("ndxlv", tables, {"max_weight": "3%"})


def test_a_base_date_that_is_no_eve(tables):
    with pytest.raises(specrun.SpecError, match="the nearest are 2023-12-15 and 2024-03-15"):
        run("ndxlv", tables, {"base_date": "2024-01-02"})


def test_warnings_of_a_missing_split_and_of_adjusted_prices(tables, plain, held):
    assert plain.warnings == []
    [missing] = run("ndxlv", rescaled(tables, held, "2024-04-10", 2)).warnings
    assert missing.startswith(f"on 2024-04-10, {held} moves from")
    assert "Is a split missing" in missing
    [adjusted] = run("ndxlv", action("split", 2, "2024-04-10")(tables, held)).warnings
    assert f"{held} has a split of 2 on record" in adjusted


def test_odd_tickers_are_ordinary(sample_data, plain, tmp_path):
    shutil.copytree(sample_data("ndxlv"), tmp_path / "data")
    names = plain.tables["constituents"]["security"].unique()[:3]
    renamed = dict(zip(names, ["TRUE", "=A1", "BRK.A"], strict=True))
    for file in (tmp_path / "data").glob("*.csv"):
        text = file.read_text()
        for old, new in renamed.items():
            text = text.replace(f'"{old}"', f'"{new}"' if f'"{new}"' not in text else f'"{new}2"')
        file.write_text(text)
    assert (
        cli(
            "ndxlv", "--data", tmp_path / "data", "--until", UNTIL, "--out", tmp_path / "run"
        ).status
        == 0
    )
    np.testing.assert_allclose(specrun.load(tmp_path / "run").levels, plain.levels, rtol=1e-12)
    assert '"\'=A1"' in (tmp_path / "run/constituents.csv").read_text()
