"""What an explanation says of each construct of the language."""

import datetime
import json
import subprocess
import sys

import pytest

import specrun
from tests.explaining.helpers import (
    copy_of,
    edit_manifest,
    explained,
    operand,
    read_rows,
    rehash,
    set_cell,
    spec_with,
    squashed,
    toy_run,
    walk,
)
from tests.support import cli


def spec_line(place):
    file, _, line = place.rpartition(":")
    with open(file, encoding="utf-8") as spec:
        return spec.read().splitlines()[int(line) - 1]


def test_a_level_down_to_its_inputs(toy):
    outcome = cli("explain", toy, "level", "2024-01-03", "--depth", "2")
    home = toy.parent
    assert outcome.out.replace(f"{home}/", "").splitlines()[:-1] == [
        "TOY",
        "level on 2024-01-03 = 1099.9  (spec.yaml:24)",
        "│ start     t == base_date is false: 2024-01-03 == 2024-01-02",
        "│ branch    then",
        "│ formula   level[t-1] * (1 + weight * growth)",
        "│ numbers   1000 * (1 + 1 * 0.0999)",
        "│ unrounded 1099.9, rounded to 4 decimals",
        "├─ base_date = 2024-01-02  (parameter, spec.yaml:6)",
        "├─ level on 2024-01-02 = 1000  (spec.yaml:23)",
        "│  │ start     t == base_date is true: 2024-01-02 == 2024-01-02",
        "│  │ branch    first",
        "│  │ formula   1000",
        "│  │ unrounded 1000, rounded to 4 decimals",
        "│  └─ base_date = 2024-01-02  (parameter, spec.yaml:6)",
        "├─ weight = 1  (parameter, spec.yaml:7)",
        f"└─ growth on 2024-01-03 = {110 / 100 - 1 - 3.6 / 100 * 1 / 360!r}  (spec.yaml:15)",
        "   │ formula   price / price[t-1] - 1 - rate[t-1] * days(t-1, t) / 360",
        "   │ numbers   110 / 100 - 1 - 0.036 * days(2024-01-02, 2024-01-03) / 360",
        "   │ source    Section 2",
        "   │ reading   Interest is simple.",
        "   ├─ price on 2024-01-03 = 110  (input, data/price.csv:4)",
        "   ├─ price on 2024-01-02 = 100  (input, data/price.csv:3)",
    ]
    assert f"(input, 3.6% at {home}/data/rate.csv:3)" in outcome.out.splitlines()[-1]


def test_a_carried_input_and_a_parameter_that_was_set(tmp_path):
    run = toy_run(tmp_path, rates=[1, 2, 5.33, None, 3, 4], options=["--set", "weight=50%"])
    tree = explained(run, "level", "2024-01-08", "--depth", "2")
    rate = operand(tree, "rate", "2024-01-05")
    assert (rate["value"], rate["supplied"], rate["carried_from"]) == (
        0.0533,
        "5.33%",
        "2024-01-04",
    )
    assert rate["place"].endswith("rate.csv:5")
    assert (operand(tree, "weight")["value"], operand(tree, "weight")["place"]) == (0.5, "--set")
    assert "carried from 2024-01-04" in cli("explain", run, "rate", "2024-01-05").out


FORMULAS = """
weekly: {every: thursday, formula: price * 2}
falling: {start: base_date, formula: growth < -1%}
late: {start: base_date, every: falling, formula: price}
gain: {when: growth > 0, formula: growth}
root: {formula: sqrt(price - 100), fallback: price / 9, round: 1}
nothing: {formula: 1 / (price - 99), fallback: empty}
total: {start: 2024-01-04, before: 7, formula: "total[t-1] + price"}
since: price[previous(thursday)]
doubled: twice(price + 1)
secretive: 2 * hidden
sought: {formula: "first(p for p in steps(0, 1, 0.01) if p > price)", fallback: -1}
place[d in side]: rank(d * price for d in side)
kind:
  cases:
    (price < 0): 1
    (price < 100) or (price > 200): 2
    otherwise: 3
"""
MORE = """
schedules:
  thursday: {dates: [2023-12-28, 2024-01-01, 2024-01-04]}
dimensions:
  side: [3, 1, 2]
functions:
  twice(x): {source: Annex, formula: x + x}
"""


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    hidden = "      hidden: {kind: number, secret: true, stand_in: price / 11}\n    formulas:"
    spec = spec_with(FORMULAS, MORE).replace("    formulas:", hidden)
    return toy_run(tmp_path_factory.mktemp("rich"), spec)


