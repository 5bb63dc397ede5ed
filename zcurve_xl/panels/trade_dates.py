"""The trade date of a table that is dated by its settlement column."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.dates import read_dates
from zcurve_xl.cells.grid import as_text, date_cell
from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.quotes.typed_columns import TypedColumns


def trade_date(records: TypedColumns, rows: Ints) -> str:
    """The latest of one day's rows, or blank. Day and month are in the order that is nearer settlement."""
    columns = records.table.columns
    column = columns.get(Role.TRADE_DATE) or columns.get(Role.DATE)
    if records.day_role != Role.SETTLEMENT or column is None or not len(rows):
        return ""
    cells, settlement = list({column.cells[row] for row in rows.tolist()}), int(records.days[rows].max())
    readings = {int(read_dates(cells, order).days.max()) for order in ("dmy", "mdy")} - {NO_DATE}
    if not readings or settlement == NO_DATE:
        return ""
    return as_text(date_cell(min(sorted(readings), key=lambda it: abs(settlement - it))))


def settlement_lag(traded: str, settled: str) -> int | None:
    """In weekdays."""
    return int(np.busday_count(traded, settled)) if traded and settled else None
