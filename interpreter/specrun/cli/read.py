"""Print a file's series as clean CSV, and say how it was understood."""

from __future__ import annotations

import argparse
import sys
from dataclasses import asdict

import numpy as np

from specrun.cli.reading_options import add_reading_options, reading_options
from specrun.errors import DataError
from specrun.market import VALUE, ReadOptions, read_series


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE[:COLUMN]", help="text, a workbook or Parquet")
    parser.add_argument(
        "--kind",
        choices=("price", "rate", "number"),
        help="read it as a spec's input of this kind: a price is above zero, a rate is in percent",
    )
    parser.add_argument("--strict", action="store_true", help="treat warnings as errors")
    add_reading_options(parser)


def execute(args: argparse.Namespace) -> int:
    table = read_series(args.file, args.kind, _only_options(args))
    if args.strict and table.warnings:
        raise DataError("\n".join([*table.warnings, "--strict treats these warnings as errors"]))
    days = table.array("date").astype(str).tolist()
    remarks = [
        f"{args.file}: {len(table):,} value{'s' * (len(table) > 1)}, {days[0]} to {days[-1]}",
        *(f"  {fact}" for fact in table.understood),
        *(f"note: {note}" for note in table.notes),
        *(f"warning: {warning}" for warning in table.warnings),
    ]
    print(*remarks, sep="\n", file=sys.stderr)
    values = (np.format_float_positional(value, trim="-") for value in table.array(VALUE))
    sys.stdout.write("date,value\n")
    sys.stdout.writelines(f"{day},{value}\n" for day, value in zip(days, values, strict=True))
    return 0


def _only_options(args: argparse.Namespace) -> ReadOptions:
    """There is one input here, so an option copied from a run holds whatever its NAME."""
    options = reading_options(args)
    if len(options.keys() - {""}) > 1:
        raise DataError("read takes one file, so its options need no NAME=")
    given = (asdict(options[name]) for name in sorted(options))
    return ReadOptions(**{key: value for own in given for key, value in own.items() if value})
