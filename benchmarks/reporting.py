"""How large NDXPRIVB's report is, with its whole history explained."""

import tempfile
from pathlib import Path

from benchmarks.timing import SPECRUN, command, data_options


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch, "run")
        command([*SPECRUN, "ndxprivb", *data_options("ndxprivb", scratch), "--out", run])
        command([*SPECRUN, "report", run])
        return [("NDXPRIVB's report, in MB", (run / "report.html").stat().st_size / 1e6, "< 15")]
