"""Least squares for polynomial and spline discount functions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.curves.linear import MOST_KNOTS, LinearCurve, PolynomialCurve, SplineCurve
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.checks.option_units import as_meant
from zcurve_xl.fitting.nelson_siegel.bounds import LEAST_POSITIVE, check_positive
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.settings import FitSettings

_MOST_ITERATIONS = 200
# A change in cost below this share, or these bp², is rounding.
_SAME_COST, _NO_COST = 1e-11, 1e-16


def blank_curve(maturities: Floats, settings: FitSettings) -> LinearCurve:
    """The model with its degree or knots settled, and every coefficient 0."""
    longest = float(maturities.max())
    if settings.model == "polynomial":
        return PolynomialCurve((0.0,) * settings.degree, longest)
    if isinstance(settings.knots, tuple):
        inner = np.array(settings.knots)
        if inner.max() > longest:
            raise FitError(
                f"The knot at {inner.max():g} years lies beyond the longest maturity, {longest:.2f} years. "
                "Remove it from the option knots.",
                code="bad_knot",
            )
    else:
        count = settings.knots or min(max(2, round(len(maturities) ** 0.5)), MOST_KNOTS)
        inner = np.quantile(maturities, np.linspace(0, 1, count)[1:-1])
    knots = np.unique([0.0, *inner, longest])
    return SplineCurve((0.0,) * (len(knots) + 1), longest, tuple(knots.tolist()))


def fit_linear(objective: Objective, blank: LinearCurve, settings: FitSettings) -> LinearCurve:
    short_rate = as_meant(settings, objective.instruments).short_rate
    check_positive(short_rate, settings.positive)
    curve = _least_squares(objective, blank, short_rate, settings.max_iterations)
    if settings.positive and short_rate is None and curve.forward(np.zeros(1))[0] < LEAST_POSITIVE:
        return _least_squares(objective, blank, LEAST_POSITIVE, settings.max_iterations)
    return curve


def _least_squares(
    objective: Objective, blank: LinearCurve, short_rate: float | None, most_iterations: int | None
) -> LinearCurve:
    """One regression for a price objective; Gauss-Newton from that answer for the yield objective."""
    instruments = objective.instruments
    # Only the first basis function has a slope at 0, so the short rate pins its coefficient.
    pinned = [] if short_rate is None else [float(-short_rate / blank.basis(np.zeros(1), 1)[0, 0])]
    every = blank.basis(objective.times)
    start, basis = 1 + every[:, : len(pinned)] @ np.array(pinned), every[:, len(pinned) :]
    prices = objective.prices(np.column_stack((start, basis)))
    design = prices[:, 1:]
    slope = objective.scale / (instruments.dirty * instruments.durations)
    coefficients = _regress(design * slope[:, None], slope * (instruments.dirty - prices[:, 0]))
    if objective.in_yields:
        coefficients = _match_yields(objective, start, basis, design, coefficients, most_iterations)
    return replace(blank, coefficients=(*pinned, *coefficients.tolist()))


def _match_yields(
    objective: Objective,
    start: Floats,
    basis: Floats,
    design: Floats,
    coefficients: Floats,
    most_iterations: int | None,
) -> Floats:
    residuals, slope = objective.residuals(start + basis @ coefficients)
    if not np.isfinite(residuals).all():
        raise FitError(
            "This model prices some bonds below zero. Try another degree, other knots or model=svensson.",
            code="no_price",
        )
    for _ in range(most_iterations or _MOST_ITERATIONS):
        jacobian, cost = design * slope[:, None], residuals @ residuals
        step = _regress(jacobian, residuals)
        negligible = _SAME_COST * cost + _NO_COST
        # No search along a step can find a gain that is lost in rounding.
        if (explained := jacobian @ step) @ explained <= negligible:
            return coefficients + step
        for share in (0.5**it for it in range(20)):
            trial, trial_slope = objective.residuals(start + basis @ (coefficients + share * step))
            if trial @ trial < cost:
                coefficients, residuals, slope = coefficients + share * step, trial, trial_slope
                break
        if cost - residuals @ residuals <= negligible:
            return coefficients
    raise FitError(
        "The fit did not converge on yields.",
        code="not_converged",
        remedies=["objective=duration"],
        offer="Try {0}, which needs no iteration.",
    )


def _regress(design: Floats, values: Floats) -> Floats:
    norms = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    solution, _, rank, _ = np.linalg.lstsq(design / norms, values, rcond=1e-12)
    if rank < design.shape[1]:
        raise FitError(
            f"The maturities determine only {rank} of this model's {design.shape[1]} coefficients. "
            "Use a lower degree, fewer knots, or knots with bonds between them.",
            code="undetermined",
        )
    return solution / norms
