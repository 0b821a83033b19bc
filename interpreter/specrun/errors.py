"""The errors that a user can cause. The command line prints them without a traceback."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_WIDEST_EXCERPT = 160


class SpecrunError(Exception):
    """A bad spec, input or call. The message says where, what, and what to do."""

    warnings: tuple[str, ...] = ()  # those found before the error, which may explain it


class DataError(SpecrunError):
    """An input is missing, unreadable, ambiguous or too short."""


class CalculationError(SpecrunError):
    """A formula has no value on some day, or one of the spec's checks failed."""


class SpecrunWarning(UserWarning):
    """Something about a result that its user should know."""


@dataclass(frozen=True, order=True)
class Place:
    """A stretch of one line of a spec file. Lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1
    width: int = 1
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Problem:
    """One finding about a spec."""

    place: Place
    message: str
    hint: str = ""
    severity: str = "error"
    tag: str = ""  # of a warning: its kind and the name that it is about, as in `unused:fee`
    also: tuple[Place, ...] = ()  # further places that need the same remedy

    def __str__(self) -> str:
        place = self.place
        head = f"{place}: {self.severity}: {self.message}"
        if not place.text.strip():
            return f"{head}\n  {self.hint}" if self.hint else head
        skipped = max(0, place.column - _WIDEST_EXCERPT // 2) * (len(place.text) > _WIDEST_EXCERPT)
        text = place.text[skipped : skipped + _WIDEST_EXCERPT]
        text = "".join(c if c.isprintable() else " " for c in text).rstrip()
        indent = place.column - 1 - skipped
        marks = "^" * max(1, min(place.width, len(text) - indent))
        gutter = f"{place.line:5}"
        pointer = f"{' ' * len(gutter)} | {' ' * indent}{marks} {self.hint}".rstrip()
        return f"{head}\n{gutter} | {text}\n{pointer}"


class SpecError(SpecrunError):
    """Everything that is wrong with a spec, in the order of its lines."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = in_order(problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def in_order(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """One problem for each place: a formula over a dimension would repeat it for each element."""
    first: dict[tuple[str, int, int], list[Problem]] = {}
    for problem in problems:
        place = problem.place
        here = first.setdefault((place.file, place.line, place.column), [])
        if not here or (place.line == place.column == 1 and problem not in here):
            here.append(problem)
    return tuple(problem for key in sorted(first) for problem in first[key])


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` was most likely meant to be, ignoring letter case."""
    by_lower = {choice.lower(): choice for choice in choices}
    if swapped := [other for other in by_lower if sorted(other) == sorted(word.lower())]:
        return by_lower[word.lower() if word.lower() in swapped else swapped[0]]
    found = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=cutoff)
    return by_lower[found[0]] if found else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint for a wrong name: the nearest one, else all of them if they are few."""
    choices = list(choices)
    if match := nearest(word, choices):
        return f"did you mean '{match}'?"
    return f"choose from {', '.join(choices)}" if 0 < len(choices) <= 16 else ""
