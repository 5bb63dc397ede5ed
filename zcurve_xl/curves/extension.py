"""The tail that carries a curve on: a flat forward rate, or Smith-Wilson's as EIOPA applies it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from zcurve_xl.arrays import BP
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import Tail
from zcurve_xl.curves.smith_wilson import SmithWilsonCurve, wilson

# EIOPA's rule: the least alpha from 0.05 that leaves the forward within 1 bp of the ufr, 40 years on
# and no sooner than year 60.
_LEAST_ALPHA, _TOLERANCE = 0.05, 1 / BP
_CONVERGENCE_YEARS, _EARLIEST_CONVERGENCE = 40.0, 60.0
# EIOPA's ufrs run from 2% to 6%, so a bare number above the highest is in percent.
LOWEST_UFR, HIGHEST_UFR = -0.05, 0.2
# Beyond this the forward rate reaches the ufr within weeks, which is a jump and no convergence.
MOST_ALPHA = 20.0
# EIOPA publishes alpha to six places.
_ALPHA_PRECISION = 1e-7
# A whole year within a day of the start would add nothing but a nearly singular matrix.
_LEAST_GAP = 1 / 365


def flat_tail(curve: Curve, start: float) -> Tail:
    # From just before, since the forward rate may jump at `start`.
    forward = float(curve.forward(np.nextafter([start], 0))[0])
    return Tail(start, forward, forward)


def smith_wilson_tail(curve: Curve, start: float, ufr: float, alpha: float) -> Tail:
    """Through the curve's whole years and `start`. `ufr` compounds annually."""
    nodes, ultimate = np.append(np.arange(1.0, start - _LEAST_GAP), start), math.log1p(ufr)
    excess = curve.discount(nodes) * np.exp(ultimate * nodes)
    weights = np.linalg.solve(wilson(nodes, nodes, alpha), excess - 1)
    through = SmithWilsonCurve(tuple(nodes.tolist()), tuple(weights.tolist()), ufr, alpha)
    return Tail(start, float(through.forward(nodes[-1:])[0]), ultimate, alpha)


def usual_convergence(start: float) -> float:
    return max(_CONVERGENCE_YEARS, _EARLIEST_CONVERGENCE - start)


def converging_tail(curve: Curve, start: float, ufr: float, convergence: float) -> Tail | None:
    """The tail of the least alpha that meets EIOPA's rule so many years after `start`, if any does."""

    def gap(alpha: float) -> float:
        tail = smith_wilson_tail(curve, start, ufr, alpha)
        return float(tail.forward(np.array([convergence]))[0]) - tail.ultimate

    alpha = least_alpha(gap)
    return None if alpha is None else smith_wilson_tail(curve, start, ufr, alpha)


def least_alpha(gap: Callable[[float], float]) -> float | None:
    """By EIOPA's rule. `gap` gives, for an alpha, the forward rate less the ufr when the two should meet."""

    def converges(alpha: float) -> bool:
        return abs(gap(alpha)) <= _TOLERANCE

    low = high = _LEAST_ALPHA
    while not converges(high):
        if high > MOST_ALPHA:
            return None
        low, high = high, 1.25 * high
    while high - low > _ALPHA_PRECISION:
        middle = (low + high) / 2
        low, high = (low, middle) if converges(middle) else (middle, high)
    return high
