"""How much is read. Thirty years of 5,000 securities are 38 million rows and about 1.5 GB."""

from __future__ import annotations

from specrun.errors import DataError

MAX_BYTES = 8 * 10**9
MAX_ROWS = 200_000_000
MAX_COLUMNS = 100_000
MAX_SHEET_CELLS = 100_000_000

# Market data packs to a tenth or so. Small archives may do better by chance, and cost nothing.
_MAX_PACKING = 200
_ALWAYS_UNPACKED = 64 * 10**6


def check_size(file: str, size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(f"{file}: larger than the limit of {MAX_BYTES:,} bytes; split the file")


def check_count(file: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise DataError(f"{file}: more than the limit of {limit:,} {things}; split the file")


def check_unpacked(file: str, packed: int, unpacked: int) -> None:
    check_size(file, unpacked)
    if unpacked > max(_ALWAYS_UNPACKED, _MAX_PACKING * packed):
        raise DataError(
            f"{file}: unpacks to more than {_MAX_PACKING} times its size, which is over the "
            "limit; if it really is market data, supply it as plain CSV"
        )
