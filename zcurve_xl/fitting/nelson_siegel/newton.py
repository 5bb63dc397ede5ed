"""Trust-region Newton descent in the two log taus, from every start of every problem at once."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.fitting.nelson_siegel.profile import COST, GRADIENT, HESSIAN, LOG_TAUS, POINT_WIDTH, Profile

MOST_STEPS = 150
ROUGH_TOLERANCE = 1e-5
# A start is hopeless if so many times the gain that its next step promises would not reach the aim.
_OPTIMISM = 4
# The tangent problem can misrank minima whose RMSEs are this close.
CONTENDING_RATIO, CONTENDING_BP = 1.03, 0.05
# A start that would not contend even after so many times its next gain is crawling along the crease where
# the two humps coincide, which can take a hundred steps.
_PATIENCE = 30
# In log tau. The first is a little more than the grid's spacing.
_FIRST_RADIUS = 0.3
_LARGEST_RADIUS = 1.0
_SMALLEST_RADIUS = 1e-7
# Shares of the promise, above which the radius grows and below which it shrinks.
_GOOD_GAIN, _POOR_GAIN = 0.6, 0.2
# In bp²: below this, a change in cost is rounding.
_NEGLIGIBLE_COST = 1e-13
_TINY, _TOUCHING = 1e-300, 1e-12
_SIGNS = np.array([[1.0], [-1.0]])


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
    owner, radius = slots // each, np.full(len(slots), _FIRST_RADIUS)
    limits = profile.log_tau_limits.transpose(1, 2, 0).take(owner, 2)
    points = profile.at(starts.reshape(-1, 2).take(slots, 0), owner).T
    for step_count in range(most_steps + 1):
        ends[:, slots] = points
        cost, (trial, promise) = points[COST], _planned(points, radius, limits)
        if aim is not None:
            is_moving = _is_hopeful(cost, promise, end_costs, aim, owner)
        else:
            is_moving = promise > tolerance * cost + _NEGLIGIBLE_COST
            if enough is not None:
                is_moving &= cost > enough
            elif step_count and each > 1:
                is_moving &= _is_contending(cost, promise, end_costs, owner)
        moving = (is_moving & (radius >= _SMALLEST_RADIUS)).nonzero()[0]
        if not len(moving) or step_count == most_steps:
            break
        if len(moving) < len(slots):
            slots, owner, radius, promise = slots[moving], owner[moving], radius[moving], promise[moving]
            limits, points, trial = limits.take(moving, 2), points.take(moving, 1), trial.take(moving, 1)
        tried = profile.at(trial.T, owner).T
        gain = points[COST] - tried[COST]
        radius = _next_radius(radius, trial - points[LOG_TAUS], gain / promise)
        points = np.where(gain > 0, tried, points)
    still_moving = np.zeros(count * each, dtype=bool)
    still_moving[slots[moving]] = True
    if each == 1:
        return ends.T[:, None], still_moving[:, None]
    order = end_costs.argsort(kind="stable") + np.arange(0, count * each, each)[:, None]
    return ends.T.take(order, 0), still_moving[order]


def _planned(points: Floats, radius: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """Where a Newton step leads, cut to the radius along each axis of the Hessian, and what it promises."""
    at, gradient, hessian, low, high = (
        points[LOG_TAUS],
        points[GRADIENT],
        points[HESSIAN],
        limits[0],
        limits[1],
    )
    below, above = at - low, high - at
    is_free = np.where(gradient > 0, below, above) > _TOUCHING
    gradient, twist, diagonal = gradient * is_free, hessian[1] * (is_free[0] & is_free[1]), hessian[::3]
    # Jacobi's rotation, which is none where one tau is held.
    angle = np.arctan((twist + twist) / (hessian[0] - hessian[3] + _TINY)) / 2
    cos, sin = np.cos(angle), np.sin(angle) * _SIGNS
    bend, slope = diagonal + twist * sin / cos, cos * gradient + sin * gradient[::-1]
    length = slope / np.maximum(bend, np.abs(slope) / radius + _TINY)
    step = sin * length[::-1] - cos * length
    # A step that meets a bound stops there: bending along the bound would climb the valley's wall.
    room = np.where(step > 0, above, below)
    share = np.minimum.reduce(room / np.abs(step), initial=1.0, where=room > _TOUCHING)
    gains = length * (slope + slope - bend * length)
    trial = np.minimum(np.maximum(at + share * step, low), high)
    return trial, (gains[0] + gains[1]) * np.maximum(share, 1e-3)


def _next_radius(radius: Floats, step: Floats, share_of_promise: Floats) -> Floats:
    length = np.hypot(step[0], step[1])
    grown = np.minimum(np.maximum(radius, length + length), _LARGEST_RADIUS)
    not_grown = np.where(share_of_promise >= _POOR_GAIN, radius, np.minimum(radius, length) / 3)
    return np.where(share_of_promise > _GOOD_GAIN, grown, not_grown)


def _is_hopeful(cost: Floats, promise: Floats, end_costs: Floats, aim: Floats, owner: Ints) -> Bools:
    is_reached = np.fmin.reduce(end_costs, axis=1) < aim
    return ~is_reached[owner] & (promise > (cost - aim[owner]) / _OPTIMISM)


def _is_contending(cost: Floats, promise: Floats, end_costs: Floats, owner: Ints) -> Bools:
    highest = (CONTENDING_RATIO * np.sqrt(np.fmin.reduce(end_costs, axis=1)) + CONTENDING_BP) ** 2
    return cost - _PATIENCE * promise <= highest[owner]
