"""Text files of cells, with any separator."""

from __future__ import annotations

import csv
import re
from pathlib import Path

from zcurve_xl.cells.grid import Cell, Grid, as_text
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.limits import check_cells, check_extent
from zcurve_xl.reading.files.text.aligned import aligned_cells
from zcurve_xl.reading.files.text.separator import find_separator, is_value, lines_of, split
from zcurve_xl.reading.files.text.shifted import refuse_cut_number, refuse_shifted_rows

# Brokers write ="912797TB3" to keep Excel from reading a code as a number.
_FORCED_TEXT = re.compile(r'\A="([^"]*)"\Z')
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_COMPARED = 5
_MOST_WORDS_BESIDE_A_RATE = 3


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
    if text[-1:].isdigit() or text.endswith("."):
        refuse_cut_number(rows, separator)
    width = max(map(len, rows), default=0) or 1
    for row in rows:
        row += [None] * (width - len(row))
    return rows or [[None]]


def write_csv(path: Path, rows: Grid) -> None:
    # Without the byte order mark, Excel misreads accents.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([csv_field(cell) for cell in row] for row in rows)


def csv_field(cell: Cell) -> Cell:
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
            f"Row {len(rows) + 1}: a quotation mark is opened and never closed. Remove it.",
            code="unclosed_quote",
            rows=[len(rows) + 1],
        ) from None
    return rows


def _swallows_rows(cell: str, separator: str, above: list[list[str]]) -> bool:
    """A quoted cell may hold any prose, line breaks and separators too, but not rows of the table."""
    first, *later = cell.splitlines() or [""]
    nearest = [row for row in above[-_ROWS_COMPARED:] if any(row)]
    # The last row, if its own mark is not closed, takes in only the footers.
    lines = [first, *later] if later and sum(map(is_value, first.split(separator))) > 1 else later
    return any(_is_row(line.split(separator), nearest) for line in lines)


def _is_row(cells: list[str], nearest: list[list[str]]) -> bool:
    """About as wide as the rows above, and with numbers and dates where they have them."""
    if len(cells) < max(max(map(len, nearest), default=0) - 1, 2):
        return False
    usual = max(map(_places_of_values, nearest), key=len, default=set())
    own = _places_of_values(cells)
    # A sentence may have a figure between its commas, as in "on December 31, 2024".
    is_terse = all(len(cell.split()) <= _MOST_WORDS_BESIDE_A_RATE for cell in cells)
    if len(usual) > 1:
        return len(own & usual) > 1 or (bool(own) and is_terse)
    return 2 * len(own) > len(cells) or (bool(own) and is_terse) or _has_date(cells)


def _places_of_values(cells: list[str]) -> set[int]:
    return {at for at, cell in enumerate(cells) if is_value(cell)}


def _has_date(cells: list[str]) -> bool:
    return any(is_value(cell) and len(re.findall(r"\w[-/.]", cell)) > 1 for cell in cells)
