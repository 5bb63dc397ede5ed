"""DV01s and key rates, of any payments and of each bond in a table."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.valuation import (
    KEY_TENORS,
    KeyRates,
    modified_durations_and_convexities,
    present_values,
    values_at_z_spread,
)
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.values import read_maturity_list
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.cells.grid import Cells, Grid, number_cell
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.errors import FitError, InputError
from zcurve_xl.options import Options
from zcurve_xl.results.desk.bond_rows import bond_columns, read_book, totals_row, valued_rows
from zcurve_xl.results.desk.valuation import conventions, read_curve, read_payments

_PER_BOND = ("modified_duration", "convexity")


def risk_table(
    params: Cells, dates: Cells, amounts: Cells, tenors: Cells = None, options: Cells = None
) -> Grid:
    stored, given = read_curve(params, options)
    keys = _key_rates(stored, tenors, given)
    years, money = read_payments(stored, dates, amounts)
    values = present_values(stored.curve, years, money)
    total, by_key = float(values.sum()), keys.dv01s(years, values).sum(axis=1)
    per_value = 1 / total if total else np.nan
    figures = {
        "pv": total,
        "dv01": by_key.sum(),
        "duration": BP * by_key.sum() * per_value,
        "convexity": keys.second_derivative(years, values) * per_value,
    } | _named(keys, by_key)
    return [[name, number_cell(float(value))] for name, value in figures.items()]


def bond_risk_table(params: Cells, table: Cells, tenors: Cells = None, options: Cells = None) -> Grid:
    repriced = read_book(params, table, options)
    keys = _key_rates(repriced.stored, tenors, repriced.given)
    day, curve = repriced.selected.day, repriced.stored.curve
    flows, is_unpriced = day.schedule.flows, np.isnan(day.instruments.dirty)
    dirty, values = values_at_z_spread(curve, day.instruments)

    is_book = "nominal" in day.records.numbers
    hundreds = day.records.values("nominal")[day.priced_rows] / 100 if is_book else np.ones(len(dirty))
    by_key = flows.total(keys.dv01s(flows.times, values)) * hundreds + 0.0  # A short's 0 is not -0.
    per_bond = modified_durations_and_convexities(QuotedYield(day.schedule), dirty)
    figures = (
        dict(zip(_PER_BOND, per_bond, strict=True)) | {"dv01": by_key.sum(axis=0)} | _named(keys, by_key)
    )
    remarks = {
        "at the model price": is_unpriced,
        "without a nominal": np.isnan(hundreds),
        "index-linked: the nominal must include the uplift": np.full(len(dirty), is_book and day.is_real),
        "the curve cannot value it": np.isnan(flows.total(values)),
    }
    rows = valued_rows(repriced, bond_columns(day, figures, "dv01"), remarks)
    if not is_book:
        return rows
    sums = _totals(figures, dirty * hundreds)
    return [*rows, totals_row(day, repriced.doubts(), sums, figures["dv01"], rows[0])]


def _key_rates(stored: StoredCurve, tenors: Cells, given: Options) -> KeyRates:
    keys = np.unique(read_maturity_list(tenors, "tenors", stored.settlement, KEY_TENORS))
    if len({tenor_name(key) for key in keys}) < len(keys):
        raise InputError("Two of the tenors are all but the same. Remove one.", code="bad_tenors")
    if given.get("key_rates") != "par":
        return KeyRates.of_zero_rates(keys)
    if keys[0] == 0:
        raise InputError(
            "No par bond matures at once. With key_rates=par, give tenors above 0.", code="bad_tenors"
        )
    market, usual = conventions(stored, given)
    frequency = usual or market.frequency
    if not np.isfinite(par := stored.curve.par(keys, frequency)).all():
        raise FitError(
            f"The curve has no par yield at {keys[~np.isfinite(par)][0]:g} years. Give shorter tenors.",
            code="bad_tenors",
        )
    return KeyRates.of_par_yields(keys, stored.curve, frequency)


def _named(keys: KeyRates, by_key: Floats) -> dict[str, Floats]:
    return {f"dv01_{tenor_name(key)}": values for key, values in zip(keys.tenors, by_key, strict=True)}


def _totals(figures: dict[str, Floats], worth: Floats) -> dict[str, float]:
    """DV01s add up; duration and convexity are averaged by market value."""
    is_held = ~np.isnan(worth)
    net, gross = worth[is_held].sum(), np.abs(worth[is_held]).sum()
    shares = worth / net if abs(net) > 1e-9 * gross else np.full(len(worth), np.nan)
    return {name: (it * shares if name in _PER_BOND else it)[is_held].sum() for name, it in figures.items()}
