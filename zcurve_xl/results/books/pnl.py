"""Each bond's profit and loss between two curves' dates, and its parts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.attribution import PARTS, Period, mean_move
from zcurve_xl.analysis.carry import Horizon
from zcurve_xl.arguments.rates import read_repo
from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.cells.grid import Cells, Grid, is_omitted, number_cells
from zcurve_xl.errors import CellError
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.results.books.holdings import Holding, holdings_of
from zcurve_xl.results.books.two_days import TwoDays
from zcurve_xl.results.desk.bond_rows import OK, bond_rows, totals_row

COLUMNS = ("id", *PARTS, "status")


def pnl_table(
    params_then: Cells, params_now: Cells, table: Cells, repo: Cells = None, options: Cells = None
) -> Grid:
    days = TwoDays.read(params_then, params_now, table, options)
    day, holdings = days.then.selected.day, holdings_of(days)
    records, held = day.records, np.array([it.row for it in holdings], dtype=np.intp)
    is_book = "nominal" in records.numbers
    hundreds = records.values("nominal")[held] / 100 if is_book else np.ones(len(held))
    per_100 = _parts(days, _period(days, repo), holdings)
    parts = per_100 * hundreds + 0.0  # A short's 0 is not -0.

    rows: Grid = [[name, *[""] * len(PARTS), "left out: of another date"] for name in records.ids]
    for at, holding in enumerate(holdings):
        remarks = {
            "without a nominal": np.isnan(hundreds[at]),
            "index-linked: in real terms, without the uplift": day.is_real,
            "the curves cannot value it": holding.before is not None and np.isnan(per_100[0, at]),
        }
        told = dict.fromkeys([*holding.remarks, *filter(remarks.get, remarks)])
        rows[holding.row][1:] = [*number_cells(parts[:, at]), "; ".join(told) or OK]
        if holding.problem:
            error = CellError("#VALUE!", f"{records.label(holding.row)}: {holding.problem}.")
            rows[holding.row][1:] = [*[error] * len(PARTS), f"problem: {holding.problem}"]
    if days.then.options.get("rows") == "all":
        result = bond_rows(
            days.then, {name: [it[at] for it in rows] for at, name in enumerate(COLUMNS)}, COLUMNS
        )
    else:
        result = [list(COLUMNS), *(rows[row] for row in held.tolist())]
    if not is_book:
        return result
    doubts = {it.row: it.doubts for it in holdings}
    findings = TableFindings(problems={it.row: it.problem for it in holdings if it.problem})
    book = replace(day, rows=held, priced_rows=held, findings=findings)
    sums = np.nansum(parts, axis=1) if np.isfinite(parts).any() else np.full(len(PARTS), np.nan)
    totals = dict(zip(PARTS, sums.tolist(), strict=True))
    return [*result, totals_row(book, doubts, totals, parts[0], COLUMNS)]


def _period(days: TwoDays, repo: Cells) -> Period:
    then, now = days.then.stored, days.now.stored
    first, last = days.then.selected.day, days.now.selected.day
    years = ((last.settlement or 0) - (first.settlement or 0)) / DAYS_PER_YEAR
    horizon = Horizon(years, first.settlement, first.market.money_market)
    usual = replace(horizon, years=max(years, 1 / 12)).own_repo(then.curve)
    # The curves' longest bond, and not the table's, so that a bond's parts do not depend on its company.
    ends = [it.longest for it in (then, now) if it.longest]
    level = mean_move(then.curve, now.curve, min(ends, default=first.instruments.years.max(initial=0)))
    return Period(then.curve, now.curve, level, horizon, 0 if is_omitted(repo) else read_repo(repo, usual))


def _parts(days: TwoDays, period: Period, holdings: list[Holding]) -> Floats:
    """Per 100, a column for each holding."""
    before, after = days.then.selected.day.instruments, days.now.selected.day.instruments
    if days.is_scenario:
        dirty = np.where(np.isnan(before.dirty), model_prices(period.then, before), before.dirty)
        before = Instruments.priced(before.flows, before.kind, dirty, before.weight, before.accrued)
        after = replace(before, dirty=np.full(len(dirty), np.nan))
    parts = np.full((len(PARTS), len(holdings)), np.nan)
    first, last = np.array([(it.before, it.after) for it in holdings], dtype=float).T
    if (is_redeemed := ~np.isnan(first) & np.isnan(last)).any():
        parts[:, is_redeemed] = period.redeemed(before.take(first[is_redeemed].astype(np.intp)))
    if (is_held := ~np.isnan(last)).any():
        parts[:, is_held] = period.held(
            before.take(first[is_held].astype(np.intp)), after.take(last[is_held].astype(np.intp))
        )
    return np.where(np.isfinite(parts).all(axis=0), parts, np.nan)
