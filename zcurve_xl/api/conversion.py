"""From Python's values to cells, and back."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from zcurve_xl.cells.grid import Cell, Cells, Grid, as_text, flatten
from zcurve_xl.errors import CellError, FitError, InputError, NotAvailableError
from zcurve_xl.options import Options
from zcurve_xl.panels.paths import files_in
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.files.source import Source
from zcurve_xl.results.picking import picked

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str]
"""A DataFrame, or the path of a file. `sheet` picks one of a workbook's sheets."""
Tables: TypeAlias = Table | Iterable[str | os.PathLike[str]]
"""Or a folder, a pattern, or a list of files, folders and patterns."""
Date = dt.date | str
Maturity = float | str | dt.date
Maturities: TypeAlias = list[Any] | tuple[Any, ...] | np.ndarray | pd.Series | pd.Index

_ERRORS = {error.code: error for error in (InputError, FitError, NotAvailableError)}
_TEXT_COLUMNS = ("id", "notes", "note", "status", "options", "market", "search", "where")


def read_source(table: Table, sheet: str | None) -> Source:
    if isinstance(table, (str, os.PathLike)):
        return read_file(Path(table), sheet)
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"A table is a DataFrame or a file's path, and this is a {type(table).__name__}.",
            code="not_a_table",
        )
    if sheet is not None:
        raise InputError(
            "A DataFrame has no sheets. Drop sheet, or give the workbook's path.", code="no_sheets"
        )
    if isinstance(table.index, pd.DatetimeIndex) and table.index.name is None:
        table = table.rename_axis("date")
    if any(name is not None for name in table.index.names):
        table = table.reset_index(allow_duplicates=True)
    return Source([list(table.columns), *table.astype(object).where(table.notna(), None).to_numpy().tolist()])


def to_files(tables: Tables) -> list[Path]:
    """A DataFrame has none."""
    if isinstance(tables, pd.DataFrame):
        return []
    paths = [tables] if isinstance(tables, (str, os.PathLike)) else list(tables)
    if not all(isinstance(it, (str, os.PathLike)) for it in paths):
        raise InputError(
            "A list must hold paths. Join DataFrames with pandas.concat, under a column of dates.",
            code="not_a_table",
        )
    return files_in(map(Path, paths))


def to_cell(value: Any) -> Cell:
    return None if value is None or pd.isna(value) else value


def to_cells(values: Any) -> Cells:
    if isinstance(values, (pd.Series, pd.Index, np.ndarray)) and values.dtype.kind in "fiu":
        return values.tolist()
    if isinstance(values, (Sequence, pd.Series, pd.Index, np.ndarray)) and not isinstance(values, str):
        return [to_cells(value) for value in values]
    return to_cell(values)


def to_options(text: str | None, named: dict[str, Any]) -> Grid:
    def written(value: Any) -> str:
        return (
            ", ".join(map(as_text, value)) if isinstance(value, (list, tuple, np.ndarray)) else as_text(value)
        )

    return [[text, None], *([name, written(value)] for name, value in named.items())]


def to_numbers(cells: Cells) -> Any:
    flat = flatten(cells)
    for cell in flat:
        if isinstance(cell, CellError):
            raise _ERRORS[cell](cell.message)
    numbers = np.array([np.nan if cell == "" else cell for cell in flat], dtype=float)
    return (
        numbers.reshape(np.array(cells, dtype=object).shape) if isinstance(cells, list) else float(numbers[0])
    )


def to_frame(table: Grid, options: Cells) -> pd.DataFrame:
    rows = picked(table, Options.read(options))
    keeps_blanks = [name in _TEXT_COLUMNS for name in rows[0]]
    body = [
        [
            cell if keep or not (cell == "" or isinstance(cell, CellError)) else None
            for cell, keep in zip(row, keeps_blanks, strict=True)
        ]
        for row in rows[1:]
    ]
    return pd.DataFrame(body, columns=rows[0])
