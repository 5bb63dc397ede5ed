"""NSS_BAND for forward rates and breakeven inflation."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.analysis.standard_errors import Regression
from zcurve_xl.analysis.support import holds_from, in_gaps, unheld_gaps
from zcurve_xl.arrays import BP, Bools, Floats
from zcurve_xl.bonds.terms import ZERO_RATE
from zcurve_xl.cells.grid import Cells, Grid, flatten, is_omitted, number_cells
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.curves.compounding import convert
from zcurve_xl.curves.smooth import SMOOTH
from zcurve_xl.errors import FitError, InputError, ZcurveError
from zcurve_xl.fitting.fit import fit_curve
from zcurve_xl.fitting.settings import POOLED
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import RECIPE
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.fitted_day import OK
from zcurve_xl.results.rates import check_pair

FORWARD, BREAKEVEN = "forward", "breakeven"
UNSOUND = "not to be trusted: see the curve's notes"
# In years. A period this short gives the instantaneous rate's error.
_INSTANT = 1e-3
# A ten-year bond may be a few days short of ten years.
_SLACK_YEARS = 0.02

Regress = Callable[[Repriced], Regression]


@dataclass(frozen=True)
class _Rates:
    values: Floats
    errors: Floats
    half_widths: Floats
    is_unsound: Bools
    is_in_gap: Bools


def band_kind(options: Options, real: Cells) -> str:
    return options.get("band", "spot" if is_omitted(real) else BREAKEVEN)


def compounded(
    repriced: Repriced,
    rates: Floats,
    half_widths: Floats,
    errors: Floats,
    years: Floats,
    usual: str = "continuous",
) -> tuple[Floats, Floats, Floats, Floats]:
    """Continuous rates, their bounds and their errors, compounded as the options ask."""
    is_of_table = (repriced.selected.instruments.kind == ZERO_RATE).any()
    # A plain band stays continuous, since options that serve a whole sheet may name a compounding.
    is_plain = usual == "continuous" and "band" not in repriced.given.given
    target = usual if is_of_table or is_plain else repriced.given.get("compounding", usual)
    if target == "continuous":
        return rates, rates - half_widths, rates + half_widths, errors
    middle, lower, upper, below, above = (
        convert(rates + shift, years, "continuous", target)
        for shift in (0, -half_widths, half_widths, -errors, errors)
    )
    return middle, lower, upper, (above - below) / 2


def forward_band(repriced: Repriced, regress: Regress, years: Floats, level: float) -> Grid:
    length = repriced.given.get("forward_tenor", 0.0)
    rates = _forwards(repriced, regress, years, np.full(len(years), length), level)
    figures = compounded(repriced, rates.values, rates.half_widths, rates.errors, np.full(len(years), length))
    return _table(FORWARD, repriced.given, years, [rates], *figures)


def breakeven_band(nominal: Repriced, real: Repriced, regress: Regress, years: Floats, level: float) -> Grid:
    """Compounded annually, as NSS_INFLATION's. The two sets of bonds err apart."""
    check_pair(nominal.stored, real.stored)
    length = nominal.given.get("forward_tenor")
    starts, lengths = (years, np.full(len(years), length)) if length else (0 * years, years)
    first = _forwards(nominal, regress, starts, lengths, level)
    try:
        second = _forwards(real, regress, starts, lengths, level)
    except ZcurveError as error:
        raise error.prefixed("real_table: ") from None
    gap, half = first.values - second.values, np.hypot(first.half_widths, second.half_widths)
    errors = np.hypot(first.errors, second.errors)
    figures = compounded(nominal, gap, half, errors, lengths, "annual")
    return _table(BREAKEVEN, nominal.given, years, [first, second], *figures)


def read_real(real: Cells, table: Cells, options: Options) -> Repriced:
    """Its block says how its table is read, so only what concerns the errors carries over."""
    if is_omitted(real):
        raise InputError(
            "A breakeven needs the real curve. Fit the index-linked bonds with curve=real, and give that "
            "block after the options.",
            code="real_curve_needed",
        )
    if len(cells := flatten(real)) == 1 and number_in(cells[0]) is not None:
        raise InputError(
            "real is a plain rate, whose error is not known. Give the block of the index-linked bonds, "
            "fitted with curve=real; or use NSS_INFLATION, which takes a rate and gives no band.",
            code="real_curve_needed",
        )
    kept = Options({name: it for name, it in options.given.items() if name in ("errors", "extrapolate")})
    try:
        return Repriced.read(real, table, kept.text)
    except ZcurveError as error:
        raise error.prefixed("The real curve: ") from None


def _forwards(repriced: Repriced, regress: Regress, starts: Floats, lengths: Floats, level: float) -> _Rates:
    regression, instruments = regress(repriced), repriced.checked().instruments
    values = repriced.stored.under(repriced.given, RECIPE).published.forward_over(starts, lengths)
    periods = np.nan_to_num(starts), np.maximum(np.nan_to_num(lengths), _INSTANT)
    errors = regression.forward_error(*periods)
    if repriced.options.get("errors", POOLED) == POOLED and repriced.stored.model != SMOOTH:
        with contextlib.suppress(FitError):
            errors = _with_doubt_of_shape(errors, repriced, *periods)
    # No price bears on a rate outside the bonds. One from today rests on its end alone.
    stored, ends = repriced.stored, starts + lengths
    gaps = unheld_gaps(stored.curve, instruments, repriced.settings)
    earliest, first = (
        np.where(starts > 0, starts, ends),
        holds_from(stored.curve, instruments, repriced.settings, gaps),
    )
    is_priced = (earliest >= first) & (ends <= instruments.years.max() + _SLACK_YEARS)
    is_priced &= ~np.isnan(values)
    errors = np.where(is_priced, errors, np.nan)
    is_unsound = (earliest < stored.trusted_from) | (ends > stored.trusted_to)
    is_in_gap = in_gaps(earliest, gaps) | in_gaps(ends, gaps)
    return _Rates(values, errors, errors * regression.multiple(level), is_unsound, is_in_gap)


def _with_doubt_of_shape(errors: Floats, repriced: Repriced, starts: Floats, lengths: Floats) -> Floats:
    """A forward rate magnifies the shape that a model cannot follow. The smooth model shows how much."""
    instruments, settings = repriced.checked().instruments, replace(repriced.settings, model=SMOOTH)
    freer = fit_curve(instruments, settings).curve
    gaps = freer.forward_over(starts, lengths) - repriced.stored.curve.forward_over(starts, lengths)
    freer_errors = Regression(freer, instruments, settings, POOLED).forward_error(starts, lengths)
    return np.hypot(np.maximum(errors, freer_errors), gaps)


def _table(
    name: str,
    options: Options,
    years: Floats,
    sources: list[_Rates],
    rates: Floats,
    lower: Floats,
    upper: Floats,
    errors: Floats,
) -> Grid:
    figures = np.column_stack((years, rates, lower, upper, BP * errors))
    rows: Grid = [["years", name, "lower", "upper", "std_error_bp"], *map(number_cells, figures)]
    if options.get("columns") != "all" and not options.shows("status"):
        return rows
    cases = {
        "": np.isnan(years),
        "no band: outside the bonds' maturities": np.isnan(errors),
        UNSOUND: np.any([it.is_unsound for it in sources], axis=0),
        "in a gap between bonds": np.any([it.is_in_gap for it in sources], axis=0),
    }
    statuses = np.select(list(cases.values()), list(cases), OK).tolist()
    return [[*row, it] for row, it in zip(rows, ["status", *statuses], strict=True)]
