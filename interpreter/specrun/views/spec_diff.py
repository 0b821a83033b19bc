"""What one spec changes in another, entry by entry, and which formulas that reaches."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from specrun.errors import SpecError
from specrun.formula.parser import parse, parse_head
from specrun.graph.plan import LEVEL, Plan, attributes_of
from specrun.spec import Entry, Scalar
from specrun.store.differences import as_written
from specrun.views.explain.working import line_of
from specrun.views.spec_reach import Reach

_WORDING = ("about", "source", "reading", "symbol", "allow", "message")
_ORDERED = ("cases", "elements", "columns")  # the mappings whose order has a meaning
_NO_RULES = ("files", "examples", "parent", "underlying", "libraries")

Trail = tuple[str, ...]
Entries = dict[tuple[str, str], Entry]  # by kind and name


@dataclass(frozen=True)
class FieldChange:
    field: str  # with dots between nested names, as in `elements.GOLD.cost_rate`
    old: str | None
    new: str | None


@dataclass(frozen=True)
class Change:
    kind: str  # such as parameter or formula
    name: str  # as in `inner.fee` if it lies inside an input that is a spec
    change: str  # added, removed or changed
    fields: tuple[FieldChange, ...]
    place: str
    read_by: tuple[str, ...] = ()  # the formulas and checks that it reaches first
    reaches: tuple[str, ...] = ()  # and all that it reaches
    replaced_from: str | None = None  # the date on which a change of the new spec replaces it


@dataclass(frozen=True)
class SpecDiff:
    changes: tuple[Change, ...]
    reworded: tuple[str, ...]  # the entries that differ only in words for readers
    reached: tuple[str, ...]  # formulas and checks, in the order of calculation
    unreached: tuple[str, ...]


def diff_specs(old: Plan, new: Plan) -> SpecDiff:
    inner = {
        name: diff_specs(old.underlying[name], new.underlying[name])
        for name in new.underlying
        if name in old.underlying
    }
    before, after = _entries(old), _entries(new)
    before, after = _with_attributes(before, after, old), _with_attributes(after, before, new)
    before = _with_parts_paired(before, after, old, new)
    edits: list[tuple[Change, Entry]] = []
    reworded: list[str] = []
    for identity in after | before:
        kind, one, other = identity[0], before.get(identity), after.get(identity)
        entry = other or before[identity]
        name = as_written(entry.key)
        # Two paths can lead to one spec, so it is what they hold that is compared.
        skipped = ("spec",) if kind == "input" and name in inner else ()
        rules = [_rules(kind, each.fields if each else {}, skipped) for each in (one, other)]
        fields = tuple(_field_changes(rules[0], rules[1], ()))
        if one and other and kind in ("formula", "check", "function"):
            fields = (*_head_change(one, other), *fields)
        if fields or one is None or other is None:
            change = "added" if one is None else "removed" if other is None else "changed"
            edits.append((Change(kind, name, change, fields, line_of(entry.key)), entry))
        elif _words(one.fields) != _words(other.fields):
            reworded.append(name)
    given = {e.name for c, e in edits if c.kind == "input" or "windows" in e}
    reach = Reach(old, new, given | {name for name in inner if LEVEL in inner[name].reached})
    changes = [_traced(change, entry, reach) for change, entry in edits]
    reached: list[str] = []
    for name, found in inner.items():
        reworded += _prefixed(name, found.reworded)
        reached += _prefixed(name, found.reached)
        changes += [_inside(name, change, reach) for change in found.changes]
    own = reach.onwards(reach.direct)
    unreached = reach.names(set(new.cells) - own)
    return SpecDiff(tuple(changes), tuple(reworded), (*reached, *reach.names(own)), unreached)


def _traced(change: Change, entry: Entry, reach: Reach) -> Change:
    own = reach.written_as(change.name) if change.kind in ("formula", "check") else set()
    if own:
        first = reach.readers(own) - own
    elif change.kind == "calendar" == entry.name:
        first = reach.direct
    elif change.kind == "parameter" and "." in entry.name:
        first = reach.with_attribute(entry.name)
    else:
        first = reach.using(_subjects(change, entry))
    reaches = reach.names(reach.onwards(own | first))
    replaced = (
        str(dated.key)
        for dated in reach.new.spec.changes
        if change.change != "removed" and _replaces(dated, change.kind, entry, reach.new)
    )
    return replace(
        change, read_by=reach.names(first), reaches=reaches, replaced_from=next(replaced, None)
    )


def _replaces(dated: Entry, kind: str, entry: Entry, plan: Plan) -> bool:
    if kind == "parameter":
        return entry.name in dated.fields.get("parameters", ())
    revisions = [r for cell in plan.cells.values() if cell.entry is entry for r in cell.revisions]
    return any(r.entry.key is key for r in revisions for key in dated.fields.get("formulas", ()))


def _subjects(change: Change, entry: Entry) -> set[str]:
    """The names by which formulas meet a change."""
    if change.kind == "change":
        keys = [key for part in ("parameters", "formulas") for key in entry.fields.get(part, ())]
        keys += [field.field.split(".")[1] for field in change.fields if "." in field.field]
        return {key.partition("[")[0].rpartition(".")[2].strip() for key in keys}
    attributes = [field.field.split(".")[2:] for field in change.fields]
    if change.kind == "dimension" and "elements" in entry and attributes and all(attributes):
        return {parts[-1] for parts in attributes}
    return {entry.name}


def _inside(input: str, change: Change, reach: Reach) -> Change:
    outside = reach.onwards(reach.using({input})) if LEVEL in change.reaches else set()
    return replace(
        change,
        name=f"{input}.{change.name}",
        read_by=_prefixed(input, change.read_by),
        reaches=(*_prefixed(input, change.reaches), *reach.names(outside)),
    )


def _prefixed(input: str, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{input}.{name}" for name in names)


def _entries(plan: Plan) -> Entries:
    """The entries in force. Every section of a spec is gone through."""
    spec = plan.spec
    in_force = {id(cell.entry) for cell in plan.cells.values()}
    found: Entries = {}
    for field in dataclasses.fields(spec):
        section, kind = getattr(spec, field.name), field.name.removesuffix("s")
        if field.name in _NO_RULES or isinstance(section, str) or not section:
            continue
        if field.name == "publish":
            section = Entry(
                Scalar.at(kind, section[0].file, section[0].line, 0), {"value": section}
            )
        entries = section.values() if isinstance(section, Mapping) else section
        for entry in [section] if isinstance(section, Entry) else entries:
            is_replaced = kind in ("formula", "check") and id(entry) not in in_force
            is_unread = kind == "input" and entry.name not in plan.inputs
            if kind == "parameter" and "." in entry.name:
                continue
            if entry.fields and not is_replaced and not is_unread:
                head = re.sub(r"\s*([\[\],])\s*", r"\1", as_written(entry.key))
                found[kind, head if kind in ("formula", "check") else entry.name] = entry
    return found | {("parameter", name): entry for name, entry in _attributes(plan)}


def _attributes(plan: Plan) -> Iterator[tuple[str, Entry]]:
    """Those among the parameters, unless a later dimension has restated them."""
    for name, written in plan.spec.parameters.items():
        parameter = plan.parameters.get(name)
        if "." in name and parameter and parameter.entry.key is written.key:
            yield name, parameter.entry


def _with_attributes(own: Entries, others: Entries, plan: Plan) -> Entries:
    """An attribute that the other spec has among its parameters is compared with its value here."""
    written = attributes_of(plan.dimensions)
    return {
        (kind, name): Entry(entry.key, {"value": written[name]})
        for (kind, name), entry in others.items()
        if kind == "parameter" and name in written
    } | own


def _with_parts_paired(before: Entries, after: Entries, old: Plan, new: Plan) -> Entries:
    """A new part such as `x[A]` is compared with the entry that gave its elements before."""
    paired = dict(before)
    for identity, entry in after.items():
        if identity not in before and identity[0] in ("formula", "check"):
            earlier = [old.cells.get(key) for key, cell in new.cells.items() if cell.entry is entry]
            if earlier[0] and all(cell and cell.entry is earlier[0].entry for cell in earlier):
                paired[identity] = earlier[0].entry
    taken_over = {id(paired[identity]) for identity in paired if identity not in before}
    lost = {id(cell.entry) for key, cell in old.cells.items() if key not in new.cells}
    return {i: e for i, e in paired.items() if i in after or id(e) not in taken_over - lost}


def _rules(kind: str, fields: Mapping[str, Any], skipped: Trail = ()) -> dict[str, Any]:
    """Without the fields that are for readers. An input's unit is a rule, as it scales the values."""
    wording = (*_WORDING, *skipped, *(() if kind == "input" else ("unit",)))
    rules = {name: value for name, value in fields.items() if name not in wording}
    for part in ("columns", "types", "states") if kind == "input" else ():
        if part in rules:
            rules[part] = {
                name: _rules(kind, value) if isinstance(value, Mapping) else {}
                for name, value in rules[part].items()
            }
    if kind == "change" and fields:
        del rules["from"]  # it is the entry's name
        formulas = rules.pop("formulas", {}).items()
        if formulas:
            rules["formulas"] = {
                head: _rules("formula", rule if isinstance(rule, Mapping) else {"formula": rule})
                for head, rule in formulas
            }
    return rules


