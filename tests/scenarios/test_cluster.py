"""A real scheduler and real worker processes, on loopback."""

import contextlib
import json
import math
import os
import socket
import subprocess
import sys
import time

import pytest

from specrun.scenarios import gathering
from specrun.scenarios.work import LANES
from tests.support import cli

DASK = [sys.executable, "-m", "dask"]
SWEEP = [
    "sweep",
    "xndx5e",
    "--grid",
    "vol_target=0:20%:200",
    "--grid",
    "max_exposure=1:2:30",
    "--until",
    "2012-12-31",
]


@contextlib.contextmanager
def started(*command, **options):
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(tmp_path):
    file = tmp_path / "scheduler.json"
    options = [
        "--host",
        "127.0.0.1",
        "--port",
        "0",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    with started(*DASK, "scheduler", *options, "--scheduler-file", file, cwd=tmp_path) as process:
        while not (file.exists() and file.read_text().endswith("}")):
            assert process.poll() is None
            time.sleep(0.1)
        yield json.loads(file.read_text())["address"]


@contextlib.contextmanager
def workers(address, count, folder, *options):
    """Each in a folder of its own, with a cache of its own: they share no file with the client."""
    import distributed

    with contextlib.ExitStack() as stack:
        processes = []
        for number in range(count):
            (home := folder / f"worker{number}").mkdir()
            flags = [
                "--host",
                "127.0.0.1",
                "--nthreads",
                "1",
                "--no-nanny",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
            ]
            environment = {**os.environ, "SPECRUN_CACHE": str(home)}
            processes.append(
                stack.enter_context(
                    started(*DASK, "worker", address, *flags, *options, cwd=home, env=environment)
                )
            )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        yield processes


def test_a_cluster_gives_the_same_files_also_when_a_worker_is_killed(
    scheduler, tmp_path, monkeypatch
):
    simulation = ["simulate", "xndx5e", "--paths", 700, "--years", 1, "--seed", 5, "--out", "-"]
    local = cli(*SWEEP, "--out", "-").out
    assert len(local.splitlines()) == 6001
    with workers(scheduler, 2, tmp_path) as processes:
        assert cli(*SWEEP, "--scheduler", scheduler, "--out", tmp_path / "whole").status == 0
        assert cli(*simulation, "--scheduler", scheduler).out == cli(*simulation).out
        gather, seen = gathering.gather, []

        def kill_after_three(outcome):
            seen.append(outcome.start)
            if len(seen) == 3:
                processes[0].kill()

        monkeypatch.setattr(
            gathering, "gather", lambda work, outcomes, _: gather(work, outcomes, kill_after_three)
        )
        after_loss = cli(*SWEEP, "--scheduler", scheduler, "--out", "-")
        assert (len(seen), processes[0].poll()) == (math.ceil(6000 / LANES), -9)
    assert (tmp_path / "whole/sweep.csv").read_text() == local
    assert after_loss.out == local


def test_a_worker_of_another_version_is_refused(scheduler, tmp_path):
    (tmp_path / "older.py").write_text("import specrun\nspecrun.__version__ = '0.0.1'\n")
    with workers(scheduler, 1, tmp_path, "--preload", tmp_path / "older.py"):
        outcome = cli(
            "sweep", "xndx5e", "--grid", "vol_target=5%", "--scheduler", scheduler, "--out", "-"
        )
    assert (outcome.status, "has specrun 0.0.1, and this is specrun" in outcome.err) == (2, True)


def test_a_scheduler_that_does_not_answer(tmp_path):
    with socket.socket() as ours:  # bound, so that nothing else can be there, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = cli(
            "sweep",
            "xndx5e",
            "--grid",
            "vol_target=5%",
            "--scheduler",
            address,
            "--out",
            tmp_path / "out",
        )
    assert (outcome.status, f"no Dask scheduler answers at {address}" in outcome.err) == (2, True)
    assert list(tmp_path.iterdir()) == []
