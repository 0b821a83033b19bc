"""Sums and products as flat lists, and the other small questions that the mistake checks ask."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from specrun.formula.builtins import OPERATIONS, apply
from specrun.formula.node import Node
from specrun.formula.tree import Call, Const, Lookup, Param, without_inlining
from specrun.formula.types import Type
from specrun.graph.plan import Cell, Parameter

COMPARISONS = ("<", "<=", ">", ">=")
DAYS_IN_A_YEAR = (252, 360, 365, 365.25)


def is_call(node: Node, *names: str) -> bool:
    return isinstance(node, Call) and node.name in names


def factors(node: Node) -> list[tuple[Node, bool]]:
    """A product's factors in written order, each with whether it divides. Signs are dropped."""
    return _flattened(node, "*", "/")


def terms(node: Node) -> list[tuple[Node, bool]]:
    """A sum's terms in written order, each with whether it is subtracted."""
    return _flattened(node, "+", "-")


def is_negated(product: Node) -> bool:
    """Whether the signs that `factors` drops make a minus."""
    node = without_inlining(product)
    if not isinstance(node, Call) or node.name not in ("*", "/", "neg"):
        return False
    return (sum(map(is_negated, node.operands)) + (node.name == "neg")) % 2 == 1


def _flattened(node: Node, operator: str, inverse: str) -> list[tuple[Node, bool]]:
    found, pending = [], [(node, False)]
    while pending:
        written, is_inverted = pending.pop()
        node = without_inlining(written)
        if isinstance(node, Call) and node.name in (operator, inverse):
            left, right = node.operands
            pending += [(right, is_inverted != (node.name == inverse)), (left, is_inverted)]
        elif isinstance(node, Call) and node.name == "neg":
            pending.append((node.operands[0], is_inverted != (inverse == "-")))
        else:
            found.append((written, is_inverted))
    return found


def constant(node: Node, parameters: Mapping[str, Parameter]) -> float | None:
    """The value of a number that is made of literals and parameters alone."""
    node = without_inlining(node)
    if node.type is not Type.NUMBER:
        return None
    if isinstance(node, Const):
        return float(node.value)
    if isinstance(node, Param):
        return float(parameters[node.name].value) if node.name in parameters else None
    if not isinstance(node, Call) or set(OPERATIONS[node.name].takes) != {Type.NUMBER}:
        return None
    values = []
    for operand in reversed(node.operands):  # a long chain leans left, so this stops soonest
        if (value := constant(operand, parameters)) is None:
            return None
        values.append(value)
    try:
        return float(apply(node.name, values[::-1]))
    except ArithmeticError:
        return None


def feeding(roots: Iterable[str], cells: Mapping[str, Cell]) -> set[str]:
    """The roots, and every series that they read, directly or through other formulas."""
    found = set(roots)
    pending = list(found)
    while pending:
        cell = cells.get(pending.pop())
        for tree in cell.trees if cell else ():
            new = {node.key for node in tree.find(Lookup)} - found
            found |= new
            pending += new
    return found
