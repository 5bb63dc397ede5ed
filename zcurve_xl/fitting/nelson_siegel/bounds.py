"""Where the six parameters may lie."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.checks.option_units import as_meant
from zcurve_xl.fitting.settings import FitSettings

# Humps that peak from a month to 54 years.
WIDEST_TAUS = (0.05, 30.0)
# The least that counts as above zero under `positive`: a hundredth of a basis point.
LEAST_POSITIVE = 1e-6
# A sharper hump would lie among the bills, whose yields are the noisiest.
_SHORTEST_STABLE_TAU = 0.25
# As a share of the parameter's size.
_ON_A_BOUND = 1e-7
_HUMP_PEAK_IN_TAUS = 1.79


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: Floats
    upper: Floats
    short_rate: float | None
    positive: bool

    @cached_property
    def is_fixed(self) -> Bools:
        return self.lower == self.upper

    @cached_property
    def of_betas(self) -> tuple[Floats, Floats]:
        return self.lower[..., :4].copy(), self.upper[..., :4].copy()

    @cached_property
    def leave_betas_free(self) -> bool:
        """Whether none is fixed or tied to another."""
        return self.short_rate is None and not self.positive and not np.count_nonzero(self.is_fixed[..., :4])

    @cached_property
    def log_tau_limits(self) -> Floats:
        """Of a stack of bounds: by problem, lower or upper, and tau."""
        return np.log(np.concatenate((self.lower[:, None, 4:], self.upper[:, None, 4:]), axis=1))

    @property
    def log_tau_ranges(self) -> list[tuple[float, float]]:
        return [(math.log(self.lower[index]), math.log(self.upper[index])) for index in (4, 5)]

    @property
    def free_count(self) -> int:
        pins_one = self.short_rate is not None and not self.is_fixed[:2].all()
        return int(np.count_nonzero(~self.is_fixed)) - pins_one

    def reached(self, parameters: Floats) -> Bools:
        gap = np.minimum(parameters - self.lower, self.upper - parameters)
        return ~self.is_fixed & (gap <= _ON_A_BOUND * np.maximum(np.abs(parameters), 0.1))

    def holds_short_rate(self, parameters: Floats) -> bool:
        """Whether beta0 + beta1 is pinned, or pressed against zero."""
        at_floor = self.positive and parameters[0] + parameters[1] < 1.01 * LEAST_POSITIVE
        return bool(self.short_rate is not None or at_floor)


def bounds_for(instruments: Instruments, settings: FitSettings) -> Bounds:
    settings = as_meant(settings, instruments)
    # The usual limit of 100% would bind on a curve of very high rates.
    widest = max(1.0, 2 * float(np.abs(instruments.yields).max()))
    shortest_tau, longest_tau = WIDEST_TAUS
    lowest_level = 0.0
    if settings.search == "stable":
        years = instruments.years
        longest = float(years.max())
        shortest_tau = max(_SHORTEST_STABLE_TAU, float(years.min()))
        longest_tau = max(longest / _HUMP_PEAK_IN_TAUS, 2 * shortest_tau)
        lowest_level = -widest if instruments.yields @ (years == longest) < 0 else 0.0
    lower = np.array([lowest_level, -widest, -widest, -widest, shortest_tau, shortest_tau])
    upper = np.array([widest, widest, widest, widest, longest_tau, longest_tau])
    for name, (low, high) in settings.bounds.items():
        index = PARAMETERS.index(name)
        # An open end keeps the search's own bound, unless the given end lies beyond that.
        room = abs(high if np.isinf(low) else low)
        lower[index] = (
            low if np.isfinite(low) else min(lower[index], high - (room / 2 if index > 3 else widest))
        )
        upper[index] = high if np.isfinite(high) else max(upper[index], low + (room if index > 3 else widest))
        if index == 0 and np.isinf(low) and high > 0:
            lower[index] = lowest_level
    if settings.model == "ns":
        lower[3] = upper[3] = 0.0
        lower[5] = upper[5] = 1.0
    bounds = Bounds(lower, upper, settings.short_rate, settings.positive)
    _check_feasible(bounds)
    return bounds


def check_positive(short_rate: float | None, positive: bool) -> None:
    if positive and short_rate is not None and short_rate <= 0:
        raise FitError(
            f"The overnight rate is {short_rate:.2%}, but this fit allows only rates above zero.",
            code="impossible_bounds",
            remedies=["positive=false"],
            offer="Use {0}.",
        )


def _check_feasible(bounds: Bounds) -> None:
    if bounds.short_rate is None and not bounds.positive:
        return
    least, most = bounds.lower[:2].sum(), bounds.upper[:2].sum()
    allowed = f"the bounds on beta0 and beta1 keep their sum between {least:g} and {most:g}"
    if bounds.short_rate is not None and not least - 1e-12 <= bounds.short_rate <= most + 1e-12:
        raise FitError(
            f"short_rate={bounds.short_rate:g} is impossible: {allowed}. Loosen one of them.",
            code="impossible_bounds",
        )
    check_positive(bounds.short_rate, bounds.positive)
    if bounds.positive and most < LEAST_POSITIVE:
        raise FitError(
            f"positive=true is impossible: {allowed}. Loosen one of them.", code="impossible_bounds"
        )
