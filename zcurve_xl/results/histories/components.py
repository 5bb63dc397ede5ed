"""The principal components of a history's changes in zero rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.factors import principal_components
from zcurve_xl.arrays import BP, Bools, Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.dates import OrderEvidence, read_dates
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_grid, as_text, is_blank, number_cells
from zcurve_xl.cells.maturities import tenor_name, tenor_years
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.errors import FitError, InputError
from zcurve_xl.options import Options
from zcurve_xl.panels.panel import history_in
from zcurve_xl.results.fit import OK
from zcurve_xl.results.histories.history import History

_SPOT = "spot_"
# A tenor that is blank on more of the sound days would cost the others too many of theirs.
_LEAST_COVERAGE = 0.8
# A step between dates may be twice the usual and a long weekend. A longer one is a hole in the history.
_LONG_WEEKEND_DAYS = 4


@dataclass(frozen=True)
class _ZeroRates:
    """A history's rows, in order of date."""

    by_tenor: dict[float, Floats]
    is_sound: Bools
    is_next: Bools
    """For each step from a row to the next: whether no days are missing between them."""
    last_fault: str

    @classmethod
    def of(cls, history: Grid, order: str | None) -> _ZeroRates:
        header, *rows = history
        rows = [row for row in rows if not is_blank(row[header.index("status")])]
        columns: dict[Cell, list[Cell]] = {name: [row[at] for row in rows] for at, name in enumerate(header)}
        dates = columns["date"]
        days = read_dates(dates, OrderEvidence.of(dates).settle("date", order)).days
        # Rows that have names and no dates stay in their order.
        is_dated = days != NO_DATE
        days = days if is_dated.any() else np.arange(len(rows))
        rising = np.argsort(days, kind="stable")
        steps = np.diff(days[rising])
        if (repeated := rising[1:][(steps == 0) & (days[rising][1:] != NO_DATE)]).size:
            raise InputError(
                f"The history has two rows for {as_text(dates[repeated[0]])}. Keep one.", code="date_repeated"
            )
        statuses = [columns["status"][at] for at in rising]
        faults = [at for at, status in zip(rising, statuses, strict=True) if status != OK]
        return cls(
            {
                years: read_numbers(cells).values[rising]
                for name, cells in columns.items()
                if (years := _tenor_of(name)) is not None
            },
            np.array([status == OK for status in statuses], dtype=bool),
            steps <= 2 * np.median(steps if len(steps) else 0) + _LONG_WEEKEND_DAYS,
            next((f"{as_text(dates[at])} says: {as_text(columns['notes'][at])}" for at in faults[-1:]), ""),
        )


def components_table(table: Cells | History, options: Cells = None, in_a_cell: bool = True) -> Grid:
    given, notes = Options.read(options), []
    if isinstance(table, History) or (history := history_in(as_grid(table))) is None:
        fits = table if isinstance(table, History) else History(table, options)
        history = (fits.within_cell_limit() if in_a_cell else fits).table()
    elif idle := [name for name in given.given if name not in ("tenors", "dates")]:
        notes.append(f"Option {', '.join(idle)} changes nothing in a fitted history: give it to NSS_HISTORY.")
    zero_rates = _ZeroRates.of(history, given.get("dates"))
    tenors = _tenors(zero_rates, given)
    if "tenors" not in given.given and (sparse := sorted(zero_rates.by_tenor.keys() - set(tenors))):
        notes.append(f"Left out, as too often blank: {_named(sparse)}.")

    changes = BP * np.diff([zero_rates.by_tenor[tenor] for tenor in tenors]).T
    is_sound = zero_rates.is_sound[1:] & zero_rates.is_sound[:-1]
    is_used, lost = np.ones(len(changes), dtype=bool), []
    for reason, is_kept in (
        ("to or from a day whose status is not ok", is_sound),
        ("across missing dates", zero_rates.is_next),
        ("with a blank rate", np.isfinite(changes).all(axis=1)),
    ):
        if count := (is_used & ~is_kept).sum():
            lost.append(f"{count:,} {reason}")
        is_used &= is_kept
    summary = f"{is_used.sum():,} of {len(changes):,} changes from one date to the next are used."
    summary += f" Left out: {', '.join(lost)}." * bool(lost)
    filled = [it for it, own in zip(tenors, changes.T, strict=True) if np.isfinite(own[is_sound]).sum() > 1]
    if filled and len(filled) < len(tenors):
        blank = _named([it for it in tenors if it not in filled])
        raise FitError(
            f"The curves give no trusted rate at {blank}.",
            code="blank_tenors",
            remedies=[f"tenors={' '.join(_named([it]) for it in filled)}"],
            offer="Use {0}.",
        )
    if is_used.sum() <= len(tenors):
        raise FitError(
            f"There must be more changes than the {len(tenors)} tenors. {summary} Add dates, or give "
            f"fewer or shorter tenors. {zero_rates.last_fault}".strip(),
            code="too_few_dates",
        )
    variances, loadings = principal_components(changes[is_used])
    if not variances[0]:
        raise FitError(
            "The rates never move. Check that each date has its own quotes.", code="rates_never_move"
        )
    figures = np.column_stack((variances / variances.sum(), np.sqrt(variances), loadings))
    rows = [[number, *number_cells(row), ""] for number, row in enumerate(figures, 1)]
    rows[0][-1] = " ".join([summary, *notes])
    return [["component", "share", "sd_bp", *(f"loading_{tenor_name(it)}" for it in tenors), "notes"], *rows]


def _tenor_of(name: Cell) -> float | None:
    is_spot = isinstance(name, str) and name.startswith(_SPOT)
    return tenor_years(name.removeprefix(_SPOT)) if is_spot else None


def _tenors(zero_rates: _ZeroRates, given: Options) -> list[float]:
    known = {tenor_name(tenor): tenor for tenor in sorted(zero_rates.by_tenor)}
    if "tenors" in given.given:
        asked = sorted(set(given.get("tenors")))
        if lacking := [tenor for tenor in asked if tenor_name(tenor) not in known]:
            raise InputError(
                f"The history has no zero rate at {_named(lacking)}. Give NSS_HISTORY these tenors.",
                code="blank_tenors",
            )
        return [known[tenor_name(tenor)] for tenor in asked]
    is_sound = zero_rates.is_sound
    tenors = [
        tenor
        for tenor in known.values()
        if np.isfinite(zero_rates.by_tenor[tenor][is_sound]).sum() >= _LEAST_COVERAGE * is_sound.sum()
    ]
    if not tenors:
        raise InputError(
            "The history has no column of zero rates, such as spot_10y, that most days fill.",
            code="no_zero_rates",
        )
    return tenors


def _named(tenors: list[float]) -> str:
    return ", ".join(map(tenor_name, tenors))
