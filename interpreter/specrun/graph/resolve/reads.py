"""Names, attributes and brackets: `x`, `x[i, t-1]`, `prices.close[s]`, `i.price[t-1]`."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from specrun.errors import did_you_mean, nearest
from specrun.formula import syntax
from specrun.formula.builtins import AGGREGATES, FORMS, OPERATIONS
from specrun.formula.construct import call, either, number, shifted
from specrun.formula.node import Node
from specrun.formula.tree import (
    Defined,
    ElementOf,
    Inlined,
    Invalid,
    ListedElement,
    Pair,
    Read,
    Today,
    Unknown,
    dimension_of,
    without_inlining,
)
from specrun.formula.types import Span, Type, spec_error
from specrun.graph.checks.unused import parent_names
from specrun.graph.declare.names import series_key
from specrun.graph.plan import Dimension
from specrun.graph.resolve.branches import combine
from specrun.graph.resolve.context import Resolver
from specrun.graph.resolve.elements import Alternatives, element, listed_element
from specrun.graph.resolve.scope import Scope, convert
from specrun.inputs.model import Input


class _Undecided(Exception):
    def __init__(self, alternatives: Alternatives, day: Node) -> None:
        self.alternatives, self.day = alternatives, day


def reference(r: Resolver, base: Node, indices: Sequence[Node], scope: Scope, span: Span) -> Node:
    """`base[indices]`, where the base may be a function's argument that stands for a name."""
    try:
        return _reference(r, base, indices, scope, span)
    except _Undecided as undecided:
        (written, options), day = undecided.alternatives, undecided.day
    scopes = [replace(scope, chosen={**scope.chosen, id(written): option}) for option, _ in options]
    values = [reference(r, base, indices, inner, span) for inner in scopes]
    return combine(r, [holds(day) for _, holds in options[:-1]], values, "choice", span)


def _reference(r: Resolver, base: Node, indices: Sequence[Node], scope: Scope, span: Span) -> Node:
    target, home = scope.unwrap(base)
    names = r.names
    if isinstance(target, syntax.Name) and target.name not in home.bound:
        name = target.name
        if name in names.formulas:
            return _formula(r, name, indices, scope, span)
        if name in names.inputs:
            return _input(r, names.inputs[name], "", indices, scope, span)
        if name in names.schedules:
            r.used.add(name)
            _, _, day = _locate(r, name, (), indices, scope, span)
            return Read(name, day, span=span, type=Type.CONDITION)
        if name in names.parameters and indices:
            raise spec_error(
                span, f"'{name}' is a parameter, which has one value", "drop the brackets"
            )
    if isinstance(target, syntax.Dotted):
        owner, owner_home = home.unwrap(target.owner)
        is_free = isinstance(owner, syntax.Name) and owner.name not in owner_home.bound
        input = names.inputs.get(owner.span.text) if is_free else None
        if input and input.is_table:
            return _input(r, input, target.name, indices, scope, span)
    if indices:
        return _on_another_day(r, base, indices, scope, span)
    if isinstance(target, syntax.Dotted):
        return _attribute(r, target, replace(home, chosen=scope.chosen))
    return _name(r, target, home) if isinstance(target, syntax.Name) else r.resolve(target, home)


def _on_another_day(
    r: Resolver, base: Node, indices: Sequence[Node], scope: Scope, span: Span
) -> Node:
    if len(indices) > 1:
        if r.resolve(base, scope).type is Type.ANY:
            return Invalid(span=span)
        raise spec_error(
            span, f"'{base.span.text}' has no dimensions", "only a day can go in brackets"
        )
    when = r.resolve(indices[0], scope)
    if when.type is Type.MONTH:
        return r.resolve(base, replace(scope, month=when))
    if when.type not in (Type.DAY, Type.DATE) and r.resolve(base, scope).type is Type.ANY:
        return Invalid(span=span)
    return r.resolve(base, replace(scope, today=convert(when, Type.DAY)))


def _name(r: Resolver, written: syntax.Name, scope: Scope) -> Node:
    name, span = written.name, written.span
    if isinstance(value := scope.bound.get(name), Node):
        return value.at(span)
    if name == "t":
        return today(scope, span)
    if name == "m" and scope.month is not None:
        return scope.month
    if name in r.names.parameters:
        r.used.add(name)
        return r.parameter(name, scope, span).tree.at(span)
    if name == "pi":  # last, so that a spec's own name wins
        return number(math.pi, span)
    raise spec_error(span, f"unknown name '{name}'", _name_hint(r, name, scope, span))


def today(scope: Scope, span: Span) -> Node:
    if scope.today is None:
        hint = "use dates, parameters and schedules, as in previous(schedule, base_date)"
        raise spec_error(span, "a parameter, start, end or before cannot depend on the day", hint)
    return scope.today.at(span)


