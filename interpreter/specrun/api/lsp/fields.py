"""What the text at each place in a spec means. The schema says most of it, and tables the rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from specrun.spec.document import Fields, Items, Scalar
from specrun.spec.validate import schema

Trail = tuple[str, ...]  # the keys from the top of the file, with ITEM for each step into a list
ITEM = "-"


class Holds(Enum):
    FORMULA = auto()
    MESSAGE = auto()  # text with formulas in braces
    DIMENSION = auto()
    ELEMENT = auto()
    MEMBER = auto()
    ANY_NAME = auto()
    SPEC = auto()  # a path, or a bundled spec's name
    CALENDAR = auto()
    OTHER = auto()


# A field that the schema lets be text, a number or a condition holds a formula. These are the rest.
_VALUES = {
    Holds.FORMULA: """
        */*/start  */*/end  formulas/*/every  parameters/*/min  parameters/*/max
        parameters/*/falls_on  schedules/*/from  dimensions/*/from  publish/-  tables/*/when
        tables/*/columns/*  report/target_volatility  report/*/*/-  examples/*/formula
        calendar/with_values/-  calendar/without_events/-  schedules/*/calendar
        inputs/*/calendar_by  formulas/*/repeat  formulas/*/repeat/-  formulas/*/minimise
        formulas/*/maximise  formulas/*/subject_to/*
    """,
    Holds.MESSAGE: "checks/*/message",
    Holds.DIMENSION: "dimensions/*/of  inputs/*/key",
    Holds.ELEMENT: "dimensions/*/-  dimensions/*/elements/-",
    Holds.MEMBER: "inputs/*/states/*/*/-",
    Holds.ANY_NAME: "remove/-",
    Holds.SPEC: "extends  uses/-  inputs/*/spec",
    Holds.CALENDAR: """
        calendar  calendar/-  calendar/days  calendar/days/-  calendars/*  calendars/*/-
        calendars/*/days  calendars/*/days/-  inputs/*/calendar  dimensions/*/exchange
    """,
}
_KEYS = {
    Holds.FORMULA: "*/*/cases/*  examples/*/given/*",
    Holds.ELEMENT: "dimensions/*/elements/*  dimensions/*/windows/*",
    Holds.MEMBER: """
        dimensions/*/elements/*/*  inputs/*/columns/*  inputs/*/types/*  inputs/*/states/*
        inputs/*/key_columns/*
    """,
}

# The sections whose keys declare names, and what such a name is called.
DECLARES = {
    "parameters": "parameter",
    "inputs": "input",
    "schedules": "schedule",
    "calendars": "calendar",
    "formulas": "formula",
    "checks": "check",
    "functions": "function",
    "dimensions": "dimension",
    "tables": "table",
}


class Written(NamedTuple):
    """One key or value of a document."""

    text: Scalar
    trail: Trail
    is_key: bool
    value: Any  # what a key stands before

    @property
    def is_dated(self) -> bool:
        """Whether it stands in a section of a dated change."""
        return self.trail[:2] == ("changes", ITEM) and len(self.trail) > 3

    @property
    def local_trail(self) -> Trail:
        """A dated change has sections like those of the spec itself."""
        return self.trail[2:] if self.is_dated else self.trail

    @property
    def holds(self) -> Holds:
        return _held_at(tuple(map(str, self.local_trail)), self.is_key)


@lru_cache(maxsize=10_000)  # an edit leaves nearly all places as they were
def _held_at(trail: Trail, is_key: bool) -> Holds:
    for holds, patterns in (_KEY_PATTERNS if is_key else _VALUE_PATTERNS).get(len(trail), ()):
        if all(wanted in ("*", step) for wanted, step in zip(patterns, trail, strict=True)):
            return holds
    is_formula = {"string", "number", "boolean"} <= set(types_of(schema_at(trail)))
    return Holds.FORMULA if is_formula and not is_key else Holds.OTHER


def _by_length(table: Mapping[Holds, str]) -> dict[int, list[tuple[Holds, list[str]]]]:
    found: dict[int, list[tuple[Holds, list[str]]]] = {}
    for holds, patterns in table.items():
        for steps in (pattern.split("/") for pattern in patterns.split()):
            found.setdefault(len(steps), []).append((holds, steps))
    return found


_VALUE_PATTERNS, _KEY_PATTERNS = _by_length(_VALUES), _by_length(_KEYS)


def walk(value: Any, trail: Trail = ()) -> Iterator[Written]:
    """Every key and value, in written order."""
    if isinstance(value, Fields):
        for key, item in value.items():
            assert isinstance(key, Scalar)
            yield Written(key, (*trail, key), True, item)
            yield from walk(item, (*trail, key))
    elif isinstance(value, Items):
        for item in value:
            yield from walk(item, (*trail, ITEM))
    else:
        yield Written(value, trail, False, None)


def schema_at(trail: Trail) -> Mapping[str, Any]:
    """The part of the schema that describes a place. It is empty if the place is unknown."""
    part: Any = schema()
    for step in trail:
        if step == ITEM and "items" in part:
            part = part["items"]
        else:
            part = part.get("properties", {}).get(step, part.get("additionalProperties"))
        if not isinstance(part, dict):
            return {}
        if "$ref" in part:
            target = schema()
            for name in part["$ref"].split("/")[1:]:
                target = target[name]
            part = target
    return dict(part)


def types_of(part: Mapping[str, Any]) -> list[str]:
    kinds = part.get("type", [])
    return [kinds] if isinstance(kinds, str) else list(kinds)
