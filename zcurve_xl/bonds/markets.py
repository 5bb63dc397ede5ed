"""Each government bond market's conventions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.day_count import DayCount

EVERY_28_DAYS = 13

SHORT_YIELDS = ("simple", "money_market", "compound")
YIELD_RULES = ("street", "true", "treasury", "japanese")
"""Those that any market's bonds can be given."""
# Leap days, business days and reopenings leave a life a little off its whole number of years.
_YEARS_SLACK = 0.03

_ACT_ACT, _ACT_360, _ACT_365 = DayCount.ACT_ACT_ICMA, DayCount.ACT_360, DayCount.ACT_365F
_THIRTY_E, _BUS_252 = DayCount.THIRTY_E_360, DayCount.BUS_252


class Leg(NamedTuple):
    """A swap's fixed leg. Under BUS/252 it pays once, at maturity, whatever its frequency."""

    frequency: int
    day_count: DayCount

    @property
    def label(self) -> str:
        usual = {1: "once a year", 2: "twice a year", EVERY_28_DAYS: "every 28 days"}
        paid = usual.get(self.frequency, f"{self.frequency} times a year")
        return f"{'at maturity' if self.day_count == _BUS_252 else paid}, {self.day_count.label}"


@dataclass(frozen=True)
class Market:
    """The defaults are those of Excel's YIELD, and serve a table whose market is unknown."""

    code: str = ""
    currency: str = ""
    settlement_lag: int = 0
    calendar: str = ""

    frequency: int = 2
    semiannual_from: float = np.inf
    """Bonds issued for this many years or more pay twice a year."""
    longest_annual: float = np.inf
    """The longest that the others are issued for."""
    day_count: DayCount = _ACT_ACT
    end_of_month: bool = True
    skips_leap_day: bool = False
    """February ends on the 28th in every year."""
    coupon_rule: str = "equal"
    """`equal` parts of the year's rate; `compound` to it; or `weeks`: whole weeks, paid by days."""
    prefers_long_first_coupon: bool = False
    full_accrual: str = "runs_on"
    """Once the days have earned a whole coupon, accrued `runs_on`, `stops`, or `counts_back` from it."""
    ex_dividend_days: int = 0
    """From the record date to the coupon. A bond that settles after the record date comes without it."""
    ex_dividend_by_calendar: bool = False
    """Those are calendar days, not business days."""

    yield_rule: str = "street"
    """`street` compounds over coupon periods; `true` also counts the wait for a business day; `actual`
    measures the periods ACT/ACT whatever the accrual, and `canadian` the accrued too; `japanese` is the
    simple yield; `treasury` takes simple interest to the next coupon; `brazilian` counts business days."""
    annual_yield: bool = False
    """Yields compound once a year whatever the coupon frequency."""
    short_yield: str = "simple"
    """`simple` interest in the last coupon period; `money_market` in the last year; or `compound`."""
    last_period: str = "period"
    """How that `simple` interest counts time: as part of the coupon `period`; as part of the last `year`;
    in `days` / 365; or as a `bill`'s does, to the business day and from when one payment is left."""

    money_market: DayCount = _ACT_360
    """Of deposits and repo."""
    bill_basis: int = 365
    """Days in the year of a bill's yield, and of a bond's money-market yield."""
    bill_yield: str = "simple"
    """`simple`; `annual`, compounded; the `discount` rate itself; or `equivalent`, which compounds once
    after half a year, and has 366 days in a year that holds a 29 February."""
    discount_bills: bool = False
    """Bills are quoted at a discount rate."""
    short_zeros_are_bills: bool = False
    """The government issues no bonds without a coupon, so one within a year is a bill."""

    ois: Leg = Leg(1, _ACT_360)
    swap: Leg = Leg(1, _ACT_ACT)
    quarterly_swaps_to: float = 0
    """Swaps of up to this many years pay quarterly."""

    @property
    def discount_basis(self) -> int:
        """Days in the year of a bill's discount rate."""
        return 360 if not self.code or self.bill_yield == "equivalent" else self.bill_basis

    def swap_legs(self, is_ois: Bools, years: Floats) -> tuple[Ints, Ints]:
        """Each swap's frequency and day count, with the exceptions for short ones."""
        life = years - _YEARS_SLACK
        ois = np.where((life <= 1) & (self.ois.frequency == 2), 1, self.ois.frequency)
        is_quarterly = (life <= self.quarterly_swaps_to) & (self.quarterly_swaps_to > 0)
        return (
            np.where(is_ois, ois, np.where(is_quarterly, 4, self.swap.frequency)),
            np.where(is_ois, self.ois.day_count, self.swap.day_count),
        )

    def usual_frequency(self, years: Floats, is_from_issue: Bools | bool = True) -> Ints:
        """By each bond's life, counted from its issue or, where that is unknown, from settlement."""
        is_long = np.where(
            is_from_issue,
            years + _YEARS_SLACK >= self.semiannual_from,
            years - _YEARS_SLACK > self.longest_annual,
        )
        return np.where(is_long, 2, self.frequency)


# What most markets with annual coupons share, and most with two a year.
_ANNUAL = Market(
    settlement_lag=2,
    frequency=1,
    end_of_month=False,
    bill_basis=360,
    swap=Leg(1, _THIRTY_E),
)
_SEMIANNUAL = Market(
    settlement_lag=1, end_of_month=False, money_market=_ACT_365, ois=Leg(1, _ACT_365), swap=Leg(2, _ACT_365)
)
_EURO = replace(_ANNUAL, currency="EUR", calendar="ECB", short_yield="money_market")
_QUARTERLY = Leg(4, _ACT_365)