def _name_hint(r: Resolver, name: str, scope: Scope, span: Span) -> str:
    names = r.names
    known = [*scope.bound, *names.owners]
    if span.source.style in ("'", '"') and span.source.strip() == name:
        return f"YAML takes these quotes away; for text, write '\"{name}\"'"
    if name in ("T", "e"):
        return "did you mean 't'?" if name == "T" else "for e to a power, write exp(x)"
    if name in parent_names(names.spec, names.spec.live):
        return f"{names.spec.file.name} removes it; replace this formula too"
    if name in names.dimensions:
        return f"it is a dimension: go through it with 'for i in {name}'"
    if name in names.spec.functions or name in OPERATIONS or name in AGGREGATES or name in FORMS:
        return f"it is a function: write {name}(...)"
    if name == "empty":
        return "only a fallback can be empty; elsewhere use 'when:'"
    if re.fullmatch(r".+_t", name) and name[:-2] in known:
        return f"write {name[:-2]} for today's value, and {name[:-2]}[t-1] for yesterday's"
    if match := nearest(name, known):
        return f"did you mean '{match}'?"
    if any(name in dimension.elements for dimension in names.dimensions.values()):
        return f"it is an element: read a value for it, as in x[{name}]"
    if len(name) == 1:
        return (
            f"bind it with [{name} in dimension] after the formula's name, or 'for {name} in ...'"
        )
    return "declare it as a parameter, input or formula; text goes in double quotes"


def _attribute(r: Resolver, written: syntax.Dotted, scope: Scope) -> Node:
    name, span = written.name, written.span
    owner = without_inlining(r.resolve(written.owner, scope))
    if owner.type is Type.ANY:
        return Invalid(span=span)
    if owner.type is Type.TEXT and (having := _dimensions_with(r, name)):
        if len(having) > 1:
            hint = f"read it from its input, as in input.{name}[{written.owner.span.text}]"
            raise spec_error(
                span,
                f"both {having[0].name} and {having[1].name} have the attribute '{name}'",
                hint,
            )
        found = element(r, written.owner, scope, having[0])
        if isinstance(found, Alternatives):
            raise _Undecided(found, owner)
        owner = listed_element(found, having[0], span) if isinstance(found, str) else found
    if owner.type is not Type.ELEMENT:
        raise spec_error(
            span, f"'{written.owner.span.text}' is no element, so it has no attributes"
        )
    listed = owner if isinstance(owner, ListedElement) else None
    dimension = r.names.dimensions[listed.dimension if listed else dimension_of(owner)]
    attributes = dimension.elements[listed.name] if listed else {}
    if listed and (setting := dimension.settings.get((listed.name, name))):
        return r.parameter(setting).tree.at(span)
    if listed and name in attributes:
        inner = scope.opening(f"{listed.name}.{name}", span)
        body = r.resolve(r.parsed(attributes[name]), inner)
        return Inlined(f"{listed.name}.{name}", body, span=span, type=body.type)
    columns = {
        part.name: input
        for input in r.names.inputs.values()
        if input.dimension in (dimension.name, dimension.root)
        for part in input.fields
        if not part.is_dated
    }
    if name not in columns:
        whose = listed.name if listed else f"a {dimension.name}"
        hint = did_you_mean(name, [*attributes, *columns])
        raise spec_error(span, f"{whose} has no attribute '{name}'", hint)
    return _input(r, columns[name], name, [written.owner], scope, span)


def _dimensions_with(r: Resolver, attribute: str) -> list[Dimension]:
    """The whole dimensions whose elements have an attribute."""
    inputs = r.names.inputs.values()
    keyed = {
        i.dimension for i in inputs if any(f.name == attribute and not f.is_dated for f in i.fields)
    }
    return [
        dimension
        for name, dimension in r.names.dimensions.items()
        if name == dimension.root
        and (name in keyed or any(attribute in own for own in dimension.elements.values()))
    ]


