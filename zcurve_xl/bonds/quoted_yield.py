"""Yields as each market quotes them, to and from dirty prices. Yields are decimals."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds import days
from zcurve_xl.bonds.business_days import add_business_days, brazilian_business_days
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.schedule import Schedule, build_schedule, periods_per_year
from zcurve_xl.bonds.terms import BILL, BOND, DEPOSIT, LONGEST_BILL, ZERO_RATE

# Each round of the Treasury's rule gains two digits or so.
_TREASURY_ROUNDS = 6


class QuotedYield:
    """Each instrument follows one rule: compound, simple, discount, bond-equivalent, Japanese or Treasury."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, counted = schedule, _as_yields_count(schedule)
        terms, flows, market = schedule.terms, counted.flows, schedule.terms.market
        is_bond, is_bill = terms.kind == BOND, terms.kind == BILL
        if market.short_zeros_are_bills:
            is_bill = is_bill | (is_bond & (terms.coupon == 0) & (terms.years <= LONGEST_BILL))
            is_bond = is_bond & ~is_bill
        last, per_year = flows.ends - 1, periods_per_year(terms, schedule.compounding)
        # ACT/360 can count more than a whole period as elapsed, which would leave no time to maturity.
        times = np.where(counted.coupon_times[last][flows.owner] > 0, counted.coupon_times, flows.times)
        is_like_bill = is_bond & (terms.coupon != 0) & (market.last_period == "bill")
        in_odd_end = (terms.last_coupon != NO_DATE) & (terms.last_coupon <= (terms.settlement or 0))
        in_last_period = (flows.counts == 1) & (
            (times[last] * per_year <= 1 + 1e-9) | is_like_bill | in_odd_end
        )
        money_market = is_bill | (is_bond & (terms.years <= 1) & (market.short_yield == "money_market"))
        simple_last = in_last_period & ((terms.kind > BILL) | (market.short_yield == "simple"))
        is_annual = (is_bill & (market.bill_yield == "annual")) | (
            (terms.kind > BILL) & (terms.day_count == DayCount.BUS_252)
        )
        self._is_simple = (
            (money_market | simple_last | (terms.kind == DEPOSIT)) & (terms.kind != ZERO_RATE) & ~is_annual
        )
        self._is_discount = is_bill & (market.bill_yield == "discount")
        self._is_japanese = is_bond & (market.yield_rule == "japanese")
        self._is_treasury = is_bond & ~self._is_simple & (market.yield_rule == "treasury")
        self._periods = np.where((is_bond & market.annual_yield) | is_annual, 1, per_year)
        self._extra_accrued = np.where(
            ~self._is_simple & (market.yield_rule == "canadian"), counted.accrued - schedule.accrued, 0
        )

        self._is_bill, self._is_money_market, self._period_times = is_bill, money_market, times
        times = _yield_times(counted, times, money_market, is_bond & simple_last)
        if market.bill_yield == "equivalent" and _has_leap_day_ahead(terms.settlement):
            times = np.where(is_bill[flows.owner], times * DAYS_PER_YEAR / (DAYS_PER_YEAR + 1), times)
        self._flows = replace(flows, times=times)
        self._term = times[last]
        self._is_equivalent = is_bill & (market.bill_yield == "equivalent") & (self._term > 0.5)
        # Under simple interest, earlier payments earn the yield until maturity.
        self._paid = flows.total(flows.amounts)
        self._reinvested = flows.total(flows.amounts * (self._term[flows.owner] - times))

    def from_dirty(self, dirty: Floats) -> Floats:
        terms = self._schedule.terms
        yields = self._by_rule(dirty + self._extra_accrued)
        at_par = terms.is_at_par
        if at_par.any():
            # At a clean 100 these yield exactly their quoted rate, whatever their day count or odd period.
            offset = terms.coupon / 100 - self._by_rule(terms.redemption + self._schedule.accrued)
            yields = np.where(at_par, yields + offset, yields)
        return yields

    def to_dirty(self, yields: Floats) -> Floats:
        """For bonds and bills."""
        terms, flows = self._schedule.terms, self._flows
        with np.errstate(all="ignore"):
            dirty = flows.total(flows.present_values(self._periods * np.log1p(yields / self._periods)))
            if self._is_treasury.any():
                dirty = dirty * self._treasury_factor(yields)
            simple = (self._paid + yields * self._reinvested) / (1 + yields * self._term)
            dirty = np.where(self._is_simple, simple, dirty)
            equivalent = self._paid / (1 + yields / 2) / (1 + yields * (self._term - 0.5))
            dirty = np.where(self._is_equivalent, equivalent, dirty)
            dirty = np.where(self._is_discount, self._paid * (1 - yields * self._term), dirty)
            if self._is_japanese.any():
                life = self._japanese_life()
                clean = (terms.redemption + terms.coupon * life) / (1 + yields * life)
                dirty = np.where(self._is_japanese, clean + self._schedule.accrued, dirty)
        return dirty - self._extra_accrued

    def macaulay_durations(self, dirty: Floats) -> Floats:
        """As screens give it: time runs in coupon periods / frequency, and a bill's in days / 365."""
        flows = self._flows
        if self._schedule.terms.market.yield_rule != "brazilian":
            # A money-market year of 360 days would make a bill's duration longer than its life.
            times = np.where(self._is_money_market[flows.owner], self._period_times, flows.times)
            flows = replace(
                flows, times=np.where(self._is_bill[flows.owner], self._schedule.flows.times, times)
            )
        return flows.yields_and_durations(dirty + self._extra_accrued)[1]

    def _by_rule(self, dirty: Floats) -> Floats:
        terms = self._schedule.terms
        with np.errstate(all="ignore"):
            continuous = self._flows.yields_and_durations(dirty)[0]
            for _ in range(_TREASURY_ROUNDS if self._is_treasury.any() else 0):
                factor = self._treasury_factor(self._periods * np.expm1(continuous / self._periods))
                continuous = self._flows.yields_and_durations(dirty / factor, continuous)[0]
            yields = np.where(
                terms.kind == ZERO_RATE, continuous, self._periods * np.expm1(continuous / self._periods)
            )
            yields = np.where(
                self._is_simple, (self._paid - dirty) / (dirty * self._term - self._reinvested), yields
            )
            if self._is_discount.any():
                yields = np.where(self._is_discount, (1 - dirty / self._paid) / self._term, yields)
            if self._is_equivalent.any():
                gain, term = self._paid / dirty - 1, self._term
                root = 2 * gain / (term + np.sqrt(term**2 + (2 * term - 1) * gain))
                yields = np.where(self._is_equivalent, root, yields)
            if self._is_japanese.any():
                clean = dirty - self._schedule.accrued
                simple = (terms.coupon + (terms.redemption - clean) / self._japanese_life()) / clean
                yields = np.where(self._is_japanese, simple, yields)
        return yields

    def _treasury_factor(self, yields: Floats) -> Floats:
        """Turns compound interest over the rest of this coupon period into simple interest."""
        flows = self._flows
        rate, periods = yields / self._periods, flows.times[flows.ends - flows.counts] * self._periods
        rest = periods - np.floor(periods)
        return np.where(self._is_treasury, (1 + rate) ** rest / (1 + rate * rest), 1)

    def _japanese_life(self) -> Floats:
        """Years to maturity, not counting 29 February once a year or more is left."""
        terms = self._schedule.terms
        if terms.settlement is None:
            return terms.years
        leap_days = days.leap_days_through(terms.maturity) - days.leap_days_through(
            np.array(terms.settlement)
        )
        return terms.years - np.where(terms.years > 1, leap_days, 0) / DAYS_PER_YEAR


