"""Smith and Wilson's discount function, in the form in which EIOPA publishes its calibration."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.curves.curve import Curve

SMITH_WILSON = "smith_wilson"
# With the ufr and alpha, its block is as tall as any other exact curve's.
MOST_WEIGHTS = 99
# Each maturity takes a row with a number for each node.
_MOST_AT_ONCE = 10_000


@dataclass(frozen=True)
class SmithWilsonCurve(Curve):
    """The discount factor is the ufr's, times 1 plus a weighted sum of Wilson's function at the nodes."""

    nodes: tuple[float, ...]
    weights: tuple[float, ...]
    ufr: float
    """Compounded annually."""
    alpha: float

    @property
    def longest(self) -> float:
        return self.nodes[-1]

    @property
    def ultimate(self) -> float:
        """The ufr, compounded continuously."""
        return math.log1p(self.ufr)

    def spot(self, years: Floats) -> Floats:
        # The floor gives the limit at a maturity of 0.
        years = np.maximum(years, 1e-200)
        return self.ultimate - np.log1p(self._excess(years)) / years

    def forward(self, years: Floats) -> Floats:
        return self.ultimate - self._sum(wilson_slope, years) / (1 + self._excess(years))

    def _excess(self, years: Floats) -> Floats:
        """The discount factor over that of the ufr, less 1."""
        excess = self._sum(wilson, years)
        return np.where(excess > -1, excess, np.nan)

    def _sum(self, function: Callable[[Floats, Floats, float], Floats], years: Floats) -> Floats:
        parts = np.array_split(np.ravel(years), np.size(years) // _MOST_AT_ONCE + 1)
        sums = [function(part, np.array(self.nodes), self.alpha) @ self.weights for part in parts]
        return np.concatenate(sums).reshape(np.shape(years))


def wilson(years: Floats, nodes: Floats, alpha: float) -> Floats:
    """EIOPA's H(t, u), with the nodes on a new last axis."""
    near, far = alpha * np.minimum.outer(years, nodes), alpha * np.maximum.outer(years, nodes)
    return near - _fading(near, far)


def wilson_slope(years: Floats, nodes: Floats, alpha: float) -> Floats:
    """Its derivative in the years."""
    near, far = alpha * np.minimum.outer(years, nodes), alpha * np.maximum.outer(years, nodes)
    before = 1 - _fading(near, far) - np.exp(-near - far)
    return alpha * np.where(np.less.outer(years, nodes), before, _fading(near, far))


def _fading(near: Floats, far: Floats) -> Floats:
    """exp(-far) × sinh(near), in a form that cannot overflow."""
    return -np.exp(near - far) * np.expm1(-2 * near) / 2
