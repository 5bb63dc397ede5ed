"""The regular coupon dates that run back from each maturity."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds import days
from zcurve_xl.bonds.day_count import DayCount, days_counted, days_in_year


class CouponCycle(ABC):
    @abstractmethod
    def date(self, periods_back: Ints, owner: Ints | slice = slice(None)) -> Ints: ...

    @abstractmethod
    def count_after(self, dates: Ints) -> Ints:
        """How many coupon dates lie after each date; also how many periods back the previous one is."""

    def periods_between(self, start: Ints, end: Ints, day_count: Ints, per_year: Floats) -> Floats:
        """Coupon periods accrued. ACT/ACT ICMA measures each part against its own regular period."""
        return periods_accrued(
            self.periods_left(start) - self.periods_left(end), start, end, day_count, per_year
        )

    def periods_left(self, dates: Ints) -> Floats:
        count = self.count_after(dates)
        following = self.date(count - 1)
        return np.divide(following - dates, following - self.date(count)) + count - 1


@dataclass(frozen=True, eq=False)
class MonthlyCycle(CouponCycle):
    last_month: Ints
    day_of_month: Ints
    frequency: Ints

    @classmethod
    def ending(cls, maturity: Ints, frequency: Ints, end_of_month: Bools | bool) -> MonthlyCycle:
        months, day_of_month = days.split(maturity)
        if end_of_month is not False:
            day_of_month = np.where(end_of_month & days.is_month_end(maturity), 31, day_of_month)
        return cls(months, day_of_month, frequency)

    def date(self, periods_back: Ints, owner: Ints | slice = slice(None)) -> Ints:
        months = self.last_month[owner] - periods_back * (12 // self.frequency)[owner]
        return days.join(months, self.day_of_month[owner])

    def count_after(self, dates: Ints) -> Ints:
        whole = (self.last_month - days.split(dates)[0]) // (12 // self.frequency)
        return whole + (self.date(whole) > dates)


@dataclass(frozen=True, eq=False)
class NoLeapDayCycle(MonthlyCycle):
    """Follows the end-of-month rule as if February always had 28 days."""

    maturity: Ints

    @classmethod
    def of(cls, maturity: Ints, frequency: Ints) -> NoLeapDayCycle:
        usual = MonthlyCycle.ending(maturity + days.is_leap_day(maturity + 1), frequency, end_of_month=True)
        return cls(usual.last_month, usual.day_of_month, frequency, maturity)

    def date(self, periods_back: Ints, owner: Ints | slice = slice(None)) -> Ints:
        dates = super().date(periods_back, owner)
        return np.where(periods_back == 0, self.maturity[owner], dates - days.is_leap_day(dates))


@dataclass(frozen=True, eq=False)
class WeeklyCycle(CouponCycle):
    maturity: Ints
    frequency: Ints

    def date(self, periods_back: Ints, owner: Ints | slice = slice(None)) -> Ints:
        return self.maturity[owner] - periods_back * days_in_whole_weeks(self.frequency)[owner]

    def count_after(self, dates: Ints) -> Ints:
        return -((dates - self.maturity) // days_in_whole_weeks(self.frequency))


@dataclass(frozen=True, eq=False)
class OddEndCycle(CouponCycle):
    """Where `is_odd`, the `regular` dates end before maturity, and one odd period follows them."""

    regular: CouponCycle
    maturity: Ints
    is_odd: Bools

    def date(self, periods_back: Ints, owner: Ints | slice = slice(None)) -> Ints:
        regular = self.regular.date(periods_back - self.is_odd[owner], owner)
        return np.where(periods_back == 0, self.maturity[owner], regular)

    def count_after(self, dates: Ints) -> Ints:
        count = self.regular.count_after(dates)
        return np.where(self.is_odd, np.maximum(count, 0) + (dates < self.maturity), count)

    def periods_left(self, dates: Ints) -> Floats:
        """The odd period is measured against the regular ones that would have followed."""
        return self.regular.periods_left(dates) - self.regular.periods_left(self.maturity)


def periods_accrued(actual: Floats, start: Ints, end: Ints, day_count: Ints, per_year: Floats) -> Floats:
    """`actual` is the answer under ACT/ACT ICMA."""
    is_icma = day_count == DayCount.ACT_ACT_ICMA
    if is_icma.all():
        return actual
    return np.where(is_icma, actual, per_year * days_counted(start, end, day_count) / days_in_year(day_count))


def days_in_whole_weeks(frequency: Ints) -> Ints:
    """182 for two coupons a year, 91 for four, and 28 for twelve or thirteen."""
    return 7 * (52 // frequency)
