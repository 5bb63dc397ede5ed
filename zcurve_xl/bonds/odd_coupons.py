"""What a bond's stated dates say of its odd coupons, and where they contradict each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.schedule import coupon_cycle, regular_cycle
from zcurve_xl.bonds.terms import Terms

# A date this near to a regular one is that date, moved past a weekend and holidays.
_LONGEST_ROLL_DAYS = 7
# Ex-dividend dates and last trading days lie nearer than this to a regular date.
_LONGEST_NOTICE_DAYS = 14


def with_odd_last_coupons(terms: Terms) -> Terms:
    """With `last_coupon` filled in wherever the last period is odd, and cleared wherever it is regular.

    Coupons that run on from `first_coupon` and miss the maturity end with a short one.
    """
    frequency, pays = np.maximum(terms.frequency, 1), (terms.coupon != 0) & (terms.frequency > 0)
    has_last = (terms.last_coupon != NO_DATE) & (terms.last_coupon < terms.maturity)
    known = np.where(has_last, terms.last_coupon, terms.first_coupon)
    known = np.where(pays & (known != NO_DATE), np.minimum(known, terms.maturity), terms.maturity)
    onward = regular_cycle(replace(terms, maturity=known), frequency)
    periods_back = onward.count_after(terms.maturity - 1)
    # A date further from maturity than a long period reaches shows only when the coupons fall due.
    is_stated = has_last & (periods_back >= -1)
    last = np.where(is_stated, known, onward.date(periods_back))
    is_odd = _days_off_cycle(terms, frequency, known) > np.where(is_stated, 0, _LONGEST_ROLL_DAYS)
    return replace(terms, last_coupon=np.where(is_odd, last, NO_DATE))


def without_last_paid(terms: Terms) -> Terms:
    """A list's last coupon is often the one last paid, so a past date counts only if it starts an odd end."""
    is_past = (terms.last_coupon != NO_DATE) & (terms.last_coupon <= (terms.settlement or 0))
    if not is_past.any():
        return terms
    frequency, dates = np.maximum(terms.frequency, 1), np.where(is_past, terms.last_coupon, terms.maturity)
    is_near_the_end = regular_cycle(terms, frequency).count_after(dates) <= 2
    starts_odd_end = is_near_the_end & (_days_off_cycle(terms, frequency, dates) > _LONGEST_ROLL_DAYS)
    return replace(terms, last_coupon=np.where(is_past & ~starts_odd_end, NO_DATE, terms.last_coupon))


def would_end_oddly(terms: Terms, dates: Ints) -> Bools:
    """The bonds for which these dates, if they were `last_coupon`, would start an odd last period."""
    frequency, known = np.maximum(terms.frequency, 1), np.where(dates == NO_DATE, terms.maturity, dates)
    is_near_the_end = (known < terms.maturity) & (regular_cycle(terms, frequency).count_after(known) <= 2)
    is_off_cycle = _days_off_cycle(terms, frequency, known) > _LONGEST_NOTICE_DAYS
    return (terms.coupon != 0) & (terms.frequency > 0) & is_near_the_end & is_off_cycle


def contradictions(terms: Terms) -> list[tuple[Bools, str]]:
    """The bonds whose dates cannot all be right, with the cause and the remedy."""
    assert terms.settlement is not None
    has_issue, has_first = terms.issue != NO_DATE, terms.first_coupon != NO_DATE
    first = np.where(has_first, np.minimum(terms.first_coupon, terms.maturity), terms.maturity)
    cycle = coupon_cycle(terms, np.maximum(terms.frequency, 1))
    is_off_cycle = (terms.first_coupon > terms.settlement) & (
        cycle.date(cycle.count_after(first)) != terms.first_coupon
    )
    return [
        (
            has_issue & (terms.issue >= first),
            "its issue date is not before its first coupon and maturity. Correct the dates",
        ),
        (
            (terms.coupon != 0) & is_off_cycle,
            "its first_coupon is not a whole number of coupon periods before maturity or its last coupon. "
            "Correct or clear it",
        ),
    ]


def lacks_issue(terms: Terms) -> Bools:
    """The bonds that settle over a period before their first coupon, which must then be a long one."""
    assert terms.settlement is not None
    is_open = (terms.coupon != 0) & (terms.issue == NO_DATE) & (terms.first_coupon > terms.settlement)
    cycle = coupon_cycle(terms, np.maximum(terms.frequency, 1))
    eve = np.where(is_open, np.minimum(terms.first_coupon, terms.maturity), terms.maturity) - 1
    return is_open & (terms.settlement < cycle.date(cycle.count_after(eve)))


def _days_off_cycle(terms: Terms, frequency: Ints, dates: Ints) -> Ints:
    """From each date to the nearest of those that run back from maturity."""
    cycle = regular_cycle(replace(terms, first_coupon=dates), frequency)
    count = cycle.count_after(dates)
    return np.minimum(dates - cycle.date(count), cycle.date(count - 1) - dates)
