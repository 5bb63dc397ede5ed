"""From terms to payments and accrued interest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints, ragged
from zcurve_xl.bonds import days
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.coupon_cycle import (
    CouponCycle,
    MonthlyCycle,
    NoLeapDayCycle,
    OddEndCycle,
    WeeklyCycle,
    days_in_whole_weeks,
    periods_accrued,
)
from zcurve_xl.bonds.day_count import DayCount, days_counted, days_in_year, interest
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.terms import BOND, DEPOSIT, PAR_RATE, SWAP, Terms

_RATE_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Schedule:
    terms: Terms
    flows: CashFlows
    """In curve time: actual days from settlement / 365, to unadjusted dates."""
    accrued: Floats
    coupon_times: Floats
    """Each payment's time in coupon periods / frequency, as quoted yields count it."""
    compounding: Ints
    """Periods a year: the coupon frequency, or the market's for an instrument with no coupons."""

    @property
    def dates(self) -> Ints:
        assert self.terms.settlement is not None
        return self.terms.settlement + np.rint(self.flows.times * DAYS_PER_YEAR).astype(np.int64)


def build_schedule(terms: Terms) -> Schedule:
    """Every maturity must lie after settlement."""
    frequency = np.where(terms.frequency > 0, terms.frequency, max(terms.market.frequency, 1))
    has_coupons = (terms.frequency > 0) & (terms.coupon != 0) & ~_pays_interest_once(terms)
    coupon = np.where(has_coupons, _regular_coupon(terms, frequency), 0.0)
    if terms.settlement is None:
        schedule = _schedule_from_years(terms, frequency, coupon)
    else:
        schedule = _schedule_from_dates(terms, terms.settlement, frequency, coupon)
    return schedule if terms.start is None else _deferred(schedule, terms.start)


def fair_rates(terms: Terms, discount: Callable[[Floats], Floats]) -> Floats:
    """The decimal rate at which each deposit or swap is worth 100 under these discount factors."""

    def excess(coupon: Floats) -> Floats:
        flows = build_schedule(replace(terms, coupon=coupon)).flows
        return flows.total(flows.amounts * discount(flows.times)) - terms.redemption

    coupon = terms.coupon
    # The value is linear in the rate, except under BUS/252, which needs the further rounds.
    for _ in range(3):
        value = excess(coupon)
        coupon = coupon - value * _RATE_STEP / (excess(coupon + _RATE_STEP) - value)
    return coupon / 100


def _deferred(schedule: Schedule, start: Floats) -> Schedule:
    """The buyer of a later start keeps 100 today and pays it then, so that it too is worth 100 at its rate.

    The schedule's times run from each instrument's own start.
    """
    flows, later = schedule.flows, start > 0
    at = (flows.ends - flows.counts)[later].repeat(2).astype(np.intp)
    exchanges = np.outer(start[later], (0, 1)).ravel()
    times, coupon_times = (
        np.insert(it + start[flows.owner], at, exchanges) for it in (flows.times, schedule.coupon_times)
    )
    if schedule.terms.settlement is not None:
        # A sum's rounding must not part one instrument's end from the next one's start.
        times = np.rint(times * DAYS_PER_YEAR) / DAYS_PER_YEAR
    else:
        times[np.cumsum(flows.counts + 2 * later) - 1] = schedule.terms.years
    amounts = np.insert(flows.amounts, at, np.outer(schedule.terms.redemption[later], (1, -1)).ravel())
    deferred = CashFlows(times, amounts, flows.counts + 2 * later)
    return replace(schedule, flows=deferred, coupon_times=coupon_times)


def periods_per_year(terms: Terms, frequency: Ints) -> Floats:
    """How many coupons make up the year's rate. Periods of whole weeks are paid as days / 360."""
    if terms.market.coupon_rule == "weeks":
        return np.divide(360, days_in_whole_weeks(frequency))
    return frequency.astype(float)


def _regular_coupon(terms: Terms, frequency: Ints) -> Floats:
    coupon = terms.coupon / periods_per_year(terms, frequency)
    if terms.market.coupon_rule != "compound":
        return coupon
    with np.errstate(all="ignore"):
        # The Brazilian Treasury rounds it to five decimals per 1,000.
        compounding = np.round(100 * np.expm1(np.log1p(terms.coupon / 100) / frequency), 6)
    return np.where(terms.kind == SWAP, coupon, compounding)