def _has_leap_day_ahead(settlement: int | None) -> bool:
    """Within a year."""
    if settlement is None:
        return False
    now, a_year_on = days.leap_days_through(days.add_months(np.full(2, settlement), np.array([0, 12])))
    return bool(a_year_on > now)


def _as_yields_count(schedule: Schedule) -> Schedule:
    """Some markets accrue ACT/365F, but take the same bond as ACT/ACT for its yield."""
    terms = schedule.terms
    if terms.settlement is None or terms.market.yield_rule not in ("actual", "canadian"):
        return schedule
    differs = (terms.kind == BOND) & (terms.day_count == DayCount.ACT_365F)
    return build_schedule(replace(terms, day_count=np.where(differs, DayCount.ACT_ACT_ICMA, terms.day_count)))


def _yield_times(schedule: Schedule, times: Floats, money_market: Bools, simple_last: Bools) -> Floats:
    """Each payment's time as its instrument's yield counts it; `times` are those in coupon periods."""
    terms, flows, market = schedule.terms, schedule.flows, schedule.terms.market
    delay = np.zeros(len(times))
    if terms.settlement is not None:
        if market.yield_rule == "brazilian":
            return np.maximum(brazilian_business_days(np.array(terms.settlement), schedule.dates), 1) / 252
        waits = (
            (money_market & (market.short_yield == "money_market"))
            | ((terms.kind == BOND) & (market.yield_rule == "true"))
            | (simple_last & (market.last_period == "bill"))
        )[flows.owner]
        if waits.any():
            dates = schedule.dates[waits]
            delay[waits] = (add_business_days(dates, 0, market.calendar) - dates) / DAYS_PER_YEAR
        if market.last_period != "period":
            year = terms.maturity - days.add_months(terms.maturity, np.array(-12))
            scale = DAYS_PER_YEAR / year[flows.owner] if market.last_period == "year" else 1
            times = np.where(simple_last[flows.owner], flows.times * scale, times)
    by_days = (flows.times + delay) * DAYS_PER_YEAR / market.bill_basis
    return np.where(money_market[flows.owner], by_days, times + delay)


def price_from_discount_rate(rate: Floats, years: Floats, basis: int) -> Floats:
    return 100 * (1 - rate * years * DAYS_PER_YEAR / basis)
