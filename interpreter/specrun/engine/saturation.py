"""Caps, floors and branches that decide nearly every day, and so defeat their formula.

A run records only each formula's value. So the formulas that have such a choice are worked out again
on a spread of days. Nearly all are cleared by the first two or three.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from specrun.engine.branches import branch_taken
from specrun.engine.interpreter.steps import Failure, Step
from specrun.engine.occasions import calculated_days, occasions, replayable
from specrun.engine.result import Result
from specrun.errors import Problem
from specrun.formula.node import Node
from specrun.formula.tree import Call, Cases, Const, Param, Read, without_inlining
from specrun.formula.types import Type
from specrun.graph import Cell
from specrun.graph.checks.allowances import allows, cell_entries
from specrun.graph.checks.percentages import suspects
from specrun.graph.checks.terms import COMPARISONS, constant, feeding, is_call
from specrun.graph.plan import LEVEL

_FEWEST_DAYS = 250  # in a shorter run, a calm market can hold an exposure at its cap
_FEWEST_RESETS = 12
_SAMPLES, _MISSES = 100, 2  # a choice is cleared once it has gone otherwise more often than this
_GIVE_UP_AFTER = 6  # samples on which a choice is not even reached
_MOST_STEPS = 60_000
_OUT_OF_REACH = 10  # how many times larger a threshold is than what is typically compared with it
_IDLE_LIMIT = 100  # the same for a cap or a floor, which may well be there for a rare day
_INTEREST = 6e-4  # about the most that cash earns over a weekend
_TARGET = re.compile("target|vol|sigma", re.IGNORECASE)


@dataclass
class _Choice:
    """A constant that a formula can take in place of a value from the data."""

    kind: str  # cap, floor or branch
    node: Node
    bound: Node
    rival: Node  # the value that it limits, or the branch's condition
    position: int = 0  # of the branch
    is_threshold: bool = False  # it only matters if the constant is out of the data's reach
    wins: int = 0
    misses: int = 0
    seen: list[float] = field(default_factory=list)  # the rival's values, or what it tests
    limit: float = 0  # what they are compared with

    @property
    def is_out_of_reach(self) -> bool:
        sizes = [abs(value) for value in self.seen if value]  # a count can stay at zero
        times = _OUT_OF_REACH if self.kind == "branch" else _IDLE_LIMIT
        return len(sizes) >= _FEWEST_RESETS and abs(self.limit) > times * float(np.median(sizes))


def saturated(result: Result) -> Iterator[Problem]:
    if len(result.levels) >= _FEWEST_DAYS:
        yield from _Survey(result).problems()


class _Survey:
    def __init__(self, result: Result) -> None:
        self.result, self.plan = result, result.plan
        self.interpreter = result.interpreter()
        self.steps_left = _MOST_STEPS

    def problems(self) -> Iterator[Problem]:
        reported = set()
        for key, cell in self.plan.cells.items():
            if key not in self.result.columns or cell.name in reported or self.steps_left < 0:
                continue
            choices = [choice for node in replayable(cell.tree) for choice in self._choices(node)]
            for choice in self._decisive(cell, choices) if choices else ():
                named = [self.plan.parameters[p.name].entry for p in choice.node.find(Param)]
                if key in self._behind_level and not allows(
                    choice.kind, [*cell_entries(cell), *named]
                ):
                    reported.add(cell.name)
                    yield self._problem(cell, choice)
                    break

    @cached_property
    def _behind_level(self) -> set[str]:
        return feeding([LEVEL], self.plan.cells)

    @cached_property
    def _is_idle(self) -> bool:
        """Whether the level follows no price, though the spec reads one."""
        fields = (series.field for series in self.plan.series.values())
        if not any(field and field.kind == "price" for field in fields):
            return False
        with np.errstate(all="ignore"):
            returns = self.result.levels[1:] / self.result.levels[:-1] - 1
        return bool(np.mean(np.abs(returns) < _INTEREST) > 0.99)

    def _constant(self, node: Node) -> float | None:
        return constant(node, self.plan.parameters)

    def _takes_data(self, node: Node) -> bool:
        return self.interpreter.static.depends_on(node) is None

    def _choices(self, node: Node) -> Iterator[_Choice]:
        if node.type is not Type.NUMBER:
            return
        if isinstance(node, Call) and node.name in ("min", "max", "clip"):
            first, second, *third = node.operands
            kind = "cap" if node.name == "min" else "floor"
            limits = [(kind, second, first)]
            limits.append(("cap", third[0], first) if third else (kind, first, second))
            for kind, bound, rival in limits:
                if self._would_defeat(bound, rival) and self._takes_data(rival):
                    yield _Choice(kind, node, bound, rival)
                    if self._is_bare_threshold(bound) and abs(self._constant(bound) or 0) <= 100:
                        yield _Choice(kind, node, bound, rival, is_threshold=True)
        elif isinstance(node, Cases) and node.role in ("cases", "if"):
            yield from self._branches(node)

    def _branches(self, node: Cases) -> Iterator[_Choice]:
        for position, bound in enumerate(node.values if node.branches else ()):
            condition = node.branches[min(position, len(node.branches) - 1)].condition
            if not self._takes_data(condition):
                continue
            others = [value for value in node.values if value is not bound]
            tested = self._comparison(condition)
            reads = set(tested.find(Read)) if tested else set()
            # A cap that is written as a branch tests the very value that it replaces.
            is_limit = len(others) == 1 and not reads.isdisjoint(others[0].find(Read))
            if (self._is_idle and self._stays_out(bound, others)) or (
                is_limit and self._would_defeat(bound, others[0])
            ):
                yield _Choice("branch", node, bound, condition, position)
            elif tested and any(map(self._is_bare_threshold, tested.operands)):
                yield _Choice("branch", node, bound, condition, position, is_threshold=True)

    def _stays_out(self, taken: Node, others: list[Node]) -> bool:
        """Whether a branch gives nothing, or cash where another gives a price's move."""

        def follows_price(node: Node) -> bool:
            read = {found.key for found in node.find(Read)} - {LEVEL}
            fields = (self.plan.series[key].field for key in feeding(read, self.plan.cells))
            return any(field and field.kind == "price" for field in fields)

        if (value := self._constant(taken)) is not None and value != 1:
            return value == 0
        return not follows_price(taken) and any(map(follows_price, others))

    def _is_bare_threshold(self, node: Node) -> bool:
        written = self.plan.parameters[node.name].tree if isinstance(node, Param) else node
        return abs(self._constant(node) or 0) >= 2 and "%" not in written.span.text

    def _comparison(self, condition: Node) -> Call | None:
        condition = without_inlining(condition)
        if isinstance(condition, Read) and condition.key in self.plan.cells:
            condition = without_inlining(self.plan.cells[condition.key].tree)
        return condition if isinstance(condition, Call) and condition.name in COMPARISONS else None

    def _would_defeat(self, bound: Node, rival: Node) -> bool:
        """Guards such as max(0, excess) and min(1, limit / total) are meant to rest at their bound."""
        value = self._constant(bound)
        if value == 0:
            return self._is_idle
        if value == 1 and isinstance(without_inlining(bound), Const):
            return self._aims_at_target(rival)
        return value is not None

    def _aims_at_target(self, node: Node) -> bool:
        cells = self.plan.cells
        trees = [node, *(cells[read.key].tree for read in node.find(Read) if read.key in cells)]
        target = self.plan.spec.report.text("target_volatility")
        for ratio in map(without_inlining, trees):
            if is_call(ratio, "/", "*"):
                names = [part.name for part in ratio.find(Param)]
                names += [part.key for part in ratio.find(Read)]
                if any(name == target or _TARGET.search(name) for name in names):
                    return True
        return False

    def _decisive(self, cell: Cell, choices: list[_Choice]) -> list[_Choice]:
        days = calculated_days(self.result, cell, self.result.bound.timeline.base)
        if len(days) < _FEWEST_RESETS:
            return []
        count = 0
        for day, element in islice(occasions(self.result, cell, days), _SAMPLES):
            count += 1
            try:
                steps = list(self.interpreter.evaluate(cell, day, element).walk())
            except Failure:
                return []
            self.steps_left -= len(steps)
            for choice in choices:
                for step in steps:
                    if step.node is choice.node:
                        self._count(choice, step, cell, day)
            choices = [
                choice
                for choice in choices
                if choice.misses <= _MISSES * max(1, choice.wins // _SAMPLES)
                and (choice.wins or count < _GIVE_UP_AFTER)
            ]
            if not choices or self.steps_left < 0:
                break
        fewest = max(_FEWEST_RESETS, count / 4)
        return [
            choice
            for choice in choices
            if choice.wins >= fewest and choice.misses <= choice.wins * _MISSES / 90
            if not choice.is_threshold or choice.is_out_of_reach
        ]

    def _count(self, choice: _Choice, step: Step, cell: Cell, day: int) -> None:
        if choice.kind != "branch":
            rival = next(part.value for part in step.parts if part.node is choice.rival)
            choice.limit = self._constant(choice.bound) or 0
            wins = abs(rival) < 1 if choice.is_threshold else step.value == choice.limit != rival
            choice.seen.append(rival)
        else:
            wins = branch_taken(step) == choice.position
            if wins and choice.is_threshold:
                wins = self._tests_a_fraction(choice, step, day)
        choice.wins += wins
        choice.misses += not wins

    def _tests_a_fraction(self, choice: _Choice, step: Step, day: int) -> bool:
        """Whether a fraction, such as 0.18, is tested against a number in percent, such as 20."""
        tested = self._comparison(choice.rival)
        part = next((part for part in step.parts if part.node is choice.rival), None)
        if tested is None or part is None:
            return False
        try:
            sides = self.interpreter.evaluate_tree(tested, day, step.bindings).parts
        except (Failure, KeyError):  # a named condition can have a variable of its own
            return False
        low, high = sorted(sides, key=lambda side: abs(side.value))
        choice.seen.append(low.value)
        choice.limit = high.value
        return bool(abs(low.value) < 1 and self._constant(high.node) is not None)

    def _parameters_in(self, node: Node) -> list[str]:
        """Those of a choice, and of the formulas that it reads itself."""
        cells = self.plan.cells
        trees = [node, *(cells[read.key].tree for read in node.find(Read) if read.key in cells)]
        return list(dict.fromkeys(found.name for tree in trees for found in tree.find(Param)))

    def _problem(self, cell: Cell, choice: _Choice) -> Problem:
        bound, rival = choice.bound.span.text, choice.rival.span.text
        often = f"on nearly every day ({choice.wins} of {choice.wins + choice.misses} tested)"
        if choice.kind == "branch":
            message = f"in '{cell.name}', the test '{rival}' gives '{bound}' {often}"
            message += ", so the other branch has no effect"
        elif choice.is_threshold:
            message = (
                f"in '{cell.name}', the {choice.kind} '{bound}' is out of the reach of '{rival}'"
            )
        else:
            message = f"in '{cell.name}', the {choice.kind} '{bound}' decides {often}"
            message += f", so '{rival}' has no effect"
        if choice.seen:
            message += f": the value tested is typically {np.median(choice.seen):.3g}"
        hint = (
            "Look for a missing % sign, or a daily figure set against a yearly one."
            f"{suspects(self.plan, self._parameters_in(choice.node))}"
            f" If this is meant, add 'allow: {{{choice.kind}: your reason}}' to {cell.name}"
        )
        place = (choice.rival if choice.kind == "branch" else choice.node).span.place()
        return Problem(place, message, hint, "warning", f"{choice.kind}:{cell.name}")
