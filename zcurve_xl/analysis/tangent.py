"""Each model near its fitted curve: how it can move, and what that does to the residuals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.curves.exact import ExactCurve
from zcurve_xl.curves.linear import LinearCurve
from zcurve_xl.curves.nelson_siegel import PARAMETERS, NelsonSiegelCurve
from zcurve_xl.curves.smith_wilson import SmithWilsonCurve
from zcurve_xl.curves.smooth import CORRECTIONS, SmoothCurve, correction_loadings
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.correction import correction_of, coupon_loadings, noise_weights
from zcurve_xl.fitting.fit import without_coupon_effect
from zcurve_xl.fitting.nelson_siegel.bounds import bounds_for
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.settings import FitSettings

NO_RESIDUALS = (
    "model=exact reprices every quote, so it has no residuals to measure. "
    'Fit with "model=smooth" or the default instead.'
)
# The weak prior's deviations: 5 points for a beta, and 100% for a tau.
_DEVIATIONS = np.array([0.05, 0.05, 0.05, 0.05, 1, 1])


@dataclass(frozen=True)
class Tangent:
    names: list[str]
    values: Floats
    notes: list[str]
    gradient: Callable[[Floats], Floats]
    """Derivatives of spot × years, a row for each parameter."""
    moves: Floats
    """A column of changes to the parameters for each direction."""
    jacobian: Floats
    """The residuals' derivatives, a column for each direction."""
    residuals: Floats
    noise_shape: Floats
    """The residuals' sizes, up to a factor, if the noise is in the yields."""
    weak_prior: Floats
    """By direction, one over its deviation, or 0."""
    own_prior: Floats
    """The model's own, in the same way, with deviations as multiples of the noise's."""


def tangent_at(curve: Curve, objective: Objective, settings: FitSettings, frees_bounded: bool) -> Tangent:
    if isinstance(curve, ExactCurve | SmithWilsonCurve):
        raise FitError(NO_RESIDUALS, code="no_residuals")
    if isinstance(curve, DerivedCurve):
        raise FitError(
            "A shifted or extended curve was not fitted to the table, so it has no residuals to measure. "
            "Give the block from NSS_FIT.",
            code="no_residuals",
        )
    instruments, times = objective.instruments, objective.times
    residuals, linear = objective.linearise(curve.spot(times) * times)
    if not np.isfinite(residuals).all():
        raise FitError(
            "The curve's discount function is not positive at every payment, so it has no statistics.",
            code="negative_discount",
        )
    shape = objective.scale / np.sqrt(instruments.weight)
    if isinstance(curve, LinearCurve):
        count, gradient = len(curve.coefficients), partial(_linear_gradient, curve)
        pinned = int(settings.short_rate is not None)
        jacobian = linear.apply(gradient(times)).T
        norms, no_prior = np.linalg.norm(jacobian, axis=0), np.zeros(count - pinned)
        names = [f"a{number}" for number in range(1, count + 1)]
        notes = ["fixed by short_rate"] * pinned + [""] * (count - pinned)
        return Tangent(
            names, np.array(curve.coefficients), notes, gradient, np.diag(1 / norms)[:, pinned:],
            (jacobian / norms)[:, pinned:], residuals, shape, no_prior, no_prior,
        )  # fmt: skip
    family = curve.svensson if isinstance(curve, SmoothCurve) else curve
    if not isinstance(family, NelsonSiegelCurve):
        raise FitError(
            f"model={settings.model} has no standard errors. Fit with the default instead.",
            code="no_standard_errors",
        )
    values = np.array(family.parameters)
    notes, moves, free = _freedom(values, objective, settings, frees_bounded)
    jacobian = linear.apply(family.gradient(times)).T @ moves
    tangent = Tangent(
        list(PARAMETERS), values, notes, family.gradient, moves, jacobian, residuals, shape,
        1 / _DEVIATIONS[free], np.zeros(moves.shape[1]),
    )  # fmt: skip
    if not isinstance(curve, SmoothCurve):
        return tangent
    by_knot = linear.apply(correction_loadings(times, curve.longest))
    return _with_correction(tangent, curve, objective, settings, by_knot)


def deviations(parameters: Floats) -> Floats:
    """The weak prior's, in the parameters' own units."""
    return _DEVIATIONS * [1, 1, 1, 1, *parameters[4:]]


def _with_correction(
    tangent: Tangent, curve: SmoothCurve, objective: Objective, settings: FitSettings, by_knot: Floats
) -> Tangent:
    instruments = objective.instruments
    # The same covariance, from no more columns than rows.
    roots = np.transpose(np.linalg.qr(correction_of(objective, curve.svensson, settings).prior_roots.T, "r"))
    by_coupon = objective.scale * coupon_loadings(instruments)
    effect = objective.scale * np.log(without_coupon_effect(curve, instruments) / instruments.dirty)
    trust, (old, new) = noise_weights(instruments), (tangent.moves.shape[1], roots.shape[1])

    def gradient(years: Floats) -> Floats:
        return np.vstack((tangent.gradient(years), 0 * years, correction_loadings(years, curve.longest)))

    return replace(
        tangent,
        names=[*tangent.names, "coupon_effect", *CORRECTIONS],
        values=np.array([*tangent.values, curve.coupon_effect, *curve.corrections]),
        notes=[*tangent.notes, *("" if row.any() else "fixed" for row in roots)],
        gradient=gradient,
        moves=np.vstack((np.pad(tangent.moves, ((0, 0), (0, new))), np.pad(roots, ((0, 0), (old, 0))))),
        jacobian=np.hstack((tangent.jacobian, np.vstack((by_coupon, by_knot)).T @ roots)) * trust[:, None],
        residuals=(tangent.residuals + effect / instruments.durations) * trust,
        noise_shape=tangent.noise_shape * trust,
        weak_prior=np.append(tangent.weak_prior, np.zeros(new)),
        own_prior=np.append(tangent.own_prior, np.ones(new)),
    )


def _linear_gradient(curve: LinearCurve, years: Floats) -> Floats:
    inside = np.minimum(years, curve.longest)
    basis, discount = curve.basis(inside).T, curve.discount(inside)
    by_forward = -(curve.basis(inside, 1).T + basis * curve.forward(inside)) / discount
    return -basis / discount + (years - inside) * by_forward


def _freedom(
    parameters: Floats, objective: Objective, settings: FitSettings, frees_bounded: bool
) -> tuple[list[str], Floats, Bools]:
    """A note for each parameter, the directions in which they may move, and which parameters lead them."""
    bounds = bounds_for(objective.instruments, settings)
    inside = (parameters >= bounds.lower - 1e-7) & (parameters <= bounds.upper + 1e-7)
    on_bound = bounds.reached(parameters) & inside
    bound_note = "on a bound, but taken as free" if frees_bounded else "on a bound: no standard error"
    notes = [
        "fixed" if fixed else bound_note if on else ""
        for fixed, on in zip(bounds.is_fixed, on_bound, strict=True)
    ]
    free = ~bounds.is_fixed & (frees_bounded | ~on_bound)
    # Betas and log taus share one scale, on which a tau beside a zero beta shows as no column at all.
    moves = np.diag([1, 1, 1, 1, *parameters[4:]])
    if settings.model == "ns":
        notes[3] = notes[5] = "fixed: not in this model"
    if bounds.short_rate is not None or (not frees_bounded and bounds.holds_short_rate(parameters)):
        moves[1, 0] = -1
        free[:2] = free[:2].all(), False
        notes[:2] = [note or "tied: beta0 + beta1 is held" for note in notes[:2]]
    return notes, moves[:, free], free
