"""A run folder that a release wrote opens whole in every later one. The fixture is never rewritten."""

import json
import shutil
from pathlib import Path

import pytest

import specrun
from tests.support import cli

FORMAT_1 = Path(__file__).with_name("format-1")


def test_format_1_opens_whole(tmp_path):
    kept = specrun.load(FORMAT_1)
    # 100 + 2 + 0.04 + 3 + 0.25, and then + 1.5 + 0.04 + 3 + 1
    assert kept.levels["level"].tolist() == [100, 105.29, 110.83]
    last = kept.audit.iloc[-1]
    assert (last["mood"], str(last["last_friday"].date()), last["gain.fell_back[NA]"]) == (
        "plain",
        "2024-01-05",
        1,
    )
    assert kept.tables["risers"]["stock"].tolist() == ["NA", "NA", "ON"]
    assert "data/R.csv:3" in str(kept.explain("level", "2024-01-08", depth=3))
    assert cli("verify", FORMAT_1).status == 0
    for command in ("report", "workbook"):
        assert (
            cli(
                command,
                FORMAT_1,
                "--out",
                tmp_path / f"out.{'html' if command == 'report' else 'xlsx'}",
            ).status
            == 0
        )


def test_a_newer_format_is_refused_and_never_replaced(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "run")
    (folder / "run.json").write_text(
        json.dumps(json.loads((folder / "run.json").read_text()) | {"format": 2})
    )
    with pytest.raises(specrun.SpecrunError, match="reads up to format 1"):
        specrun.load(folder)
    assert "a newer specrun wrote it" in cli("xndx5e", "--out", folder).err
