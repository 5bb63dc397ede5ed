"""The worksheet functions for Python: DataFrames in and out, and exceptions for errors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from zcurve_xl.api.conversion import (
    Date,
    Table,
    Tables,
    read_source,
    to_cell,
    to_cells,
    to_files,
    to_frame,
    to_numbers,
    to_options,
)
from zcurve_xl.api.curve import YieldCurve
from zcurve_xl.api.expectations import policy as policy
from zcurve_xl.api.expectations import premium as premium
from zcurve_xl.api.one_bond import bond_yields as bond_yields
from zcurve_xl.api.one_bond import clean as clean
from zcurve_xl.api.one_bond import ytm as ytm
from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.results import cash_flows, rates
from zcurve_xl.results.check import check_table
from zcurve_xl.results.compare import compare_table
from zcurve_xl.results.fit import fit_table
from zcurve_xl.results.histories import two_histories
from zcurve_xl.results.histories.components import components_table
from zcurve_xl.results.histories.history import History
from zcurve_xl.results.histories.rich_cheap import rich_cheap_table
from zcurve_xl.results.histories.thin_days import fit_files


def fit(
    table: Tables,
    settlement: Date | None = None,
    options: str | None = None,
    initial: Sequence[float] | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> YieldCurve:
    """As NSS_FIT. Options are a text or keywords: `fit(frame, model="ns", tau1="1..3")`."""
    if len(files := to_files(table)) > 1:
        starts = {} if initial is None else {"initial": list(initial)}
        fitted = fit_files(files, sheet, to_cell(settlement), to_options(options, named | starts))
    else:
        request = _request(files[0] if files else table, sheet, settlement, options, named)
        fitted = fit_table(*request, to_cells(initial))
    return YieldCurve({row[0]: row[1] for row in fitted.block()}, tuple(fitted.findings))


def check(
    table: Table,
    settlement: Date | None = None,
    options: str | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> pd.DataFrame:
    return to_frame(
        check_table(*_request(table, sheet, settlement, options, named)), to_options(options, named)
    )


def cashflows(
    table: Table,
    settlement: Date | None = None,
    options: str | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> pd.DataFrame:
    return to_frame(
        cash_flows.cash_flow_table(*_request(table, sheet, settlement, options, named)),
        to_options(options, named),
    )


def compare(
    table: Table,
    settlement: Date | None = None,
    options: str | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> pd.DataFrame:
    return to_frame(
        compare_table(*_request(table, sheet, settlement, options, named)), to_options(options, named)
    )


def history(
    table: Tables,
    options: str | None = None,
    short_rates: Table | pd.Series | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> pd.DataFrame:
    """`short_rates` is a table of dates and overnight rates, or a Series of them by date."""
    if isinstance(short_rates, pd.Series):
        short_rates = short_rates.reset_index()
    series = None if short_rates is None else read_source(short_rates, None).cells
    return to_frame(_history(table, sheet, options, named, series).table(), to_options(options, named))


def autocorr(
    table: Tables, options: str | None = None, *, sheet: str | None = None, **named: Any
) -> pd.DataFrame:
    return to_frame(
        _history(table, sheet, options, named).autocorrelation_table(), to_options(options, named)
    )


def richcheap(
    table: Tables, options: str | None = None, *, sheet: str | None = None, **named: Any
) -> pd.DataFrame:
    return to_frame(
        rich_cheap_table(_history(table, sheet, options, named), in_a_cell=False), to_options(options, named)
    )


def pca(table: Tables, options: str | None = None, *, sheet: str | None = None, **named: Any) -> pd.DataFrame:
    """`table` may also be the result of `history`."""
    if len(files := to_files(table)) > 1:
        merged = to_options(options, named)
        return to_frame(
            components_table(History.of_files(files, sheet, merged), merged, in_a_cell=False), merged
        )
    cells, _, merged = _request(files[0] if files else table, sheet, None, options, named)
    return to_frame(components_table(cells, merged, in_a_cell=False), merged)


def spread_history(history: Table, other: Table, m: float | str | Sequence[float | str]) -> pd.DataFrame:
    """Two histories' spread in basis points, on each date that they share."""
    return to_frame(two_histories.spread(_rows(history), _rows(other), to_cells(m)), None)


def inflation_history(
    history: Table,
    real: Table | float,
    m: float | str | Sequence[float | str],
    tenor: float | str | None = None,
    premium: float | None = None,
) -> pd.DataFrame:
    """From a nominal history, and a real history or one real rate."""
    real_cells = real if isinstance(real, (int, float)) else _rows(real)
    return to_frame(two_histories.inflation(_rows(history), real_cells, to_cells(m), tenor, premium), None)


def _rows(history: Table) -> Grid:
    return read_source(history, None).cells


def convert(rate: float, m: float | str, from_compounding: str, to_compounding: str) -> float:
    return to_numbers(rates.converted(to_cells(rate), to_cells(m), from_compounding, to_compounding))


def _request(
    table: Table, sheet: str | None, settlement: Date | None, text: str | None, named: dict[str, Any]
) -> tuple[Grid, Cell, Grid]:
    """The table, settlement and options arguments of a worksheet function."""
    source, day = read_source(table, sheet), to_cell(settlement)
    return source.cells, day, source.options(to_options(text, named), day)


def _history(
    table: Tables, sheet: str | None, text: str | None, named: dict[str, Any], short_rates: Grid | None = None
) -> History:
    if files := to_files(table):
        return History.of_files(files, sheet, to_options(text, named), short_rates=short_rates)
    cells, _, options = _request(table, sheet, None, text, named)
    return History(cells, options, short_rates)
