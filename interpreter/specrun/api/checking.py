"""All that can be said about a spec without data, and what a trial run on data adds."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from specrun.api.examples import run_examples
from specrun.api.feed import time_zone
from specrun.api.job import Job
from specrun.api.planning import plan_file
from specrun.calendars import is_calendar
from specrun.engine.branches import Untaken, untaken_branches
from specrun.engine.interpreter.examples import Outcome
from specrun.engine.symptoms import symptoms
from specrun.errors import Place, Problem, SpecError, SpecrunError, in_order
from specrun.formula.types import Type
from specrun.formula.values import show, show_month
from specrun.graph import Input, Plan
from specrun.graph.checks.allowances import allowances
from specrun.graph.declare.names import Names
from specrun.graph.plan import Parameter
from specrun.graph.resolve.calls import check_functions
from specrun.graph.resolve.expressions import ExpressionResolver
from specrun.inputs.fields import check_calendar_name
from specrun.spec import load_spec
from specrun.spec.document import Scalar
from specrun.spec.model import Entry
from specrun.store.doubt import max_move
from specrun.store.future import stated_zone
from specrun.timeline.layout import Timeline, lay_out
from specrun.warning_tags import as_warning, tag_of

_ANY_CALENDAR = Entry(Scalar.alone("calendar", ""), {"days": Scalar.alone("weekdays", "")})


@dataclass(frozen=True)
class Trial:
    """What a run on data shows, beside the warnings that have a place in the spec."""

    first: str
    last: str
    days: int
    warnings: tuple[str, ...]
    untaken: tuple[Untaken, ...]


@dataclass(frozen=True)
class Findings:
    reference: str
    problems: tuple[Problem, ...]  # errors and warnings, but not the examples that fail
    examples: tuple[Outcome, ...] = ()
    facts: dict[str, Any] = field(default_factory=dict)  # of a sound spec
    trial: Trial | None = None

    @property
    def warning_count(self) -> int:
        placed = sum(problem.severity == "warning" for problem in self.problems)
        return placed + len(self.trial.warnings if self.trial else ())

    @property
    def status(self) -> int:
        if any(problem.severity == "error" for problem in self.problems):
            return 2
        return int(any(outcome.problem for outcome in self.examples))


def check_spec(
    reference: str | os.PathLike[str],
    replan: Callable[[], Plan] | None = None,
    job_of: Callable[[Plan], Job] | None = None,
) -> Findings:
    """`replan` gives the plan under other settings, and `job_of` puts it on data.

    The examples keep the parameters that they were worked out for.
    """
    findings = Findings(str(reference), ())
    try:
        try:
            plan = plan_file(reference, with_examples=True)
        except SpecError:
            if functions := _shared_functions(reference):
                return replace(findings, facts={"functions": functions})
            raise
        timeline = lay_out(plan)
        _check_publishers(plan)
        time_zone(plan)
        max_move(plan)
        stated_zone(plan)
        examples = run_examples(plan, timeline)
        if replan:
            plan = replan()
            timeline = lay_out(plan)
        facts = _facts(plan, timeline)
        findings = Findings(str(reference), in_order(plan.warnings), tuple(examples), facts)
        return _tried(findings, job_of(plan)) if job_of else findings
    except SpecError as error:
        return Findings(str(reference), (*findings.problems, *error.problems))
    except SpecrunError as error:
        failure = Problem(Place(str(reference)), str(error))
        return Findings(str(reference), (*findings.problems, failure))


def _shared_functions(reference: str | os.PathLike[str]) -> list[str]:
    """The heads in a file that holds only functions. Their syntax is all that can be checked alone."""
    try:
        spec = load_spec(reference)
    except SpecError:
        return []  # planning reports it, with the other mistakes
    if spec.formulas or spec.calendar or not spec.functions:
        return []
    resolver = ExpressionResolver(Names(replace(spec, calendar=_ANY_CALENDAR), {}), {})
    check_functions(resolver)
    if problems := [*resolver.names.problems, *resolver.problems]:
        raise SpecError(*problems)
    return [str(entry.key) for entry in spec.functions.values()]


def _tried(findings: Findings, job: Job) -> Findings:
    result = job.run()
    problems = (*findings.problems, *symptoms(result))
    shown = {tag_of(as_warning(problem)) for problem in problems}
    others = tuple(text for text in result.warnings if tag_of(text) not in shown)
    dates = result.level_dates
    trial = Trial(
        str(dates[0]), str(dates[-1]), len(dates), others, tuple(untaken_branches(result))
    )
    return replace(findings, problems=problems, trial=trial)


def _check_publishers(plan: Plan) -> None:
    """Here and not in planning, so that a run never loads a calendar that only `update` uses."""
    problems: list[Problem] = []
    for input in plan.inputs.values():
        if input.publisher_calendar and not is_calendar(input.publisher_calendar):
            name = input.entry["calendar"]
            check_calendar_name(
                name, lambda text, *words: problems.append(Problem(text.place(), *words))
            )
    if problems:
        raise SpecError(*problems)


def _facts(plan: Plan, timeline: Timeline) -> dict[str, Any]:
    return {
        "symbol": plan.spec.symbol,
        "name": plan.spec.name,
        "formulas": len({cell.name for cell in plan.cells.values() if not cell.is_check}),
        "base_date": None if plan.starts_by_data else timeline.show(timeline.base),
        "calendar_from_data": plan.calendar.comes_from_data,
        "inputs": list(_inputs(plan, timeline)),
        "parameters": {
            name: _value(plan, parameter) for name, parameter in plan.parameters.items()
        },
        "units": {
            name: parameter.entry.text("unit")
            for name, parameter in plan.parameters.items()
            if "unit" in parameter.entry
        },
        "allowed": [
            {"name": name, "warning": kind, "reason": reason}
            for name, kind, reason, _ in allowances(plan)
        ],
    }


def _value(plan: Plan, parameter: Parameter) -> str:
    written = " ".join(plan.settings.get(parameter.name, parameter.entry.text("value")).split())
    is_worked_out = parameter.value is not None and parameter.type is Type.NUMBER
    return (
        show(parameter.value, parameter.type) if is_worked_out and "%" not in written else written
    )


def _inputs(plan: Plan, timeline: Timeline) -> Iterator[dict[str, Any]]:
    for name, input in plan.inputs.items():
        if name in plan.underlying:
            inner = plan.underlying[name]
            for item in _inputs(inner, lay_out(inner)):
                yield {**item, "through": item.get("through", name)}
            continue
        first = None if plan.starts_by_data else _first_needed(plan, timeline, input)
        yield {
            "name": name,
            "kind": "monthly " * input.monthly + input.kind,
            "unit": input.unit or None,
            "optional": input.optional,
            "needed_from": first,
            "days_before_base": _lead(plan, timeline, input),
            "about": input.about,
        }


def _wanted(plan: Plan, timeline: Timeline, input: Input) -> int | None:
    wanted = timeline.demand.wanted
    days = [
        wanted[key]
        for key, series in plan.series.items()
        if series.input is input and key in wanted
    ]
    return min(days, default=None) if input.is_daily or input.monthly else None


def _first_needed(plan: Plan, timeline: Timeline, input: Input) -> str | None:
    first = _wanted(plan, timeline, input)
    if first is None:
        return None
    return (
        show_month(first) if input.monthly else timeline.show(min(first, len(timeline.dates) - 1))
    )


def _lead(plan: Plan, timeline: Timeline, input: Input) -> int | None:
    first = _wanted(plan, timeline, input)
    return None if first is None or input.monthly else timeline.base - first
