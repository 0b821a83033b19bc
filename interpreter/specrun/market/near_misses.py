"""Files, sheets and columns whose names nearly match an input that was not found."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from difflib import SequenceMatcher
from pathlib import Path

from specrun.market.finding import Folder, SharedFile
from specrun.market.model import Request
from specrun.market.shapes.vocabulary import key_of
from specrun.market.task import quoted

_LIKENESS = 0.8
_HEADER_BYTES = 300


def near_misses(
    request: Request, place: Folder | SharedFile, taken: Collection[str]
) -> Iterator[str]:
    """`taken` has every name of the spec's inputs, in lower case."""
    if isinstance(place, Folder):
        for path, stem in place.entries.items():
            is_free = stem.casefold() not in taken or stem.casefold() == request.name.casefold()
            if (
                is_free
                and _is_near(stem, request.name)
                and not _is_other_input(path, stem, request.name)
            ):
                yield str(path)
    else:
        for name in dict.fromkeys(place.names):
            if name.casefold() not in taken and _is_near(name, request.name):
                yield f"{quoted(name)} in {place}"


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _extends(longer: str, shorter: str) -> bool:
    words, part = _words(longer), _words(shorter)
    return any(words[at : at + len(part)] == part for at in range(len(words)))


def _is_near(found: str, wanted: str) -> bool:
    likeness = SequenceMatcher(None, key_of(found), key_of(wanted)).ratio()
    return likeness >= _LIKENESS or _extends(found, wanted)


def _is_other_input(path: Path, stem: str, wanted: str) -> bool:
    """A clean file whose name has a word more or less, and whose header repeats that name."""
    if key_of(stem) == key_of(wanted) or not (_extends(stem, wanted) or _extends(wanted, stem)):
        return False
    try:
        with path.open("rb") as file:
            header = file.readline(_HEADER_BYTES).decode("utf-8-sig", errors="replace")
    except OSError:
        return False
    return _words(header) == ["date", *_words(stem)]
