"""The language server, through a real editor's client."""

import json
import shutil

import pytest
import yaml

from tests.conftest import need
from tests.editing.neovim import Editor, Refused
from tests.support import cli

BASE = """\
specrun: 1
calendar: weekdays
parameters:
  base_date: 2024-01-02
  target: {about: "The aim 🎯🎯", value: 10%, symbol: σ*, unit: percent, max: 50%}
  ceiling: {about: "At most 🎯🎯", value: 20 * target}
  window: 5
dimensions:
  asset:
    elements:
      STOCK: {close: STOCK, cost: 0.01%}
      BOND: {close: BOND, cost: 0.02%}
inputs:
  STOCK: {kind: price}
  BOND: {kind: price}
functions:
  average(x, window): mean(x[t-k] for k in 0..window-1)
formulas:
  change[i in asset]: i.close / i.close[t-1] - 1 - i.cost
  risk:
    about: The target is measured against this.
    formula: >-
      sqrt(252 * average(change[STOCK]^2, window))
      + target / 100000
  exposure: 'min(ceiling,
    target / risk)'
  level:
    start: base_date
    first: 100
    then: "level[t-1] *\\n(1 + exposure[t-1] * sum(change[i] for i in asset))"
checks:
  calm:
    warn_if: risk > 9 * target
    message: the risk is far above the target of {target}
"""
VARIANT = "specrun: 1\nextends: base.yaml\nparameters:\n  target: 8%\n"


@pytest.fixture(scope="module")
def neovim(tmp_path_factory):
    need(shutil.which("nvim"), "Neovim")
    editor = Editor(tmp_path_factory.mktemp("workspace"))
    yield editor
    editor.leave()


@pytest.fixture
def editor(neovim, tmp_path):
    (tmp_path / "base.yaml").write_text(BASE, encoding="utf-8")
    (tmp_path / "variant.yaml").write_text(VARIANT, encoding="utf-8")
    neovim.call("close_all")
    neovim.open(tmp_path / "base.yaml")
    return neovim


def marks(editor):
    return [(line, marked) for line, marked, *_ in editor.diagnostics()]


def test_unsaved_text_gets_the_findings_of_check(editor, tmp_path):
    assert editor.diagnostics() == []
    editor.replace("20 * target", "20 * targt")
    editor.replace("+ target /", "+ tarrget /")
    editor.replace("target / risk", "target / rsk")
    editor.replace("(1 + exposure", "(1 + exposur")
    assert marks(editor) == [(6, "targt"), (24, "tarrget"), (26, "rsk"), (30, "exposur")]
    assert (tmp_path / "base.yaml").read_text(encoding="utf-8") == BASE
    (tmp_path / "saved.yaml").write_text(editor.text, encoding="utf-8")
    [checked] = json.loads(cli("check", "--json", tmp_path / "saved.yaml").out)["specs"]
    assert [(line, message) for line, _, message, _ in editor.diagnostics()] == [
        (p["line"], f"{p['message']}\n{p['hint']}") for p in checked["problems"]
    ]


def test_warnings_and_failed_examples_are_shown(editor):
    editor.replace("  window: 5", "  window: 5\n  spare: 1")
    editor.replace(
        "checks:", "examples:\n  two: {formula: exposure, given: {risk: 5%}, expect: 3}\nchecks:"
    )
    assert [(line, severity) for line, *_, severity in editor.diagnostics()] == [(8, 2), (33, 1)]


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("20 * target", "20 * targt"),
        ("value: 10%", "value: 10"),
        ("i.cost", "i.cots"),
        ("exposure[t-1] * sum", "exposure * sum"),
        ("sqrt(", "sqrtt("),
        ("    first:", "    frist:"),
        ("STOCK: {kind: price}", "STOCK: {kind: prise}"),
        ("change[STOCK]", "change[STOK]"),
        ("for i in asset", "for i in aset"),
    ],
)
def test_a_quick_fix_mends_a_misspelling(editor, right, wrong):
    editor.replace(right, wrong)
    editor.fix(f"|{wrong}")
    assert editor.text == BASE
    assert editor.diagnostics() == []


