"""Prices, yields, par rates and present values of what is not in the table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.valuation import present_values
from zcurve_xl.arguments.bond_terms import with_stated_terms
from zcurve_xl.arguments.own_frequency import own_frequency, read_payments_a_year, says_market
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.rates import read_coupons
from zcurve_xl.arguments.values import (
    Values,
    elementwise,
    is_date,
    one_cell,
    read_each,
    read_lengths,
    read_money,
    read_spreads,
    read_years,
)
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.bonds.markets import EVERY_28_DAYS, Market
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import Schedule, build_schedule, fair_rates
from zcurve_xl.bonds.terms import BILL, BOND, LONGEST_BILL, SWAP, Terms
from zcurve_xl.cells.grid import Cells, is_blank
from zcurve_xl.cells.words import read_day_count, read_frequency
from zcurve_xl.curves.curve import PAR, Curve
from zcurve_xl.errors import FitError, InputError, NotAvailableError
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import CONSTRAINTS, OF_THE_TABLE, RECIPE
from zcurve_xl.reading.quotes.daily.row_terms import tenor_dates
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN

# A payment so long after the one before is in days or months, not years.
_LONGEST_WAIT_YEARS = 200


def price(
    params: Cells,
    maturity: Cells,
    coupon: Cells,
    frequency: Cells = None,
    spread_bp: Cells = None,
    options: Cells = None,
    *,
    as_yield: bool = False,
) -> Cells:
    stored, given = read_curve(params, options)
    settlement = stored.settlement if given.settlement is None else given.settlement
    market, usual = conventions(stored, given)
    curve, wait = stored.published, _years_forward(stored, given)

    def compute(
        years: Floats, dated: Floats, coupons: Floats, frequencies: Floats, spreads: Floats
    ) -> Floats:
        if ((frequencies == 0) & (coupons != 0)).any():
            raise InputError(
                "A bond with a coupon cannot have a frequency of 0. Correct one of them.", code="no_frequency"
            )
        by_life = market.usual_frequency(years, False) if _goes_by_life(market, stored, given) else usual
        frequencies = np.where(frequencies == NOT_GIVEN, by_life, frequencies)
        results = np.empty(len(years))
        for rows, start in ((dated == 0, None), (dated == 1, settlement)):
            if rows.any():
                terms = _terms(market, start, years[rows], coupons[rows], frequencies[rows])
                schedule = build_schedule(with_stated_terms(terms, given))
                dirty = _dirty_prices(curve, schedule, wait, spreads[rows] / BP)
                results[rows] = (
                    QuotedYield(schedule).from_dirty(dirty) if as_yield else dirty - schedule.accrued
                )
        return results

    return elementwise(
        compute,
        stored.no_value,
        _lives(
            read_years(maturity, "maturity", lambda: settlement), "maturity must lie after settlement and"
        ),
        read_each(maturity, "maturity", is_date),
        read_coupons(coupon, stored.curve, given.get("units")),
        read_each(frequency, "frequency", read_frequency, NOT_GIVEN),
        read_spreads(spread_bp),
    )


def _dirty_prices(curve: Curve, bonds: Schedule, wait: float, spreads: Floats) -> Floats:
    """For settlement after `wait` years."""
    flows, terms = bonds.flows, bonds.terms
    growth = np.exp(spreads * wait) / curve.discount(np.array([wait]))
    worth = growth * flows.total(
        present_values(curve, wait + flows.times, flows.amounts, spreads[flows.owner])
    )
    if not curve.coupon_effect:
        return worth
    if not wait or terms.settlement is None:
        return worth + curve.coupon_effect * (terms.kind == BOND) * (PAR + bonds.accrued - worth)
    # A bond that can be bought today is delivered forward at what it costs today, coupon effect and all.
    start = terms.settlement - round(wait * DAYS_PER_YEAR)
    today = build_schedule(replace(terms, settlement=start, years=terms.years + wait))
    effect = _dirty_prices(curve, today, 0, spreads) - today.flows.total(
        present_values(curve, today.flows.times, today.flows.amounts, spreads[today.flows.owner])
    )
    return worth + growth * effect


def _goes_by_life(market: Market, stored: StoredCurve, given: Options) -> bool:
    """In some markets the long bonds pay more often than the short."""
    return np.isfinite(market.semiannual_from) and "frequency" not in given.over(stored.options).values


def swap_rate(
    params: Cells, start: Cells, tenor: Cells, frequency: Cells = None, day_count: Cells = None
) -> Cells:
    stored, basis = StoredCurve.read(params), one_cell(day_count, "day_count")
    curve, fitted, per_year = stored.published, stored.notes.swaps, read_payments_a_year(frequency, stored)
    market = conventions(stored, Options())[0]
    if says_market(basis):
        counting, is_dated = _own_day_count(stored, market), not fitted or fitted.is_dated
    else:
        counting = DayCount(
            int(read_each(basis, "day_count", read_day_count, DayCount.ACT_ACT_ICMA).checked()[0])
        )
        # Without a day count there are no days to count, and the periods are NSS_PAR's.
        is_dated = basis is not None
    market = replace(
        market, day_count=counting, coupon_rule="weeks" if per_year == EVERY_28_DAYS else "equal"
    )
    today = stored.settlement if is_dated else None
    split = fitted.split if fitted and says_market(one_cell(frequency, "frequency")) else None

    def rates_from(wait: float, years: Floats) -> Floats:
        first = None if today is None else today + round(wait * DAYS_PER_YEAR)
        if first is not None:
            years = np.maximum(tenor_dates(first, years) - first, 1) / DAYS_PER_YEAR
        frequencies = np.where(years <= split.years, split.shorter, split.longer) if split else per_year
        terms = _terms(market, first, years, np.full(len(years), 100.0), np.full(len(years), frequencies))
        swaps, opening = replace(terms, kind=np.full(len(years), SWAP)), curve.discount(np.array([wait]))
        if counting == DayCount.BUS_252:
            guess = replace(swaps, coupon=100 * np.expm1(curve.forward_over(wait + 0 * years, years)))
            return fair_rates(guess, lambda times: curve.discount(wait + times) / opening)
        legs = build_schedule(replace(swaps, redemption=0 * years)).flows
        annuities = legs.total(present_values(curve, wait + legs.times, legs.amounts)) / 100
        return (opening - curve.discount(wait + years)) / annuities

    def compute(waits: Floats, dated: Floats, years: Floats) -> Floats:
        if today is not None:
            waits = np.where(dated == 1, waits, (tenor_dates(today, waits) - today) / DAYS_PER_YEAR)
        rates = np.empty(len(years))
        for wait in np.unique(waits).tolist():
            rates[waits == wait] = rates_from(wait, years[waits == wait])
        return rates

    starts = read_years(start, "start", lambda: stored.settlement)
    return elementwise(
        compute,
        stored.no_value,
        starts.refusing(starts.numbers > LONGEST_YEARS, f"start must lie within {LONGEST_YEARS} years."),
        read_each(start, "start", is_date),
        _lives(read_lengths(tenor), "tenor must be above 0 and"),
    )


def _own_day_count(stored: StoredCurve, market: Market) -> DayCount:
    """That of the swaps that were fitted, or else of the market's."""
    if stored.notes.swaps:
        return stored.notes.swaps.day_count
    rates = stored.options.get("rates")
    usual = (market.ois if rates == "ois" else market.swap).day_count
    return stored.options.get("day_count", usual) if rates in ("ois", "swap") else usual


