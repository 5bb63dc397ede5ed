"""The error that other bonds of like maturity and coupon lead one to expect of each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from zcurve_xl.analysis.gaussian_process import (
    Priors,
    averaged_means,
    matern_features,
    pair_misses,
    predicted,
)
from zcurve_xl.arrays import BP, MAD_TO_DEVIATION, Bools, Floats, Ints, median
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL, BOND, LONGEST_BILL
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.curves.exact import ExactCurve
from zcurve_xl.curves.nelson_siegel import NelsonSiegelCurve
from zcurve_xl.curves.smith_wilson import SmithWilsonCurve
from zcurve_xl.fitting.correction import pull_to_par
from zcurve_xl.fitting.fit import Fit, fit_curves, model_prices, yield_errors_bp
from zcurve_xl.fitting.settings import FitSettings

FEWEST_PEERS = 8
"""Fewer are spent on the curve's own parameters."""
TOO_FEW_PEERS = f"no peer price: list it with at least {FEWEST_PEERS + 1} priced instruments of its kind"
FAR_FROM_PEERS = "its peer price is a guess, since it lies far beyond its peers"
PEERS_DISAGREE = "its peers disagree too much to price from: check their prices"
# In log(1 + years): from 22 years to 30, or from 7 to 10.
_FAR_BEYOND = 0.3
# Among so few, one bad price bends a Svensson curve until it no longer stands out.
_SMALL_MARKET = 40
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
# Two neighbours vouch for each other, so they are also left out together.
_FAR_PAIR_DEVIATIONS, _SILENCED = 7.0, 1e6
# Peers disagree if the nearest few that pass for sound miss each other by so much, as a root mean square.
_DISAGREEMENT_BP, _NEAREST = 15.0, 4
# A curve whose errors are so many times the default fit's leaves more shape than peers can follow.
_FAR_WORSE = 1.5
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
    remarks: dict[int, str]
    """By position: why it has no peer price, or why that is in doubt."""

    @classmethod
    def of(cls, curve: Curve, instruments: Instruments, coupons: Floats, fitted: Ints) -> Peers:
        """Only the positions in `fitted` serve as peers. Bills, bonds and rates are each kept apart."""
        market = _Market(_unbent(curve, instruments, coupons, fitted), instruments, coupons, fitted)
        expected, remarks = np.full(len(instruments), np.nan), dict[int, str]()
        for positions, group in market.groups():
            if group is None:
                remarks |= dict.fromkeys(positions.tolist(), TOO_FEW_PEERS)
            else:
                expected[positions] = group.expected_bp()
                remarks |= dict.fromkeys(positions[group.have_peers_at_odds()].tolist(), PEERS_DISAGREE)
                remarks |= dict.fromkeys(positions[group.lie_far_beyond()].tolist(), FAR_FROM_PEERS)
        flows, yields = instruments.flows, market.yields + expected / BP
        dirty = flows.total(flows.amounts * np.exp(-yields[flows.owner] * flows.times))
        return cls(market.errors_bp - expected, dirty, remarks)


def _unbent(curve: Curve, instruments: Instruments, coupons: Floats, fitted: Ints) -> Curve:
    """The curve itself, unless it has bent to a price that its peers must judge, or fits far worse."""
    if len(fitted) <= FEWEST_PEERS or _explains_every_price(curve, instruments.take(fitted)):
        return curve
    sound: Ints = fitted
    if len(fitted) <= _SMALL_MARKET:
        stiff = _Market(_fitted(instruments, fitted, "ns") or curve, instruments, coupons, fitted)
        for positions, group in stiff.groups():
            sound = sound[~np.isin(sound, positions[group.are_bad()])] if group else sound
    if (default := _fitted(instruments, sound, "svensson")) is None:
        return curve
    if len(sound) < len(fitted) or isinstance(DerivedCurve.of(curve).base, (ExactCurve, SmithWilsonCurve)):
        return default
    # The bills' errors would drown the bonds'.
    longer = fitted[instruments.years[fitted] > LONGEST_BILL]
    peers = instruments.take(longer if len(longer) > FEWEST_PEERS else fitted)
    return default if _misfit_bp(curve, peers) > _FAR_WORSE * _misfit_bp(default, peers) else curve


def _explains_every_price(curve: Curve, instruments: Instruments) -> bool:
    """Six parameters cannot by bending. A price that a stiffer curve then blames shows only its stiffness."""
    is_svensson = isinstance(DerivedCurve.of(curve).base, NelsonSiegelCurve)
    return is_svensson and _misfit_bp(curve, instruments) <= _LEAST_DEVIATION_BP


def _misfit_bp(curve: Curve, instruments: Instruments) -> float:
    errors = yield_errors_bp(curve, instruments, model_prices(curve, instruments))
    return max(float(np.sqrt(np.mean(errors**2))), _LEAST_DEVIATION_BP)


def _fitted(instruments: Instruments, positions: Ints, model: str) -> Curve | None:
    (fit,) = fit_curves([instruments.take(positions)], FitSettings(model=model))
    return fit.curve if isinstance(fit, Fit) else None


