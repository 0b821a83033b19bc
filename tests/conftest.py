import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")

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
