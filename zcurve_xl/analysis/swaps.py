"""A held swap's payments and value. Figures are per 100 of notional, for the receiver of the fixed rate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from zcurve_xl.analysis.carry import Horizon
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.markets import EVERY_28_DAYS, Leg, Market
from zcurve_xl.bonds.schedule import build_schedule, fair_rates, regular_cycle
from zcurve_xl.bonds.terms import SWAP, Terms
from zcurve_xl.curves.curve import PAR, Curve

OVERNIGHT = 0
# A curve's rate for one day is too unsure to stand for the overnight rate.
_MONTH = 1 / 12
# In years: less than a day, and more than any rounding.
_SAME_TIME = 1e-6


@dataclass(frozen=True)
class Swap:
    """One curve sets its floating rates and discounts its payments. Times are years from settlement."""

    market: Market
    settlement: int | None
    start: float
    """Negative if it is running."""
    end: float
    rate: float
    leg: Leg
    resets: int = OVERNIGHT
    """How often a year its floating rate is fixed in advance. An overnight rate is paid with the fixed."""
    fixing: float = np.nan
    """The floating rate of the current period. If that is overnight, its compounded average so far."""

    def begun_at_last_payment(self) -> Swap:
        """For one whose start is not known."""
        if self.settlement is None or self.leg.day_count == DayCount.BUS_252:
            return self
        terms = self._terms(self.leg)
        cycle = regular_cycle(terms, terms.frequency)
        previous = int(cycle.date(cycle.count_after(np.array([self.settlement])))[0])
        return replace(self, start=(previous - self.settlement) / DAYS_PER_YEAR)

    @cached_property
    def periods(self) -> list[tuple[float, float]]:
        """When each of the floating periods that are not yet paid begins and ends."""
        leg = self.leg if self.resets == OVERNIGHT else Leg(self.resets, DayCount.ACT_360)
        ends = replace(self, rate=1, leg=leg)._interest[0].tolist()
        return [it for it in pairwise([self.start, *ends]) if it[1] > _SAME_TIME]

    @property
    def needs_fixing(self) -> bool:
        return self.periods[0][0] < -_SAME_TIME and bool(np.isnan(self.fixing))

    def floating_rate(self, curve: Curve, length: float) -> float:
        """What this curve makes of it for a period that begins today, continuously compounded."""
        return float(curve.spot(np.array([_MONTH if self.resets == OVERNIGHT else length]))[0])

    def stand_in(self, curve: Curve) -> float:
        """For a fixing that is not known: the curve's rate today, as the money market would quote it."""
        begins, ends = self.periods[0]
        length = _MONTH if self.resets == OVERNIGHT else ends - begins
        return Horizon(length, None, self.market.money_market).own_repo(curve)

    @cached_property
    def flows(self) -> CashFlows:
        """Fixed payments that are worth what the swap is, on any curve."""
        return self.parted_at(0, lambda _: 0)[1]

    def parted_at(self, years: float, floating: Callable[[float], float]) -> tuple[CashFlows, CashFlows]:
        """What is paid by then, and `flows` as seen from then.

        `floating` gives the continuously compounded rate that is set until then for a period of some length.
        A floating leg and the notional at its end are together worth the notional when a period begins.
        """
        fixed = [it for it in zip(*self._interest, strict=True) if it[0] > _SAME_TIME]
        paid = [it for it in fixed if it[0] <= years + _SAME_TIME]
        left = fixed[len(paid) :]
        for begins, ends in self.periods:
            if ends > years + _SAME_TIME:
                left += [self._owed(begins, ends, years, floating), (self.end, PAR)]
                break
            paid.append((ends, PAR - PAR * self._growth(begins, ends, floating)))
        return _as_flows(paid), _as_flows([(time - years, amount) for time, amount in left])

    def value(self, curve: Curve) -> float:
        return float(values_on(curve, self.flows).sum())

    def dv01(self, curve: Curve) -> float:
        return float(self.flows.times @ values_on(curve, self.flows)) / BP

    def par_rate(self, discount: Callable[[Floats], Floats]) -> float:
        """Of a new swap over what is left of this one."""
        new = self._new_at_one_percent
        if self.leg.day_count == DayCount.BUS_252:
            return float(fair_rates(replace(new._terms(self.leg), redemption=np.array([PAR])), discount)[0])
        (times, amounts), (opening, closing) = new._interest, discount(np.array([new.start, new.end]))
        return float((opening - closing) / (amounts @ discount(times)))

    def par_dv01(self, curve: Curve) -> float:
        """The gain if the curve falls by as much as takes 1 bp off the par rate, as screens give it."""
        step = 1e-6
        moved = self.par_rate(lambda times: curve.discount(times) * np.exp(-step * times))
        return self.dv01(curve) * step / (moved - self.par_rate(curve.discount))

    @cached_property
    def _new_at_one_percent(self) -> Swap:
        return replace(self, start=max(self.start, 0), rate=0.01)

    def _owed(
        self, begins: float, ends: float, years: float, floating: Callable[[float], float]
    ) -> tuple[float, float]:
        """The one payment that stands for the floating leg, at `years`, from this period on."""
        if begins > years - _SAME_TIME and not self._has_fixing(begins):
            return max(begins, years), -PAR
        known_to = years if self.resets == OVERNIGHT else ends
        return known_to, -PAR * self._growth(begins, known_to, floating)

    def _has_fixing(self, begins: float) -> bool:
        return begins < _SAME_TIME and not np.isnan(self.fixing)

    def _growth(self, begins: float, ends: float, floating: Callable[[float], float]) -> float:
        """Of 1 at the floating rate, within one period."""
        if not self._has_fixing(begins):
            return np.nan if begins < -_SAME_TIME else np.exp(floating(ends - begins) * (ends - begins))
        fixed_to = 0 if self.resets == OVERNIGHT else ends
        horizon = Horizon(fixed_to, self.settlement, self.market.money_market)
        later = np.exp(floating(ends) * ends) if ends > fixed_to else 1
        return float(horizon.growth(self.fixing, np.array([begins]))[0] * later)

    @cached_property
    def _interest(self) -> tuple[Floats, Floats]:
        """The fixed leg's times and amounts, from its start."""
        flows = build_schedule(self._terms(self.leg)).flows
        is_interest = flows.times > self.start + _SAME_TIME
        return flows.times[is_interest], flows.amounts[is_interest]

    def _terms(self, leg: Leg) -> Terms:
        rule = "weeks" if leg.frequency == EVERY_28_DAYS else "equal"
        market = replace(self.market, day_count=leg.day_count, coupon_rule=rule, full_accrual="runs_on")
        maturity = NO_DATE if self.settlement is None else self.settlement + round(self.end * DAYS_PER_YEAR)
        cells = SWAP, self.end, maturity, 100.0 * self.rate, *map(int, leg), NO_DATE, NO_DATE, 0.0
        kind, years, maturities, coupon, frequency, day_count, issue, first, redemption = (
            np.array([it]) for it in cells
        )
        return Terms(
            market, self.settlement, kind, years, maturities, coupon, frequency, day_count, issue, first,
            redemption, start=np.array([self.start]),
        )  # fmt: skip


def values_on(curve: Curve, flows: CashFlows) -> Floats:
    return flows.amounts * curve.discount(flows.times)


def at_own_rates(curve: Curve, later: CashFlows, years: float) -> float:
    """What payments are worth after so many years, if each keeps the zero rate that it has on this curve."""
    return float(later.amounts @ np.exp(-curve.spot(later.times + years) * later.times))


def cash_at(horizon: Horizon, repo: float, cost: float, paid: CashFlows) -> float:
    """Of one who borrowed the cost, and repaid the loan with these payments."""
    return float(np.append(paid.amounts, -cost) @ horizon.growth(repo, np.append(paid.times, 0)))


def _as_flows(payments: list[tuple[float, float]]) -> CashFlows:
    times, amounts = np.array(sorted(payments or [(0.0, 0.0)])).T
    return CashFlows(times, amounts, np.array([len(times)]))
