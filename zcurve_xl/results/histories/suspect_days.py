"""Days whose download looks stale, cut short or mistyped beside the others. Their curves stay."""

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
from zcurve_xl.panels.trade_dates import settlement_lag, trade_date
from zcurve_xl.reading.layout.headings.headers import QUOTE_ROLES
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.fitted_day import FittedDay

# Fewer may all stand still, or be redeemed together, by chance.
_FEWEST_QUOTES = 3
_LOST_SHARE = 0.2
_STALE_SHARE, _USUAL_STALE_SHARE = 0.75, 0.1
# Where none has repeated all week, a smaller share is telling.
_UNHEARD_OF_SHARE, _FEWEST_UNHEARD_OF, _FEWEST_MOVES = 0.4, 5, 3
_LEAP_RATIO, _LEAST_LEAP_BP = 4, 3
# The longest holidays, such as the Spring Festival, add as many weekdays to a lag.
_MOST_HOLIDAYS = 6
_NEIGHBOURS = 3
# Rates are quoted to a basis point, so on a quiet day as many as ten of the Treasury's stand still.
_FEWEST_STALE_RATES = 12
_LOST_SHARE_OF_LONGEST = 0.1
# A sample, so that a log's cell stays short.
_MOST_MARKS = 100
# Over longer gaps than between month-ends, redemptions alone may take that share.
_LONGEST_GAP = dt.timedelta(days=35)
RECENT = dt.timedelta(days=7)
"""A day is compared with all those so far back, so a gradual loss or an older download is seen."""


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
    rmse_bp: float = 0
    lag: int | None = None
    """Weekdays from trade to settlement, if the table has both dates."""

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
            cls(
                date,
                len(day.selected.instruments),
                _longest(day),
                "",
                own,
                day.selected.are_rates,
                float(day.quality.rmse_bp),
                settlement_lag(trade_date(day.selected.day.records, day.selected.day.rows), date),
            )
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

    def week(self, date: str, fetch: Fetch) -> list[Quotes]:
        return [it for earlier in self.recent(date) if (it := self.quotes(earlier, fetch))]

    def suspicions(self, before: Quotes | None, today: Quotes, fetch: Fetch) -> list[Finding]:
        """`before` is the previous date, if that has a curve."""
        week = self.week(today.date, fetch)
        repeated = _repetitions([*week, before] if before else week, today)
        if not week:
            return repeated
        stale = repeated or _stale_quotes(week, today)
        return stale + (_losses(week, today) or _lost_long_end(week, today))

    def odd_lag(self, today: Quotes, fetch: Fetch) -> list[Finding]:
        """A mistyped date may lie anywhere, so its neighbours are those on both sides, however far."""
        if today.lag is None or 0 <= today.lag <= _MOST_HOLIDAYS:
            return []
        at = bisect_left(self._dates, today.date)
        dates = [
            it for it in self._dates[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1] if it != today.date
        ]
        lags = [it.lag for date in dates if (it := self.quotes(date, fetch)) and it.lag is not None]
        if not lags:
            return []
        usual = statistics.median_low(lags)
        if abs(today.lag - usual) <= _MOST_HOLIDAYS and (today.lag < 0) == (usual < 0):
            return []
        sentence = (
            f"Settlement on {today.date} is T{today.lag:+} in weekdays, where other days have T{usual:+}. "
            "Check the trade and settlement dates."
        )
        return [warning("odd_settlement_lag", sentence, facts={"lag": today.lag, "usual": usual})]


def error_leap(week: Sequence[Quotes], day: FittedDay) -> list[Finding]:
    """One mistyped price may be too small for the day's own checks, and still be plain beside other days."""
    if not week:
        return []
    usual, rmse = statistics.median(it.rmse_bp for it in week), float(day.quality.rmse_bp)
    if not rmse > max(_LEAP_RATIO * usual, usual + _LEAST_LEAP_BP):
        return []
    worst = int(np.abs(day.quality.errors_bp).argmax())
    sentence = (
        f"The yield error is {rmse:.1f} bp, against {usual:.1f} on the days before. "
        f"Check {day.selected.label(worst)}, which is {abs(day.quality.errors_bp[worst]):.0f} bp off."
    )
    facts = {"rmse_bp": rmse, "usual_bp": usual}
    return [warning("error_leap", sentence, rows=day.selected.numbers([worst]), facts=facts)]


def _losses(week: Sequence[Quotes], today: Quotes) -> list[Finding]:
    bonds, (most, since) = today.bonds, max((it.bonds, it.date) for it in week)
    if not is_a_loss(most, bonds):
        return []
    sentence = (
        f"Only {bonds} instruments are fitted, against {most} on {since}. Check that the file is whole."
    )
    return [warning("lost_bonds", sentence, facts={"since": since, "lost": most - bonds})]


def _stale_quotes(week: Sequence[Quotes], today: Quotes) -> list[Finding]:
    """In a market where they usually move."""
    last = week[-1]
    share = _repeated_share(last, today)
    count = round(share * len(today.prices))
    if share < _UNHEARD_OF_SHARE or count < (_FEWEST_STALE_RATES if today.are_rates else _FEWEST_QUOTES):
        return []
    usual = [_repeated_share(*pair) for pair in pairwise(it for it in week if it.prices or it.marks)]
    is_mostly_stale = share >= _STALE_SHARE and usual and statistics.median_low(usual) <= _USUAL_STALE_SHARE
    is_unheard_of = count >= _FEWEST_UNHEARD_OF and len(usual) >= _FEWEST_MOVES and not any(usual)
    if not (is_mostly_stale or is_unheard_of):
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


def _lost_long_end(week: Sequence[Quotes], today: Quotes) -> list[Finding]:
    """Not where the longest bond trades on some days only."""
    if not all(_is_shortened(it, today) for it in week):
        return []
    last = week[-1]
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


def _repetitions(earlier: Sequence[Quotes], today: Quotes) -> list[Finding]:
    before = next((it for it in reversed(earlier) if it.date and _repeats(it, today)), None)
    if before is None:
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
