"""DV01s and key rates, of any payments and of each bond in a table."""

from __future__ import annotations

from functools import partial

import numpy as np

from zcurve_xl.analysis.swaps import Swap, values_on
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
from zcurve_xl.curves.curve import Curve
from zcurve_xl.errors import FitError, InputError
from zcurve_xl.options import Options
from zcurve_xl.results.books.book_table import book_mean, is_counted_cash, leave_out_unvalued
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.desk.valuation import conventions, read_curve, read_payments
from zcurve_xl.results.holdings.book import Prices, read_book
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE
from zcurve_xl.results.holdings.table import book_rows, total_of, total_row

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


def bond_risk_table(
    params: Cells, table: Cells, tenors: Cells = None, options: Cells = None, prices: Cells = None
) -> Grid:
    book = read_book(params, table, options, Prices(prices))
    keys = _key_rates(book.stored, tenors, book.given)
    in_money = ["dv01", *_named(keys, keys.tenors)]
    figures = book.figures(partial(_per_100, keys), *_PER_BOND, *in_money, "dirty", "is_unpriced")
    book.add_swaps(figures, partial(_of_a_swap, keys, book.stored.curve))
    book.remark(AT_MODEL_PRICE, figures["is_unpriced"])
    leave_out_unvalued(book, figures["dv01"])
    figures |= {name: figures[name] * book.hundreds + 0.0 for name in in_money}  # A short's 0 is not -0.
    names = ["id", "maturity", *_PER_BOND, *in_money, "status"]
    rows = book_rows(book, figures, names, ["dv01"])
    if not book.is_held:
        return rows
    # DV01s add up; duration and convexity are averaged by market value.
    values = np.where(is_counted_cash(book), book.nominals, figures["dirty"] * book.hundreds)
    sums = {name: book_mean(book, figures[name], values) for name in _PER_BOND}
    return [*rows, total_row(book, sums | {name: total_of(figures[name]) for name in in_money}, names)]


def _per_100(keys: KeyRates, repriced: Repriced) -> dict[str, Floats]:
    day = repriced.selected.day
    flows, (dirty, values) = day.schedule.flows, values_at_z_spread(repriced.stored.curve, day.instruments)
    by_key = flows.total(keys.dv01s(flows.times, values))
    per_bond = modified_durations_and_convexities(QuotedYield(day.schedule), dirty)
    return {
        **dict(zip(_PER_BOND, per_bond, strict=True)),
        "dv01": by_key.sum(axis=0),
        **_named(keys, by_key),
        "dirty": dirty,
        "is_unpriced": np.isnan(day.instruments.dirty),
    }


def _of_a_swap(keys: KeyRates, curve: Curve, swap: Swap) -> dict[str, float]:
    by_key = keys.dv01s(swap.flows.times, values_on(curve, swap.flows)).sum(axis=1)
    return {"dv01": by_key.sum()} | {name: float(it) for name, it in _named(keys, by_key).items()}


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
