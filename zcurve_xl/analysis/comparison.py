"""All models on the same instruments, judged by the Hungarian paper's criteria."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.analysis.quality import Quality
from zcurve_xl.analysis.refits import Refits, to_refit
from zcurve_xl.analysis.standard_errors import Regression
from zcurve_xl.arrays import Floats, root_mean_square
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.smooth import SMOOTH
from zcurve_xl.errors import FitError
from zcurve_xl.fitting.fit import (
    Fit,
    model_prices,
    objective_for,
    without_coupon_effect,
    yield_errors_at,
)
from zcurve_xl.fitting.settings import DIEBOLD_LI_TAU, POOLED, FitSettings

OK = "ok"
_PAPERS_DEGREES = (3, 5, 7)
_GRID_POINTS = 400
# Over the last third of the maturities, a plausible forward rate moves less than 2 points or a
# quarter of the yields' level, whichever is more.
_LONG_END_SHARE = 2 / 3
_LEAST_SWING = 0.02
_SWING_SHARE = 0.25


@dataclass(frozen=True)
class Verdict:
    fit: Fit
    parameter_count: int
    quality: Quality
    aic: float
    bic: float
    leave_one_out_bp: float
    discount: str
    forwards: str
    starts_agree: float


@dataclass(frozen=True)
class Candidate:
    name: str
    settings: FitSettings
    verdict: Verdict | FitError
    rank: int | None = None


def all_models(settings: FitSettings) -> dict[str, FitSettings]:
    bounds = {name: bound for name, bound in settings.bounds.items() if name not in ("beta3", "tau2")}
    degrees = sorted({*_PAPERS_DEGREES, settings.degree})
    return {
        "svensson": replace(settings, model="svensson"),
        "ns": replace(settings, model="ns", bounds=bounds),
        "adjusted": replace(settings, model="adjusted"),
        "diebold_li": replace(
            settings, model="ns", bounds=bounds | {"tau1": (DIEBOLD_LI_TAU, DIEBOLD_LI_TAU)}
        ),
        "spline": replace(settings, model="spline"),
        **{
            f"polynomial {degree}": replace(settings, model="polynomial", degree=degree) for degree in degrees
        },
    }


def hong_kong_fits(settings: FitSettings) -> list[tuple[str, FitSettings]]:
    """Table 1 of the Hong Kong paper: two models by two objectives."""
    models = all_models(settings)
    return [
        (name, replace(models[name], objective=it))
        for it in ("yield", "duration")
        for name in ("svensson", "ns")
    ]


def compare(instruments: Instruments, models: list[tuple[str, FitSettings]]) -> list[Candidate]:
    """In the order given. Sound shapes rank first, and among them the lowest leave-one-out error."""
    candidates: list[Candidate] = []
    fits = Refits(instruments)
    # The smooth model is listed last, and its batch of refits usually holds all of Svensson's.
    for name, settings in reversed(models):
        try:
            candidates.insert(0, Candidate(name, settings, _judge(fits, settings)))
        except FitError as failure:
            candidates.insert(0, Candidate(name, settings, failure))
    # With negative yields a rising discount function is the truth, not a fault.
    sound = (OK, "rising") if instruments.yields.min() < 0 else (OK,)
    keys = {
        index: (
            it.verdict.discount not in sound,
            it.verdict.forwards != OK,
            np.nan_to_num(it.verdict.leave_one_out_bp, nan=np.inf),
        )
        for index, it in enumerate(candidates)
        if isinstance(it.verdict, Verdict)
    }
    for rank, index in enumerate(sorted(keys, key=keys.__getitem__), 1):
        candidates[index] = replace(candidates[index], rank=rank)
    return candidates


def discount_shape(curve: Curve, longest: float) -> str:
    discount = curve.discount(np.linspace(0, longest, _GRID_POINTS))
    if not (discount > 0).all():
        return "negative"
    return "rising" if (np.diff(discount) > 1e-12).any() else OK


def _forward_shape(curve: Curve, instruments: Instruments) -> str:
    longest = float(instruments.years.max())
    forwards = curve.forward(np.linspace(_LONG_END_SHARE * longest, longest, _GRID_POINTS))
    limit = max(_LEAST_SWING, _SWING_SHARE * float(np.abs(instruments.yields).mean()))
    return OK if np.ptp(forwards) <= limit else "implausible"


def _judge(fits: Refits, settings: FitSettings) -> Verdict:
    instruments, fit = fits.instruments, fits.whole(settings)
    curve, quality = fit.curve, Quality.of(fit.curve, instruments)
    net = instruments
    if curve.coupon_effect:
        net = Instruments.priced(net.flows, net.kind, without_coupon_effect(curve, net), net.weight)
    objective = objective_for(net, settings)
    residuals = objective.residuals(curve.discount(objective.times))[0]
    count, parameter_count = len(residuals), fit.free_count
    discount = discount_shape(curve, float(instruments.years.max()))
    leave_one_out = math.nan
    if discount != "negative" and count > fit.free_count:
        leverage = Regression(curve, instruments, settings, POOLED).leverage
        leave_one_out = root_mean_square(_left_out_errors_bp(quality, leverage, settings, fits))
        if settings.model == SMOOTH:
            parameter_count = max(parameter_count, round(leverage.sum()))
    misfit = count * math.log(max(float(residuals @ residuals), 1e-20))
    return Verdict(
        fit,
        parameter_count,
        quality,
        misfit + 2 * parameter_count,
        misfit + math.log(count) * parameter_count,
        leave_one_out,
        discount,
        _forward_shape(curve, instruments),
        fits.starts_agreeing(settings),
    )


def _left_out_errors_bp(quality: Quality, leverage: Floats, settings: FitSettings, fits: Refits) -> Floats:
    """Each instrument's error on the curve fitted without it. Leverage foretells most of them."""
    instruments, count = quality.instruments, len(quality.instruments)
    errors = quality.errors_bp / np.maximum(1 - leverage[:count], 1e-8)
    chosen = to_refit(leverage[:count])
    refits = {
        at: it for at, it in zip(chosen, fits.without(chosen, settings), strict=True) if isinstance(it, Fit)
    }
    if refits:
        left_out = instruments.take(np.array(list(refits)))
        prices = [model_prices(it.curve, left_out)[own] for own, it in enumerate(refits.values())]
        errors[list(refits)] = yield_errors_at(left_out, np.array(prices))
    return errors