def test_a_variant_reads_its_unsaved_parent(editor, tmp_path):
    editor.open(tmp_path / "variant.yaml")
    editor.replace("8%", "2 * floor_rate")
    assert marks(editor) == [(4, "floor_rate")]
    editor.open(tmp_path / "base.yaml")
    editor.replace("  window: 5", "  window: 5\n  floor_rate: 2%")
    editor.open(tmp_path / "variant.yaml")
    assert editor.diagnostics() == []
    editor.open(tmp_path / "base.yaml")
    editor.replace("/ risk", "/ rsk")
    editor.open(tmp_path / "variant.yaml")
    [(line, marked, message, _)] = editor.diagnostics()
    assert (line, marked) == (2, "base.yaml")
    assert "base.yaml:27:14: unknown name 'rsk'" in message


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [
        ("  window: 5", "  window: 5 +* $", 7),
        ("  window: 5", "  window 5", 7),
        ("  window: 5", "\twindow: 5", 7),
        ("  window: 5", "   window: 5", 7),
        ("  window: 5", '  window: "5', 7),
        ("  window: 5", "  window: a: b", 7),
        ("  window: 5", "  window: *5", 7),
        ("  window: 5", "  window: 5\n  window: 6", 8),
        ("  window: 5", "  window: {valu: 5}", 7),
        ("STOCK: {kind: price}", "STOCK: {kind: price", 14),
        ("  risk:", "  risk", 20),
        ("  target:", "\ttarget:", 5),
        ("parameters:", " parameters:", 3),
        ("  risk:", " risk:", 20),
        ("    first: 100", "    first: 100\n    rou", 30),
        ("checks:", "report:\nchecks:", 31),
    ],
)
def test_a_broken_line_leaves_the_rest_working(editor, right, wrong, line):
    editor.replace(right, wrong)
    editor.replace("min(ceiling", "min(ceilng")
    found = marks(editor)
    assert line in [number for number, _ in found]
    assert "ceilng" in [marked for _, marked in found]
    assert len(found) <= 3  # YAML may notice the mistake on a later line
    assert "The aim" in editor.hover("9 * tar|get")
    assert editor.definition("9 * tar|get")[0][1] == 5
    assert "ceiling" in editor.completions("min(cei|lng")
    assert "formulas" in [symbol["name"] for symbol in editor.ask("documentSymbol", "|specrun")]
    editor.rename("9 * tar|get", "aim")
    assert "20 * aim" in editor.text


@pytest.mark.parametrize(
    ("old", "new", "offered", "not_offered"),
    [
        (
            "first: 100",
            "first: |",
            ["target", "risk", "STOCK", "average", "sqrt", "t"],
            ["i", "calm"],
        ),
        ("first: 100", "first: max(1, ta|", ["target"], ["about"]),
        ("+ target / 100000", "+ |", ["target", "stdev"], ["about"]),
        ("+ target / 100000", "ri|", ["risk"], ["about"]),
        ("sum(change[i]", "sum(change[|]", ["i", "BOND", "t"], ["k"]),
        ("- i.cost", "- i.|", ["cost", "close"], ["target"]),
        ("[i in asset]", "[i in |]", ["asset"], ["target"]),
        ("x[t-k]", "x[t-|]", ["k", "x", "window"], ["i"]),
        ("    first: 100", "    first: 100\n    |", ["round", "fallback"], ["first", "target"]),
        ("  level:", "  level:\n    ro|", ["round"], ["risk"]),
        ("checks:", "pub|\nchecks:", ["publish"], ["formulas"]),
        ("checks:", "publish: [|]\nchecks:", ["exposure"], ["sqrt"]),
        ("BOND: {kind: price}", "BOND: {kind: |", ["rate", "price"], ["target"]),
        ("BOND: {kind: price}", "BOND: {kind: price, |}", ["max_gap"], ["kind"]),
        ("    first: 100", "    cases:\n      t > |", ["base_date", "otherwise"], ["about"]),
        ("    first: 100", "    allow: {|}", ["look-ahead"], ["target"]),
        ("of {target}", "of {|}", ["risk"], []),
        ("calendar: weekdays", "extends: |", ["variant.yaml", "ndxprivb"], ["base.yaml"]),
        ("calendar: weekdays", "calendar: X|", ["XNAS", "XLON"], []),
        ("measured against", "measured ta|", [], ["target"]),
    ],
)
def test_completion(editor, old, new, offered, not_offered):
    editor.replace(old, new.replace("|", ""))
    start = BASE.index(old)
    labels = set(editor.completions(BASE[:start] + new))
    assert labels >= set(offered)
    assert labels.isdisjoint(not_offered)


def test_a_variant_is_offered_what_it_can_replace(editor, tmp_path):
    editor.open(tmp_path / "variant.yaml")
    editor.replace("8%", "8%\n  ")
    assert editor.completions("8%\n  |") == ["base_date", "ceiling", "window"]


