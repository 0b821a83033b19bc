"""A file as a book of grids. Its format is told from its bytes, never from its name."""

from __future__ import annotations

import hashlib
import io
import stat
import zlib
from pathlib import Path

from specrun.errors import DataError
from specrun.market import limits
from specrun.market.formats.delimited import text_grid
from specrun.market.formats.grid import Book
from specrun.market.model import Origin

_GZIP, _ZIP, _PARQUET, _XLS = b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"
_CHUNK = 1 << 24


def open_file(path: Path, encoding: str | None) -> Book:
    file = str(path)
    data = _read_bytes(path)
    origin = Origin(file, hashlib.sha256(data).hexdigest())
    if data.startswith(_GZIP):
        data = _gunzip(file, data)
    if data.startswith(_ZIP):
        member = _only_member(file, data)
        if member is None:
            from specrun.market.formats.workbooks import xlsx_book

            return xlsx_book(origin, data)
        data = member
    if data.startswith(_XLS):
        from specrun.market.formats.workbooks import xls_book

        return xls_book(origin, data)
    if data.startswith(_PARQUET):
        from specrun.market.formats.frames import parquet_grid

        return Book.of(parquet_grid(origin, data))
    return Book.of(text_grid(origin, data, encoding))


def _read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            limits.check_size(str(path), status.st_size)
            return path.read_bytes()
        if not stat.S_ISFIFO(status.st_mode):
            raise DataError(f"{path}: is not a file")
        with path.open("rb") as pipe:
            data = bytearray()
            while chunk := pipe.read(_CHUNK):
                data += chunk
                limits.check_size(str(path), len(data))
        return bytes(data)
    except OSError as error:
        raise DataError(f"{path}: cannot be read: {error.strerror}") from None


def _gunzip(file: str, packed: bytes) -> bytes:
    import gzip

    data = bytearray()
    source = io.BytesIO(packed)
    try:
        with gzip.GzipFile(fileobj=source) as stream:
            while chunk := stream.read(_CHUNK):
                data += chunk
                limits.check_unpacked(file, source.tell(), len(data))
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(f"{file}: the archive is damaged or cut off ({error})") from None
    return bytes(data)


def _only_member(file: str, packed: bytes) -> bytes | None:
    """The one file in a zip archive, or None if the archive is an xlsx workbook."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            members = archive.infolist()
            limits.check_unpacked(file, len(packed), sum(member.file_size for member in members))
            if "[Content_Types].xml" in archive.namelist():
                return None
            members = [m for m in members if not (m.is_dir() or m.filename.startswith("__MACOSX"))]
            if len(members) != 1:
                raise DataError(
                    f"{file}: is neither an xlsx workbook nor an archive of one file; "
                    "unpack it, or save it as xlsx or CSV"
                )
            with archive.open(members[0]) as stream:
                return stream.read(members[0].file_size + 1)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise DataError(f"{file}: the archive is damaged or cut off ({error})") from None
