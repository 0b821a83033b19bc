"""A full NDXLV day of ticks, on an effective date, against the time that the day really takes."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import SPECRUN, command, data_folders

EVE, DAY = "2025-03-21", "2025-03-24"
SECONDS = 27_960  # 09:30:01 to 17:16:00


def write_ticks(path, closes, count):
    random = np.random.default_rng(1)
    times = np.datetime64(f"{DAY}T09:30:00.001") + np.linspace(0, SECONDS * 1000 - 1, count).astype(
        int
    )
    picks = closes.iloc[random.integers(len(closes), size=count)]
    prices = (picks["close"].to_numpy() * random.normal(1, 0.002, count)).round(2)
    ticks = {"time": times.astype(str), "name": picks["security"].to_numpy(), "value": prices}
    pd.DataFrame(ticks).to_csv(path, index=False)


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        [folder] = data_folders("ndxlv", scratch)
        closes = pd.read_csv(folder / "prices.csv", keep_default_na=False).query("date == @EVE")
        results = []
        for count in (1_000_000, 100_000):
            write_ticks(Path(scratch, "ticks.csv"), closes, count)
            with Path(scratch, "ticks.csv").open() as ticks:
                results.append(
                    command([*SPECRUN, "live", "ndxlv", "--data", folder, "--until", EVE], ticks)
                )
    (seconds, memory), (_, smaller) = results
    return [
        (
            "A live NDXLV day of a million ticks: real time ÷ the whole command",
            SECONDS / seconds,
            ">= 500",
        ),
        ("Its peak memory ÷ that with a tenth of the ticks", memory / smaller, "about 1"),
    ]
