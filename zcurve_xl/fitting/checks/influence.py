"""Finds instruments that bend the curve towards themselves, by judging each by a fit without it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats, Ints, root_mean_square, solve
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.errors import ZcurveError
from zcurve_xl.fitting.fit import Fit, fit_curves, yield_errors_bp
from zcurve_xl.fitting.nelson_siegel.batch import in_batches
from zcurve_xl.fitting.settings import FitSettings

# Less the suspect, these leave one more than Nelson-Siegel's parameters, and than Svensson's.
_FEWEST_TO_JUDGE = 6
_FEWEST_FOR_SVENSSON = 7
# Each costs a fit. A day with more strays than this has been warned of already.
_MOST_REFITS = 3
# How far in bp an instrument may lie below and above the others' curve, at the short end and at the long.
# Real end bonds are more often dear than cheap. A bond's ranges are under 120 and 90 wide, so that a slip
# of that size carries it out from anywhere inside. Published rates are sparse, and get more room.
_ROOM_BP = np.array([[(70, 47), (45, 38)], [(60, 62), (60, 50)]], dtype=float)
_LEAST_ROOM_BP = float(_ROOM_BP.min())
# The room grows with yields above these, at each end, and with a wider gap in log(1 + t) to any neighbour.
_USUAL_YIELDS = np.array([0.055, 0.1])
_USUAL_GAP = 0.4
# In a noisy market it grows to so many times the others' RMSE, within a limit.
_DEVIATIONS, _MOST_FOR_NOISE = 5, 1.3
# An instrument that moves the curve by less than this does no harm, however far off it is.
_LEAST_PULL_BP = 7
# The screen can miss a refit's error by a quarter of the room. On the dear side, where clean bonds come
# close to the limit, allowing for that would cost many a needless refit.
_CHEAP_SCREEN_SHARE = 0.7
_SCREEN_TAUS = np.array([1, 0.3, 3, 8, 20])
_SCREEN_RIDGE = np.diag([0, 1e-4, *[1e-3] * len(_SCREEN_TAUS)])


@dataclass(frozen=True)
class Stray:
    position: int
    error_bp: float
    """Its yield less that on the curve fitted without it."""


@dataclass(eq=False)
class _Inquiry:
    """The instruments of a day that have not been found stray."""

    instruments: Instruments
    positions: Ints
    suspicion: Floats
    found: list[Stray]

    @property
    def chief(self) -> int:
        return int(self.suspicion.argmax())

    @property
    def end_pair(self) -> list[int]:
        """The chief suspect and its neighbour, if it is an end bond and the rest can judge them."""
        at, count = self.chief, len(self.instruments)
        if at not in (0, count - 1) or count - 2 < _FEWEST_TO_JUDGE:
            return []
        return [at, 1 if at == 0 else at - 1]

    def without(self, positions: list[int]) -> Instruments:
        return self.instruments.take(np.delete(np.arange(len(self.instruments)), positions))

    def acquit(self) -> None:
        self.suspicion[self.chief] = 0

    def convict(self, error_bp: float) -> None:
        at = self.chief
        self.found.append(Stray(int(self.positions[at]), error_bp))
        self.instruments, self.positions = self.without([at]), np.delete(self.positions, at)
        (self.suspicion,) = _screened([self.instruments])


class _Charge(NamedTuple):
    """Against an inquiry's chief suspect."""

    inquiry: _Inquiry
    error_bp: float
    room_bp: float


def strays(days: Sequence[Instruments]) -> list[list[Stray]]:
    """The judge is always the default fit, since a freer one is itself wild where it has no bonds.

    Each day's instruments are in order of maturity.
    """
    suspicions = in_batches(lambda positions: _screened([days[it] for it in positions]), days)
    if not any(map(np.count_nonzero, suspicions)):
        return [[] for _ in days]
    inquiries = [_Inquiry(day, np.arange(len(day)), it, []) for day, it in zip(days, suspicions, strict=True)]
    still_open = inquiries
    for _ in range(_MOST_REFITS):
        still_open = [it for it in still_open if it.suspicion.any()]
        _judge_chief_suspects(still_open)
    return [it.found for it in inquiries]


def _judge_chief_suspects(inquiries: list[_Inquiry]) -> None:
    at_ends = []
    for inquiry, refit in zip(inquiries, _judges([it.without([it.chief]) for it in inquiries]), strict=True):
        if not (charge := _charge(inquiry, refit) if isinstance(refit, Fit) else None):
            inquiry.acquit()
        elif inquiry.end_pair:
            at_ends.append(charge)
        else:
            inquiry.convict(charge.error_bp)
    refits = _judges([it.inquiry.without(it.inquiry.end_pair) for it in at_ends])
    for charge, refit in zip(at_ends, refits, strict=True):
        if isinstance(refit, Fit) and _is_neighbours_doing(charge, refit):
            charge.inquiry.acquit()
        else:
            charge.inquiry.convict(charge.error_bp)


