"""What a run was given that the last publication was not: input rows, parameters and formulas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specrun.engine import Result
from specrun.formula.values import show_number
from specrun.graph import Input
from specrun.market.model import VALUE, Labels, Table
from specrun.spec import Entry, Spec, spec_from_record
from specrun.store.matching import find_rows, kind_of, naming_columns, same_columns
from specrun.store.overrides import by_subject
from specrun.store.snapshot import Snapshot, is_calendar_table, runs_of

_SECTIONS = (
    "parameters",
    "calendars",
    "dimensions",
    "inputs",
    "schedules",
    "functions",
    "checks",
    "tables",
)
_WORDING = ("about", "source", "reading", "symbol", "message")
_DISPLAY = ("unit", "min", "max")  # these change no value, except the unit of an input


@dataclass(frozen=True)
class Difference:
    kind: str  # spec, change, parameter, calendar, input, override or state
    name: str
    row: str  # which of an input's rows, or which field of the spec's entry
    old: str | None  # None where there is none
    new: str | None
    place: str = ""  # in today's files, or else in those of the last publication

    def is_correction(self, last_date: str) -> bool:
        """A decision for a day after the last published one is news."""
        return self.kind not in ("change", "override") or self.row <= last_date


def differences(old: Snapshot, new: Snapshot, result: Result, was_late: bool) -> list[Difference]:
    """What bears on published days, and every decision. An input's row for a later day is left out."""
    through = np.datetime64(old.facts["runs"][""]["last_date"])
    found = []
    if _texts(old.facts["spec"]) != _texts(new.facts["spec"]):
        found += _of_spec(spec_from_record(old.facts["spec"]), result.plan.spec, "") or [
            Difference("spec", "text", "", "as published", "edited", result.plan.spec.file.name)
        ]
    found += _of_values("", _gap_options(old), _gap_options(new))
    found += _of_decisions(old, new)
    for name in filter(is_calendar_table, new.tables):
        found += _of_days(name, old, new, through) if name in old.tables else ()
    for prefix, run in runs_of(result):
        if prefix not in old.facts["runs"]:
            continue
        was, now = (snapshot.facts["runs"][prefix] for snapshot in (old, new))
        # An attribute becomes a parameter when the spec names it, which is listed with the spec.
        exposed = {
            name for name in was["parameters"].keys() ^ now["parameters"].keys() if "." in name
        }
        exposed -= {name.removeprefix(prefix) for s in (old, new) for name in s.facts["set"]}
        values = (
            {n: v for n, v in f["parameters"].items() if n not in exposed} for f in (was, now)
        )
        found += _of_values(prefix, *values)
        for name, input in run.plan.inputs.items():
            # The levels of an input that is a spec differ only because its own inputs do.
            if name not in was["underlying"] or name not in now["underlying"]:
                before, after = (snapshot.tables.get(prefix + name) for snapshot in (old, new))
                found += _of_input(prefix + name, input, before, after, through, was_late)
    return found


def _gap_options(snapshot: Snapshot) -> dict[str, int]:
    return {f"--max-gap {name}".strip(): gap for name, gap in snapshot.facts["max_gap"].items()}


def _texts(record: Mapping[str, Any]) -> list[Any]:
    """A spec is the same wherever its files lie."""
    inner = {name: _texts(item) for name, item in record["underlying"].items()}
    files = [*record["files"], *record.get("libraries", {}).values()]
    return [*(file["text"] for file in files), inner]


def _entries(spec: Spec) -> dict[str, Entry]:
    entries = {f"formula {entry.key}": entry for entry in spec.formulas}
    for section in _SECTIONS:
        entries |= {f"{section[:-1]} {e.key}": e for e in getattr(spec, section).values()}
    return entries | ({"calendar": spec.calendar} if spec.calendar else {})


def _of_spec(old: Spec, new: Spec, prefix: str) -> list[Difference]:
    before, after = _entries(old), _entries(new)
    found = []
    for name in after | before:
        one, other = (
            _fields(entries.get(name), name.startswith("input ")) for entries in (before, after)
        )
        place = str((after.get(name) or before[name]).key.place()).rpartition(":")[0]
        found += [
            Difference("spec", prefix + name, field, one.get(field), other.get(field), place)
            for field in other | one
            if one.get(field) != other.get(field)
        ]
    found += _of_changes(old, new, prefix)
    if old.publish != new.publish:
        listed = [", ".join(spec.publish) or None for spec in (old, new)]
        found.append(Difference("spec", prefix + "publish", "", listed[0], listed[1]))
    for name in new.underlying:
        if name in old.underlying:
            found += _of_spec(old.underlying[name], new.underlying[name], f"{prefix}{name}.")
    return found


def _of_changes(old: Spec, new: Spec, prefix: str) -> Iterator[Difference]:
    before, after = ({str(change.key): change for change in s.changes} for s in (old, new))
    for date, change in (before | after).items():
        one, other = (_change_text(changes.get(date)) for changes in (before, after))
        if one != other:
            place = str(change.key.place()).rpartition(":")[0]
            yield Difference("change", f"{prefix}change from", date, one, other, place)