class _Market:
    """Every instrument against one curve."""

    def __init__(self, curve: Curve, instruments: Instruments, coupons: Floats, fitted: Ints) -> None:
        prices = model_prices(curve, instruments)
        self.yields, durations = instruments.flows.yields_and_durations(prices)
        self.errors_bp = BP * (instruments.yields - self.yields)
        self._bonds = _Bonds(
            instruments.years,
            np.where(instruments.kind == BOND, coupons, 0),
            pull_to_par(instruments, prices) / (durations * prices),
            _LONG_NOISE + 1 / durations,
        )
        self._of_peers = np.where(np.isin(np.arange(len(instruments)), fitted), self.errors_bp, np.nan)
        self._terms, self._kinds = _terms(instruments), _kinds(instruments, coupons)

    def groups(self) -> Iterator[tuple[Ints, _Group | None]]:
        """The positions of each kind, and their group unless it has too few peers."""
        for kind in np.unique(self._kinds):
            own = np.flatnonzero((self._kinds == kind) & np.isfinite(self.yields + self._bonds.pulls))
            terms, errors = self._terms[own], self._of_peers[own]
            has_enough = len(np.unique(terms[np.isfinite(errors)])) > FEWEST_PEERS
            yield own, _Group(self._bonds.take(own), terms, errors) if has_enough else None


class _Group:
    """Instruments of one kind. Inside, each bond stands once, and the peers come first, by maturity."""

    def __init__(self, bonds: _Bonds, terms: np.ndarray, errors: Floats) -> None:
        """`errors` is NaN for those that are no peers."""
        _, first, distinct = np.unique(terms, return_index=True, return_inverse=True)
        quotes = np.bincount(distinct, np.isfinite(errors), len(first))
        self._observed = np.bincount(distinct, np.nan_to_num(errors))[quotes > 0] / quotes[quotes > 0]
        order = np.argsort(quotes == 0, kind="stable")
        self._bonds, self._places = bonds.take(first[order]), np.argsort(order)[distinct]
        self._families = _priors(self._bonds, len(self._observed))
        self._usual_noise = self._bonds.noise[: len(self._observed)]
        self._noise = _with_bad_prices_muted(
            self._families[_SCREENING_LENGTH], self._observed, self._usual_noise
        )

    @cached_property
    def _means(self) -> Floats:
        return averaged_means(list(self._families.values()), self._observed, self._noise)

    @property
    def _is_muted(self) -> Bools:
        return self._noise > 1.001 * self._usual_noise

    def expected_bp(self) -> Floats:
        return self._means[self._places]

    def are_bad(self) -> Bools:
        return np.isin(self._places, np.flatnonzero(self._is_muted))

    def have_peers_at_odds(self) -> Bools:
        """Short bonds may miss by more, as their noise is greater."""
        sound = np.flatnonzero(~self._is_muted)
        squares = (self._observed[sound] - self._means[sound]) ** 2 / np.maximum(self._usual_noise[sound], 1)
        width = min(_NEAREST, len(sound))
        spreads = np.sqrt(np.convolve(squares, np.ones(width) / width, "valid"))
        first = np.searchsorted(self._bonds.years[sound], self._bonds.years) - width // 2
        return (spreads[first.clip(0, len(spreads) - 1)] > _DISAGREEMENT_BP)[self._places]

    def lie_far_beyond(self) -> Bools:
        """An end bond is judged by the one next to it."""
        place, last = np.log1p(self._bonds.years), len(self._observed) - 1
        shortest = place[np.where(self._places == 0, 1, 0)]
        longest = place[np.where(self._places == last, last - 1, last)]
        return np.maximum(shortest - place[self._places], place[self._places] - longest) > _FAR_BEYOND


def _terms(instruments: Instruments) -> np.ndarray:
    """Alike for a bond that is listed twice, which is still not its own peer. Rates go by their kind."""
    paid = np.where(
        instruments.kind <= BILL, instruments.flows.total(instruments.flows.amounts), instruments.kind
    )
    return instruments.years.round(9) + 1j * paid.round(9)


def _kinds(instruments: Instruments, coupons: Floats) -> Ints:
    """A table need not say that a short bond with no coupon is a bill."""
    is_bill = (coupons == 0) & (instruments.flows.counts == 1) & (instruments.years <= LONGEST_BILL)
    return np.select([instruments.kind > BILL, is_bill], [_RATES, BILL], BOND)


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


def _bad_pair(features: Floats, observed: Floats, noise: Floats) -> Bools:
    """Two bonds of a small market, side by side or one apart, that both lie far from the rest."""
    count = len(observed)
    is_bad = np.zeros(count, dtype=bool)
    if count <= _SMALL_MARKET:
        pairs = np.array([(at, at + gap) for gap in (1, 2) for at in range(count - gap)], dtype=np.intp)
        misses = pair_misses(features, observed, noise, pairs)
        is_bad[pairs[misses.argmax()]] = misses.max() > _FAR_PAIR_DEVIATIONS
    return is_bad


def _with_bad_prices_muted(priors: Priors, observed: Floats, noise: Floats) -> Floats:
    """The noise, raised for a price far from its peers. Of neighbours, one is blamed at a time."""
    features = priors.features[: len(observed)] * priors.deviations[_RATIOS.index(_SCREENING_RATIOS)]
    is_bad = _bad_pair(features, observed, noise)
    muted = np.where(is_bad, _SILENCED * noise, noise)
    for _ in range(_MOST_PASSES):
        found = predicted(features, observed, muted)
        misses = np.abs(observed - found.means) / np.sqrt(noise + found.variances)
        # Among few bonds one bad price spoils even the median, and several spoil the others' level.
        usual = np.minimum(MAD_TO_DEVIATION * median(misses), found.deviations)
        excess = misses / (_FAR_DEVIATIONS * np.maximum(usual, _LEAST_DEVIATION_BP))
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
