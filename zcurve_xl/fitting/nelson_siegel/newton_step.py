"""The next trust-region Newton step of each start, in the two log taus."""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from zcurve_xl.arrays import Floats

# A plan is a column of these. The promise is the gain in cost that the step should bring.
TRIAL, PROMISE = slice(0, 2), 2
# In log tau. The first is a little more than the grid's spacing.
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 0.3, 1.0, 1e-7
# Shares of the promise, above which the radius grows and below which it shrinks.
_GOOD_GAIN, _POOR_GAIN = 0.6, 0.2
_TINY, _TOUCHING = 1e-300, 1e-12
# The trial, the promise, the radius and the length of a step that went nowhere, and so changes no radius.
_NO_STEP = np.array([[0, 0, 0, _FIRST_RADIUS, 0]]).T

# Up to so many starts, numpy's overhead outweighs the arithmetic, so the same formulas run on plain floats.
_MOST_AS_FLOATS = 12
_ON_FLOATS = SimpleNamespace(
    arctan=math.atan,
    cos=math.cos,
    sin=math.sin,
    hypot=math.hypot,
    minimum=lambda one, other: one if one < other else other,
    maximum=lambda one, other: other if other > one else one,
    where=lambda is_so, one, other: one if is_so else other,
)


def first_plans(points: Floats, limits: Floats) -> Floats:
    count = points.shape[1]
    return next_plans(points, limits, _NO_STEP.repeat(count, 1), np.zeros(count))


def next_plans(points: Floats, limits: Floats, plans: Floats, gains: Floats) -> Floats:
    """Each has a column for each start. `gains` are what the last plans brought."""
    if len(gains) > _MOST_AS_FLOATS:
        return np.array(_plan(np, points, limits, plans, gains))
    starts = zip(points.T.tolist(), limits.T.tolist(), plans.T.tolist(), gains.tolist(), strict=True)
    return np.array([_plan(_ON_FLOATS, *start) for start in starts]).T


def _plan(maths: Any, point: Any, limits: Any, last: Any, gain: Any) -> Sequence[Any]:
    """A Newton step, cut to the radius along each axis of the Hessian."""
    where, minimum, maximum = maths.where, maths.minimum, maths.maximum
    _, at1, at2, _, _, _, _, g1, g2, h11, h12, _, h22 = point
    (low1, low2, high1, high2), (_, _, promised, radius, length) = limits, last
    radius = where(
        gain > _GOOD_GAIN * promised,
        minimum(maximum(radius, 2 * length), _LARGEST_RADIUS),
        where(gain >= _POOR_GAIN * promised, radius, minimum(radius, length) / 3 + _TINY),
    )
    below1, below2, above1, above2 = at1 - low1, at2 - low2, high1 - at1, high2 - at2
    is_free1, is_free2 = where(g1 > 0, below1, above1) > _TOUCHING, where(g2 > 0, below2, above2) > _TOUCHING
    g1, g2, h12 = g1 * is_free1, g2 * is_free2, h12 * (is_free1 & is_free2)
    # Jacobi's rotation, which is none where one tau is held.
    angle = maths.arctan(2 * h12 / (h11 - h22 + _TINY)) / 2
    cos, sin = maths.cos(angle), maths.sin(angle)
    shear = h12 * sin / cos
    bend1, bend2 = h11 + shear, h22 - shear
    slope1, slope2 = cos * g1 + sin * g2, cos * g2 - sin * g1
    length1 = slope1 / maximum(abs(slope1) / radius + _TINY, bend1)
    length2 = slope2 / maximum(abs(slope2) / radius + _TINY, bend2)
    step1, step2 = sin * length2 - cos * length1, -sin * length1 - cos * length2
    # A step that meets a bound stops there: bending along the bound would climb the valley's wall.
    share = 1.0
    for step, room in (step1, where(step1 > 0, above1, below1)), (step2, where(step2 > 0, above2, below2)):
        share = where(room > _TOUCHING, minimum(room / (abs(step) + _TINY), share), share)
    trial1 = minimum(maximum(at1 + share * step1, low1), high1)
    trial2 = minimum(maximum(at2 + share * step2, low2), high2)
    promise = length1 * (2 * slope1 - bend1 * length1) + length2 * (2 * slope2 - bend2 * length2)
    promise = where(radius >= _SMALLEST_RADIUS, promise * maximum(share, 1e-3), math.nan)
    return trial1, trial2, promise, radius, maths.hypot(trial1 - at1, trial2 - at2)
