"""What is declared but never used: a warning, or an error if it looks like a failed override."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from specrun.errors import Problem, nearest
from specrun.graph.declare.names import Names
from specrun.spec import Entry, Spec
from specrun.spec.validate import fields_of


def used_names(names: Names, by_formulas: set[str]) -> set[str]:
    """What formulas use, and what those things need in turn."""
    used = {*by_formulas, *names.calendar.with_values, *names.calendar.without_events}
    used.update(
        entry.text(field)
        for entry in names.spec.schedules.values()
        for field in ("from", "calendar")
    )
    used.update(
        input.calendar_by.partition(".")[0] for name, input in names.inputs.items() if name in used
    )
    used.update([f"dimensions.{i.dimension}" for name, i in names.inputs.items() if name in used])
    for dimension in reversed(list(names.dimensions.values())):
        if f"dimensions.{dimension.name}" in used:
            used.update([dimension.source, f"dimensions.{dimension.entry.text('of')}"])
    return used


def unused(names: Names, used: set[str], errors: Collection[Problem]) -> Iterator[Problem]:
    """After an error, what the broken formula would have read looks unused, so only slips count."""
    spec = names.spec
    faulty = {(error.place.file, error.place.line) for error in errors}
    generation = len(spec.files) - 1
    declared = [(role, name, entry) for name, (role, entry) in names.owners.items()]
    declared += [("function", f"functions.{n}", entry) for n, entry in spec.functions.items()]
    declared += [("dimension", f"dimensions.{n}", entry) for n, entry in spec.dimensions.items()]
    for role, marked, entry in declared:
        if marked in used or role == "check":
            continue
        place = entry.key.place()
        indent = f"if it is a field of the {role} above, indent it under that {role}"
        is_field = entry.name in fields_of(f"{role}s")
        if is_field and (place.file, place.line) in faulty:
            yield Problem(place, f"'{entry.name}' is taken for a {role}", indent)
        elif meant := _meant(spec, entry, role):
            message = f"the extended spec has no {role} '{entry.name}', and nothing here uses it"
            hint = " If it is new, publish or chart it" * (role == "formula")
            yield Problem(place, message, f"did you mean '{meant}'?{hint}")
        elif errors:
            continue
        elif (
            role == "parameter"
            and entry.generation == generation > 0
            and not _inherited(spec, entry)
        ):
            message = f"the extended spec has no parameter '{entry.name}', and nothing here uses it"
            yield Problem(entry.key.place(), message, "`specrun check` lists a spec's parameters")
        # A formula that is described is taken to be there for the audit's sake.
        elif entry.generation == generation and not (role == "formula" and "about" in entry):
            hint = "it is still in the audit; give it an 'about' if that is its purpose"
            hint = indent if is_field else hint if role == "formula" else "use it or remove it"
            yield Problem(
                place,
                f"the {role} '{entry.name}' is never used",
                hint,
                "warning",
                f"unused:{entry.name}",
            )


def parent_names(spec: Spec, entry: Entry) -> list[str]:
    parent: Spec | None = spec
    while parent is not None and len(parent.files) > entry.generation:
        parent = parent.parent
    if parent is None:
        return []
    sections = (
        parent.parameters,
        parent.inputs,
        parent.schedules,
        parent.functions,
        parent.dimensions,
    )
    return [*(name for section in sections for name in section), *(f.name for f in parent.formulas)]


def _inherited(spec: Spec, entry: Entry) -> bool:
    return entry.name in parent_names(spec, entry)


def _meant(spec: Spec, entry: Entry, role: str) -> str | None:
    """The parent's name that a new and unused one is a slip for."""
    if entry.generation == 0 or _inherited(spec, entry):
        return None
    known = parent_names(spec, entry)
    if role == "formula":  # such as level_in_euros, which only builds on a name
        known = [name for name in known if abs(len(name) - len(entry.name)) <= 2]
    cutoff = {"parameter": 0.6, "formula": 0.84}.get(role, 0.78)
    return nearest(entry.name, known, cutoff)
