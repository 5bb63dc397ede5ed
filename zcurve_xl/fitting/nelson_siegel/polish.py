"""From starting taus to a minimum of the exact objective, by descents on its tangent problems."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.curves.nelson_siegel import integrated_loadings
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.nelson_siegel.batch import Batch, by_owner
from zcurve_xl.fitting.nelson_siegel.newton import (
    CONTENDING_BP,
    CONTENDING_RATIO,
    MOST_STEPS,
    ROUGH_TOLERANCE,
    descend,
)
from zcurve_xl.fitting.nelson_siegel.profile import BETAS, COST, LOG_TAUS, Profile
from zcurve_xl.fitting.nelson_siegel.quasi_newton import not_converged, quasi_newton
from zcurve_xl.fitting.settings import FitSettings

_MOST_LINEARISATIONS = 10
_FINE_TOLERANCE = 1e-10
# Starts that end within 2% of each other have found one minimum.
_SAME_LOG_TAUS = 0.02
# Exact costs this close, in bp², can still change places in the next round.
_CLOSE_COST_RATIO, _CLOSE_COST = 1.001, 1e-4
# In bp.
_SAME_RESIDUALS = 1e-6


@dataclass(frozen=True, eq=False)
class Minima:
    """One for each problem."""

    parameters: Floats
    penalised_cost: Floats
    """Exact."""
    failures: dict[int, FitError]


def polish(batch: Batch, profile: Profile, starts: Floats, settings: FitSettings) -> Minima:
    """Descend on the tangent problem, take the tangent again at the winner, and repeat until it stays."""
    minima = Minima(np.full((len(batch), 6), np.nan), np.full(len(batch), np.inf), {})
    is_done, unfinished = np.zeros(len(batch), dtype=bool), np.arange(len(batch))
    left, current, tolerance = batch, profile, ROUGH_TOLERANCE
    for _ in range(_MOST_LINEARISATIONS):
        points, moving = descend(current, starts, tolerance, settings.max_iterations or MOST_STEPS)
        for problem in unfinished[moving.any(axis=1)].tolist() if settings.max_iterations else ():
            why = f"it was still moving after max_iterations={settings.max_iterations}"
            minima.failures[problem], is_done[problem] = not_converged(why), True
        owner, rank = _contenders(points).nonzero()
        parameters = _parameters(points[owner, rank], current, owner)
        growth = growth_of(by_owner((left.times,), owner)[0], parameters, profile.adjusted)
        foretold = current.tangents.residuals(growth, owner)
        residuals, slope = (left if len(left) == 1 else left.take(owner)).residuals(growth, foretold)
        costs = np.full(moving.shape, np.inf)
        costs[owner, rank] = own_costs = np.fmin(_cost(residuals, parameters, current, owner), np.inf)
        winner = (rank == costs.argmin(axis=1)[owner]).nonzero()[0]
        lowest = own_costs[winner]
        # Where the tangent problem foretold the exact residuals, its minimum is the exact one.
        is_final = np.zeros(len(winner), dtype=bool)
        if tolerance == _FINE_TOLERANCE:
            is_exact = (np.abs(foretold - residuals).max(axis=1) < _SAME_RESIDUALS) & ~moving[owner, rank]
            is_final = is_exact[winner]
        is_kept = is_final | (lowest <= minima.penalised_cost[unfinished])
        kept = unfinished[is_kept]
        minima.parameters[kept], minima.penalised_cost[kept] = parameters[winner[is_kept]], lowest[is_kept]
        is_done[unfinished[is_final]] = True
        if is_done.all():
            return minima
        going = (~is_done[unfinished] & np.isfinite(lowest)).nonzero()[0]
        if not len(going):
            break
        is_close = costs <= _CLOSE_COST_RATIO * lowest[:, None] + _CLOSE_COST
        # The points are in order, so all those close to the lowest come early.
        starts = np.where(is_close[:, :, None], points[:, :, LOG_TAUS], np.nan)[going, : rank.max() + 1]
        unfinished, left, winner = unfinished[going], left.take(going), winner[going]
        current = current.take(going, left.tangents(growth[winner], residuals[winner], slope[winner]))
        tolerance = _FINE_TOLERANCE
    for problem in (~is_done).nonzero()[0].tolist():
        _finish_by_quasi_newton(batch, profile, problem, minima, settings)
    return minima


def is_distinct(points: Floats) -> Bools:
    """By problem and point: whether it lies apart from all before it."""
    gaps = points[:, :, None, LOG_TAUS] - points[:, None, :, LOG_TAUS]
    first_near = (np.hypot(gaps[..., 0], gaps[..., 1]) <= _SAME_LOG_TAUS).argmax(axis=2)
    return first_near == np.arange(points.shape[1])


def growth_of(times: Floats, parameters: Floats, adjusted: bool) -> Floats:
    """Spot × time, a row for each row of parameters."""
    return (parameters[:, None, :4] @ integrated_loadings(times, parameters[:, 4:], adjusted)[:, :4])[:, 0]


def _contenders(points: Floats) -> Bools:
    """The minima close enough to the lowest that the exact objective might prefer them, and the lowest."""
    if points.shape[1] == 1:
        return np.ones((len(points), 1), dtype=bool)
    errors = np.sqrt(points[:, :, COST])
    return is_distinct(points) & ~(errors > CONTENDING_RATIO * errors[:, :1] + CONTENDING_BP)


def _finish_by_quasi_newton(
    batch: Batch, profile: Profile, problem: int, minima: Minima, settings: FitSettings
) -> None:
    """Errors of hundreds of basis points make the tangents circle the minimum."""
    owner, start, prior = np.array([problem]), minima.parameters[problem], profile.prior[problem]
    if not np.isfinite(minima.penalised_cost[problem]):
        start = np.append(prior, np.nan_to_num(start[4:], nan=1.0))
    bounds, penalty = profile.bounds_of(problem), float(profile.penalty[problem])
    try:
        found = quasi_newton(
            batch.members[problem], settings.model, bounds, start, settings.max_iterations, penalty, prior
        )[None]
    except FitError as failure:
        minima.failures[problem] = failure
        return
    residuals = batch.take(owner).residuals(growth_of(batch.times[owner], found, profile.adjusted))[0]
    minima.parameters[owner], minima.penalised_cost[owner] = found, _cost(residuals, found, profile, owner)


def _cost(residuals: Floats, parameters: Floats, profile: Profile, owner: Ints) -> Floats:
    distance = parameters[:, :4] - profile.prior.take(owner, 0)
    return (residuals * residuals).sum(axis=1) + profile.penalty[owner] * (distance * distance).sum(axis=1)


def _parameters(points: Floats, profile: Profile, owner: Ints) -> Floats:
    lower, upper = by_owner((profile.bounds.lower[:, 4:], profile.bounds.upper[:, 4:]), owner)
    taus = np.minimum(np.maximum(np.exp(points[:, LOG_TAUS]), lower), upper)
    return np.concatenate((points[:, BETAS], taus), axis=1)
