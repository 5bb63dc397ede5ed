"""The cash-flow matrix of a table."""

from __future__ import annotations

import numpy as np

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.results.selection import SelectedBonds, one_settlement, open_table

# More would keep Excel waiting, for a matrix that nobody could read.
_MOST_CASH_FLOW_CELLS = 3_000_000


def cash_flow_table(table: Cells, settlement: Cells = None, options: Cells = None) -> Grid:
    """A row for each payment date, and a column for each instrument that a fit would use."""
    given = Options.read(options)
    if given.get("ladder", given.shows("coupons", "redemptions")):
        from zcurve_xl.results.ladder import ladder_table

        return ladder_table(table, one_settlement(settlement, given) or given.settlement, given)
    reader = open_table(table, settlement, options)
    day = reader.one_day().check()
    positions = np.sort(SelectedBonds.of(day, reader.options.loose_fit_settings()).positions)
    if not len(positions):
        raise InputError(
            "No bond is left to show. NSS_CHECK shows why each row was left out.", code="too_few"
        )
    flows = day.instruments.flows.take(positions)
    times, at = np.unique(flows.times.round(10), return_inverse=True)
    if len(times) * len(positions) > _MOST_CASH_FLOW_CELLS:
        raise InputError(
            f"The matrix would have {len(times):,} dates for {len(positions):,} bonds. Select fewer bonds.",
            code="too_many_bonds",
        )
    matrix = np.zeros((len(times), len(positions)))
    matrix[at, flows.owner] = flows.amounts
    dates = [day.date_at(time) for time in times.tolist()]
    names = [day.records.name(row) for row in day.priced_rows[positions].tolist()]
    lines = zip(dates, times.tolist(), matrix.tolist(), strict=True)
    return [["date", "years", *names], *([date, time, *amounts] for date, time, amounts in lines)]
