"""The one way in: choose the instruments, fit the model, and say what happened."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from zcurve_xl.arrays import BP, Floats, Ints, median, robust_deviation
from zcurve_xl.bonds.cash_flows import FOR_YIELDS, CashFlows
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL, DEPOSIT
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.exact import EXACT
from zcurve_xl.curves.linear import LINEAR_MODELS
from zcurve_xl.curves.many import joined_curve
from zcurve_xl.curves.nelson_siegel import FAMILY, PARAMETERS, NelsonSiegelCurve
from zcurve_xl.curves.smooth import SMOOTH
from zcurve_xl.errors import TooFewError, ZcurveError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.checks.option_units import as_meant, wide_bound_notes
from zcurve_xl.fitting.checks.outliers import gross_outliers
from zcurve_xl.fitting.correction import corrected, pull_to_par
from zcurve_xl.fitting.exact_fit import fit_exact
from zcurve_xl.fitting.nelson_siegel.batch import end_to_end
from zcurve_xl.fitting.nelson_siegel.bounds import Bounds, bounds_for
from zcurve_xl.fitting.nelson_siegel.recent import search_or_recall
from zcurve_xl.fitting.nelson_siegel.search import Solution
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.outcomes import all_of, each_of, only
from zcurve_xl.fitting.settings import FitSettings

OUTLIER = warning("outlier", "an outlier (outliers=keep keeps it)", brief="an outlier")
# In its last month a cent moves a bond's yield by over 12 bp.
_SHORTEST_BOND_DAYS = 30
ANCHOR_YEARS = 0.25
"""The anchor is a three-month deposit."""
# Taus that differ by less than this share are one, to the precision of a local search.
_SAME_TAU = 1e-3


@dataclass(frozen=True, eq=False)
class Selection:
    used: Ints
    """Positions of the instruments to fit, in canonical order."""
    instruments: Instruments
    left_out: dict[int, Finding]
    """The reason, by position."""


@dataclass(frozen=True)
class Fit:
    curve: Curve
    free_count: int
    penalty: float
    notes: list[Finding]
    settings: FitSettings | None = None
    """If they are not those that were asked for."""


def select(instruments: Instruments, settings: FitSettings) -> Selection:
    return only(select_each([instruments], settings))


def select_each(days: Sequence[Instruments], settings: FitSettings) -> Sequence[Selection | ZcurveError]:
    """Apply the maturity window and the outlier rule. An exact curve has no outliers."""
    selections = _in_window(days, settings)
    if settings.model == EXACT:
        return selections
    if settings.outliers != "keep":
        selections = list(map(_without, selections, gross_outliers([it.instruments for it in selections])))
    if isinstance(deviations := settings.outliers, str):
        return selections

    def without_far(selection: Selection, pilot: Fit) -> Selection:
        errors = yield_errors_bp(pilot.curve, selection.instruments)
        limit = deviations * max(robust_deviation(errors), 0.01)
        return _without(selection, np.abs(errors - median(errors)) > limit)

    # The pilot is always the default search, so that every search leaves out the same instruments.
    pilots = fit_curves(
        [it.instruments for it in selections], replace(settings, search="stable", initial=None)
    )
    return each_of(without_far, selections, pilots)


def _in_window(days: Sequence[Instruments], settings: FitSettings) -> list[Selection]:
    years, kind = np.concatenate([it.years for it in days]), np.concatenate([it.kind for it in days])
    if settings.min_maturity is None:
        shortest = 0 if settings.model == EXACT else (_SHORTEST_BOND_DAYS + 1e-6) / DAYS_PER_YEAR
        too_short = (kind <= BILL) & (years < shortest)
        within = f"within {_SHORTEST_BOND_DAYS} days of maturity"
        short_reason = note("too_short", f"{within} (min_maturity=0 keeps it)", brief=within)
    else:
        too_short = years < settings.min_maturity - 1e-9
        short_reason = note("too_short", f"shorter than min_maturity={settings.min_maturity:g}")
    too_long = years > (settings.max_maturity or np.inf) + 1e-9
    is_outside = too_short | too_long

    def reason(at: int) -> Finding:
        if too_short[at]:
            return short_reason
        return note("too_long", f"longer than max_maturity={settings.max_maturity:g}")

    selections = []
    for day, (start, end) in zip(days, _spans(days), strict=True):
        outside = is_outside[start:end]
        left_out = {at: reason(start + at) for at in outside.nonzero()[0].tolist()}
        used = day.canonical_order()
        if left_out:
            used = used[~outside[used]]
        is_as_given = used.tolist() == list(range(end - start))
        selections.append(Selection(used, day if is_as_given else day.take(used), left_out))
    return selections


def _spans(days: Sequence[Instruments]) -> Iterator[tuple[int, int]]:
    """Where each day's instruments start and end, when all are laid end to end."""
    return pairwise(accumulate(map(len, days), initial=0))


