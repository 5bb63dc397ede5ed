"""Blocks made from another: shifted, or extended."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.trust import LONG_END, flat_extension_notes
from zcurve_xl.arguments.block import MOST_SHIFT_TENORS, TAILS, block_format, block_of, curve_entries
from zcurve_xl.arguments.entries import Entries
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.values import one_cell, read_each, read_spreads, read_years, states_percent
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.cells.grid import Cell, Cells, Grid
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.cells.numbers import read_decimal
from zcurve_xl.curves import extension
from zcurve_xl.curves.derived import EXTENDED, SHIFTED, DerivedCurve, Tail
from zcurve_xl.errors import FitError, InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import CONSTRAINTS, OF_THE_TABLE, RECIPE
from zcurve_xl.options.fit import read_ufr
from zcurve_xl.results.fitted_day import CHECK_NOTES, status_entries

# These measure the fit, which the new curve no longer is.
_OF_THE_FIT = ("rmse_bp", "price_rmse", "r2", "illiquidity_bp")
# Smith-Wilson solves for a weight at each whole year, and EIOPA's own curves end here.
_LATEST_START = 150
# Shifts that are all smaller were probably given as decimals.
_LEAST_MEANT_BP = 0.1
_MOST_SHIFTS_NAMED = 4


def shifted(params: Cells, tenors: Cells, bp: Cells) -> Grid:
    stored = StoredCurve.read(params)
    years, sizes = _read_shifts(tenors, bp, stored)
    curve = DerivedCurve.of(stored.curve).shifted(years, sizes / BP)
    if len(curve.tenors) > MOST_SHIFT_TENORS:
        raise InputError(
            f"A block holds shifts at up to {MOST_SHIFT_TENORS} tenors, counting those of earlier shifts, "
            f"and this needs {len(curve.tenors)}. Give fewer: the shift runs straight between them.",
            code="too_many_shifts",
        )
    return _block(stored, curve, {"model": SHIFTED}, [_shift_note(years, sizes), *_earlier(stored)])


def extended(params: Cells, from_years: Cells = None, ufr: Cells = None, options: Cells = None) -> Grid:
    given = Options.read(options)
    unused = tuple(name for name in (*RECIPE, *CONSTRAINTS, *OF_THE_TABLE) if name != "ufr")
    stored = StoredCurve.read(params).under(given, unused)
    start = _read_start(from_years, stored)
    rate = float(read_each(one_cell(ufr, "ufr"), "ufr", _read_ufr, given.get("ufr", np.nan)).checked()[0])
    tail, how = _flat(stored, start, given) if np.isnan(rate) else _smith_wilson(stored, start, rate, given)
    curve = DerivedCurve.of(stored.curve).extended(tail)
    if len(curve.tails) > len(TAILS):
        raise InputError(
            f"This curve has been extended twice, and a block holds no more. Extend it from "
            f"{curve.tails[-2].start:g} years or sooner, or extend the curve that it came from.",
            code="too_many_extensions",
        )
    is_long_end_replaced = round(start, 2) <= stored.trusted_to
    earlier = [it for it in _earlier(stored) if not (it.code == LONG_END and is_long_end_replaced)]
    changes: Entries = {"model": EXTENDED, "ufr": "" if np.isnan(rate) else rate}
    if not stored.options.get("extrapolate", True):
        changes["options"] = Options({"extrapolate": "true"}).over(stored.options).text
    doubts = flat_extension_notes(curve, start) if np.isnan(rate) else []
    return _block(stored, curve, changes, [*doubts, how, *earlier])


def _earlier(stored: StoredCurve) -> list[Finding]:
    return stored.notes.findings(has_warning=stored.entries.get("status") == CHECK_NOTES)


def _block(stored: StoredCurve, curve: DerivedCurve, changes: Entries, notes: list[Finding]) -> Grid:
    dropped = {*_OF_THE_FIT, *curve_entries(stored.curve)}
    entries = {name: cell for name, cell in stored.whole_entries.items() if name not in dropped}
    entries |= curve_entries(curve) | changes | {"format": block_format(curve)}
    return block_of(entries | status_entries(notes, stored.fit_rmse_bp, stored.notes.swaps))


def _read_shifts(tenors: Cells, bp: Cells, stored: StoredCurve) -> tuple[Floats, Floats]:
    """Rising tenors, and the basis points at each."""
    years = read_years(tenors, "tenors", lambda: stored.settlement).checked()
    sizes = read_spreads(bp, "bp").checked()
    if len(sizes) == 1:
        return np.unique(np.nan_to_num(years))[-1:], sizes
    if len(years) != len(sizes):
        raise InputError(
            f"tenors has {len(years)} cells and bp has {len(sizes)}. Give a shift for each tenor, "
            "or one for all.",
            code="bad_tenors",
        )
    is_blank = np.isnan(years)
    if is_blank.all() or sizes[is_blank].any():
        at = (is_blank & (sizes != 0)).argmax()
        raise InputError(
            f"Cell {at + 1} of tenors is empty, beside a shift of {sizes[at]:g} bp. Fill it in.",
            code="bad_tenors",
        )
    rising, first, counts = np.unique(years[~is_blank], return_index=True, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"tenors has {rising[counts.argmax()]:g} years more than once. Keep one.", code="bad_tenors"
        )
    return rising, sizes[~is_blank][first]


def _shift_note(years: Floats, sizes: Floats) -> Finding:
    if 0 < (largest := np.abs(sizes).max()) < _LEAST_MEANT_BP:
        # A 1% that is typed in the formula arrives as 0.01.
        return warning(
            "tiny_shift",
            f"Shifted by only {largest:g} bp. If you meant {100 * largest:g}%, write {BP * largest:g}.",
        )
    if (sizes == sizes[0]).all():
        return note("shifted", f"Shifted by {sizes[0]:+g} bp at every maturity.")
    if len(years) > _MOST_SHIFTS_NAMED:
        return note("shifted", f"Shifted by {sizes.min():+g} to {sizes.max():+g} bp at {len(years)} tenors.")
    each = (f"{size:+g} bp at {tenor_name(tenor)}" for tenor, size in zip(years, sizes, strict=True))
    return note("shifted", f"Shifted by {', '.join(each)}.")


def _read_start(cells: Cells, stored: StoredCurve) -> float:
    values = read_years(one_cell(cells, "from_years"), "from_years", lambda: stored.settlement)
    start = stored.longest if np.isnan(given := float(values.checked()[0])) else given
    if start is None:
        raise InputError(
            "These parameters do not say where their bonds end. Give from_years, such as 20.",
            code="from_years_needed",
        )
    if 0 < given <= extension.HIGHEST_UFR:
        raise InputError(
            f"from_years is {given:g}, which looks like a rate. The ufr comes third: "
            f"write NSS_EXTEND(curve, , {100 * given:g}%).",
            code="bad_from_years",
        )
    if not 0 < start <= _LATEST_START:
        raise InputError(
            f"from_years is {start:g}, but must be above 0 and at most {_LATEST_START}.",
            code="bad_from_years",
        )
    if not np.isfinite(stored.curve.spot(np.append(np.arange(1.0, start), start))).all():
        raise FitError(
            f"The curve has no rates as far as {start:g} years. Give a smaller from_years.",
            code="bad_from_years",
        )
    return start


def _read_ufr(cell: Cell) -> float:
    return read_ufr(
        f"{100 * read_decimal(cell):.15g}%" if states_percent(cell) else f"{read_decimal(cell):.15g}"
    )


def _flat(stored: StoredCurve, start: float, given: Options) -> tuple[Tail, Finding]:
    if idle := next((name for name in ("alpha", "convergence") if name in given.given), None):
        raise InputError(
            f"Option {idle} needs a ufr to converge to. Give one, or remove the option.", code="ufr_needed"
        )
    tail = extension.flat_tail(stored.curve, start)
    return tail, note(
        "extended", f"Extended from {round(start, 2):g} years at a flat forward rate of {tail.first:.2%}."
    )


def _smith_wilson(stored: StoredCurve, start: float, ufr: float, given: Options) -> tuple[Tail, Finding]:
    years = given.get("convergence", extension.usual_convergence(start))
    if alpha := given.get("alpha"):
        tail, source = extension.smith_wilson_tail(stored.curve, start, ufr, alpha), "as given"
    elif found := extension.converging_tail(stored.curve, start, ufr, years):
        tail, source = found, f"found for convergence in {round(years, 2):g} years"
    else:
        raise FitError(
            f"No alpha reaches the ufr within {years:g} years. Allow a longer convergence.",
            code="not_converged",
        )
    if tail.first - tail.ultimate >= tail.alpha:
        raise FitError(
            f"The forward rate at {start:g} years, {tail.first:.2%}, is so far above the ufr that with "
            f"alpha={tail.alpha:g} discount factors turn negative. Give a larger alpha, or none.",
            code="negative_discount",
        )
    return tail, note(
        "extended",
        f"Extended from {round(start, 2):g} years by Smith-Wilson to a ufr of {ufr:.2%}, "
        f"with alpha {tail.alpha:.6g}, {source}.",
        brief=f"Extended from {round(start, 2):g} years to a ufr of {ufr:.2%}.",
    )
