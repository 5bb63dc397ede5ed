"""A book's figures as rows of cells, with its total."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.cells.grid import Cell, Grid, number_cell, number_cells
from zcurve_xl.errors import CellError
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.verdict import first_problem, problem_of, status_of, verdict_on
from zcurve_xl.results.picking import TOTAL


def book_rows(
    book: Book,
    figures: Mapping[str, Floats | list[Cell]],
    names: Sequence[str],
    errors_in: Sequence[str],
    shown: Sequence[int] | None = None,
) -> Grid:
    """Under a header. A bad cell shows as an error in the columns `errors_in`.

    Without `shown`, the rows are the day's bonds. With rows=all they line up with the table, blanks and all.
    """
    lines = book.lines
    columns = {
        name: number_cells(it) if isinstance(it, np.ndarray) else list(it) for name, it in figures.items()
    }
    columns |= {
        "id": [it.id for it in lines],
        "name": [it.name for it in lines],
        "maturity": [it.maturity for it in lines],
        "row": [it.number for it in lines],
        "status": [status_of(book, at) for at in range(len(lines))],
    }
    for at in range(len(lines)):
        for name in errors_in if (problem := problem_of(book, at)) else ():
            columns[name][at] = CellError("#VALUE!", f"{book.label(at)}: {problem}.")
    rows = [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    if book.given.get("rows") == "all" and book.span:
        by_number = {
            line.number: row for line, row in zip(lines, rows, strict=True) if line.kind is Kind.OTHER_DATE
        }
        by_number |= {
            line.number: row
            for line, row in zip(lines, rows, strict=True)
            if line.kind is not Kind.OTHER_DATE
        }
        return [list(names), *(by_number.get(number) or [""] * len(names) for number in book.span)]
    if book.given.get("rows") == "all":
        return [list(names), *rows]
    return [list(names), *(rows[at] for at in (listed_lines(book) if shown is None else shown))]


def listed_lines(book: Book) -> list[int]:
    return [at for at, it in enumerate(book.lines) if it.is_listed and it.kind is not Kind.OTHER_DATE]


def total_row(book: Book, sums: Mapping[str, float], names: Sequence[Cell]) -> list[Cell]:
    """A bad cell in a holding makes the sums errors."""
    problem = first_problem(book)
    cells: dict[str, Cell] = {
        name: CellError("#VALUE!", f"{problem.text}.") if problem else number_cell(it)
        for name, it in sums.items()
    }
    cells["status"] = verdict_on(book)
    return [TOTAL, *(cells.get(name, "") for name in names[1:])]


def total_of(figures: Floats) -> float:
    """NaN, which shows as a blank, if no line has one."""
    return float(np.nansum(figures)) if np.isfinite(figures).any() else np.nan


def weighted_by(figures: Floats, values: Floats) -> float:
    """The mean by market value. NaN if the longs and shorts cancel."""
    is_held = ~np.isnan(values)
    net, gross = values[is_held].sum(), np.abs(values[is_held]).sum()
    return float(np.nansum(figures * values) / net) if abs(net) > 1e-9 * gross else np.nan
