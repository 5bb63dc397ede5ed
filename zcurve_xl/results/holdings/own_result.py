"""NSS_BOOK's own result, given back as a book. What it left out or doubted stays so."""

from __future__ import annotations

import numpy as np

from zcurve_xl.cells.grid import Cell, as_text, is_blank
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.columns import Columns
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE, WITHOUT_NOMINAL, Kind, Line
from zcurve_xl.results.holdings.rows import Rows, name_lines
from zcurve_xl.results.holdings.sheet import Sheet
from zcurve_xl.results.holdings.sizes import Sizes
from zcurve_xl.results.holdings.verdict import LEFT_OUT, OK, PROBLEM, SEPARATOR
from zcurve_xl.results.picking import TOTAL

COLUMNS = (
    "id", "name", "maturity", "coupon", "nominal", "price", "accrued", "value", "yield", "modified_duration",
    "yield_dv01", "dv01", "zspread_bp", "status",
)  # fmt: skip


def is_own_result(sheet: Sheet) -> bool:
    return {as_text(it) for it in sheet.header} >= set(COLUMNS)


def column_of(sheet: Sheet, name: str) -> Column:
    return next(it for it in sheet.columns if it.header == name)


def own_rows(sheet: Sheet, settlement: int | None) -> tuple[Rows, str]:
    """With its verdict, if that was not ok. Only the words that NSS_BOOK keeps for it are looked for."""
    roles = {
        name: column_of(sheet, name) for name in ("id", "name", "maturity", "coupon", "price", "accrued")
    }
    nominals, values = (read_numbers(column_of(sheet, it).cells) for it in ("nominal", "value"))
    statuses = [as_text(it) for it in column_of(sheet, "status").cells]
    is_model = [AT_MODEL_PRICE in it.split(SEPARATOR) for it in statuses]
    prices: list[Cell] = [
        None if model else it for it, model in zip(roles["price"].cells, is_model, strict=True)
    ]
    roles["price"] = Column("clean price", prices)
    roles["frequency"] = Column("frequency", [0.0 if it == 0 else None for it in roles["coupon"].cells])
    problems = {row: f"nominal {why}" for row, why in nominals.problems.items()}
    sizes = Sizes(
        [column_of(sheet, "nominal")], nominals.values, problems, None, np.full(len(prices), np.nan)
    )
    rows = Rows(sheet, Columns(roles), sizes, [Line(number) for number, _ in sheet.rows], settlement)
    name_lines(rows)
    verdict = ""
    for at, (line, status) in enumerate(zip(rows.lines, statuses, strict=True)):
        line.bad_nominal = problems.get(at, "")
        if line.id == TOTAL and is_blank(line.maturity):
            line.kind, line.is_listed, verdict = Kind.SUBTOTAL, False, "" if status == OK else status
        elif (first := status.split(SEPARATOR)[0]) in set(Kind):
            line.kind, line.is_listed = Kind(first), bool(line.maturity)
        elif status.startswith(PROBLEM):
            line.problem = status.removeprefix(PROBLEM)
        elif status.startswith(LEFT_OUT) or is_blank(line.maturity):
            line.leave_out("left_out_before", status.removeprefix(LEFT_OUT) or "without a maturity")
            line.is_listed = bool(line.maturity)
        else:
            line.remarks = [
                it for it in status.split(SEPARATOR) if it not in (OK, "", AT_MODEL_PRICE, WITHOUT_NOMINAL)
            ]
    return rows, verdict
