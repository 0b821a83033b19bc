"""The `changes:` section: parameters and formulas that are replaced from a date."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from specrun.errors import SpecError, did_you_mean
from specrun.formula.parser import parse_date
from specrun.formula.types import Span, spec_error
from specrun.graph.declare.names import Names, Part, listed_elements, series_key
from specrun.graph.plan import BASE_DATE
from specrun.spec.document import Fields, Scalar
from specrun.spec.model import Entry

_BODIES = ("formula", "cases", "then", "repeat", "minimise", "maximise")
_FIXED = {
    "start": "a formula starts once",
    "end": "change the formulas that read it",
    "every": "name a formula that is a condition in 'every', and change that formula",
    "round": "for other decimals from a date, use round(x, n) and change the parameter n",
}


@dataclass(frozen=True)
class Change:
    date: int
    entry: Entry
    parameters: Mapping[str, Entry]
    formulas: Mapping[tuple[str, tuple[str, ...]], Part]  # by name and listed elements


def declare_changes(names: Names) -> list[Change]:
    changes: list[Change] = []
    parts = {
        (n, e): part for n, formula in names.formulas.items() for e, part in formula.parts.items()
    }
    for entry in names.spec.changes:
        try:
            date = parse_date(Span.whole(entry.key))
            if changes and changes[-1].date == date:
                raise spec_error(
                    Span.whole(entry.key),
                    f"there are two changes from {entry.key}",
                    "make them one",
                )
            if not entry.fields.get("parameters") and not entry.fields.get("formulas"):
                raise spec_error(
                    Span.whole(entry.key), "this changes nothing", "give 'parameters' or 'formulas'"
                )
            formulas = dict(_formulas(names, entry, parts))
            changes.append(Change(date, entry, dict(_parameters(names, entry)), formulas))
            parts |= formulas
        except SpecError as error:
            names.problems += error.problems
    return changes


def _unknown(key: Scalar, name: str, role: str, known: Iterable[str]) -> SpecError:
    hint = did_you_mean(name, known)
    hint = hint if hint.startswith("did") else f"declare a new one under '{role}s:'"
    return spec_error(Span.whole(key), f"there is no {role} '{name}' to change", hint)


def _parameters(names: Names, change: Entry) -> Iterator[tuple[str, Entry]]:
    for name, value in change.fields.get("parameters", {}).items():
        if name not in names.parameters:
            raise _unknown(name, name, "parameter", [*names.parameters, *names.attributes])
        if name == BASE_DATE:
            raise spec_error(Span.whole(name), "the base date cannot change from a date")
        fields = {**names.parameters[name].fields, "value": value, "about": change["about"]}
        yield str(name), Entry(name, fields, change.generation)


def _formulas(
    names: Names, change: Entry, parts: Mapping[tuple[str, tuple[str, ...]], Part]
) -> Iterator[tuple[tuple[str, tuple[str, ...]], Part]]:
    for key, value in change.fields.get("formulas", {}).items():
        new = Entry(
            key, value if isinstance(value, Fields) else {"formula": value}, change.generation
        )
        formula = names.formulas.get(new.name)
        if formula is None or formula.is_check:
            raise _unknown(key, new.name, "formula", names.formulas)
        slots = names.slots(new)
        if [slot.dimension.root for slot in slots] != [root.name for root in formula.roots]:
            raise spec_error(
                Span.whole(key),
                f"'{new.name}' has other dimensions than this",
                f"write {next(iter(formula.parts.values())).entry.key}",
            )
        for elements in itertools.product(*listed_elements(slots)):
            if (new.name, elements) not in parts:
                raise _unknown(key, series_key(new.name, elements), "formula", ())
            yield (
                (new.name, elements),
                Part(_laid_over(parts[new.name, elements].entry, new), slots),
            )


def _laid_over(old: Entry, new: Entry) -> Entry:
    """The fields that the change leaves out stay as they were."""
    for name, hint in _FIXED.items():
        if name in new and new.text(name) != old.text(name):
            raise spec_error(
                Span.whole(new.field_key(name)), f"'{name}' cannot change from a date", hint
            )
    if "fallback" in new and "fallback" not in old:
        raise spec_error(
            Span.whole(new.field_key("fallback")),
            "a change cannot add a fallback",
            "give it to the formula itself",
        )
    fields, given = dict(old.fields), dict(new.fields)
    if "formula" in given and "then" in fields:
        given["then"] = given.pop("formula")
    if any(name in given for name in _BODIES):
        dropped = (*_BODIES, *(() if "then" in given else ("first",)))
        if not any(name in given and name in fields for name in _BODIES):
            dropped += ("initial", "rounds", "tolerance", "subject_to")
        fields = {name: value for name, value in fields.items() if name not in dropped}
    return Entry(new.key, fields | given, new.generation)
