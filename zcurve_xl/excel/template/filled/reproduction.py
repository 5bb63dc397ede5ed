"""What to paste and type into the template so that it gives the curve that a command gave."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cell, Grid, Percent, as_text, transposed
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.template.inputs import USE, Inputs
from zcurve_xl.fitting.checks.option_units import as_meant
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES, read_heading
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.results.fit import FittedDay, fit_table

SPARE_ROWS = 50
# Half the blank template's: the table is known, and each row of room costs time at every edit.
_LEAST_ROOM = 250
# A thousandth of a basis point.
_RATE_TOLERANCE = 1e-7
_NUMBER = re.compile(r"[-+]?(?:0|[1-9]\d{0,8})(?:\.\d+)?")
_ISO_DATE = re.compile(r"(?:19[1-9]|2[01]\d)\d-\d\d-\d\d")


def inputs_for(grid: Grid, fitted: FittedDay) -> Inputs | None:
    """The nicest that give the same curve, with room for a result for each of their records."""
    for inputs in _candidates(grid, fitted):
        if trial := _same_fit(inputs, fitted):
            rows = max(len(inputs.table) - 1, trial.selected.day.records.count + inputs.header_row)
            return replace(inputs, room=max(_LEAST_ROOM, rows + SPARE_ROWS), printed_rows=1)
    return None


def _candidates(grid: Grid, fitted: FittedDay) -> Iterator[Inputs]:
    """The nicest first: real numbers and dates, a `use` column, and the table's own settlement date."""
    day, table = fitted.selected.day, fitted.selected.day.records.table
    options: dict[str, Cell] = {
        name: text for name, text in fitted.options.given.items() if name not in ("settlement", "initial")
    }
    if "short_rate" in options:
        options["short_rate"] = as_meant(fitted.settings, fitted.selected.instruments).short_rate
    if table.axis == "Row":
        # The `use` column comes first in the workbook's range.
        positions = {name: str(text) for name, text in options.items() if name in COLUMN_OPTIONS}
        options |= {name: str(int(text) + 1) for name, text in positions.items() if text.isdecimal()}
    dates: list[dt.datetime | None] = [None]
    if day.settlement is not None:
        dates.append(dt.datetime.combine(date_of(day.settlement), dt.time()))
    if table.label_date:
        dates.reverse()
    # A few dates cut from a file may no longer show whether the day or the month comes first.
    orders = [{}] if "dates" in options else [{}, {"dates": "dmy"}, {"dates": "mdy"}]
    for laid_out in _layouts(Inputs(grid, options=options, initial=fitted.settings.initial), table):
        texts = [list(map(_verbatim, row)) for row in laid_out.table]
        for cells, date, order in product(
            (_typed(laid_out.table, laid_out.header_row), texts), dates, orders
        ):
            yield replace(laid_out, table=cells, settlement=date, options=laid_out.options | order)


def _layouts(inputs: Inputs, table: Table) -> Iterator[Inputs]:
    """With a `use` column where there can be one. No bond may be in the first row, which has no result."""
    grid = inputs.table
    if table.axis != "Row" or not table.span:
        yield replace(inputs, has_switch=False)
    elif table.span.start > 1:
        for has_switch in (True, False):
            yield replace(inputs, header_row=table.span.start - 2, has_switch=has_switch)
    else:
        roles = {tuple(column.cells): role for role, column in table.columns.items()}
        header = [
            roles.get(cells) for cells in zip(*(grid[number - 1] for number in table.numbers), strict=True)
        ]
        options = {name: text for name, text in inputs.options.items() if name != "header_row"}
        yield replace(
            inputs, table=[header, *grid], options=options, remark="The header row was not in the file."
        )
        yield replace(inputs, table=[[None] * len(header), *grid], has_switch=False)


def _typed(grid: Grid, header_row: int) -> Grid:
    """Texts that are plainly numbers or dates become such, except in a column of names."""
    columns = []
    for cells in transposed(grid):
        heading = read_heading(cells[header_row])
        is_naming = heading is not None and heading.role in NAME_ROLES
        columns.append([_storable(cell if is_naming else _value_of(cell)) for cell in cells])
    return transposed(columns)


def _value_of(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if _NUMBER.fullmatch(cell.strip()):
        return float(cell)
    try:
        return dt.datetime.fromisoformat(cell) if _ISO_DATE.fullmatch(cell) else cell
    except ValueError:
        return cell


def _verbatim(cell: Cell) -> Cell:
    """Only the add-in tells a function that a cell is formatted as a percentage, but a text always can."""
    return f"{100 * cell:.13g}%" if isinstance(cell, Percent) else _storable(cell)


def _storable(cell: Cell) -> Cell:
    if isinstance(cell, dt.date) and not isinstance(cell, dt.datetime):
        return dt.datetime.combine(cell, dt.time())
    if cell is None or isinstance(cell, (str, dt.datetime)):
        return cell
    return cell if isinstance(cell, (int, float)) and math.isfinite(cell) else as_text(cell)


def _same_fit(inputs: Inputs, fitted: FittedDay) -> FittedDay | None:
    cells = [[None, *(float(it) if isinstance(it, Percent) else it for it in row)] for row in inputs.table]
    if inputs.has_switch and USE not in fitted.selected.day.records.table.columns:
        cells[inputs.header_row][0] = USE
    options = [[name, value] for name, value in inputs.options.items()] or None
    try:
        trial = fit_table(cells, inputs.settlement, options, inputs.initial)
        return trial if is_same_curve(trial.block(), fitted) else None
    except ZcurveError:
        return None


def is_same_curve(block: Grid, fitted: FittedDay) -> bool:
    stored, instruments = StoredCurve.read(block), fitted.selected.instruments
    years = np.linspace(0, instruments.years.max(), 50)
    return (
        stored.settlement == fitted.selected.day.settlement
        and stored.entries["bonds"] == len(instruments)
        and np.allclose(
            stored.curve.spot(years),
            fitted.fit.curve.spot(years),
            rtol=0,
            atol=_RATE_TOLERANCE,
            equal_nan=True,
        )
    )