def test_hover(editor, tmp_path):
    shown = editor.hover("20 * |target")
    assert all(part in shown for part in ("The aim 🎯🎯", "`σ*`", "Unit: percent", "10%"))
    assert "square root" in editor.hover("sq|rt(").lower()
    assert "start day" in editor.hover("fi|rst: 100")
    assert editor.ask("hover", "The tar|get is") is None
    editor.open(tmp_path / "variant.yaml")
    shown = editor.hover("tar|get")
    assert "The aim" in shown and "8%" in shown and "10%" not in shown


def test_hover_shows_an_authors_words_as_words(editor):
    editor.replace("The target is measured", "See ![a](b.png) <b>")
    assert r"See ![a\](b.png) \<b>" in editor.hover("/ ri|sk")


def test_definition(editor, tmp_path):
    def lines(place):
        return [(file, line) for file, line, _ in editor.definition(place)]

    assert lines("close: ST|OCK") == [("base.yaml", 14)]
    assert lines("change[ST|OCK]") == [("base.yaml", 11)]
    assert lines("i.co|st") == [("base.yaml", 11), ("base.yaml", 12)]
    assert lines("0..win|dow") == [("base.yaml", 17)]
    assert lines("2, win|dow") == [("base.yaml", 7)]
    assert editor.definition("sum(change[|i]") == [("base.yaml", 30, 'i in asset))"')]
    editor.open(tmp_path / "variant.yaml")
    assert lines("tar|get") == [("base.yaml", 5)]
    assert lines("base|.yaml") == [("base.yaml", 1)]
    editor.replace("base.yaml", "xndx5e\nremove: [level]")
    assert editor.definition("lev|el")[0][::2] == ("xndx5e.yaml", "level:")


def test_references_reach_variants_that_are_not_open(editor, tmp_path):
    (tmp_path / "other.yaml").write_text("specrun: 1\nextends: xndx5e\nparameters: {target: 1}\n")
    found = editor.references("9 * tar|get")
    assert [(file, line) for file, line, _ in found] == [
        *(("base.yaml", line) for line in (5, 6, 24, 26, 33, 34)),
        ("variant.yaml", 4),
    ]
    assert all(text.startswith("target") for *_, text in found)
    assert len(editor.references("9 * tar|get", declarations=False)) == 5


def test_rename_changes_names_and_leaves_prose(editor, tmp_path):
    editor.open(tmp_path / "variant.yaml")
    editor.rename("tar|get", "aim")
    assert editor.text == VARIANT.replace("target", "aim")
    assert editor.diagnostics() == []
    editor.open(tmp_path / "base.yaml")
    expected = BASE.replace("target", "aim").replace("he aim is", "he target is")
    assert editor.text == expected.replace("the aim of", "the target of")


@pytest.mark.parametrize(
    ("place", "changed"),
    [
        ("win|dow: 5", ["window: 5", "2, window"]),
        ("0..win|dow", ["(x, window)", "0..window"]),
        ("close: ST|OCK", ["close: STOCK", "STOCK: {kind"]),
        ("i.co|st", ["cost: 0.01", "cost: 0.02", "i.cost"]),
        ("ass|et:", ["asset:", "asset]", "asset))"]),
        ("aver|age(x", ["average(x", "average(ch"]),
    ],
)
def test_rename_tells_apart_names_that_are_spelt_alike(editor, place, changed):
    editor.rename(place, "other")
    expected = BASE
    for piece in changed:
        [name] = [n for n in ("window", "STOCK", "cost", "asset", "average") if n in piece]
        expected = expected.replace(piece, piece.replace(name, "other"))
    assert editor.text == expected


@pytest.mark.parametrize(
    ("place", "name", "reason"),
    [
        ("9 * tar|get", "risk", "in use already"),
        ("9 * tar|get", "a b", "starts with a letter"),
        ("9 * tar|get", "for", "word of the language"),
        ("cha|nge[i in", "i", "something else"),
        ("mean(|x", "k", "something else"),
        ("aver|age(x", "sqrt", "in use already"),
        ("lev|el:", "index", "must keep its name"),
        ("sq|rt", "root", "not declared"),
        ("change[ST|OCK]", "SHARE", "data files"),
    ],
)
def test_a_rename_that_would_change_the_meaning_is_refused(editor, place, name, reason):
    with pytest.raises(Refused, match=reason):
        editor.rename(place, name)


