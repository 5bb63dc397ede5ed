"""The uncertainty of a fit, from its residuals and their derivatives by the parameters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zcurve_xl.analysis.support import unpriced_error
from zcurve_xl.analysis.tangent import deviations, tangent_at
from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.linear import LinearCurve
from zcurve_xl.curves.nelson_siegel import FAMILY, PARAMETERS, NelsonSiegelCurve
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.checks.option_units import as_meant
from zcurve_xl.fitting.fit import anchored, fit_curve, objective_for
from zcurve_xl.fitting.nelson_siegel.bounds import bounds_for
from zcurve_xl.fitting.settings import POOLED, FitSettings

_RANK_TOLERANCE = 1e-8
# With two humps free, noise also carries a fit from one minimum to another. Found by simulation.
_TWO_HUMP_ALLOWANCE = 1.2


@dataclass(frozen=True)
class Estimate:
    name: str
    value: float
    std_error: float
    t: float
    p: float
    note: str


class Regression:
    """The fit, linearised at its answer. A prior enters as more observations, of the noise's own size.

    Pooled errors free every parameter that is not fixed, under a weak prior. For the other kinds a
    parameter on a bound counts as fixed there. `covariance` is that of the yields, where some are only
    estimated: neighbouring estimates err together, which no residual can show.
    """

    def __init__(
        self,
        curve: Curve,
        instruments: Instruments,
        settings: FitSettings,
        kind: str,
        covariance: Floats | None = None,
    ) -> None:
        self._covariance = covariance
        self._curve, self._instruments, self._settings, self._kind = curve, instruments, settings, kind
        self._tangent = tangent = tangent_at(
            curve, objective_for(instruments, settings), settings, kind == POOLED
        )
        self._count = count = len(tangent.residuals)
        noise = np.linalg.norm(tangent.residuals) / np.sqrt(
            max(count - len(tangent.weak_prior.nonzero()[0]), 1)
        )
        prior = tangent.own_prior + (noise * tangent.weak_prior if kind == POOLED else 0)
        stacked = np.vstack((tangent.jacobian, np.diag(prior)[prior > 0]))
        left, singular, right = np.linalg.svd(stacked, full_matrices=False)
        known = singular > _RANK_TOLERANCE * singular.max(initial=0)
        self._basis = left[:, known]
        self._response = tangent.moves @ (right[known].T / singular[known])
        self.leverage = (self._basis[:count] ** 2).sum(axis=1)
        self._has_spare = count > known.sum() - np.count_nonzero(tangent.own_prior)
        self.freedom = max(count - float(self.leverage.sum().round(9)), 1)

    def estimates(self) -> list[Estimate]:
        from scipy.special import stdtr

        tangent, errors = self._tangent, np.linalg.norm(self._influence(), axis=1)
        if self._rival:
            shifts = np.minimum(np.abs(self._rival.parameters - tangent.values), deviations(tangent.values))
            errors = np.hypot(errors, shifts)
        is_unidentified, estimates = self._unidentified(), []
        for index, (value, error) in enumerate(zip(tangent.values.tolist(), errors.tolist(), strict=True)):
            name, note = tangent.names[index], tangent.notes[index]
            if is_unidentified[index]:
                error, note = np.nan, "not identified: other values fit as well"
            elif not tangent.moves[index].any():
                error = np.nan
            elif name in PARAMETERS and error > self._wide(name, value):
                note = note or "barely identified: very different values fit almost as well"
            t = value / error if error > 0 else np.nan
            estimates.append(Estimate(name, value, error, t, 2 * stdtr(self.freedom, -abs(t)), note))
        return estimates

    def spot_band(self, years: Floats, level: float) -> tuple[Floats, Floats]:
        """The spot rate's standard error, and the half-width of its confidence interval."""
        error = self.forward_error(0 * years, np.maximum(years, 1e-6))
        error = np.hypot(error, unpriced_error(years, self._curve, self._instruments, self._settings))
        if isinstance(self._curve, LinearCurve):
            # Its last forward rate is its wildest, and all that the rates past the last bond go by.
            within = np.minimum(years, self._instruments.years.max())
            error = np.hypot(error, self._curve.spot(years) - self._curve.spot(within))
        return error, error * self.multiple(level)

    def forward_error(self, starts: Floats, lengths: Floats) -> Floats:
        """The standard error of the forward rate over each period."""
        before = self._tangent.gradient(np.maximum(starts, 1e-6)) * (starts > 0)
        gradient = (self._tangent.gradient(starts + lengths) - before) / lengths
        error = np.linalg.norm(np.linalg.qr(self._influence().T, mode="r") @ gradient, axis=0)
        if not self._rival:
            return error
        rival, own = (curve.forward_over(starts, lengths) for curve in (self._rival, self._curve))
        return np.hypot(error, rival - own)

    def multiple(self, level: float) -> float:
        """How many standard errors a confidence interval runs each way."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, (1 + level) / 2))

    def _unidentified(self) -> Bools:
        """By the data alone: the weak prior would pin anything."""
        tangent = self._tangent
        _, singular, right = np.linalg.svd(np.vstack((tangent.jacobian, np.diag(tangent.own_prior))), False)
        idle = right[singular <= _RANK_TOLERANCE * singular.max(initial=0)]
        return np.abs(tangent.moves @ idle.T).max(axis=1, initial=0) > 1e-3

    def _wide(self, name: str, value: float) -> float:
        # A pooled error cannot pass the prior's 5 points.
        return value / 2 if name.startswith("tau") else 0.025 if self._kind == POOLED else 0.05

    def _influence(self) -> Floats:
        """A matrix whose product with its own transpose is the parameters' covariance."""
        if not self._has_spare:
            raise FitError(
                "There are no more bonds than parameters, so errors cannot be estimated. Add bonds.",
                code="no_freedom",
            )
        residuals, shape = self._tangent.residuals, self._tangent.noise_shape
        noise = np.linalg.norm(residuals) / np.sqrt(self.freedom)
        sizes = {
            POOLED: shape * np.linalg.norm(residuals / shape) / np.sqrt(self.freedom),
            "hc0": residuals,
            "hc1": residuals * np.sqrt(self._count / self.freedom),
            "hc3": residuals / np.maximum(1 - self.leverage, 1e-12),
            "classical": np.full(self._count, noise),
        }[self._kind]
        sizes = np.append(sizes, np.full(len(self._basis) - self._count, noise))
        has_two_humps = (
            isinstance(self._curve, NelsonSiegelCurve) and self._tangent.moves[4:].any(axis=1).all()
        )
        allowance = _TWO_HUMP_ALLOWANCE if self._kind == POOLED and has_two_humps else 1
        influence = allowance * self._response @ (self._basis.T * sizes)
        if self._covariance is None:
            return influence
        variances, directions = np.linalg.eigh(self._covariance)
        own = slice(len(variances))
        roots = (
            (shape[own] * np.sqrt(self._instruments.weight))[:, None]
            * directions
            * np.sqrt(variances.clip(0))
        )
        return np.hstack((influence, self._response @ self._basis[own].T @ roots))

    @cached_property
    def _rival(self) -> NelsonSiegelCurve | None:
        """Where the default search would end without its penalty, which no tangent can foresee."""
        settings, instruments = self._settings, self._instruments
        if self._kind != POOLED or settings.search != "stable" or settings.model not in FAMILY:
            return None
        bounds = bounds_for(anchored(instruments, settings), settings)
        same = dict(
            zip(PARAMETERS, zip(bounds.lower.tolist(), bounds.upper.tolist(), strict=True), strict=True)
        )
        try:
            curve = fit_curve(
                instruments, replace(as_meant(settings, instruments), search="best", bounds=same)
            ).curve
        except FitError:
            return None
        return curve if isinstance(curve, NelsonSiegelCurve) else None