def fit_curve(instruments: Instruments, settings: FitSettings) -> Fit:
    return only(fit_curves([instruments], settings))


def fit_curves(days: Sequence[Instruments], settings: FitSettings) -> list[Fit | ZcurveError]:
    """Fit all the instruments of each day."""
    with np.errstate(all="ignore"):
        return all_of(partial(FITTERS[settings.model], settings=settings), each_of(_not_empty, days))


def _searched_fits(days: Sequence[Instruments], settings: FitSettings) -> list[Fit | ZcurveError]:
    objectives = [objective_for(day, settings) for day in days]
    bounds = each_of(lambda objective: _checked_bounds(objective.instruments, settings), objectives)
    searched = replace(settings, model=settings.formula) if settings.model == SMOOTH else settings
    solutions = all_of(partial(search_or_recall, settings=searched), objectives, bounds)
    return each_of(partial(fit_from, settings=settings), solutions, days, bounds)


def _linear_fits(days: Sequence[Instruments], settings: FitSettings) -> list[Fit | ZcurveError]:
    return each_of(lambda day: _linear_fit(objective_for(day, settings), settings), days)


def _exact_fits(days: Sequence[Instruments], settings: FitSettings) -> list[Fit | ZcurveError]:
    if settings.is_smith_wilson:
        return each_of(partial(_smith_wilson_fit, settings=settings), days)
    curves = fit_exact(days, settings.interpolation)
    return each_of(lambda it: Fit(it, len(it.nodes), 0.0, [_flat_beyond(it.longest)]), curves)


def _smith_wilson_fit(instruments: Instruments, settings: FitSettings) -> Fit:
    from zcurve_xl.fitting.smith_wilson_fit import fit_smith_wilson

    curve, on_alpha = fit_smith_wilson(instruments, settings)
    return Fit(curve, len(instruments), 0.0, [on_alpha])


FITTERS = {
    **dict.fromkeys(FAMILY, _searched_fits),
    **dict.fromkeys(LINEAR_MODELS, _linear_fits),
    SMOOTH: _searched_fits,
    EXACT: _exact_fits,
}
"""By model. Each gives every day's fit, or why it has none."""


def _not_empty(instruments: Instruments) -> Instruments:
    if not len(instruments):
        raise TooFewError(
            "Too few bonds: none is left to fit. NSS_CHECK shows why each row was left out.", code="too_few"
        )
    return instruments


def maturity_count(instruments: Instruments) -> int:
    years = np.sort(instruments.years)
    return len(years) - int(np.count_nonzero(years[1:] == years[:-1]))


def _flat_beyond(longest: float) -> Finding:
    return note("flat_beyond", f"The fit holds the forward rate flat beyond {longest:.2f} years.")


