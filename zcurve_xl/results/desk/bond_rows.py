"""Results with a row for each row of the table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_text, date_cell, number_cell, number_cells
from zcurve_xl.errors import CellError
from zcurve_xl.findings import listed
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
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


def read_bonds(params: Cells, table: Cells, options: Cells) -> Repriced:
    """Refuses the options that only a new fit could obey."""
    repriced = Repriced.read(params, table, options)
    repriced.stored.under(repriced.given, (*RECIPE, *CONSTRAINTS))
    return repriced


def read_book(params: Cells, table: Cells, options: Cells) -> Repriced:
    repriced = read_bonds(params, table, options)
    selected = repriced.selected
    return replace(repriced, selected=replace(selected, day=with_nominal_problems(selected.day)))


def with_nominal_problems(day: Day) -> Day:
    """A fit does not need the nominals, so the reader lets a bad one pass."""
    problems, rows = day.records.problems.get("nominal", {}), set(day.rows.tolist())
    own = {row: f"nominal {why}" for row, why in problems.items() if row in rows}
    # Not TableFindings.faulting: a bond that the fit left out is still held.
    return replace(day, findings=replace(day.findings, problems=own | day.findings.problems))


def totals_row(
    day: Day, doubts: dict[int, list[str]], sums: dict[str, float], values: Floats, names: Sequence[Cell]
) -> list[Cell]:
    """A holding in doubt or without one of `values` is named, and a bad cell in one makes the sums errors."""
    held = day.rows[np.abs(day.records.values("nominal")[day.rows]) > 0]
    nominal_problems = day.records.problems.get("nominal", {})
    cells: dict[str, Cell]
    if faulty := [row for row in sorted(day.findings.problems) if row in held or row in nominal_problems]:
        problem = f"{day.records.label(faulty[0])}: {day.findings.problems[faulty[0]]}"
        cells = dict.fromkeys(sums, CellError("#VALUE!", f"{problem}.")) | {"status": f"problem: {problem}"}
    else:
        unvalued = np.setdiff1d(held, day.priced_rows[np.isfinite(values)]).tolist()
        cells = {name: number_cell(it) for name, it in sums.items()}
        named = {
            "leaves out": unvalued,
            "check": [row for row in held.tolist() if doubts.get(row) and row not in unvalued],
        }
        told = (
            f"{what} {listed(list(map(day.records.label, rows)))}" for what, rows in named.items() if rows
        )
        cells["status"] = "; ".join(told) or OK
    return ["total", *(cells.get(name, "") for name in names[1:])]


def valued_rows(
    repriced: Repriced, columns: Columns, remarks: dict[str, Bools], added: Sequence[str] = ()
) -> Grid:
    """For results that value a bond whether or not the fit used it. `remarks` mark positions.

    A history's other dates get rows only under rows=all. The columns `added` by an option follow `status`.
    """
    columns = columns | {"status": _statuses(repriced, remarks)}
    rows = bond_rows(repriced, columns, [*(name for name in columns if name not in added), *added])
    if repriced.options.get("rows") == "all":
        return rows
    return [rows[0], *(rows[1 + row] for row in np.sort(repriced.selected.day.rows).tolist())]


def _statuses(repriced: Repriced, remarks: dict[str, Bools]) -> list[str]:
    day, left_out, on_reading = repriced.selected.day, repriced.selected.left_out, repriced.remarks
    statuses = [f"left out: {left_out.get(row, 'of another date')}" for row in range(day.records.count)]
    for position, row in enumerate(day.priced_rows.tolist()):
        own_remarks = [remark for remark, is_so in remarks.items() if is_so[position]]
        unfitted = f"not in the fit: {left_out[row]}" if row in left_out else ""
        is_worth_saying = not own_remarks or (row in left_out and left_out[row].is_warning)
        told = (*own_remarks, unfitted * is_worth_saying, day.findings.doubts.get(row), on_reading[row])
        statuses[row] = "; ".join(it for it in told if it) or OK
    for row, problem in day.findings.problems.items():
        statuses[row] = f"problem: {problem}"
    return statuses
