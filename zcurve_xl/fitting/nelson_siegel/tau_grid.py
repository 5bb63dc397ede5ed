"""The profile's cost at every pair of a logarithmic grid of taus, from one set of Gram matrices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.curves.nelson_siegel import slopes_and_humps
from zcurve_xl.fitting.nelson_siegel.batch import Tangents
from zcurve_xl.fitting.nelson_siegel.betas import solve_betas
from zcurve_xl.fitting.nelson_siegel.bounds import LEAST_POSITIVE
from zcurve_xl.fitting.nelson_siegel.profile import LEAST_PENALTY, MOST_FLOATS_AT_ONCE, Profile

# Only a user's very wide bounds on a tau reach this.
_MOST_POINTS_AN_AXIS = 96
_MOST_POINTS = 20_000
_IDENTITY = np.eye(3)


def tau_grids(profile: Profile, spacing: float) -> Iterator[tuple[Ints, TauGrid]]:
    """A few problems at a time, and their grid. The arrays of all at once would be slow for their size."""
    problems = np.arange(len(profile))
    if len(problems) == 1:
        yield problems, TauGrid(profile, spacing)
        return
    points = (np.diff(profile.log_tau_limits, axis=1) / spacing + 1).prod(axis=2).max()
    for part in np.array_split(
        problems, min(math.ceil(len(problems) * points / _MOST_POINTS), len(problems))
    ):
        yield part, TauGrid(profile.take(part), spacing)


class TauGrid:
    """Three loadings depend on tau1 alone and the fourth on tau2, so the Gram matrix is in blocks.

    Axes are problem, tau1 and tau2. A problem with a narrower range than others has NaN for its last taus.
    """

    def __init__(self, profile: Profile, spacing: float) -> None:
        self._profile, tangents = profile, profile.tangents
        limits = profile.log_tau_limits
        low, high = limits[:, 0, :, None], limits[:, 1, :, None]
        gaps = np.minimum(np.ceil((high - low) / spacing), _MOST_POINTS_AN_AXIS - 1)
        rows, columns = (int(it) + 1 for it in gaps.max(axis=0)[:, 0].tolist())
        steps = np.arange(max(rows, columns))
        axes = np.where(steps <= gaps, low + (high - low) * steps / np.maximum(gaps, 1), np.nan)
        self._axis1, self._axis2 = axes[:, 0, :rows], axes[:, 1, :columns]
        slopes, humps1 = _projected(tangents, np.exp(self._axis1), adjusted=False)
        same = not profile.adjusted and not np.count_nonzero(limits[:, :, 0] != limits[:, :, 1])
        humps2 = humps1 if same else _projected(tangents, np.exp(self._axis2), profile.adjusted)[1]
        first = np.empty((len(profile), rows, 3, slopes.shape[2]))
        first[:, :, 0] = tangents.apply(tangents.times[:, None])
        first[:, :, 1], first[:, :, 2] = slopes, humps1
        flat, target = first.reshape(len(profile), 3 * rows, -1), tangents.target[:, :, None]
        self._gram1 = first @ first.transpose(0, 1, 3, 2)
        self._moment1 = (flat @ target).reshape(-1, rows, 3)
        self._gram2, self._moment2 = (humps2 * humps2).sum(axis=2), (humps2 @ target)[:, :, 0]
        self._cross = (flat @ humps2.transpose(0, 2, 1)).reshape(-1, rows, 3, columns)
        self._first, self._covers_tau2 = first, same
        self._squares = (tangents.target * tangents.target).sum(axis=1)

    def starts(self, penalty: Floats, count: int) -> Floats:
        """Each problem's lowest local minima, as pairs of log taus."""
        return self._minima(self._costs(penalty), count)

    def unbounded_starts(self, count: int) -> Floats:
        """The same with neither bounds on the betas nor a penalty, which is quicker."""
        return self._minima(self._unbounded(np.full(len(self._squares), LEAST_PENALTY)).costs, count)

    def cost_floor(self) -> Floats:
        """What no curve can beat: the cost with a slope at every other tau, all at once. 0 if not known."""
        first, target = self._first, self._profile.tangents.target
        rows = np.concatenate((first[:, 0], first[:, 2::2, 1], first[:, -1, 1:], target[:, None]), axis=1)
        if not self._covers_tau2 or rows.shape[1] > rows.shape[2]:
            return np.zeros(len(target))
        triangle = np.linalg.qr(rows.transpose(0, 2, 1), mode="raw")[0]
        return np.fmax(triangle[:, -1, rows.shape[1] - 1] ** 2, 0)

    def _minima(self, costs: Floats, count: int) -> Floats:
        # Four neighbours, not eight: a valley that runs between grid points then offers several starts.
        problems, rows, columns = costs.shape
        framed = np.full((problems, rows + 2, columns + 2), np.inf)
        framed[:, 1:-1, 1:-1] = costs
        beside = np.fmin(
            np.fmin(framed[:, 2:, 1:-1], framed[:, :-2, 1:-1]),
            np.fmin(framed[:, 1:-1, 2:], framed[:, 1:-1, :-2]),
        )
        cells = (np.isfinite(costs) & ~(costs > beside)).ravel().nonzero()[0]
        cells = cells.take(np.lexsort((costs.take(cells), cells // (rows * columns))))
        problem, row, column = np.unravel_index(cells, costs.shape)
        rank = np.minimum(np.arange(len(problem)) - problem.searchsorted(problem), count)
        starts = np.full((len(costs), count + 1, 2), np.nan)
        # Absurd prices can leave no finite cost, and a search must still start somewhere.
        starts[:, 0] = self._profile.log_tau_limits[:, 0]
        starts[problem, rank, 0] = self._axis1[problem, row]
        starts[problem, rank, 1] = self._axis2[problem, column]
        return starts[:, :count]

    def _costs(self, penalty: Floats) -> Floats:
        bounds, prior = self._profile.bounds, self._profile.prior
        unbounded = self._unbounded(penalty)
        costs, betas = unbounded.costs, unbounded.betas()
        lower, upper = bounds.lower.T[:4, :, None, None], bounds.upper.T[:4, :, None, None]
        is_barred = np.logical_or.reduce((betas < lower) | (betas > upper))
        if bounds.positive:
            is_barred |= betas[0] + betas[1] < LEAST_POSITIVE
        problem, row, column = (np.isfinite(costs) if bounds.short_rate is not None else is_barred).nonzero()
        if len(problem):
            gram, moment, own = np.empty((len(row), 4, 4)), np.empty((len(row), 4)), penalty.take(problem)
            gram[:, :3, :3], gram[:, 3, 3] = self._gram1[problem, row], self._gram2[problem, column]
            gram[:, :3, 3] = gram[:, 3, :3] = self._cross[problem, row, :, column]
            gram.reshape(-1, 16)[:, ::5] += own[:, None]
            moment[:, :3], moment[:, 3] = self._moment1[problem, row], self._moment2[problem, column]
            moment += own[:, None] * prior[problem]
            held = solve_betas(gram, moment, bounds, problem, betas[:, problem, row, column].T).values
            explained = (held * (moment + moment - (gram @ held[:, :, None])[:, :, 0])).sum(axis=1)
            costs[problem, row, column] = self._total(penalty)[problem] - explained
        return costs

    def _unbounded(self, penalty: Floats) -> _Unbounded:
        """One factorisation for each tau1 serves every tau2."""
        ridge = penalty[:, None, None]
        lean = ridge * self._profile.prior[:, None]
        whitener = _inverse_root(self._gram1 + ridge[:, None] * _IDENTITY)
        alone, shift = whitener @ (self._moment1 + lean[:, :, :3])[..., None], whitener @ self._cross
        across, gram2 = alone.transpose(0, 1, 3, 2), self._gram2[:, None]
        pull = self._moment2[:, None] + lean[:, :, 3:] - (across @ shift)[:, :, 0]
        # Where the two humps coincide, what is left of the second is rounding.
        novelty = np.maximum(gram2 - np.einsum("pakb,pakb->pab", shift, shift), 1e-15 * gram2) + ridge
        beta3 = pull / novelty
        costs = self._total(penalty)[:, None, None] - (across @ alone)[:, :, 0] - pull * beta3
        return _Unbounded(costs, whitener, alone, shift, beta3)

    def _total(self, penalty: Floats) -> Floats:
        return self._squares + penalty * (self._profile.prior**2).sum(axis=1)


class _Unbounded(NamedTuple):
    """Least squares at each point of a grid. Whitened, the first three betas are alone - shift × beta3."""

    costs: Floats
    whitener: Floats
    alone: Floats
    shift: Floats
    beta3: Floats

    def betas(self) -> Floats:
        """On a first axis."""
        first = self.whitener.transpose(0, 1, 3, 2) @ (self.alone - self.shift * self.beta3[:, :, None])
        return np.concatenate((first.transpose(2, 0, 1, 3), self.beta3[None]))


def _inverse_root(gram: Floats) -> Floats:
    """The inverses of 3 × 3 matrices' Cholesky factors. Unlike LAPACK's, one bad matrix spoils no other."""
    g00, g01, g02, _, g11, g12, _, _, g22 = gram.reshape(-1, 9).T
    l10, l20 = g01 / g00, g02 / g00
    pivot1, left = np.maximum(g11 - l10 * g01, 1e-15 * g11), g12 - l10 * g02
    l21 = left / pivot1
    pivot2 = np.maximum(g22 - l20 * g02 - l21 * left, 1e-15 * g22)
    root = np.zeros((9, len(g00)))
    root[::4] = np.array([g00, pivot1, pivot2]) ** -0.5
    root[3], root[6], root[7] = -l10 * root[4], (l10 * l21 - l20) * root[8], -l21 * root[8]
    return root.T.copy().reshape(gram.shape)


def _projected(tangents: Tangents, taus: Floats, adjusted: bool) -> tuple[Floats, Floats]:
    """Slope and hump loadings by problem, tau and instrument."""
    step = max(1, MOST_FLOATS_AT_ONCE // tangents.times.size)
    if step < taus.shape[1]:
        firsts = range(0, taus.shape[1], step)
        parts = (_projected(tangents, taus[:, at : at + step], adjusted) for at in firsts)
        slopes, humps = (np.concatenate(it, axis=1) for it in zip(*parts, strict=True))
        return slopes, humps
    slopes, humps = map(tangents.apply, slopes_and_humps(tangents.times, taus, adjusted))
    return slopes, humps
