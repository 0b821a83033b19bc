"""How large NDXPRIVB's report is, with its whole history explained."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


def specrun(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "specrun", *arguments], check=True, capture_output=True)


def measure() -> list[tuple[str, float, str]]:
    is_real = SHARED.is_dir()
    data = [f"--data={SHARED / name}" for name in ("market", "stand-ins")] if is_real else []
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder, "run")
        specrun("ndxprivb", *data, "--out", run)
        specrun("report", run)
        megabytes = (run / "report.html").stat().st_size / 1e6
    market = "reference data" if is_real else "sample market"
    return [(f"NDXPRIVB's report on the {market}, in MB", megabytes, "<= 15")]


if __name__ == "__main__":
    for what, figure, target in measure():
        print(f"{what}: {figure:.2f} (target {target})")