@pytest.mark.parametrize(
    ("name", "date", "phrases"),
    [
        ("weekly", "2024-01-09", ["= 198", "calculated on 2024-01-04", "price on 2024-01-04 = 99"]),
        ("late", "2024-01-03", ["= empty", "no day of falling yet"]),
        ("gain", "2024-01-04", ["= empty", "when growth > 0 is false: -0.1001 > 0"]),
        (
            "root",
            "2024-01-04",
            ["= 11", "is sqrt(99 - 100): the square root of a negative", "99 / 9"],
        ),
        (
            "nothing",
            "2024-01-04",
            ["= empty", "1 / (99 - 99): division by zero", "branch fallback"],
        ),
        ("total", "2024-01-04", ["7 + 99", "total on 2024-01-03 = 7", "its 'before:'"]),
        ("since", "2024-01-09", ["price on 2024-01-04 = 99", "the day of previous(thursday)"]),
        (
            "doubled",
            "2024-01-04",
            ["twice(price + 1) = 200", "x + x", "99 + 1 + (99 + 1)", "Annex"],
        ),
        ("secretive", "2024-01-04", ["2 * 9", "hidden on 2024-01-04 = 9 (stand-in", "99 / 11"]),
        ("sought", "2024-01-04", ["= -1", "the search finds nothing", "since 1 > 99 is false"]),
        ("place[2]", "2024-01-04", ["= 2", "place among 3 terms", "1 * 99 = 99 2 * 99 = 198"]),
        ("hidden", "2024-01-04", ["hidden on 2024-01-04 = 9 (stand-in"]),
        (
            "kind",
            "2024-01-04",
            ["(price < 0) is false: 99 < 0", "branch (price < 100) or (price > 200)"],
        ),
        ("thursday", "2024-01-04", ["thursday on 2024-01-04 = true (schedule"]),
        ("weight", "2024-01-04", ["weight = 1 (parameter"]),
    ],
)
def test_constructs(rich, name, date, phrases):
    outcome = cli("explain", rich, name, date)
    assert outcome.status == 0, outcome.err
    for phrase in phrases:
        assert phrase in squashed(outcome.out)


def test_an_input_that_is_a_spec_opens_into_its_level(index_on_the_toy):
    run = index_on_the_toy("a")
    tree = explained(run, "level", "2024-01-03", "--depth", "4")
    assert operand(tree, "TOY")["place"] == "underlying/TOY/levels.csv:3"
    assert operand(tree, "TOY.level", "2024-01-03")["value"] == 1099.9
    assert operand(tree, "TOY.price", "2024-01-03")["place"].endswith("price.csv:4")
    assert explained(run, "TOY.mood", "2024-01-04")["value"] == "down"


def test_attributes_months_and_the_sample_label(sample_run):
    folder = sample_run("ndxprivb")
    run = specrun.load(folder)
    cost = run.explain("trading_cost[ NGXT ]", datetime.date(2020, 3, 16))
    assert str(cost) == repr(cost) and str(cost).startswith("NDXPRIVB (synthetic sample data)\n")
    assert cost.as_dict()["synthetic"] is True
    rate = operand(cost.as_dict(), "NGXT.cost_rate")
    assert rate["value"] == 0.0002 and "NGXT: {close" in spec_line(rate["place"])
    inflation = run.explain("inflation", "2020-03-16").as_dict()
    assert inflation["calculated_on"] == "2020-02-28"
    assert [node["date"] for node in inflation["operands"]] == ["2020-01", "2019-01"]
    assert run.explain("CPI", "2020-03-16").as_dict()["date"] == "2020-02"
    quartile = run.explain("quartile[0.5]", "2020-03-16").as_dict()
    assert (len(quartile["terms"]), quartile["folded"]) == (4, 56)
    assert len(explained(folder, "quartile[0.5]", "2020-03-16", "--unfold")["operands"]) == 60
    assert run.explain().as_dict()["value"] == float(read_rows(folder / "levels.csv")[-1][1])


def test_the_search_the_rank_and_the_file_of_each_formula(sample_run):
    run = specrun.load(sample_run("ndxlv"))
    date = run.audit["power"].loc["2024":].idxmin()
    power = run.explain("power", date).as_dict()
    miss, hit = power["terms"]
    assert (miss["counts"], hit["value"]) == (False, power["value"])
    assert miss["label"] == f"p = {round(power['value'] + 0.0001, 4)}"
    assert [node["value"] for node in power["operands"]] == [False, True]
    assert "ndxlv.yaml" in power["place"] and "steps(1, 0" in spec_line(power["place"])
    level = run.explain("level", date).as_dict()
    assert "equity.yaml" in level["place"] and level["formula"] in spec_line(level["place"])

    ranks = run.audit.loc[date].filter(like="volatility_rank[")
    name = ranks[ranks == 40].index[0]
    rank = run.explain(name, date).as_dict()
    assert [term["position"] + 1 for term in rank["terms"]] == [1, 39, 40, 41, ranks.max()]
    assert rank["terms"][2]["label"] == f"s = {name[len('volatility_rank[') : -1]}"


