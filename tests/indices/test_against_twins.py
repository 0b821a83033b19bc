"""Each spec against its plain Python twin, on the sample market: every value that both keep."""

import re

import pandas as pd
import pytest

from specrun.spec import bundled_specs
from tests.conftest import ROOT
from tests.support import INDICES, cli, run
from tests.twins.catalogue import TWINS


@pytest.mark.parametrize("spec", INDICES)
def test_the_spec_agrees_with_its_twin(spec, sample_data):
    twin, parameters = TWINS[spec]
    theirs = pd.DataFrame(twin.calculate(twin.prepare(sample_data(spec), **parameters)))
    theirs = theirs.set_index(pd.to_datetime(theirs.pop("date")))
    ours = run(spec)
    assert ours.levels.index.tolist() == theirs["level"].dropna().index.tolist()
    audit = ours.audit.loc[ours.levels.index[3] :]
    for name, expected in theirs.loc[audit.index].items():
        found = audit[name]
        assert found.isna().tolist() == expected.isna().tolist(), name
        if name.startswith("solution") or (name == "level" and spec not in ("xndx5e", "ndxlv")):
            assert found.tolist() == expected.tolist(), name
        else:
            apart = (found - expected.astype(float)).abs().fillna(0)
            assert (
                apart <= (2e-8 if "units" in name else 1e-9 * (1 + found.abs().fillna(0)))
            ).all(), name


def test_the_decrement_example_follows_its_underlying():
    underlying = run("ndxprivb", parameters={"fee": 0}).levels["level"]
    days = underlying.index.to_series().diff().dt.days
    expected = 1000 * (underlying / underlying.shift() - 0.035 * days / 365).fillna(1).cumprod()
    found = run("ndxprivb_decrement", parameters={"NDXPRIVB.fee": 0}).levels["level"]
    assert found.tolist() == pytest.approx(expected.tolist(), rel=1e-11)


@pytest.mark.parametrize("name", bundled_specs())
def test_every_bundled_spec_checks_clean_and_has_examples_that_pass(name):
    outcome = cli("check", name)
    assert (outcome.status, outcome.err) == (0, "")
    assert re.search(r"ok, \d+ formulas?, \d+ examples? passed", outcome.out)


def test_variants_are_a_few_lines():
    def length(name):
        return len((ROOT / "specs" / name).read_text(encoding="utf-8").splitlines())

    assert max(length("nxqdv406.yaml"), length("ifedlv10.yaml")) <= 6
    assert length("examples/equal_weight.yaml") < 30


def test_the_interpreter_names_no_index():
    names = re.compile("ndxpriv|xndx|nxqdv|ifedlv|ndxlv|ndxnqer|truvol|ngxt|mltau", re.IGNORECASE)
    files = [path for path in (ROOT / "interpreter").rglob("*.py") if "sample" not in path.parts]
    assert len(files) > 100
    assert [path.name for path in files if names.search(path.read_text(encoding="utf-8"))] == []
