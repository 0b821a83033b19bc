"""What the formulas take for granted: parameters, inputs, dimensions and schedules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from specrun.engine import BoundPlan
from specrun.formula.types import Type
from specrun.formula.values import show
from specrun.graph import Input, Plan
from specrun.graph.plan import Dimension
from specrun.spec import Spec
from specrun.views.pages.tables import Table
from specrun.views.report.paths import place_of
from specrun.views.report.symbols import typeset_symbol
from specrun.views.units import FRACTIONS, unit_words, with_unit

_PROSE = ("about", "source", "reading", "symbol", "aliases")
_SHOWN_AS_KIND = ("kind", "optional", "stand_in", "spec")


def definitions(plan: Plan, bound: BoundPlan | None) -> list[Table]:
    tables = [
        Table(
            "Parameters",
            ["Name", "Symbol", "Value", "About", "From"],
            list(_parameters(plan, bound)),
        ),
        Table(
            "Inputs",
            ["Name", "Symbol", "Kind", "Rules", "About"],
            [_input(input, plan) for input in plan.inputs.values()],
        ),
        Table("Dimensions", ["Name", "Elements", "About"], list(_dimensions(plan, bound))),
        Table("Calendar and schedules", ["Name", "Rule", "About"], list(_days(plan.spec))),
    ]
    return [_without_empty_columns(table) for table in tables if table.rows]


def _without_empty_columns(table: Table) -> Table:
    kept = [n for n in range(len(table.headings)) if any(row[n] for row in table.rows)]
    headings, *rows = ([row[n] for n in kept] for row in (table.headings, *table.rows))
    return Table(table.title, headings, rows)


def parameter_value(plan: Plan, bound: BoundPlan | None, name: str) -> str:
    """As it was written, and if that is a formula, what it comes to."""
    parameter = plan.parameters[name]
    value = parameter.value if bound is None else bound.timeline.parameter(name)
    if value is None:
        return "no value" if bound else "set by the calendar or the data"
    if parameter.type is not Type.NUMBER:
        return show(value, parameter.type)
    written = plan.settings.get(name, parameter.tree.span.text)
    text = show(value, parameter.type) if _is_derived(plan, name) else written
    return with_unit(text, parameter.entry.text("unit"))


def _is_derived(plan: Plan, name: str) -> bool:
    return bool(plan.parameters[name].tree.children)


def parameter_origin(plan: Plan, name: str) -> str:
    parameter = plan.parameters[name]
    return "--set" if parameter.overridden else place_of(parameter.entry["value"])


def _parameters(plan: Plan, bound: BoundPlan | None) -> Iterator[list[str]]:
    for name, parameter in plan.parameters.items():
        entry, value = parameter.entry, parameter_value(plan, bound, name)
        if (unit := entry.text("unit")) and unit not in (*FRACTIONS, "ratio", "count"):
            value += f" {unit_words(unit)}"
        about = entry.text("about")
        if _is_derived(plan, name) and not parameter.overridden:
            about = f"{about} ({entry.text('value')})".strip()
        symbol = typeset_symbol(entry.text("symbol"))
        yield [name, symbol, value, about, parameter_origin(plan, name)]


def _input(input: Input, plan: Plan) -> list[str]:
    facts = [input.kind, "monthly" * input.monthly, "optional" * input.optional]
    if input.stands_in:
        facts.append(f"stand-in {input.entry.text('stand_in')}".strip())
    parts = ", ".join(field.name for field in input.fields if field.name)
    about = f"{input.about} ({parts})".strip() if parts else input.about
    symbol = typeset_symbol(input.entry.text("symbol"))
    if input.name in plan.underlying:
        facts.append(f"the level of {plan.underlying[input.name].spec.symbol}")
    rules = {n: value for n, value in _rules(input.entry.fields).items() if n not in _SHOWN_AS_KIND}
    return [input.name, symbol, ", ".join(filter(None, facts)), _plain(rules), about]


def _rules(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Without the words for readers, at any depth."""
    return {
        name: _rules(value) if isinstance(value, Mapping) else value
        for name, value in fields.items()
        if name not in _PROSE or isinstance(value, Mapping)
    }


def _dimensions(plan: Plan, bound: BoundPlan | None) -> Iterator[list[str]]:
    for name, dimension in plan.dimensions.items():
        text = ", ".join(_element(plan, bound, dimension, item) for item in dimension.elements)
        if dimension.source:
            count = f"{len(bound.elements[name]):,}, " if bound else ""
            text = f"{count}from {dimension.source}"
        yield [name, text, dimension.entry.text("about")]


def _element(plan: Plan, bound: BoundPlan | None, dimension: Dimension, element: str) -> str:
    """With its attributes, and with the values that were set in place of the written ones."""

    def value(attribute: str, written: str) -> str:
        setting = dimension.settings.get((element, attribute))
        return parameter_value(plan, bound, setting) if setting else written

    own = dimension.elements[element] if dimension.root == dimension.name else {}
    details = _plain({name: value(name, text) for name, text in own.items()})
    number = value("", element)
    shown = element if number == element else f"{element} (set to {number})"
    return f"{shown} ({details})" if details else str(shown)


def _days(spec: Spec) -> Iterator[list[str]]:
    named = [("Index Days", spec.calendar), *spec.calendars.items(), *spec.schedules.items()]
    for name, entry in named:
        if entry is not None:
            rule = _rules(entry.fields)
            about = [entry.text("about"), entry.text("reading")]
            about.append(f"({entry.text('source')})" * ("source" in entry))
            yield [name, _plain(rule), " ".join(filter(None, about))]


def _plain(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    if hasattr(value, "items"):
        return "; ".join(_field(name, item) for name, item in value.items())
    return ", ".join(map(_plain, value)) if isinstance(value, list | tuple) else str(value)


def _field(name: str, value: object) -> str:
    if not (text := _plain(value)):
        return name
    return f"{name} ({text})" if hasattr(value, "items") else f"{name}: {text}"
