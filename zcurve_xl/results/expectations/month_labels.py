"""Labels that name a month and no day: Apr-23, April 2023, 2023-04, 2023M4 or 04/2023."""

from __future__ import annotations

import re

from zcurve_xl.cells.dates import read_date
from zcurve_xl.cells.grid import Cell

_MONTH_FIRST = re.compile(r"(?P<month>[^\W\d_]{3,10}|\d\d?(?=\D\d{4}))\.?[-/ ']{0,2}(?P<year>\d\d|\d{4})")
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/:m ]?(?P<month>\d\d?|[^\W\d_]{3,10})", re.IGNORECASE)


def has_shape_of_month(cell: Cell) -> bool:
    """Even if its name is misspelt."""
    return _parts(cell) is not None


def _parts(cell: Cell) -> re.Match[str] | None:
    text = cell.strip() if isinstance(cell, str) else ""
    return _MONTH_FIRST.fullmatch(text) or _YEAR_FIRST.fullmatch(text)


def month_start(cell: Cell) -> int | None:
    """The first day of the month that a label names."""
    if not (match := _parts(cell)):
        return None
    try:
        return read_date(f"1 {match['month']} {match['year']}", "dmy")
    except ValueError:
        return None
