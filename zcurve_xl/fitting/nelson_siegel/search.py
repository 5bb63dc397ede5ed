"""The four searches for the Nelson-Siegel family's parameters. A lone fit is a batch of one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.checks.rough_curve import rough_growth
from zcurve_xl.fitting.nelson_siegel.batch import Batch, Tangents, in_batches
from zcurve_xl.fitting.nelson_siegel.bounds import Bounds
from zcurve_xl.fitting.nelson_siegel.newton import descend
from zcurve_xl.fitting.nelson_siegel.polish import Minima, growth_of, is_distinct, polish
from zcurve_xl.fitting.nelson_siegel.profile import BETAS, COST, LEAST_PENALTY, LOG_TAUS, Profile
from zcurve_xl.fitting.nelson_siegel.quasi_newton import quasi_newton
from zcurve_xl.fitting.nelson_siegel.starts import evolved_starts, spread_starts
from zcurve_xl.fitting.nelson_siegel.tau_grid import tau_grids
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.settings import FitSettings

# (0.15 bp for each percentage point of distance from the prior)², with betas as decimals.
_FULL_PENALTY = (0.15 * 100) ** 2
# A glance can miss an exact fit by this much: in bp, or as a share of the range of the yields.
_NEARLY_EXACT_BP, _NEARLY_EXACT_SHARE = 1.2, 0.004
_SAME_RMSE_BP = 0.01
# A rough curve that misses by this is a worse start than the market's own yields.
_USELESS_RMSE_BP = 200
# The first tangent only finds the minima, so one Newton step gives its yields.
_ROUGH_YIELDS = 1e-3
_USUAL_TAUS = (1.0, 5.0)
# Yield × years: beyond this, a bond's last payments are too small to pin the long end.
_DEEP_DISCOUNTING = 3.0
_RIVALS, _MOST_REMATCHES = 6, 3
# The grid's step in log tau, and its starts. tests/fitting holds both searches to the best fits known.
_STABLE_SPACING, _STABLE_STARTS = 0.2, 5
_BEST_SPACING, _BEST_STARTS = 0.12, 16


@dataclass(frozen=True, eq=False)
class Solution:
    parameters: Floats
    penalty: float = 0.0


def search_all(
    objectives: Sequence[Objective], bounds: Sequence[Bounds], settings: FitSettings
) -> list[Solution | FitError]:
    """For each objective and its bounds, the same as a search of that one alone."""

    def search_together(positions: list[int]) -> list[Solution | FitError]:
        batch = Batch([objectives[it] for it in positions])
        profile = _profile(batch, _first_tangents(batch), [bounds[it] for it in positions], settings.model)
        return _search_batch(batch, profile, settings)

    return in_batches(
        search_together, [it.instruments for it in objectives], [it.short_rate for it in bounds]
    )


@np.errstate(all="ignore")
def share_of_starts_agreeing(objective: Objective, bounds: Bounds, model: str, solution: Solution) -> float:
    """The share of 16 spread starting points whose descent ends as low as the solution."""
    batch, parameters = Batch([objective]), solution.parameters[None]
    profile = _profile(batch, _tangents_at(batch, parameters, model == "adjusted")[1], [bounds], model)
    profile = profile.penalised(np.maximum(profile.penalty, solution.penalty))
    lowest = np.sqrt(profile.at(profile.clipped(parameters[:, 4:])[0], np.arange(1))[0, COST])
    # Where a tau is fixed, starts coincide, and each has as many twins as any other.
    starts = np.array(list(dict.fromkeys(map(tuple, spread_starts(bounds, 4).tolist()))))
    enough = (lowest + _SAME_RMSE_BP) ** 2
    return float((descend(profile, starts[None], enough=enough)[0][0, :, COST] <= enough).mean())


def _search_batch(batch: Batch, profile: Profile, settings: FitSettings) -> list[Solution | FitError]:
    if settings.search == "local":
        return _local_search(batch, profile, settings)
    penalty: Floats = np.zeros(len(batch))
    if settings.search == "stable":
        minima, penalty = _stable_search(batch, profile, settings)
    elif settings.search == "de":
        minima = _lowest(batch, profile, evolved_starts(profile, _BEST_STARTS), settings)
    else:
        minima = _lowest(batch, profile, _best_starts(profile), settings)
    solutions = map(Solution, minima.parameters, penalty.tolist())
    return [minima.failures.get(problem, solution) for problem, solution in enumerate(solutions)]


def _profile(batch: Batch, tangents: Tangents, bounds: list[Bounds], model: str) -> Profile:
    """Its prior is a curve from the shortest yield to the longest, with no humps."""
    years, prior = batch.years, np.zeros((len(batch), 4))
    is_end = years == np.array([years.min(axis=1), years.max(axis=1)])[:, :, None]
    short, long = (batch.yields * is_end).sum(axis=2) / is_end.sum(axis=2)
    prior[:, 0], prior[:, 1] = long, short - long
    lower, upper = np.array([it.lower for it in bounds]), np.array([it.upper for it in bounds])
    stacked = Bounds(lower, upper, bounds[0].short_rate, bounds[0].positive)
    return Profile(tangents, stacked, model == "adjusted", prior, np.full(len(batch), LEAST_PENALTY))


def _first_tangents(batch: Batch) -> Tangents:
    """Linearising at a rough curve, not at flat yields, removes a bias that can misrank minima."""
    at_market = batch.at_market_yields()
    growth = rough_growth(at_market, batch.years)
    residuals, slope = batch.residuals(growth, tolerance=_ROUGH_YIELDS)
    tangents = batch.tangents(growth, residuals, slope)
    if len(unusable := (~((residuals * residuals).sum(axis=1) < _USELESS_RMSE_BP**2)).nonzero()[0]):
        tangents.put(unusable, at_market.take(unusable))
    return tangents


def _tangents_at(batch: Batch, parameters: Floats, adjusted: bool) -> tuple[Floats, Tangents]:
    """The exact costs without any penalty, and the tangent problems."""
    growth = growth_of(batch.times, parameters, adjusted)
    residuals, slope = batch.residuals(growth)
    return (residuals * residuals).sum(axis=1), batch.tangents(growth, residuals, slope)


def _local_search(batch: Batch, profile: Profile, settings: FitSettings) -> list[Solution | FitError]:
    """From `initial`, or else from common taus with the betas that suit them."""
    if settings.initial is None:
        penalised = profile.penalised(np.full(len(batch), _FULL_PENALTY))
        points = penalised.at(profile.clipped(np.array(_USUAL_TAUS))[:, 0], np.arange(len(batch)))
        starts = np.hstack((points[:, BETAS], np.exp(points[:, LOG_TAUS])))
    else:
        starts = np.tile(settings.initial, (len(batch), 1))

    def run(problem: int) -> Solution | FitError:
        objective, bounds = batch.members[problem], profile.bounds_of(problem)
        try:
            return Solution(
                quasi_newton(objective, settings.model, bounds, starts[problem], settings.max_iterations)
            )
        except FitError as failure:
            return failure

    return list(map(run, range(len(batch))))


def _stable_search(batch: Batch, profile: Profile, settings: FitSettings) -> tuple[Minima, Floats]:
    """The penalty fades once the unpenalised RMSE is under 1 bp, so that exact data is fitted exactly."""
    grids, penalty = list(tau_grids(profile, _STABLE_SPACING)), np.full(len(batch), _FULL_PENALTY)
    # Real prices rarely come near 1 bp, and a glance spares them the unpenalised search.
    ranges = batch.yields.max(axis=1) - batch.yields.min(axis=1)
    aim = np.maximum(_NEARLY_EXACT_BP, _NEARLY_EXACT_SHARE * BP * ranges) ** 2
    glance = np.concatenate([grid.cost_floor() for _, grid in grids])
    if (glance < aim).any():
        starts = np.concatenate([grid.unbounded_starts(_STABLE_STARTS) for _, grid in grids])
        glance = descend(profile, starts, aim=aim)[0][:, 0, COST]
    near = ((glance < aim) | _is_deeply_discounted(batch)).nonzero()[0]
    unpenalised_taus, failures = np.empty((len(batch), 0, 2)), {}
    if len(near):
        few, few_profile = batch.take(near), profile.take(near)
        unpenalised_taus = np.full((len(batch), 1, 2), np.nan)
        unpenalised = _lowest(few, few_profile, _best_starts(few_profile), settings)
        costs, tangents = _tangents_at(few, unpenalised.parameters, profile.adjusted)
        penalty[near] = np.maximum(_FULL_PENALTY * np.fmin(1.0, costs), LEAST_PENALTY)
        profile.tangents.put(near, tangents)
        unpenalised_taus[near] = few_profile.clipped(unpenalised.parameters[:, 4:])
        failures = {int(near[problem]): failure for problem, failure in unpenalised.failures.items()}
    starts = np.concatenate([grid.starts(penalty[part], _STABLE_STARTS) for part, grid in grids])
    starts = np.concatenate((unpenalised_taus, starts), axis=1)
    minima = _lowest(batch, profile.penalised(penalty), starts, settings)
    minima.failures.update(failures)
    return minima, penalty


def _best_starts(profile: Profile) -> Floats:
    grids = tau_grids(profile, _BEST_SPACING)
    return np.concatenate([grid.starts(profile.penalty[part], _BEST_STARTS) for part, grid in grids])


def _lowest(batch: Batch, profile: Profile, starts: Floats, settings: FitSettings) -> Minima:
    if settings.initial is not None:
        starts = np.concatenate((starts, profile.clipped(np.array(settings.initial[4:]))), axis=1)
    best = polish(batch, profile, starts, settings)
    # One tangent cannot rank curves that lie far apart, so there each rival is polished on its own.
    is_open = _is_deeply_discounted(batch)
    is_open[list(best.failures)] = False
    for _ in range(_MOST_REMATCHES):
        if not len(problems := is_open.nonzero()[0]):
            break
        held = np.sqrt(best.penalised_cost)
        tangents = _tangents_at(batch.take(problems), best.parameters[problems], profile.adjusted)[1]
        again = profile.take(problems, tangents)
        ends = descend(again, _best_starts(again), enough=0)[0]
        is_rival = is_distinct(ends)
        owner, rank = (is_rival & (is_rival.cumsum(axis=1) <= _RIVALS)).nonzero()
        rivals = polish(
            batch.take(problems[owner]), again.take(owner), ends[owner, rank, None, LOG_TAUS], settings
        )
        for rival, problem in enumerate(problems[owner].tolist()):
            if rival not in rivals.failures and rivals.penalised_cost[rival] < best.penalised_cost[problem]:
                best.parameters[problem] = rivals.parameters[rival]
                best.penalised_cost[problem] = rivals.penalised_cost[rival]
        is_open &= np.sqrt(best.penalised_cost) <= held - _SAME_RMSE_BP / 10
    return best


def _is_deeply_discounted(batch: Batch) -> Bools:
    return batch.deepest_discounting > _DEEP_DISCOUNTING
