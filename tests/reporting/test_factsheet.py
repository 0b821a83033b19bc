"""What the report's first pages say, and what `specrun report` refuses."""

import base64
import re
import zlib

import pytest

from specrun.api.job import plan_of
from specrun.views.report.symbols import typeset_symbol
from specrun.views.workbook import span
from tests.reporting.small import PRICES, SPEC, rows, small_run
from tests.support import cli, write_spec


def report(run, tmp_path, *options):
    outcome = cli("report", run, *options, "--out", tmp_path / "r.html")
    assert outcome.status == 0, outcome.err
    return tmp_path / "r.html"


def test_months_years_and_drawdowns(small):
    table = rows(small / "report.html")
    assert ["10.00%", "2024-01-03", "2024-01-04", "2024-01-05"] in table
    years = {row[0]: row[1:] for row in table if len(row) == 17}
    assert years["2023*"][:13] == [*[""] * 11, "10.00*", "10.00%"]
    assert years["2024*"][:13] == ["12.50*", *[""] * 11, "12.50%"]
    assert years["2024*"][14:] == ["10.00%", "123.75"]
    assert "Gross Sharpe ratio" in (small / "report.html").read_text()


def test_a_benchmark_a_further_run_and_a_rate(small, tmp_path):
    (tmp_path / "two.csv").write_text(
        "date,<b>X,Y\n2023-12-29,8,1\n2024-01-02,9,1\n2024-01-05,10,1\n"
    )
    half = small_run(tmp_path, "--set", "share=50%")
    options = half, "--benchmark", f"{tmp_path / 'two.csv'}:<b>X", "--rate", "3%"
    page = report(small, tmp_path, *options)
    assert ["SMALL", "12.50%", "23.75%"] in rows(page)
    assert ["<b>X", "25.00%", "n/a"] in rows(page)
    assert ["SMALL (share=50%)", "6.88%", "12.22%"] in rows(page)
    text = page.read_text()
    assert "net of 3%" in text and "Gross" not in text and "<b>X" not in text
    assert "&lt;b&gt;X is rebased to the index on 2023-12-29" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--benchmark", "old.csv"], "no date in common"),
        (["--benchmark", "one.csv"], "fewer than two dates in common"),
        (["--benchmark", "none.csv"], "no such file"),
        (["--benchmark", "."], "is no run folder"),
        (["--rate", "old.csv"], "has no value for 5 of the Index Days"),
        (["--rate", "EFFR"], "is no file, no name in the run"),
        (["--rate", "4"], "no percentage such as 4%"),
        (["--rate", "P"], "this is no interest rate"),
        (["--rate", "level"], "so it is no interest rate"),
        (["--output", "change"], "It publishes level"),
        (["--unit", "P=percent"], "for benchmark= or rate="),
    ],
)
def test_bad_comparisons_write_nothing(small, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.csv").write_text("date,value\n2020-01-02,3\n2020-01-03,3.1\n")
    (tmp_path / "one.csv").write_text("date,value\n2024-01-05,3\n2024-01-08,3.1\n")
    outcome = cli("report", small, *options, "--out", "r.html")
    assert outcome.status == 2 and message in outcome.err
    assert not list(tmp_path.glob("*.html"))


def test_a_synthetic_benchmark_or_rate_is_named_as_such(small, sample_data, tmp_path):
    data = sample_data("xndx5e")
    page = report(small, tmp_path, "--benchmark", data / "XNDX.csv", "--rate", data / "EFFR.csv")
    named = re.findall(r"<strong>(\w+)</strong> rests on synthetic data", page.read_text())
    assert named == ["XNDX", "EFFR"]


def test_no_folder_of_the_sender_is_named(tmp_path):
    folder = tmp_path / "my private folder"
    folder.mkdir()
    (folder / "B.csv").write_text(PRICES.replace("61.875", "6187.5"))
    run = small_run(folder, "--input", f"P={folder / 'B.csv'}")
    text = report(run, tmp_path, "--benchmark", folder / "B.csv", "--benchmark", run).read_text()
    assert "<strong>Warnings." in text and "B.csv:" in text and "spec.yaml:" in text
    for packed in re.findall(r'"patterns": "(.*?)"', text):
        text += zlib.decompress(base64.b64decode(packed)).decode()
    assert "private" not in text and tmp_path.name not in text


def test_a_flat_line_gets_words_and_a_share_gets_percent(tmp_path):
    text = """
        calendar: XNAS
        parameters: {base_date: 2025-06-02, cap: {value: 0.075, unit: percent}}
        inputs: {XNDX: {kind: price}}
        formulas:
          fixed: {formula: cap, unit: percent}
          cost: {formula: 0.00125, unit: basis_points}
          moving: {formula: 'XNDX / XNDX[t-1] - 1', unit: percent}
          level: XNDX
        publish: [fixed, cost]
        report: {charts: {Fixed: [fixed], Moving: [moving]}}
        """
    summary = cli(write_spec(tmp_path, text), "--out", tmp_path / "run").out
    assert re.search(r"last fixed +7.5%\n +last cost +12.5 bp\n", summary)
    page = report(tmp_path / "run", tmp_path)
    assert next(row for row in rows(page) if row[0] == "cap")[1] == "7.5%"
    fixed, moving = page.read_text().split('id="inside"')[1].split("</figure>")[:2]
    assert "fixed is 7.5% on every day" in fixed and "<svg" not in fixed
    assert ">0%</text>" in moving


@pytest.mark.parametrize(
    ("symbol", "markup"),
    [
        ("FE_t^i", "FE<sub>t</sub><sup>i</sup>"),
        ("P_{t_rb-1}", "P<sub>t<sub>rb</sub>-1</sub>"),
        ("EWVar_Index^0.97", "EWVar<sub>Index</sub><sup>0.97</sup>"),
        ("Scaled_Exposure_i", "Scaled_Exposure<sub>i</sub>"),
        ("Min(VAF^Cap, <x>)_{", "Min(VAF<sup>Cap</sup>, &lt;x&gt;)_{"),
    ],
)
def test_the_rulebooks_symbols(symbol, markup):
    assert typeset_symbol(symbol) == f'<span class="symbol">{markup}</span>'


@pytest.mark.parametrize("spec", ["ndxprivb", "ndxlv"])
def test_the_methodology_needs_no_data(tmp_path, spec):
    plan = plan_of(spec)
    page = tmp_path / "m.html"
    assert cli("document", spec, "--out", page).out == f"{page}\n"
    assert {*plan.parameters, *plan.inputs, *plan.schedules} <= {row[0] for row in rows(page)}
    headings = re.findall(r"<h4>(\w+)", page.read_text())
    assert {cell.name for cell in plan.cells.values()} <= set(headings)


def test_the_methodology_shows_a_changed_parameter_and_overwrites_no_spec(tmp_path):
    spec, page = write_spec(tmp_path, SPEC), tmp_path / "m.html"
    assert cli("document", spec, "--set", "share=50%", "--out", page).status == 0
    share = next(row for row in rows(page) if row[0] == "share")
    assert (share[1], share[-1]) == ("50%", "--set") and tmp_path.name not in page.read_text()
    outcome = cli("document", spec, "--out", spec)
    assert outcome.status == 2 and "ends in .html" in outcome.err


def test_the_methodology_of_a_variant_shows_the_rules_in_force(tmp_path):
    text = """
        extends: ndxprivb
        parameters: {vol_target: 8%, NGXT.cost_rate: 0.07%}
        inputs: {CPI: {known_after: 2}}
        formulas:
          initial_weight[NGXT]: 0%
    """
    page = tmp_path / "m.html"
    settings = "--set", "XNDX.cost_rate=0.05%", "--set", "decay.0.97=0.99"
    assert cli("document", write_spec(tmp_path, text), *settings, "--out", page).status == 0
    shown = {row[0]: " ".join(row) for row in rows(page)}
    assert re.findall(r"cost_rate: ([0-9.%]+)", shown["component"])[:3] == [
        "0.05%",
        "0.07%",
        "0.0001",
    ]
    assert "0.97 (set to 0.99)" in shown["decay"]
    assert "known_after: 2" in shown["CPI"] and "unit: percent" in shown["EFFR"]
    html = page.read_text()
    headings = re.findall(r"<h4>(\w+)", html)
    assert headings[headings.index("initial_weight") + 1] == "initial_weight"
    assert "It does not apply to initial_weight[NGXT]." in html
    assert "a variant of NDXPRIVB, which is described" in html


def test_a_large_runs_workbook_covers_recent_days_unless_asked(small, tmp_path, monkeypatch):
    def workbook(*options):
        outcome = cli("workbook", small, "--out", tmp_path / "w.xlsx", *options)
        return outcome.out.partition("formulas from ")[2].strip(), "--all" in outcome.err

    whole = workbook()
    assert whole == ("2023-11-30 to 2024-01-05", False)
    monkeypatch.setattr(span, "WHOLE_CELLS", 8 * 4)  # the audit has 8 series
    monkeypatch.setattr(span, "RECENT_CELLS", 8 * 2)
    assert workbook() == ("2024-01-04 to 2024-01-05", True)
    assert workbook("--until", "2024-01-04") == ("2024-01-03 to 2024-01-04", True)
    assert workbook("--from", "2023-12-29") == ("2023-12-29 to 2024-01-05", False)
    assert workbook("--all") == whole
