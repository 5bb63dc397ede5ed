"""Each bond's profit and loss between two curves' dates, and its parts."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.attribution import PARTS, Period, mean_move
from zcurve_xl.analysis.carry import Horizon
from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.analysis.valuation import KEY_TENORS, values_at_z_spread
from zcurve_xl.arguments.rates import read_repo
from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.markets import Market
from zcurve_xl.cells.grid import Cells, Grid, is_omitted
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.options import Options
from zcurve_xl.results.books.book_table import leave_out_unvalued
from zcurve_xl.results.books.following import Followed, Priced, between, in_a_scenario
from zcurve_xl.results.books.two_days import TwoDays
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE, Line
from zcurve_xl.results.holdings.table import book_rows, total_of, total_row

COLUMNS = ("id", *PARTS, "status")
# As a share of a swap's notional.
_SLIGHT_INTEREST = 1e-4


def pnl_table(
    params_then: Cells,
    params_now: Cells,
    table: Cells,
    repo: Cells = None,
    options: Cells = None,
    prices: Cells = None,
    prices_then: Cells = None,
) -> Grid:
    days = TwoDays.read(params_then, params_now, table, options, prices, prices_then)
    followed = in_a_scenario(days.then) if days.is_scenario else between(days.then, days.now)
    book, tenors = followed.book, _tenors(followed.book.given)
    per_100 = _parts(days, followed, repo, np.array(list(tenors.values())))
    for at, before in followed.before.items():
        if np.isnan(before.dirty):
            book.lines[at].remarks.append(AT_MODEL_PRICE)
        if before.day.is_real:
            book.lines[at].remarks.append("index-linked: in real terms")
    leave_out_unvalued(book, per_100[0])
    figures = dict(
        zip((*PARTS, *tenors), per_100 * book.hundreds + 0.0, strict=True)
    )  # A short's 0 is not -0.
    names, shown = (*COLUMNS, *tenors), [at for at in followed.order if book.lines[at].is_listed]
    rows = book_rows(book, figures, names, list(figures), shown)
    if not book.is_held:
        return rows
    return [*rows, total_row(book, {name: total_of(it) for name, it in figures.items()}, names)]


def _tenors(given: Options) -> dict[str, float]:
    """By their columns' names. Empty unless the curve's part is asked for by tenor."""
    tenors = {f"curve_{tenor_name(it)}": it for it in given.get("tenors") or KEY_TENORS}
    is_named = any(it.startswith("curve_") for it in given.picked_columns)
    return tenors if given.get("by_tenor", is_named) else {}


def _parts(days: TwoDays, followed: Followed, repo: Cells, tenors: Floats) -> Floats:
    """Per 100, a column for each line."""
    parts = np.full((len(PARTS) + len(tenors), len(followed.book.lines)), np.nan)
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for at, before in followed.before.items():
        groups[id(before.day), id(followed.after[at].day) if at in followed.after else 0].append(at)
    for lines in groups.values():
        first, last = followed.before[lines[0]].day, followed.after.get(lines[0])
        end = last.day.settlement if last else days.now.stored.settlement
        horizon = _horizon(first.settlement, end, first.market)
        period = _period(days, horizon, first.instruments.years.max(initial=0), repo, tenors)
        bonds = _taken(followed.before, lines)
        if days.is_scenario:
            dirty = values_at_z_spread(period.then, bonds)[0]
            bonds = Instruments.priced(bonds.flows, bonds.kind, dirty, bonds.weight, bonds.accrued)
            parts[:, lines] = period.held(bonds, replace(bonds, dirty=np.full(len(dirty), np.nan)))
        elif last is None:
            parts[:, lines] = period.redeemed(bonds)
        else:
            parts[:, lines] = period.held(bonds, _taken(followed.after, lines))
    periods: dict[Market, Period] = {}
    for at, swap in followed.swaps.items():
        if swap.market not in periods:
            horizon = _horizon(days.then.stored.settlement, days.now.stored.settlement, swap.market)
            longest = max(it.end for it in followed.swaps.values())
            periods[swap.market] = _period(days, horizon, longest, repo, tenors)
        parts[:, at] = periods[swap.market].of_swap(swap)
        _on_floating_rate(followed.book.lines[at], swap, periods[swap.market])
    return np.where(np.isfinite(parts).all(axis=0), parts, np.nan)


def _on_floating_rate(line: Line, swap: Swap, period: Period) -> None:
    """Two curves do not show the rates that were set between their dates."""
    first, last = swap.periods[0]
    years = min(period.horizon.years, swap.end) - (last if swap.resets and first < 0 else max(first, 0))
    if years <= 0:
        return
    then, now = (swap.floating_rate(it, last - first) for it in (period.then, period.now))
    text = f"the two curves' mean of {(then + now) / 2:.2%} stands in for its floating rate between the dates"
    if abs(now - then) / 2 * years > _SLIGHT_INTEREST:
        line.doubt("floating_rate_between", text)
    else:
        line.remarks.append(text)


def _taken(priced: dict[int, Priced], lines: list[int]) -> Instruments:
    positions = np.array([priced[at].position for at in lines], dtype=np.intp)
    return priced[lines[0]].day.instruments.take(positions)


def _horizon(start: int | None, end: int | None, market: Market) -> Horizon:
    return Horizon(((end or 0) - (start or 0)) / DAYS_PER_YEAR, start, market.money_market)


def _period(days: TwoDays, horizon: Horizon, longest: float, repo: Cells, tenors: Floats) -> Period:
    then, now = days.then.stored, days.now.stored
    usual = replace(horizon, years=max(horizon.years, 1 / 12)).own_repo(then.curve)
    # The curves' longest bond, and not the table's, so that a bond's parts do not depend on its company.
    ends = [it.longest for it in (then, now) if it.longest]
    level = mean_move(then.curve, now.curve, min(ends, default=longest))
    rate = 0 if is_omitted(repo) else read_repo(repo, usual)
    return Period(then.curve, now.curve, level, horizon, rate, tenors)
