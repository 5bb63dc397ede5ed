"""A history's dates set against the files of a run, before anything is fitted."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from zcurve_xl.errors import InputError
from zcurve_xl.record import filing, remarks
from zcurve_xl.record.accounts import Accounts
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Entry
from zcurve_xl.record.reach import Reach
from zcurve_xl.record.remarks import Change
from zcurve_xl.record.rows import (
    ISO_DATE,
    changes_bp,
    has_curve,
    is_number,
    unguarded,
)
from zcurve_xl.record.run import Fitted, Request, Run
from zcurve_xl.record.stored import StoredHistory
from zcurve_xl.results.histories.suspect_days import Quotes


class Survey:
    def __init__(self, request: Request, log: Log) -> None:
        stored, self.log = StoredHistory.read(request.output), log
        as_logged = replace(stored, rows=list(log.rows(stored.header).values()) or stored.rows)
        self.run = run = Run(request, as_logged.options(request.options), log)
        stored.check_header(run.history.header)
        self.stored = stored.readable(log.dates | set(run.dates))
        self.accounts = Accounts(self.stored, log)
        self.old = self.accounts.rows
        self.positions = {date: at for at, date in enumerate(run.dates) if date}
        self.resent = filing.resent_files(run, log)
        self.withdrawn = self._withdrawn_dates()
        curves = {date for date, row in self.old.items() if has_curve(row)}
        self.calendar = sorted(filter(ISO_DATE.fullmatch, (curves - self.withdrawn) | set(self.positions)))
        self.not_given = set(self.calendar) - set(self.positions)

    def files_not_given(self) -> list[Path]:
        """Those of the other dates, if rows rest on one another."""
        if self.run.history.dates_behind_a_row == 1:
            return []
        names = {entry.file for date in self.not_given if (entry := self.log.latest(date)) and entry.file}
        return [it for it in map(Path, sorted(names)) if it.is_file()]

    def _withdrawn_dates(self) -> set[str]:
        """Those that their file has dropped, and those whose row has been deleted along with its file."""
        absent = set(self.accounts.logged) - set(self.positions)
        named = {it.date for it in self.log.queries.values() if it.finding == remarks.DATE_WITHDRAWN}
        deleted = {it for it in absent - set(self.accounts.held) if self._has_no_file(it)}
        return filing.withdrawn_dates(self.run, self.log, absent) | (named & absent) | deleted

    def _has_no_file(self, date: str) -> bool:
        """A file that is used again each day counts as gone only for a row that is in doubt."""
        file = self.logged_file(date)
        if date in self.log.queries and file in {it.absolute() for it in self.run.dates_by_file}:
            return True
        return not file.is_file()

    def logged_file(self, date: str) -> Path:
        return Path((self.log.latest(date) or Entry()).file)

    def reached(self, changing: set[str]) -> tuple[set[str], set[str]]:
        """The old dates whose figures rest on a change, and those whose warnings do."""
        reach, old = Reach(self.log, self.calendar, changing), set(self.old) - self.withdrawn
        return reach.resting(self.run.history.dates_behind_a_row) & old, reach.compared() & old

    def change(self, date: str, fitted: Fitted | None, is_logged: bool) -> Change:
        old, then, now = self.old[date], self.log.latest(date), self.run.source(self.positions[date])
        file = Path(now.short_rates_file if then and has_new_short_rates(then, now) else now.file).name
        rates = [it for it in self.run.history.rate_names if not it.startswith("discount_")]
        bp = changes_bp(old, fitted.row, rates) if fitted else {}
        has_rival = fitted is not None and any(it.code == "files_differ" for it in fitted.day.findings)
        was = Path(then.file).name if then and not has_new_short_rates(then, now) else ""
        new = fitted.row if fitted else None
        return Change(date, file, old, new, bp, is_logged, rates, was or file, has_rival)

    def logged_quotes(self, date: str) -> Quotes:
        entry = self.log.latest(date) or Entry()
        bonds, longest, rmse = (float(self.old[date].get(it) or 0) for it in ("bonds", "longest", "rmse_bp"))
        lag = unguarded(entry.settlement_lag)
        known_lag = int(float(lag)) if is_number(lag) else None
        return Quotes(date, int(bonds), longest, entry.prices_digest, rmse_bp=rmse, lag=known_lag)

    def stored_days_before(self) -> dict[int, Quotes]:
        """For each day whose predecessor is in the history, but not among the files."""
        return {
            self.positions[date]: self.logged_quotes(earlier)
            for earlier, date in pairwise(self.calendar)
            if earlier in self.not_given and date in self.positions
        }

    def can_be_fitted(self, date: str) -> bool:
        return date in self.positions and not self.lacking_for(date)

    def lacking_for(self, date: str) -> str | None:
        """The latest of the dates that a row rests on, and that the files lack."""
        if not self.not_given or not ISO_DATE.fullmatch(date):
            return None
        at = bisect_left(self.calendar, date)
        behind = self.calendar[max(at + 1 - self.run.history.dates_behind_a_row, 0) : at]
        return max(self.not_given.intersection(behind), default=None)

    def check_earlier_files(self, positions: Iterable[int]) -> None:
        for date in sorted(self.run.dates[at] for at in positions):
            if lacking := self.lacking_for(date):
                raise InputError(
                    f"With these options, the row of {date} rests on earlier dates, and the files lack "
                    f"{lacking}. Give the earlier files too.",
                    code="earlier_files_needed",
                    facts={"date": date, "lacking": lacking},
                )


def has_new_short_rates(then: Entry, now: Entry) -> bool:
    """A series need not go back to the old dates."""
    return now.short_rates not in ("", then.short_rates)
