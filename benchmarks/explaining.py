"""How long explain, compare and verify take on the full NDXPRIVB run, against the run itself."""

import tempfile
from pathlib import Path

from benchmarks.timing import SPECRUN, best_commands, data_options


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch, "run")
        peer = ["ndxprivb", *data_options("ndxprivb", scratch), "--out", run]
        cases = [
            ("`explain` of a level", ["explain", run, "level"], "<= 1"),
            ("`explain` to any depth", ["explain", run, "level", "--depth", "1000000"], ""),
            ("`compare` with published levels", ["compare", run, run / "levels.csv"], ""),
            ("`verify`", ["verify", run], ""),
        ]
        commands = [peer, *(command for _, command, _ in cases)]
        (run_time, _), *times = best_commands(*([*SPECRUN, *command] for command in commands))
    return [
        (f"{what} ÷ the NDXPRIVB command", seconds / run_time, target)
        for (what, _, target), (seconds, _) in zip(cases, times, strict=True)
    ]
