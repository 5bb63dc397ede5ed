"""The trades that cancel a book's level, slope and curvature risk."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.factors import FACTORS, MOST_LEVERAGE, factor_dv01s, hedge_amounts
from zcurve_xl.analysis.valuation import values_at_z_spread
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Floats
from zcurve_xl.cells.grid import Cells, Grid, as_grid, as_text, flatten, is_blank, is_number, quoted
from zcurve_xl.errors import InputError
from zcurve_xl.findings import listed
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES, read_heading
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.instruments.nominals import side_columns
from zcurve_xl.results.desk.bond_rows import OK, read_book
from zcurve_xl.results.desk.repriced import Repriced

COLUMNS = ("id", "nominal", "dv01", "status")
# What is left of a cancelled risk is rounding if it is under this share of the book's.
_ROUNDING = 1e-10
# Above any price, or any date that Excel passes as a number.
_LEAST_HOLDING = 100_000


def hedge_table(params: Cells, book: Cells, hedges: Cells, options: Cells = None) -> Grid:
    held = _read(params, book, options, "book")
    risks, on_book = _book_risks(held)
    if names := _names_in(hedges):
        offered, rows = held, [_row_named(held.selected.day, name) for name in names]
    else:
        offered = _read(params, hedges, options, "hedges")
        rows = np.sort(offered.selected.day.rows).tolist()
    day = offered.selected.day
    used = rows if names else [row for row in rows if day.records.use[row]]
    per_100 = _hedge_risks(offered, used)
    hundreds, cancelled = hedge_amounts(risks, per_100)

    remarks = []
    if cancelled < len(used):
        remarks.append(
            f"too alike to cancel {FACTORS[cancelled]} risk within {MOST_LEVERAGE} times the book's DV01: "
            "choose hedges further apart, on both sides of the book"
        )
    result: Grid = [list(COLUMNS)]
    trades = iter(zip((100 * hundreds).tolist(), (hundreds * per_100[0]).tolist(), strict=True))
    for row in rows:
        if row in used:
            result.append(
                [day.records.name(row), *next(trades), "; ".join(remarks + _remarks(offered, [row])) or OK]
            )
        else:
            result.append([day.records.name(row), "", "", "left out: switched off"])
    left = risks.sum(axis=1) + per_100 @ hundreds
    left[np.abs(left) < _ROUNDING * np.abs(risks[0]).sum()] = 0
    status = "; ".join(on_book) or OK
    return result + [[name, "", dv01, status] for name, dv01 in zip(FACTORS, left.tolist(), strict=True)]


def _read(params: Cells, table: Cells, options: Cells, name: str) -> Repriced:
    """A fault in the table names it, since there are two."""
    StoredCurve.read(params).under(Options.read(options), (*RECIPE, *CONSTRAINTS))
    try:
        return read_book(params, table, options)
    except InputError as problem:
        if (problem.remedy or "").startswith("units="):
            # The option would be applied to the other table too.
            sentence = f"{name}: {problem.finding.sentence} Write the coupons with a % sign."
            raise InputError(replace(problem.finding.without_remedies(), sentence=sentence)) from None
        raise problem.prefixed(f"{name}: ") from None


def _risks(repriced: Repriced) -> Floats:
    """By factor and by row of the table, per 100."""
    day = repriced.selected.day
    risks = np.full((len(FACTORS), day.records.count), np.nan)
    _, values = values_at_z_spread(repriced.stored.curve, day.instruments)
    risks[:, day.priced_rows] = factor_dv01s(day.instruments.flows, values)
    return risks


def _book_risks(book: Repriced) -> tuple[Floats, list[str]]:
    """By factor and holding, in money; and what to know of them."""
    day = book.selected.day
    records = day.records
    if "nominal" not in records.numbers and (len(day.rows) > 1 or _may_hide_a_holding(records.table)):
        raise InputError(
            "book does not say how much is held. Add a column headed nominal, negative for a short."
        )
    nominals = records.values("nominal", 0 if "nominal" in records.numbers else 100)
    for row, problem in sorted(day.findings.problems.items()):
        if nominals[row] or row in records.problems.get("nominal", {}):
            raise InputError(f"book: {records.label(row)}: {problem}.")
    rows = np.sort(day.rows[nominals[day.rows] != 0])
    if not len(rows):
        raise InputError("book holds nothing. Fill in its column nominal, on the rows of the curve's date.")
    risks = _risks(book)[:, rows] * nominals[rows] / 100
    is_valued = ~np.isnan(risks[0])
    if not is_valued.any():
        raise InputError(f"book: {_why_unvalued(day, int(rows[0]))}. No other holding can be valued either.")
    lost = listed(list(map(records.label, rows[~is_valued].tolist())))
    return risks[:, is_valued], [f"leaves out {lost}"] * bool(lost) + _remarks(book, rows[is_valued].tolist())


def _may_hide_a_holding(table: Table) -> bool:
    """A lone bond is taken as 100 long, unless a column that was not read may say otherwise."""
    figures = [it for column in table.unread for it in column.cells if is_number(it)]
    return bool(side_columns(table)) or any(abs(it) >= _LEAST_HOLDING for it in figures)


def _hedge_risks(hedges: Repriced, rows: list[int]) -> Floats:
    if not 0 < len(rows) <= len(FACTORS):
        raise InputError(
            f"hedges has {len(rows)} bonds in use, and takes one to three: for the level, the slope and the "
            "curvature. Select that many, or mark them with 1 and the others with 0 in a column headed use."
        )
    risks = _risks(hedges)[:, rows]
    for row, dv01 in zip(rows, risks[0], strict=True):
        if not dv01 > 0 or row in hedges.selected.day.findings.problems:
            raise InputError(f"hedges: {_why_unvalued(hedges.selected.day, row)}.")
    return risks


def _why_unvalued(day: Day, row: int) -> str:
    if row in day.findings.problems:
        return f"{day.records.label(row)}: {day.findings.problems[row]}"
    reason = day.findings.left_out[row] if row not in day.priced_rows else "beyond the curve's reach"
    return f"{day.records.label(row)} cannot be valued, being {reason}. Choose another bond"


def _remarks(repriced: Repriced, rows: list[int]) -> list[str]:
    """On these rows. What is so of only some of them names those."""
    day, told, by_remark = repriced.selected.day, repriced.doubts(), defaultdict(list)
    for row in rows:
        for remark in told[row]:
            by_remark[remark].append(day.records.label(row))
    return [
        *(f"{listed(labels, 3)}: " * (len(labels) < len(rows)) + it for it, labels in by_remark.items()),
        *["index-linked: nominals include the uplift"] * day.is_real,
    ]


def _names_in(hedges: Cells) -> list[str]:
    """Empty unless they are one row or column, which is no table."""
    grid = as_grid(hedges)
    names = [as_text(cell) for cell in flatten(grid) if not is_blank(cell)] if 1 in np.shape(grid)[:2] else []
    heading = read_heading(names[0]) if names else None
    return names[1:] if heading and heading.role in NAME_ROLES else names


def _row_named(day: Day, name: str) -> int:
    records = day.records
    columns = [column.cells for role, column in records.table.columns.items() if role in NAME_ROLES]
    rows = [row for row in day.rows.tolist() if name.lower() in (as_text(it[row]).lower() for it in columns)]
    bonds = {(as_text(records.cell("maturity", row)), as_text(records.values("coupon")[row])) for row in rows}
    if len(bonds) != 1:
        raise InputError(
            f"hedges: {quoted(name)} is the id of {'several bonds' if bonds else 'no bond'} in book. "
            "Give the hedges as a table, with a header row such as id, maturity, coupon."
        )
    return rows[0]
