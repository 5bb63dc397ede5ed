"""Why a bond gained or lost between two dates: full revaluations, one after another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.carry import Horizon, received
from zcurve_xl.analysis.swaps import Swap, at_own_rates, cash_at, values_on
from zcurve_xl.analysis.valuation import present_values, shares_by_tenor, z_spreads
from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BOND
from zcurve_xl.curves.curve import PAR, Curve
from zcurve_xl.fitting.fit import without_coupon_effect

PARTS = ("pnl", "carry", "roll", "level", "shape", "spread")
# A curve's first year follows the central bank, and in a fit to bonds it is the least sure.
_LEVEL_FROM_YEARS = 1.0
_LEVEL_STEPS = 2000


def mean_move(then: Curve, now: Curve, longest: float) -> float:
    """Of the zero rate, from one year to `longest`."""
    edges = np.linspace(min(_LEVEL_FROM_YEARS, longest), longest, _LEVEL_STEPS + 1)
    years = (edges[1:] + edges[:-1]) / 2
    return float(np.mean(now.spot(years) - then.spot(years)))


@dataclass(frozen=True)
class Period:
    then: Curve
    now: Curve
    level: float
    """The part of the curve's move that counts as parallel."""
    horizon: Horizon
    repo: float
    tenors: Floats
    """A row for each follows the parts, and together they make `level` and `shape`. There may be none."""

    def redeemed(self, before: Instruments) -> Floats:
        """The parts, a row each, for bonds that mature within the period. All is carry."""
        carry = self._cash(before, before.flows.amounts)
        return np.array([carry, carry, *np.zeros((len(PARTS) - 2 + len(self.tenors), len(before)))])

    def held(self, before: Instruments, after: Instruments) -> Floats:
        """The parts, a row each, for bonds alive on both dates. One unpriced `after` keeps its z-spread."""
        flows = after.flows
        spreads = z_spreads(self.then, before.flows, without_coupon_effect(self.then, before))[flows.owner]
        is_bond = (after.kind == BOND) & ~np.isnan(after.accrued)

        def values_on(curve: Curve, shift: float = 0.0) -> Floats:
            return present_values(curve, flows.times, flows.amounts, spreads + shift)

        def price_on(curve: Curve, shift: float = 0.0) -> Floats:
            worth = flows.total(values_on(curve, shift))
            return np.where(is_bond, curve.with_coupon_effect(worth - after.accrued) + after.accrued, worth)

        cash, moved = self._cash(before, received(before.flows, flows)), price_on(self.now)
        gains = cash + np.array([
            flows.total(flows.present_values(before.yields)),
            price_on(self.then),
            price_on(self.then, self.level),
            moved,
            np.where(np.isnan(after.dirty), moved, after.dirty),
        ])  # fmt: skip
        kept = 1 - self.then.coupon_effect * is_bond[flows.owner]
        moves = kept * (values_on(self.now) - values_on(self.then))
        # A change in the coupon effect belongs to no payment, and is counted at maturity.
        below_par = np.where(is_bond, PAR + after.accrued - flows.total(values_on(self.now)), 0)
        moves[flows.ends - 1] += (self.now.coupon_effect - self.then.coupon_effect) * below_par
        return np.array([gains[-1], *np.diff(gains, axis=0, prepend=0), *self._by_tenor(flows, moves)])

    def of_swap(self, swap: Swap) -> Floats:
        """Its parts. It has no spread, and between the dates its floating rate is the two curves' mean."""
        years, curves = self.horizon.years, (self.then, self.now)
        paid, left = swap.parted_at(years, lambda it: sum(swap.floating_rate(one, it) for one in curves) / 2)
        before, after = (values_on(it, left) for it in curves)
        gains = cash_at(self.horizon, self.repo, swap.value(self.then), paid) + np.array([
            at_own_rates(self.then, left, years),
            before.sum(),
            before @ np.exp(-self.level * left.times),
            after.sum(),
            after.sum(),
        ])  # fmt: skip
        return np.array([gains[-1], *np.diff(gains, prepend=0), *self._by_tenor(left, after - before)[:, 0]])

    def _by_tenor(self, flows: CashFlows, moves: Floats) -> Floats:
        """`moves` are what the curve's move did to each payment's value."""
        return flows.total(shares_by_tenor(self.tenors, flows.times) * moves)

    def _cash(self, before: Instruments, payments: Floats) -> Floats:
        """At the end, of one who borrowed the price and repaid the loan with these payments."""
        flows, growth = before.flows, self.horizon.growth
        paid = flows.total(payments * growth(self.repo, flows.times))
        return paid - before.dirty * growth(self.repo, np.zeros(1))
