"""Each bond's error today against its own past."""

from __future__ import annotations

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Hashable

import numpy as np

from zcurve_xl.analysis.peers import Peers
from zcurve_xl.cells.grid import Cell, Grid, as_text, number_cells
from zcurve_xl.errors import InputError, TooFewError, ZcurveError
from zcurve_xl.fitting.fit import yield_errors_bp
from zcurve_xl.panels.estimated_day import BAD_PRINT, estimates_in, unquoted_rows
from zcurve_xl.results.desk.bond_rows import OK, maturity_cell
from zcurve_xl.results.fit import FittedDay
from zcurve_xl.results.histories.history import History
from zcurve_xl.results.histories.jumps import identities
from zcurve_xl.results.histories.thin_days import Outcome

COLUMNS = ("id", "maturity", "error_bp", "mean_bp", "sd_bp", "z", "days")
# An error that moves less than this is rounding, and a z of it would be noise.
_LEAST_DEVIATION_BP = 1e-3


def rich_cheap_table(history: History, in_a_cell: bool = True) -> Grid:
    if len(history) < 2:
        raise InputError(
            "The table has one date, so no bond has a past. Add days, or use NSS_BONDS.", code="too_few_dates"
        )
    history.check_has_errors()
    window = history.options.get("window", len(history))
    if in_a_cell:
        history.within_cell_limit(window)
    past, days = _Past(), ((at, _with_errors(day)) for at, day in history.last_days(window))
    position, fitted = next(days)
    for later in days:
        if isinstance(fitted, FittedDay):
            past.add(fitted, _rejected_rows(fitted))
        position, fitted = later
    if isinstance(fitted, ZcurveError):
        label = history.labels[position]
        lead = f"The last date, {as_text(label)}, has no curve to judge by. " * bool(label)
        raise type(fitted)(lead + history.refusal(position, fitted))
    # The last day's outliers count: they are the richest and cheapest of all, unless they are slips.
    past.add(fitted, set())

    day, estimates = fitted.selected.day, estimates_in(fitted.selected.day)
    remarks = {row: f"not in the fit: {why}" for row, why in fitted.selected.left_out.items()} | estimates
    if history.options.get("peers"):
        remarks = {int(day.priced_rows[at]): it for at, it in _peers(fitted).remarks.items()} | remarks
    bonds = list(zip(day.priced_rows.tolist(), identities(day), _errors_bp(fitted), strict=True))
    # A bond whose price was passed over has an estimate besides.
    listed = {bond for row, bond, _ in bonds if row not in estimates}
    rows = [[*COLUMNS, "status"]]
    for row, bond, error in bonds:
        if row in estimates and bond in listed:
            continue
        dropped = f"earlier prices left out as slips: {past.rejected[bond]}" * bool(past.rejected[bond])
        status = "; ".join(filter(None, (remarks.get(row), day.findings.doubts.get(row), dropped))) or OK
        rows.append(
            [day.records.ids[row], maturity_cell(day, row), *_against(error, past.errors[bond]), status]
        )
    has_status = history.options.get("columns") == "all" or history.options.shows("status")
    has_status |= history.options.get("peers", False)
    return rows if has_status else [row[:-1] for row in rows]


class _Past:
    def __init__(self) -> None:
        self.errors: dict[Hashable, list[float]] = defaultdict(list)
        self.rejected: Counter[Hashable] = Counter()

    def add(self, fitted: FittedDay, rejected_rows: set[int]) -> None:
        """A bond that is listed twice still has one error a day."""
        day, today = fitted.selected.day, defaultdict(list)
        for row, bond, error in zip(
            day.priced_rows.tolist(), identities(day), _errors_bp(fitted), strict=True
        ):
            if row in rejected_rows:
                self.rejected[bond] += 1
            elif math.isfinite(error):
                today[bond].append(error)
        for bond, errors in today.items():
            self.errors[bond].append(statistics.fmean(errors))


def _with_errors(day: Outcome) -> Outcome:
    if isinstance(day, ZcurveError) or (count := len(day.selected.instruments)) > day.fit.free_count:
        return day
    return TooFewError(
        f"A curve of {count} parameters leaves {count} bonds no errors. Add bonds.", code="no_freedom"
    )


def _rejected_rows(fitted: FittedDay) -> set[int]:
    return {row for row, why in fitted.selected.left_out.items() if why.is_warning or why == BAD_PRINT}


def _peers(fitted: FittedDay) -> Peers:
    day = fitted.selected.day
    return Peers.of(fitted.fit.curve, day.instruments, day.schedule.terms.coupon, fitted.selected.positions)


def _errors_bp(fitted: FittedDay) -> list[float]:
    """Of all the day's instruments, in the fit or not. One with no new price has none."""
    day = fitted.selected.day
    if fitted.options.get("peers"):
        errors = _peers(fitted).errors_bp
    else:
        errors = yield_errors_bp(fitted.fit.curve, day.instruments)
    return np.where(np.isin(day.priced_rows, unquoted_rows(day)), np.nan, errors).tolist()


def _against(error: float, past: list[float]) -> list[Cell]:
    mean = statistics.fmean(past) if past else math.nan
    deviation = float(np.std(past, ddof=1)) if len(past) > 1 else math.nan
    z = (error - mean) / deviation if deviation > _LEAST_DEVIATION_BP else math.nan
    return [*number_cells([error, mean, deviation, z]), len(past)]