def _linear_fit(objective: Objective, settings: FitSettings) -> Fit:
    from zcurve_xl.fitting.linear_fit import blank_curve, fit_linear

    blank = blank_curve(objective.instruments.years, settings)
    free_count = len(blank.coefficients) - (settings.short_rate is not None)
    notes = check_enough(objective.instruments, free_count, settings)
    notes.append(_flat_beyond(blank.longest))
    return Fit(fit_linear(objective, blank, settings), free_count, 0.0, notes)


def _checked_bounds(instruments: Instruments, settings: FitSettings) -> Bounds:
    bounds = bounds_for(instruments, settings)
    check_enough(instruments, bounds.free_count, settings)
    return bounds


def fit_from(solution: Solution, instruments: Instruments, bounds: Bounds, settings: FitSettings) -> Fit:
    """The curve and the notes of parameters that a search has found."""
    parameters = solution.parameters.copy()
    notes = check_enough(anchored(instruments, settings), bounds.free_count, settings)
    notes += _bound_notes(parameters, bounds, settings) + wide_bound_notes(settings, parameters)
    if settings.model == "ns":
        parameters[5] = parameters[4]
    curve = NelsonSiegelCurve(tuple(parameters.tolist()), settings.formula)
    if settings.model in ("adjusted", SMOOTH):
        notes.append(
            note(
                "whole_block",
                "The first six rows alone are not this curve: give functions the whole block.",
                brief="Give functions the whole block.",
            )
        )
    if settings.model != SMOOTH:
        return Fit(curve, bounds.free_count, solution.penalty, notes)
    if settings.coupon_effect and not pull_to_par(instruments).any():
        notes.append(
            note("idle_option", "coupon_effect=true changes nothing: it needs bonds with coupons and prices.")
        )
    smooth = corrected(objective_for(instruments, settings), curve, settings)
    return Fit(smooth, bounds.free_count, solution.penalty, notes)


def objective_for(instruments: Instruments, settings: FitSettings) -> Objective:
    return Objective(anchored(instruments, settings), settings.objective)


def anchored(instruments: Instruments, settings: FitSettings) -> Instruments:
    """The instruments and the anchor rate, if there is one."""
    if settings.anchor_rate is None:
        return instruments
    rate = as_meant(settings, instruments).anchor_rate or 0.0
    repaid = 100 * (1 + rate * ANCHOR_YEARS * DAYS_PER_YEAR / 360)
    flows = CashFlows(np.array([ANCHOR_YEARS]), np.array([repaid]), np.array([1]))
    weight = np.array([settings.anchor_weight * instruments.weight.mean()])
    return instruments.joined(Instruments.priced(flows, np.array([DEPOSIT]), np.array([100.0]), weight))


def model_prices(curve: Curve, instruments: Instruments) -> Floats:
    """Dirty prices, with the curve's coupon effect."""
    flows = instruments.flows
    values = flows.total(flows.amounts * curve.discount(flows.times))
    return values + curve.coupon_effect * pull_to_par(instruments, values) if curve.coupon_effect else values


def without_coupon_effect(curve: Curve, instruments: Instruments) -> Floats:
    """The market's dirty prices less the curve's coupon effect: what the payments alone are worth."""
    if not curve.coupon_effect:
        return instruments.dirty
    return instruments.dirty - curve.coupon_effect / (1 - curve.coupon_effect) * pull_to_par(instruments)


def yield_errors_bp(curve: Curve, instruments: Instruments, prices: Floats | None = None) -> Floats:
    """Market less model yield, so positive is cheap."""
    return yield_errors_at(instruments, model_prices(curve, instruments) if prices is None else prices)


def errors_of_each(curves: Sequence[Curve], days: Sequence[Instruments]) -> list[tuple[Floats, Floats]]:
    """Each day's errors on its own curve, in bp of yield and in price."""
    whole = end_to_end(days)
    if joined := joined_curve(curves, [len(it.flows.times) for it in days]):
        prices = model_prices(joined, whole)
    else:
        prices = np.concatenate(list(map(model_prices, curves, days)))
    in_bp, in_price = yield_errors_at(whole, prices), whole.dirty - prices
    return [(in_bp[start:end], in_price[start:end]) for start, end in _spans(days)]


