"""Days whose download looks stale or cut short beside those before. Their curves are left as they are."""

from __future__ import annotations

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, islice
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
RECENT = dt.timedelta(days=7)
"""A day's bonds are counted against the fullest day so far back, so a gradual or lasting loss is seen."""


class Quotes(NamedTuple):
    """What a day is compared by."""

    date: str
    bonds: int
    stored_digest: str
    prices: frozenset[tuple[str, float, float]] = frozenset()
    """Each instrument's name, maturity and quote. A stored history has only their digest."""

    @property
    def digest(self) -> str:
        return self.stored_digest or digest([repr(sorted(self.prices))])

    @classmethod
    def of_each(cls, labels: Sequence[Cell], days: Sequence[FittedDay]) -> list[Quotes]:
        dates = [as_text(it) if isinstance(it, dt.datetime) else "" for it in labels]
        by_table = groupby((it.selected.day for it in days), lambda day: id(day.records))
        prices = [own for _, of_table in by_table for own in _prices(list(of_table))]
        return [
            cls(date, len(day.selected.instruments), "", own)
            for date, day, own in zip(dates, days, prices, strict=True)
        ]


class BondCounts:
    """How many instruments each date had, as far as that is known yet."""

    def __init__(self, dates: Iterable[str], known: Mapping[str, int]) -> None:
        self._dates, self.known = sorted({*dates, *known}), dict(known)

    def recent(self, date: str) -> list[str]:
        """The dates that it is compared with: those of the last week, or else the one before."""
        at, day = bisect_left(self._dates, date), dt.date.fromisoformat(date)
        dates = self._dates[bisect_left(self._dates, str(day - RECENT)) : at]
        return dates or [it for it in self._dates[max(at - 1, 0) : at] if it >= str(day - _LONGEST_GAP)]

    def losses(self, date: str) -> list[Finding]:
        bonds = self.known[date]
        most, since = max(((self.known.get(it, 0), it) for it in self.recent(date)), default=(0, ""))
        if not is_a_loss(most, bonds):
            return []
        sentence = (
            f"Only {bonds} instruments are fitted, against {most} on {since}. Check that the file is whole."
        )
        return [warning("lost_bonds", sentence, facts={"since": since, "lost": most - bonds})]


def is_a_loss(before: int, today: int) -> bool:
    return before - today >= max(_FEWEST_QUOTES, _LOST_SHARE * before)


def repetitions(before: Quotes | None, today: Quotes) -> list[Finding]:
    if not (before and before.date and _repeats(before, today)):
        return []
    sentence = f"Every quote repeats that of {before.date}. Check that the file is this day's."
    return [warning("repeated_prices", sentence, facts={"since": before.date})]


def _repeats(before: Quotes, today: Quotes) -> bool:
    """A bond may have been issued or redeemed in between."""
    fewer, more = sorted((before.prices, today.prices), key=len)
    if len(fewer) >= _FEWEST_QUOTES:
        return fewer <= more
    return len(today.prices) >= _FEWEST_QUOTES and before.digest == today.digest


def _prices(days: list[Day]) -> list[frozenset[tuple[str, float, float]]]:
    """Of one table's days. As quoted, since a clean price that is carried forward changes its yield."""
    records, rows = days[0].records, np.concatenate([it.priced_rows for it in days])
    quotes = np.full(len(rows), np.nan)
    for role in filter(records.numbers.__contains__, QUOTE_ROLES):
        quotes = np.where(np.isnan(quotes), records.values(role)[rows], quotes)
    names, maturity = [records.ids[row] for row in rows.tolist()], records.maturity
    dates = maturity.days[rows]
    ends = np.where(dates == NO_DATE, maturity.years[rows], dates)
    # A named bond's years shrink from day to day.
    ends[np.isnan(ends) | np.array(list(map(bool, names)), dtype=bool)] = 0
    prices = zip(names, ends.tolist(), quotes.tolist(), strict=True)
    return [frozenset(it for it in islice(prices, len(day.priced_rows)) if it[2] == it[2]) for day in days]
