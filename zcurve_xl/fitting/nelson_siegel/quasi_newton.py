"""One quasi-Newton run on all six parameters, as Excel's Solver makes."""

from __future__ import annotations

import warnings

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.curves.nelson_siegel import NelsonSiegelCurve
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.nelson_siegel.bounds import LEAST_POSITIVE, Bounds
from zcurve_xl.fitting.objective import Objective

_MOST_ITERATIONS = 3000
# The betas are searched in percent, which makes them about the size of the log taus.
_PERCENT = 100
# In bp²: keeps the logarithm finite on exact data.
_COST_FLOOR = 1e-8
# Stands for the log cost of a curve that prices nothing.
_HOPELESS = 1e3
# SLSQP's statuses: converged, and no further descent possible.
_FINISHED = (0, 8)


def not_converged(why: str) -> FitError:
    return FitError(
        f"The fit did not converge: {why}. Check the prices with NSS_CHECK; "
        "then try other initial values, another search, or a higher max_iterations.",
        code="not_converged",
    )


def quasi_newton(
    objective: Objective,
    model: str,
    bounds: Bounds,
    start: Floats,
    most_iterations: int | None,
    penalty: float = 0.0,
    prior: Floats | float = 0.0,
) -> Floats:
    # The default search does without scipy.optimize, which takes longer to load than a fit to run.
    from scipy.optimize import minimize

    def log_cost(variables: Floats) -> tuple[float, Floats]:
        parameters = _parameters(variables)
        rows = NelsonSiegelCurve(tuple(parameters), model).gradient(objective.times)
        residuals, linear = objective.linearise(parameters[:4] @ rows[:4])
        distance = parameters[:4] - prior
        cost = residuals @ residuals + penalty * distance @ distance + _COST_FLOOR
        gradient = 2 * linear.apply(rows) @ residuals
        gradient[:4] = (gradient[:4] + 2 * penalty * distance) / _PERCENT
        gradient[4:] *= parameters[4:]
        if not np.isfinite(cost + gradient.sum()):
            return _HOPELESS, np.zeros(6)
        return float(np.log(cost)), gradient / cost

    constraints = []
    if (bounds.short_rate is not None or bounds.positive) and not bounds.is_fixed[:2].all():
        least = LEAST_POSITIVE if bounds.short_rate is None else bounds.short_rate
        constraints.append({
            "type": "ineq" if bounds.short_rate is None else "eq",
            "fun": lambda variables: variables[0] + variables[1] - least * _PERCENT,
            "jac": lambda _: np.array([1.0, 1, 0, 0, 0, 0]),
        })  # fmt: skip
    if bounds.is_fixed.all():
        return bounds.lower
    with warnings.catch_warnings():
        # SLSQP warns when it steps a rounding error outside the bounds.
        warnings.simplefilter("ignore", RuntimeWarning)
        result = minimize(
            log_cost,
            _variables(_feasible(start, bounds)),
            jac=True,
            method="SLSQP",
            bounds=list(zip(_variables(bounds.lower), _variables(bounds.upper), strict=True)),
            constraints=constraints,
            options={"maxiter": most_iterations or _MOST_ITERATIONS, "ftol": 1e-11},
        )
    if result.status not in _FINISHED:
        raise not_converged(f"the quasi-Newton search stopped ({result.message.lower()})")
    if result.fun >= _HOPELESS:
        raise not_converged("the initial values give prices that have no yield")
    return _feasible(_parameters(result.x), bounds)


def _variables(parameters: Floats) -> Floats:
    return np.append(parameters[:4] * _PERCENT, np.log(parameters[4:]))


def _parameters(variables: Floats) -> Floats:
    return np.append(variables[:4] / _PERCENT, np.exp(variables[4:]))


def _feasible(parameters: Floats, bounds: Bounds) -> Floats:
    inside = np.clip(parameters, bounds.lower, bounds.upper)
    short_rate = bounds.short_rate
    if short_rate is None and bounds.positive and inside[0] + inside[1] < LEAST_POSITIVE:
        short_rate = LEAST_POSITIVE
    if short_rate is not None:
        inside[0] = np.clip(inside[0], short_rate - bounds.upper[1], short_rate - bounds.lower[1])
        inside[1] = short_rate - inside[0]
    return inside
