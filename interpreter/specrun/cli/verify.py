"""Check that a run folder is unchanged, and that its record calculates the same again."""

from __future__ import annotations

import argparse
from pathlib import Path

from specrun.cli.run_options import say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a run folder")


def execute(args: argparse.Namespace) -> int:
    from specrun.views.explain.text import printable
    from specrun.views.verify import verify

    verification = verify(Path(args.run))
    print(verification)
    for note in verification.notes:
        say("note", printable(note))
    return 0 if verification.passed else 1
