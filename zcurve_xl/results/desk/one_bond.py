"""A bond's yield from its price, and its price from its yield, by its market's rules and with no curve."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zcurve_xl.arguments import bond_terms
from zcurve_xl.arguments.values import Values, elementwise, is_date, read_each
from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds import days
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.markets import MARKETS, Market
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import Schedule, build_schedule
from zcurve_xl.bonds.terms import BILL, BOND, LONGEST_BILL, Terms
from zcurve_xl.cells.grid import Cell, Cells, as_grid, flatten, is_blank, is_omitted
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.errors import CellError, InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.reading.quotes.instruments.instrument_kinds import LARGEST_BILL_RATE

_DATE, _TENOR, _YEARS = range(3)
"""The forms of a maturity."""
_BLANK = -1.0
"""Stands for a bill's coupon."""
_NO_VALUE = CellError("#NUM!", "No yield goes with that price. Check the price, the coupon and the dates.")
_RATE_FOR_PRICE = CellError(
    "#VALUE!",
    "price is so low that it looks like a yield. Give the price per 100; if it is, write it in quotes.",
)


def yield_from_price(
    settlement: Cells, maturity: Cells, coupon: Cells, price: Cells, options: Cells = None
) -> Cells:
    given = _read_options(options)
    is_dirty = given.get("price_type") == "dirty"

    def solve(bonds: Schedule, prices: Floats) -> Floats:
        terms = bonds.terms
        if ((terms.coupon == 0) & (terms.years <= LONGEST_BILL) & (prices < LARGEST_BILL_RATE)).any():
            raise InputError(
                f"A bill's price is under {LARGEST_BILL_RATE}, and looks like its rate. Give its price "
                "per 100, or give NSS_BONDS a table of rates.",
                code="rate_for_price",
            )
        if (
            terms.market.code == "CN"
            and not is_dirty
            and ((terms.coupon == 0) & (terms.years <= LONGEST_BILL)).any()
        ):
            raise InputError(
                "A Chinese bill accrues its discount, so its clean price does not give its yield.",
                code="dirty_price_needed",
                remedies=["price_type=dirty"],
                offer="Give dirty prices, and add {0}.",
            )
        is_pu = terms.market.code == "BR" and given.get("prices") == "per1000"
        if is_pu and not given.get("price_type") and (terms.coupon > 0).any():
            raise InputError(
                "A Brazilian price per 1,000 is usually a PU, which holds the accrued.",
                code="price_type_needed",
                remedies=["price_type=dirty", "price_type=clean"],
                offer="If it is, add {0}; if not, {1}.",
            )
        return QuotedYield(bonds).from_dirty(prices if is_dirty else prices + bonds.accrued)

    prices = bond_terms.read_prices(price, given)
    return _unless_from_rates(_for_each_bond(solve, settlement, maturity, coupon, prices, given), prices)


def _unless_from_rates(yields: Cells, prices: Values) -> Cells:
    """A price that is written as a text is meant."""
    cells, grid = flatten(yields), as_grid(yields)
    numbers = np.array([it if isinstance(it, float) else np.nan for it in cells])
    errors = {at: it for at, it in enumerate(cells) if isinstance(it, CellError)}
    is_meant = [isinstance(it, str) for it in flatten(prices.cells)]
    return elementwise(
        lambda found, paid: np.where(bond_terms.look_like_rates(paid, found), np.nan, found),
        _RATE_FOR_PRICE,
        Values(yields, (len(grid), len(grid[0])), numbers, errors),
        Values(prices.cells, prices.shape, np.where(is_meant, np.inf, prices.numbers), {}),
    )


def price_from_yield(
    settlement: Cells, maturity: Cells, coupon: Cells, ytm: Cells, options: Cells = None
) -> Cells:
    given = _read_options(options)

    def clean(bonds: Schedule, yields: Floats) -> Floats:
        dirty = QuotedYield(bonds).to_dirty(yields)
        return np.where(dirty > 0, dirty - bonds.accrued, np.nan)

    yields = bond_terms.read_yields(ytm, coupon, given)
    return _for_each_bond(clean, settlement, maturity, coupon, yields, given)


def _read_options(options: Cells) -> Options:
    """There is no status to say that an option was passed over, so one that could matter is refused."""
    given = Options.read(options)
    for name, values in {"prices": ("discount", "yield"), "coupon_unit": ("period",)}.items():
        if given.get(name) in values:
            raise InputError(
                f"Option {name}={given.get(name)} is for a table. Remove it, or give NSS_BONDS the table.",
                code="option_needs_table",
            )
    if (
        (code := given.get("market"))
        and code not in MARKETS
        and not {"frequency", "day_count"} <= {*given.values}
    ):
        raise InputError(
            f"The conventions of market {code} are not known here. Give frequency and day_count.",
            code="unknown_conventions",
        )
    return given


