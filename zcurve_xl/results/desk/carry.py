"""Each bond's carry and roll to a horizon."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from zcurve_xl.analysis.carry import Horizon, forward_figures
from zcurve_xl.analysis.swaps import Swap, at_own_rates, cash_at, values_on
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.rates import read_repo
from zcurve_xl.arguments.values import is_date, one_cell, read_years
from zcurve_xl.arrays import BP, Bools, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.bonds.terms import BOND, PAR_RATE, ZERO_RATE
from zcurve_xl.cells.grid import Cells, Grid, is_omitted
from zcurve_xl.curves.compounding import convert
from zcurve_xl.errors import InputError
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.daily.row_terms import tenor_dates
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.book import Prices, read_book
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE
from zcurve_xl.results.holdings.table import book_rows, total_of, total_row
from zcurve_xl.results.picking import TOTAL

_FIGURES = ("price", "yield", "forward_price", "forward_yield", "carry_bp", "roll_bp", "total_bp")
_ON_REQUEST = ("repo", "years_at_horizon", "repo_source")
_IN_MONEY = ("carry", "roll", "total")
# A three-month bill may mature a few days after a horizon of three months.
_REPO_SLACK_DAYS = 7
# A short price that the curve misses by more than this does not vouch for it.
_ON_THE_CURVE_BP = 25


def carry_table(
    params: Cells,
    table: Cells,
    horizon: Cells,
    repo: Cells = None,
    options: Cells = None,
    prices: Cells = None,
) -> Grid:
    given = Options.read(options)
    in_money = given.get("money", given.get("rows") == TOTAL or given.shows(*_IN_MONEY))
    book = read_book(params, table, options, Prices(prices), is_demanded=in_money)
    if in_money and not book.is_held:
        raise InputError(
            "money=true needs each bond's holding. Add a column headed nominal.", code="nominal_needed"
        )
    # A bond in a list of quotes needs its own. A holding counts even without one, as in NSS_BONDRISK.
    needs_no_price, book.is_held = book.is_held, in_money
    figures: dict[str, Any] = {
        name: np.full(len(book.lines), np.nan) for name in (*_FIGURES, *_ON_REQUEST, *_IN_MONEY)
    }
    figures["repo_source"] = np.full(len(book.lines), "", dtype=object)
    for repriced, lines, positions in book.open_parts():
        per_100, remarks = _per_100(repriced, horizon, repo, needs_no_price)
        for name, values in per_100.items():
            figures[name][lines] = values[positions]
        for remark, is_so in remarks.items():
            for at in lines[is_so[positions]].tolist():
                book.lines[at].remarks.append(remark)
    book.add_swaps(figures, partial(_of_a_swap, book.stored, horizon, repo))
    figures |= {name: figures[name] * book.hundreds + 0.0 for name in _IN_MONEY}
    figures["repo_source"] = figures["repo_source"].tolist()
    has_all = given.get("columns") in ("all", "named")
    added = [name for name in _ON_REQUEST if given.shows(name) or (has_all and name == "repo")]
    names = ["id", "maturity", *_FIGURES, "status", *added, *(_IN_MONEY if in_money else ())]
    rows = book_rows(book, figures, names, ["price"])
    if not in_money:
        return rows
    book.leave_out("no_horizon", "without a forward price", np.isnan(figures["total"]), swaps_too=True)
    return [*rows, total_row(book, {name: total_of(figures[name]) for name in _IN_MONEY}, names)]


def _per_100(
    repriced: Repriced, horizon: Cells, repo: Cells, needs_no_price: bool
) -> tuple[dict[str, Any], dict[str, Bools]]:
    """By position: the figures, and the remarks that each bond gets."""
    day, curve = repriced.selected.day, repriced.stored.curve
    dirty, schedule = day.instruments.dirty, _as_bonds(day.schedule)
    terms, is_unpriced = schedule.terms, np.isnan(dirty)
    if needs_no_price or is_unpriced.all():
        dirty = np.where(is_unpriced, model_prices(curve, day.instruments), dirty)
    end = Horizon(
        _horizon_years(horizon, day.settlement, terms.settlement), terms.settlement, day.market.money_market
    )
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
    remarks[AT_MODEL_PRICE] = is_held & is_unpriced
    remarks["no yield fits at the horizon"] = is_held & np.isnan(later).any(axis=0)
    remarks["index-linked: repo must be a real rate"] = is_held & (day.is_real and not is_omitted(repo))
    source = "given" if not is_omitted(repo) else "curve" if _is_priced_by(repriced, end) else "unsupported"
    if source == "unsupported":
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
    return {
        "price": dirty - schedule.accrued,
        "yield": today,
        "forward_price": forward_price,
        "forward_yield": forward_yield,
        "carry_bp": BP * (forward_yield - today),
        "roll_bp": BP * (today - unchanged_yield),
        "total_bp": BP * (forward_yield - unchanged_yield),
        "repo": np.where(is_held, rate, np.nan),
        "years_at_horizon": np.where(is_held, terms.years - end.years, np.nan),
        "repo_source": np.where(is_held, source, ""),
        "carry": carry,
        "roll": total - carry,
        "total": total,
    }, remarks


def _of_a_swap(stored: StoredCurve, horizon: Cells, repo: Cells, swap: Swap) -> dict[str, float]:
    """Its floating rate is set by the curve, and repo finances only its value."""
    curve, years = stored.curve, _horizon_years(horizon, stored.settlement, swap.settlement)
    end = Horizon(years, swap.settlement, swap.market.money_market)
    rate = read_repo(repo, end.own_repo(curve))
    paid, left = swap.parted_at(years, lambda length: float(curve.spot(np.array([length]))[0]))
    cash, values = cash_at(end, rate, swap.value(curve), paid), values_on(curve, left)
    carry, total = cash + at_own_rates(curve, left, years), cash + values.sum()
    gains = {"carry": carry, "roll": total - carry, "total": total}
    figures = gains | {"yield": swap.par_rate(curve.discount), "repo": rate}
    if not (later_dv01 := left.times @ values / BP):
        return figures
    # The rise in its par rate that would take each gain away.
    per_bp = later_dv01 * swap.par_dv01(curve) / swap.dv01(curve)
    in_bp = {f"{name}_bp": it / per_bp for name, it in gains.items()}
    return figures | in_bp | {"years_at_horizon": swap.end - years}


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


def _horizon_years(horizon: Cells, settlement: int | None, start: int | None) -> float:
    """Where the bonds have dates, the horizon is one too, and whole months run by the calendar."""
    cell = one_cell(horizon, "horizon")
    years = read_years(cell, "horizon", lambda: settlement).checked()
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
