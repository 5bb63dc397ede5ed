"""From a table to its fitted day."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells
from zcurve_xl.fitting.outcomes import only
from zcurve_xl.results.fitted_day import CHECK_NOTES, OK, FittedDay, settings_of, status_entries
from zcurve_xl.results.selection import open_table

__all__ = ["CHECK_NOTES", "OK", "FittedDay", "fit_table", "settings_of", "status_entries"]


def fit_table(
    table: Cells, settlement: Cells = None, options: Cells = None, initial: Cells = None
) -> FittedDay:
    reader = open_table(table, settlement, options)
    settings = settings_of(reader.options, initial)
    (outcome,) = FittedDay.each([reader.one_day()], reader.options, settings)
    if len(reader.days()) > 1:
        from zcurve_xl.results.histories.thin_days import with_memory_tried

        outcome = with_memory_tried(outcome, reader, settings)
    return only([outcome])