def _for_each_bond(
    answer: Callable[[Schedule, Floats], Floats],
    settlement: Cells,
    maturity: Cells,
    coupon: Cells,
    quotes: Values,
    given: Options,
) -> Cells:
    if is_omitted(settlement) and (settlement := given.get("settlement")) is None:
        raise InputError(
            "settlement is empty. Give the day on which the bond is paid for.", code="date_needed"
        )
    order, market = bond_terms.date_order(given, settlement, maturity), given.market(given.get("market", ""))
    coupons = bond_terms.read_lone_coupons(coupon, given)
    coupons.numbers[[is_blank(cell) for cell in flatten(coupon)]] = _BLANK
    bonds = (
        bond_terms.read_days(settlement, "settlement", order),
        bond_terms.read_maturities(maturity, order),
        read_each(maturity, "maturity", _maturity_form),
        coupons,
    )

    def compute(
        starts: Floats, ends: Floats, forms: Floats, rates: Floats, quoted: Floats, _: Floats
    ) -> Floats:
        results, (maturities, years) = np.empty(len(starts)), _lives(starts, ends, forms)
        # As in a table, a maturity in years has no dates to count.
        starts = np.where(forms == _YEARS, NO_DATE, starts).astype(np.int64)
        for start in np.unique(starts).tolist():
            rows = starts == start
            terms = _terms(market, given, start, maturities[rows], years[rows], rates[rows])
            terms = bond_terms.with_stated_terms(terms, given)
            _check_issued(terms)
            results[rows] = answer(build_schedule(terms), quoted[rows])
        return results

    faults = _faults(*bonds, given)
    return elementwise(compute, _NO_VALUE, *bonds, _told_with(quotes, faults), faults)


def _told_with(quotes: Values, faults: Values) -> Values:
    """One bond's faults are told together, so that mending its quote does not lead to another refusal."""
    if not (quotes.shape == faults.shape == (1, 1) and quotes.failures and faults.failures):
        return quotes
    own, other = quotes.failures[0], faults.failures[0]
    return replace(quotes, failures={0: CellError(str(own), f"{own.message} Also, {other.message}")})


def _check_issued(terms: Terms) -> None:
    if terms.settlement is not None and terms.settlement < (issue := int(terms.issue.max())):
        raise InputError(
            f"settlement is before the issue. Settle on the issue date, {days.date_of(issue)}, or later.",
            code="unissued",
        )


def _maturity_form(cell: Cell) -> int:
    if is_date(cell):
        return _DATE
    return _YEARS if tenor_years(cell) is None else _TENOR


def _lives(starts: Floats, ends: Floats, forms: Floats) -> tuple[Ints, Floats]:
    """Each maturity's day, and the years until then."""
    by_calendar = days.add_years(
        starts.astype(np.int64), np.where(forms == _DATE, 0, ends).clip(0, 2 * LONGEST_YEARS)
    )
    maturities = np.where(forms == _DATE, ends, by_calendar).astype(np.int64)
    return maturities, np.where(forms == _YEARS, ends, (maturities - starts) / DAYS_PER_YEAR)


def _faults(
    settlements: Values, maturities: Values, forms: Values, coupons: Values, given: Options
) -> Values:
    """What only the arguments together show: each cell's own error, and 0 where it has none."""
    faults = (
        CellError(
            "#NUM!", "maturity is not after settlement. Check the dates, and that settlement comes first."
        ),
        CellError("#NUM!", f"maturity is over {LONGEST_YEARS} years away. Correct it."),
        CellError("#VALUE!", "coupon is empty, and the bond is too long for a bill. Give its coupon, or 0."),
        CellError("#VALUE!", "A bond with a coupon cannot have a frequency of 0. Correct one of them."),
    )

    def first_fault(starts: Floats, ends: Floats, form: Floats, rates: Floats) -> Floats:
        years, pays_nothing = _lives(starts, ends, form)[1], given.get("frequency") == 0
        is_unknown = (rates == _BLANK) & (years > LONGEST_BILL) & (not pays_nothing)
        checks = [years <= 0, years > LONGEST_YEARS + 1, is_unknown, (rates > 0) & pays_nothing]
        return np.select(checks, list(range(len(faults))), -1).astype(float)

    cells = elementwise(first_fault, _NO_VALUE, settlements, maturities, forms, coupons)
    found = {at: faults[int(it)] for at, it in enumerate(flatten(cells)) if isinstance(it, float) and it >= 0}
    numbers = np.zeros(len(flatten(cells)))
    numbers[list(found)] = np.nan
    return Values(cells, (len(as_grid(cells)), len(as_grid(cells)[0])), numbers, found)


def _terms(
    market: Market, given: Options, start: int, maturities: Ints, years: Floats, coupons: Floats
) -> Terms:
    count, issue = len(years), bond_terms.odd_dates(given).get("issue")
    lives = years if issue is None else (maturities - issue) / DAYS_PER_YEAR
    usual = np.full(count, given.get("frequency", market.usual_frequency(lives, issue is not None)))
    is_bill = ((coupons == _BLANK) | (usual == 0)) & (years <= LONGEST_BILL)
    no_dates = np.full(count, NO_DATE)
    return Terms(
        market=market,
        settlement=None if start == NO_DATE else start,
        kind=np.where(is_bill, BILL, BOND),
        years=years,
        maturity=maturities,
        coupon=coupons.clip(0),
        frequency=np.where(is_bill, 0, usual),
        day_count=np.full(count, market.day_count),
        issue=no_dates,
        first_coupon=no_dates,
        redemption=np.full(count, 100.0),
    )
