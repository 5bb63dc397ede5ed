"""Each bond of a book, followed from one day's lines to the other's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.errors import InputError
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.holdings.ledger import Book, Kind, Line
from zcurve_xl.results.holdings.verdict import problem_of

# No market's ex-dividend period is longer, so a later payment belongs to the buyers of both days.
_LONGEST_EX_DIVIDEND_DAYS = 35


class Priced(NamedTuple):
    """A bond on one day."""

    day: Day
    position: int

    @property
    def dirty(self) -> float:
        return float(self.day.instruments.dirty[self.position])

    @property
    def maturity(self) -> int:
        return int(self.day.records.maturity.days[self.day.priced_rows[self.position]])

    def payments_after(self, date: int) -> Floats:
        flows, at = self.day.instruments.flows, self.position
        own = slice(flows.ends[at] - flows.counts[at], flows.ends[at])
        return flows.amounts[own][(self.day.settlement or 0) + flows.times[own] * DAYS_PER_YEAR > date + 0.5]


@dataclass
class Followed:
    book: Book
    """Its lines say what both days had to say."""
    order: list[int]
    before: dict[int, Priced]
    after: dict[int, Priced]
    """By line. A bond that has matured has no `after`, and one that is left out has neither."""
    swaps: dict[int, Swap] = field(default_factory=dict)
    """By line, as they were on the earlier date."""


def priced_lines(book: Book) -> dict[int, Priced]:
    return {
        at: Priced(part.repriced.selected.day, position)
        for part in book.open_parts()
        for at, position in zip(part.lines.tolist(), part.positions.tolist(), strict=True)
    }


class _OneDay:
    """One day's lines, by bond."""

    def __init__(self, book: Book) -> None:
        self.book, self.priced = book, priced_lines(book)
        self.date = date_of(book.stored.settlement or 0)
        self.lines = [at for at, it in enumerate(book.lines) if it.kind is not Kind.OTHER_DATE]
        self._by_bond: dict[Hashable, list[int]] = defaultdict(list)
        for at in self.lines:
            if book.lines[at].kind is Kind.HOLDING:
                self._by_bond[book.lines[at].bond].append(at)

    @property
    def has_nominals(self) -> bool:
        is_faulty = any(self.book.lines[at].bad_nominal for at in self.lines)
        return is_faulty or bool((np.abs(self.book.nominals[self.lines]) > 0).any())

    def lots_of(self, at: int) -> list[int]:
        """Of the same bond as this line, which may be of the other day."""
        return self._by_bond[self.book.lines[at].bond]

    def nominal(self, at: int) -> float:
        return float(np.nansum(self.book.nominals[self.lots_of(at)]))

    def find(self, at: int, told: Line) -> Priced | None:
        """The bond of this line, at this day's price. If it has none, `told` is told why."""
        lines = self.book.lines
        # Of a bond's several lots, a holding takes the price on its own line if it has one.
        lots = [at] if self._has_price(at) else self.lots_of(at)
        quoted = [it for it in lots if self._has_price(it)]
        own = [it for it in quoted if lines[it].number == told.number]
        by_price = {self.priced[it].dirty: it for it in own or quoted}
        for source in list(by_price.values()) or lots:
            self._tell(told, source, is_own=source == at)
        if len(by_price) > 1:
            first, second, *_ = map(self.book.label, by_price.values())
            told.problem = f"it has two prices on {self.date}, in {first} and {second}. Keep one"
        elif not by_price and not told.problem:
            told.leave_out("no_price", f"no price on {self.date}")
        return self.priced[by_price.popitem()[1]] if told.is_open else None

    def _has_price(self, at: int) -> bool:
        return at in self.priced and not np.isnan(self.priced[at].dirty)

    def _tell(self, told: Line, source: int, is_own: bool) -> None:
        line = self.book.lines[source]
        if problem := problem_of(self.book, source):
            told.problem = told.problem or (problem if is_own else f"in {self.book.label(source)}, {problem}")
        told.left_out = told.left_out or line.left_out
        told.doubts += [it for it in line.doubts if it not in told.doubts]


def in_a_scenario(book: Book) -> Followed:
    for line in book.lines:
        line.aside = ""
    priced = priced_lines(book)
    order = [at for at, it in enumerate(book.lines) if it.kind is not Kind.OTHER_DATE]
    return Followed(book, order, priced, priced, book.swaps)


def between(then_book: Book, now_book: Book) -> Followed:
    """The lines of the day that has the nominals, and then the bonds that only the other day has."""
    then, now = _OneDay(then_book), _OneDay(now_book)
    if then.priced and all(it.maturity == NO_DATE for it in then.priced.values()):
        raise InputError(
            "The maturities are not dates, so no bond can be followed from one day to the other. Give dates.",
            code="maturities_not_dates",
        )
    own, other = (now, then) if now.has_nominals and not then.has_nominals else (then, now)
    only_other = [
        at for at in other.lines if other.book.lines[at].kind is Kind.HOLDING and not own.lots_of(at)
    ]
    order = list(dict.fromkeys([*own.lines, *only_other]))
    lines = [replace(it, doubts=list(it.doubts), remarks=list(it.remarks), aside="") for it in own.book.lines]
    findings = list(dict.fromkeys([*now_book.findings, *then_book.findings]))
    followed = Followed(replace(own.book, lines=lines, findings=findings), order, {}, {})
    for at in only_other:
        lines[at].kind = Kind.HOLDING
    for at in (it for it in order if lines[it].is_open):
        _follow(followed, at, then, now)
    for at in followed.book.swaps:
        _follow_swap(followed, at, then)
    years = ((now_book.stored.settlement or 0) - (then_book.stored.settlement or 0)) / DAYS_PER_YEAR
    running = [at for at, it in followed.swaps.items() if it.end > years]
    for at in (*followed.after, *running) if other.has_nominals else ():
        if not np.isclose(later := now.nominal(at), then.nominal(at), rtol=1e-9) and not now_book.is_real:
            lines[at].doubt(
                "nominal_changed", f"the nominal is {later:,.15g} on {now.date}, but trades are not counted"
            )
    return followed


def _follow_swap(followed: Followed, at: int, then: _OneDay) -> None:
    line, lines = followed.book.lines[at], then.book.lines
    lots = [it for it in then.lots_of(at) if lines[it].swap and lines[it].is_counted]
    if not isinstance(line.maturity, date):
        line.leave_out("not_dated", "a swap without a start or maturity date")
    elif swap := lots and lines[at if at in lots else lots[0]].swap:
        followed.swaps[at] = swap
    else:
        line.leave_out("not_yet_held", f"not held on {then.date}")


def _follow(followed: Followed, at: int, then: _OneDay, now: _OneDay) -> None:
    line, end = followed.book.lines[at], now.book.stored.settlement or 0
    if (before := then.find(at, line)) is None:
        return
    if before.day.schedule.terms.is_at_par[before.position] or before.maturity == NO_DATE:
        line.leave_out("not_a_bond", "not a bond with a maturity date")
    elif before.maturity <= end:
        followed.before[at] = before
    elif (after := now.find(at, line)) is not None:
        first, last = (it.payments_after(end + _LONGEST_EX_DIVIDEND_DAYS) for it in (before, after))
        earlier, later = (it.day.instruments.flows.counts[it.position] for it in (before, after))
        if later > earlier or len(first) != len(last) or not np.allclose(first, last):
            line.problem = "its later payments differ between the two dates. Give it the same terms on both"
        else:
            followed.before[at], followed.after[at] = before, after
