"""Text files of cells, with any separator."""

from __future__ import annotations

import csv
import re
from pathlib import Path

from zcurve_xl.cells.grid import Cell, Grid, as_text
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.limits import check_cells, check_extent
from zcurve_xl.reading.files.text.aligned import aligned_cells
from zcurve_xl.reading.files.text.separator import find_separator, lines_of, split
from zcurve_xl.reading.files.text.shifted import refuse_shifted_rows

# Brokers write ="912797TB3" to keep Excel from reading a code as a number.
_FORCED_TEXT = re.compile(r'\A="([^"]*)"\Z')
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_delimited(text: str, may_unwrap: bool = True) -> Grid:
    check_extent(max(text.count("\n", 0, -1), text.count("\r", 0, -2)) + 1, 1)
    if declared := re.match(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = find_separator(text)
    if separator == " " and (aligned := aligned_cells(text)):
        return aligned
    rows: Grid = _rows(text, separator)
    if may_unwrap and '"' in text and max(map(len, rows), default=0) == 1:
        # Excel quotes whole lines when it saves a file that it opened with the wrong separator.
        return read_delimited("\n".join(map("".join, rows)), may_unwrap=False)
    refuse_shifted_rows(rows, separator)
    width = max(map(len, rows), default=0) or 1
    for row in rows:
        row += [None] * (width - len(row))
    return rows or [[None]]


def write_csv(path: Path, rows: Grid) -> None:
    # Without the byte order mark, Excel misreads accents.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_field(cell) for cell in row] for row in rows)


def _field(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
    return cell if isinstance(cell, (int, float)) else as_text(cell)


def _rows(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    width = 0
    try:
        for row in split(lines_of(text), separator):
            joined = "".join(row)
            if "\n" in joined and any(_swallows_rows(cell, separator, rows) for cell in row):
                raise csv.Error
            rows.append([_FORCED_TEXT.sub(r"\1", cell) for cell in row] if '="' in joined else row)
            width = max(width, len(row))
            check_cells(len(rows) * width)
    except csv.Error:
        raise InputError(
            f"Row {len(rows) + 1}: a quotation mark is opened and never closed. Remove it."
        ) from None
    return rows


def _swallows_rows(cell: str, separator: str, above: list[list[str]]) -> bool:
    """A quoted cell may hold line breaks, but not lines as wide as the table's."""
    width = max(map(len, above[-5:]), default=2)
    return any(line.count(separator) >= max(width - 2, 1) for line in cell.splitlines()[1:])