def test_any_depth_is_bounded_and_opens_each_value_once(sample_run):
    explanation = specrun.load(sample_run("ndxprivb")).explain(depth=10**9)
    tree = json.loads(json.dumps(explanation.as_dict()))
    opened = [
        (n["name"], n["date"]) for n in walk(tree) if n["kind"] == "formula" and "numbers" in n
    ]
    assert len(opened) == len(set(opened)) and any(n.get("repeat") for n in walk(tree))
    assert "The tree stops at 3,000 values" in str(explanation)


def test_a_long_chain_stops_before_the_stack_does(tmp_path):
    spec = spec_with("n: {start: 2008-01-02, first: 0, then: 'n[t-1] + 1'}")
    tree = explained(toy_run(tmp_path, spec), "n", "2024-01-09", "--depth", "100000")
    assert tree["value"] > 4000 and tree["cut_short"] == "the tree stops at 100 levels"


def test_depth_zero_lists_no_operands(toy):
    tree = explained(toy, "growth", "2024-01-03", "--depth", "0")
    assert "numbers" in tree and "operands" not in tree


def test_a_record_that_its_formula_does_not_give_is_called_out(toy, tmp_path):
    run = copy_of(toy, tmp_path)
    set_cell(run / "audit.csv", "2024-01-03", "level", "1099.8")
    assert "audit.csv has been changed" in cli("explain", run).err
    rehash(run)
    outcome = cli("explain", run, "level", "2024-01-03")
    assert outcome.status == 1 and "MISMATCH" in outcome.out.splitlines()[0]
    assert "level on 2024-01-03 = 1099.8" in outcome.out and "it is 1099.9" in squashed(outcome.out)


def test_numbers_that_differ_are_never_shown_alike(tmp_path):
    run = toy_run(tmp_path, spec_with("a: 0.1 + 0.2\nb: a > 0.3"))
    assert "0.30000000000000004 > 0.3" in cli("explain", run, "b").out


def test_control_characters_are_shown_and_not_obeyed(tmp_path):
    run = toy_run(tmp_path, spec_with('x: {about: "a\\e[2Jb", formula: price}'))
    outcomes = (
        cli("explain", run, "x"),
        cli("explain", run, "x", "--json"),
        cli("explain", run, "\x1b"),
    )
    assert not any("\x1b" in outcome.out + outcome.err for outcome in outcomes)
    assert "a\\x1b[2Jb" in outcomes[0].out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["levle"], "did you mean 'level'?"),
        (["level", "2024-01-06"], "no Index Day; the nearest are 2024-01-05 and 2024-01-08"),
        (["level", "2024-02-01"], "after the run, whose last day is 2024-01-09"),
        (["level", "1990-01-01"], "before the run"),
        (["level", "2024-01-01"], "it starts on 2024-01-02"),
        (["level", "3/1/2024"], "write year-month-day"),
        (["2024-01-03"], "the date comes after the formula"),
        (["level", "2024-01-03", "--depth", "-1"], "from 0"),
    ],
)
def test_mistakes(toy, arguments, message):
    outcome = cli("explain", toy, *arguments)
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err


def test_mistakes_in_elements(sample_run):
    run = specrun.load(sample_run("ndxprivb"))
    with pytest.raises(specrun.SpecrunError, match=r"choose from units\[XNDX\]"):
        run.explain("units")
    with pytest.raises(specrun.SpecrunError, match=r"did you mean 'units\[NGXT\]'"):
        run.explain("units[NGX]")


@pytest.mark.parametrize("command", ["explain", "compare", "verify"])
def test_folders_that_cannot_be_opened(toy, tmp_path, command):
    run, more = copy_of(toy, tmp_path), [toy] * (command == "compare")
    assert f"did you mean '{run}'" in cli(command, f"{run}2", *more).err
    edit_manifest(run, lambda manifest: manifest.update(format=99))
    outcome = cli(command, run, *more)
    assert outcome.status == 2 and "Upgrade specrun" in outcome.err
    (run / "run.json").write_text("{")
    outcome = cli(command, run, *more)
    assert outcome.status == 2 and "damaged" in outcome.err


def test_explain_does_not_wait_for_pandas(toy):
    script = (
        "import sys, specrun.cli as c; sys.exit(c.main(sys.argv[1:]) or 'pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, "explain", toy], check=True, capture_output=True)
