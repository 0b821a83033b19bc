"""The `examples:` section into trees."""

from __future__ import annotations

from specrun.errors import SpecError
from specrun.formula.construct import call
from specrun.formula.node import Node
from specrun.formula.parser import parse_date
from specrun.formula.tree import Cases, Read, Today, without_inlining
from specrun.formula.types import Span, Type, spec_error
from specrun.graph.plan import Example
from specrun.graph.resolve.context import Resolver
from specrun.graph.resolve.scope import Scope, plain
from specrun.spec import Entry, Scalar


def resolve_examples(r: Resolver) -> tuple[Example, ...]:
    used = set(r.used)
    examples = []
    for entry in r.names.spec.examples.values():
        try:
            examples.append(_example(r, entry))
        except SpecError as error:
            r.problems += error.problems
    r.used = used  # an example is no use of a name
    return tuple(examples)


def _example(r: Resolver, entry: Entry) -> Example:
    span = Span.whole(entry.key)
    now = Today(span=span, type=Type.DAY)
    scope = Scope(now, call("month_of", plain(now), span=span))

    def value(text: Scalar, type: Type) -> Node:
        return r.resolve(r.parsed(text), Scope(), type)

    written = entry.fields.get("given", {})
    reads = {key: _read(r, key, scope) for key in written if key not in r.names.parameters}
    formula = _read(r, entry["formula"], scope)
    if formula.key in r.given:
        raise spec_error(formula.span, f"'{formula.key}' is no formula")
    return Example(
        entry=entry,
        formula=formula,
        date=parse_date(Span.whole(entry["date"])) if "date" in entry else None,
        settings={str(key): str(text) for key, text in written.items() if key not in reads},
        given=tuple((read, value(written[key], read.type)) for key, read in reads.items()),
        expected=value(entry["expect"], formula.type),
        tolerance=entry.data("tolerance", 1e-15),
    )


def _read(r: Resolver, text: Scalar, scope: Scope) -> Read:
    node = without_inlining(r.resolve(r.parsed(text), scope))
    if isinstance(node, Cases) and node.role in ("stand_in", "before"):
        node = node.values[node.role == "before"]
    if node.type is Type.ANY:
        return Read("", node, span=node.span)  # the mistake is noted already
    if not isinstance(node, Read):
        hint = "name an input or formula as another formula would, as in units[A, t-1]"
        raise spec_error(Span.whole(text), "this names no value", hint)
    return node
