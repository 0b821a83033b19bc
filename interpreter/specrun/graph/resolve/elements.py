"""What stands for an element in brackets: a name, a variable, or a value that the data decides."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from specrun.errors import SpecError, did_you_mean
from specrun.formula import syntax
from specrun.formula.construct import call, number, shifted
from specrun.formula.node import Node
from specrun.formula.syntax import mentions
from specrun.formula.tree import (
    Element,
    ElementOf,
    ListedElement,
    Read,
    dimension_of,
    without_inlining,
)
from specrun.formula.types import Span, Type, spec_error
from specrun.graph.declare.dimensions import find_element
from specrun.graph.declare.names import series_key, written_element
from specrun.graph.plan import Dimension
from specrun.graph.resolve.context import Resolver
from specrun.graph.resolve.scope import DATES, Alternative, Scope, plain


class Alternatives(NamedTuple):
    """An index into a listed dimension that is not known in planning. The first that holds counts."""

    written: Node
    # Each with the condition for it, given the day that is read. The last needs none.
    options: Sequence[tuple[Alternative, Callable[[Node], Node]]]


def listed_element(name: str, dimension: Dimension, span: Span) -> Node:
    parameter = dimension.settings.get((name, ""), "")
    return ListedElement(str(name), dimension.name, parameter, span=span, type=Type.ELEMENT)


def is_held(dimension: Dimension, window: str, day: Node, span: Span) -> Node:
    """Whether a window takes place on a day, which it does not after an early close."""
    return Read(series_key(dimension.root, (window,)), day, span=span, type=Type.CONDITION)


def element(
    r: Resolver, written: Node, scope: Scope, dimension: Dimension
) -> str | Node | Alternatives:
    """A listed element's name, or the node of an element from data."""
    if id(written) in scope.chosen:
        return scope.chosen[id(written)].element
    target, home = scope.unwrap(written)
    if dimension.windows and (windows := _other_window(r, written, target, home, dimension)):
        return windows
    head = target
    while head.children:
        head = head.children[0]
    is_bound = isinstance(head, syntax.Name) and head.name in home.bound
    wanted = None if is_bound else written_element(target)
    if (
        wanted is not None
        and not dimension.source
        and (found := find_element(wanted, dimension.elements))
    ):
        return str(found)
    if isinstance(wanted, str) and isinstance(head, syntax.Name) and _gives_text(r, head.name):
        wanted = None
    if isinstance(wanted, str) and wanted not in r.names.parameters:
        if mentions(target, "t"):
            raise _day_for_element(written, dimension)
        if isinstance(target, syntax.Name) and len(wanted) == 1 and wanted.islower():
            hint = f"write [{wanted} in {dimension.name}] after the formula's name, or use a for clause"
            raise spec_error(written.span, f"the index '{wanted}' is not bound", hint)
        if dimension.source:
            return Element(dimension.name, wanted, span=written.span, type=Type.ELEMENT)
    else:
        value = r.resolve(target, home)
        node = without_inlining(value)
        if node.type is Type.ANY:
            raise SpecError()
        if node.type in DATES:
            raise _day_for_element(written, dimension)
        if dimension_of(node) == dimension.name:
            return node
        wanted = node.name if isinstance(node, ListedElement) else r.constant(node)
        if wanted is None and node.type in (Type.TEXT, Type.ELEMENT):
            return named_by(plain(value), written, dimension)
        if isinstance(wanted, str) and dimension.source:
            return Element(dimension.name, wanted, span=written.span, type=Type.ELEMENT)
        if isinstance(wanted, str | float) and (found := find_element(wanted, dimension.elements)):
            return str(found)
    shown = wanted if isinstance(wanted, str) else written.span.text
    hint = did_you_mean(shown, dimension.elements)
    raise spec_error(written.span, f"'{shown}' is no element of {dimension.name}", hint)


def _day_for_element(written: Node, dimension: Dimension) -> SpecError:
    hint = "name the element first, then the day: x[i, t-1]"
    return spec_error(written.span, f"an element of {dimension.name} is needed here", hint)


def _gives_text(r: Resolver, name: str) -> bool:
    """A formula of numbers may share its name with an element, as in `AAPL: prices[AAPL]`."""
    formula = r.names.formulas.get(name)
    if formula is not None:
        r.assumed.add(name)
    return formula is not None and formula.type in (Type.TEXT, Type.ANY)


def named_by(text: Node, written: Node, dimension: Dimension) -> Node | Alternatives:
    """The element whose name a text is."""
    span = written.span
    if dimension.source:
        return ElementOf(dimension.name, text, span=span, type=Type.ELEMENT)
    position = ElementOf(dimension.name, text, span=span, type=Type.NUMBER)

    def at(place: int) -> Callable[[Node], Node]:
        return lambda _: call("==", position, number(place, span), span=span)

    options = [(Alternative(str(name)), at(place)) for place, name in enumerate(dimension.elements)]
    # With one element, the test is still made, since it is what refuses another text.
    return Alternatives(written, options * (2 if len(options) == 1 else 1))


def _other_window(
    r: Resolver, written: Node, target: Node, scope: Scope, dimension: Dimension
) -> Alternatives | None:
    """`w-1`, which may be yesterday's last, and `last(window)`. Both pass over those not held."""
    names, span = [str(name) for name in dimension.elements], written.span
    if isinstance(target, syntax.Invocation) and [
        target.name,
        *(a.span.text for a in target.arguments),
    ] == ["last", dimension.name]:
        candidates = [Alternative(name) for name in reversed(names)]
    elif isinstance(target, syntax.Operation) and target.sign in "+-":
        own = element(r, target.operands[0], scope, dimension)
        if not isinstance(own, str) or (target.sign, target.operands[1].span.text) != ("-", "1"):
            raise spec_error(
                span,
                "only the window before can be read",
                "write w-1, and name a formula to go further back",
            )
        candidates = [Alternative(name) for name in reversed(names[: names.index(own)])]
        candidates += [Alternative(name, 1) for name in reversed(names)]
    else:
        return None

    def held(option: Alternative) -> Callable[[Node], Node]:
        return lambda day: is_held(
            dimension, option.element, shifted(day, -1, span) if option.days_back else day, span
        )

    return Alternatives(written, [(option, held(option)) for option in candidates])
