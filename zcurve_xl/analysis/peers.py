"""The error that other bonds of like maturity and coupon lead one to expect of each."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from zcurve_xl.analysis.gaussian_process import Priors, averaged_means, matern_features, predicted
from zcurve_xl.arrays import BP, MAD_TO_DEVIATION, Bools, Floats, Ints, median
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL, BOND, LONGEST_BILL
from zcurve_xl.curves.curve import Curve
from zcurve_xl.fitting.correction import pull_to_par
from zcurve_xl.fitting.fit import model_prices

FEWEST_PEERS = 8
"""Fewer are spent on the curve's own parameters."""
TOO_FEW_PEERS = f"no peer price: it takes {FEWEST_PEERS + 1} fitted instruments of its kind"
# The priors are every combination of a length and ratios. Lengths are in log(1 + years), each with its count
# of knots. Ratios are deviations as multiples of the noise's: of the shape, of the coupon effect, and of how
# that effect varies by maturity and coupon.
_LENGTHS = {0.15: 32, 0.3: 20, 0.6: 12}
_RATIOS = list(product((0.5, 1, 2, 4, 8), (0, 1, 3), (0, 1, 3)))
_BROAD_LENGTH, _BROAD_KNOTS, _COUPON_LENGTH, _COUPON_KNOTS = 1.2, 5, 2.0, 4
# The fit has taken the broad moves out of the errors, and would choose others beside a coupon effect.
_BROAD_RATIO = 10
# A cent moves a short bond's yield further. The noise's variance is this, plus one over the duration.
_LONG_NOISE = 0.3
# Bad prices are sought under one middling prior: a length, and the three ratios.
_SCREENING_LENGTH, _SCREENING_RATIOS = 0.6, (4, 3, 1)
_FAR_DEVIATIONS, _MOST_PASSES, _NEIGHBOURS = 4.0, 4, 3
# Errors that differ by less are rounding.
_LEAST_DEVIATION_BP = 0.05
_RATES = BILL + 1


@dataclass(frozen=True)
class _Bonds:
    """As the model prices them, so that nothing here depends on a bond's own price."""

    years: Floats
    coupons: Floats
    pulls: Floats
    """How far the yield moves with a coupon effect."""
    noise: Floats

    def take(self, index: Ints) -> _Bonds:
        return _Bonds(self.years[index], self.coupons[index], self.pulls[index], self.noise[index])


@dataclass(frozen=True)
class Peers:
    """By position among the instruments. NaN where there are too few peers."""

    errors_bp: Floats
    """The market's yield less the peers'. Positive is cheap."""
    dirty: Floats
    are_too_few: Bools

    @classmethod
    def of(cls, curve: Curve, instruments: Instruments, coupons: Floats, fitted: Ints) -> Peers:
        """Only the positions in `fitted` serve as peers. Bills, bonds and rates are each kept apart."""
        flows, prices = instruments.flows, model_prices(curve, instruments)
        yields, durations = flows.yields_and_durations(prices)
        errors = BP * (instruments.yields - yields)
        bonds = _Bonds(
            instruments.years,
            np.where(instruments.kind == BOND, coupons, 0),
            pull_to_par(instruments, prices) / (durations * prices),
            _LONG_NOISE + 1 / durations,
        )
        is_peer = np.isin(np.arange(len(instruments)), fitted) & np.isfinite(errors)
        terms, groups = _terms(instruments), _groups(instruments, coupons)
        expected, is_valued = np.full(len(instruments), np.nan), np.isfinite(yields + bonds.pulls)
        for group in np.unique(groups):
            own = np.flatnonzero((groups == group) & is_valued)
            expected[own] = _expected_bp(bonds.take(own), terms[own], np.where(is_peer, errors, np.nan)[own])
        dirty = flows.total(flows.amounts * np.exp(-(yields + expected / BP)[flows.owner] * flows.times))
        return cls(errors - expected, dirty, np.isnan(expected) & is_valued)


