"""Functions of a table of many dates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.registry import worksheet_function
from zcurve_xl.udfs.argument_help import (
    DATED_TABLE,
    OPTIONS,
)

if TYPE_CHECKING:
    from zcurve_xl.results.histories.history import History


@worksheet_function(
    '=NSS_HISTORY(A1:G900, "tenors=2Y 10Y")',
    returns_table=True,
    table=DATED_TABLE,
    options='Those of NSS_FIT, and more columns: "tenors=2Y 10Y", "par_yields=10Y", "bias=true", '
    '"annual_rates=5Y", "discount_factors=5Y" or "forwards=1 2 5; forward_tenor=1Y". In a thin market, '
    'add "memory=40".',
    short_rates="Dates and overnight rates, to tie each day's curve to. Head them anchor_rate if they are "
    "three-month money rates.",
)
def NSS_HISTORY(table: Cells, options: Cells = None, short_rates: Cells = None) -> Grid:
    """A curve for each date: a row with the block's values, then the zero rates that prices support."""
    from zcurve_xl.results.histories.collector import collecting_seldom

    with collecting_seldom():
        return _history(table, options, short_rates).within_cell_limit().table()


@worksheet_function("=NSS_AUTOCORR(A1:G900)", returns_table=True, table=DATED_TABLE, options=OPTIONS)
def NSS_AUTOCORR(table: Cells, options: Cells = None) -> Grid:
    """Fits each date, and gives the day-to-day autocorrelation of the errors in each band of maturities."""
    return _history(table, options).within_cell_limit().autocorrelation_table()


@worksheet_function(
    '=NSS_RICHCHEAP(A1:G900, "window=60")',
    returns_table=True,
    table=DATED_TABLE,
    options='"window=60" looks back over the last 60 dates, not all of them. "columns=all" adds a status. '
    "Also those of NSS_FIT.",
)
def NSS_RICHCHEAP(table: Cells, options: Cells = None) -> Grid:
    """Fits each date, and sets each bond's last error against its own past. A positive z is cheap."""
    from zcurve_xl.results.histories.rich_cheap import rich_cheap_table

    return rich_cheap_table(_history(table, options))


def _history(table: Cells, options: Cells, short_rates: Cells = None) -> History:
    # Loaded only now, so that a first NSS_FIT does not wait for it.
    from zcurve_xl.results.histories.history import History

    return History(table, options, short_rates)
