"""A formula's arrays, and how a function of single cells applies to them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from zcurve_xl.cells.grid import Cell

Array = np.ndarray[Any, Any]
"""Of two dimensions: floats or bools where every cell is one, and otherwise objects."""
Function = Callable[..., Any]


def as_array(cells: list[Cell], columns: int) -> Array:
    kinds = set(map(type, cells))
    return np.array(cells, kinds.pop() if kinds in ({float}, {bool}) else object).reshape(-1, columns)


def filling(result: Any, rows: int, columns: int) -> Array:
    """An array formula's cells. One value fills them all, and the add-in pads a table with empty texts."""
    if type(result) is not np.ndarray:
        return np.tile(as_array([result], 1), (rows, columns))
    if result.shape == (rows, columns) and result.dtype != object:
        return result
    cells, shown = np.full((rows, columns), "", object), result[:rows, :columns]
    cells[: shown.shape[0], : shown.shape[1]] = np.where(shown == np.array(None), 0.0, shown)
    return cells


def cells_of(value: Any) -> list[Cell]:
    return value.ravel().tolist() if type(value) is np.ndarray else [value]


def are_of(kinds: tuple[type, ...], values: tuple[Any, ...]) -> bool:
    return all((it.dtype if type(it) is np.ndarray else type(it)) in kinds for it in values)


def cellwise(function: Function, at_once: Function | None = None) -> Function:
    """Over arrays, with single cells, rows and columns stretched to fit.

    `at_once` takes the whole arrays, and gives None if they need the cell-by-cell rules.
    """

    def apply(*values: Any) -> Any:
        if np.ndarray not in map(type, values):
            return function(*values)
        if at_once and (result := at_once(*values)) is not None:
            return result
        # As an object, or numpy would make a plain text of an error.
        arrays = [it if type(it) is np.ndarray else np.array([[it]], object) for it in values]
        result = np.frompyfunc(function, len(arrays), 1)(*arrays)
        return as_array(cells_of(result), result.shape[1])

    return apply
