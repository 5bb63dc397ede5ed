"""Fitting one day's table, and judging the fit."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.registry import worksheet_function
from zcurve_xl.results import fit
from zcurve_xl.udfs.argument_help import (
    OPTIONS,
    PARAMS,
    SETTLEMENT,
    TABLE,
    M,
)


@worksheet_function(
    "=NSS_FIT(A1:F60)",
    returns_table=True,
    pick=None,
    table=TABLE,
    settlement=SETTLEMENT,
    options=OPTIONS,
    initial="Starting values for the parameters. Only search=local depends on them.",
)
def NSS_FIT(table: Cells, settlement: Cells = None, options: Cells = None, initial: Cells = None) -> Grid:
    """Fits a zero-coupon curve to bond prices or rates. Gives the curve block: parameters, fit and notes."""
    return fit.fit_table(table, settlement, options, initial).block()


@worksheet_function(
    "=NSS_CHECK(A1:F60)", returns_table=True, table=TABLE, settlement=SETTLEMENT, options=OPTIONS
)
def NSS_CHECK(table: Cells, settlement: Cells = None, options: Cells = None) -> Grid:
    """How each column and row of the table was read, with every problem and assumption."""
    from zcurve_xl.results.check import check_table

    return check_table(table, settlement, options)


@worksheet_function(
    "=NSS_CASHFLOWS(A1:F60)", returns_table=True, table=TABLE, settlement=SETTLEMENT, options=OPTIONS
)
def NSS_CASHFLOWS(table: Cells, settlement: Cells = None, options: Cells = None) -> Grid:
    """The cash-flow matrix: a row for each payment date and a column for each bond in the fit.

    With "ladder=true" and a column headed nominal: the coupons and redemptions of each year.
    """
    from zcurve_xl.results.cash_flows import cash_flow_table

    return cash_flow_table(table, settlement, options)


@worksheet_function(
    "=NSS_COMPARE(A1:F60)",
    returns_table=True,
    table=TABLE,
    settlement=SETTLEMENT,
    options=f'{OPTIONS} "models=all" adds the smooth model.',
)
def NSS_COMPARE(table: Cells, settlement: Cells = None, options: Cells = None) -> Grid:
    """Fits several models to the same bonds, and ranks them by soundness of shape and leave-one-out error."""
    from zcurve_xl.results.compare import compare_table

    return compare_table(table, settlement, options)


@worksheet_function(
    "=NSS_STATS(curve, A1:F60)", returns_table=True, params=PARAMS, table=TABLE, options=OPTIONS
)
def NSS_STATS(params: Cells, table: Cells, options: Cells = None) -> Grid:
    """Standard errors, t and p values of a curve fitted to this table."""
    from zcurve_xl.results.diagnostics import stats_table

    return stats_table(params, table, options)


@worksheet_function(
    "=NSS_BAND(curve, A1:F60, {1;5;10})",
    returns_table=True,
    params=PARAMS,
    table=TABLE,
    m=M,
    options=f'{OPTIONS} "band=forward" or "band=breakeven" bands those rates, over any "forward_tenor=5Y".',
    level="The confidence level. The default is 0.95.",
    real="For a breakeven: the block of the index-linked bonds, fitted with curve=real.",
    real_table="The table of that fit, if it is not the same table.",
)
def NSS_BAND(
    params: Cells,
    table: Cells,
    m: Cells,
    level: Cells = None,
    options: Cells = None,
    real: Cells = None,
    real_table: Cells = None,
) -> Grid:
    """A confidence band for the zero rates, forward rates or breakevens of a curve fitted to this table."""
    from zcurve_xl.results.diagnostics import band_table

    return band_table(params, table, m, level, options, real, real_table)


@worksheet_function(
    "=NSS_BIAS(curve, A1:F60, {1;2;3;5})",
    returns_table=True,
    params=PARAMS,
    table=TABLE,
    options=OPTIONS,
    maturities="Each takes the nearest bond as its benchmark. The default is 3M, 6M, 1, 2, 3 and 5 years.",
)
def NSS_BIAS(params: Cells, table: Cells, maturities: Cells = None, options: Cells = None) -> Grid:
    """Benchmark yields against zero rates, and the one-year forwards from each. All compound annually."""
    from zcurve_xl.results.diagnostics import bias_table

    return bias_table(params, table, maturities, options)
