"""Parameters: written out, set from outside, or worked out from one another."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from specrun.errors import SpecError, SpecrunError, did_you_mean
from specrun.formula import syntax
from specrun.formula.node import Node
from specrun.formula.parser import parse
from specrun.formula.syntax import signed_number
from specrun.formula.tree import Inlined, Invalid, Param
from specrun.formula.types import Span, Type, spec_error
from specrun.graph.declare.names import Names
from specrun.graph.plan import Bound, Parameter
from specrun.graph.resolve.context import Resolver
from specrun.graph.resolve.scope import Scope, plain
from specrun.spec import Entry, Scalar

_EXAMPLES = {
    Type.NUMBER: "a number such as 0.1 or 10%",
    Type.DATE: "a date such as 2024-01-31",
    Type.CONDITION: "true or false",
}


def literal(written: Node) -> tuple[Any, Type] | None:
    if isinstance(written, syntax.Literal):
        return written.value, written.type
    value = signed_number(written)
    return None if value is None else (value, Type.NUMBER)


def read_setting(name: str, text: str, type: Type) -> Any:
    """The value that `--set name=text` gives a parameter of that type."""
    try:
        found = literal(parse(Scalar.alone(text, name)))
    except SpecError:
        found = None
    if type is Type.TEXT and not (found and found[1] is type):
        return text
    if found is None or type not in (found[1], Type.ANY):
        raise SpecrunError(
            f"cannot set {name} to '{text}': it needs {_EXAMPLES.get(type, 'a value')}"
        )
    return found[0]


def _bound(entry: Entry, field: str, value: Any) -> Bound | None:
    if field not in entry or value is None:
        return None
    found = literal(parse(entry[field]))
    if found is None or isinstance(value, str) != isinstance(found[0], str):
        raise spec_error(Span.whole(entry[field]), f"'{field}' must be a number or a date")
    return Bound(found[0], str(entry[field]))


def settable(name: str, names: Names) -> list[str]:
    """What a name that cannot be set may have meant."""
    attributes = [known for known in names.attributes if "." in name or known.endswith(f".{name}")]
    return attributes or list(names.parameters)


class Parameters:
    def __init__(self, resolver: Resolver, settings: Mapping[str, str]) -> None:
        self._resolver = resolver
        self._entries = resolver.names.parameters
        self._settings = settings
        self.known: dict[str, Parameter] = {}
        self._depends_on: dict[str, set[str]] = {}
        later = [
            f"{name}@{change.entry.key}"
            for change in resolver.changes
            for name in change.parameters
        ]
        for name in settings:
            if name not in (*self._entries, *later) and not resolver.names.problems:
                hint = (
                    did_you_mean(name, settable(name, resolver.names))
                    or f"it has {', '.join(self._entries) or 'none'}"
                )
                symbol = resolver.names.spec.symbol
                raise SpecrunError(f"cannot set '{name}': {symbol} has no such parameter; {hint}")

    def get(self, name: str, scope: Scope | None = None, span: Span | None = None) -> Parameter:
        """Its value under the changes that the resolver applies."""
        if "@" in name:
            return self.known[name]
        resolver, entry = self._resolver, self._entries[name]
        key = self._declared(name, entry, 0, scope, span)
        for version, change in enumerate(resolver.changes[: resolver.version], 1):
            if not change.parameters.keys().isdisjoint({name, *self._depends_on[key]}):
                entry = change.parameters.get(name, entry)
                key = self._declared(f"{name}@{change.entry.key}", entry, version, scope, span)
        resolver.touched |= {name, *self._depends_on[key]}
        return self.known[key]

    def _declared(
        self, key: str, entry: Entry, version: int, scope: Scope | None, span: Span | None
    ) -> str:
        if key in self.known:
            return key
        inner = Scope(inside=scope.inside if scope else ()).opening(
            key, span or Span.whole(entry.key)
        )
        resolver = self._resolver
        # A parameter is resolved once, so its mistakes must outlast the formula that asked.
        asking = resolver.problems, resolver.touched
        resolver.problems, resolver.touched = resolver.names.problems, set()
        try:
            with resolver.in_version(version):
                parameter = self._declare(key, entry, inner)
            original = self.known.get(entry.name, parameter)
            if len({parameter.type, original.type} - {Type.ANY}) > 1:
                raise spec_error(
                    parameter.tree.span, f"{entry.name} is {original.type.value}, and must stay so"
                )
        except SpecError as error:
            resolver.problems += error.problems
            parameter = Parameter(key, entry, Invalid(span=Span.whole(entry.key)), None)
        finally:
            self._depends_on[key] = resolver.touched
            resolver.problems, resolver.touched = asking
        self.known[key] = parameter
        return key

    def _declare(self, name: str, entry: Entry, scope: Scope) -> Parameter:
        resolver = self._resolver
        if "value" not in entry:
            raise spec_error(Span.whole(entry.key), f"'{name}' needs 'value'")
        written = resolver.parsed(entry["value"])
        span = Span.whole(entry["value"])
        tree: Node
        if found := literal(written):
            value, tree = found[0], Param(name, span=span, type=found[1])
        else:
            body = plain(resolver.resolve(written, scope))
            value = resolver.constant(body, shapes=False)
            tree = Inlined(name, body, span=span, type=body.type)
            if isinstance(value, float) and not math.isfinite(value):
                raise spec_error(span, "this has no value: the result is too large")
        if name in self._settings:
            text = self._settings[name]
            value = read_setting(name, text, tree.type)
            span = Span.whole(Scalar.alone(f"{name}={text}", "--set"))
            tree = Param(name, span=span, type=tree.type)
        low, high = _bound(entry, "min", value), _bound(entry, "max", value)
        falls_on = entry.data("falls_on") or ""
        parameter = Parameter(name, entry, tree, value, name in self._settings, low, high, falls_on)
        if value is not None and (reason := parameter.out_of_bounds(value)):
            raise spec_error(span, reason)
        if falls_on:
            self._check_schedule(entry, tree.type)
        return parameter

    def _check_schedule(self, entry: Entry, type: Type) -> None:
        name, schedules = entry["falls_on"], self._resolver.names.schedules
        self._resolver.used.add(name)
        if name not in schedules:
            hint = did_you_mean(name, schedules)
            raise spec_error(Span.whole(name), f"unknown schedule '{name}'", hint)
        if type not in (Type.DATE, Type.ANY):
            raise spec_error(Span.whole(name), "only a date can fall on a schedule")
