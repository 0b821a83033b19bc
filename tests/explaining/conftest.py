import shutil

import pytest

from tests.explaining.helpers import toy_run
from tests.support import cli, write_spec

ON_THE_TOY = """
    symbol: HALF
    name: Half the toy
    calendar: weekdays
    parameters: {base_date: 2024-01-03}
    inputs:
      TOY: {kind: price, spec: spec.yaml}
    formulas:
      level: TOY / 2
"""


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """The toy's run folder, whose spec and data have since gone."""
    folder = tmp_path_factory.mktemp("toy")
    run = toy_run(folder)
    shutil.rmtree(folder / "data")
    (folder / "spec.yaml").unlink()
    return run


@pytest.fixture
def index_on_the_toy(tmp_path):
    def run_folder(name, **changes):
        folder = tmp_path / name
        toy_run(folder, **changes)
        spec = write_spec(folder, ON_THE_TOY, "half.yaml")
        outcome = cli(spec, "--data", folder / "data", "--out", folder / "half")
        assert outcome.status == 0, outcome.err
        return folder / "half"

    return run_folder
