"""A spec works however it was saved, and nothing in it is ever run as code."""

import codecs
import json

import pytest

from tests.support import cli

SPEC = """\
specrun: 1
name: Zürich – twice the price
calendar: weekdays
parameters:
  base_date: 2024-01-02
inputs:
  PRICE: {kind: price}
formulas:
  level: >-
    2 × PRICE
    – 1
"""
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16 LE": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
}
CODE = "__import__('pathlib').Path('ran').touch()"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "PRICE.csv").write_text("date,PRICE\n2024-01-02,100\n2024-01-03,101.5\n")
    return tmp_path


def levels(folder, content):
    (folder / "spec.yaml").write_bytes(content)
    outcome = cli("spec.yaml", "--data", ".", "--out", "-")
    assert outcome.status == 0, outcome.err
    return [float(row.split(",")[1]) for row in outcome.out.splitlines()[1:]]


@pytest.mark.parametrize("form", SAVED)
def test_a_spec_runs_however_it_was_saved(form, folder):
    assert levels(folder, SAVED[form](SPEC)) == [199, 202]


@pytest.mark.parametrize("form", SAVED)
def test_a_mistake_keeps_its_place_however_it_was_saved(form, folder):
    (folder / "spec.yaml").write_bytes(SAVED[form](SPEC.replace("– 1", "– fee")))
    assert cli("check", "spec.yaml").err.startswith("spec.yaml:11:7: error: unknown name 'fee'")


@pytest.mark.parametrize(
    "pasted",
    [
        "PRICE ÷ 0.5 − 1",
        "MAX(2*PRICE-1,0)",
        "IF(AND(PRICE ≥ 100, PRICE <> 101.5), 199, 202)",
        "if(‘up’ == “up”, 2\u00a0·\u00a0PRICE - 1, 0)",
    ],
)
def test_what_people_paste_is_understood(pasted, folder):
    spec = SPEC.replace("2 × PRICE\n    – 1", pasted)
    assert levels(folder, spec.encode()) == [199, 202]


@pytest.mark.parametrize(
    "value",
    [
        CODE,
        f'eval("{CODE}")',
        "PRICE.__class__.__mro__",
        "(lambda x=open('ran', 'w'):1)()",
        "!!python/object/apply:builtins.open [ran, w]",
    ],
)
def test_python_in_a_formula_is_refused(value, folder):
    (folder / "spec.yaml").write_text(f"{SPEC}  extra: {value}\n", encoding="utf-8")
    assert cli("spec.yaml", "--data", ".").status == 2
    assert not (folder / "ran").exists()


@pytest.mark.parametrize("text", [f"'+str({CODE})+'", f"''');{CODE}#", f"{{{CODE}}}", "\\"])
def test_python_in_a_text_or_an_element_stays_text(text, folder):
    quoted = json.dumps(f'if(PRICE > 100, "{text}", "other")')
    compared = json.dumps(f'if(label == "{text}", size["{text}"], 0)')
    spec = SPEC[: SPEC.index("formulas:")] + (
        f"dimensions: {{d: [{json.dumps(text)}]}}\n"
        f"formulas:\n  size[i in d]: PRICE\n  label: {quoted}\n  level: {compared}\n"
    )
    assert levels(folder, spec.encode()) == [0, 101.5]
    assert not (folder / "ran").exists()


@pytest.mark.parametrize("name", ["lambda", "None", "exec", "math", "E", "I", "pi", "__class__"])
def test_a_name_from_python_or_sympy_is_ordinary(name, folder):
    spec = SPEC.replace("2 × PRICE", f"exp(0) * {name}") + f"  {name}: 3 * PRICE\n"
    assert levels(folder, spec.encode()) == [299, 303.5]