def test_a_dated_change_is_read_like_the_rest(editor):
    change = """\
changes:
  - from: 2024-07-01
    about: Lowered
    parameters: {target: 7%}
    formulas:
      change[j in asset]: j.close / j.close[t-1] - 1 - target / 9000
checks:"""
    editor.replace("checks:", change)
    assert editor.diagnostics() == []
    assert "From 2024-07-01: `7%`" in editor.hover("9 * tar|get")
    assert [line for _, line, _ in editor.definition("{tar|get: 7%")] == [5]
    assert "window" in editor.completions("{|target: 7%")
    assert "j" in editor.completions("- |target / 9000")
    editor.rename("9 * tar|get", "aim")
    assert change.replace("target", "aim") in editor.text


def test_a_rate_that_is_divided_again_has_a_quick_fix(editor):
    editor.replace("inputs:", "inputs:\n  RATE: {kind: rate, unit: percent}")
    editor.replace("- i.cost", "- i.cost - RATE[t-1] / 100 / 360")
    editor.fix("|RATE[t-1]")
    assert "- RATE[t-1] / 360\n" in editor.text


def test_the_quick_fix_for_look_ahead_lags_each_place_of_the_holding(editor):
    editor.replace("1 + exposure[t-1] *", "1 + (1 - exposure) * 0.0001 + exposure *")
    editor.fix("+ |exposure *")
    assert "(1 - exposure[t-1]) * 0.0001 + exposure[t-1] *" in editor.text


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (" {kind: number, optional: true}", ["TILT"]),
        ("\n    kind: number\n    stand_in: 0", ["TILT"]),
        (" {kind: number, optional: true, aliases: [T1]}", ["TILT", "T1"]),
        ("\n    kind: number\n    optional: true\n    aliases:\n      - T1", ["TILT", "T1"]),
    ],
)
def test_a_renamed_optional_input_still_finds_its_file(editor, written, expected):
    editor.replace("inputs:", f"inputs:\n  TILT:{written}")
    editor.replace("- i.cost", "- i.cost - default(TILT[t-1], 0)")
    editor.rename("default(TI|LT", "lean")
    assert yaml.safe_load(editor.text)["inputs"]["lean"]["aliases"] == expected
    assert editor.diagnostics() == []


def test_a_shared_function_and_a_solver(editor, tmp_path):
    (tmp_path / "shared.yaml").write_text("specrun: 1\nfunctions:\n  half(x): x / 2\n")
    solved = "  root_of_aim: {about: A root, initial: 1, rounds: 50, repeat: half(root_of_aim + target / root_of_aim)}"
    editor.replace("checks:", f"{solved}\nuses: [shared.yaml]\nchecks:")
    assert editor.diagnostics() == []
    assert editor.definition("ha|lf(") == [("shared.yaml", 3, "half(x): x / 2")]
    editor.rename("ha|lf(", "halved")
    editor.rename("9 * tar|get", "aim")
    assert "halved(root_of_aim + aim / root_of_aim)" in editor.text
    editor.open(tmp_path / "shared.yaml")
    assert "halved(x)" in editor.text
    assert editor.diagnostics() == []


def test_a_bundled_specs_names_are_not_renamed(editor, tmp_path):
    editor.open(tmp_path / "variant.yaml")
    editor.replace("base.yaml\nparameters:\n  target", "xndx5e\nparameters:\n  vol_target")
    with pytest.raises(Refused, match="bundled spec xndx5e"):
        editor.rename("vol_tar|get", "aim")


def test_outline(editor):
    sections = {symbol["name"]: symbol for symbol in editor.ask("documentSymbol", "|specrun")}
    assert [*sections] == ["parameters", "dimensions", "inputs", "functions", "formulas", "checks"]
    assert [
        (item["name"], item["range"]["start"]["line"] + 1, item["range"]["end"]["line"] + 1)
        for item in sections["formulas"]["children"]
    ] == [("change[i in asset]", 19, 19), ("risk", 20, 24), ("exposure", 25, 26), ("level", 27, 30)]


def test_a_file_from_windows(editor, tmp_path):
    path = tmp_path / "my index é.yaml"
    path.write_bytes(
        BASE.replace("20 * target", "20 * targt").replace("\n", "\r\n").encode("utf-8-sig")
    )
    editor.open(path)
    assert marks(editor) == [(6, "targt")]


def test_other_yaml_is_left_alone(editor, tmp_path):
    (tmp_path / "lint.yaml").write_text("extends: default\nrules: {a: [\n")
    editor.open(tmp_path / "lint.yaml")
    assert editor.diagnostics() == []
