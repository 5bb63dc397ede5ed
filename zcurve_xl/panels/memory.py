"""The option memory: each date's day, with the bonds that were quoted on the dates before it."""

from __future__ import annotations

import datetime as dt
from bisect import bisect
from dataclasses import replace

from zcurve_xl.bonds.days import date_of, day_of
from zcurve_xl.cells.grid import as_text
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.findings import note, warning
from zcurve_xl.fitting.outcomes import each_of, only
from zcurve_xl.options import Options
from zcurve_xl.panels.estimated_day import estimated_day, quiet_day
from zcurve_xl.panels.panel import Panel, noting
from zcurve_xl.panels.window import DatedBonds
from zcurve_xl.reading.quotes.daily.day import LONGEST_LAG_DAYS, Day

# Two months of trading days. A bond that trades once a week is all but sure to be among them.
USUAL_MEMORY = 40
# A fit leaves out what is shorter.
_SHORTEST_DAYS = 30


class RememberingPanel(Panel):
    """Each day is worked out afresh from its own window, so it is the same alone as in a history."""

    def __init__(self, panel: Panel, options: Options) -> None:
        self._panel, self.labels, self.sizes = panel, panel.labels, panel.sizes
        self.has_files, self._length = panel.has_files, options.get("memory", USUAL_MEMORY)
        self._keeps_outliers = options.get("outliers") == "keep"
        self._dates = [day_of(it) for it in self.labels if isinstance(it, dt.datetime)]
        self._read: dict[int, DatedBonds | ZcurveError] = {}

    def read(self, positions: range) -> list[Day | ZcurveError]:
        return each_of(self._day, positions)

    def naming_file(self, position: int, failure: object) -> str:
        return self._panel.naming_file(position, failure)

    def one_day(self, settlement: int | None) -> Day:
        """The day that settles then, or has that date; by default the last. It need not be listed."""
        if not self._dates:
            raise InputError(
                "Option memory needs prices of several dates. Add a column headed date, or remove it.",
                code="memory_needs_dates",
            )
        last = len(self._dates) - 1 if settlement is None else bisect(self._dates, settlement) - 1
        if last < 0:
            raise InputError(
                f"The first date is {date_of(self._dates[0])}, and memory looks only back. "
                "Give a later settlement, or none.",
                code="before_first_date",
            )
        notes = [
            warning("undated", f"Passed over, with no date: {self._failure(at)}")
            for at in range(len(self._dates), len(self.labels))
        ]
        try:
            day = self._day(last) if settlement is None else self._settling(last, settlement)
            return noting(day.check() if self.has_files else day, notes)
        except InputError as error:
            raise InputError(
                replace(error.finding, sentence=self.naming_file(last, error.finding.sentence))
            ) from None

    def maturities_seen(self, position: int) -> int:
        """How many the window's bonds still have ahead: a quick sign of whether memory would give a curve.

        0 if the earlier dates add none.
        """
        if position >= len(self._dates):
            return 0
        days = {
            at: it for at, it in self._window(position, self._length).items() if isinstance(it, DatedBonds)
        }
        if not days:
            return 0
        soonest = days[max(days)].settlement + _SHORTEST_DAYS
        seen = {bond.maturity for day in days.values() for bond in day.quotes if bond.maturity > soonest}
        own = {bond.maturity for bond in days[position].quotes} if position in days else set()
        return 0 if seen <= own else len(seen)

    def _settling(self, last: int, settlement: int) -> Day:
        days = {
            at: it
            for at, it in self._window(last, self._length + LONGEST_LAG_DAYS).items()
            if isinstance(it, DatedBonds)
        }
        own = [at for at, day in days.items() if day.settlement == settlement]
        if own or self._dates[last] == settlement:
            return self._day(max(own, default=last))
        if not (earlier := [at for at, day in days.items() if day.settlement < settlement]):
            return self._day(last)
        today = DatedBonds(quiet_day(days[earlier[-1]].day, settlement))
        return self._estimated(self._window(earlier[-1], self._length - 1), today)

    def _day(self, position: int) -> Day:
        if position >= len(self._dates):
            return only(self._panel.read(range(position, position + 1)))
        window = self._window(position, self._length)
        return self._estimated(window, only([window.pop(position)]))

    def _estimated(self, window: dict[int, DatedBonds | ZcurveError], today: DatedBonds) -> Day:
        days = [it for it in window.values() if isinstance(it, DatedBonds)]
        faulty = [
            at for at, it in window.items() if not isinstance(it, DatedBonds) or it.day.findings.problems
        ]
        notes = [
            note(
                "earlier_dates_passed_over",
                f"Earlier dates that are passed over, whole or in part: {len(faulty)}. "
                f"On {as_text(self.labels[at])}: {self._failure(at)}",
                brief=f"Earlier dates that are passed over: {len(faulty)}.",
            )
            for at in faulty[-1:]
        ]
        return noting(estimated_day([*days, today], self._keeps_outliers), notes)

    def _window(self, last: int, length: int) -> dict[int, DatedBonds | ZcurveError]:
        """Only the latest window is kept."""
        positions = range(max(last + 1 - length, 0), last + 1)
        self._read = {
            at: self._read.get(at) or each_of(DatedBonds, self._panel.read(range(at, at + 1)))[0]
            for at in positions
        }
        return dict(self._read)

    def _failure(self, position: int) -> str:
        (day,) = each_of(Day.check, self._panel.read(range(position, position + 1)))
        why = day if isinstance(day, ZcurveError) else "rows with a blank date."
        return self.naming_file(position, why)
