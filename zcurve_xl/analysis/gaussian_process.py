"""What the other observations lead one to expect of each, under a Gaussian process of a few features.

The cost grows linearly with the observations. The noise's level is profiled out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats, Ints

# A prior that is less likely than the best by this log factor, or ranks below these, adds nothing.
_NEGLIGIBLE, _MOST_PRIORS = 7.0, 12


@dataclass(frozen=True)
class Priors:
    """Several beliefs about the same features."""

    features: Floats
    """A row for each point: the observed ones first, then any to be predicted."""
    deviations: Floats
    """A row for each prior: the deviation of each feature's coefficient, in units of the noise's."""


@dataclass(frozen=True)
class Prediction:
    means: Floats
    """Of every point. An observed one's comes from the others alone."""
    variances: Floats
    """Of the observed points' means, in units of the noise's."""
    deviations: Floats
    """For each observed point: the noise's level, as all the others show it."""
    surprise: Floats
    """For each observed point: -2 log likelihood of all the others, up to a constant."""


def matern_features(values: Floats, length: float, count: int, observed: int) -> Floats:
    """Columns whose products give a Matérn 3/2 correlation, through knots that span the observed values."""
    knots = np.linspace(values[:observed].min(), values[:observed].max(), count)
    root = np.linalg.cholesky(_matern(knots, knots, length) + 1e-8 * np.eye(count))
    return _matern(values, knots, length) @ np.linalg.inv(root).T


def averaged_means(families: list[Priors], observed: Floats, noise: Floats) -> Floats:
    """Averaged over the priors by likelihood, in which a point's own value takes no part."""
    surprises = [_surprises(it, observed, noise) for it in families]
    ranked = sorted(
        (surprise, family, at) for family, own in enumerate(surprises) for at, surprise in enumerate(own)
    )
    likely = [it for it in ranked[:_MOST_PRIORS] if it[0] < ranked[0][0] + 2 * _NEGLIGIBLE]
    found = [
        predicted(families[family].features * families[family].deviations[at], observed, noise)
        for _, family, at in likely
    ]
    unobserved = len(families[0].features) - len(observed)
    surprise = np.array(
        [np.append(it.surprise, [whole] * unobserved) for it, (whole, *_) in zip(found, likely, strict=True)]
    )
    weights = np.exp((surprise.min(axis=0) - surprise) / 2)
    return (weights * [it.means for it in found]).sum(axis=0) / weights.sum(axis=0)


def predicted(features: Floats, observed: Floats, noise: Floats) -> Prediction:
    """Under one prior, in which each feature's coefficient has a deviation of 1."""
    count, seen = len(observed), features[: len(observed)]
    weighted = seen / noise[:, None]
    precision = np.eye(features.shape[1]) + weighted.T @ seen
    covariance = np.linalg.inv(precision)
    means = features @ (covariance @ (observed @ weighted))
    spare = np.maximum(1 - ((seen @ covariance) * weighted).sum(axis=1), 1e-12)
    residuals = observed - means[:count]
    means[:count] = observed - residuals / spare
    misfits = observed @ (residuals / noise) - residuals**2 / (spare * noise)
    volume = np.linalg.slogdet(precision)[1] + np.log(spare)
    misfits = np.maximum(misfits, 1e-300)
    surprise = (count - 1) * np.log(misfits) + volume
    return Prediction(means, noise * (1 / spare - 1), np.sqrt(misfits / (count - 1)), surprise)


def pair_misses(features: Floats, observed: Floats, noise: Floats, pairs: Ints) -> Floats:
    """For each row of two points: the lesser of their misses, in deviations, as all the others show them."""
    precision = np.linalg.inv(features @ features.T + np.diag(noise))
    slopes = precision @ observed
    covariances = np.linalg.inv(precision[pairs[:, :, None], pairs[:, None, :]])
    misses = (covariances * slopes[pairs][:, None, :]).sum(axis=2)
    misfits = np.maximum(observed @ slopes - (misses * slopes[pairs]).sum(axis=1), 1e-12)
    scaled = np.abs(misses) / np.sqrt(covariances.diagonal(axis1=1, axis2=2))
    return scaled.min(axis=1) / np.sqrt(misfits / (len(observed) - 2))


def _surprises(priors: Priors, observed: Floats, noise: Floats) -> list[float]:
    """-2 log likelihood under each prior, up to a constant."""
    scaled = np.column_stack((priors.features[: len(observed)], observed)) / np.sqrt(noise)[:, None]
    deviations = np.pad(priors.deviations, ((0, 0), (0, 1)), constant_values=1)
    bordered = (scaled.T @ scaled) * deviations[:, :, None] * deviations[:, None, :]
    bordered += np.diag(np.append(np.ones(priors.features.shape[1]), 1e-12))
    # The last pivot's square is the misfit, and the others' product the determinant.
    pivots = 2 * np.log(np.linalg.cholesky(bordered).diagonal(axis1=1, axis2=2))
    return (len(observed) * pivots[:, -1] + pivots[:, :-1].sum(axis=1)).tolist()


def _matern(one: Floats, other: Floats, length: float) -> Floats:
    gaps = math.sqrt(3) / length * np.abs(np.subtract.outer(one, other))
    return (1 + gaps) * np.exp(-gaps)
