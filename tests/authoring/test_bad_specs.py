"""Mistakes and limits. After changing a message, run `python -m tests.authoring.regenerate`."""

import pytest

from tests.authoring.regenerate import BAD_SPECS, FOLDER, transcript
from tests.support import cli

HEAD = "specrun: 1\ncalendar: XNAS\nparameters: {base_date: 2020-01-02}\n"
SMALLEST = HEAD + "formulas: {level: 100}\n"


@pytest.mark.parametrize("spec", BAD_SPECS, ids=lambda spec: spec.stem)
def test_the_message_is_the_recorded_one(spec):
    told = transcript(spec)
    assert told == spec.with_suffix(".txt").read_text(encoding="utf-8")
    # Regenerating must not be able to record that a bad spec has become acceptable.
    if spec.stem.startswith("warning_"):
        assert "warning: " in told
    else:
        assert not told.endswith("exit status 0\n")


def test_each_message_has_its_spec():
    assert {path.stem for path in FOLDER.glob("*.txt")} == {spec.stem for spec in BAD_SPECS}


def numbers(count):
    return ", ".join(map(str, range(count)))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (SMALLEST + "# padding\n" * 220_000, "2,000,000 bytes"),
        (SMALLEST + f"dimensions: {{d: [{numbers(2001)}]}}\n", "2,000"),
    ],
    ids=["file size", "elements"],
)
def test_a_large_spec_is_refused(text, limit, tmp_path):
    spec = tmp_path / "large.yaml"
    spec.write_text(text)
    outcome = cli("check", spec)
    assert outcome.status == 2
    assert limit in outcome.err


def test_a_long_line_of_parents_is_refused(tmp_path):
    (tmp_path / "0.yaml").write_text(SMALLEST)
    for n in range(1, 60):
        (tmp_path / f"{n}.yaml").write_text(f"specrun: 1\nextends: {n - 1}.yaml\n")
    assert cli("check", tmp_path / "40.yaml").status == 0
    outcome = cli("check", tmp_path / "59.yaml")
    assert outcome.status == 2
    assert "at most 50" in outcome.err