def _pays_interest_once(terms: Terms) -> Bools:
    return (terms.kind == DEPOSIT) | ((terms.kind == SWAP) & (terms.day_count == DayCount.BUS_252))


def coupon_cycle(terms: Terms, frequency: Ints) -> CouponCycle:
    is_odd = terms.last_coupon != NO_DATE
    if not is_odd.any():
        return regular_cycle(terms, frequency)
    to_last_coupon = replace(terms, maturity=np.where(is_odd, terms.last_coupon, terms.maturity))
    return OddEndCycle(regular_cycle(to_last_coupon, frequency), terms.maturity, is_odd)


def regular_cycle(terms: Terms, frequency: Ints) -> CouponCycle:
    """A first coupon date shows whether the end-of-month rule applies; otherwise the market says."""
    if terms.market.coupon_rule == "weeks":
        return WeeklyCycle(terms.maturity, frequency)
    if terms.market.skips_leap_day and terms.market.end_of_month:
        return NoLeapDayCycle.of(terms.maturity, frequency)
    known = terms.first_coupon != NO_DATE
    if not known.any():
        return MonthlyCycle.ending(terms.maturity, frequency, terms.market.end_of_month)
    first = np.where(known, terms.first_coupon, terms.maturity)
    first_day = days.split(first)[1]
    at_month_end = days.is_month_end(first)
    end_of_month = at_month_end & (terms.market.end_of_month | (first_day > days.split(terms.maturity)[1]))
    cycle = MonthlyCycle.ending(terms.maturity, frequency, end_of_month)
    # A bond that pays on the 29th or 30th matures on February's last day, which hides that day.
    hidden = days.is_february_end(terms.maturity) & ~at_month_end & (first_day > cycle.day_of_month)
    return MonthlyCycle(cycle.last_month, np.where(hidden, first_day, cycle.day_of_month), frequency)


def _schedule_from_years(terms: Terms, frequency: Ints, coupon: Floats) -> Schedule:
    by_weeks = terms.market.coupon_rule == "weeks"
    per_year = DAYS_PER_YEAR / days_in_whole_weeks(frequency) if by_weeks else frequency
    life = terms.years if terms.start is None else terms.years - terms.start
    periods = life * per_year
    # A maturity such as 2.0000001 is a rounded whole number of periods, not a coupon due at once.
    regular_count = np.maximum(1, np.ceil(periods - 1e-6)).astype(np.int64)
    elapsed = np.maximum(regular_count - periods, 0)
    counts = np.where(coupon != 0, regular_count, 1)
    owner, later = ragged(counts)
    times = life[owner] - later / per_year[owner]
    starts_today = (terms.kind == SWAP) | (terms.kind == PAR_RATE)
    per_day = DAYS_PER_YEAR / np.where(terms.day_count == DayCount.ACT_360, 360, DAYS_PER_YEAR)
    coupon = np.where((terms.kind == SWAP) & (coupon != 0), terms.coupon / per_year * per_day, coupon)
    amounts = coupon[owner]
    ends = np.cumsum(counts)
    amounts[ends - counts] *= np.where(starts_today, 1 - elapsed, 1)
    amounts[ends - 1] += terms.redemption
    if (once := _pays_interest_once(terms)).any():
        earned = 100 * interest(terms.coupon / 100, life * per_day, terms.day_count)
        amounts[ends - 1] += np.where(once, earned, 0)
    accrued = np.where(starts_today, 0, coupon * elapsed)
    return Schedule(
        terms,
        CashFlows(times, amounts, counts),
        accrued,
        times * (DAYS_PER_YEAR / 360 if by_weeks else 1),
        frequency,
    )


