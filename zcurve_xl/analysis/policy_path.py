"""An overnight rate that is flat between given days, from quotes of its mean over various periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats, Ints

STEP = 25e-4
"""A usual move. Before the quotes are seen, it is each move's standard deviation."""
# The ridge is the quotes' noise over STEP. Where no quote is spare, the noise is taken as 0.1 bp.
_LEAST_RIDGE, _UNTESTED_RIDGE = 0.001, 0.004
# The level is left to the quotes.
_LEVEL_FREEDOM = 1e3
_RANK_TOLERANCE = 1e-3
_LEAST_CHECKED = 1e-3
# Rounding to a tick leaves an even spread, of which this is the standard deviation.
_NOISE_PER_TICK = 12**-0.5


@dataclass(frozen=True)
class MeanRate:
    """A quote, as a weighted mean of the overnight rate's means from `start` to each of `ends`."""

    rate: float
    start: int
    ends: Ints
    """The days on which it pays. Each is the first day not counted."""
    weights: Floats

    @classmethod
    def over(cls, rate: float, start: int, end: int) -> MeanRate:
        return cls(rate, start, np.array([end]), np.ones(1))

    @classmethod
    def of_swap(cls, fixed: float, start: int, ends: Ints, basis: int) -> MeanRate:
        """The flat rate that, compounded daily, is worth the fixed leg. Each payment weighs by its risk."""
        days, payments = ends - start, fixed * np.diff(ends, prepend=start) / basis
        payments[-1] += 1
        growth = 0.0
        for _ in range(6):
            values = payments * np.exp(-growth * days)
            growth += np.log(values.sum()) * values.sum() / (values @ days)
        return cls(basis * np.expm1(growth), start, ends, values * days / (values @ days))

    @property
    def end(self) -> int:
        return int(self.ends[-1])

    def shares_from(self, days: Ints) -> Floats:
        """How much of it lies on or after each of these days."""
        return ((self.ends - days[:, None]) / (self.ends - self.start)).clip(0, 1) @ self.weights


@dataclass(frozen=True)
class Estimates:
    values: Floats
    errors: Floats
    """Their standard deviations."""
    unseen: Floats
    """The part of that which would remain with exact quotes, as other paths give the same ones."""
    margins: Floats
    """The errors, or twice what the quotes' rounding alone leaves if that is more."""


@dataclass(frozen=True)
class Path:
    rates: Estimates
    """Now, and then from each step that is still to come."""
    moves: Estimates
    cumulative: Estimates
    misses: Floats
    """The part of each quote that no path gives back."""
    checked: Floats
    """How much of an error in each quote shows in its miss. The path follows the rest."""
    spare: int
    """How many more quotes there are than the path needs."""
    noise: float
    """What those say of a quote's standard deviation."""


def fit_path(
    quotes: list[MeanRate], steps: Ints, past: int, current_rate: float | None, tick: float = 0.0
) -> Path:
    """`steps` are the days, rising, on which the rate may change. The first `past` of them are over.

    The quotes are rounded to `tick`.
    """
    is_past = np.arange(len(steps)) < past
    # The unknowns are today's rate, in a larger unit so that the ridge spares it, and each step.
    unit = _LEVEL_FREEDOM if current_rate is None else 0.0
    design = np.array([[unit, *(it.shares_from(steps) - is_past)] for it in quotes])
    level = quotes[0].rate if current_rate is None else current_rate
    observed = np.array([it.rate for it in quotes]) - level

    left, sizes, right = np.linalg.svd(design)
    rank = int((sizes > _RANK_TOLERANCE).sum())
    projections = left.T @ observed
    spare = projections[rank:]
    noise = float(np.sqrt(np.mean(spare**2))) if len(spare) else 0.0
    ridge = max(noise / STEP, _LEAST_RIDGE) if len(spare) else _UNTESTED_RIDGE
    sizes = sizes[:rank]
    gains = sizes / (sizes**2 + ridge**2)
    unknowns = right[:rank].T @ (gains * projections[:rank])
    # Where the moves that show are larger than usual, so are those that do not.
    boldness = max(float(np.sqrt(np.mean(unknowns[1:] ** 2))) / STEP, 1)
    left_of_prior = np.append(ridge / np.hypot(sizes, ridge), np.full(len(right) - rank, boldness))

    def estimates(combinations: Floats, constant: float = 0.0) -> Estimates:
        spread = STEP * combinations @ right.T * left_of_prior
        errors, unseen = np.linalg.norm(spread, axis=1), np.linalg.norm(spread[:, rank:], axis=1)
        # A few spare quotes may agree by chance, but none is finer than its rounding.
        of_rounding = tick * _NOISE_PER_TICK * np.linalg.norm(combinations @ right[:rank].T * gains, axis=1)
        errors, margins = np.maximum(errors, of_rounding), np.maximum(errors, 2 * of_rounding)
        return Estimates(constant + combinations @ unknowns, errors, unseen, margins)

    picks = np.eye(1 + len(steps))
    moves = picks[1 + past :]
    cumulative = moves.cumsum(axis=0)
    rates = unit * picks[0] + np.vstack((0 * picks[0], cumulative))
    return Path(
        estimates(rates, level),
        estimates(moves),
        estimates(cumulative),
        left[:, rank:] @ spare,
        np.maximum((left[:, rank:] ** 2).sum(axis=1), _LEAST_CHECKED),
        len(spare),
        noise,
    )