def _locate(
    r: Resolver,
    name: str,
    dimensions: Sequence[Dimension],
    indices: Sequence[Node],
    scope: Scope,
    span: Span,
    monthly: bool = False,
) -> tuple[tuple[str, ...], Node | None, Node]:
    """A read's listed elements, its element from data if it has one, and its day."""
    if not len(dimensions) <= len(indices) <= len(dimensions) + 1:
        slots = ", ".join(dimension.name for dimension in dimensions)
        takes = f"elements of [{slots}], and then a day if any" if slots else "only a day"
        if len(indices) > len(dimensions):
            raise spec_error(span, f"'{name}' has too much in brackets", f"it takes {takes}")
        example = ", ".join(next(iter(d.elements), "s") for d in dimensions)
        hint = f"as in {name}[{example}], or go through them all with an aggregate"
        raise spec_error(
            span, f"'{name}' needs an element of {slots.replace(', ', ' and of ')}", hint
        )
    found = [element(r, index, scope, d) for index, d in zip(indices, dimensions, strict=False)]
    if monthly and scope.month is None:
        hint = f"read it inside latest(...), as in latest({name} / {name}[m-12])"
        raise spec_error(span, f"'{name}' is monthly, so it has no value for a day", hint)
    if len(indices) > len(dimensions):
        today(scope, span)
        day = r.resolve(indices[-1], scope, Type.MONTH if monthly else Type.DAY)
    else:
        day = scope.month if monthly and scope.month is not None else today(scope, span)
    for item in found:
        if isinstance(item, Alternatives):
            raise _Undecided(item, day)
    if any(scope.chosen[id(index)].days_back for index in indices if id(index) in scope.chosen):
        day = shifted(day, -1, span)
    listed = tuple(item for item in found if isinstance(item, str))
    from_data = [item for item in found if isinstance(item, Node)]
    if len(from_data) < 2:
        return listed, next(iter(from_data), None), day
    first, second = (dimension.name for dimension in dimensions if dimension.source)
    return (
        listed,
        Pair(from_data[0], from_data[1], (first, second), span=span, type=Type.ELEMENT),
        day,
    )


def _formula(r: Resolver, name: str, indices: Sequence[Node], scope: Scope, span: Span) -> Node:
    formula = r.names.formulas[name]
    r.used.add(name)
    r.assumed.add(name)
    if formula.broken:
        return Invalid(span=span)
    if formula.is_check:
        raise spec_error(span, f"'{name}' is a check, which has no value to read")
    listed, from_data, day = _locate(r, name, formula.roots, indices, scope, span)
    key = series_key(name, listed)
    if listed not in formula.parts:
        covered = ", ".join(series_key(name, elements) for elements in list(formula.parts)[:8])
        raise spec_error(span, f"there is no formula for {key}", f"there is {covered}")
    if r.solving and r.solving[0] == name and isinstance(day, Today):
        root = formula.roots[0].elements if listed else ()
        position = from_data or number(list(root).index(listed[0]) if listed else 0, span)
        return Unknown(r.solving[1], position, span=span, type=Type.NUMBER)
    read = Read(key, day, from_data, span=span, type=formula.type)
    part = formula.parts[listed]
    if "before" not in part.entry or "start" not in part.entry:
        return read
    inner = Scope(inside=scope.opening(f"the start of {key}", span).inside)
    variables = [slot for slot in part.slots if not slot.dimension.source]
    for slot, item in zip(variables, listed, strict=True):
        inner = inner.bind(slot.variable, listed_element(item, slot.dimension, span))
    with r.in_version(0):
        start = r.resolve(r.parsed(part.entry["start"]), inner, Type.DATE)
    before = r.resolve(r.parsed(part.entry["before"]), inner)
    is_early = call("<", convert(day, Type.DATE), start, span=span)
    return combine(r, [is_early], [before, read], "before", span)


def _input(
    r: Resolver, input: Input, field: str, indices: Sequence[Node], scope: Scope, span: Span
) -> Node:
    r.used.add(input.name)
    fields = [part.name for part in input.fields]
    dated = [part.name for part in input.fields if part.is_dated] or fields
    if not field and len(dated) == 1:
        field = dated[0]
    name = f"{input.name}.{field}" if field else input.name
    if field not in fields:
        choices = [f"{input.name}.{other}" for other in fields if other]
        message = f"'{input.name}' has no '{field}'" if field else f"'{name}' has several columns"
        raise spec_error(span, message, did_you_mean(name, choices))
    if input.dimension and input.dimension not in r.names.dimensions:
        return Invalid(span=span)
    dimensions = [r.names.dimensions[input.dimension]] if input.dimension else []
    r.used.update(f"dimensions.{dimension.name}" for dimension in dimensions)
    listed, from_data, day = _locate(r, name, dimensions, indices, scope, span, input.monthly)
    series = r.given[series_key(name, listed)]
    is_covered = input.covers_absence or isinstance(from_data, ElementOf)
    read = Read(series.key, day, from_data, is_covered, span=span, type=series.type)
    if "stand_in" not in input.entry:
        return read
    inner = replace(scope.opening(f"the stand-in of {name}", span), today=day)
    stand_in = r.resolve(r.parsed(input.entry["stand_in"]), inner, Type.NUMBER)
    is_supplied = Defined(read, span=span, type=Type.CONDITION)
    return either("stand_in", is_supplied, read, stand_in, span)
