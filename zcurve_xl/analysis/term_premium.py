"""Zero rates split into expected short rates and a premium, after Adrian, Crump and Moench (2013).

Their regressions on returns are left out, since they explode on fitted curves and add little.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.errors import FitError

LONGEST_MONTHS = 120
YEARS = np.arange(1, LONGEST_MONTHS + 1) / 12
"""The maturities of the model's zero rates."""
USUAL_FACTORS = 3
_FIRST_MONTH_IN_FACTORS = 3
# A component this much smaller than the first is rounding.
_LEAST_COMPONENT = 1e-7
_LEVEL, _DRAWS, _SEED = 0.9, 400, 2013


@dataclass(frozen=True)
class Split:
    """A row for each month, and a column for each maturity."""

    zero: Floats
    expected: Floats
    half_width: Floats
    """Of the premium's 90% band."""

    @property
    def premium(self) -> Floats:
        return self.zero - self.expected


@dataclass(frozen=True)
class _Dynamics:
    """X' - mean = transition (X - mean) + shock. Each array's first axis counts samples."""

    mean: Floats
    transition: Floats
    shocks: Floats

    @classmethod
    def fitted_to(cls, factors: Floats) -> _Dynamics:
        """`factors` is by sample, month and factor."""
        before, after = (it - it.mean(axis=1, keepdims=True) for it in (factors[:, :-1], factors[:, 1:]))
        slopes = np.linalg.solve(_transposed(before) @ before, _transposed(before) @ after)
        return cls(factors.mean(axis=1), _transposed(slopes), after - before @ slopes)

    @property
    def largest_root(self) -> Floats:
        return np.abs(np.linalg.eigvals(self.transition)).max(axis=-1)

    def expected_rates(self, mean_rate: float, loadings: Floats, months: Ints, factors: Floats) -> Floats:
        """By sample, month and maturity. A month's interest is mean_rate + loadings · X."""
        covariance = _transposed(self.shocks) @ self.shocks / self.shocks.shape[1]
        usual_interest = mean_rate + self.mean @ loadings
        a, b = np.zeros(len(self.mean)), np.zeros((len(self.mean), 1, len(loadings)))
        deviations, rates = _transposed(factors - self.mean[:, None]), {}
        for month in range(1, months.max() + 1):
            a = a + (b @ covariance @ _transposed(b))[:, 0, 0] / 2 - usual_interest
            b = b @ self.transition - loadings
            if month in months:
                rates[month] = -12 * (a[:, None] + (b @ deviations)[:, 0]) / month
        return np.stack([rates[month] for month in months.tolist()], axis=-1)

    def resampled(self, start: Floats) -> _Dynamics:
        """What other histories of the same length and the same shocks would have led us to estimate."""
        (transition,), (shocks,) = self.transition, self.shocks
        picks = np.random.default_rng(_SEED).integers(len(shocks), size=(len(shocks), _DRAWS), dtype=np.int32)
        paths = np.empty((len(shocks) + 1, _DRAWS, len(start)))
        paths[0], paths[1:] = start, shocks[picks]
        for month in range(len(shocks)):
            paths[month + 1] += paths[month] @ transition.T
        draws = _Dynamics.fitted_to(np.ascontiguousarray(paths.swapaxes(0, 1)))
        # The others would have been refused.
        is_stable = draws.largest_root < 1
        return _Dynamics(draws.mean[is_stable], draws.transition[is_stable], draws.shocks[is_stable])


def split_rates(zero_rates: Floats, months: Ints, factor_count: int = USUAL_FACTORS) -> Split:
    """`zero_rates` has a row for each month in turn, and a column for each of YEARS."""
    factors, interest = _principal_components(zero_rates, factor_count), zero_rates[:, 0] / 12
    dynamics = _Dynamics.fitted_to(factors[None])
    if (root := float(dynamics.largest_root[0])) >= 1:
        raise FitError(
            f"These rates trend, and return to no mean (the model's largest root is {root:.4f}), so what "
            "is expected of them explodes. Give a longer history, in which rates both rise and fall.",
            code="explosive_rates",
            facts={"root": root},
        )
    # The factors have a mean of 0, a variance of 1 and no correlation.
    short_rate = float(interest.mean()), interest @ factors / len(factors)
    (expected,) = dynamics.expected_rates(*short_rate, months, factors)
    misses = dynamics.resampled(factors[0]).expected_rates(*short_rate, months, factors) - expected
    # A short history understates persistence, so the misses lean to one side. The wider side is kept.
    ends = np.quantile(misses, [(1 - _LEVEL) / 2, (1 + _LEVEL) / 2], axis=0)
    return Split(zero_rates[:, months - 1], expected, np.abs(ends).max(axis=0))


def expected_if_mended(zero_rates: Floats, is_sound: Bools, months: Ints, factor_count: int) -> Floats:
    """Each unsound month keeps its level and slope, and takes its bends from the sound months around it.

    Leaving it out would also lose its real move, and the wildest months are the likeliest to be doubted.
    """
    sound, times = zero_rates[is_sound], np.arange(len(zero_rates))
    between = np.column_stack([np.interp(times, times[is_sound], rates) for rates in sound.T])
    level_and_slope = np.linalg.svd(np.diff(sound, axis=0), full_matrices=False)[2][:2]
    mended = between + (zero_rates - between) @ level_and_slope.T @ level_and_slope
    factors, interest = _principal_components(mended, factor_count), mended[:, 0] / 12
    short_rate = float(interest.mean()), interest @ factors / len(factors)
    return _Dynamics.fitted_to(factors[None]).expected_rates(*short_rate, months, factors)[0]


def _principal_components(zero_rates: Floats, count: int) -> Floats:
    rates = zero_rates[:, _FIRST_MONTH_IN_FACTORS - 1 :]
    deviations = rates - rates.mean(axis=0)
    components, sizes, _ = np.linalg.svd(deviations, full_matrices=False)
    found = int((sizes > _LEAST_COMPONENT * max(sizes[0], np.abs(rates).max())).sum())
    if not found:
        raise FitError("The rates never move. Check that each date has its own quotes.", code="no_moves")
    if found < count:
        raise FitError(
            f"The curves have only {found} of the {count} factors asked for.",
            code="too_many_factors",
            remedies=[f"factors={found}"],
        )
    return components[:, :count] * np.sqrt(len(rates))


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)
