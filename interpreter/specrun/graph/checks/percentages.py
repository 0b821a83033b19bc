"""Numbers that are written bare where a percentage is meant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from specrun.errors import Problem
from specrun.formula.tree import Param
from specrun.formula.types import Span, Type
from specrun.graph.checks.allowances import allows, cell_entries
from specrun.graph.checks.roles import Role, Roles
from specrun.graph.draft import Draft
from specrun.graph.plan import Parameter, Plan
from specrun.spec import Spec

KIND = "scale"
_PERCENTAGE = re.compile(r"\s*([-+]?[0-9]*\.?[0-9]+)\s*%\s*")
_BARE = re.compile(r"\s*[-+]?[0-9]*\.?[0-9]+\s*")
_CHARGE = re.compile(r"(^|[_.])(fees?|costs?|spread|decrement|charge|deduction|expense)($|_)", re.I)
_COST = re.compile(r"(^|[_.])costs?($|_)", re.I)
_FEE = re.compile(r"(^|[_.])(fees?|spread|expense)($|_)", re.I)  # these are seldom in index points
_LEVERAGE = re.compile("lev|gear|mult|factor", re.I)
_BASIS_POINTS = re.compile(r"(^|[_.])bps?($|_)", re.I)
_LARGEST_FEE, _LARGEST_SHARE, _LARGEST_LEVERAGE = 2, 15, 50
_SPREAD_OF_ELEMENTS = 3  # one element may well have several times as much as any other
# As fractions. From here on, a bare number was more likely meant in percent.
_LARGEST_CHARGE, _LARGEST_TRADING_COST = 0.1, 0.02


def bare_percentages(draft: Draft) -> Iterator[Problem]:
    roles = Roles(draft)
    for name, parameter in draft.parameters.items():
        tree, entry = parameter.tree, parameter.entry
        if not isinstance(tree, Param) or tree.type is not Type.NUMBER or "%" in tree.span.text:
            continue
        if reason := _against(parameter, roles.of_parameters[name], draft):
            in_basis_points = entry.text("unit") == "basis_points" or bool(
                _BASIS_POINTS.search(name)
            )
            if not allows(KIND, [entry]):
                subject = f"'{name.partition('@')[0]}' is {parameter.value:g}, which"
                yield _problem(tree.span, subject, parameter.value, reason, name, in_basis_points)
    attributes = {problem.place: problem for problem in _bare_attributes(draft)}
    yield from attributes.values()
    for place, (literal, cell, role) in roles.of_literals.items():
        value, role = abs(float(literal.value)), role & ~(Role.ON_TRADES | Role.COMPLEMENT)
        if place in attributes or "%" in literal.span.text or allows(KIND, cell_entries(cell)):
            continue
        if value != 1 and (reason := _by_role("", value, role)):
            yield _problem(literal.span, f"{value:g}", value, reason, cell.name)


def suspects(plan: Plan, names: Iterable[str] | None = None) -> str:
    """For a remedy, the parameters that may lack a % sign, each with its place."""
    found = [
        f"{p.name} ({p.tree.span.place()})"
        for p in (plan.parameters[name] for name in (plan.parameters if names is None else names))
        if p.type is Type.NUMBER and p.entry.text("unit", "percent") == "percent"
        if isinstance(p.tree, Param) and "%" not in p.tree.span.text and p.name not in plan.shaping
        if 0 < abs(p.value) < 100
    ]
    return f" These have no % sign: {', '.join(found[:4])}." if found else ""


def _problem(
    span: Span, subject: str, value: float, reason: str, owner: str, in_basis_points: bool = False
) -> Problem:
    if in_basis_points:
        hint = f"if you mean {value:g} basis points, write {value / 100:g}%"
    else:
        hint = f"write {value:g}% if that is what you mean, or else {value * 100:g}%"
    message = f"{subject} means {value * 100:,g}%, but {reason}"
    return Problem(span.place(), message, hint, "warning", f"{KIND}:{owner}")


def _is_far_above(size: float, percent: float) -> bool:
    """Ten times is halfway, in proportion, between the usual value and a hundred times it."""
    return size > 10 * abs(percent) / 100 * (1 + 1e-9)


def _against(parameter: Parameter, role: Role, draft: Draft) -> str:
    """Why a bare value is unlikely to be a fraction, or nothing if it may well be one."""
    name = parameter.name.partition("@")[0]
    size, unit = abs(parameter.value), parameter.entry.text("unit")
    if unit not in ("", "percent", "basis_points"):
        return ""
    spec = draft.spec
    is_replacement = parameter.overridden or parameter.name != name  # from outside, or a date
    usual, source = _usual_percentage(name, spec if is_replacement else spec.parent)
    if usual is None:
        usual, source = _in_percent(name, draft.names.attributes.get(name, "")), "its element"
    if usual and _is_far_above(size, usual):
        return f"{source} has {usual:g}%"
    if size >= 1 and name == spec.report.text("target_volatility"):
        return "it is the target for the volatility"
    if usual:
        return ""
    if unit == "basis_points" and size >= _LARGEST_CHARGE:
        return "its unit is basis points"
    is_charge = bool(_CHARGE.search(name)) or Role.YEARLY in role
    limit = _LARGEST_TRADING_COST if _COST.search(name) else _LARGEST_CHARGE
    if (unit or usual is not None) and (size > 1 or (is_charge and size >= limit)):
        return f"its unit is {unit.replace('_', ' ')}" if unit else f"{source} has 0%"
    return _by_role(name, size, role)


def _by_role(name: str, size: float, role: Role) -> str:
    is_fee = bool(_FEE.search(name))
    is_charged = Role.IN_LEVEL in role or bool(_CHARGE.search(name))
    if Role.YEARLY | Role.SHARE in role and is_charged and size > _LARGEST_CHARGE:
        return "it is charged each year as a share of the level"
    if role & (Role.YEARLY | Role.MONTHLY) and is_fee and _LARGEST_CHARGE <= size < _LARGEST_FEE:
        return "it is a yearly charge, and has no 'unit: points'"
    if (
        Role.ON_TRADES | Role.SHARE in role
        and size >= _LARGEST_TRADING_COST
        and _CHARGE.search(name)
    ):
        return "it is charged on each trade"
    if Role.COMPLEMENT in role and size >= _LARGEST_SHARE and not _LEVERAGE.search(name):
        return "it is taken from 1"
    if Role.EXPOSURE_LIMIT in role and size >= _LARGEST_LEVERAGE:
        return "it limits an exposure"
    return ""


def _usual_percentage(name: str, spec: Spec | None) -> tuple[float | None, str]:
    """The parameter's value in percent in the nearest spec that writes it so, and that spec."""
    while spec is not None and name in spec.parameters:
        if (percent := _in_percent(name, spec.parameters[name].text("value"))) is not None:
            return percent, spec.symbol
        spec = spec.parent
    return None, ""


