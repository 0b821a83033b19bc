"""Find every mistake in a spec, run its examples, and list what it needs. No data is read."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from specrun.errors import Problem

if TYPE_CHECKING:
    from specrun.api.checking import Findings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "specs", metavar="SPEC", nargs="+", help="spec files, or names from `specrun list`"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the findings as JSON, for editors and CI"
    )


def execute(args: argparse.Namespace) -> int:
    from specrun.api.checking import check_spec

    checked = []
    for reference in args.specs:
        checked.append(findings := check_spec(reference))
        if not args.json:
            for problem in (
                *findings.problems,
                *(e.problem for e in findings.examples if e.problem),
            ):
                print(problem, file=sys.stderr, flush=True)
            print(*_lines(findings), sep="\n", flush=True)
    if args.json:
        print(json.dumps({"specs": [_as_json(findings) for findings in checked]}, indent=1))
    return max(findings.status for findings in checked)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _lines(findings: Findings) -> Iterator[str]:
    facts = findings.facts
    if findings.status == 2:
        errors = sum(problem.severity == "error" for problem in findings.problems)
        yield f"{findings.reference}: {_count(errors, 'error')}"
        return
    failed, total = sum(bool(e.problem) for e in findings.examples), len(findings.examples)
    examples = (
        f"{failed} of {_count(total, 'example')} failed"
        if failed
        else f"{_count(total, 'example')} passed"
    )
    verdict = "not ok" if failed else "ok"
    yield f"{findings.reference}: {verdict}, {_count(facts['formulas'], 'formula')}, {examples if total else 'no examples'}"
    yield f"  {facts['symbol']} starts on {facts['base_date'] or 'the first date that its data allows'}"
    rows = [["input", "kind", "unit", "needed from", ""]]
    rows += [
        [i["name"], i["kind"], i["unit"] or "", _needed(i), i["about"]] for i in facts["inputs"]
    ]
    widths = [max(len(row[column]) for row in rows) for column in range(4)]
    for row in rows if facts["inputs"] else ():
        yield "  " + "  ".join([*map(str.ljust, row, widths), row[4]]).rstrip()
    if facts["calendar_from_data"]:
        yield "  Days that the data drops from the calendar can move these dates earlier."
    values = [f"{name}={value}" for name, value in facts["parameters"].items() if " " not in value]
    values += [name for name, value in facts["parameters"].items() if " " in value]
    if values:
        yield f"  parameters: {', '.join(values)}"


def _needed(input: dict[str, Any]) -> str:
    if input["optional"]:
        return "optional"
    if input["needed_from"] is None and input["days_before_base"] is not None:
        return f"about {input['days_before_base']} Index Days before the base date"
    return str(input["needed_from"] or "")


def _problem_json(problem: Problem) -> dict[str, Any]:
    place = problem.place
    where = {"file": place.file, "line": place.line, "column": place.column, "length": place.width}
    return {**where, "severity": problem.severity, "message": problem.message, "hint": problem.hint}


def _as_json(findings: Findings) -> dict[str, Any]:
    failures = [outcome.problem for outcome in findings.examples if outcome.problem]
    return {
        "spec": findings.reference,
        "ok": findings.status == 0,
        "problems": [_problem_json(problem) for problem in (*findings.problems, *failures)],
        "examples": [{"title": e.title, "passed": e.problem is None} for e in findings.examples],
        **findings.facts,
    }
