"""A spec after validation, with everything that it extends merged in."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from specrun.spec.document import Scalar
from specrun.spec.files import SpecFile
from specrun.spec.validate import as_data


@dataclass(frozen=True)
class Entry:
    """One named thing in a spec, in its long form: `x: 1` is held as `x: {value: 1}`."""

    key: Scalar
    fields: Mapping[str, Any]
    generation: int = 0  # 0 in the furthest ancestor, and one more in each spec that extends it

    @property
    def name(self) -> str:
        """The key without its [elements] or (arguments)."""
        return re.split(r"[\[(]", self.key, maxsplit=1)[0].strip()

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def data(self, name: str, default: Any = None) -> Any:
        """A field as plain numbers, booleans, text, lists and dicts."""
        return as_data(self.fields[name]) if name in self.fields else default

    def text(self, name: str, default: str = "") -> str:
        return str(self.fields.get(name, default))

    def field_key(self, name: str) -> Scalar:
        return next(key for key in self.fields if key == name and isinstance(key, Scalar))


Section = Mapping[str, Entry]


@dataclass(frozen=True)
class Spec:
    files: tuple[SpecFile, ...]  # the furthest ancestor first
    symbol: str
    name: str
    family: str
    about: str
    calendar: Entry | None
    calendars: Section
    parameters: Section
    dimensions: Section
    inputs: Section
    schedules: Section
    functions: Section
    formulas: tuple[Entry, ...]  # a formula in parts has an entry for each
    checks: Section
    tables: Section
    publish: tuple[Scalar, ...]
    report: Entry
    live: Entry
    publication: Entry
    changes: tuple[Entry, ...]  # by date, which is the key
    examples: Section  # this file's own: a parent's were worked out for the parent's parameters
    parent: Spec | None = None
    underlying: Mapping[str, Spec] = field(default_factory=dict)  # inputs that are specs
    # The files of shared functions, by the number of the file that uses each and its reference.
    libraries: Mapping[str, SpecFile] = field(default_factory=dict)

    @property
    def file(self) -> SpecFile:
        return self.files[-1]

    @property
    def description(self) -> str:
        """Its `about`. The percentages in an inherited one may be those that the variant changes."""
        owner = self
        while owner.parent and owner.parent.about == self.about:
            owner = owner.parent
        if owner is self or not re.search(r"[0-9] ?%", self.about):
            return self.about
        return f"This is a variant of {owner.symbol}, which is described as follows. {self.about}"
