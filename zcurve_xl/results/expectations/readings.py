"""The periods that a table's rates may be for. A table often allows several, and each gives its own path."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zcurve_xl.analysis.policy_path import MeanRate
from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.days import date_of, join, split
from zcurve_xl.options.expectations import AS_WRITTEN, FROM_MEETING, MONTH, QUARTER, TO_MEETING
from zcurve_xl.results.expectations.meetings import ONE_MEETING_DAYS, Meetings
from zcurve_xl.results.expectations.periods import are_months

MEANINGS = {
    AS_WRITTEN: "from its start, or spot, to its end",
    TO_MEETING: "from the meeting before to its own",
    FROM_MEETING: "from its meeting's effective date to the next",
    MONTH: "over its calendar month",
    QUARTER: "for three months from its third Wednesday",
}
_LONGEST_MONTH_DAYS = 31
_WEDNESDAY = 2
_TICKS = (1e-4, 0.5e-4, 0.25e-4, 0.1e-4)
# A fixing or a front contract may be quoted more finely than the rest.
_SHARE_ON_TICKS = 0.7


class Quote(NamedTuple):
    """A row as it is written."""

    rate: float
    basis: int
    start: int
    ends: Ints
    has_start: bool = False
    """The table gives its start as a date."""
    has_end: bool = False
    is_mean: bool = False
    """The plain mean of the overnight rate, which a swap compounds."""

    @property
    def end(self) -> int:
        return int(self.ends[-1])

    def mean_rate(self) -> MeanRate:
        if self.is_mean:
            return MeanRate.over(self.rate, self.start, self.end)
        return MeanRate.of_swap(self.rate, self.start, self.ends, self.basis)

    def over(self, start: int, end: int) -> Quote:
        return self._replace(start=int(start), ends=np.array([end]))

    def as_future(self, start: int, end: int) -> Quote:
        """A one-month future settles on the plain mean, and a longer one compounds."""
        return self.over(start, end)._replace(is_mean=end - start <= _LONGEST_MONTH_DAYS)


Quotes = dict[int, Quote]
"""By row."""


@dataclass(frozen=True)
class Reading:
    name: str
    """A value of the option periods."""
    means: dict[int, MeanRate]
    """By row, in the order of their ends."""
    tick: float
    """What the quotes are rounded to, or 0."""
    is_unusual: bool = False
    """Only a better fit speaks for it."""

    @classmethod
    def of(cls, name: str, quotes: Quotes, today: int) -> Reading:
        rows = sorted(quotes, key=lambda row: (quotes[row].end, quotes[row].start, quotes[row].rate))
        means = {row: quotes[row].mean_rate() for row in rows if quotes[row].end > today}
        return cls(name, means, _tick_of([quotes[row].rate for row in means]))


def _tick_of(rates: list[float]) -> float:
    for tick in _TICKS:
        on_ticks = sum(abs(rate / tick - round(rate / tick)) < 1e-4 for rate in rates)
        if on_ticks > _SHARE_ON_TICKS * len(rates):
            return tick
    return 0.0


def of_months(quotes: Quotes, today: int, stated: str | None) -> list[Reading]:
    """Futures of which only the month is given. The likeliest reading comes first."""
    monthly = Reading.of(MONTH, quotes, today)
    quarterly = Reading.of(QUARTER, {row: _in_its_quarter(it) for row, it in quotes.items()}, today)
    likeliest, other = (quarterly, monthly) if stated == QUARTER else (monthly, quarterly)
    return [likeliest, replace(other, is_unusual=True)]


def of_swaps(quotes: Quotes, today: int, meetings: Meetings) -> list[Reading]:
    """The likeliest reading comes first."""
    written = Reading.of(AS_WRITTEN, quotes, today)
    if any(it.has_start and it.start in meetings.decided for it in quotes.values()):
        acting = {row: _on_effective_dates(it, meetings) for row, it in quotes.items()}
        readings = [Reading.of(FROM_MEETING, acting, today), written]
        # A swap may well start on the eve of a change, but hardly a week before it.
        is_slow = (meetings.effective - meetings.decided).min() > ONE_MEETING_DAYS
        return readings if is_slow else readings[::-1]
    dated = {row: it for row, it in quotes.items() if it.has_end and not it.has_start}
    others = {row: it for row, it in quotes.items() if row not in dated}
    ends = np.array([it.end for it in dated.values()], dtype=np.int64)
    is_listed = [meetings.at(end) is not None for end in ends if end <= meetings.last_day]
    if len(dated) > 1 and 3 * sum(is_listed) > 2 * len(is_listed):
        return [
            Reading.of(TO_MEETING, others | _to_meetings(dated, meetings), today),
            written,
            Reading.of(FROM_MEETING, others | from_meetings(dated, meetings), today),
        ]
    if not others and are_months(ends):
        return [written, Reading.of(MONTH, {row: _in_its_month(it) for row, it in dated.items()}, today)]
    return [written]


def from_meetings(quotes: Quotes, meetings: Meetings) -> Quotes:
    """Each row's end is the meeting at which it starts, by either of its dates."""
    ends = np.append(meetings.effective[1:], meetings.effective[-1] + meetings.gap)
    return {
        row: it.over(meetings.effective[at], ends[at])
        for row, it in quotes.items()
        if (at := meetings.at(it.end)) is not None
    }


def _to_meetings(quotes: Quotes, meetings: Meetings) -> Quotes:
    ends = {row: meetings.acting_on(it.end) for row, it in quotes.items()}
    edges = [*meetings.effective.tolist(), *ends.values()]
    return {
        row: it.over(max([it.start, *(day for day in edges if day < ends[row])]), ends[row])
        for row, it in quotes.items()
        if ends[row] > it.start
    }


def _on_effective_dates(quote: Quote, meetings: Meetings) -> Quote:
    if not quote.has_start or quote.start not in meetings.decided:
        return quote
    start, end = meetings.acting_on(quote.start), meetings.acting_on(quote.end)
    return quote.over(start, end) if start < end else quote


def _in_its_month(quote: Quote) -> Quote:
    month = split(quote.ends[-1:])[0]
    return quote.as_future(*join(np.append(month, month + 1), np.array([1])).tolist())


def _in_its_quarter(quote: Quote) -> Quote:
    months = split(np.array([quote.start]))[0] + np.array([0, 3])
    earliest = join(months, np.array([15])).tolist()
    return quote.as_future(*(day + (_WEDNESDAY - date_of(day).weekday()) % 7 for day in earliest))
