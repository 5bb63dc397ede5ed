"""How large a file may be. Within these limits, reading takes less than a gigabyte."""

from __future__ import annotations

from zcurve_xl.errors import InputError

MOST_BYTES = 64_000_000
MOST_LINE_BYTES = 1_000_000
MOST_MARKUP_BYTES = 20_000_000
MOST_UNPACKED_BYTES = 64_000_000
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
MOST_CELLS = 6_000_000


def check_bytes(count: int, most: int, what: str) -> None:
    if count > most:
        raise _too_large(f"{what} may have at most {most // 1_000_000} MB")


def check_extent(rows: int, columns: int) -> None:
    if rows > MOST_ROWS:
        raise _too_large(f"it has more than {MOST_ROWS:,} rows")
    if columns > MOST_COLUMNS:
        raise _too_large(f"it has more than {MOST_COLUMNS:,} columns")


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise _too_large(f"its rows and columns make more than {MOST_CELLS:,} cells")


def _too_large(why: str) -> InputError:
    return InputError(
        f"The file is too large: {why}. Copy the dates and columns that you need to a new file.",
        code="file_too_large",
    )
