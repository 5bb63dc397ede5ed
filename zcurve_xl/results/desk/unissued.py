"""Bonds that are yet to be issued, and what each would fetch then."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.findings import Finding, Severity
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.results.desk.repriced import Repriced

FORWARD_PRICE = "forward_price"
NOT_ISSUED = "not issued until "
# Per 100. A bond that is bought in the days between its auction and its issue is as good as held.
_SLIGHT_INTEREST = 0.2


def forward_prices(repriced: Repriced) -> Floats:
    """By position: the model's price for payment on the issue date. NaN for one that is already issued."""
    day, curve, issues = repriced.selected.day, repriced.stored.curve, later_issues(repriced)
    if not (is_unissued := issues != NO_DATE).any():
        return np.full(len(issues), np.nan)
    waits = np.where(is_unissued, issues - (day.settlement or 0), 0) / DAYS_PER_YEAR
    return np.where(is_unissued, model_prices(curve, day.instruments) / curve.discount(waits), np.nan)


def on_unissued(repriced: Repriced) -> dict[int, Finding]:
    """By position. It is a warning where the price today is not near the price at issue."""
    prices, issues = forward_prices(repriced), later_issues(repriced)
    if np.isnan(prices).all():
        return {}
    today = model_prices(repriced.stored.curve, repriced.selected.day.instruments)
    return {
        at: Finding.of(
            "unissued",
            Severity.WARNING if abs(prices[at] - today[at]) > _SLIGHT_INTEREST else Severity.NOTE,
            f"{NOT_ISSUED}{date_of(issues[at])}, when it would fetch {prices[at]:.3f}",
            facts={FORWARD_PRICE: float(prices[at])},
        )
        for at in np.flatnonzero(np.isfinite(prices)).tolist()
    }


def later_issues(repriced: Repriced) -> Ints:
    day = repriced.selected.day
    terms, issues = day.schedule.terms, day.records.dating.issue.days[day.priced_rows]
    if terms.settlement is None:
        return np.full(len(issues), NO_DATE)
    # Beside a first coupon that is past, a later issue date is that of a reopening.
    is_new = (terms.issue == issues) | (terms.kind == BILL)
    return np.where(is_new & (issues > terms.settlement) & (issues < terms.maturity), issues, NO_DATE)
