"""The one function that the VBA calls, and the reply that vba/FunctionCalls.cls reads.

pywin32 cannot return an Excel error. So the reply is a flat list: rows, columns, then the cells row by
row. A text starts with "T". A failed cell is "E", Excel's four-digit error number and the message.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

import numpy as np

from zcurve_xl import udfs
from zcurve_xl.arguments.rates import PlainCell
from zcurve_xl.cells.grid import Cell, Grid, Percent, as_grid, excel_error, is_percent_format, serial
from zcurve_xl.errors import CellError
from zcurve_xl.excel.addin.layout import ADD_TO_HISTORY, ERROR_NUMBERS, FORMULA_BOOK, FROM_FILES
from zcurve_xl.registry import FUNCTIONS, Argument

# A run of cells in one format: the argument, the column, its first and last rows, and the format.
_RUN_LENGTH = 5
_MOST_CELLS_IN_A_QUICK_CALL = 1000


def is_quick(name: str, *arguments: Any) -> bool:
    """It reads no table and few cells, so it is over before Esc could matter."""
    if name not in FUNCTIONS or FUNCTIONS[name].costly:
        return False
    return sum(map(_cell_count, arguments)) <= _MOST_CELLS_IN_A_QUICK_CALL


def _cell_count(argument: Any) -> int:
    """pywin32 gives a row as a tuple, and a grid as a tuple of rows."""
    if isinstance(argument, tuple) and argument:
        return len(argument) * _cell_count(argument[0])
    return 1


def call(name: str, *arguments: Any, percent_runs: Sequence[Any] = ()) -> list[Any]:
    """`percent_runs` is what vba/PercentCells.cls found."""
    grids = list(map(_grid_from_com, arguments))
    if name in (FORMULA_BOOK, FROM_FILES, ADD_TO_HISTORY):
        from zcurve_xl.excel.addin import ribbon_books

        return reply(ribbon_books.answer(name, grids))
    if name not in FUNCTIONS or len(arguments) > len(FUNCTIONS[name].arguments):
        message = f"The add-in's {name} does not match the installed package. Close Excel and install again."
        return reply(CellError("#VALUE!", message))
    _mark_formats(grids, FUNCTIONS[name].arguments, percent_runs)
    return reply(getattr(udfs, name)(*grids))


def _grid_from_com(argument: Any) -> Grid:
    """In one pass, with no call for a text: a tall block is hundreds of them, sent again for each cell."""
    rows = as_grid(argument)
    cells = [(cell or None) if type(cell) is str else _from_com(cell) for row in rows for cell in row]
    width = len(rows[0])
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _from_com(cell: Any) -> Cell:
    if isinstance(cell, datetime):
        # pywin32 labels Excel's dates as UTC.
        return datetime.combine(cell.date(), cell.time())
    return (excel_error(cell) or cell) if isinstance(cell, int) else cell


def _mark_formats(grids: list[Grid], arguments: Sequence[Argument], runs: Sequence[Any]) -> None:
    for start in range(0, len(runs), _RUN_LENGTH):
        *place, number_format = runs[start : start + _RUN_LENGTH]
        position, column, first, last = map(int, place)
        grid = grids[position]
        if is_percent_format(number_format):
            for row in grid[first - 1 : last]:
                row[column - 1] = _marked(row[column - 1], Percent)
        elif last == 0 and arguments[position].name == "coupon":
            # Only there does the lack of a percent format count, and a marked table reads more slowly.
            grid[:] = [[_marked(cell, PlainCell) for cell in row] for row in grid]


def _marked(cell: Cell, mark: type[float]) -> Cell:
    return mark(cell) if isinstance(cell, float) else cell


def reply(result: Any) -> list[Any]:
    rows = as_grid(result)
    return [len(rows), len(rows[0]), *(_encoded(cell) for row in rows for cell in row)]


def _encoded(cell: Any) -> str | float | bool:
    if isinstance(cell, CellError):
        return f"E{ERROR_NUMBERS.get(cell, ERROR_NUMBERS['#VALUE!'])}{cell.message}"
    if cell is None or isinstance(cell, str):
        return f"T{cell or ''}"
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, date):
        return serial(cell if isinstance(cell, datetime) else datetime.combine(cell, time()))
    if not math.isfinite(cell):
        return _encoded(CellError("#NUM!", "The result is not a finite number. Check the inputs' units."))
    return float(cell)
