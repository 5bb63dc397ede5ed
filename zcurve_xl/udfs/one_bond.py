"""One bond, with no curve."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells
from zcurve_xl.registry import worksheet_function

_SETTLEMENT = "The day on which the bond is paid for. One cell or a range."
_MATURITY = 'A date, a tenor such as "5Y", or years. One cell or a range.'
_COUPON = (
    "The annual coupon: 4.25%, 0.0425 or 4.25. Give one under 0.4% or from 20% as a % cell, or in quotes: "
    '"0.125%". An empty cell is a bill.'
)
_OPTIONS = (
    'Such as "market=UK" or "frequency=1; day_count=30E/360". With none, the rules are those of '
    "Excel's YIELD on ACT/ACT, paid twice a year. For odd coupons give issue, first_coupon or last_coupon."
)


@worksheet_function(
    '=NSS_YTM(DATE(2025,8,22), DATE(2034,7,31), 4.25%, 97.5, "market=UK")',
    price='The clean price per 100, or in 32nds as "99-16". For a dirty price add "price_type=dirty".',
    settlement=_SETTLEMENT,
    maturity=_MATURITY,
    coupon=_COUPON,
    options=_OPTIONS,
)
def NSS_YTM(settlement: Cells, maturity: Cells, coupon: Cells, price: Cells, options: Cells = None) -> Cells:
    """A bond's yield from its price, by its market's convention, as a decimal. It needs no curve."""
    from zcurve_xl.results.desk.one_bond import yield_from_price

    return yield_from_price(settlement, maturity, coupon, price, options)


@worksheet_function(
    '=NSS_CLEAN(DATE(2025,8,22), DATE(2035,2,15), 2.5%, 2.7%, "market=DE")',
    ytm="The yield, by the market's convention: 4.3%, 0.043 or 4.3.",
    settlement=_SETTLEMENT,
    maturity=_MATURITY,
    coupon=_COUPON,
    options=_OPTIONS,
)
def NSS_CLEAN(settlement: Cells, maturity: Cells, coupon: Cells, ytm: Cells, options: Cells = None) -> Cells:
    """A bond's clean price per 100 from its yield, by its market's convention. It needs no curve."""
    from zcurve_xl.results.desk.one_bond import price_from_yield

    return price_from_yield(settlement, maturity, coupon, ytm, options)
