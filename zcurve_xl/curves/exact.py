"""A curve through a zero rate at each quote's maturity."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.smith_wilson import SMITH_WILSON

EXACT = "exact"
INTERPOLATIONS = ("monotone", "flat_forward", "linear", SMITH_WILSON)
# A block has a fixed height, so it has rows for this many.
MOST_NODES = 100


@dataclass(frozen=True)
class ExactCurve(Curve):
    """Spot × years is a cubic between nodes. Past the last the forward is flat."""

    nodes: tuple[float, ...]
    rates: tuple[float, ...]
    interpolation: str = INTERPOLATIONS[0]

    @property
    def longest(self) -> float:
        return self.nodes[-1]

    def spot(self, years: Floats) -> Floats:
        # The floor gives the limit at a maturity of 0.
        years = np.maximum(years, 1e-200)
        period, share, length = self._place(years)
        within = (hermite_weights(share, length) * self._cubics[:, period]).sum(axis=0)
        return (within + self._cubics[3, -1] * np.maximum(years - self.longest, 0)) / years

    def forward(self, years: Floats) -> Floats:
        period, share, length = self._place(years)
        low, high, first, last = self._cubics[:, period]
        rest = 1 - share
        return (
            6 * share * rest * (high - low) / length
            + (1 - 3 * share) * rest * first
            + ((1 - 3 * rest) * share * last)
        )

    @cached_property
    def _edges(self) -> Floats:
        return np.array((0.0, *self.nodes))

    @cached_property
    def _cubics(self) -> Floats:
        return cubics(self._edges[1:], np.array(self.rates), self.interpolation)

    def _place(self, years: Floats) -> tuple[Ints, Floats, Floats]:
        """Each maturity's period between nodes, the share of it that has passed, and its length."""
        period = np.searchsorted(self._edges[1:-1], years, side="right")
        start, length = self._edges[period], self._edges[period + 1] - self._edges[period]
        return period, np.minimum((years - start) / length, 1), length


def cubics(nodes: Floats, rates: Floats, interpolation: str) -> Floats:
    """On a new first axis: spot × years at each period's start and end, then the forward rate at each.

    A period ends at its node. Nodes are the last axis; any before it are for more curves.
    """
    high, starts = rates * nodes, _delayed(nodes, 0 * nodes)
    low = _delayed(high, 0 * high)
    first = last = mean = (high - low) / (nodes - starts)
    if interpolation == "linear":
        before = _delayed(rates, rates)
        slope = (rates - before) / (nodes - starts)
        first, last = before + slope * starts, rates + slope * nodes
    elif interpolation == "monotone" and nodes.shape[-1] > 1:
        # Kruger's rule: the harmonic mean of the forwards on either side, or 0 where their signs differ.
        product, total = mean[..., :-1] * mean[..., 1:], mean[..., :-1] + mean[..., 1:]
        inner = 2 * np.maximum(product, 0) / np.where(product > 0, total, 1)
        # At both ends the forward rate has no slope.
        first = np.concatenate(((3 * mean[..., :1] - inner[..., :1]) / 2, inner), axis=-1)
        last = np.concatenate((inner, (3 * mean[..., -1:] - inner[..., -1:]) / 2), axis=-1)
    return np.array((low, high, first, last))


def hermite_weights(share: Floats, length: Floats) -> Floats:
    """What each of a cubic's four numbers adds to its value, so far through a period of that length."""
    rest = 1 - share
    rise, bend = share * share * (1 + 2 * rest), share * rest * length
    return np.array((1 - rise, rise, bend * rest, -bend * share))


def _delayed(values: Floats, opening: Floats) -> Floats:
    """Each value's predecessor, with the first of `opening` before them all."""
    return np.concatenate((opening[..., :1], values[..., :-1]), axis=-1)
