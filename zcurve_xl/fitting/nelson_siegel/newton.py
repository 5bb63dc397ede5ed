"""Trust-region Newton descent in the two log taus, from every start of every problem at once."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.fitting.nelson_siegel.newton_step import PROMISE, TRIAL, first_plans, next_plans
from zcurve_xl.fitting.nelson_siegel.profile import COST, POINT_WIDTH, Profile

MOST_STEPS = 150
ROUGH_TOLERANCE = 1e-5
# A start is hopeless if so many times the gain that its next step promises would not reach the aim.
_OPTIMISM = 4
# The tangent problem can misrank minima whose RMSEs are this close.
CONTENDING_RATIO, CONTENDING_BP = 1.03, 0.05
# A start that would not contend even after so many times its next gain is crawling along the crease where
# the two humps coincide, which can take a hundred steps.
_PATIENCE = 30
# In bp²: below this, a change in cost is rounding.
_NEGLIGIBLE_COST = 1e-13


@np.errstate(all="ignore")
def descend(
    profile: Profile,
    starts: Floats,
    tolerance: float = ROUGH_TOLERANCE,
    most_steps: int = MOST_STEPS,
    aim: Floats | None = None,
    enough: float | None = None,
) -> tuple[Floats, Bools]:
    """Run each start until the next step promises less than `tolerance` of its cost.

    `starts` is by problem, start and tau, with NaN where a problem has fewer. Gives the points reached, each
    problem's best first, and which are still moving. With `aim`, only find out whether a problem can reach
    that cost: hopeless starts stop, and all do once one has. With `enough`, every start's end matters, and
    one stops at that cost. Otherwise only the lowest ends matter, and starts far above them are given up.
    """
    count, each = starts.shape[:2]
    ends = np.full((POINT_WIDTH, count * each), np.nan)
    end_costs = ends[COST].reshape(count, each)
    # These have a column for each start that is still moving.
    slots = np.isfinite(starts[:, :, 0]).ravel().nonzero()[0]
    owner = slots // each
    limits = profile.log_tau_limits.reshape(-1, 4).T.take(owner, 1)
    points = profile.at(starts.reshape(-1, 2).take(slots, 0), owner).T
    plans = first_plans(points, limits)
    for step_count in range(most_steps + 1):
        ends[:, slots] = points
        cost, promise = points[COST], plans[PROMISE]
        if aim is not None:
            is_moving = _is_hopeful(cost, promise, end_costs, aim, owner)
        else:
            is_moving = promise > tolerance * cost + _NEGLIGIBLE_COST
            if enough is not None:
                is_moving &= cost > enough
            elif step_count and each > 1 and np.count_nonzero(is_moving):
                is_moving &= _is_contending(cost, promise, end_costs, owner)
        moving = is_moving.nonzero()[0]
        if not len(moving) or step_count == most_steps:
            break
        if len(moving) < len(slots):
            slots, owner = slots[moving], owner[moving]
            limits, points, plans = limits.take(moving, 1), points.take(moving, 1), plans.take(moving, 1)
        tried = profile.at(plans[TRIAL].T, owner).T
        gains = points[COST] - tried[COST]
        points = np.where(gains > 0, tried, points)
        plans = next_plans(points, limits, plans, gains)
    still_moving = np.zeros(count * each, dtype=bool)
    still_moving[slots[moving]] = True
    if each == 1:
        return ends.T[:, None], still_moving[:, None]
    order = end_costs.argsort(kind="stable") + np.arange(0, count * each, each)[:, None]
    return ends.T.take(order, 0), still_moving[order]


def _is_hopeful(cost: Floats, promise: Floats, end_costs: Floats, aim: Floats, owner: Ints) -> Bools:
    is_reached = np.fmin.reduce(end_costs, axis=1) < aim
    return ~is_reached[owner] & (promise > (cost - aim[owner]) / _OPTIMISM)


def _is_contending(cost: Floats, promise: Floats, end_costs: Floats, owner: Ints) -> Bools:
    highest = (CONTENDING_RATIO * np.sqrt(np.fmin.reduce(end_costs, axis=1)) + CONTENDING_BP) ** 2
    return cost - _PATIENCE * promise <= highest[owner]