def _schedule_from_dates(terms: Terms, settlement: int, frequency: Ints, coupon: Floats) -> Schedule:
    cycle = coupon_cycle(terms, frequency)
    today = np.full(len(coupon), settlement)
    if terms.start is not None:
        today += np.rint(terms.start * DAYS_PER_YEAR).astype(today.dtype)
    regular_count = cycle.count_after(today)
    previous = cycle.date(regular_count)
    per_year = periods_per_year(terms, frequency)
    share = (today - previous) / (cycle.date(regular_count - 1) - previous)
    elapsed = periods_accrued(share, previous, today, terms.day_count, per_year)
    last_length = np.ones(len(coupon))
    if isinstance(cycle, OddEndCycle):
        elapsed = cycle.periods_between(previous, today, terms.day_count, per_year)
        odd_start = np.where(cycle.is_odd, terms.last_coupon, terms.maturity)
        odd_end = cycle.periods_between(odd_start, terms.maturity, terms.day_count, per_year)
        last_length = np.where(cycle.is_odd, odd_end, 1)
    last_amount = coupon * last_length
    counts, next_coupon, accrued = (
        regular_count,
        np.where(regular_count > 1, coupon, last_amount),
        coupon * elapsed,
    )

    issue = np.where(terms.kind == SWAP, today, terms.issue)
    if (issue != NO_DATE).any() or (terms.first_coupon != NO_DATE).any():
        first_count, start = _first_period(cycle, issue, terms.first_coupon, previous)
        is_first = first_count <= regular_count
        counts = np.minimum(regular_count, first_count)
        is_odd = is_first & (start != cycle.date(counts))
        odd_length = cycle.periods_between(start, cycle.date(counts - 1), terms.day_count, per_year)
        next_coupon = np.where(is_odd, coupon * odd_length, next_coupon)
        since_start = cycle.periods_between(start, np.maximum(start, today), terms.day_count, per_year)
        accrued = np.where(is_first, coupon * since_start, accrued)
        # What is left of an odd period is its length less what has accrued, under any day count.
        usual_length = np.where(counts > 1, 1, last_length)
        odd_elapsed = regular_count - counts + usual_length - (odd_length - since_start)
        elapsed = np.where(is_odd & (terms.kind == BOND) & (start <= today), odd_elapsed, elapsed)

    counts = np.where(coupon != 0, counts, 1)
    if terms.market.full_accrual != "runs_on" or terms.market.ex_dividend_days:
        next_date = cycle.date(counts - 1)
        to_come = coupon * cycle.periods_between(today, next_date, terms.day_count, per_year)
    if terms.market.full_accrual != "runs_on":
        held_back = to_come if terms.market.full_accrual == "counts_back" else 0
        accrued = np.where(np.abs(accrued) >= np.abs(next_coupon), next_coupon - held_back, accrued)
    if terms.market.ex_dividend_days:
        is_ex = _is_ex_dividend(terms, settlement, next_date, coupon != 0)
        accrued = np.where(is_ex, -to_come, accrued)
        next_coupon = np.where(
            is_ex, np.select([counts > 2, counts == 2], [coupon, last_amount]), next_coupon
        )
        counts = counts - (is_ex & (counts > 1))

    owner, later = ragged(counts)
    dates = cycle.date(later, owner)
    ends = np.cumsum(counts)
    amounts = coupon[owner]
    amounts[ends - 1] = last_amount
    amounts[ends - counts] = next_coupon
    by_days = (terms.kind == DEPOSIT) | ((terms.kind == SWAP) & (terms.day_count != DayCount.ACT_ACT_ICMA))
    if by_days.any():
        starts = np.roll(dates, 1)
        starts[ends - counts] = today
        day_count = terms.day_count[owner]
        fraction = days_counted(starts, dates, day_count) / days_in_year(day_count)
        earned = 100 * interest(terms.coupon[owner] / 100, fraction, day_count)
        amounts = np.where(by_days[owner], earned, amounts)
    amounts[ends - 1] += terms.redemption
    periods = (regular_count - elapsed)[owner] - later
    periods[ends - 1] += last_length - 1
    flows = CashFlows((dates - today[owner]) / DAYS_PER_YEAR, amounts, counts)
    return Schedule(terms, flows, accrued, periods / per_year[owner], frequency)


def _first_period(cycle: CouponCycle, issue: Ints, first_coupon: Ints, previous: Ints) -> tuple[Ints, Ints]:
    """How many coupons each bond pays in its life, and the date from which the first accrues."""
    has_issue, has_first = issue != NO_DATE, first_coupon != NO_DATE
    eve = np.where(has_first, first_coupon - 1, np.where(has_issue, issue, previous - 1))
    count = np.maximum(cycle.count_after(eve), 1)
    return count, np.where(has_issue, issue, cycle.date(count))


def _is_ex_dividend(terms: Terms, settlement: int, next_date: Ints, has_coupons: Bools) -> Bools:
    notice = terms.market.ex_dividend_days
    # Only a coupon this near needs the calendar.
    is_ex = has_coupons & (terms.kind == BOND) & (next_date - settlement <= 2 * notice + 7)
    if terms.market.ex_dividend_by_calendar:
        return is_ex & (next_date - settlement < notice)
    is_ex[is_ex] = settlement > add_business_days(next_date[is_ex], -notice, terms.market.calendar)
    return is_ex
