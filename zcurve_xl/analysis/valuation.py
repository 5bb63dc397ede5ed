"""Present values, spreads and risk. A spread adds to the continuously compounded spot rate."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arrays import BP, Floats, ragged
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.terms import BOND, DEPOSIT, SWAP
from zcurve_xl.curves.curve import Curve
from zcurve_xl.fitting.fit import model_prices, without_coupon_effect

KEY_TENORS = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0)
_PRICE_STEP = 1e-4


def present_values(curve: Curve, years: Floats, amounts: Floats, spread: Floats | float = 0.0) -> Floats:
    return amounts * curve.discount(years) * np.exp(-spread * years)


def z_spreads(curve: Curve, flows: CashFlows, dirty: Floats) -> Floats:
    """A z-spread is the yield of the payments once the curve has discounted them."""
    return replace(flows, amounts=present_values(curve, flows.times, flows.amounts)).yields_and_durations(
        dirty
    )[0]


def values_at_z_spread(curve: Curve, instruments: Instruments) -> tuple[Floats, Floats]:
    """Each bond's dirty price, or else the model's; and by payment, the value that moves with rates."""
    flows = instruments.flows
    # A deposit's or swap's 100 is no market price: one held at an old rate has no spread over the curve.
    is_unpriced = np.isnan(instruments.dirty) | np.isin(instruments.kind, (DEPOSIT, SWAP))
    dirty = np.where(is_unpriced, model_prices(curve, instruments), instruments.dirty)
    spreads = z_spreads(curve, flows, without_coupon_effect(curve, replace(instruments, dirty=dirty)))
    # The coupon effect shrinks as a bond nears par, and so takes back its share of every move.
    kept = 1 - curve.coupon_effect * ((instruments.kind == BOND) & np.isfinite(instruments.accrued))
    return dirty, kept[flows.owner] * present_values(curve, flows.times, flows.amounts, spreads[flows.owner])


def modified_durations_and_convexities(rule: QuotedYield, dirty: Floats) -> tuple[Floats, Floats]:
    """The price's first two derivatives in the quoted yield, whatever its convention, over the price."""
    lower, middle, upper = (rule.from_dirty(dirty * (1 + step)) for step in (-_PRICE_STEP, 0, _PRICE_STEP))
    slope, bend = (upper - lower) / (2 * _PRICE_STEP), (upper - 2 * middle + lower) / _PRICE_STEP**2
    return -1 / slope, -bend / slope**3


def yield_dv01s(rule: QuotedYield, dirty: Floats) -> Floats:
    """What 100 of face value gains if its quoted yield falls by 1 bp, as screens give it."""
    return dirty * modified_durations_and_convexities(rule, dirty)[0] / BP


def shares_by_tenor(tenors: Floats, years: Floats) -> Floats:
    """By tenor and payment. Each payment is shared between the tenors either side of it, as its DV01 is."""
    shares = [np.interp(years, tenors, it) for it in np.eye(len(tenors))]
    return np.reshape(shares, (len(tenors), len(years)))


@dataclass(frozen=True)
class KeyRates:
    """Shifts of the zero curve that run straight between the tenors, and are flat outside them."""

    tenors: Floats
    moves: Floats
    """A row for each key rate: how far each tenor's zero rate moves when that key rate alone moves by 1."""
    bends: Floats
    """The zero rates' second derivatives when all the key rates move together."""

    @classmethod
    def of_zero_rates(cls, tenors: Floats) -> KeyRates:
        return cls(tenors, np.eye(len(tenors)), np.zeros(len(tenors)))

    @classmethod
    def of_par_yields(cls, tenors: Floats, curve: Curve, frequency: int) -> KeyRates:
        """Each tenor's par bond stays worth 1 as its coupon moves, which fixes the zero rates' moves."""
        counts = np.maximum(1, np.ceil(tenors * frequency - 1e-9)).astype(np.int64)
        owner, later = ragged(counts)
        times = tenors[owner] - later / frequency
        bonds, discount = CashFlows(times, np.minimum(times, 1 / frequency), counts), curve.discount(times)
        annuities = bonds.amounts * discount
        values = curve.par(tenors, frequency)[owner] * annuities + np.where(later == 0, discount, 0)

        exposures = cls.of_zero_rates(tenors).exposures(times)
        to_rates = np.linalg.inv(bonds.total(exposures * values))
        moves = bonds.total(annuities)[:, None] * to_rates
        together = moves.sum(axis=0) @ exposures
        return cls(tenors, moves, bonds.total((values * together - 2 * annuities) * together) @ to_rates)

    def exposures(self, years: Floats) -> Floats:
        """By key rate and payment: the share of its value that the payment gains as the rate falls by 1."""
        return np.array([years * np.interp(years, self.tenors, move) for move in self.moves])

    def dv01s(self, years: Floats, values: Floats) -> Floats:
        return self.exposures(years) * values / BP

    def second_derivative(self, years: Floats, values: Floats) -> float:
        """Of the payments' whole value, when all the key rates move together."""
        together = self.exposures(years).sum(axis=0)
        return float(values @ (together**2 - years * np.interp(years, self.tenors, self.bends)))
