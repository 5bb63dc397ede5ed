"""One bond's terms and quote as arguments, where there is no curve or table to judge their units by."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arguments.rates import bare_number, coupons_in, largest_bare_coupon
from zcurve_xl.arguments.values import Values, is_date, read_each, read_years
from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.odd_coupons import contradictions, lacks_issue, with_odd_last_coupons
from zcurve_xl.bonds.terms import Terms
from zcurve_xl.cells.dates import OrderEvidence, read_date, read_one_date
from zcurve_xl.cells.grid import Cell, Cells, flatten, quoted
from zcurve_xl.cells.numbers import read_decimal, read_number
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.coupon_units import units_by_size

_ODD_DATES = ("issue", "first_coupon", "last_coupon")
_USUAL_DECIMAL_YIELDS = (-0.05, 0.2)
# Where rates have long lain near 0, a number beyond these is as likely to be percent.
_LOW_DECIMAL_YIELDS = {"CH": (-0.015, 0.03), "JP": (-0.015, 0.045)}
_LARGEST_LOW_COUPON = 0.045
# A yield of 0.1% is as common as one of 10%. A smaller one in percent is quoted to a tenth of a bp.
_COMMON_PERCENT_YIELD, _QUOTED_PLACES = 0.1, 3
# Many of Japan's two-year bonds paid 0.005%.
_LEAST_JAPANESE_COUPON = 0.005
# Below the one, a coupon bond's price is a rate or a share of par. From the other, it is per 1,000.
_LOWEST_PRICE, _HIGHEST_PRICE = 2, 400
_HIGHEST_PER_1000 = 2500
_HIGHEST_RATE = 20


def date_order(given: Options, *arguments: Cells) -> str | None:
    """Of day and month in these arguments' texts."""
    cells = [cell for argument in arguments for cell in flatten(argument)]
    return given.get("dates") or OrderEvidence.of(cells).settle("The dates")


def read_days(cells: Cells, name: str, order: str | None) -> Values:
    return read_each(cells, name, lambda cell: read_date(cell, order))


def read_maturities(cells: Cells, order: str | None) -> Values:
    """A date as its day, and anything else as years."""

    def read(cell: Cell) -> float:
        if is_date(cell):
            return read_date(cell, order)
        years = read_years(cell, "", lambda: None)
        if years.failures:
            raise ValueError(years.failures[0].message.strip(" ."))
        return float(years.numbers[0])

    return read_each(cells, "maturity", read)


def read_lone_coupons(cells: Cells, given: Options) -> Values:
    """In percent."""
    return coupons_in(cells, _coupon_units(cells, given))


def _coupon_units(cells: Cells, given: Options) -> str:
    largest, is_plain_cell = largest_bare_coupon(cells)
    units = given.get("units") or units_by_size(largest, is_plain_cell, given.get("market"))
    if units is None or (units == "decimal" and _may_be_low_percent(largest, given)):
        raise _either_unit("coupon", largest)
    return units


def _may_be_low_percent(coupon: float, given: Options) -> bool:
    market = given.get("market")
    if given.get("units") or market not in _LOW_DECIMAL_YIELDS:
        return False
    return coupon > _LARGEST_LOW_COUPON or (market == "JP" and coupon == _LEAST_JAPANESE_COUPON)


def read_yields(cells: Cells, coupons: Cells, given: Options) -> Values:
    """As decimals."""
    units = given.get("units")
    bare = np.nan_to_num(read_each(cells, "ytm", bare_number).numbers)
    if not units and np.abs(bare).max() >= 1:
        units = "percent"
    low, high = _LOW_DECIMAL_YIELDS.get(given.get("market"), _USUAL_DECIMAL_YIELDS)
    is_odd, coupon = (bare < low) | (bare > high), largest_bare_coupon(coupons)[0]
    if not units and coupon and _coupon_units(coupons, given) == "percent":
        _check_beside_percent(bare, is_odd, coupon)
    if not units and is_odd.any():
        raise _either_unit("ytm", bare[is_odd][0])
    yields = read_each(
        cells, "ytm", lambda it: read_decimal(it) / (100 if units == "percent" and bare_number(it) else 1)
    )
    return yields.refusing(yields.numbers <= -1, "ytm would lose more than everything. Give one above -100%.")


