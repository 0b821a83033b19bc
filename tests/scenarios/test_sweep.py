import csv
import json
import math
import os
import signal
import statistics
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import specrun
from tests.support import cli, run, write_spec

GRIDS = {
    "ndxprivb": ({"vol_target": "5%:25%:6", "fee": "0:1%:4"}, 1e-4),
    "xndx5e": ({"vol_target": "2%:30%:6", "max_exposure": "0.5:2:4"}, 0),
    "nxqdv356": ({"vol_target": "20%:90%:6", "decrement": "0:6%:4"}, 1e-4),
    "nxqdv406": ({"max_exposure": "1:6:6", "decrement": "0:6%:4"}, 1e-4),
    "ifedlv5": ({"vol_target": "2%:12%:6", "max_leverage": "1:2:4"}, 0.01),
    "ifedlv10": ({"fee": "0:1%:6", "sofr_spread": "0:1%:4"}, 0.01),
    "ndxprivb_decrement": ({"decrement": "0:5%:24"}, 0),
    "risk_control": ({"vol_target": "5%:25%:24"}, 0),
    "sixty_forty": ({"equity_weight": "0:1:24"}, 0),
    "daily_leverage": ({"leverage": "-2:3:24"}, 0),
    "sofr_index": ({"basis": "350:370:24"}, 1e-8),
    "sonia_index": ({"basis": "350:370:24"}, 1e-8),
}


def assert_equal_to_single_runs(spec, data, result, variants, last_decimal):
    names = list(result.table.columns[: list(result.table.columns).index("final_level")])
    for variant in variants:
        single = run(spec, data, result.table.loc[variant, names].to_dict()).levels["level"]
        levels = result.levels[variant].dropna()
        assert levels.index.equals(single.index)
        np.testing.assert_allclose(levels, single, rtol=1e-9, atol=last_decimal * 1.0001)
        assert result.table.loc[variant, "final_level"] == levels.iloc[-1]


@pytest.mark.parametrize("spec", GRIDS)
def test_compiled_variants_equal_their_single_runs(spec, compiled_only):
    grid, last_decimal = GRIDS[spec]
    result = specrun.sweep(spec, grid, levels=True)
    assert result.table["final_level"].nunique() > 12
    assert_equal_to_single_runs(spec, None, result, (1, 11, 24), last_decimal)


@pytest.mark.parametrize("spec", ["ndxprivb", "xndx5e", "nxqdv356", "ifedlv5"])
def test_also_with_disruptions_gaps_and_secret_inputs(spec, shared, compiled_only):
    grid, last_decimal = GRIDS[spec]
    result = specrun.sweep(spec, grid, shared / "data/stress", levels=True)
    assert_equal_to_single_runs(spec, shared / "data/stress", result, (2, 23), last_decimal)


@pytest.mark.parametrize(
    ("spec", "grid", "reason"),
    [
        ("ndxlv", {"max_weight": "8%,9%,10%,12%,15%"}, "a dimension that comes from data"),
        ("top3", {"base_value": "100,250"}, "a dimension that comes from data"),
        ("equal_weight", {"base_value": "100,250"}, "a dimension that comes from data"),
        ("xndx5e", {"base_date": "2020-01-02,2021-01-04"}, "base_date is a date"),
        ("risk_control", {"lag": "1,2,5"}, "lag changes the days"),
        ("ndxprivb_decrement", {"NDXPRIVB.fee": "0,1%"}, "belongs to another spec"),
    ],
)
def test_other_sweeps_run_one_variant_at_a_time_and_say_so(spec, grid, reason, tmp_path):
    [(name, values)] = grid.items()
    outcome = cli(
        "sweep", spec, "--grid", f"{name}={values}", "--levels", "--out", tmp_path / "out"
    )
    assert "one at a time" in outcome.err
    assert reason in outcome.err
    levels = pd.read_parquet(tmp_path / "out/levels.parquet")
    single = run(spec, None, {name: values.split(",")[1]}).levels["level"]
    assert levels.query("variant == 2")["level"].tolist() == single.tolist()


@pytest.fixture
def growth(tmp_path):
    (tmp_path / "A.csv").write_text(
        "date,A\n2024-01-02,100\n2024-01-03,110\n2024-01-04,88\n2024-01-05,99\n"
    )
    spec = """
        calendar: XNAS
        parameters: {base_date: 2024-01-02, shift: 0, scale: {value: 1, max: 50}}
        inputs: {A: {kind: price}}
        formulas:
          level: (A + shift) / scale
    """
    return write_spec(tmp_path, spec), "--data", tmp_path / "A.csv"


def rows_of(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(outcome.out.splitlines()))


@pytest.mark.parametrize("count", [2, 30], ids=["single runs", "compiled"])
def test_the_figures(growth, count):
    row = rows_of(cli("sweep", *growth, "--grid", f"scale=2:4:{count}", "--out", "-"))[0]
    returns = [0.1, -0.2, 0.125]
    expected = {
        "scale": 2,
        "final_level": 49.5,
        "annual_return": 0.99 ** (365.25 / 3) - 1,
        "realised_volatility": statistics.stdev(returns) * math.sqrt(252),
        "sharpe_ratio": statistics.mean(returns) / statistics.stdev(returns) * math.sqrt(252),
        "max_drawdown": 0.2,
    }
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, rel=1e-12)