def present_value(params: Cells, dates: Cells, amounts: Cells, spread_bp: Cells = None) -> float:
    stored = StoredCurve.read(params)
    spread = read_spreads(one_cell(spread_bp, "spread_bp")).checked()[0]
    return float(present_values(stored.curve, *read_payments(stored, dates, amounts), spread / BP).sum())


def read_curve(params: Cells, options: Cells) -> tuple[StoredCurve, Options]:
    """For functions without a table, to which no option of a fit or a table applies."""
    given = Options.read(options)
    return StoredCurve.read(params).under(given, (*RECIPE, *CONSTRAINTS, *OF_THE_TABLE)), given


def conventions(stored: StoredCurve, given: Options) -> tuple[Market, int]:
    """The market, and the coupons a year of a bond that does not say."""
    own = stored.word("market", "") or stored.options.get("market", "")
    merged = given.over(stored.options) if given.get("market", own) == own else given
    market = merged.market(given.get("market", own))
    usual = (
        market.frequency
        if given.get("market") or is_blank(stored.entries.get("frequency"))
        else own_frequency(stored)
    )
    return market, given.get("frequency", usual)


def read_payments(stored: StoredCurve, dates: Cells, amounts: Cells) -> tuple[Floats, Floats]:
    years = read_years(dates, "dates", lambda: stored.settlement).checked()
    money = read_money(amounts, "amounts").checked()
    if len(years) != len(money):
        raise InputError(
            f"There are {len(years)} dates and {len(money)} amounts. Select as many of each.",
            code="unequal_ranges",
        )
    lone = np.isnan(years) != np.isnan(money)
    if lone.any():
        at = int(lone.argmax())
        raise InputError(
            f"Payment {at + 1} has no {'date' if np.isnan(years[at]) else 'amount'}. "
            "Fill it in, or clear both.",
            code="half_a_payment",
        )
    years, money = years[~np.isnan(years)], money[~np.isnan(money)]
    if not len(years):
        raise InputError("There are no payments. Select their dates and amounts.", code="no_payments")
    if (is_late := np.diff(np.sort(years), prepend=0) > _LONGEST_WAIT_YEARS).any():
        late = np.sort(years)[is_late][0]
        raise InputError(
            f'A payment falls due in {late:g} years. Give its date, or write days as "{late:g}D".',
            code="payment_too_late",
        )
    if not np.isfinite(stored.published.discount(years)).all():
        raise (NotAvailableError if stored.no_value == "#N/A" else FitError)(
            stored.no_value.message, code="no_rate"
        )
    return years, money