def _check_beside_percent(yields: Floats, is_odd: Bools, coupon: float) -> None:
    """A 4% that is typed in a formula arrives as 0.04, so a coupon in percent does not settle the unit."""
    largest = float(yields[np.abs(yields).argmax()])
    are_as_quoted = (yields.round(_QUOTED_PLACES) == yields).all()
    is_nearer_as_percent = abs(largest - coupon) < abs(100 * largest - coupon)
    if is_odd.any() or largest >= _COMMON_PERCENT_YIELD or (are_as_quoted and is_nearer_as_percent):
        # "units=decimal" is no remedy, since it would misread the coupon.
        raise InputError(
            f"The coupon is in percent, and ytm {largest:g} could be {largest:g}% or {100 * largest:g}%. "
            "Write it in quotes, with a % sign.",
            code="unit_in_doubt",
            remedies=["units=percent"],
            offer="Or, if it is in percent too, add {0}.",
        )


def _either_unit(name: str, number: float) -> InputError:
    return InputError(
        f"{name} {number:g} could be {number:g}% or {100 * number:g}%. Write it in quotes, with a % sign.",
        code="unit_in_doubt",
        remedies=["units=percent", "units=decimal"],
        offer="Or add {0} or {1}, which holds for coupons and yields alike.",
    )


def read_prices(cells: Cells, given: Options) -> Values:
    """Per 100. A text may be in 32nds."""
    is_per_1000 = given.get("prices") == "per1000"

    def read(cell: Cell) -> float:
        number = read_number(cell, is_price=True)
        if number.remark:
            raise ValueError(f"{quoted(cell)} is not a number. Correct that cell")
        price = number.value / (10 if is_per_1000 else 1)
        if price >= _HIGHEST_PRICE:
            raise ValueError(f"{quoted(cell)} is not per 100. {_on_scale(number.value, given)}")
        if price < _LOWEST_PRICE and (price <= 0 or not isinstance(cell, str)):
            raise ValueError(
                f"{quoted(cell)} is no price per 100. If it is right and above 0, write it in quotes"
            )
        return price

    return read_each(cells, "price", read)


def _on_scale(price: float, given: Options) -> str:
    """Brazil's and Korea's unit prices hold the accrued."""
    market, is_type_open = given.get("market"), not given.get("price_type")
    if price <= _HIGHEST_PER_1000:
        if market == "BR" and is_type_open:
            return 'If it is a PU, which is dirty and per 1,000, add "prices=per1000; price_type=dirty"'
        return 'If it is per 1,000, add "prices=per1000"'
    advice = "If it is per 10,000, divide it by 100"
    if given.get("prices") == "per1000":
        advice += " and remove the option prices"
    if market == "KR" and is_type_open:
        advice += '. If it holds the accrued, as a Korean unit price does, add "price_type=dirty"'
    return advice


def look_like_rates(prices: Floats, yields: Floats) -> Bools:
    """A long zero may cost as little, but then its yield is an ordinary one."""
    return (prices < _HIGHEST_RATE) & (100 * yields > _HIGHEST_RATE)


def are_absurd(prices: Floats, yields: Floats) -> Bools:
    return look_like_rates(prices, yields) | (prices >= _HIGHEST_PRICE) | (yields < _USUAL_DECIMAL_YIELDS[0])


def with_stated_terms(terms: Terms, given: Options) -> Terms:
    """With the options' redemption, and their dates of odd coupons."""
    terms = replace(terms, redemption=np.full(len(terms.kind), given.get("redemption", 100.0)))
    if not (dates := odd_dates(given)):
        return terms
    if terms.settlement is None:
        raise InputError(
            f"Option {next(iter(dates))} needs the maturity as a date. Give one, or remove the option.",
            code="maturity_not_dated",
        )
    if dates.get("last_coupon", NO_DATE) > terms.maturity.min():
        raise InputError("Option last_coupon is after the maturity. Correct it.", code="contrary_dates")
    issue, first, last = (np.full(len(terms.kind), dates.get(name, NO_DATE)) for name in _ODD_DATES)
    terms = with_odd_last_coupons(replace(terms, issue=issue, first_coupon=first, last_coupon=last))
    for is_wrong, problem in contradictions(terms):
        if is_wrong.any():
            raise InputError(f"The bond cannot be priced: {problem}.", code="contrary_dates")
    if lacks_issue(terms).any():
        raise InputError(
            "first_coupon is over a period after settlement, so the accrued is not known. "
            "Add the option issue, with the day on which interest starts.",
            code="issue_needed",
        )
    return terms


def odd_dates(given: Options) -> dict[str, int]:
    stated = (name for name in _ODD_DATES if name in given.values)
    return {name: read_one_date(given.get(name), f"Option {name}", given.get("dates")) for name in stated}
