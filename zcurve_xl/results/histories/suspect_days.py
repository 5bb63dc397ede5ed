"""Days whose download looks stale or cut short beside the day before. Their curves are left as they are."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

import numpy as np

from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.findings import Finding, warning
from zcurve_xl.panels.panel import digest
from zcurve_xl.reading.layout.headings.headers import QUOTE_ROLES
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.fitted_day import FittedDay

# Fewer may all stand still, or be redeemed together, by chance.
_FEWEST_QUOTES = 3
_LOST_SHARE = 0.2
# Over longer gaps than between month-ends, redemptions alone may take that share.
_LONGEST_GAP = dt.timedelta(days=35)


class Quotes(NamedTuple):
    """What a day is compared by."""

    date: str
    bonds: int
    digest: str
    prices: frozenset[tuple[str, float, float]] = frozenset()
    """Each instrument's name, maturity and quote. A stored history has only their digest."""

    @classmethod
    def of(cls, label: Cell, fitted: FittedDay) -> Quotes:
        prices = _prices(fitted.selected.day)
        date = as_text(label) if isinstance(label, dt.datetime) else ""
        return cls(date, len(fitted.selected.instruments), digest([repr(sorted(prices))]), prices)


def suspicions(before: Quotes, today: Quotes) -> list[Finding]:
    if not (before.date and today.date):
        return []
    found = []
    if _repeats(before, today):
        sentence = f"Every quote repeats that of {before.date}. Check that the file is this day's."
        found.append(warning("repeated_prices", sentence, facts={"since": before.date}))
    lost = before.bonds - today.bonds
    gap = dt.date.fromisoformat(today.date) - dt.date.fromisoformat(before.date)
    if lost >= max(_FEWEST_QUOTES, _LOST_SHARE * before.bonds) and gap <= _LONGEST_GAP:
        sentence = (
            f"Only {today.bonds} instruments are fitted, against {before.bonds} on {before.date}. "
            "Check that the file is whole."
        )
        found.append(warning("lost_bonds", sentence, facts={"since": before.date, "lost": lost}))
    return found


def _repeats(before: Quotes, today: Quotes) -> bool:
    """A bond may have been issued or redeemed in between."""
    fewer, more = sorted((before.prices, today.prices), key=len)
    if len(fewer) >= _FEWEST_QUOTES:
        return fewer <= more
    return len(today.prices) >= _FEWEST_QUOTES and before.digest == today.digest


def _prices(day: Day) -> frozenset[tuple[str, float, float]]:
    """As quoted, since a clean price that is carried forward gives a new yield each day."""
    records, rows = day.records, day.priced_rows
    quotes = np.full(len(rows), np.nan)
    for role in filter(records.numbers.__contains__, QUOTE_ROLES):
        quotes = np.where(np.isnan(quotes), records.values(role)[rows], quotes)
    names, maturity = [records.ids[row] for row in rows.tolist()], records.maturity
    days = maturity.days[rows]
    ends = np.where(days == NO_DATE, maturity.years[rows], days)
    # A named bond's years shrink from day to day.
    return frozenset(
        (name, 0.0 if name or end != end else end, quote)
        for name, end, quote in zip(names, ends.tolist(), quotes.tolist(), strict=True)
        if quote == quote
    )
