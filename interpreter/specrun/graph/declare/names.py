"""Everything that a spec declares, by name, before any formula is resolved."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from specrun.calendars import Calendar, Schedule
from specrun.errors import Problem, SpecError, did_you_mean
from specrun.formula import syntax
from specrun.formula.lexer import KEYWORDS, NAME
from specrun.formula.node import Node
from specrun.formula.parser import parse_head
from specrun.formula.syntax import mentions, signed_number
from specrun.formula.types import Type, spec_error
from specrun.graph.declare.calendar import calendar_of, declare_calendar, declare_schedule
from specrun.graph.declare.dimensions import declare_dimensions, element_number, find_element
from specrun.graph.plan import Dimension, Series, attributes_of
from specrun.inputs import declare_input
from specrun.spec import Entry, Scalar, Spec

MAX_CELLS = 20_000

_NAMING = "a name starts with a letter, and holds letters, digits and _"
_RESERVED = KEYWORDS | {"t", "empty", "otherwise", "date"}


@dataclass(frozen=True)
class Slot:
    """One place in a formula's brackets: `i in component`, or one element."""

    dimension: Dimension
    variable: str = ""
    element: str = ""


@dataclass(frozen=True)
class Part:
    entry: Entry
    slots: tuple[Slot, ...]


@dataclass
class Formula:
    """A formula or check with all its parts."""

    name: str
    roots: tuple[Dimension, ...]
    parts: dict[tuple[str, ...], Part] = field(default_factory=dict)  # by listed elements
    type: Type = Type.NUMBER  # until its own tree says otherwise
    is_check: bool = False
    broken: bool = False


def series_key(name: str, elements: tuple[str, ...]) -> str:
    return f"{name}[{','.join(elements)}]" if elements else name


def listed_elements(slots: Sequence[Slot]) -> list[tuple[str, ...]]:
    """The elements that each slot stands for, leaving out the dimensions from data."""
    return [
        (slot.element,) if slot.element else tuple(map(str, slot.dimension.elements))
        for slot in slots
        if not slot.dimension.source
    ]


def written_element(node: Node) -> str | float | None:
    """The element that text in brackets would be if taken literally: A, 0.93, "BRK.B" or BRK.B."""
    if isinstance(node, syntax.Literal) and node.type is Type.TEXT:
        return str(node.value)
    if isinstance(node, syntax.Literal | syntax.Name | syntax.Dotted):
        return node.span.text
    return signed_number(node)