def screen(years: Floats, durations: Floats, yields: Floats, weight: Floats, kind: Ints) -> Floats:
    """0 where no refit is needed, and otherwise the studentised error. Leading axes are for more days.

    A linear regression stands in for the fit, so that leverage gives each error as if it were left out.
    """
    # A yield is near the spot rate somewhere between the duration and the maturity.
    x = np.sqrt(years * durations)[..., None] / _SCREEN_TAUS
    decay = np.exp(-x)
    slopes = (1 - decay) / x
    design = np.concatenate((np.ones((*years.shape, 1)), slopes[..., :1], slopes - decay), axis=-1)
    weight = weight * (weight.shape[-1] / weight.sum(axis=-1, keepdims=True))
    weighted = (design * weight[..., None]).swapaxes(-1, -2)
    spread = solve(weighted @ design + _SCREEN_RIDGE, weighted).swapaxes(-1, -2)
    leverage = (spread * design).sum(axis=-1)
    errors = BP * (yields - (design * (yields[..., None, :] @ spread)).sum(axis=-1))
    left_out = errors / np.maximum(1 - leverage, 1e-9)
    pulls = np.abs(left_out) * leverage > _LEAST_PULL_BP
    # No instrument has less room than this.
    pulls &= np.abs(left_out) > _CHEAP_SCREEN_SHARE * _LEAST_ROOM_BP
    if not np.count_nonzero(pulls):
        return np.zeros(years.shape)
    room = _room(years, yields, kind, left_out > 0)
    is_far = (left_out > _CHEAP_SCREEN_SHARE * room) | (left_out < -room)
    return np.where(pulls & is_far, np.sqrt(weight * errors * left_out), 0.0)


def _screened(days: list[Instruments]) -> Floats:
    """A row for each of days with equally many instruments."""
    if len(days[0]) < _FEWEST_TO_JUDGE:
        return np.zeros((len(days), len(days[0])))
    return screen(
        *map(
            np.array,
            zip(*((it.years, it.durations, it.yields, it.weight, it.kind) for it in days), strict=True),
        )
    )


def _charge(inquiry: _Inquiry, refit: Fit) -> _Charge | None:
    """By the fit to the others."""
    instruments, at = inquiry.instruments, inquiry.chief
    errors = yield_errors_bp(refit.curve, instruments)
    room = float(_room(instruments.years, instruments.yields, instruments.kind, errors > 0)[at])
    noise = _DEVIATIONS * root_mean_square(np.delete(errors, at))
    is_stray = abs(errors[at]) > min(max(room, noise), _MOST_FOR_NOISE * room)
    return _Charge(inquiry, float(errors[at]), room) if is_stray else None


def _is_neighbours_doing(charge: _Charge, without_both: Fit) -> bool:
    """Whether an end bond is sound, and only an odd neighbour turns the others' curve away from it.

    So a low-coupon gilt, which tax makes dear, would have the bond before it blamed.
    """
    errors = yield_errors_bp(without_both.curve, charge.inquiry.instruments)
    own, neighbours = np.abs(errors[charge.inquiry.end_pair])
    return bool(own < min(charge.room_bp, neighbours))


def _judges(days: list[Instruments]) -> list[Fit | ZcurveError]:
    """Each day's default fit, of the model that so many instruments allow."""
    models = ["svensson" if len(it) >= _FEWEST_FOR_SVENSSON else "ns" for it in days]
    fits = {}
    for model in set(models):
        own = [day for day, it in zip(days, models, strict=True) if it == model]
        fits[model] = iter(fit_curves(own, FitSettings(model=model)))
    return [next(fits[it]) for it in models]


def _room(years: Floats, yields: Floats, kind: Ints, is_above: Bools) -> Floats:
    place = np.log1p(years)
    share = (place - place[..., :1]) / np.maximum(place[..., -1:] - place[..., :1], 1e-9)
    is_rate = kind > BILL
    ends = _ROOM_BP[is_rate.astype(np.intp), is_above.astype(np.intp)]
    ends = ends * np.maximum(yields.mean(axis=-1)[..., None, None] / _USUAL_YIELDS, 1)
    gaps = np.diff(place, prepend=-np.inf, append=np.inf)
    loneliness = np.minimum(gaps[..., :-1], gaps[..., 1:]) / _USUAL_GAP
    # Under three months, a cent moves a yield a long way.
    shortness = np.where(is_rate, 1, np.sqrt(0.25 / years))
    return (ends[..., 0] + share * (ends[..., 1] - ends[..., 0])) * np.maximum(loneliness, shortness).clip(1)