def _change_text(change: Entry | None) -> str | None:
    if change is None:
        return None
    parts = [change.fields.get(section, {}) for section in ("parameters", "formulas")]
    return ", ".join(f"{name}: {as_written(v)}" for part in parts for name, v in part.items())


def _of_decisions(old: Snapshot, new: Snapshot) -> Iterator[Difference]:
    """An override is the same wherever in its file it stands, but not with another reason."""
    for kind, part in (("override", "overrides"), ("state", "state")):
        before, after = (by_subject(getattr(s.decisions, part)) for s in (old, new))
        for subject, row in (before | after).items():
            one, other = (
                None if own is None else own.value + f" ({own.reason})" * (kind == "override")
                for own in (before.get(subject), after.get(subject))
            )
            if one != other:
                place = row.place if subject in after else f"was at {row.place}"
                yield Difference(kind, f"{kind} of {row.name}", row.date, one, other, place)


def _fields(entry: Entry | None, is_input: bool) -> dict[str, str]:
    return {
        "" if name in ("formula", "value") else str(name): as_written(value)
        for name, value in (entry.fields if entry else {}).items()
        if name not in _WORDING and (is_input or name not in _DISPLAY)
    }


def as_written(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{k}: {as_written(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(as_written, value)) + "]"
    return " ".join(str(value).split())


def _of_values(prefix: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Difference]:
    for name in {**new, **old}:
        # A parameter that comes or goes with a dated change is listed with that.
        if old.get(name) != new.get(name) and ("@" not in name or (name in old and name in new)):
            one, other = (_value_text(values.get(name)) for values in (old, new))
            yield Difference("parameter", prefix + name, "", one, other)


def _value_text(value: float | str | None) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    return show_number(value) if isinstance(value, int | float) else value


def _of_days(
    name: str, old: Snapshot, new: Snapshot, through: np.datetime64
) -> Iterator[Difference]:
    before, after = (snapshot.tables[name].array("date") for snapshot in (old, new))
    if not (len(before) and len(after)):
        return
    days = np.setxor1d(before, after, assume_unique=True)
    for day in days[(days >= max(before[0], after[0])) & (days <= through)]:
        one, other = ("open" if day in listed else "closed" for listed in (before, after))
        yield Difference("calendar", name, str(day), one, other)


def _of_input(
    name: str,
    input: Input,
    old: Table | None,
    new: Table | None,
    through: np.datetime64,
    was_late: bool,
) -> Iterator[Difference]:
    if old is None or new is None or not same_columns(old, new):
        supplied = old if new is None else new
        if supplied:
            one, other = (
                None if table is None else f"{len(table):,} rows of {', '.join(table.columns)}"
                for table in (old, new)
            )
            yield Difference("input", name, "", one, other, supplied.origins[0].file)
        return
    old, new = _without_lines(input, old), _without_lines(input, new)
    removed, added = find_rows(old, new) < 0, find_rows(new, old) < 0
    if "date" in new.columns and not input.announced:
        if input.shape != "events" and len(old) and not was_late:
            # No formula read past the file's end, so what follows it corrects nothing.
            through = min(through, old.array("date").max())
        removed &= old.array("date") <= through
        added &= new.array("date") <= through
    before, after = _by_subject(input, old, removed), _by_subject(input, new, added)
    for subject in sorted(before | after):
        was, now = before.get(subject), after.get(subject)
        place = now[1] if now else f"was at {before[subject][1]}"
        yield Difference(
            "input", name, subject, was[0] if was else None, now[0] if now else None, place
        )


def _without_lines(input: Input, table: Table) -> Table:
    """A window of ticks also holds the line of its last tick, which is no value."""
    if input.request().shape != "ticks":
        return table
    kept = {*naming_columns(input), *(field.name for field in input.fields)}
    return replace(table, columns={n: v for n, v in table.columns.items() if n in kept})


def _by_subject(
    input: Input, table: Table, chosen: NDArray[np.bool_]
) -> dict[str, tuple[str, str]]:
    """What each chosen row is about, such as `2024-01-31 ABC`, with its values and its place."""
    naming = naming_columns(input)
    found: dict[str, tuple[str, str]] = {}
    for row in np.flatnonzero(chosen).tolist():
        subject = " ".join(_cell(table, name, row) for name in naming)
        text = ", ".join(
            f"{name} " * (name != VALUE) + _cell(table, name, row)
            for name in table.columns
            if name not in naming
        )
        if subject in found:  # such as two dividends on one day
            text = f"{found[subject][0]} and {text}"
        found[subject] = text if text not in ("", "empty") else "listed", table.place(row)
    return found


def _cell(table: Table, column: str, row: int) -> str:
    values = table.columns[column]
    if isinstance(values, Labels):
        return values[row]
    if np.isnan(values[row]):
        return "empty"
    return str(values[row]) if kind_of(values) != "number" else show_number(values[row])
