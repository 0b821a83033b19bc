"""Show how one value of a run came about, down to parameters and input rows."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from specrun.cli.run_options import say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a run folder")
    parser.add_argument(
        "formula",
        metavar="FORMULA",
        nargs="?",
        default="level",
        help="a formula, input, parameter or schedule, such as 'units[A]' (default: level)",
    )
    parser.add_argument("date", metavar="DATE", nargs="?", help="an Index Day (default: the last)")
    parser.add_argument(
        "--depth", type=int, default=1, metavar="N", help="levels of operands to show (default: 1)"
    )
    parser.add_argument("--unfold", action="store_true", help="show every term of long sums")
    parser.add_argument("--json", action="store_true", help="print the same tree as JSON")


def execute(args: argparse.Namespace) -> int:
    from specrun.record import load_run
    from specrun.views.explain.text import printable, subject
    from specrun.views.explain.tree import MOST_TERMS, explain

    result = load_run(Path(args.run)).result
    most_terms = None if args.unfold else MOST_TERMS
    explanation = explain(result, args.formula, args.date, args.depth, most_terms)
    print(json.dumps(explanation.as_dict(), indent=1) if args.json else explanation)
    for value in explanation.mismatches:
        text = (
            f"{subject(value)} is not what its formula gives. `specrun verify {args.run}` says more"
        )
        say("warning", printable(text))
    return 1 if explanation.mismatches else 0
