"""The largest model that a few maturities determine, where the user has named none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.errors import TooFewError, ZcurveError
from zcurve_xl.findings import warning
from zcurve_xl.fitting.exact_fit import suits_exact
from zcurve_xl.fitting.fit import Fit, fit_curves, maturity_count
from zcurve_xl.fitting.settings import DIEBOLD_LI_TAU, FitSettings

# A level, a slope and a curvature.
_FEWEST_MATURITIES = 3


def fit_largest(days: Sequence[Instruments], settings: FitSettings) -> list[Fit | ZcurveError]:
    """Svensson, else Nelson-Siegel, else Diebold and Li's. A smaller model's fit holds its settings."""
    fits = fit_curves(days, settings)
    if all(isinstance(it, Fit) for it in fits):
        return fits
    for name, smaller in _smaller_models(settings):
        few = [at for at, it in enumerate(fits) if isinstance(it, TooFewError)]
        few = [at for at in few if maturity_count(days[at]) >= _FEWEST_MATURITIES]
        for at, fit in zip(few, fit_curves([days[it] for it in few], smaller) if few else (), strict=True):
            fits[at] = _with_warning(fit, days[at], name, smaller) if isinstance(fit, Fit) else fit
    return fits


def _smaller_models(settings: FitSettings) -> list[tuple[str, FitSettings]]:
    # Bounds on the second hump ask for Svensson as clearly as its name does.
    if {"beta3", "tau2"} & settings.bounds.keys():
        return []
    plain = replace(settings, model="ns")
    held = replace(plain, bounds={"tau1": (DIEBOLD_LI_TAU, DIEBOLD_LI_TAU), **settings.bounds})
    return [("Nelson-Siegel", plain), ("Nelson-Siegel with Diebold and Li's tau", held)]


def _with_warning(fit: Fit, instruments: Instruments, name: str, settings: FitSettings) -> Fit:
    note = warning(
        "smaller_model",
        f"{maturity_count(instruments)} maturities are too few for Svensson, so the model is {name}. "
        "Add maturities.",
        brief=f"Too few maturities for Svensson, so the model is {name}.",
        remedies=["model=exact"] if suits_exact(instruments) else [],
        offer="{0} passes through each.",
    )
    return replace(fit, notes=[note, *fit.notes], settings=settings)
