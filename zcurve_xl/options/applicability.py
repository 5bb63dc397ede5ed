"""Which options change nothing where they are given. One range may serve a whole sheet, so they are noted."""

from __future__ import annotations

from zcurve_xl.curves.exact import EXACT
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.curves.smooth import SMOOTH
from zcurve_xl.findings import Finding, note
from zcurve_xl.fitting.settings import SEARCHED_MODELS, FitSettings
from zcurve_xl.options import OPTIONS, Options, names_in
from zcurve_xl.options.option import Scope

RECIPE, CONSTRAINTS = names_in(Scope.RECIPE), names_in(Scope.CONSTRAINT)
OF_THE_TABLE = (
    "method",
    "min_maturity",
    "max_maturity",
    "outliers",
    "exclude",
    "prices",
    "rates",
    "compounding",
)
"""Those that mean nothing to a function that takes no table."""
_NOT_FOR_EXACT = ("short_rate", "positive", "anchor_rate", "outliers")


def idle_in(function: str, options: Options) -> list[Finding]:
    """Those that belong to other functions."""
    return [
        note(
            "idle_option",
            f"Option {name} is not for {function}, but for {', '.join(serves)}.",
            brief=_unused(name),
        )
        for name in options.given
        if (serves := OPTIONS[name].serves)
        and function not in serves
        and not _picks_columns(name, function, options)
    ]


def _unused(name: str) -> str:
    return f"Option {name} is unused."


def _picks_columns(name: str, function: str, options: Options) -> bool:
    """Any table of results can be picked from, but a curve block is none."""
    return name == "columns" and bool(options.picked_columns) and function != "NSS_FIT"


def contrary(given: Options, fitted: Options, names: tuple[str, ...]) -> list[str]:
    """Those of these options that ask for something other than what the curve was fitted with."""
    return [
        f"{name}={given.given[name]}"
        for name in names
        if name in given.given and given.get(name) != fitted.get(name, getattr(FitSettings, name, None))
    ]


def idle_for(settings: FitSettings, options: Options) -> list[Finding]:
    """Those that this model, or the other options, leave without effect."""
    given, model = [*options.given, *(["initial"] * (settings.initial is not None))], settings.model
    if not given:
        return []
    foreign = [*(["degree"] * (model != "polynomial")), *(["knots"] * (model != "spline"))]
    foreign += ["coupon_effect"] * (model != SMOOTH and settings.coupon_effect)
    foreign += _NOT_FOR_EXACT if model == EXACT else ["interpolation"]
    if not settings.is_smith_wilson:
        foreign += ["ufr", "alpha", "convergence"]
    foreign += ["objective"] * (model == EXACT and settings.objective != "yield")
    if model not in SEARCHED_MODELS:
        foreign += [*PARAMETERS, "initial", *(["search"] * (settings.search != "stable"))]
        foreign += ["max_iterations"] * (settings.objective != "yield" or model == EXACT)
    else:
        foreign += [name for name in PARAMETERS if settings.bounds.get(name) != options.get(name)]
    notes = [
        note("idle_option", f"Option {name} does not apply to this model.", brief=_unused(name))
        for name in foreign
        if name in given
    ]
    if "anchor_weight" in given and settings.anchor_rate is None:
        notes.append(note("idle_option", "Option anchor_weight changes nothing without anchor_rate."))
    if settings.initial is not None and model in SEARCHED_MODELS and settings.search != "local":
        notes.append(
            note(
                "idle_option",
                f"initial is one start among many under search={settings.search}; see search=local.",
            )
        )
    return notes
