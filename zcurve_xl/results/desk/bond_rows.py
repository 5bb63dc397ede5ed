"""Results with a row for each row of the table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.grid import Cell, Grid, as_text, date_cell, number_cell, number_cells
from zcurve_xl.errors import CellError
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.desk.repriced import Repriced

OK = "ok"
Columns = dict[str, list[Cell]]


def bond_columns(day: Day, figures: dict[str, Floats], shows_problems: str) -> Columns:
    """`id`, `maturity` and the figures, which come by position in the day's instruments."""
    records = day.records
    columns: Columns = {
        "id": list(records.ids),
        "maturity": [maturity_cell(day, row) for row in range(records.count)],
    }
    for name, values in figures.items():
        by_row = np.full(records.count, np.nan)
        by_row[day.priced_rows] = values
        columns[name] = number_cells(by_row)
    for row, problem in day.findings.problems.items():
        columns[shows_problems][row] = CellError("#VALUE!", f"{records.label(row)}: {problem}.")
    return columns


def bond_rows(repriced: Repriced, columns: Columns, names: Sequence[str]) -> Grid:
    """Under a header. With rows=all, the table's blank rows stay."""
    table = repriced.selected.day.records.table
    rows = [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    if repriced.options.get("rows") == "all" and table.span:
        by_number = dict(zip(table.numbers, rows, strict=True))
        rows = [by_number.get(number) or [""] * len(names) for number in table.span]
    return [list(names), *rows]


def maturity_cell(day: Day, row: int) -> Cell:
    maturities = day.records.maturity
    if maturities.days[row] != NO_DATE:
        return date_cell(maturities.days[row])
    if maturities.is_tenor[row] or row in maturities.problems:
        return as_text(day.records.cell("maturity", row))
    return number_cell(maturities.years[row])
