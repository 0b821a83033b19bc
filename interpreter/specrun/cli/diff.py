"""Say what spec B changes in spec A, and which formulas that reaches. No data is read.

The exit status is 0 if their rules are the same, and 1 if they differ.
"""

from __future__ import annotations

import argparse
import dataclasses
import json
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from specrun.views.spec_diff import Change, SpecDiff

_WIDTH = 100


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="A", help="a spec file, or a name from `specrun list`")
    parser.add_argument("new", metavar="B", help="the spec to compare with it, such as a variant")
    parser.add_argument("--json", action="store_true", help="print the differences as JSON")


def execute(args: argparse.Namespace) -> int:
    from specrun.api.planning import plan_file
    from specrun.views.explain.text import printable
    from specrun.views.spec_diff import diff_specs

    found = diff_specs(plan_file(args.old), plan_file(args.new))
    if args.json:
        head = {"old": args.old, "new": args.new, "same": not found.changes}
        print(json.dumps(head | dataclasses.asdict(found), indent=1))
    else:
        print(*map(printable, _lines(found, args.old, args.new)), sep="\n")
    return int(bool(found.changes))


def _lines(found: SpecDiff, old: str, new: str) -> Iterator[str]:
    count = len(found.changes)
    if count:
        yield f"{new} makes {count:,} change{'s' * (count > 1)} to {old}"
    else:
        yield f"{new} has the same rules as {old}"
    for change in found.changes:
        yield ""
        yield from _change(change)
    if count:
        yield ""
        yield from _listed("Reached: ", found.reached or ["no formula"])
        yield from _listed("Not reached: ", found.unreached if found.reached else [])
    yield from _listed("Only the descriptions differ in: ", found.reworded)


def _change(change: Change) -> Iterator[str]:
    subject = change.name if change.name == change.kind else f"{change.kind} {change.name}"
    if change.kind == "change":
        inside, _, date = change.name.rpartition(".")
        subject = f"the change from {date}" + f" in {inside}" * bool(inside)
    yield f"{subject} is {change.change} ({change.place})"
    for field in change.fields:
        label = f"  {field.field}: "
        if change.change != "changed":
            yield label + (field.new or field.old or "")
            continue
        old, new = ("not given" if text is None else text for text in (field.old, field.new))
        if len(line := f"{label}{old} -> {new}") <= _WIDTH:
            yield line
        else:
            yield from (label.rstrip(), f"    was {old}", f"    now {new}")
    if change.replaced_from:
        yield f"  it applies only until the change from {change.replaced_from} replaces it"
    yield from _listed("  read by ", change.read_by)


def _listed(label: str, names: Sequence[str]) -> list[str]:
    return textwrap.wrap(
        ", ".join(names),
        _WIDTH,
        initial_indent=label,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
