"""Each bond's coupons a year and day count, where the book's accrued shows that they are not its market's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.schedule import Schedule, build_schedule
from zcurve_xl.bonds.terms import BOND, Terms
from zcurve_xl.cells.grid import Cell
from zcurve_xl.results.holdings.evidence import MATERIAL
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows

# From the commonest.
_FREQUENCIES = (2, 1, 4, 12)
_DAY_COUNTS = (DayCount.ACT_ACT_ICMA, DayCount.THIRTY_360_US, DayCount.THIRTY_E_360, DayCount.ACT_365F)
# A system may accrue to the trade date, or a day past settlement.
_SLACK_DAYS = 4
# Per 100: what figures in money can be exact to, and what two decimals can.
_EXACT, _ROUNDED = 5e-5, 0.0051
_NOT_AT_ALL, _ROUGHLY, _EXACTLY = range(3)


def mend_conventions(book: Book, rows: Rows, accrued: Floats) -> bool:
    """Fills in those that give the stated `accrued`, per 100, and says whether there were any."""
    found: dict[str, dict[int, Cell]] = {"frequency": {}, "day_count": {}}
    is_open = ~rows.has("frequency") & ("frequency" not in book.given.given) & np.isfinite(accrued)
    # Some systems write 0 for a figure that they lack.
    is_open &= accrued != 0
    for repriced, lines, positions in book.open_parts():
        terms = repriced.selected.day.schedule.terms
        kept = is_open[lines] & (terms.kind[positions] == BOND) & (terms.coupon[positions] > 0)
        if not kept.any():
            continue
        lines, terms = lines[kept], terms.take(positions[kept])
        judge = _Judge(accrued[lines])
        for at, (frequency, day_count) in judge.better_than(terms).items():
            found["frequency"][int(lines[at])] = float(frequency)
            if "day_count" not in book.given.given:
                found["day_count"][int(lines[at])] = DayCount(day_count).label
    for role, cells in found.items():
        rows.fill(role, cells)
    return bool(found["frequency"])


class _Judge:
    def __init__(self, accrued: Floats) -> None:
        self.accrued = accrued

    def better_than(self, terms: Terms) -> dict[int, tuple[int, int]]:
        """By position: the first frequency and day count that agree best."""
        own = build_schedule(terms)
        gaps, best = np.abs(own.accrued - self.accrued), self._agreement(own)
        best[gaps <= _ROUNDED] = _EXACTLY
        if (best >= _EXACTLY).all():
            return {}
        others = list(_other_terms(terms))
        agreements = np.array([self._agreement(build_schedule(it)) for it in others])
        # Where most figures are rough, an exact one is chance.
        if np.mean(np.maximum(agreements.max(axis=0), best) >= _EXACTLY) <= 0.5:
            agreements = np.minimum(agreements, _ROUGHLY)
        # A system that counts every bond's days over 365 makes half of them look annual.
        by_365 = self._agreement(build_schedule(_with(terms, None, DayCount.ACT_365F))) >= _EXACTLY
        if by_365.all() and len(by_365) > 1:
            return {}
        best = np.maximum(best, _ROUGHLY * (gaps <= MATERIAL))
        chosen = agreements.argmax(axis=0)
        return {
            at: (others[chosen[at]].frequency[at], others[chosen[at]].day_count[at])
            for at in np.flatnonzero(agreements.max(axis=0) > best).tolist()
        }

    def _agreement(self, schedule: Schedule) -> Floats:
        gaps = np.abs(schedule.accrued - self.accrued)
        is_near = gaps <= 0.01 + schedule.terms.coupon * _SLACK_DAYS / 365
        return np.where(gaps <= _EXACT, _EXACTLY, np.where(is_near, _ROUGHLY, _NOT_AT_ALL))


def _other_terms(terms: Terms) -> Iterator[Terms]:
    """The least change first."""
    yield from (_with(terms, None, it) for it in _DAY_COUNTS[:3])
    yield from (_with(terms, frequency, it) for it in _DAY_COUNTS for frequency in _FREQUENCIES)


def _with(terms: Terms, frequency: int | None, day_count: DayCount) -> Terms:
    each = np.ones(len(terms.kind), dtype=int)
    return replace(
        terms,
        frequency=terms.frequency if frequency is None else frequency * each,
        day_count=int(day_count) * each,
    )
