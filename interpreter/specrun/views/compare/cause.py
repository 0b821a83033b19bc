"""From a value that differs between two runs, back through its operands to where that begins."""

from __future__ import annotations

import math
from typing import NamedTuple

from specrun.views.compare.precision import NOISE
from specrun.views.explain.model import Operand, Plain, Value

Key = tuple[str, str | None]  # a name and a date


class Within(NamedTuple):
    operands: dict[Key, Operand]
    functions: dict[str, Value]


class Cause(NamedTuple):
    ours: Value
    theirs: Value
    reason: str  # empty if it is a parameter or input, which simply differs
    path: list[Value]  # from the value that was asked about down to the cause


def operands_within(operand: Operand) -> Within:
    """Opens a value, and looks through its functions and aggregates to what they read."""
    found = Within({}, {})
    pending, opened = [operand], set()
    while pending:
        open_ = pending.pop().open
        for inner in open_() if open_ else ():
            value = inner.value
            if value.kind not in ("function", "aggregate"):
                found.operands.setdefault((value.name, value.date), inner)
            elif value.identity not in opened:
                opened.add(value.identity)
                pending.append(inner)
                if value.kind == "function":
                    found.functions.setdefault(value.name, value)
    return found


def trace(ours: Operand, theirs: Operand) -> Cause:
    path = []
    while True:
        path.append(ours.value)
        own, other = operands_within(ours), operands_within(theirs)
        differing = [
            key
            for key, operand in own.operands.items()
            if key in other.operands
            and _differ(operand.value.value, other.operands[key].value.value)
        ]
        if not differing:
            return Cause(ours.value, theirs.value, _reason(ours, theirs, own, other), path)
        # What has no date, as a parameter, comes first; then the oldest.
        key = min(differing, key=lambda key: key[1] or "")
        ours, theirs = own.operands[key], other.operands[key]


def _differ(ours: Plain, theirs: Plain) -> bool:
    if isinstance(ours, float) and isinstance(theirs, float):
        # Far finer than what counts as a difference, which may have grown from less.
        return not math.isclose(ours, theirs, rel_tol=NOISE / 1000)
    return ours != theirs


def _reason(ours: Operand, theirs: Operand, own: Within, other: Within) -> str:
    first, second = ours.value, theirs.value
    if first.kind != "formula" or second.kind != "formula" or not (ours.open and theirs.open):
        return ""
    if first.calculated_on != second.calculated_on:
        return "it was calculated on different days"
    if first.branch == second.branch and first.formula != second.formula:
        return "its formula is written differently"
    if first.decimals != second.decimals:
        return "it is rounded differently"
    if [c.written for c in first.conditions] != [c.written for c in second.conditions]:
        return "its conditions are written differently"
    for name, function in own.functions.items():
        if name in other.functions and function.formula != other.functions[name].formula:
            return f"{name} is written differently, at {function.place}"
    if first.branch != second.branch:
        return "it takes another branch"
    alone = [
        *(k for k in own.operands if k not in other.operands),
        *(k for k in other.operands if k not in own.operands),
    ]
    if alone:
        name, date = alone[0]
        return f"only one of the runs reads {name}{f' on {date}' * bool(date)} for it"
    return "its operands agree"
