"""Every model on one table, a row each."""

from __future__ import annotations

from dataclasses import replace

from zcurve_xl.analysis.comparison import Candidate, Verdict, all_models, compare, hong_kong_fits
from zcurve_xl.arguments.block import FAILED, curve_entries
from zcurve_xl.arguments.params import read_initial
from zcurve_xl.cells.grid import Cell, Cells, Grid, number_cell, number_cells
from zcurve_xl.curves.nelson_siegel import PARAMETERS, NelsonSiegelCurve
from zcurve_xl.curves.smooth import SMOOTH
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.checks.influence import strays
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import idle_for, idle_in
from zcurve_xl.results.fitted_day import FittedDay, status_entries
from zcurve_xl.results.money_rates import settings_for, with_own_rates
from zcurve_xl.results.rate_columns import RateColumns
from zcurve_xl.results.selection import SelectedBonds, open_table

_LOW_YIELD = 0.005
_COLUMNS = (
    "model", "objective", "rank", "parameters", "rmse_bp", "price_rmse", "r2", "price_r2", "aic", "bic",
    "leave_one_out_bp", "discount", "long_forwards", "starts_agree", *PARAMETERS, "bonds", "status", "notes",
)  # fmt: skip


def compare_table(table: Cells, settlement: Cells = None, options: Cells = None) -> Grid:
    reader = open_table(table, settlement, options)
    given, initial = reader.options, reader.options.get("initial")
    settings = given.loose_fit_settings(initial and read_initial(initial))
    # Every model gets the same bonds, so outliers are judged once, by the plainest fit.
    day = with_own_rates(reader.one_day().check(), given)
    settings = settings_for(day, settings)
    selected = SelectedBonds.of(day, replace(settings, model="svensson"))
    rates, remarks = RateColumns.of(given, ()), idle_in("NSS_COMPARE", given) + _overruled(given)
    (found,) = strays([selected.instruments])
    rows: Grid = [[*_COLUMNS, *rates.names]]
    no_figures = rates.on(None)
    for candidate in compare(selected.instruments, _models(settings, given)):
        entries, figures = _figures(candidate) | {"bonds": len(selected.instruments)}, no_figures
        if isinstance(verdict := candidate.verdict, Verdict):
            fitted = FittedDay(selected, given, candidate.settings, verdict.fit, verdict.quality, found)
            warnings = [it for it in fitted.notes() if it.is_warning]
            warnings += _shape_warnings(verdict, selected)
            entries |= status_entries(warnings + idle_for(candidate.settings, given) + remarks)
            curve = fitted.sound_curve
            if not settings.extrapolate:
                curve = replace(curve, longest=min(curve.longest, float(selected.instruments.years.max())))
            figures = rates.on(curve, fitted.frequency or 2)
        rows.append([*(entries.get(name, "") for name in _COLUMNS), *number_cells(figures)])
    return rows


def _models(settings: FitSettings, options: Options) -> list[tuple[str, FitSettings]]:
    models = (
        hong_kong_fits(settings) if options.get("method") == "hongkong" else [*all_models(settings).items()]
    )
    if options.get("models") == "all" or settings.model == SMOOTH or settings.coupon_effect:
        models.append((SMOOTH, replace(settings, model=SMOOTH)))
    return models


def _shape_warnings(verdict: Verdict, selected: SelectedBonds) -> list[Finding]:
    """A fit itself warns of a negative discount factor. With yields near 0, a rising one may be true."""
    found = []
    if verdict.discount == "rising" and selected.instruments.yields.min() > _LOW_YIELD:
        found.append(
            warning("rising_discount", "Its discount function rises, so a forward rate is negative.")
        )
    if verdict.forwards == "implausible":
        found.append(warning("implausible_forwards", "Its long forward rates swing implausibly."))
    return found


def _overruled(options: Options) -> list[Finding]:
    names = ("model", "objective") if options.get("method") == "hongkong" else ("model",)
    return [
        note("idle_option", f"Option {name} is set by each row here.")
        for name in names
        if name in options.given
    ]


def _figures(candidate: Candidate) -> dict[str, Cell]:
    verdict = candidate.verdict
    entries = {"model": candidate.name, "objective": candidate.settings.objective}
    if not isinstance(verdict, Verdict):
        return entries | {"status": FAILED, "notes": str(verdict)}
    figures = {name: getattr(verdict.quality, name) for name in ("rmse_bp", "price_rmse", "r2", "price_r2")}
    figures |= {name: getattr(verdict, name) for name in ("aic", "bic", "leave_one_out_bp", "starts_agree")}
    curve = verdict.fit.curve
    return {
        **entries,
        # Six numbers that are only part of a curve would be taken for the whole.
        **(curve_entries(curve) if isinstance(curve, NelsonSiegelCurve) else {}),
        **{name: number_cell(value) for name, value in figures.items()},
        "rank": candidate.rank,
        "parameters": verdict.parameter_count,
        "discount": verdict.discount,
        "long_forwards": verdict.forwards,
    }