def _words(fields: Mapping[str, Any]) -> list[str]:
    return [as_written(fields.get(name, "")) for name in (*_WORDING, "unit")]


def _head_change(old: Entry, new: Entry) -> Iterator[FieldChange]:
    if parse_head(old.key) != parse_head(new.key):
        yield FieldChange("written as", as_written(old.key), as_written(new.key))


def _field_changes(old: Any, new: Any, trail: Trail) -> Iterator[FieldChange]:
    if _meaning(old, trail) == _meaning(new, trail):
        return
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        is_reordered = [name for name in old if name in new] != [
            name for name in new if name in old
        ]
        # A case makes sense only among the others, so cases are shown whole.
        if trail[-1:] != ("cases",) and not (is_reordered and trail and trail[-1] in _ORDERED):
            for name in {**new, **old}:
                yield from _field_changes(old.get(name), new.get(name), (*trail, name))
            return
    one, other = (None if value is None else as_written(value) for value in (old, new))
    yield FieldChange(".".join(trail), one, other)


def _meaning(written: Any, trail: Trail) -> Any:
    """Spacing, spare brackets and the way that a number is written make no difference."""
    last = trail[-1] if trail else ""
    if isinstance(written, Mapping):
        pairs = [
            (_meaning(name, ()) if last == "cases" else name, _meaning(value, (*trail, name)))
            for name, value in written.items()
        ]
        return pairs if last in _ORDERED else dict(pairs)
    if isinstance(written, list | tuple):  # mostly of names, in which `0.5` is not `50%`
        return [_meaning(item, ()) if last == "repeat" else as_written(item) for item in written]
    try:
        return parse(written) if isinstance(written, Scalar) else written
    except SpecError:
        return as_written(written)
