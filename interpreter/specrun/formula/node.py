"""The base of syntax trees and resolved trees, and the visitor that goes through them."""

from __future__ import annotations

import builtins
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Generic, ParamSpec, Self, TypeVar, dataclass_transform

from specrun.formula.types import Span, Type

T = TypeVar("T")
N = TypeVar("N", bound="Node")
P = ParamSpec("P")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
@dataclass(eq=False)
class Node:
    """A subclass lists its fields as a dataclass does. Nodes never change once they are made.

    Two nodes are equal if their fields are, wherever they were written.
    """

    span: Span = field(kw_only=True, repr=False)
    type: Type = field(kw_only=True, default=Type.ANY, repr=False)

    field_names: ClassVar[tuple[str, ...]] = ()
    visit_method: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        dataclass(eq=False)(cls)
        cls.field_names = tuple(item.name for item in fields(cls) if not item.kw_only)
        if "visit_method" not in vars(cls):
            cls.visit_method = "visit" + re.sub("([A-Z])", r"_\1", cls.__name__).lower()

    def __post_init__(self) -> None:
        self._fields = tuple([getattr(self, name) for name in self.field_names])
        self.children: tuple[Node, ...] = tuple(_nodes_in(self._fields))
        self.depth: int = 1 + max([child.depth for child in self.children]) if self.children else 1
        self._hash = hash((self.visit_method, self._fields))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node) or other.__class__ is not self.__class__:
            return False
        return (self._hash, self.type, self._fields) == (other._hash, other.type, other._fields)

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in written order."""
        found, pending = [], [self]
        while pending:
            found.append(node := pending.pop())
            pending += node.children[::-1]
        return iter(found)

    def find(self, kind: builtins.type[N]) -> list[N]:
        """The nodes of one kind in this tree, in written order."""
        return [node for node in self.walk() if isinstance(node, kind)]

    def at(self, span: Span) -> Self:
        """The same tree, as written in another place."""
        copy = object.__new__(self.__class__)
        copy.__dict__.update(self.__dict__, span=span)
        return copy

    def map_children(self, change: Callable[[Node], Node]) -> Self:
        """A copy in which each child is replaced by what `change` gives for it."""
        return self.__class__(*_mapped(self._fields, change), span=self.span, type=self.type)

    def substitute(self, replacements: Mapping[Node, Node]) -> Node:
        if self in replacements:
            return replacements[self]
        return self.map_children(lambda child: child.substitute(replacements))


def _nodes_in(values: tuple[object, ...]) -> list[Node]:
    found: list[Node] = []
    for value in values:
        if isinstance(value, Node):
            found.append(value)
        elif isinstance(value, tuple):
            found += _nodes_in(value)
    return found


def _mapped(value: Any, change: Callable[[Node], Node]) -> Any:
    if not isinstance(value, tuple):
        return change(value) if isinstance(value, Node) else value
    return getattr(value, "_make", tuple)([_mapped(item, change) for item in value])


class UnsupportedNode(NotImplementedError):
    """A visitor met a kind of node that it has no method for."""


class Visitor(Generic[P, T]):
    """`visit` calls the method for the node's kind, such as `visit_for_each` for a ForEach."""

    def visit(self, node: Node, /, *args: P.args, **kwargs: P.kwargs) -> T:
        method: Callable[..., T] | None = getattr(self, node.visit_method, None)
        if method is None:
            raise UnsupportedNode(f"{type(self).__name__} has no {node.visit_method}")
        return method(node, *args, **kwargs)
