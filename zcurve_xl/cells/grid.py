"""Cell values as Excel and xlwings hand them over."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.languages import LANGUAGES

Cell = Any
Cells = Any
"""One cell, a flat list, or a list of rows."""
Grid = list[list[Cell]]
NumberedRows = list[tuple[int, list[Cell]]]

SERIAL_ZERO = dt.datetime(1899, 12, 30)
# How the add-in's FunctionCalls.cls shortens a text in an array.
LONGEST_TEXT = 255
CUT_MARK = "[cut: Excel's limit]"

_ERROR_NUMBERS = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!",
    2042: "#N/A", 2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!", 2047: "#BLOCKED!",
    2048: "#UNKNOWN!", 2049: "#FIELD!", 2050: "#CALC!", 2051: "#BUSY!",
}  # fmt: skip
_COM_ERROR_OFFSET = -2146828288
_ERRORS: dict[object, str] = {
    key: text for number, text in _ERROR_NUMBERS.items() for key in (text, number + _COM_ERROR_OFFSET)
}
_ERRORS |= {it.not_available: "#N/A" for it in LANGUAGES if it.not_available}
_NO_VALUE = {
    "", "n/a", "na", "n.a.", "n.a", "nan", "null", "none", "nd", "n/d", "n/e", "s/d", "n.d.", "n.v.", "k.a.",
    "-", "--", "---", "–", "—", "−", ".", "..", "*",
}  # fmt: skip
_FORMAT_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*]')
_SEQUENCES = (list, tuple, np.ndarray)


class Percent(float):
    """A decimal from a cell that is formatted as a percentage, so its unit is beyond doubt."""


class SheetCells(Grid):
    """A workbook's sheet, which the notes name."""

    def __init__(self, rows: Grid, name: str = "") -> None:
        super().__init__(rows)
        self.name = name


def is_percent_format(number_format: str) -> bool:
    return "%" in _FORMAT_LITERALS.sub("", number_format)


def as_grid(cells: Cells) -> Grid:
    """Rows of equal length. A flat list is one row."""
    if isinstance(cells, np.ndarray):
        cells = cells.tolist()
    if not isinstance(cells, (list, tuple)):
        return [[cells]]
    if not cells or not isinstance(cells[0], _SEQUENCES):
        return [list(cells) or [None]]
    widths = set(map(len, cells))
    if len(widths) == 1 and 0 not in widths:
        return list(cells)
    width = max(*widths, 1)
    return [[*row, *[None] * (width - len(row))] for row in cells]


def flatten(cells: Cells) -> list[Cell]:
    return list(chain.from_iterable(as_grid(cells)))


def shaped_like(cells: Cells, values: list[Cell]) -> Cells:
    if not isinstance(cells, _SEQUENCES):
        return values[0]
    if not len(cells) or not isinstance(cells[0], _SEQUENCES):
        return values
    width = len(values) // len(cells)
    if width == 1:
        return [[value] for value in values]
    return [values[start : start + width] for start in range(0, len(values), width)]


def transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


def is_blank(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and cell != cell)


def is_omitted(cells: Cells) -> bool:
    return cells is None or all(map(is_blank, flatten(cells)))


def has_no_value(cell: Cell) -> bool:
    """Blank, or a vendor's mark for it: N/A, a dash, Bloomberg's "#N/A N/A"."""
    if isinstance(cell, str):
        text = cell.strip().lower()
        return text in _NO_VALUE or text.startswith("#n/a ")
    return is_blank(cell)


def excel_error(cell: Cell) -> str | None:
    return _ERRORS.get(cell) if isinstance(cell, (str, int, float)) else None


def refuse_excel_error(cell: Cell) -> None:
    """Raises ValueError with the end of a sentence that begins with the column's name."""
    if error := excel_error(cell):
        raise ValueError(f"is the Excel error {error}. Mend or clear that cell")


def is_number(cell: Cell) -> bool:
    return (
        isinstance(cell, (int, float, Decimal, np.number))
        and not isinstance(cell, bool)
        and cell not in _ERRORS
    )


def as_text(cell: Cell) -> str:
    """A cell as a person would type it, on one line."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    if is_blank(cell):
        return ""
    return excel_error(cell) or (f"{float(cell):.15g}" if is_number(cell) else str(cell))


def spread_merged(row: Sequence[Cell]) -> list[str]:
    """A merged cell has its text in the first of its columns. This gives it to the others too."""
    texts = [""]
    for cell in row:
        texts.append(as_text(cell) or texts[-1])
    return texts[1:]


def quoted(cell: Cell) -> str:
    """Double quotes are kept for remedies."""
    text = as_text(cell).replace('"', "'")
    return f"'{text if len(text) <= 40 else text[:37] + '...'}'"


def date_cell(day: int | None) -> dt.datetime | str:
    return "" if day is None else dt.datetime.combine(date_of(day), dt.time())


def serial(moment: dt.datetime) -> float:
    return (moment - SERIAL_ZERO) / dt.timedelta(days=1)


def number_cell(value: float) -> float | str:
    return float(value) if math.isfinite(value) else ""


def number_cells(values: Sequence[float] | np.ndarray) -> list[Cell]:
    return [number_cell(value) for value in np.asarray(values, dtype=float).tolist()]
