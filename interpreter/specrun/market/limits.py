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
_ALWAYS_PADDED = 10**7  # cells


def check_size(file: str, size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(f"{file}: larger than the limit of {MAX_BYTES:,} bytes; split the file")


def check_count(file: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise DataError(f"{file}: more than the limit of {limit:,} {things}; split the file")


def check_cells(file: str, cells: int, empty: int) -> None:
    """One stray cell far from the data makes a small file a huge table."""
    if empty > max(_ALWAYS_PADDED, _MAX_PACKING * (cells - empty)):
        raise DataError(
            f"{file}: has over {_MAX_PACKING} empty cells for each filled one, which is over the "
            "limit; remove the stray cells far to the right of the data or below it"
        )


def check_unpacked(file: str, packed: int, unpacked: int) -> None:
    check_size(file, unpacked)
    if unpacked > max(_ALWAYS_UNPACKED, _MAX_PACKING * packed):
        raise DataError(
            f"{file}: unpacks to more than {_MAX_PACKING} times its size, which is over the "
            "limit; if it really is market data, supply it as plain CSV"
        )
