"""Bonds and payments against a curve."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.registry import worksheet_function
from zcurve_xl.results.picking import picked_figures
from zcurve_xl.udfs.argument_help import (
    AMOUNTS,
    COUPON,
    DATES,
    FREQUENCY,
    KEY_RATES,
    KEY_TENORS,
    OPTIONS,
    PARAMS,
    PRICE_OPTIONS,
    PRICES,
    SPREAD,
    TABLE,
    M,
)


@worksheet_function(
    "=NSS_BONDS(curve, A1:F60)",
    returns_table=True,
    params=f"{PARAMS} Omit it for accrued, yields and durations.",
    table=TABLE,
    options=OPTIONS,
)
def NSS_BONDS(params: Cells = None, table: Cells = None, options: Cells = None) -> Grid:
    """Each bond's accrued, yield, model price, error and z-spread. A positive error is cheap."""
    from zcurve_xl.results.desk.bonds import bonds_table

    return bonds_table(params, table, options)


@worksheet_function(
    "=NSS_PRICE(curve, DATE(2031,6,30), 3.5%, 2)",
    params=PARAMS,
    maturity=M,
    spread_bp=SPREAD,
    options=PRICE_OPTIONS,
    coupon=COUPON,
    frequency=FREQUENCY,
)
def NSS_PRICE(
    params: Cells,
    maturity: Cells,
    coupon: Cells,
    frequency: Cells = None,
    spread_bp: Cells = None,
    options: Cells = None,
) -> Cells:
    """The clean price per 100 of a fixed-coupon bond on the curve."""
    from zcurve_xl.results.desk.valuation import price

    return price(params, maturity, coupon, frequency, spread_bp, options)


@worksheet_function(
    "=NSS_YIELD(curve, DATE(2036,2,15), 2.75%, 1, 4)",
    params=PARAMS,
    maturity=M,
    spread_bp=SPREAD,
    options=PRICE_OPTIONS,
    coupon=COUPON,
    frequency=FREQUENCY,
)
def NSS_YIELD(
    params: Cells,
    maturity: Cells,
    coupon: Cells,
    frequency: Cells = None,
    spread_bp: Cells = None,
    options: Cells = None,
) -> Cells:
    """The yield that goes with NSS_PRICE, by the market's convention: where a new bond should come."""
    from zcurve_xl.results.desk.valuation import price

    return price(params, maturity, coupon, frequency, spread_bp, options, as_yield=True)


@worksheet_function(
    '=NSS_SWAP(curve, "5Y", "5Y", "market", "market")',
    params=PARAMS,
    start="When the swap starts: years, a date or a tenor; 0 for today. One cell or a range.",
    tenor='Its length, as years or like "5Y". One cell or a range.',
    frequency='Fixed payments a year, or "market" for those of the swaps that were fitted. The default is '
    "the commonest among the curve's instruments, or else 2.",
    day_count="Of the fixed leg: ACT/360, ACT/365F, 30/360, 30E/360, ACT/ACT or BUS/252; or "
    '"market" for that of the swaps that were fitted, or else of the curve\'s market. '
    "If omitted, the periods are equal parts of a year, as in NSS_PAR.",
)
def NSS_SWAP(
    params: Cells, start: Cells, tenor: Cells, frequency: Cells = None, day_count: Cells = None
) -> Cells:
    """The par rate from start to start + tenor."""
    from zcurve_xl.results.desk.valuation import swap_rate

    return swap_rate(params, start, tenor, frequency, day_count)


@worksheet_function(
    "=NSS_PV(curve, A2:A9, B2:B9)", params=PARAMS, dates=DATES, amounts=AMOUNTS, spread_bp=SPREAD
)
def NSS_PV(params: Cells, dates: Cells, amounts: Cells, spread_bp: Cells = None) -> float:
    """The present value of any payments. Unlike NSS_PRICE, it leaves out a curve's coupon effect."""
    from zcurve_xl.results.desk.valuation import present_value

    return present_value(params, dates, amounts, spread_bp)


@worksheet_function(
    "=NSS_RISK(curve, A2:A9, B2:B9)",
    returns_table=True,
    pick=picked_figures,
    params=PARAMS,
    dates=DATES,
    amounts=AMOUNTS,
    tenors=KEY_TENORS,
    options=KEY_RATES,
)
def NSS_RISK(
    params: Cells, dates: Cells, amounts: Cells, tenors: Cells = None, options: Cells = None
) -> Grid:
    """Present value, DV01, duration, convexity and key-rate DV01s. A DV01 is the gain if rates fall 1 bp."""
    from zcurve_xl.results.desk.risk import risk_table

    return risk_table(params, dates, amounts, tenors, options)


@worksheet_function(
    '=NSS_BONDRISK(curve, A1:G60, {2;5;10;30}, "key_rates=par")',
    returns_table=True,
    params=PARAMS,
    table=f"{TABLE} With a column headed nominal, the DV01s are in money, with a last row of totals. "
    "A blank price takes the model's.",
    tenors=KEY_TENORS,
    options=f"{KEY_RATES} Also those of NSS_BONDS.",
    prices=PRICES,
)
def NSS_BONDRISK(
    params: Cells, table: Cells, tenors: Cells = None, options: Cells = None, prices: Cells = None
) -> Grid:
    """Each bond's modified duration, convexity, DV01 and key-rate DV01s: per 100, or for a book."""
    from zcurve_xl.results.desk.risk import bond_risk_table

    return bond_risk_table(params, table, tenors, options, prices)


@worksheet_function(
    '=NSS_CARRY(curve, A1:F60, "3M", 4.1%)',
    returns_table=True,
    params=PARAMS,
    table=TABLE,
    options=OPTIONS,
    horizon='A date, a tenor such as "3M", or years.',
    repo="The financing rate, such as 4.1% or 4.1: simple interest on the market's money-market basis. "
    "The default is the curve's own rate to the horizon.",
    prices=PRICES,
)
def NSS_CARRY(
    params: Cells,
    table: Cells,
    horizon: Cells,
    repo: Cells = None,
    options: Cells = None,
    prices: Cells = None,
) -> Grid:
    """Each bond's forward price and yield, and its carry and roll to the horizon in basis points of yield."""
    from zcurve_xl.results.desk.carry import carry_table

    return carry_table(params, table, horizon, repo, options, prices)
