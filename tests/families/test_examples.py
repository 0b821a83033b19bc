"""The example of each family, against its reference case and against a plain calculation."""

import re

import pandas as pd
import pytest

from specrun.spec import bundled_specs
from specrun.warning_tags import tag_of
from tests.families import markets
from tests.families.conftest import EXAMPLES, succeed
from tests.support import run


def levels_in(path):
    return pd.read_csv(path, index_col="date")["level"]


def assert_levels(found, expected, tolerance=1e-9):
    assert list(found.index) == [str(day) for day in expected]
    assert list(found) == pytest.approx(list(expected.values()), rel=tolerance)


@pytest.mark.parametrize("name", EXAMPLES[:-1])
def test_the_made_up_case_matches(shared, name):
    found = run(f"examples/{name}", shared / "data/families" / name, strict=True).levels["level"]
    expected = levels_in(shared / f"data/families/{name}.csv")
    assert_levels(found.set_axis(found.index.strftime("%Y-%m-%d")), expected.to_dict())


def test_every_published_level_of_the_vix_index_is_met(shared):
    folder = shared / "data/published/vix"
    result = run("examples/vix_short_term", folder)
    # Only the four odd prices in Cboe's file get a warning.
    assert [tag_of(text).split(":")[1] for text in result.warnings] == ["settlements"] * 4
    found = result.levels["level"]
    published = pd.read_csv(folder / "index.csv", index_col="date", parse_dates=True)["level"]
    assert len(published) == 1604
    assert ((found[published.index] - published).abs() < 0.0002).all()


@pytest.mark.parametrize("name", EXAMPLES)
def test_another_market_gives_the_plain_calculations_levels(case, name):
    assert_levels(levels_in(case(name).run / "levels.csv"), case(name).levels)
    assert "warning" not in case(name).said


@pytest.mark.parametrize("name", ["risk_parity", "minimum_variance"])
@pytest.mark.parametrize(("seed", "count"), [(2, 6), (3, 24)])
def test_the_solvers_cope_with_few_assets_and_with_many(tmp_path, name, seed, count):
    expected = getattr(markets, name)(tmp_path, seed=seed, count=count)
    found = run(f"examples/{name}", tmp_path, {"base_date": min(expected)}).levels["level"]
    assert list(found) == pytest.approx(list(expected.values()), rel=1e-9)


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_is_short_and_has_a_worked_example_and_types_out_no_date(name):
    text = bundled_specs()[f"examples/{name}"].read_text()
    assert len(list(filter(None, text.splitlines()))) <= 80
    assert len(re.findall(r"\d{4}-\d\d-\d\d", text.partition("\nexamples:")[0])) == 1
    assert "1 example passed" in succeed("check", f"examples/{name}").out


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_sample_runs_without_a_warning_from_memory_and_from_files(name, tmp_path):
    spec = f"examples/{name}"
    until = {"intraday_control": "2024-03-28", "vix_short_term": "2008-06-30"}.get(
        name, "2019-07-31"
    )
    succeed("sample", spec, tmp_path)
    options = "--strict", "--out", "-", "--until", until
    from_files = succeed(spec, "--data", tmp_path, *options)
    assert from_files.out == succeed(spec, *options).out
    assert "synthetic" in from_files.err
