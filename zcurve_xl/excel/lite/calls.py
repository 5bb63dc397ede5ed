"""The one function that main.py calls: from Lite's cells to a worksheet function's, and back."""

from __future__ import annotations

import datetime as dt
import math
from typing import Any

import numpy as np

from zcurve_xl import udfs
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_grid, excel_error, flatten
from zcurve_xl.errors import CellError, ZcurveError
from zcurve_xl.excel.lite.zeros import call_minding_zeros
from zcurve_xl.registry import FUNCTIONS

# More messages would not be read in one cell, and a long session must not fill the memory.
_MOST_TOLD, _MOST_KEPT = 3, 200
_failures: dict[tuple[str, str, str], None] = {}
"""The latest errors with their functions and messages, newest last. Only NSS_WHY reads them."""


def call(name: str, *arguments: Cells) -> Grid:
    grids = [None if cells is None else _received(cells) for cells in arguments]
    if name == "NSS_WHY":
        return [[_why(*grids)]]
    try:
        rows = as_grid(call_minding_zeros(FUNCTIONS[name], grids))
    except ZcurveError as error:
        failure = CellError.of(error)
        rows = [[failure, failure.message] if FUNCTIONS[name].returns_table else [failure]]
    # Backwards, so that a range's first failure counts as the latest.
    for cell in reversed(flatten(rows)):
        if isinstance(cell, CellError):
            _remember((str(cell), name, cell.message))
    return [list(map(_sent, row)) for row in rows]


def _received(cells: Cells) -> Grid:
    """Pyodide makes an int of each whole number, where Excel has only floats."""
    return [
        [float(cell) if type(cell) is int else None if cell == "" else cell for cell in row]
        for row in as_grid(cells)
    ]


def _sent(cell: Cell) -> Any:
    """Only Python's own types cross to JavaScript. Lite makes a true error of an error's text."""
    if cell is None or isinstance(cell, str):
        return str(cell or "")
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, dt.date):
        return cell
    return float(cell) if math.isfinite(cell) else "#NUM!"


def _remember(failure: tuple[str, str, str]) -> None:
    _failures.pop(failure, None)
    _failures[failure] = None
    if len(_failures) > _MOST_KEPT:
        del _failures[next(iter(_failures))]


def _why(cells: Grid | None) -> str:
    """Lite passes an error without its cell's address, so this says which call each message is from."""
    error = next(filter(None, map(excel_error, flatten(cells))), None)
    told = udfs.NSS_WHY(cells)
    latest = [f"{name}: {message}" for code, name, message in reversed(_failures) if code == error]
    if not latest or told != udfs.NSS_WHY(error):
        return told
    earlier = "".join(f" Before that, from {message}" for message in latest[1:_MOST_TOLD])
    advice = " Enter the cell's formula again to see its own message first." if earlier else ""
    return f"The latest {error} in this workbook is from {latest[0]}{earlier}{advice}"