def _years_forward(stored: StoredCurve, given: Options) -> float:
    """From the curve's settlement to that of a forward price; 0 for a price on an unchanged curve."""
    if not given.get("forward"):
        return 0.0
    if given.settlement is None:
        raise InputError(
            "forward=true needs the date of the forward price. Add it, as in settlement=2030-06-15.",
            code="date_needed",
        )
    if stored.settlement is None:
        raise InputError(
            "forward=true needs the curve's own date. Give the whole block, with its settlement.",
            code="curve_not_dated",
        )
    if given.settlement < stored.settlement:
        raise InputError(
            f"settlement {date_of(given.settlement)} is before the curve's, {date_of(stored.settlement)}. "
            "Give a later one, or drop forward=true.",
            code="forward_too_early",
        )
    return (given.settlement - stored.settlement) / DAYS_PER_YEAR


def _lives(lives: Values, demand: str) -> Values:
    is_absurd = (lives.numbers <= 0) | (lives.numbers > LONGEST_YEARS + 1)
    return lives.refusing(is_absurd, f"{demand} within {LONGEST_YEARS} years.")


def _terms(
    market: Market, settlement: int | None, years: Floats, coupons: Floats, frequencies: Floats
) -> Terms:
    count, no_dates = len(years), np.full(len(years), NO_DATE)
    maturity = (
        no_dates if settlement is None else settlement + np.rint(years * DAYS_PER_YEAR).astype(np.int64)
    )
    kind = np.where((frequencies == 0) & (years <= LONGEST_BILL), BILL, BOND)
    return Terms(
        market, settlement, kind, years, maturity, coupons, frequencies.astype(np.int64),
        np.full(count, market.day_count), no_dates, no_dates, np.full(count, 100.0),
    )  # fmt: skip