@np.errstate(all="ignore")
def yield_errors_at(instruments: Instruments, prices: Floats) -> Floats:
    guess = instruments.yields + np.log(instruments.dirty / prices) / instruments.durations
    return BP * (instruments.yields - instruments.flows.yields_and_durations(prices, guess, FOR_YIELDS)[0])


def _without(selection: Selection, is_outlier: np.ndarray) -> Selection:
    if not np.count_nonzero(is_outlier):
        return selection
    left_out = selection.left_out | dict.fromkeys(selection.used[is_outlier].tolist(), OUTLIER)
    return Selection(
        selection.used[~is_outlier], selection.instruments.take(np.flatnonzero(~is_outlier)), left_out
    )


def check_enough(instruments: Instruments, free_count: int, settings: FitSettings) -> list[Finding]:
    maturities = maturity_count(instruments)
    if maturities < free_count:
        raise _too_few(maturities, len(instruments), free_count, settings.model)
    if len(instruments) == free_count:
        return [
            warning(
                "no_freedom",
                "There are only as many bonds as parameters, so the fit's errors say nothing.",
                brief="There are only as many bonds as parameters.",
            )
        ]
    return []


def _too_few(maturities: int, bonds: int, free_count: int, model: str) -> TooFewError:
    other, remedies = "", []
    if model in LINEAR_MODELS:
        other = ", or lower the degree" if model == "polynomial" else ", or use fewer knots"
    elif maturities >= 3:
        remedies = ["model=ns" if maturities > 3 else "model=diebold_li"]
    elif maturities == bonds == 2:
        remedies = ["model=exact"]
    return TooFewError(
        f"Too few bonds: {maturities} different {'maturity' if maturities == 1 else 'maturities'} "
        f"cannot determine the {free_count} parameters of model={model}. Add bonds{other}.",
        code="too_few",
        facts={"maturities": maturities, "parameters": free_count},
        remedies=remedies,
        offer="Or use {0}.",
    )


def _has_lost_a_hump(parameters: Floats, bounds: Bounds, settings: FitSettings) -> bool:
    has_two = settings.formula == "svensson" and not bounds.is_fixed[3] and not bounds.is_fixed[4:].all()
    return has_two and abs(parameters[5] / parameters[4] - 1) < _SAME_TAU


def _bound_notes(parameters: Floats, bounds: Bounds, settings: FitSettings) -> list[Finding]:
    reached = {
        PARAMETERS[at]: float(parameters[at]) for at in bounds.reached(parameters).nonzero()[0].tolist()
    }
    notes = []
    if reached:
        each = " ".join(f"{name} is at its bound of {value:.4g}." for name, value in reached.items())
        notes.append(note("at_bound", each, brief=f"At a bound: {', '.join(reached)}.", facts=reached))
    if bounds.short_rate is None and bounds.holds_short_rate(parameters):
        notes.append(note("at_bound", "beta0 + beta1 is at its bound of 0 (positive=true)."))
    if settings.initial is not None:
        outside = ~bounds.is_fixed & ((settings.initial < bounds.lower) | (settings.initial > bounds.upper))
        notes += [
            note("initial_moved", f"The initial {PARAMETERS[index]} was moved inside its bounds.")
            for index in np.flatnonzero(outside)
        ]
    if settings.search == "local" and _has_lost_a_hump(parameters, bounds, settings):
        notes.append(
            warning(
                "equal_taus",
                "The search ended with its two taus equal, so the curve is only Nelson-Siegel's.",
                remedies=["search=best"],
                offer="Add {0} for the best Svensson fit.",
            )
        )
    elif settings.search == "local":
        notes.append(
            note("local_search", "search=local can stop at a local minimum; search=best finds the lowest.")
        )
    return notes
