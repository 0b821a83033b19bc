"""Branches that limit a move, as a floor or a payoff does, and so choose no holding."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol, TypeGuard

from specrun.formula.node import Node
from specrun.formula.tree import Call, Const, Logic, Param, Read, Today, without_inlining
from specrun.graph.checks.look_ahead.timing import Shape, Timing
from specrun.graph.checks.terms import COMPARISONS, constant, is_call
from specrun.graph.plan import Cell, Parameter

_MOST_FORMULAS = 24  # that are looked into, so that a long chain stays linear


class Context(Protocol):
    @property
    def cells(self) -> Mapping[str, Cell]: ...

    @property
    def parameters(self) -> Mapping[str, Parameter]: ...

    def of(self, node: Node) -> Timing: ...


def is_floor(condition: Node, values: Sequence[Node], context: Context) -> bool:
    """Whether the condition only tests what the branches give, as in if(r < limit, limit, r)."""
    inside = set(written_out(values, context.cells))
    stands_still = any(_is_yesterday(without_inlining(value)) for value in values)
    pending = [condition]
    for _ in range(4 * _MOST_FORMULAS):
        if not pending:
            return True
        test = without_inlining(pending.pop())
        if not context.of(test).today:
            continue
        if isinstance(test, Read) and test.key in context.cells:
            pending.append(context.cells[test.key].tree)
        elif isinstance(test, Logic) or is_call(test, "not"):
            pending += test.children
        elif not isinstance(test, Call) or not _is_limit(test, inside, stands_still, context):
            return False
    return False


def _is_limit(test: Call, inside: set[Node], stands_still: bool, context: Context) -> bool:
    if test.name in ("==", "!="):  # a guard against a zero or a stale price
        return any(context.of(side).shape >= Shape.VALUE for side in test.operands)
    if test.name not in COMPARISONS:
        return False
    left, right = map(without_inlining, test.operands)
    if stands_still and any(constant(side, context.parameters) for side in (left, right)):
        return False  # a stop that takes back the very loss which set it off
    return _limits(left, right, inside, context) or _limits(right, left, inside, context)


def written_out(trees: Sequence[Node], cells: Mapping[str, Cell]) -> Iterator[Node]:
    """The nodes of some trees, and of the formulas that they read for today."""
    pending = list(trees)
    seen: set[str] = set()
    for tree in pending:
        for node in tree.walk():
            yield node
            if not isinstance(node, Read) or not isinstance(node.day, Today):
                continue
            if node.key in cells and node.key not in seen and len(seen) < _MOST_FORMULAS:
                seen.add(node.key)
                pending.append(cells[node.key].tree)


def _limits(tested: Node, threshold: Node, inside: set[Node], context: Context) -> bool:
    if isinstance(tested, Call) and tested.name == "abs":
        tested = without_inlining(tested.operands[0])
    timing = context.of(tested)
    if timing.shape < Shape.VALUE:
        return False
    nodes = written_out([tested, threshold], context.cells)
    reads = [node for node in nodes if isinstance(node, Read)]
    is_used = inside.issuperset(tested.find(Read)) or inside.issuperset(
        read for read in reads if read.key not in context.cells
    )
    if not is_used:
        return False
    value = constant(threshold, context.parameters)
    if timing.shape is Shape.VALUE and not timing.is_price:
        if isinstance(tested, Read) and _is_yesterday(threshold):
            return tested in inside and threshold in inside and tested.key != threshold.key
        return tested in inside and (value is not None or threshold in inside)
    # To earn a day's move only if it is a gain is foresight, not a floor.
    still = 1 if timing.shape is Shape.GROWTH else 0
    if value == still or _is_yesterday(threshold) or _is_other_return(threshold, timing, context):
        today = {read.key for read in reads if isinstance(read.day, Today)}
        if any(read.key in today and _is_yesterday(read) for read in reads):
            return False
        if value == still:
            return True
    if value is None:
        return inside.issuperset(threshold.find(Read))
    sizes = {
        abs(constant(n, context.parameters) or 0) for n in inside if isinstance(n, Const | Param)
    }
    return not sizes.isdisjoint({abs(value), round(abs(value + 1 - 2 * still), 12)}) or any(
        part in inside for part in threshold.find(Param)
    )


def _is_other_return(threshold: Node, tested: Timing, context: Context) -> bool:
    """Whether it is what cash or another asset earns, so that the branch picks the day's winner."""
    timing = context.of(threshold)
    if timing.moved & ~tested.moved:
        return timing.shape is tested.shape
    nodes = written_out([threshold], context.cells)
    return (timing.is_small or timing.is_one) and any(is_call(node, "days") for node in nodes)


def _is_yesterday(node: Node) -> TypeGuard[Read]:
    if not isinstance(node, Read) or not is_call(node.day, "shift"):
        return False
    day, count = node.day.children
    return isinstance(day, Today) and constant(count, {}) == -1
