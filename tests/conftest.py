import functools
import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")

# As the command does. With pandas, sympy and numba loaded, each full collection takes a long time.
gc.set_threshold(200_000, 50, 50)


ROOT = Path(__file__).resolve().parent.parent


def need(found, what):
    """Skip a test whose outside requirement is absent, except in CI, where it must run."""
    if not found:
        if os.environ.get("CI"):
            pytest.fail(f"CI needs {what}")
        pytest.skip(f"needs {what}")
    return found


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and independently calculated cases, beside the checkout."""
    folder = ROOT.parent / "shared"
    need((folder / "cases").is_dir(), "the reference data in ../shared")
    return folder


@pytest.fixture(scope="session")
def sample_data(tmp_path_factory):
    """`sample_data(spec)` is a folder of that spec's sample market as files. Copy it to change it."""
    from tests.support import cli

    @functools.cache
    def folder_of(spec):
        folder = tmp_path_factory.mktemp("data")
        assert cli("sample", spec, folder).status == 0
        return folder

    return folder_of


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """`sample_run(spec)` is that spec's run folder on the sample market. Copy it to change it."""
    from tests.support import cli

    @functools.cache
    def folder_of(spec):
        folder = tmp_path_factory.mktemp("run") / "run"
        outcome = cli(spec, "--out", folder)
        assert outcome.status == 0, outcome.err
        return folder

    return folder_of


@pytest.fixture(scope="session", autouse=True)
def compiled_code_cache(tmp_path_factory):
    """Compiled loops are kept with the tests' other files, not in the user's cache."""
    os.environ["SPECRUN_CACHE"] = str(tmp_path_factory.mktemp("cache"))
