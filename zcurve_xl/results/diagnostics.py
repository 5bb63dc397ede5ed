"""Standard errors, confidence bands and benchmark bias."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.bias import HUNGARIAN_BENCHMARKS, benchmark_bias
from zcurve_xl.analysis.standard_errors import Regression
from zcurve_xl.analysis.support import holds_from, in_gaps, unheld_gaps
from zcurve_xl.arguments.values import one_cell, read_each, read_maturity_list, read_years
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.cells.grid import Cells, Grid, is_omitted, number_cells
from zcurve_xl.cells.numbers import read_decimal
from zcurve_xl.errors import InputError
from zcurve_xl.fitting.settings import POOLED
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.expectations import bands
from zcurve_xl.results.fitted_day import OK

_BIAS_COLUMNS = (
    "maturity", "id", "years", "yield", "zero", "bias_bp", "forward_start", "benchmark_forward",
    "zero_forward", "forward_bias_bp",
)  # fmt: skip


def stats_table(params: Cells, table: Cells, options: Cells = None) -> Grid:
    repriced = Repriced.read(params, table, options)
    estimates = _regression(repriced).estimates()
    remark = repriced.stored.unheeded(Options.read(options), RECIPE)
    rows = (
        [
            it.name,
            *number_cells([it.value, it.std_error, it.t, it.p]),
            "; ".join(filter(None, (it.note, remark))),
        ]
        for it in estimates
    )
    return [["parameter", "value", "std_error", "t", "p", "note"], *rows]


def band_table(
    params: Cells,
    table: Cells,
    m: Cells,
    level: Cells = None,
    options: Cells = None,
    real: Cells = None,
    real_table: Cells = None,
) -> Grid:
    repriced = Repriced.read(params, table, options)
    confidence = read_each(one_cell(level, "level"), "level", read_decimal, 0.95).checked()[0]
    if not 0 < confidence < 1:
        raise InputError(
            f"level is {confidence:g}, but must lie between 0 and 1. Write 0.95 for 95%.", code="bad_level"
        )
    years = read_years(m, "m", lambda: repriced.stored.settlement).checked()
    kind = bands.band_kind(repriced.given, real)
    if kind == bands.BREAKEVEN:
        linkers = bands.read_real(real, table if is_omitted(real_table) else real_table, repriced.given)
        return bands.breakeven_band(repriced, linkers, _regression, years, confidence)
    if kind == bands.FORWARD:
        return bands.forward_band(repriced, _regression, years, confidence)
    error, half = _regression(repriced).spot_band(np.nan_to_num(years), confidence)
    spot = repriced.stored.under(Options.read(options), RECIPE).published.spot(years)
    spot, lower, upper, error = bands.compounded(repriced, spot, half, error, years)
    columns = (years, spot, lower, upper, np.where(np.isnan(spot), np.nan, BP * error))
    rows = [["years", "spot", "lower", "upper", "std_error_bp"], *map(number_cells, np.column_stack(columns))]
    if repriced.given.get("columns") == "all" or repriced.given.shows("status"):
        return [[*row, it] for row, it in zip(rows, ["status", *_supports(repriced, years)], strict=True)]
    return rows


def _supports(repriced: Repriced, years: Floats) -> list[str]:
    bonds, stored = repriced.selected.instruments, repriced.stored
    is_unsound = (years < stored.trusted_from) | (years > stored.trusted_to)
    gaps = unheld_gaps(stored.curve, bonds, repriced.settings)
    cases = {
        "": np.isnan(years),
        bands.UNSOUND: is_unsound,
        "before the first bond": years < holds_from(stored.curve, bonds, repriced.settings, gaps) - 1e-9,
        "in a gap between bonds": in_gaps(years, gaps),
        "past the last bond": years > bonds.years[-1] + 1e-9,
    }
    return np.select(list(cases.values()), list(cases), OK).tolist()


def bias_table(params: Cells, table: Cells, maturities: Cells = None, options: Cells = None) -> Grid:
    repriced = Repriced.read(params, table, options)
    selected = repriced.checked()
    years = read_maturity_list(maturities, "maturities", repriced.stored.settlement, HUNGARIAN_BENCHMARKS)
    curve = repriced.stored.under(Options.read(options), (*RECIPE, *CONSTRAINTS)).published
    bias, records = benchmark_bias(curve, selected.instruments, years), selected.day.records
    figures = np.column_stack((
        selected.instruments.years[bias.benchmarks], bias.yields, bias.zeros, BP * (bias.yields - bias.zeros),
        bias.forward_starts, bias.benchmark_forwards, bias.zero_forwards,
        BP * (bias.benchmark_forwards - bias.zero_forwards),
    ))  # fmt: skip
    names = [records.name(row) for row in selected.rows[bias.benchmarks].tolist()]
    rows = zip(years.tolist(), names, figures, strict=True)
    return [list(_BIAS_COLUMNS), *([maturity, name, *number_cells(row)] for maturity, name, row in rows)]


def _regression(repriced: Repriced) -> Regression:
    from zcurve_xl.panels.estimated_day import EstimatedDay

    curve, selected = repriced.stored.curve, repriced.checked()
    if getattr(curve, "compounding", "continuous") != "continuous":
        raise InputError(
            "Standard errors need a curve fitted to this table. Give the block from NSS_FIT.",
            code="no_residuals",
        )
    day, kind = selected.day, repriced.options.get("errors", POOLED)
    covariance = day.covariance_of(selected.positions) if isinstance(day, EstimatedDay) else None
    return Regression(curve, selected.instruments, repriced.settings, kind, covariance)