def test_a_variant_that_fails_gets_its_reason_and_the_rest_go_on(growth):
    outcome = cli(
        "sweep", *growth, "--grid", "scale=0,1,99", "--grid", "shift=0:9:10", "--out", "-"
    )
    rows = rows_of(outcome)
    assert [row["final_level"] for row in rows] == [""] * 10 + [str(n) for n in range(99, 109)] + [
        ""
    ] * 10
    assert rows[0]["error"].endswith("level has no value on 2024-01-02: division by zero")
    assert (rows[10]["error"], rows[20]["error"]) == ("", "scale must be at most 50")
    assert "20 of 30 variants failed" in outcome.err


@pytest.mark.parametrize(
    "text", ["scale,shift\n2,1\n50%,0\n", "\ufeffscale;shift\r\n2;1\r\n\r\n0,5;0\r\n"]
)
def test_a_table_of_variants(growth, tmp_path, text):
    (tmp_path / "variants.csv").write_text(text, encoding="utf-8")
    rows = rows_of(cli("sweep", *growth, "--variants", tmp_path / "variants.csv", "--out", "-"))
    assert [row["final_level"] for row in rows] == ["50", "198"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scale;shift\n1,000;0.5\n", "variants.csv:2: '1,000' can be read two ways"),
        ("scale\n0,5\n", "variants.csv:2: '5' has no parameter over it"),
        ("My variants\n\nscale,shift\n1,\n", "variants.csv:4: shift has no value"),
        ("scale,scale\n1,2\n", "variants.csv:1: a parameter is there twice"),
        ("scale\n", "there are no variants"),
    ],
)
def test_a_bad_table_of_variants(growth, tmp_path, text, message):
    (tmp_path / "variants.csv").write_text(text)
    assert (
        message in cli("sweep", *growth, "--variants", tmp_path / "variants.csv", "--out", "-").err
    )


def test_the_specs_own_warnings_are_not_lost(growth):
    growth[0].write_text(growth[0].read_text() + "checks: {low: {warn_if: A < 90}}\n")
    sweep = ["sweep", *growth, "--grid", "scale=1,2", "--out", "-"]
    assert "warning: on 2024-01-04" in cli(*sweep).err
    assert cli(*sweep, "--strict").status == 2


def test_python_takes_lists_and_frames(growth):
    variants = pd.DataFrame({"scale": [1, 2]})
    table = specrun.sweep(
        growth[0], {"shift": np.array([1, 11])}, growth[2], variants=variants
    ).table
    assert table["final_level"].tolist() == [100, 110, 50, 55]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--grid", "scal=1,2"], "no such parameter; did you mean 'scale'?"),
        (["--grid", "scale=1:2"], "must be FROM:TO:COUNT"),
        (["--grid", "scale=1:2:0"], "must be FROM:TO:COUNT"),
        (["--grid", "scale=1,,2"], "has an empty value"),
        (["--grid", "scale=1,x"], "cannot set scale to 'x'"),
        (["--grid", "scale"], "--grid needs NAME=A,B,C"),
        (["--grid", "base_date=2024-01-02:2024-01-04:3"], "its grid must be a list"),
        (["--grid", "scale=1:2:99999", "--grid", "shift=1:2:99999"], "at most 10,000,000"),
        (["--grid", "scale=1,2", "--grid", "scale=3"], "two grids"),
        (["--grid", "scale=1,2", "--set", "scale=3"], "both set and swept"),
        (["--grid", "scale=0,0"], "every variant fails"),
        ([], "a sweep needs --grid"),
    ],
)
def test_bad_sweeps_are_refused_and_write_nothing(growth, tmp_path, options, message):
    outcome = cli("sweep", *growth, *options, "--out", tmp_path / "results" / "out")
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert not list(tmp_path.glob("results/*")) + list(tmp_path.glob("results/.*"))


def test_the_folder_and_its_default_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("sweep", "xndx5e", "--grid", "vol_target=5%,10%").status == 0
    folder = tmp_path / "out/xndx5e-sample-sweep"
    assert json.loads((folder / "run.json").read_text())["synthetic"] is True
    assert "synthetic" in (folder / "sweep.html").read_text(encoding="utf-8").lower()
    assert "is no run folder" in cli("xndx5e", "--out", folder).err


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_stops_the_workers_and_leaves_nothing(tmp_path):
    command = [
        sys.executable,
        "-m",
        "specrun",
        "sweep",
        "risk_control",
        "--grid",
        "lag=1:900:900",
        "--workers",
        "2",
        "--levels",
    ]
    # A shell gives its background jobs SIGINT as ignored, which children inherit.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(
        [*command, "--out", tmp_path / "out"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    signal.signal(signal.SIGINT, earlier)
    while not list(tmp_path.glob(".out.*/levels.parquet")):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    # Standard error closes only once every worker that shares it has gone.
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in errors) == (130, False), errors
    assert list(tmp_path.iterdir()) == []
