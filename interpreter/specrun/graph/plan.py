"""What planning makes of a spec."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from specrun.calendars import Calendar, Schedule
from specrun.errors import Problem
from specrun.formula.node import Node
from specrun.formula.parser import parse
from specrun.formula.tree import Cases, Fallback, FirstDate, Read, Variable
from specrun.formula.types import Type
from specrun.graph.decisions import Decisions, Given
from specrun.inputs import Field, Input
from specrun.inputs.windows import Windows
from specrun.market.model import Table
from specrun.spec import Entry, Spec
from specrun.spec.document import Scalar

LEVEL = "level"
BASE_DATE = "base_date"


class Bound(NamedTuple):
    value: Any
    written: str


@dataclass(frozen=True)
class Parameter:
    name: str
    entry: Entry
    tree: Node  # a Param if the value is written out, else its formula, Inlined
    value: Any  # None for a date that depends on the calendar
    overridden: bool = False
    low: Bound | None = None
    high: Bound | None = None
    falls_on: str = ""  # the schedule that a date must be a day of

    @property
    def type(self) -> Type:
        return self.tree.type

    def out_of_bounds(self, value: Any) -> str:
        """Why a value is not allowed, or nothing if it is."""
        if self.low and value < self.low.value:
            return f"{self.name} must be at least {self.low.written}"
        if self.high and value > self.high.value:
            is_percent = "%" in self.high.written and value / 100 <= self.high.value
            hint = f", but {value:g} means {value:,.0%}; write {value:g}%" if is_percent else ""
            return f"{self.name} must be at most {self.high.written}{hint}"
        return ""


@dataclass(frozen=True)
class Dimension:
    name: str
    entry: Entry
    root: str  # the dimension that it is a subset of, in the end; else itself
    elements: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # with attributes
    source: str = ""  # for a dimension from data: the input whose keys are its elements
    column: str = ""  # the column of that input, if its texts are the elements instead
    windows: Windows | None = None
    # The parameters that stand for elements' numbers and attributes, if any were set from outside.
    settings: Mapping[tuple[str, str], str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Series:
    """Something with a value on each day: a column of the audit, or one for each element from data.

    Each combination of elements that the spec lists is a series of its own.
    """

    key: str  # such as `units[A]` or `prices.close`
    name: str
    entry: Entry
    role: str  # input, schedule, formula, require, warn or note
    type: Type
    elements: tuple[str, ...] = ()
    dimension: str = ""  # its dimension from data, if it has one
    slot: int = 0  # where that dimension stands among the elements
    input: Input | None = None
    field: Field | None = None

    @property
    def monthly(self) -> bool:
        return self.input is not None and self.input.monthly

    @property
    def is_dated(self) -> bool:
        """False for an attribute, which is the same on every day."""
        return self.field is None or self.field.is_dated

    @property
    def is_advisory(self) -> bool:
        """Whether it is a check that never stops a run."""
        return self.role in ("warn", "note")

    def column(self, element: str = "") -> str:
        """Its name in the audit."""
        if not self.dimension:
            return self.key
        elements = (*self.elements[: self.slot], element, *self.elements[self.slot :])
        return f"{self.name}[{','.join(elements)}]"


class Revision(NamedTuple):
    """A formula as it stands from the date of one of the spec's changes."""

    date: int
    about: str
    entry: Entry


