"""The ways in which one cell may spell a date."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from specrun.market.formats.cells import Cell, text_of

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}

_TIME = re.compile(
    r"(?:t|,?\s+(?:at\s+)?|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:[a-z]{1,5})?\s*(?:[+-]\d\d?(?::?\d\d)?)?$|(?<=\d{8})t\d{4,6}z?$|(?<=\d)z$"
    r"|(?<=-\d\d)[+-]\d\d:\d\d$"
)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d{1,2}) ?[月월](?: ?(\d{1,2}) ?[日일])?")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)(\d\d)(\d\d)")
_YEAR_MONTH = re.compile(r"((?:18|19|20)\d\d)(?:[-/]|[- :]?m)(\d{1,2})")
_MONTH_YEAR = re.compile(r"(\d{1,2})[-/](\d{4})")
_WORDS = re.compile(r"(\d+)(?:st|nd|rd|th|er)?|([a-z]+)")
_NAMED = re.compile(r"[a-z0-9 ,./'-]+")
_SERIAL = re.compile(r"(\d{4,5})(?:[.,]\d+)?")
_SHORT_MONTH = re.compile(r"((?:19|20)\d\d)\.?(0[1-9]|1[0-2])")
_BROKEN = re.compile(r"\d[\d\s./:T-]*|\w{1,4}[-/.]\w{1,3}[-/.]\w{0,4}(?:[ T].*)?.?")
_SERIALS = range(3000, 80000)  # 1908 to 2119: lower numbers are more likely years or counts
_LONGEST = 60


class Written(NamedTuple):
    """A date's numbers, in the order that `form` gives, not yet checked against the calendar."""

    form: Literal["ymd", "ym", "any_order", "day_name_year", "serial"]
    numbers: tuple[int, ...]
    short_year: bool = False


def plain(text: str) -> str:
    """In lower case, without accents, full-width forms or runs of spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = unicodedata.normalize(
            "NFC", "".join(c for c in parts if not unicodedata.combining(c))
        )
    return " ".join(text.casefold().split())


def month_named(text: str) -> int | None:
    return _MONTHS.get(plain(text).removesuffix("."))


def written_date(cell: Cell) -> Written | None:
    """A cell that can only be meant as a date."""
    if isinstance(cell, date):
        return Written("ymd", (cell.year, cell.month, cell.day))
    text = text_of(cell)
    return _spelled(text) if 5 < len(text) < _LONGEST else None


def numbered_date(cell: Cell) -> Written | None:
    """A plain number that is a date if its column is one of dates."""
    if match := _COMPACT.fullmatch(text := text_of(cell)):
        return Written("ymd", tuple(map(int, match.groups())))
    if (match := _SHORT_MONTH.fullmatch(text)) and isinstance(cell, str) >= ("." in text):
        return Written("ym", tuple(map(int, match.groups())))
    if (match := _SERIAL.fullmatch(text)) and int(match[1]) in _SERIALS:
        return Written("serial", (int(match[1]),))
    return None


def is_broken_date(cell: Cell) -> bool:
    """Whether a cell that is no date was probably meant as one."""
    text = text_of(cell)
    if not any(map(str.isdigit, text)):
        return False
    words = re.findall(r"[^\W\d]+", text)
    is_short_and_named = len(text) < 20 and text[0].isdigit() and any(map(month_named, words))
    return is_short_and_named or _BROKEN.fullmatch(text) is not None


@lru_cache(maxsize=1 << 15)  # the files of a folder repeat their dates
def _spelled(text: str) -> Written | None:
    text = plain(text).removeprefix("'").replace("–", "-").replace("‐", "-").replace("−", "-")
    text, timed = _TIME.subn("", text)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if match := _NUMERIC.fullmatch(text):
        first, _, second, third = match.groups()
        numbers = (int(first), int(second), int(third))
        if len(first) == 4 and len(third) <= 2:
            return Written("ymd", numbers)
        if len(first) <= 2 and len(third) in (2, 4):
            return Written("any_order", numbers, len(third) == 2)
        return None
    if match := (
        (_COMPACT.fullmatch(text) if timed else None)
        or _EAST_ASIAN.fullmatch(text)
        or _YEAR_MONTH.fullmatch(text)
    ):
        parts = tuple(int(part) for part in match.groups() if part)
        return Written("ymd" if len(parts) == 3 else "ym", parts)
    if match := _MONTH_YEAR.fullmatch(text):
        return Written("ym", (int(match[2]), int(match[1])))
    return _with_month_name(text) if _NAMED.fullmatch(text) else None


def _with_month_name(text: str) -> Written | None:
    words = [digits or name for digits, name in _WORDS.findall(text) if name not in ("de", "of")]
    names = [word for word in words if word.isalpha()]
    if len(names) != 1 or not (month := _MONTHS.get(names[0])):
        return None
    pattern = "".join("M" if word.isalpha() else str(max(len(word), 2)) for word in words)
    numbers = [int(word) for word in words if word.isdigit()]
    if pattern in ("2M4", "M24", "M22"):
        return Written("ymd", (numbers[1], month, numbers[0]), pattern == "M22")
    if pattern == "4M2":
        return Written("ymd", (numbers[0], month, numbers[1]))
    if pattern == "2M2":
        return Written("day_name_year", (numbers[0], month, numbers[1]), True)
    if pattern in ("M4", "4M", "M2"):
        return Written("ym", (numbers[0], month), pattern == "M2")
    return None
