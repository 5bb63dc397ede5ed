"""The objective as a function of the two log taus alone, with the betas solved out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.curves import nelson_siegel as ns
from zcurve_xl.fitting.nelson_siegel.batch import Tangents, by_owner
from zcurve_xl.fitting.nelson_siegel.betas import solve_along, solve_betas
from zcurve_xl.fitting.nelson_siegel.bounds import Bounds

# Keeps the equations solvable where two loadings coincide. It adds under 1e-5 bp² to any objective.
LEAST_PENALTY = 2e-6
# Larger temporary arrays fall out of the processor's cache.
MOST_FLOATS_AT_ONCE = 50_000

# A point is a row of these. The gradient and the Hessian are half those of the cost.
COST, LOG_TAUS, BETAS, GRADIENT, HESSIAN = 0, slice(1, 3), slice(3, 7), slice(7, 9), slice(9, 13)
POINT_WIDTH = 13

_IDENTITY = np.eye(4)
# By tau: the loadings' derivatives by its logarithm, as a matrix on the loadings.
_DERIVATIVES = np.zeros((2, 8, 8))
_DERIVATIVES[0, [ns.SLOPE, ns.HUMP1, ns.HUMP1_PRIME], [ns.HUMP1, ns.HUMP1_PRIME, ns.HUMP1_SECOND]] = 1
_DERIVATIVES[1, [ns.HUMP2, ns.HUMP2_PRIME], [ns.HUMP2_PRIME, ns.HUMP2_SECOND]] = 1
_CHAIN = _DERIVATIVES[:, :4].transpose(1, 0, 2).reshape(4, 16)
_TURN = _DERIVATIVES.reshape(16, 8).T.copy()


@dataclass(frozen=True, eq=False)
class Profile:
    """The cost is the linearised objective + penalty × the squared distance of the betas from `prior`.

    Every array, those of the bounds too, has a first axis by problem.
    """

    tangents: Tangents
    bounds: Bounds
    adjusted: bool
    prior: Floats
    penalty: Floats

    def __len__(self) -> int:
        return len(self.prior)

    @property
    def log_tau_limits(self) -> Floats:
        return self.bounds.log_tau_limits

    def take(self, problems: Ints, tangents: Tangents | None = None) -> Profile:
        if tangents and problems.tolist() == list(range(len(self))):
            return Profile(tangents, self.bounds, self.adjusted, self.prior, self.penalty)
        return Profile(
            tangents or self.tangents.take(problems),
            self.bounds_of(problems),
            self.adjusted,
            self.prior[problems],
            self.penalty[problems],
        )

    def penalised(self, penalty: Floats) -> Profile:
        return Profile(self.tangents, self.bounds, self.adjusted, self.prior, penalty)

    def bounds_of(self, problems: Ints | int) -> Bounds:
        bounds = self.bounds
        return Bounds(bounds.lower[problems], bounds.upper[problems], bounds.short_rate, bounds.positive)

    def clipped(self, taus: Floats) -> Floats:
        """For each problem one start: the logarithms of these taus, moved inside its bounds."""
        return np.log(np.minimum(np.maximum(taus, self.bounds.lower[:, 4:]), self.bounds.upper[:, 4:]))[
            :, None
        ]

    def at(self, log_taus: Floats, owner: Ints) -> Floats:
        """A point for each pair. `owner` says whose it is, and must not fall."""
        rows = self._loadings(np.exp(log_taus), owner)
        target, prior, ridge, lean = by_owner(self._constants, owner)
        loadings, columns = rows[:, :4], rows.transpose(0, 2, 1)
        products = rows[:, :6] @ columns
        gram = products[:, :4, :4] + ridge
        betas, moves = solve_betas(gram, (target @ columns)[:, 0, :4] + lean, self.bounds, owner)
        residuals = betas[:, None] @ loadings - target
        distance = (betas - prior)[:, None]
        cost = residuals @ residuals.transpose(0, 2, 1) + distance @ ridge @ distance.transpose(0, 2, 1)

        # `chain` combines the rows into the residuals' derivatives by the two log taus.
        chain = (betas @ _CHAIN).reshape(-1, 2, 8)
        pull = residuals @ columns
        mixed = chain[:, :, :6] @ products + (pull @ _TURN).reshape(-1, 2, 8)
        by_betas = mixed[:, :, :4]
        # The betas follow the taus, which flattens the cost by this Schur complement.
        flattening = by_betas @ solve_along(gram, by_betas.transpose(0, 2, 1), moves)
        across = chain.transpose(0, 2, 1)
        hessian = (mixed @ across - flattening).reshape(-1, 4)
        return np.concatenate((cost[:, 0], log_taus, betas, (pull @ across)[:, 0], hessian), axis=1)

    @cached_property
    def _constants(self) -> tuple[Floats, ...]:
        """The target as a row, the prior, and the penalty's part in each side of the betas' equations."""
        penalty = self.penalty[:, None]
        return self.tangents.target[:, None], self.prior, penalty[:, None] * _IDENTITY, penalty * self.prior

    def _loadings(self, taus: Floats, owner: Ints) -> Floats:
        """By pair, row of integrated_loadings, and instrument."""
        tangents = self.tangents
        step = max(1, MOST_FLOATS_AT_ONCE // (8 * tangents.times.shape[1]))
        if step < len(owner):
            parts = (slice(at, at + step) for at in range(0, len(owner), step))
            return np.concatenate([self._loadings(taus[it], owner[it]) for it in parts])
        (times,) = by_owner((tangents.times,), owner)
        return tangents.apply(ns.integrated_loadings(times, taus, self.adjusted), owner)
