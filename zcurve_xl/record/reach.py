"""Which old rows a late, revised or withdrawn date bears on."""

from __future__ import annotations

import datetime as dt
import sys
from collections.abc import Iterable, Set

from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Entry
from zcurve_xl.record.rows import ISO_DATE
from zcurve_xl.results.histories.suspect_days import RECENT


class Reach:
    """`changing` are the dates whose quotes change in this run. The log tells of the earlier changes."""

    def __init__(
        self, log: Log, calendar: Iterable[str], changing: Set[str], pending: Iterable[Entry] = ()
    ) -> None:
        changed, self._fitted = log.turns(pending)
        changed |= dict.fromkeys(changing, sys.maxsize)
        self._dates = sorted(filter(ISO_DATE.fullmatch, {*calendar, *changed}))
        self._turns = [changed.get(it, -1) for it in self._dates]

    def resting(self, dates_behind_a_row: int) -> set[str]:
        """The dates whose figures rest on quotes that changed after they were fitted."""
        reach = dates_behind_a_row - 1
        return {it for at, it in enumerate(self._dates) if reach and self._is_overtaken(at, at - reach)}

    def compared(self) -> set[str]:
        """The dates whose warnings compare them with such quotes."""
        days, first, found = list(map(dt.date.fromisoformat, self._dates)), 0, set()
        for at, day in enumerate(days):
            while days[first] < day - RECENT:
                first += 1
            if self._is_overtaken(at, min(first, at - 1)):
                found.add(self._dates[at])
        return found

    def _is_overtaken(self, at: int, first: int) -> bool:
        return max(self._turns[max(first, 0) : at], default=-1) > self._fitted.get(self._dates[at], -1)
