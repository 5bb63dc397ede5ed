"""Days whose download looks stale or cut short beside those before. Their curves are left as they are."""

from __future__ import annotations

import datetime as dt
import statistics
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, islice, pairwise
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
_STALE_SHARE, _USUAL_STALE_SHARE = 0.75, 0.1
# Rates are quoted to a basis point, so on a quiet day as many as ten of the Treasury's stand still.
_FEWEST_STALE_RATES = 12
_LOST_SHARE_OF_LONGEST = 0.1
# A sample, so that a log's cell stays short.
_MOST_MARKS = 100
# Over longer gaps than between month-ends, redemptions alone may take that share.
_LONGEST_GAP = dt.timedelta(days=35)
RECENT = dt.timedelta(days=7)
"""A day's bonds are counted against the fullest day so far back, so a gradual or lasting loss is seen."""


class Quotes(NamedTuple):
    """What a day is compared by."""

    date: str
    bonds: int
    longest: float
    stored: str
    """As `for_log` gave it."""
    prices: frozenset[tuple[str, float, float]] = frozenset()
    """Each instrument's name, maturity and quote. A stored history has only their digests."""
    are_rates: bool = False

    @property
    def digest(self) -> str:
        return self.stored.partition(" ")[0] or digest([repr(sorted(self.prices))])

    @property
    def marks(self) -> list[str]:
        """A short digest of each price."""
        return self.stored.split()[1:] or sorted(f"{zlib.crc32(repr(it).encode()):08x}" for it in self.prices)

    @property
    def for_log(self) -> str:
        return " ".join([self.digest, *self.marks[:_MOST_MARKS]])

    @classmethod
    def of_each(cls, labels: Sequence[Cell], days: Sequence[FittedDay]) -> list[Quotes]:
        dates = [as_text(it) if isinstance(it, dt.datetime) else "" for it in labels]
        by_table = groupby((it.selected.day for it in days), lambda day: id(day.records))
        prices = [own for _, of_table in by_table for own in _prices(list(of_table))]
        return [
            cls(date, len(day.selected.instruments), _longest(day), "", own, day.selected.are_rates)
            for date, day, own in zip(dates, days, prices, strict=True)
        ]


Fetch = Callable[[str], Quotes | None]
"""Fits a date that is not known yet. None if it has no curve."""


class RecentDays:
    """What the earlier dates had, as far as that is known yet."""

    def __init__(self, dates: Iterable[str], stored: Iterable[Quotes]) -> None:
        self._stored = {it.date: it for it in stored}
        self._dates = sorted({*dates, *self._stored})
        self._fitted: dict[str, Quotes | None] = {}

    def learn(self, days: Sequence[Quotes]) -> None:
        """And forget what is too old to be compared with them."""
        oldest = str(dt.date.fromisoformat(days[0].date) - _LONGEST_GAP)
        self._fitted = {date: it for date, it in self._fitted.items() if date >= oldest}
        self._fitted |= {it.date: it for it in days}

    def is_known(self, date: str) -> bool:
        return date in self._fitted or date in self._stored

    def quotes(self, date: str, fetch: Fetch) -> Quotes | None:
        if not self.is_known(date):
            self._fitted[date] = fetch(date)
        known = self._fitted.get(date) or self._stored.get(date)
        # A stored row may have failed.
        return known if known and known.bonds else None

    def recent(self, date: str) -> list[str]:
        """The dates that it is compared with: those of the last week, or else the one before."""
        at, day = bisect_left(self._dates, date), dt.date.fromisoformat(date)
        dates = self._dates[bisect_left(self._dates, str(day - RECENT)) : at]
        return dates or [it for it in self._dates[max(at - 1, 0) : at] if it >= str(day - _LONGEST_GAP)]

    def suspicions(self, before: Quotes | None, today: Quotes, fetch: Fetch) -> list[Finding]:
        """`before` is the previous date, if that has a curve."""
        dates = self.recent(today.date)
        last = next(filter(None, (self.quotes(it, fetch) for it in reversed(dates))), None)
        stale, lost = _repetitions(before, today), self._losses(dates, today)
        if last is None:
            return stale + lost

        def week() -> list[Quotes]:
            return [it for date in dates if (it := self.quotes(date, fetch))]

        return (stale or _stale_quotes(last, today, week)) + (lost or _lost_long_end(last, today, week))

    def _losses(self, dates: list[str], today: Quotes) -> list[Finding]:
        known = filter(None, (self._fitted.get(it) or self._stored.get(it) for it in dates))
        bonds, (most, since) = today.bonds, max(((it.bonds, it.date) for it in known), default=(0, ""))
        if not is_a_loss(most, bonds):
            return []
        sentence = (
            f"Only {bonds} instruments are fitted, against {most} on {since}. Check that the file is whole."
        )
        return [warning("lost_bonds", sentence, facts={"since": since, "lost": most - bonds})]


def _stale_quotes(last: Quotes, today: Quotes, week: Callable[[], list[Quotes]]) -> list[Finding]:
    """In a market where they usually move. The week may have to be fitted, so it is looked at last."""
    share = _repeated_share(last, today)
    count = round(share * len(today.prices))
    if share < _STALE_SHARE or count < (_FEWEST_STALE_RATES if today.are_rates else _FEWEST_QUOTES):
        return []
    usual = [_repeated_share(*pair) for pair in pairwise(it for it in week() if it.prices or it.marks)]
    if not usual or statistics.median_low(usual) > _USUAL_STALE_SHARE:
        return []
    sentence = (
        f"{share:.0%} of the quotes repeat those of {last.date}, although they usually move. "
        "Check that the file is this day's."
    )
    return [warning("stale_prices", sentence, facts={"since": last.date, "share": share})]


def _repeated_share(before: Quotes, today: Quotes) -> float:
    if before.prices and today.prices:
        return len(before.prices & today.prices) / len(today.prices)
    old, new = before.marks, today.marks
    # A sample is the lowest marks, so it tells nothing of those above it.
    top = min((it[-1] for it in (old, new) if len(it) >= _MOST_MARKS), default=None)
    sample = {it for it in new if top is None or it <= top}
    return len(sample.intersection(old)) / max(len(sample), 1)


def _lost_long_end(last: Quotes, today: Quotes, week: Callable[[], list[Quotes]]) -> list[Finding]:
    """Not where the longest bond trades on some days only."""
    if not (_is_shortened(last, today) and all(_is_shortened(it, today) for it in week())):
        return []
    sentence = (
        f"The longest instrument fitted has {today.longest:.1f} years, against {last.longest:.1f} on "
        f"{last.date}, so the curve ends sooner. Check that the file is whole."
    )
    return [warning("lost_long_end", sentence, facts={"since": last.date, "longest": last.longest})]


def _is_shortened(before: Quotes, today: Quotes) -> bool:
    elapsed = dt.date.fromisoformat(today.date) - dt.date.fromisoformat(before.date)
    return today.longest < (1 - _LOST_SHARE_OF_LONGEST) * before.longest - elapsed.days / 365


def _longest(day: FittedDay) -> float:
    """As its row has it."""
    return getattr(day.fit.curve, "longest", float(day.selected.instruments.years[-1]))


def is_suspect_beside(before: Quotes, today: Quotes) -> bool:
    """As far as two days alone can tell."""
    return before.digest == today.digest or is_a_loss(before.bonds, today.bonds)


def is_a_loss(before: int, today: int) -> bool:
    return before - today >= max(_FEWEST_QUOTES, _LOST_SHARE * before)


def _repetitions(before: Quotes | None, today: Quotes) -> list[Finding]:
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