@dataclass(frozen=True, kw_only=True)
class Cell(Series):
    """A formula or a check, for one combination of listed elements."""

    tree: Node  # with when, first, fallback and round folded in
    variable: Variable | None = None  # what stands for its element from data
    start: Node | None = None
    end: Node | None = None
    has_first: bool = False  # it has a value of its own for its start
    every: Read | None = None  # a condition; between its days the value is held
    decimals: int | None = None
    message: tuple[str | Node, ...] = ()
    revisions: tuple[Revision, ...] = ()  # oldest first

    def revision_on(self, date: int) -> Revision | None:
        return next((item for item in reversed(self.revisions) if item.date <= date), None)

    @property
    def is_check(self) -> bool:
        return self.role != "formula"

    @property
    def parts(self) -> tuple[Node | None, Node]:
        """Its `when` condition if it has one, and the rest of its tree."""
        if isinstance(self.tree, Cases) and self.tree.role == "when":
            return self.tree.branches[0]
        return None, self.tree

    @property
    def has_fallback(self) -> bool:
        return isinstance(self.parts[1], Fallback)

    @property
    def trees(self) -> tuple[Node, ...]:
        return (self.tree,) if self.every is None else (self.every, self.tree)


@dataclass(frozen=True)
class OutputTable:
    name: str
    columns: Mapping[str, str]  # each heading's series
    dimension: str
    when: str = ""
    start: Node | None = None
    is_provisional: bool = False


@dataclass(frozen=True)
class Example:
    entry: Entry
    formula: Read
    date: int | None
    settings: Mapping[str, str]
    given: tuple[tuple[Read, Node], ...]
    expected: Node
    tolerance: float


@dataclass(frozen=True)
class Plan:
    spec: Spec
    settings: Mapping[str, str]  # what was set from outside, as text
    gaps: Mapping[str, int]  # raised limits on missing values, by input; "" is for all
    calendar: Calendar
    calendars: Mapping[str, Calendar]  # the named ones
    base_date: Node
    parameters: Mapping[str, Parameter]
    dimensions: Mapping[str, Dimension]
    inputs: Mapping[str, Input]  # only those that something reads
    schedules: Mapping[str, Schedule]
    series: Mapping[str, Series]  # inputs, schedules, then cells in the order of evaluation
    unstarted: tuple[str, ...]  # the cells with no start, each after all such cells that it reads
    unread: tuple[str, ...]  # the cells that no other reads
    published: tuple[str, ...]  # the level first
    tables: tuple[OutputTable, ...]
    charts: Mapping[str, tuple[str, ...]]
    examples: tuple[Example, ...]  # empty unless they were asked for
    labels: tuple[str, ...]  # the spec's texts, which are held as their positions here
    shaping: frozenset[str]  # the parameters whose values gave the trees their shape
    warnings: tuple[Problem, ...]
    underlying: Mapping[str, Plan]
    parsed: Mapping[int, tuple[Scalar, Node]]  # the syntax trees, by the identity of their text
    decisions: Decisions = field(default_factory=Decisions)  # as they were given
    overrides: tuple[Given, ...] = ()
    state: tuple[Given, ...] = ()  # the values that the index is taken over with

    def syntax(self, text: Scalar) -> Node:
        """The syntax tree of one of the spec's formulas, as planning parsed it."""
        # Planning never looks at a branch that the listed elements rule out.
        return self.parsed[id(text)][1] if id(text) in self.parsed else parse(text)

    def prepared(self, input: str, table: Table) -> Table:
        """An input's table as it was read, into the form that runs use."""
        dimension = self.dimensions.get(self.inputs[input].dimension)
        return self.inputs[input].prepare(table, dimension.windows if dimension else None)

    @property
    def starts_by_data(self) -> bool:
        """Whether the base date is worked out from an input's first row."""
        return any(isinstance(node, FirstDate) for node in self.base_date.walk())

    @cached_property
    def cells(self) -> Mapping[str, Cell]:
        return {key: series for key, series in self.series.items() if isinstance(series, Cell)}


def attributes_of(dimensions: Mapping[str, Dimension]) -> dict[str, Scalar]:
    """The elements' attributes as they are written, by names such as `GOLD.cost`."""
    return {
        f"{element}.{attribute}": text
        for dimension in dimensions.values()
        for element, attributes in dimension.elements.items()
        for attribute, text in attributes.items()
    }


def known_ahead(series: Series | None) -> bool:
    if series is None or series.input is None:
        return series is not None and series.role == "schedule"
    return series.input.announced or not series.is_dated
