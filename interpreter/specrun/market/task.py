"""What is being read, and what there is to tell the user about it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from specrun.market.model import ReadOptions, Request

_LONGEST_QUOTE = 60
_LONGEST_LIST = 30


@dataclass(frozen=True)
class Task:
    """The reading of one input. Its lists grow as the reading goes."""

    request: Request
    options: ReadOptions
    column: str | None = None  # the value column, if the user named it
    kind_known: bool = True
    any_period: bool = False  # no spec says whether the dates are days or months
    understood: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> tuple[str, ...]:
        """What the input may be called, its own name first."""
        return tuple(name for name in (self.request.name, *self.request.aliases) if name)

    def option(self, flag: str, *values: str) -> str:
        """How to settle something for this input, such as `--decimal EFFR=point`."""
        prefix = f"{self.request.name}=" if self.request.name else ""
        return " or ".join(f"--{flag} {prefix}{value}" for value in values)

    def naming_a_column(self, file: str) -> str:
        prefix = f"--input {self.request.name}=" if self.request.name else ""
        return f"{prefix}{file}:COLUMN"


def quoted(text: str) -> str:
    """Text from a file, short and safe to print."""
    text = " ".join(text.split())
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return "'" + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + "'"


def listed(texts: Iterable[str]) -> str:
    texts = list(texts)
    rest = f" and {len(texts) - _LONGEST_LIST:,} more" * (len(texts) > _LONGEST_LIST)
    return ", ".join(map(quoted, texts[:_LONGEST_LIST])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def and_more(total: int) -> str:
    """The end of a message that gives the first of several findings."""
    return f" ({total - 1:,} more like it)" if total > 1 else ""