class Names:
    def __init__(self, spec: Spec, gaps: Mapping[str, int], settings: Collection[str] = ()) -> None:
        self.spec = spec
        self.problems: list[Problem] = []
        self.owners = self._owners()
        self.parameters = self._own(spec.parameters)
        self.inputs = {
            name: declare_input(entry, gaps, self.complain)
            for name, entry in self._own(spec.inputs).items()
        }
        self.calendar = declare_calendar(spec, self.inputs, gaps, self.complain)
        self.dimensions = declare_dimensions(
            spec.dimensions, self.inputs, self.calendar, self.complain
        )
        self.attributes = attributes_of(self.dimensions)
        for name in settings:
            self._expose(name)
        self._expose_written()
        self.schedules = {
            name: declare_schedule(entry, spec.schedules, self.complain)
            for name, entry in self._own(spec.schedules).items()
        }
        self._declare_calendars()
        self.formulas: dict[str, Formula] = {}
        self.cell_count = 0
        # The newest file comes first, so that what it replaces is never looked at.
        parts = [(entry, False) for entry in spec.formulas]
        parts += [(entry, True) for entry in spec.checks.values()]
        for entry, is_check in sorted(parts, key=lambda part: -part[0].generation):
            if self.owners.get(entry.name, ("",))[0] == ("check" if is_check else "formula"):
                self._declare_part(entry, is_check)
        self.formulas = {e.name: self.formulas[e.name] for e, _ in parts if e.name in self.formulas}

    def _declare_calendars(self) -> None:
        """A named calendar is a schedule too. So is a window, for the days on which it is held."""
        self.schedule_entries = {**self._own(self.spec.schedules), **self._own(self.spec.calendars)}
        self.calendars = {
            name: calendar_of(entry, {}, {}, self.complain)
            for name, entry in self._own(self.spec.calendars).items()
        }
        for name, schedule in self.schedules.items():
            if schedule.calendar and schedule.calendar not in self.calendars:
                hint = (
                    did_you_mean(schedule.calendar, self.calendars)
                    or "declare it under 'calendars:'"
                )
                self.complain(
                    self.schedule_entries[name]["calendar"],
                    f"unknown calendar '{schedule.calendar}'",
                    hint,
                )
        for dimension in self.dimensions.values():
            for name, window in dimension.windows.spans.items() if dimension.windows else ():
                assert dimension.windows is not None
                key = series_key(dimension.name, (name,))
                self.calendars[key] = Calendar(
                    (dimension.windows.exchange,),
                    open_until=window.closes,
                    timezone=dimension.windows.timezone,
                )
                self.schedule_entries[key] = dimension.entry
        self.schedules |= {name: Schedule(calendar=name, roll="skip") for name in self.calendars}

    def _expose(self, setting: str) -> None:
        """`GOLD.cost` makes a parameter of an attribute, and `decay.0.93` of an element's number."""
        for name, dimension in self.dimensions.items():
            for element, attributes in dimension.elements.items() if "." in setting else ():
                written = {
                    f"{element}.{attribute}": (attribute, text)
                    for attribute, text in attributes.items()
                }
                if element_number(element) is not None:
                    written[f"{self.dimensions[name].root}.{element}"] = "", element
                if setting in written:
                    attribute, text = written[setting]
                    self.parameters.setdefault(
                        setting, Entry(text, {"value": text}, dimension.entry.generation)
                    )
                    exposed = {**dimension.settings, (str(element), str(attribute)): setting}
                    self.dimensions[name] = dimension = replace(dimension, settings=exposed)

    def _expose_written(self) -> None:
        """A spec can set an attribute too, among its parameters or from a date."""
        for name, entry in self.spec.parameters.items():
            if name in self.attributes:
                self._expose(name)
                written = self.parameters[name]
                if entry.generation >= written.generation:  # else its dimension was restated
                    self.parameters[name] = replace(
                        entry, fields={**written.fields, **entry.fields}
                    )
            elif "." in name and entry.generation == len(self.spec.files) - 1:
                hint = did_you_mean(name, self.attributes) or _NAMING
                self.complain(entry.key, f"'{name}' is no element's attribute", hint)
        for change in self.spec.changes:
            for name in change.fields.get("parameters", {}):
                if name in self.attributes:
                    self._expose(str(name))

    def complain(self, text: Scalar, message: str, hint: str = "") -> None:
        self.problems.append(Problem(text.place(), message, hint))

    def _owners(self) -> dict[str, tuple[str, Entry]]:
        """What each name is. A spec may turn its parent's parameter into a formula, and so on."""
        spec = self.spec
        owners: dict[str, tuple[str, Entry]] = {}
        for role, entries in (
            ("parameter", [e for name, e in spec.parameters.items() if "." not in name]),
            ("input", spec.inputs.values()),
            ("schedule", spec.schedules.values()),
            ("calendar", spec.calendars.values()),
            ("formula", spec.formulas),
            ("check", spec.checks.values()),
        ):
            for entry in entries:
                name = entry.name
                other_role, other = owners.get(name, (role, entry))
                if name.lower() in _RESERVED and (name.islower() or name.lower() in KEYWORDS):
                    self.complain(entry.key, f"'{name}' is a word of the language", "rename it")
                elif role not in ("formula", "check") and not re.fullmatch(NAME, entry.key):
                    self.complain(entry.key, f"'{entry.key}' cannot be a name", _NAMING)
                elif other_role != role and other.generation == entry.generation:
                    where = f"the {other_role} on line {other.key.line + 1}"
                    self.complain(entry.key, f"'{name}' is the name of {where} already")
                elif entry.generation >= other.generation:
                    owners[name] = role, entry
        return owners

    def _own(self, section: Mapping[str, Entry]) -> dict[str, Entry]:
        return {n: e for n, e in section.items() if n in self.owners and self.owners[n][1] is e}

    def _declare_part(self, entry: Entry, is_check: bool) -> None:
        try:
            part = Part(entry, self.slots(entry))
        except SpecError as error:
            self.problems += error.problems
            self.formulas.setdefault(entry.name, Formula(entry.name, ())).broken = True
            return
        roots = tuple(self.dimensions[slot.dimension.root] for slot in part.slots)
        formula = self.formulas.setdefault(entry.name, Formula(entry.name, roots))
        formula.is_check = is_check
        newest = max((p.entry.generation for p in formula.parts.values()), default=0)
        if [root.name for root in roots] != [root.name for root in formula.roots]:
            if newest == entry.generation and not formula.broken:
                self.complain(entry.key, f"the parts of '{entry.name}' have different dimensions")
            return
        listed = listed_elements(part.slots)
        self.cell_count += math.prod(map(len, listed))
        if self.cell_count > MAX_CELLS:
            message = f"a spec can have at most {MAX_CELLS:,} formulas, counting each element"
            raise SpecError(Problem(entry.key.place(), message))
        for elements in itertools.product(*listed):
            other = formula.parts.setdefault(elements, part)
            if other is not part and other.entry.generation == entry.generation:
                key, line = series_key(entry.name, elements), other.entry.key.line + 1
                self.complain(entry.key, f"{key} is defined twice, first on line {line}")

    def slots(self, entry: Entry) -> tuple[Slot, ...]:
        name, written = parse_head(entry.key)
        if "(" in entry.key:
            hint = "put it under 'functions:', or write name[i in dimension]"
            raise SpecError(Problem(entry.key.place(), "a formula takes no arguments", hint))
        slots = tuple(self._slot(node, name, place) for place, node in enumerate(written))
        variables = [slot.variable for slot in slots if slot.variable]
        for node, slot in zip(written, slots, strict=True):
            if variables.count(slot.variable) > 1 or slot.variable == "t":
                raise spec_error(
                    node.span, f"'{slot.variable}' is in use already", "choose another"
                )
        from_data = [place for place, slot in enumerate(slots) if slot.dimension.source]
        if from_data and from_data[-1] - from_data[0] > 1:
            hint = "go through any other inside the formula, with sum or another aggregate"
            raise spec_error(
                written[-1].span, "a formula can have two dimensions from data, side by side", hint
            )
        for place in from_data:
            if self.is_sparse(slots[place].dimension):
                hint = "write a function under 'functions:', and call it for the elements that you need"
                raise spec_error(
                    written[place].span,
                    "a formula cannot have a value for every element of a chain",
                    hint,
                )
        return slots

    def is_sparse(self, dimension: Dimension) -> bool:
        source = self.inputs.get(dimension.source)
        return source is not None and source.is_sparse and not dimension.column

    def _slot(self, node: Node, name: str, place: int) -> Slot:
        if isinstance(node, syntax.For):
            wanted = node.domain.span.text
            if wanted not in self.dimensions:
                hint = did_you_mean(wanted, self.dimensions)
                raise spec_error(node.domain.span, f"unknown dimension '{wanted}'", hint)
            return Slot(self.dimensions[wanted], variable=node.name)
        element = written_element(node)
        for dimension in self._likely_dimensions(name, place):
            if element is not None and (found := find_element(element, dimension.elements)):
                return Slot(dimension, element=str(found))
        text = node.span.text
        if mentions(node, "t"):
            raise spec_error(node.span, "a formula is always for day t", "leave t out of its name")
        elements = [e for dimension in self.dimensions.values() for e in dimension.elements]
        hint = did_you_mean(text, elements) if len(text) > 2 else ""
        message = f"'{text}' is no element of any dimension"
        raise spec_error(
            node.span, message, hint or f"to go through one, write '{text} in dimension'"
        )

    def _likely_dimensions(self, name: str, place: int) -> Iterator[Dimension]:
        """Those that the formula's other parts use in this place come first."""
        for entry in self.spec.formulas:
            slots = (
                entry.key.partition("[")[2].rstrip("] ").split(",") if entry.name == name else []
            )
            used = (
                self.dimensions.get(slots[place].split(" in ")[-1].strip())
                if slots[place:]
                else None
            )
            if used:
                yield self.dimensions[used.root]
        yield from self.dimensions.values()

    def given_series(self) -> Iterator[Series]:
        """The series that come from inputs and schedules."""
        for input in self.inputs.values():
            dimension = self.dimensions.get(input.dimension)
            from_data = dimension is not None and bool(dimension.source)
            listed = (
                [(str(e),) for e in dimension.elements] if dimension and not from_data else [()]
            )
            for part, elements in itertools.product(input.fields, listed):
                name = f"{input.name}.{part.name}" if part.name else input.name
                yield Series(
                    key=series_key(name, elements),
                    name=name,
                    entry=input.entry,
                    role="input",
                    type=part.type,
                    elements=elements,
                    dimension=input.dimension if from_data else "",
                    input=input,
                    field=part,
                )
        for key, entry in self.schedule_entries.items():
            name, _, window = key.removesuffix("]").partition("[")
            yield Series(
                key=key,
                name=name,
                elements=(window,) * bool(window),
                entry=entry,
                role="schedule",
                type=Type.CONDITION,
            )
