"""How fast a clean panel is read, against pandas, and how the cost grows with its size."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_calls
from specrun.market import Column, Request, read_table

PRICES = Request(
    "prices",
    "panel",
    (
        Column("date", "date"),
        Column("security", "text"),
        Column("close", "price", traded=True),
        Column("volume", "number", optional=True),
    ),
    key="security",
)


def write_panel(path: Path, days: int, securities: int) -> None:
    random = np.random.default_rng(0)
    names = [f"S{number:04}" for number in range(securities)]
    closes = random.uniform(50, 500, securities)
    with path.open("w") as file:
        file.write("date,security,close,volume\n")
        for day in pd.bdate_range("2000-01-03", periods=days).strftime("%Y-%m-%d"):
            closes *= np.exp(random.normal(0, 0.01, securities))
            volumes = random.integers(10**4, 10**7, securities)
            rows = zip(names, closes.tolist(), volumes.tolist(), strict=True)
            file.writelines(f"{day},{name},{close:.2f},{size}\n" for name, close, size in rows)


def measure() -> list[tuple[str, float, str]]:
    """What was measured, its ratio to a peer in the same run, and the target."""
    with tempfile.TemporaryDirectory() as folder:
        million, ten_million = Path(folder, "million.csv"), Path(folder, "ten_million.csv")
        write_panel(million, days=1000, securities=1000)
        write_panel(ten_million, days=4000, securities=2500)
        peer, small, large = best_calls(
            lambda: pd.read_csv(million, parse_dates=["date"]),
            lambda: read_table(million, PRICES),
            lambda: read_table(ten_million, PRICES),
        )
    return [
        ("Reading a panel of a million rows ÷ `pandas.read_csv` with dates", small / peer, "<= 2"),
        (
            "The cost of a row among ten million ÷ among a million",
            large / small / 10,
            "<= 1.3",
        ),
    ]
