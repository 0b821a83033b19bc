"""How long explain, compare and verify take on the full NDXPRIVB run, against the run itself."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
REPEATS = 5


def seconds(*arguments: object) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "specrun", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def data_options(scratch: Path) -> list[object]:
    folders = [REAL_DATA / "market", REAL_DATA / "stand-ins"]
    if not all(folder.is_dir() for folder in folders):
        folders = [scratch / "data"]
        seconds("sample", "ndxprivb", folders[0])
    return [part for folder in folders for part in ("--data", folder)]


def measure() -> list[tuple[str, float, str]]:
    """What was measured, its ratio to a peer in the same run, and the target."""
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch, "run")
        peer = ["ndxprivb", *data_options(Path(scratch)), "--out", run]
        cases: list[tuple[str, list[object], str]] = [
            ("explain a level", ["explain", run, "level"], "<= 1"),
            ("explain to any depth", ["explain", run, "level", "--depth", 10**6], "<= 1.5"),
            ("compare with published levels", ["compare", run, run / "levels.csv"], "<= 1.5"),
            ("verify", ["verify", run], "<= 1.5"),
        ]
        # In turns, so that a busy spell on the machine falls on all alike.
        commands = [peer, *(command for _, command, _ in cases)]
        rounds = [[seconds(*command) for command in commands] for _ in range(REPEATS)]
    run_time, *times = map(min, zip(*rounds, strict=True))
    return [
        (f"{what} ÷ the NDXPRIVB run", best / run_time, target)
        for (what, _, target), best in zip(cases, times, strict=True)
    ]


if __name__ == "__main__":
    for what, ratio, target in measure():
        print(f"{ratio:6.2f}  {what} ({target})")
