"""Each bond's carry and roll to a horizon."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.carry import Horizon, forward_figures
from zcurve_xl.arguments.rates import read_repo
from zcurve_xl.arguments.values import is_date, one_cell, read_years
from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.bonds.terms import BOND, PAR_RATE, ZERO_RATE
from zcurve_xl.cells.grid import Cells, Grid, is_omitted
from zcurve_xl.curves.compounding import convert
from zcurve_xl.errors import InputError
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.row_terms import tenor_dates
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.results.desk.bond_rows import bond_columns, read_bonds, read_book, totals_row, valued_rows
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.picking import TOTAL

# A three-month bill may mature a few days after a horizon of three months.
_REPO_SLACK_DAYS = 7
# A short price that the curve misses by more than this does not vouch for it.
_ON_THE_CURVE_BP = 25


def carry_table(
    params: Cells, table: Cells, horizon: Cells, repo: Cells = None, options: Cells = None
) -> Grid:
    given = Options.read(options)
    in_money = given.get("money", given.get("rows") == TOTAL or given.shows("carry", "roll", "total"))
    repriced = (read_book if in_money else read_bonds)(params, table, options)
    day, curve = repriced.selected.day, repriced.stored.curve
    dirty, schedule = day.instruments.dirty, _as_bonds(day.schedule)
    terms, is_unpriced = schedule.terms, np.isnan(dirty)
    # A bond in a list of quotes needs its own. A holding counts even without one, as in NSS_BONDRISK.
    if in_money or is_unpriced.all():
        dirty = np.where(is_unpriced, model_prices(curve, day.instruments), dirty)
    end = Horizon(_horizon_years(horizon, day), terms.settlement, day.market.money_market)
    rate = read_repo(repo, end.own_repo(curve))

    remarks = {
        "matures by the horizon": ~end.precedes(terms.years),
        "a rate, not a bond: NSS_SWAP gives its forward": terms.is_at_par,
        "left out: without a price": np.isnan(dirty),
    }
    is_held = ~np.any(list(remarks.values()), axis=0)
    held = np.flatnonzero(is_held)
    later = np.full((5, len(dirty)), np.nan)
    if len(held):
        later[:, held] = forward_figures(curve, _taken(schedule, held), dirty[held], end, rate)
    forward_price, forward_yield, unchanged_yield, carry, total = later
    remarks["at the model price"] = is_held & is_unpriced
    remarks["no yield fits at the horizon"] = is_held & np.isnan(later).any(axis=0)
    remarks["index-linked: repo must be a real rate"] = is_held & (day.is_real and not is_omitted(repo))
    if is_omitted(repo) and not _is_priced_by(repriced, end):
        remarks[f"repo is the curve's {rate:.2%}, which no price here supports: give your own"] = is_held

    compounding = repriced.options.get("compounding", "continuous")
    today, forward_yield, unchanged_yield = (
        np.where(terms.kind == ZERO_RATE, convert(yields, lives, "continuous", compounding), yields)
        for yields, lives in (
            (QuotedYield(schedule).from_dirty(dirty), terms.years),
            (forward_yield, terms.years - end.years),
            (unchanged_yield, terms.years - end.years),
        )
    )
    figures = {
        "price": dirty - schedule.accrued,
        "yield": today,
        "forward_price": forward_price,
        "forward_yield": forward_yield,
        "carry_bp": BP * (forward_yield - today),
        "roll_bp": BP * (today - unchanged_yield),
        "total_bp": BP * (forward_yield - unchanged_yield),
    }
    added = (
        {"repo": np.where(is_held, rate, np.nan)}
        if repriced.options.get("columns") in ("all", "named") or given.shows("repo")
        else {}
    )
    money = _in_money(day, {"carry": carry, "roll": total - carry, "total": total}) if in_money else {}
    if money:
        remarks["without a nominal"] = np.isfinite(total) & np.isnan(money["total"])
    columns = bond_columns(day, figures | added | money, "price")
    rows = valued_rows(repriced, columns, remarks, [*added, *money])
    if not money:
        return rows
    sums = {name: float(np.nansum(it)) for name, it in money.items()}
    return [*rows, totals_row(day, repriced.doubts(), sums, money["total"], rows[0])]


def _in_money(day: Day, per_100: dict[str, Floats]) -> dict[str, Floats]:
    if "nominal" not in day.records.numbers:
        raise InputError(
            "money=true needs each bond's holding. Add a column headed nominal.", code="nominal_needed"
        )
    hundreds = day.records.values("nominal")[day.priced_rows] / 100
    return {name: it * hundreds + 0.0 for name, it in per_100.items()}


def _is_priced_by(repriced: Repriced, end: Horizon) -> bool:
    """Whether a price or a given rate holds the curve down as early as the horizon."""
    is_early = repriced.selected.day.instruments.years <= end.years + _REPO_SLACK_DAYS / DAYS_PER_YEAR
    is_anchored = not repriced.stored.options.values.keys().isdisjoint(("short_rate", "anchor_rate"))
    # Another table does not show where the curve's bonds began, but nearly every curve has one within a year.
    is_late = not repriced.reading.is_fitted and end.years > 1 - _REPO_SLACK_DAYS / DAYS_PER_YEAR
    return (
        is_anchored
        or is_late
        or bool((np.abs(repriced.reading.distance.errors_bp[is_early]) < _ON_THE_CURVE_BP).any())
    )


def _horizon_years(horizon: Cells, day: Day) -> float:
    """Where the bonds have dates, the horizon is one too, and whole months run by the calendar."""
    cell, start = one_cell(horizon, "horizon"), day.schedule.terms.settlement
    years = read_years(cell, "horizon", lambda: day.settlement).checked()
    if start is not None and 0 < years[0] <= LONGEST_YEARS and not is_date(cell):
        years = (tenor_dates(start, years) - start) / DAYS_PER_YEAR
    if not 0 < years[0] <= LONGEST_YEARS:
        raise InputError(
            f"horizon must lie after settlement and within {LONGEST_YEARS} years. "
            'Give a date, a tenor such as "3M", or years.',
            code="bad_horizon",
        )
    return float(years[0])


def _as_bonds(schedule: Schedule) -> Schedule:
    """A par yield over whole coupon periods is a bond like any other."""
    terms = schedule.terms
    periods = terms.years * terms.frequency
    is_bond = (terms.kind == PAR_RATE) & (np.abs(periods - np.rint(periods)) < 1e-6) & (periods > 0.5)
    return replace(schedule, terms=replace(terms, kind=np.where(is_bond, BOND, terms.kind)))


def _taken(schedule: Schedule, positions: Ints) -> Schedule:
    return replace(
        schedule,
        terms=schedule.terms.take(positions),
        flows=schedule.flows.take(positions),
        accrued=schedule.accrued[positions],
        coupon_times=schedule.coupon_times[np.isin(schedule.flows.owner, positions)],
        compounding=schedule.compounding[positions],
    )