def _terms(instruments: Instruments) -> np.ndarray:
    """Alike for a bond that is listed twice, which is still not its own peer. Rates go by their kind."""
    paid = np.where(
        instruments.kind <= BILL, instruments.flows.total(instruments.flows.amounts), instruments.kind
    )
    return instruments.years.round(9) + 1j * paid.round(9)


def _groups(instruments: Instruments, coupons: Floats) -> Ints:
    """A table need not say that a short bond with no coupon is a bill."""
    is_bill = (coupons == 0) & (instruments.flows.counts == 1) & (instruments.years <= LONGEST_BILL)
    return np.select([instruments.kind > BILL, is_bill], [_RATES, BILL], BOND)


def _expected_bp(bonds: _Bonds, terms: np.ndarray, errors: Floats) -> Floats:
    """`errors` is NaN for those that are no peers."""
    _, first, distinct = np.unique(terms, return_index=True, return_inverse=True)
    quotes = np.bincount(distinct, np.isfinite(errors), len(first))
    if np.count_nonzero(quotes) <= FEWEST_PEERS:
        return np.full(len(errors), np.nan)
    observed = np.bincount(distinct, np.nan_to_num(errors))[quotes > 0] / quotes[quotes > 0]
    order = np.argsort(quotes == 0, kind="stable")
    bonds = bonds.take(first[order])
    families = _priors(bonds, len(observed))
    noise = _with_bad_prices_muted(families[_SCREENING_LENGTH], observed, bonds.noise[: len(observed)])
    return averaged_means(list(families.values()), observed, noise)[np.argsort(order)][distinct]


def _priors(bonds: _Bonds, peer_count: int) -> dict[float, Priors]:
    """By the shape's length. The first so many bonds are the peers, which alone set the scales."""
    place = np.log1p(bonds.years)
    pulls = bonds.pulls / _spread(bonds.pulls[:peer_count])
    coupons = bonds.coupons / _spread(bonds.coupons[:peer_count])
    broad = matern_features(place, _BROAD_LENGTH, _BROAD_KNOTS, peer_count)
    by_coupon = np.column_stack((pulls, matern_features(coupons, _COUPON_LENGTH, _COUPON_KNOTS, peer_count)))
    varying = (by_coupon[:, :, None] * broad[:, None, :]).reshape(len(place), -1)
    ratios = np.array([(*it, _BROAD_RATIO) for it in _RATIOS])
    families = {}
    for length, knots in _LENGTHS.items():
        parts = (matern_features(place, length, knots, peer_count), pulls[:, None], varying, broad)
        widths = np.array([it.shape[1] for it in parts], dtype=np.intp)
        families[length] = Priors(np.hstack(parts), ratios.repeat(widths, axis=1))
    return families


def _spread(values: Floats) -> float:
    """Infinite if they are all alike, so that they then explain nothing."""
    return deviation if (deviation := float(values.std())) > 1e-9 else np.inf


def _with_bad_prices_muted(priors: Priors, observed: Floats, noise: Floats) -> Floats:
    """The noise, raised for a price far from its peers. Of neighbours, one is blamed at a time."""
    features = priors.features[: len(observed)] * priors.deviations[_RATIOS.index(_SCREENING_RATIOS)]
    muted, is_bad = noise, np.zeros(len(observed), dtype=bool)
    for _ in range(_MOST_PASSES):
        found = predicted(features, observed, muted)
        misses = np.abs(observed - found.means) / np.sqrt(noise + found.variances)
        excess = misses / (_FAR_DEVIATIONS * max(MAD_TO_DEVIATION * median(misses), _LEAST_DEVIATION_BP))
        suspects = np.where(is_bad, 0, excess)
        around = np.lib.stride_tricks.sliding_window_view(np.pad(suspects, _NEIGHBOURS), 2 * _NEIGHBOURS + 1)
        is_new = (suspects > 1) & (suspects == around.max(axis=1))
        is_bad |= is_new
        muted = np.where(
            is_bad, np.maximum(excess, 1) ** 4 * (noise + found.variances) - found.variances, noise
        )
        if not is_new.any():
            break
    return muted
