"""A spec's worked examples, each under the parameters that it was worked out for."""

from __future__ import annotations

from specrun.engine.interpreter.examples import Outcome, run_example
from specrun.errors import Problem, SpecError, SpecrunError
from specrun.formula.tree import Param
from specrun.formula.types import Type
from specrun.graph import Plan, build_plan
from specrun.graph.plan import Example
from specrun.graph.recipe import shaping_parameters
from specrun.graph.resolve.parameters import read_setting
from specrun.timeline.layout import Timeline, lay_out


def run_examples(plan: Plan, timeline: Timeline) -> list[Outcome]:
    """A variant without examples has its parent's."""
    if not plan.examples:
        spec = plan.spec.parent
        while spec is not None and not spec.examples:
            spec = spec.parent
        if spec is None:
            return []
        plan = build_plan(spec, with_examples=True)
        timeline = lay_out(plan)
    outcomes = []
    for number, example in enumerate(plan.examples):
        own = _under_settings(timeline, example) if example.settings else timeline
        outcomes.append(run_example(own.static.plan, own, own.static.plan.examples[number]))
    return outcomes


def _under_settings(timeline: Timeline, example: Example) -> Timeline:
    plan = timeline.static.plan
    try:
        if values := _plain_values(plan, example):
            return timeline.with_values(values)  # an editor waits for this after each edit
        plan = build_plan(plan.spec, example.settings, with_examples=True)
    except SpecrunError as error:
        reason = error.problems[0].message if isinstance(error, SpecError) else str(error)
        raise SpecError(Problem(example.entry.key.place(), reason)) from None
    return lay_out(plan)


def _plain_values(plan: Plan, example: Example) -> dict[str, float]:
    """The example's settings as numbers, or none if they need a plan of their own."""
    values = {}
    for name, text in example.settings.items():
        parameter = plan.parameters[name]
        if not isinstance(parameter.tree, Param) or parameter.type is not Type.NUMBER:
            return {}
        values[name] = read_setting(name, text, Type.NUMBER)
        if parameter.out_of_bounds(values[name]):
            return {}
    return {} if shaping_parameters(plan, values) else values
