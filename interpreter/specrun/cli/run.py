"""Calculate an index from its spec, and write its levels with a full audit."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from specrun.cli.run_options import (
    add_run_options,
    default_folder,
    job_from,
    say,
    say_if_synthetic,
    say_notes,
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_run_options(parser)
    parser.add_argument(
        "--out",
        metavar="DIR|-",
        help="the run folder (default: out/<symbol>); - prints the levels and writes nothing",
    )
    parser.add_argument("--parquet", action="store_true", help="write the audit as audit.parquet")


def execute(args: argparse.Namespace) -> int:
    from specrun.record.published import levels_csv
    from specrun.record.writing import SPREADSHEET_COLUMNS, write_run
    from specrun.views.summary import row, summary

    job = job_from(args)
    result = job.run()
    say_notes(result)
    if args.out == "-":
        sys.stdout.write(levels_csv(result))
    else:
        folder = Path(args.out) if args.out else default_folder(job)
        audit = write_run(result, folder, args.parquet)
        if audit != "audit.csv" and not args.parquet:
            say(
                "note",
                f"the audit has more than a spreadsheet's {SPREADSHEET_COLUMNS:,} columns, so it is {audit}",
            )
        files = [
            "levels.csv",
            audit,
            *(f"{table.name}.csv" for table in job.plan.tables),
            "run.json",
        ]
        print(summary(result), row("files", f"{folder}: {', '.join(files)}"), sep="\n")
    say_if_synthetic(job)
    return 0
