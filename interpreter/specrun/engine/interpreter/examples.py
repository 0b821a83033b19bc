"""Running a spec's worked examples: given these values, this formula gives that."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from specrun.engine.binding.bound_plan import BoundPlan
from specrun.engine.binding.elements import labels_of, with_pairs
from specrun.engine.columns import EMPTY
from specrun.engine.interpreter.evaluation import Interpreter
from specrun.engine.interpreter.failures import series_name
from specrun.engine.interpreter.steps import Failure, Step
from specrun.engine.state import State
from specrun.errors import Problem
from specrun.formula.node import Node
from specrun.formula.tree import Const, Element, ElementOf, Read
from specrun.formula.types import Span, Type
from specrun.formula.values import show_month
from specrun.graph import Cell, Plan
from specrun.graph.plan import Example
from specrun.market.model import Market
from specrun.timeline.layout import Timeline

_DEEPEST = 100  # formulas worked out one inside the other
_DAYS_AFTER_STARTS = 30


@dataclass(frozen=True)
class Outcome:
    title: str
    problem: Problem | None  # None if the example holds


def run_example(plan: Plan, timeline: Timeline, example: Example) -> Outcome:
    entry = example.entry
    if example.date is None:
        day = min(
            max([timeline.base, *timeline.starts.values()]) + _DAYS_AFTER_STARTS,
            len(timeline.dates) - 1,
        )
    else:
        day = timeline.static.day(
            Const(example.date, span=Span.whole(entry["date"]), type=Type.DATE)
        )
    interpreter = _ExampleInterpreter(_bound_plan(plan, timeline, example, day), day)
    bound, type = interpreter.bound, example.formula.type
    try:
        for read, value in example.given:
            interpreter.give(read, interpreter.value(value))
        expected, found = interpreter.value(example.expected), interpreter.value(example.formula)
    except Failure as failure:
        step = failure.step
        is_read = isinstance(step.node, Read)
        reason = (
            f"{_as_given(bound, step, day)} {failure.reason}"
            if is_read
            else f"{failure.reason}, in {step.node.span.text}"
        )
        hint = "add it under 'given:'" * is_read
        problem = Problem(
            entry["formula"].place(), f"the example '{entry.key}' fails: {reason}", hint
        )
        return Outcome(str(entry.key), problem)
    tolerance = example.tolerance
    if math.isclose(
        found, expected, rel_tol=1e-12, abs_tol=tolerance if type is Type.NUMBER else 0
    ):
        return Outcome(str(entry.key), None)
    if type is Type.NUMBER:
        found, expected = (float(f"{value:.14g}") for value in (found, expected))
    message = f"the example '{entry.key}' fails: {entry['formula']} is {bound.show(found, type)}"
    return Outcome(
        str(entry.key),
        Problem(entry["expect"].place(), f"{message}, not {bound.show(expected, type)}"),
    )


def _as_given(bound: BoundPlan, read: Step, day: int) -> str:
    """A read as `given:` would name it."""
    series = bound.plan.series[read.key]
    name = series_name(bound, series, read.element)
    when = (
        f"{show_month(read.day)}-01"
        if series.monthly
        else f"t{read.day - day:+}" * (read.day != day)
    )
    if not when:
        return name
    return f"{name[:-1]}, {when}]" if name.endswith("]") else f"{name}[{when}]"


def _bound_plan(plan: Plan, timeline: Timeline, example: Example, day: int) -> BoundPlan:
    """A dimension from data has the elements that the example or the formulas name."""
    trees = [
        example.formula,
        *(read for read, _ in example.given),
        *(c.tree for c in plan.cells.values()),
    ]
    from_data = [name for name, dimension in plan.dimensions.items() if dimension.source]
    named = (
        {(n.dimension, n.name) for tree in trees for n in tree.find(Element)}
        if from_data
        else set()
    )
    texts = {
        str(n.value) for _, value in example.given for n in value.find(Const) if n.type is Type.TEXT
    }
    named |= {
        (n.dimension, text)
        for text in texts
        for tree in trees
        for n in tree.find(ElementOf)
        if not any(d == n.dimension for d, _ in named)
    }
    elements = with_pairs(
        plan, {name: tuple(sorted(e for d, e in named if d == name)) for name in from_data}
    )
    return BoundPlan(
        plan,
        Market(),
        timeline,
        day,
        day,
        "",
        elements,
        tuple(labels_of(plan, elements)),
        {},
        {},
        (),
        (),
    )


class _ExampleInterpreter(Interpreter):
    """What is not given is worked out if it can be. No event happens unless it is given."""

    def __init__(self, bound: BoundPlan, day: int) -> None:
        super().__init__(bound, State(bound))
        self.day = day
        self.known: dict[tuple[str, int, int | None], Any] = {}
        self.depth = 0

    def value(self, tree: Node) -> Any:
        return self.evaluate_tree(tree, self.day, {}).value

    def give(self, read: Read, value: Any) -> None:
        day, *element = map(self.value, read.children)
        self.known[self._place(read.key, day, element[0] if element else None)] = value

    def _place(self, key: str, day: int, element: int | None) -> tuple[str, int, int | None]:
        return key, day if self.bound.plan.series[key].is_dated else 0, element

    def read(self, key: str, day: int, element: int | None) -> Any:
        place = self._place(key, day, element)
        if place not in self.known:
            self.known[place] = EMPTY  # while it is being worked out
            self.known[place] = self._not_given(key, day, element)
        return self.known[place]

    def _not_given(self, key: str, day: int, element: int | None) -> Any:
        series = self.bound.plan.series[key]
        if series.field is not None:
            neutral = {"sum": 0.0, "product": 1.0, "": False}[series.field.combine]
            return EMPTY if series.field.role == "column" else neutral
        if not isinstance(series, Cell):
            return bool(self.static.tables[key][day])
        # A recurrence on an earlier day would lead all the way back to its start.
        if (day != self.day and series.start is not None) or self.depth > _DEEPEST:
            return EMPTY
        self.depth += 1
        try:
            return self.evaluate(series, day, element).value
        finally:
            self.depth -= 1

    def quoted(self, key: str, day: int) -> list[int]:
        given = [
            e
            for (k, d, e), value in self.known.items()
            if (k, d) == (key, day) and value is not EMPTY
        ]
        return sorted(element for element in given if element is not None)

    def nearest(self, key: str, forward: bool, day: int) -> Any:
        given = {
            d: value for (k, d, _), value in self.known.items() if k == key and value is not EMPTY
        }
        holds = self.static.tables.get(key, np.zeros(len(self.static.dates)))
        days = range(day, len(holds)) if forward else range(day, -1, -1)
        return next((d for d in days if given.get(d, holds[d] == 1)), EMPTY)
