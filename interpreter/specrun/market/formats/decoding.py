"""A text file's bytes as UTF-8 with one kind of line end."""

from __future__ import annotations

import codecs
import re

from specrun.errors import DataError

GUESSED = "cp1252"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 4096
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_MARKUP = re.compile(rb"\s*<(?:!doctype|!--|\?xml|html|head|body|table|div|meta|script)", re.I)
_JSON = re.compile(rb'\s*(?:\[\s*)?\{\s*"')


def normalised(file: str, data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text, and the name of the encoding that it was in."""
    encoding = _marked(data) or encoding or _unmarked_utf16(data)
    if encoding or not data.isascii():
        text, encoding = _decoded(file, data, encoding)
        data = text.replace("\ufeff", "").encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    _refuse_what_is_no_table(file, data)
    return data, encoding or "utf-8"


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.8 * len(high) and not low.count(0):
            return name
    return None


def _decoded(file: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except UnicodeError as error:
        if encoding is None:
            # Five bytes have no letter in this code page. Escapes keep different names apart.
            return data.decode(GUESSED, errors="backslashreplace"), GUESSED
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"{file}:{line}: is not valid {encoding}: the file is damaged, or in another "
            "encoding, which --encoding can give"
        ) from None


def _refuse_what_is_no_table(file: str, data: bytes) -> None:
    if not data or data.isspace():
        raise DataError(f"{file}: is empty; download or export it again")
    if _MARKUP.match(data):
        raise DataError(
            f"{file}:1: is an HTML or XML page, not a table of data; a download may have saved "
            "a login or error page. Download it again, or save the table as CSV"
        )
    if _JSON.match(data):
        raise DataError(f"{file}:1: is JSON, not a table of data; export it as CSV")
    control = _CONTROL.search(data, 0, _SAMPLE)
    at = control.start() if control else data.find(b"\0")
    if at >= 0 or data.startswith(b"%PDF"):
        line = data.count(b"\n", 0, max(at, 0)) + 1
        raise DataError(
            f"{file}:{line}: holds binary data (a NUL or other control character); "
            "supply CSV or other text, xlsx, xls or Parquet"
        )
