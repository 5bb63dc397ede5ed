"""The last dates' quotes, bond by bond, and the yields that they imply on the last."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zcurve_xl.analysis.yield_filter import FilteredYields, Quotes, filtered_yields
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES, RATE_ROLES
from zcurve_xl.reading.quotes.daily.day import Day

# The filter's time grows with the cube of this, and such a market is not thin.
MOST_BONDS = 500


class Bond(NamedTuple):
    """A name need not be unique, so the terms count too."""

    maturity: int
    coupon: float
    name: str
    side: str


class Quote(NamedTuple):
    source: DatedBonds
    positions: list[int]
    """In the day's instruments. A bond that traded several times has their median."""
    yield_bp: float
    duration: float
    clean: float
    written: float
    """The table's own figure, which may be a dirty price or a yield."""

    def repeats(self, earlier: Quote) -> bool:
        return self.clean == earlier.clean or self.written == earlier.written


@dataclass(frozen=True)
class DatedBonds:
    """A day's bonds and bills that have maturity dates."""

    day: Day

    @property
    def settlement(self) -> int:
        return self.day.settlement or 0

    @property
    def date(self) -> int:
        return (len(self.day.rows) and self.day.table_date) or self.settlement

    @cached_property
    def are_payments(self) -> bool:
        return bool(np.isnan(self.day.instruments.accrued).all())

    @cached_property
    def listed(self) -> dict[Bond, list[int]]:
        """Positions in the day's instruments, with a price or without."""
        day, terms, listed = self.day, self.day.schedule.terms, defaultdict(list)
        maturities, coupons = terms.maturity.tolist(), terms.coupon.round(6).tolist()
        rows, ids, sides = day.priced_rows.tolist(), day.records.ids, day.records.sides
        for at in np.flatnonzero((terms.kind <= BILL) & (terms.settlement is not None)).tolist():
            bond = Bond(maturities[at], coupons[at], ids[rows[at]], sides[rows[at]] if sides else "")
            listed[bond].append(at)
        return dict(listed)

    @cached_property
    def quotes(self) -> dict[Bond, Quote]:
        instruments, eligible, quotes = self.day.instruments, set(self.day.eligible.tolist()), {}
        clean = (instruments.dirty - self.day.schedule.accrued).round(8)
        figures = np.column_stack((BP * instruments.yields, instruments.durations, clean, self._written()))
        plain = figures.tolist()
        for bond, positions in sorted(self.listed.items()):
            if own := [at for at in positions if at in eligible]:
                middle = plain[own[0]] if len(own) == 1 else np.median(figures[own], axis=0).tolist()
                quotes[bond] = Quote(self, own, *middle)
        return quotes

    def _written(self) -> Floats:
        """The sum of each row's prices, so that a new bid or ask shows; or else of its rates; or else NaN."""
        numbers, rows = self.day.records.numbers, self.day.priced_rows
        written = np.full(len(rows), np.nan)
        for roles in (RATE_ROLES, PRICE_ROLES):
            if columns := [numbers[role].values[rows] for role in roles if role in numbers]:
                written = np.where(np.isnan(columns).all(axis=0), written, np.nansum(columns, axis=0))
        return written


class Window:
    """A figure that only repeats the bond's last is no new quote, since exchanges carry them forward."""

    def __init__(self, days: Sequence[DatedBonds]) -> None:
        self.last: dict[Bond, Quote] = {}
        self._news: list[tuple[Bond, Quote]] = []
        renamed, repeated, moved = _renamed(days), set(), set()
        for day in days:
            for listed, quote in day.quotes.items():
                if (bond := renamed.get(listed, listed)) in self.last:
                    if quote.repeats(self.last[bond]):
                        repeated.add(bond)
                        continue
                    moved.add(bond)
                self.last[bond] = quote
                self._news.append((bond, quote))
        self.never_moved = repeated - moved
        """Their one figure may be older than the window."""
        self.places = {bond: at for at, bond in enumerate(sorted(self.last))}
        """In the estimate's arrays."""
        self._days = days

    @cached_property
    def estimate(self) -> FilteredYields:
        if len(self.places) > MOST_BONDS:
            raise InputError(
                f"Option memory follows up to {MOST_BONDS} bonds, "
                f"and these dates have {len(self.places):,}. Remove it, or select one market's bonds.",
                code="too_many_bonds",
            )
        dates = np.array([day.settlement for day in self._days], dtype="datetime64[D]")
        # Some markets trade at weekends.
        times = np.append(0, np.maximum(np.busday_count(dates[:-1], dates[1:]), 1).cumsum()).tolist()
        time_of = dict(zip(map(id, self._days), times, strict=True))
        rows = [
            (self.places[bond], time_of[id(it.source)], it.yield_bp, it.duration) for bond, it in self._news
        ]
        return filtered_yields(Quotes(*map(np.array, zip(*rows, strict=True))), times[-1])

    def bad_prints(self, day: DatedBonds) -> dict[Bond, float]:
        """That day's, and how far off each is in bp."""
        news = ((at, *self._news[at]) for at in np.flatnonzero(self.estimate.is_bad).tolist())
        return {bond: float(self.estimate.misses[at]) for at, bond, quote in news if quote.source is day}

    def last_sound(self) -> dict[Bond, Quote]:
        """Each bond's last quote that was no bad print."""
        is_bad = self.estimate.is_bad.tolist()
        return {bond: quote for (bond, quote), bad in zip(self._news, is_bad, strict=True) if not bad}


def _renamed(days: Sequence[DatedBonds]) -> dict[Bond, Bond]:
    """Each id that gave way to another of the same terms, as when a download's layout changes.

    Explicit payments have no terms to know them by.
    """
    dated = [(at, day.listed) for at, day in enumerate(days) if not day.are_payments]
    first = {bond: at for at, listed in reversed(dated) for bond in listed}
    last = {bond: at for at, listed in dated for bond in listed}
    by_terms = defaultdict(list)
    for bond in sorted(first, key=first.__getitem__):
        by_terms[bond._replace(name="")].append(bond)
    return {
        bond: alike[-1]
        for alike in by_terms.values()
        if all(last[old] < first[new] for old, new in pairwise(alike))
        for bond in alike[:-1]
    }
