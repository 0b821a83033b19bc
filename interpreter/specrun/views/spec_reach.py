"""Which formulas of one plan can have other values than those of another."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from specrun.calendars import Schedule
from specrun.formula.lexer import NAME
from specrun.formula.node import Node
from specrun.formula.tree import Const, Elements, FirstDate, Inlined, Lookup, Param, Variable
from specrun.formula.types import Type
from specrun.graph.plan import LEVEL, Cell, Plan

_PROSE = ("about", "source", "reading", "symbol", "unit", "allow")


class Reach:
    """It compares resolved trees, so a branch that an element never takes does not reach it."""

    def __init__(self, old: Plan, new: Plan, changed: set[str]) -> None:
        """`changed` names the inputs and the dimensions of windows that differ."""
        self.old, self.new = old, new
        self.changed = changed | {
            n for n, input in new.inputs.items() if input.dimension in changed
        }
        self.read_by: dict[str, set[str]] = {}
        for key, cell in new.cells.items():
            for node in _nodes(cell):
                if isinstance(node, Lookup):
                    self.read_by.setdefault(node.key, set()).add(key)
        other_days = old.calendar != new.calendar or not changed.isdisjoint(
            [*new.calendar.with_values, *new.calendar.without_events]
        )
        # The cells that differ by themselves, and not through another cell.
        self.direct = {key for key, cell in new.cells.items() if other_days or self._differs(cell)}
        if old.base_date != new.base_date or any(map(self._is_changed, new.base_date.walk())):
            self.direct.add(LEVEL)

    def _differs(self, cell: Cell) -> bool:
        earlier = self.old.cells.get(cell.key)
        if earlier is None or _shape(_rule(earlier), self.old, {}) != _shape(
            _rule(cell), self.new, {}
        ):
            return True
        has_other_elements = any(map(self._has_other_elements, cell.dimension.split(",")))
        return has_other_elements or any(map(self._is_changed, _nodes(cell)))

    def _has_other_elements(self, name: str) -> bool:
        one, other = self.old.dimensions.get(name), self.new.dimensions.get(name)
        if one is None or other is None:
            return one is not other
        is_moved = one.entry.text("from") != other.entry.text("from")
        return is_moved or other.source in self.changed

    def _is_changed(self, node: Node) -> bool:
        old, new = self.old, self.new
        if isinstance(node, Param):
            return bool(old.parameters[node.name].value != new.parameters[node.name].value)
        if isinstance(node, FirstDate):
            return node.input in self.changed
        if isinstance(node, Elements):
            return self._has_other_elements(node.dimension)
        if not isinstance(node, Lookup) or node.key in new.cells:
            return False
        if input := new.series[node.key].input:
            return input.name in self.changed
        schedule = new.schedules[node.key]
        return old.schedules.get(node.key) != schedule or self._has_other_days(schedule)

    def _has_other_days(self, schedule: Schedule) -> bool:
        name = schedule.calendar
        if self.old.calendars.get(name) != self.new.calendars.get(name):
            return True
        return schedule.base is not None and self._has_other_days(schedule.base)

    def readers(self, keys: set[str]) -> set[str]:
        return {reader for key in keys for reader in self.read_by.get(key, ())}

    def onwards(self, keys: set[str]) -> set[str]:
        """These cells, and all that read them on any day, directly or not."""
        found, fresh = set(keys), keys
        while fresh := self.readers(fresh) - found:
            found |= fresh
        return found

    def written_as(self, head: str) -> set[str]:
        """The changed cells of one entry."""
        cells = self.new.cells
        return {key for key in self.direct if " ".join(cells[key].entry.key.split()) == head}

    def with_attribute(self, name: str) -> set[str]:
        """The changed cells that read one element's attribute, such as `GOLD.cost`."""
        return {
            key
            for key in self.direct
            for node in _nodes(self.new.cells[key])
            if isinstance(node, Param | Inlined) and node.name == name
        }

    def using(self, names: set[str]) -> set[str]:
        """The changed cells that use one of these names, even through a function or the like."""
        spec = self.new.spec
        sections = (spec.parameters, spec.functions, spec.schedules, spec.inputs)
        users = [(name, _names_in(e.fields)) for section in sections for name, e in section.items()]
        for change in spec.changes:
            users += [(n, _names_in(v)) for n, v in change.fields.get("parameters", {}).items()]
        for name, dimension in self.new.dimensions.items():
            users.append((name, {dimension.root, dimension.source}))
            for attributes in dimension.elements.values():
                users += [(attribute, _names_in(text)) for attribute, text in attributes.items()]
        names = set(names)
        while fresh := {name for name, used in users if used & names} - names:
            names |= fresh
        cells = [self.new.cells[key] for key in self.direct]
        return {
            cell.key
            for cell in cells
            for entry in (cell.entry, *(revision.entry for revision in cell.revisions))
            if names & _names_in([cell.name, entry.key, entry.fields])
        }

    def names(self, keys: set[str]) -> tuple[str, ...]:
        """In the order of calculation. A formula with all its elements goes by its name alone,
        and `x[A,*]` stands for all of `x` whose first element is A.
        """
        cells = self.new.cells
        partial = {pattern for key in cells if key not in keys for pattern in _patterns(cells[key])}
        shown = (
            next((pattern for pattern in _patterns(cell) if pattern not in partial), key)
            for key, cell in cells.items()
            if key in keys
        )
        return tuple(dict.fromkeys(shown))


def _patterns(cell: Cell) -> Iterator[str]:
    """The groups that a cell belongs to, the widest first."""
    yield cell.name
    for place, element in enumerate(cell.elements):
        slots = ["*"] * len(cell.elements)
        slots[place] = element
        yield f"{cell.name}[{','.join(slots)}]"


def _rule(cell: Cell) -> tuple[Any, ...]:
    return cell.role, cell.variable, cell.tree, cell.every, cell.start, cell.end, cell.decimals


def _nodes(cell: Cell) -> Iterator[Node]:
    for tree in (*cell.trees, cell.start, cell.end):
        yield from tree.walk() if tree else ()


def _shape(value: Any, plan: Plan, serials: dict[int, int]) -> Any:
    """A tree without what depends on the rest of the spec or on spacing: serial numbers and labels."""
    if isinstance(value, Variable):
        return serials.setdefault(value.serial, len(serials)), value.dimension
    if isinstance(value, Const) and value.type is Type.CALENDAR:
        return list(plan.calendars.values())[int(value.value)]
    if isinstance(value, Node):
        fields = [getattr(value, name) for name in value.field_names if name != "labels"]
        return type(value), _shape(tuple(fields), plan, serials)
    return [_shape(item, plan, serials) for item in value] if isinstance(value, tuple) else value


def _names_in(written: Any) -> set[str]:
    if isinstance(written, Mapping):
        rules = [[key, value] for key, value in written.items() if key not in _PROSE]
        return _names_in(rules)
    if isinstance(written, list | tuple):
        return {name for item in written for name in _names_in(item)}
    return set(re.findall(NAME, written))
