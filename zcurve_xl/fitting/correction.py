"""As much smooth correction of a Svensson fit as the data support: a Gaussian process's posterior mean."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BOND
from zcurve_xl.curves.curve import PAR
from zcurve_xl.curves.nelson_siegel import NelsonSiegelCurve
from zcurve_xl.curves.smooth import KNOT_COUNT, SmoothCurve, correction_loadings, knot_spacing
from zcurve_xl.fitting.nelson_siegel.bounds import LEAST_POSITIVE
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.settings import FitSettings

# The prior is an even mixture of these: lengths in log(1 + t), and deviations as multiples of the noise's.
_LENGTHS = np.array([0.15, 0.3, 0.6, 1.2])
_SHAPE_RATIOS = np.array([0, 0.5, 1, 2, 4, 8, 16, 30])
_COUPON_RATIOS = np.array([0, 0.3, 1, 3, 10])
# The deviation grows as (1 + t)^0.4, from its nominal size at five years. Otherwise the waves of a large
# market's long end are expected before its first bond too, and the correction extrapolates there.
_GROWTH, _MIDDLE = 0.4, math.log1p(5)
# An RMSE below this is rounding.
_EXACT_BP = 0.01
_KNOT_GAPS = np.abs(np.subtract.outer(np.arange(KNOT_COUNT), np.arange(KNOT_COUNT)))


@dataclass(frozen=True, eq=False)
class Correction:
    values: Floats
    """The coupon's coefficient, then the knots' values."""
    prior_roots: Floats
    """Columns of such values, each as likely as one residual's noise, as the data weigh the priors."""


def corrected(objective: Objective, svensson: NelsonSiegelCurve, settings: FitSettings) -> SmoothCurve:
    effect, *values = correction_of(objective, svensson, settings).values.tolist()
    # The regressor has the market's price in it, and a model price must not: solve for the price.
    return SmoothCurve(
        svensson, tuple(values), float(objective.instruments.years.max()), effect / (1 + effect)
    )


def correction_of(objective: Objective, svensson: NelsonSiegelCurve, settings: FitSettings) -> Correction:
    instruments = objective.instruments
    longest = float(instruments.years.max())
    residuals, linear = objective.linearise(svensson.spot(objective.times) * objective.times)
    if not residuals @ residuals > _EXACT_BP**2:
        return Correction(np.zeros(1 + KNOT_COUNT), np.zeros((1 + KNOT_COUNT, 0)))
    by_coupon = coupon_loadings(instruments) * settings.coupon_effect
    loadings = np.vstack(
        (by_coupon * objective.scale, linear.apply(correction_loadings(objective.times, longest)))
    )
    # A residual of one typical bond for each unit of yield, and the same for the coupon's regressor.
    units = BP / math.sqrt(len(instruments)) * np.append(by_coupon.std() or 1.0, np.ones(KNOT_COUNT))
    trust = noise_weights(instruments)
    design, target = loadings.T * trust[:, None] / units, -residuals * trust

    def solved(is_pinned: bool) -> Correction:
        values, roots = _posterior(design[:, 1:], design[:, 0], target, _prior_roots(longest, is_pinned))
        return Correction(values / units + 0.0, roots / units[:, None])

    found = solved(settings.short_rate is not None)
    is_too_low = settings.positive and sum(svensson.parameters[:2]) + found.values[1] < LEAST_POSITIVE
    return solved(True) if is_too_low else found


def noise_weights(instruments: Instruments) -> Floats:
    """One over each yield's noise, up to a factor: a cent moves a short bond's yield further."""
    return 1 / np.sqrt(1 + 1 / instruments.durations)


def coupon_loadings(instruments: Instruments) -> Floats:
    """How each yield moves with the coupon effect."""
    return -pull_to_par(instruments) / (instruments.dirty * instruments.durations)


def pull_to_par(instruments: Instruments, dirty: Floats | None = None) -> Floats:
    """Par less the clean price, by default the market's; 0 for all but bonds with a known accrued."""
    pull = PAR + instruments.accrued - (instruments.dirty if dirty is None else dirty)
    return np.where((instruments.kind == BOND) & np.isfinite(pull), pull, 0.0)


def _prior_roots(longest: float, is_pinned: bool) -> Floats:
    """For each length, a square root of the knots' Matérn 3/2 covariance."""
    spacing = knot_spacing(longest)
    gaps = np.multiply.outer(math.sqrt(3) * spacing / _LENGTHS, _KNOT_GAPS)
    roots = np.linalg.cholesky((1 + gaps) * np.exp(-gaps) + 1e-10 * np.eye(KNOT_COUNT))
    roots *= np.exp(_GROWTH * (spacing * np.arange(KNOT_COUNT) - _MIDDLE))[:, None]
    # The first knot's value is the first column's alone, so without that column it is 0.
    return roots[:, :, 1:] if is_pinned else roots


def _posterior(design: Floats, by_coupon: Floats, target: Floats, roots: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and the prior's roots, each averaged over the priors by marginal likelihood.

    Axes are coupon ratio, length, shape ratio. One eigendecomposition serves all the ratios of a length.
    """
    sizes, axes = np.linalg.eigh(roots.swapaxes(1, 2) @ (design.T @ design) @ roots)
    shapes = roots @ axes
    seen, coupon_seen = (target @ design) @ shapes, (by_coupon @ design) @ shapes
    ratios, coupon_ratios = _SHAPE_RATIOS[:, None] ** 2, _COUPON_RATIOS[:, None, None] ** 2
    growth = 1 + ratios * np.maximum(sizes, 0)[:, None]
    gains = ratios / growth

    def left(total: Floats, one: Floats, other: Floats) -> Floats:
        """A product of two columns, less what the shape explains of it."""
        return total - (gains * (one * other)[:, None]).sum(axis=-1)

    crossed = left(target @ by_coupon, seen, coupon_seen)
    coupon_growth = 1 + coupon_ratios * left(by_coupon @ by_coupon, coupon_seen, coupon_seen)
    effects = coupon_ratios * crossed / coupon_growth
    misfit = np.maximum(left(target @ target, seen, seen) - effects * crossed, 1e-300)
    surprise = len(target) * np.log(misfit) + np.log(growth).sum(axis=-1) + np.log(coupon_growth)
    weights = np.exp((surprise.min() - surprise) / 2)
    weights /= weights.sum()
    plain, by_effect = weights.sum(axis=0)[..., None], (weights * effects).sum(axis=0)[..., None]
    along = (gains * (plain * seen[:, None] - by_effect * coupon_seen[:, None])).sum(axis=1)
    # Averaged on a log scale, or a ratio of 30 with a weight of 1% would swamp the rest.
    variances = np.expm1((plain * np.log1p(ratios)).sum()) * plain.sum(axis=1)
    mixed = np.pad(np.hstack(list(roots * np.sqrt(variances)[..., None])), ((1, 0), (1, 0)))
    mixed[0, 0] = math.sqrt(np.expm1((weights * np.log1p(coupon_ratios)).sum())) * by_coupon.any()
    return np.append(by_effect.sum(), np.einsum("lka,la->k", shapes, along)), mixed
