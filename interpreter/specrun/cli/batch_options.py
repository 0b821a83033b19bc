"""What `sweep` and `simulate` share."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from specrun.cli.run_options import add_run_options, say

if TYPE_CHECKING:
    from specrun.scenarios.gathering import Gathered
    from specrun.scenarios.work import Work
    from specrun.scenarios.writing import Outcomes


def add_batch_options(parser: argparse.ArgumentParser, suffix: str, table: str) -> None:
    add_run_options(parser)
    parser.add_argument(
        "--out",
        metavar="DIR|-",
        help=f"the folder (default: out/<symbol>{suffix}); - prints {table} and writes nothing",
    )
    parser.add_argument(
        "--levels", action="store_true", help="also write every level, as levels.parquet"
    )
    parser.add_argument(
        "--workers", metavar="N", type=int, help="how many cores to use (default: all)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )


def print_table(work: Work, outcomes: Outcomes) -> Gathered:
    """For `--out -`."""
    from specrun.record.columnar import csv_text
    from specrun.scenarios.gathering import gather, table_of

    gathered = gather(work, outcomes, lambda _: None)
    sys.stdout.write(csv_text(table_of(work, gathered)))
    return gathered


def print_ranges(title: str, synthetic: bool, gathered: Gathered, folder: Path) -> None:
    import numpy as np

    from specrun.views.summary import percent, row

    print(title + " (synthetic sample data)" * synthetic)
    print(row("", f"{'lowest':>12} {'median':>12} {'highest':>12}"))
    for name, values in gathered.figures.items():
        known = values[~np.isnan(values)]
        spread = np.quantile(known, [0, 0.5, 1]) if len(known) else [np.nan] * 3
        is_share = name not in ("final_level", "sharpe_ratio")
        print(
            row(
                name,
                " ".join(
                    f"{percent(value) if is_share else f'{value:,.2f}':>12}" for value in spread
                ),
            )
        )
    files = sorted(
        path.name for path in folder.iterdir() if path.suffix in (".csv", ".html", ".parquet")
    )
    print(row("files", f"{folder}: {', '.join(files)}"))


def warn_of_failures(gathered: Gathered, what: str) -> None:
    if gathered.failures:
        count, first = len(gathered.errors), gathered.errors.names[0]
        say(
            "warning",
            f"{gathered.failures:,} of {count:,} {what} failed, each with its reason in the column error. The first: {first}",
        )
