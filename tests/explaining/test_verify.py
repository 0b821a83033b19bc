"""Every edit of a run folder is found, also after its hash has been put right."""

import math

import pytest

from tests.explaining.helpers import (
    copy_of,
    edit_manifest,
    read_rows,
    rehash,
    replace_in,
    set_cell,
    spec_with,
    toy_run,
    write_rows,
)
from tests.support import cli


def verified(run):
    outcome = cli("verify", run)
    return outcome.status, outcome.out + outcome.err


@pytest.mark.parametrize("spec", ["ndxprivb", "ifedlv5", "nxqdv356"])
def test_an_untouched_run(sample_run, spec):
    status, text = verified(sample_run(spec))
    assert status == 0 and "synthetic sample data" in text and text.endswith("Verified.\n")


def cell(date, column, text):
    return lambda path: set_cell(path, date, column, text)


def wording(old, new):
    return lambda path: replace_in(path, old, new)


def rows(change):
    return lambda path: write_rows(path, change(read_rows(path)))


EDITS = [
    ("levels.csv", cell("2024-01-04", "level", "989.8001"), "levels.csv:4: level on 2024-01-04 is 989.8001, but calculating again gives 989.8"),
    ("levels.csv", cell("2024-01-04", "level", "many"), "levels.csv: "),
    ("levels.csv", rows(lambda r: r[:-1]), "levels.csv ends before its row for 2024-01-09"),
    ("levels.csv", rows(lambda r: [*r, ["2024-01-10", 1]]), "levels.csv goes on after"),
    ("audit.csv", cell("2024-01-04", "growth", "0.5"), "audit.csv:5: growth on 2024-01-04 is 0.5, but its formula at spec/spec.yaml:12 gives -0.100"),
    ("audit.csv", cell("2024-01-04", "growth", ""), "growth on 2024-01-04 is empty"),
    ("audit.csv", cell("2024-01-04", "mood", "up"), "mood on 2024-01-04 is up, but"),
    ("audit.csv", cell("2024-01-04", "price", "98"), "is 98, but inputs/price.csv gives 99. No other"),
    ("audit.csv", cell("2024-01-04", "level", "989.8000000000001"), "level on 2024-01-04 is 989.8000000000001"),
    ("audit.csv", rows(lambda r: [row[:-1] for row in r]), "audit.csv lacks the column"),
    ("inputs/price.csv", cell("2024-01-04", "value", "98"), "price on 2024-01-04 is 99, but inputs/price.csv gives 98"),
    ("inputs/price.csv", cell("2024-01-04", "value", "-1"), "must be positive"),
    ("inputs/rate.csv", rows(lambda r: [*r[:3], *r[4:]]), "carried.rate lacks 2024-01-03"),
    ("spec/spec.yaml", wording("/ 360", "/ 365"), "its formula at spec/spec.yaml:12 gives"),
    ("spec/spec.yaml", wording("100%", "99%"), "parameters.weight is 1.0, but the spec (spec/spec.yaml) gives 0.99"),
    ("spec/spec.yaml", wording("weight *", "wait *"), "unknown name 'wait'"),
    ("days.csv", wording("2024-01-05\n", ""), "audit.csv has 2024-01-05 where a row for 2024-01-08"),
]  # fmt: skip


@pytest.mark.parametrize(("file", "edit", "message"), EDITS)
def test_edits(toy, tmp_path, file, edit, message):
    run = copy_of(toy, tmp_path)
    edit(run / file)
    status, text = verified(run)
    assert status == 1 and f"{file} has been changed" in text
    rehash(run)
    status, text = verified(run)
    assert status == 1 and message in text and "has been changed" not in text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m["parameters"].update(weight=2), "parameters.weight is 2"),
        (lambda m: m["set"].update(weight="2"), "parameters.weight is 1.0"),
        (lambda m: m["carried"].update(rate=["2024-01-04"]), "carried.rate has 2024-01-04"),
        (lambda m: m["stand_ins"].update(x=["2024-01-04"]), "stand_ins.x has 2024-01-04"),
        (lambda m: m.update(symbol="REAL"), "symbol is REAL"),
        (lambda m: m.update(last_date="2024-01-08"), "goes on after the run's end"),
        (lambda m: m["files"].pop("levels.csv"), "has no hash for levels.csv"),
        (lambda m: m.pop("inputs"), "run.json does not fit"),
        (lambda m: m.update(audit=None), "run.json does not fit"),
    ],
)
def test_false_claims(toy, tmp_path, change, message):
    run = copy_of(toy, tmp_path)
    edit_manifest(run, change)
    status, text = verified(run)
    assert status == 1 and message in text


def test_a_sample_run_cannot_pass_for_a_real_one(sample_run, tmp_path):
    run = copy_of(sample_run("nxqdv356"), tmp_path)
    edit_manifest(run, lambda manifest: manifest.update(synthetic=False))
    assert "synthetic is false" in verified(run)[1]


@pytest.mark.parametrize("file", ["levels.csv", "audit.csv", "inputs/rate.csv", "spec/spec.yaml"])
def test_a_missing_file(toy, tmp_path, file):
    run = copy_of(toy, tmp_path)
    (run / file).unlink()
    status, text = verified(run)
    assert status == 1 and f"{file} is missing" in text


def test_a_table(sample_run, tmp_path):
    run = copy_of(sample_run("ndxlv"), tmp_path)
    line = set_cell(run / "constituents.csv", "2024-03-01", "weight", "0.5")
    rehash(run)
    status, text = verified(run)
    assert status == 1 and f"constituents.csv:{line}: weight on 2024-03-01 is 0.5" in text
    assert "audit.csv" not in text


def test_an_underlying_run(index_on_the_toy):
    run = index_on_the_toy("a")
    assert verified(run)[0] == 0
    set_cell(run / "underlying/TOY/inputs/rate.csv", "2024-01-04", "value", "9")
    set_cell(run / "inputs/TOY.csv", "2024-01-02", "value", "1001")
    rehash(run)
    status, text = verified(run)
    assert status == 1 and "underlying/TOY/audit.csv:5: rate on 2024-01-04" in text
    assert "TOY on 2024-01-02 is 1001, but the run in underlying/TOY has 1000" in text


def test_parquet_fallbacks_and_a_changed_original(tmp_path):
    spec = spec_with("root: {formula: sqrt(price - 100), fallback: 0}")
    run = toy_run(tmp_path, spec, options=["--parquet"])
    replace_in(tmp_path / "data/price.csv", "110", "111")
    status, text = verified(run)
    assert status == 0 and "note: " in text and "price.csv has changed since the run" in text
    edit_manifest(run, lambda manifest: manifest["fallbacks"].pop())
    assert "fallbacks lacks" in verified(run)[1]


@pytest.mark.parametrize(("column", "status"), [("log_growth", 0), ("growth", 1)])
def test_only_a_logarithm_may_differ_in_its_last_bit(toy, tmp_path, column, status):
    """Another machine's maths library could have written the one, but not the other."""
    run = copy_of(toy, tmp_path)
    set_cell(run / "audit.csv", "2024-01-04", column, lambda x: repr(math.nextafter(float(x), 1)))
    assert verified(run)[0] == 1
    rehash(run)
    outcome = verified(run)
    assert outcome[0] == status and ("between machines" in outcome[1]) == (status == 0)