def _in_percent(name: str, written: str) -> float | None:
    """A value that is surely a share: it has a % sign, or it is a cost such as 0.0002."""
    if found := _PERCENTAGE.fullmatch(written):
        return float(found[1])
    is_small = _BARE.fullmatch(written) and 0 < float(written) < _LARGEST_TRADING_COST
    return float(written) * 100 if is_small and _CHARGE.search(name) else None


def _bare_attributes(draft: Draft) -> Iterator[Problem]:
    """An element's number, where the other elements have percentages far below it."""
    for dimension in draft.names.dimensions.values():
        largest: dict[str, tuple[float, str]] = {}
        written = [
            (element, name, text)
            for element, attributes in dimension.elements.items()
            for name, text in attributes.items()
            if dimension.name == dimension.root and (element, name) not in dimension.settings
        ]
        for element, name, text in written:
            if found := _PERCENTAGE.fullmatch(text):
                largest[name] = max(largest.get(name, (0, "")), (abs(float(found[1])), element))
        for element, name, text in written:
            usual, other = largest.get(name, (0, ""))
            value = float(text) if _BARE.fullmatch(text) else 0
            if usual and _is_far_above(abs(value), _SPREAD_OF_ELEMENTS * usual):
                setting = f"{element}.{name}"
                subject, reason = f"'{setting}' is {value:g}, which", f"{other} has {usual:g}%"
                yield _problem(Span.whole(text), subject, value, reason, setting)
