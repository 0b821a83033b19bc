"""One validated document, laid over the spec that it extends."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from specrun.errors import Problem, SpecError, did_you_mean
from specrun.spec.document import Fields, Scalar
from specrun.spec.files import SpecFile
from specrun.spec.model import Entry, Spec

# The field that each section's short form fills.
_SHORT_FORM = {
    "parameters": "value",
    "dimensions": "elements",
    "functions": "formula",
    "formulas": "formula",
    "calendar": "days",
    "calendars": "days",
}
_SECTIONS = (
    "calendars",
    "parameters",
    "dimensions",
    "inputs",
    "schedules",
    "functions",
    "checks",
    "tables",
)


# A reference under `uses:`, and its key among `Spec.libraries`, into a file and its document.
Library = Callable[[Scalar, str], tuple[SpecFile, Fields]]


def merge(file: SpecFile, document: Fields, parent: Spec | None, library: Library) -> Spec:
    generation = len(parent.files) if parent else 0
    removed = _removed(document, parent)

    def entry(section: str, key: Scalar, value: Any) -> Entry:
        fields = value if isinstance(value, Fields) else {_SHORT_FORM[section]: value}
        return Entry(key, fields, generation)

    def own(section: str) -> list[Entry]:
        return [entry(section, key, value) for key, value in document.get(section, {}).items()]

    libraries, shared = dict(parent.libraries) if parent else {}, []
    for reference in document.get("uses", ()):
        key = f"{generation}:{reference}"
        libraries[key], used = library(reference, key)
        if "functions" not in used or "formulas" in used or "uses" in used:
            hint = "it must have 'functions:', and no formulas or 'uses:'; to build on an index, write 'extends:'"
            raise SpecError(
                Problem(reference.place(), f"'{reference}' is no file of functions", hint)
            )
        # Their generation is that of no file, so that one which is not called is no slip.
        shared += [
            replace(entry("functions", *item), generation=-1) for item in used["functions"].items()
        ]

    def merged(section: str) -> dict[str, Entry]:
        inherited = getattr(parent, section) if parent else {}
        entries = {name: item for name, item in inherited.items() if name not in removed}
        if section == "functions":
            entries |= {item.name: item for item in shared}
        for item in own(section):
            earlier = entries.get(item.name)
            if earlier and earlier.generation == generation:
                message = f"'{item.name}' is given twice, first on line {earlier.key.line + 1}"
                raise SpecError(Problem(item.key.place(), message))
            if earlier and section == "parameters":
                item = Entry(item.key, {**earlier.fields, **item.fields}, generation)
            if section == "inputs" and "kind" not in item:
                item = _added_to(earlier, item)
            entries[item.name] = item
        return entries

    def settings(section: str) -> Entry:
        fields = dict(getattr(parent, section).fields) if parent else {}
        for name, value in document.get(section, {}).items():
            fields[name] = {**fields.get(name, {}), **value} if isinstance(value, dict) else value
        return Entry(Scalar.at(section, file, 0, 0), fields, generation)

    calendar = parent.calendar if parent else None
    if "calendar" in document:
        calendar = entry("calendar", document.key("calendar"), document["calendar"])
    # A variant never goes by its parent's symbol, under which it would replace the parent's results.
    from_file = re.sub(r"[^A-Za-z0-9_-]", "_", PurePath(file.name).stem).upper()
    symbol = str(document.get("symbol", from_file or "INDEX"))
    formulas = [part for part in (parent.formulas if parent else ()) if part.name not in removed]
    formulas, written = _with_allowances(formulas, own("formulas"))
    changes = [Entry(item["from"], item, generation) for item in document.get("changes", ())]
    published = parent.publish if parent else ()
    sections: dict[str, Any] = {section: merged(section) for section in _SECTIONS}
    gone = removed - {item.name for section in ("formulas", *_SECTIONS) for item in own(section)}
    # The parent's checks of what is removed go with it, as do those that index what is now one value.
    over_elements = {part.name for part in formulas if "[" in part.key}
    flattened = {part.name for part in formulas} & {item.name for item in own("parameters")}
    flattened |= over_elements & {item.name for item in written if "[" not in item.key}
    unreadable = [rf"{re.escape(name)}\[" for name in flattened]
    unreadable += [rf"{re.escape(name)}\b" for name in gone]
    sections["checks"] = {
        name: check
        for name, check in sections["checks"].items()
        if check.generation == generation or not _reads_any(check, unreadable)
    }
    return Spec(
        files=(*(parent.files if parent else ()), file),
        symbol=symbol,
        name=str(document.get("name", f"A variant of {parent.symbol}" if parent else symbol)),
        family=str(document.get("family", parent.family if parent else "")),
        about=str(document.get("about", parent.about if parent else "")),
        calendar=calendar,
        formulas=(*formulas, *written),
        publish=tuple(document.get("publish", [name for name in published if name not in removed])),
        report=settings("report"),
        live=settings("live"),
        publication=settings("publication"),
        changes=tuple(sorted((*(parent.changes if parent else ()), *changes), key=lambda c: c.key)),
        examples={
            str(title): Entry(title, fields, generation)
            for title, fields in document.get("examples", {}).items()
        },
        parent=parent,
        libraries=libraries,
        **sections,
    )


def _with_allowances(inherited: list[Entry], own: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """An entry that has only `allow` and words adds to the inherited formula, and does not replace it."""
    names = {part.name for part in inherited}
    added = {
        item.name: item
        for item in own
        if item.name in names and item.fields.keys() - {"about", "source", "reading"} == {"allow"}
    }

    def allowing(part: Entry) -> Entry:
        allowed = {**part.fields.get("allow", {}), **added[part.name]["allow"]}
        return replace(part, fields={**part.fields, **added[part.name].fields, "allow": allowed})

    rest = [item for item in own if added.get(item.name) is not item]
    return [allowing(part) if part.name in added else part for part in inherited], rest


def _reads_any(check: Entry, patterns: list[str]) -> bool:
    texts = [check.text(field) for field in ("when", "require", "warn_if", "note_if")]
    return any(re.search(rf"(?<![\w.]){pattern}", " ".join(texts)) for pattern in patterns)


def _removed(document: Fields, parent: Spec | None) -> set[str]:
    names: list[str] = []
    if parent:
        names += [part.name for part in parent.formulas]
        names += [name for section in _SECTIONS for name in getattr(parent, section)]
    problems = [
        Problem(name.place(), f"there is no '{name}' to remove", did_you_mean(name, names))
        for name in document.get("remove", ())
        if name not in names
    ]
    if problems:
        raise SpecError(*problems)
    return set(document.get("remove", ()))


def _added_to(earlier: Entry | None, item: Entry) -> Entry:
    """An input without a kind adds its fields and columns to the parent's."""
    if earlier is None:
        hint = "add one such as 'kind: price'; `schema.json` describes them all"
        raise SpecError(Problem(item.key.place(), f"'{item.key}' needs 'kind'", hint))
    fields = dict(earlier.fields)
    for name, value in item.fields.items():
        is_nested = isinstance(value, dict) and name in fields
        fields[name] = {**fields[name], **value} if is_nested else value
    return Entry(item.key, fields, item.generation if "spec" in item else earlier.generation)