def _market(code: str, currency: str, like: Market, **own: object) -> Market:
    return replace(like, code=code, currency=currency, calendar=code, **own)  # type: ignore[arg-type]


MARKETS = {
    market.code: market
    for market in (
        _market(
            "US", "USD", _SEMIANNUAL, end_of_month=True, money_market=_ACT_360, discount_bills=True,
            bill_yield="equivalent", ois=Leg(1, _ACT_360), swap=Leg(2, DayCount.THIRTY_360_US),
        ),
        _market("UK", "GBP", _SEMIANNUAL, ex_dividend_days=7, short_yield="money_market"),
        replace(_EURO, code="DE", short_yield="simple", prefers_long_first_coupon=True),
        replace(_EURO, code="IT", frequency=2, yield_rule="true", annual_yield=True),
        replace(_EURO, code="ES", yield_rule="true"),
        *(replace(_EURO, code=code) for code in ("FR", "NL", "BE", "AT", "PT", "IE", "FI", "SK", "GR", "EU")),
        _market(
            "HU", "HUF", _ANNUAL, annual_yield=True, short_yield="compound", short_zeros_are_bills=True,
            ois=Leg(1, _ACT_365), swap=Leg(1, _ACT_365),
        ),
        _market(
            "HK", "HKD", _SEMIANNUAL, day_count=_ACT_365, annual_yield=True, short_zeros_are_bills=True,
            ois=_QUARTERLY, swap=_QUARTERLY,
        ),
        _market(
            "CN", "CNY", _SEMIANNUAL, frequency=1, semiannual_from=10, longest_annual=7, last_period="year",
            short_zeros_are_bills=True, ois=_QUARTERLY, swap=_QUARTERLY,
        ),
        _market("JP", "JPY", _SEMIANNUAL, day_count=_ACT_365, full_accrual="stops", yield_rule="japanese"),
        _market(
            "CA", "CAD", _SEMIANNUAL, day_count=_ACT_365, full_accrual="counts_back", yield_rule="canadian",
            last_period="bill", short_zeros_are_bills=True, ois=Leg(2, _ACT_365),
        ),
        _market(
            "IN", "INR", _SEMIANNUAL, day_count=_THIRTY_E, short_yield="compound", short_zeros_are_bills=True,
            ois=Leg(2, _ACT_365),
        ),
        _market(
            "BR", "BRL", _SEMIANNUAL, settlement_lag=0, coupon_rule="compound", yield_rule="brazilian",
            annual_yield=True, short_yield="compound", money_market=_BUS_252, bill_yield="annual",
            ois=Leg(1, _BUS_252), swap=Leg(1, _BUS_252),
        ),
        _market("CH", "CHF", _ANNUAL, day_count=_THIRTY_E, short_yield="compound"),
        _market(
            "AU", "AUD", _SEMIANNUAL, settlement_lag=2, ex_dividend_days=8, ex_dividend_by_calendar=True,
            last_period="bill", short_zeros_are_bills=True, quarterly_swaps_to=3,
        ),
        _market(
            "NZ", "NZD", _SEMIANNUAL, settlement_lag=2, ex_dividend_days=10, ex_dividend_by_calendar=True,
            last_period="bill", short_zeros_are_bills=True,
        ),
        _market("SE", "SEK", _ANNUAL, day_count=_THIRTY_E, ex_dividend_days=5),
        _market(
            "NO", "NOK", _ANNUAL, day_count=_ACT_365, short_yield="compound", bill_basis=365,
            bill_yield="annual", ois=Leg(1, _ACT_365),
        ),
        _market("DK", "DKK", _ANNUAL, short_yield="compound"),
        _market("PL", "PLN", _ANNUAL, money_market=_ACT_365, ois=Leg(1, _ACT_365), swap=Leg(1, _ACT_ACT)),
        _market(
            "CZ", "CZK", _ANNUAL, ex_dividend_days=30, ex_dividend_by_calendar=True, short_yield="compound",
            swap=Leg(1, _ACT_360),
        ),
        _market(
            "KR", "KRW", _SEMIANNUAL, yield_rule="treasury", short_zeros_are_bills=True, ois=_QUARTERLY,
            swap=_QUARTERLY,
        ),
        _market(
            "SG", "SGD", _SEMIANNUAL, ex_dividend_days=3, last_period="days", discount_bills=True,
            bill_yield="discount", short_zeros_are_bills=True, ois=Leg(2, _ACT_365),
        ),
        _market(
            "MX", "MXN", _SEMIANNUAL, settlement_lag=2, day_count=_ACT_360, coupon_rule="weeks",
            short_yield="compound", money_market=_ACT_360, bill_basis=360, short_zeros_are_bills=True,
            ois=Leg(EVERY_28_DAYS, _ACT_360), swap=Leg(EVERY_28_DAYS, _ACT_360),
        ),
        _market(
            "ZA", "ZAR", _SEMIANNUAL, settlement_lag=3, day_count=_ACT_365, end_of_month=True,
            skips_leap_day=True, ex_dividend_days=11, ex_dividend_by_calendar=True, yield_rule="actual",
            last_period="days", discount_bills=True, short_zeros_are_bills=True, swap=_QUARTERLY,
        ),
    )
}  # fmt: skip
UNKNOWN_MARKET = Market()
