"""Rates read from one curve or two."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells
from zcurve_xl.registry import worksheet_function
from zcurve_xl.udfs.argument_help import (
    COMPOUNDING,
    PARAMS,
    M,
)


@worksheet_function('=NSS_SPOT(curve, "10Y", "annual")', params=PARAMS, m=M, compounding=COMPOUNDING)
def NSS_SPOT(params: Cells, m: Cells, compounding: Cells = None) -> Cells:
    """The zero-coupon rate to maturity m, as a decimal."""
    from zcurve_xl.results.rates import spot

    return spot(params, m, compounding)


@worksheet_function(
    '=NSS_FWD(curve, 5, "1Y")',
    params=PARAMS,
    m=M,
    compounding=COMPOUNDING,
    tenor='The length of the period from m, as years or like "3M", or its end date. Omit it for the '
    "instantaneous rate.",
)
def NSS_FWD(params: Cells, m: Cells, tenor: Cells = None, compounding: Cells = None) -> Cells:
    """The instantaneous forward rate at m or, with a tenor, the forward rate from m to m + tenor."""
    from zcurve_xl.results.rates import forward

    return forward(params, m, tenor, compounding)


@worksheet_function("=NSS_DF(curve, 2.5)", params=PARAMS, m=M)
def NSS_DF(params: Cells, m: Cells) -> Cells:
    """The discount factor: today's value of 1 paid at m."""
    from zcurve_xl.results.rates import discount

    return discount(params, m)


@worksheet_function(
    "=NSS_PAR(curve, 10, 1)",
    params=PARAMS,
    m=M,
    frequency='Coupons a year: 1, 2, 4 or 12, or "market" for the curve\'s own, which NSS_PRICE takes too. '
    "The default is 2 in every market.",
)
def NSS_PAR(params: Cells, m: Cells, frequency: Cells = None) -> Cells:
    """The par yield: the coupon at which a new bond maturing at m is worth 100."""
    from zcurve_xl.results.rates import par

    return par(params, m, frequency)


@worksheet_function(
    "=NSS_SPREAD(curve, bund, 10)",
    params=PARAMS,
    other="The curve to subtract. Two whole histories give a row for each date that they share.",
    m=M,
)
def NSS_SPREAD(params: Cells, other: Cells, m: Cells) -> Cells:
    """One curve's zero rate less another's, in basis points, both continuously compounded."""
    from zcurve_xl.arguments.dated_rows import has_a_history
    from zcurve_xl.results import rates

    if has_a_history(params, other):
        from zcurve_xl.results.histories import two_histories

        return two_histories.spread(params, other, m)
    return rates.spread(params, other, m)


@worksheet_function(
    "=NSS_FX(forint, euro, 2)",
    home="The home currency's curve.",
    foreign="The foreign currency's curve.",
    m=M,
    tenor="Gives instead the annual rate of depreciation from m to m + tenor, or to an end date.",
)
def NSS_FX(home: Cells, foreign: Cells, m: Cells, tenor: Cells = None) -> Cells:
    """The home currency's total depreciation by m that interest parity implies: forward / spot - 1."""
    from zcurve_xl.results.rates import depreciation

    return depreciation(home, foreign, m, tenor)


@worksheet_function(
    '=NSS_INFLATION(curve, 1.5%, 2, "1Y")',
    params="The nominal curve: the block from NSS_FIT, a row of a history, or 4 or 6 numbers. "
    "A whole history, with a real history or rate, gives a row for each date that they share.",
    m=M,
    real="A curve fitted with curve=real, or an annually compounded real rate: 1.5% or 1.5. "
    "Without a % format, the nominal curve's level settles which, and a rate in doubt is refused.",
    tenor="Gives the inflation from m to m + tenor, or to an end date. Omit it for the average up to m.",
    premium="A risk premium to take off the nominal rate, such as 0.5% or 0.5.",
)
def NSS_INFLATION(params: Cells, real: Cells, m: Cells, tenor: Cells = None, premium: Cells = None) -> Cells:
    """Annual inflation implied by the Fisher equation."""
    from zcurve_xl.arguments.dated_rows import has_a_history
    from zcurve_xl.results import rates

    if has_a_history(params, real):
        from zcurve_xl.results.histories import two_histories

        return two_histories.inflation(params, real, m, tenor, premium)
    return rates.inflation(params, real, m, tenor, premium)


@worksheet_function(
    "=NSS_SHIFT(curve, {2,10}, {-25,25})",
    returns_table=True,
    params=PARAMS,
    tenors="The maturities at which the shifts are given: years, dates or tenors. One alone moves the whole "
    "curve.",
    bp="The shift of the continuously compounded zero rate at each tenor, in basis points, or one for all.",
)
def NSS_SHIFT(params: Cells, tenors: Cells, bp: Cells) -> Cells:
    """A curve block whose zero rates are shifted: linearly between the tenors, and flat outside them."""
    from zcurve_xl.results.derived import shifted

    return shifted(params, tenors, bp)


@worksheet_function(
    "=NSS_EXTEND(curve, 20, 3.3%)",
    returns_table=True,
    pick=None,
    params=PARAMS,
    from_years="The curve is kept up to here: years, a date or a tenor. The default is its longest bond.",
    ufr="The ultimate forward rate, compounded annually as EIOPA states it: 3.3% or 3.3. Omit it to hold the "
    "forward rate flat.",
    options='"alpha=0.1" sets the speed of convergence. Otherwise it is found by EIOPA\'s rule, over the '
    'years that "convergence=40" gives.',
)
def NSS_EXTEND(params: Cells, from_years: Cells = None, ufr: Cells = None, options: Cells = None) -> Cells:
    """A curve block carried on past a maturity, by a flat forward rate or by Smith-Wilson's method."""
    from zcurve_xl.results.derived import extended

    return extended(params, from_years, ufr, options)


@worksheet_function(
    '=NSS_CONVERT(5%, 0.25, "simple", "continuous")',
    rate="A rate as a decimal: 0.05 or 5%. So 0.5 is 50%.",
    m="The rate's term, as years or a tenor. It matters only for simple interest.",
    from_compounding="continuous, annual, semiannual, quarterly, monthly, simple, ACT/360 or ACT/365F.",
    to_compounding="The compounding wanted, from the same list.",
)
def NSS_CONVERT(rate: Cells, m: Cells, from_compounding: Cells, to_compounding: Cells) -> Cells:
    """The same rate under another compounding."""
    from zcurve_xl.results.rates import converted

    return converted(rate, m, from_compounding, to_compounding)
