"""A sheet's filled cells, kept by position so that the empty space between them costs nothing."""

from __future__ import annotations

import datetime as dt
import functools
import re
from collections.abc import Iterable

from zcurve_xl.cells.grid import SERIAL_ZERO, Cell, Grid, Percent, is_percent_format
from zcurve_xl.reading.files.limits import check_cells, check_extent

UNCALCULATED = "an uncalculated formula (open and save)"
_WIDEST_GAP = 100
# A day, year or month's name that is not inside quotation marks or brackets, or escaped.
_DATE_CODE = re.compile(r'(?i)(?:"[^"]*"|[\\_*].|\[[^]]*]|[^"\\_*[;])*?(?:[dy]|mmm)')
_LAST_SERIAL = 2_958_465
_DAYS_TO_1904 = 1462
# Excel does not spell out its built-in formats. From 27 on, these are East Asian dates.
BUILT_IN_FORMATS = {9: "0%", 10: "0%"} | dict.fromkeys(
    (*range(14, 18), 22, *range(27, 32), *range(34, 37), *range(50, 59)), "y-m-d"
)


class Sheet:
    """Rows and columns count from 0."""

    def __init__(self) -> None:
        self._rows: dict[int, dict[int, Cell]] = {}

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell is not None and cell != "":
            self._rows.setdefault(row, {})[column] = cell

    def grid(self) -> Grid:
        """The cells in their places, but for strays far to the right or below, which are brought near."""
        if not self._rows:
            return [[None]]
        columns = sorted(set().union(*self._rows.values()))
        check_extent(max(self._rows) + 1, columns[-1] + 1)
        # Messages name rows, so every row that could be data keeps its number.
        last_data = max((at for at, row in self._rows.items() if len(row) > 1), default=min(self._rows))
        return self._filled(_places(sorted(self._rows), last_data), _places(columns, columns[0]))

    def area(self, rows: range, columns: range) -> Grid:
        """The rows above stay as blanks, so that messages give the sheet's row numbers."""
        check_extent(rows.stop, columns.stop)
        filled = {at: at for at in self._rows if at in rows} or {rows.start: rows.start}
        return self._filled(filled, {column: at for at, column in enumerate(columns)})

    def _filled(self, row_places: dict[int, int], column_places: dict[int, int]) -> Grid:
        width = max(column_places.values()) + 1
        check_cells(len(row_places) * width)
        grid: Grid = [[None] * width] * (max(row_places.values()) + 1)
        for row, place in row_places.items():
            grid[place] = cells = [None] * width
            for column, cell in self._rows.get(row, {}).items():
                if column in column_places:
                    cells[column_places[column]] = cell
        return grid


def _places(positions: Iterable[int], last_fixed: int) -> dict[int, int]:
    """Where each position goes once the wide gaps after `last_fixed` are narrowed."""
    places, shift, previous = {}, 0, 0
    for position in positions:
        if position > last_fixed and position - previous > _WIDEST_GAP:
            shift += position - previous - 3
        places[position], previous = position - shift, position
    return places


def shown(number: float, number_format: str, is_1904: bool = False) -> Cell:
    """A number as the date or the percentage that its format makes it."""
    kind = _format_kind(number_format)
    if kind == "percent":
        return Percent(number)
    if kind == "date" and 1 <= number < _LAST_SERIAL - _DAYS_TO_1904:
        # Excel counts a 29 February 1900.
        days = number + (_DAYS_TO_1904 if is_1904 else number < 60)
        return SERIAL_ZERO + dt.timedelta(milliseconds=round(days * 86_400_000))
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


@functools.lru_cache(maxsize=256)
def _format_kind(number_format: str) -> str:
    if is_percent_format(number_format):
        return "percent"
    return "date" if _DATE_CODE.match(number_format) else "number"
