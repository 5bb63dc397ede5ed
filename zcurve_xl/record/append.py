"""Adding new dates to a history, and finding or revising the old ones whose quotes have changed."""

from __future__ import annotations

import sys
from bisect import bisect_left
from collections.abc import Iterable, Set
from dataclasses import replace
from pathlib import Path

from zcurve_xl.errors import InputError
from zcurve_xl.output import check_writable
from zcurve_xl.record import remarks
from zcurve_xl.record.anew import csv_under_lock, refuse_picked_columns
from zcurve_xl.record.lock import locked
from zcurve_xl.record.log import Action, Entry, Log
from zcurve_xl.record.remarks import Change
from zcurve_xl.record.rows import (
    ISO_DATE,
    Row,
    changes_bp,
    date_of_row,
    differ,
    has_curve,
    row_digest,
    unguarded,
    written,
)
from zcurve_xl.record.run import Fitted, Request, Result, Run
from zcurve_xl.record.saving import save
from zcurve_xl.record.stored import StoredHistory
from zcurve_xl.results.fitted_day import OK
from zcurve_xl.results.histories.suspect_days import Quotes

# A search ends a little differently among other days, and more so in another release or on another machine.
_SAME_FIT_BP, _SAME_CURVE_BP = 0.001, 0.05


def append(request: Request, revise: bool = False, finds_files: bool = False) -> Result:
    """With `finds_files`, the short rates and the earlier files that a row needs are found in the log."""
    refuse_picked_columns(request.options, "A history that is added to")
    with locked(request.output, request.on_waiting):
        check_writable(request.output, overwrite=True)
        if not request.output.exists():
            return csv_under_lock(request)
        log = Log(request.output)
        if log.short_rates_file and not request.short_rates:
            if not finds_files:
                raise InputError(
                    f"{request.output} was fitted with each day's short rate. "
                    f"Add --short-rates, with {log.short_rates_file} or a newer file.",
                    code="short_rates_needed",
                )
            request = replace(request, short_rates=Path(log.short_rates_file))
        update = _Update(request, log)
        if finds_files and (others := update.files_not_given()):
            update = _Update(replace(request, paths=[*request.paths, *others]), log)
        return update.done(revise)


class _Update:
    def __init__(self, request: Request, log: Log) -> None:
        stored, self._log = StoredHistory.read(request.output), log
        self._run = run = Run(request, stored.options(request.options), self._log)
        stored.check_header(run.history.header)
        self._stored = stored.readable(self._log.dates | set(run.dates))
        self._old = {date: row for row in self._stored.rows if (date := date_of_row(row))}
        self._positions = {date: at for at, date in enumerate(run.dates) if date}
        self._logged = {date: self._log.latest(date, row_digest(row)) for date, row in self._old.items()}
        curves = {date for date, row in self._old.items() if has_curve(row)}
        self._calendar = sorted(filter(ISO_DATE.fullmatch, curves | set(self._positions)))
        self._not_given = set(self._calendar) - set(self._positions)
        self._entries: dict[str, Entry] = {}
        self._changes: dict[str, Change] = {}
        self._revised: dict[str, Fitted] = {}
        self._revisions: list[Change] = []

    def files_not_given(self) -> list[Path]:
        """Those of the other dates, if rows rest on one another."""
        if self._run.history.dates_behind_a_row == 1:
            return []
        names = {entry.file for date in self._not_given if (entry := self._log.latest(date)) and entry.file}
        return [it for it in map(Path, sorted(names)) if it.is_file()]

    def done(self, revise: bool) -> Result:
        run = self._run
        new = [at for at, date in enumerate(run.dates) if date not in self._old]
        self._check_earlier_files(new)
        doubtful = self._doubtful_dates()
        fittable = [self._positions[date] for date in doubtful if not self._lacking_for(date)]
        run.history.compare_with(self._stored_days_before())
        fitted = run.fitted([*new, *fittable])
        added = self._not_listed(fitted[at] for at in new)
        for date in doubtful:
            self._judge(date, fitted.get(self._positions[date]))
        late = {date_of_row(it.row) for it in added if has_curve(it.row)}
        if revise:
            self._revise(late, fitted)
        return self._saved(added)

    def _doubtful_dates(self) -> list[str]:
        """The old dates whose quotes the log cannot vouch for. Any that have only moved file are noted."""
        doubtful = []
        for date in filter(self._old.__contains__, self._positions):
            then, now = self._logged[date], self._run.source(self._positions[date])
            if then is None or not _has_same_quotes(then, now):
                doubtful.append(date)
            elif now.dates_in_file == "1" and self._is_refiled(now):
                self._entries[date] = then._replace(
                    action=Action.REFILED, file=now.file, sha256=now.sha256, dates_in_file="1",
                    changes_bp="", old_row="",
                )  # fmt: skip
        return doubtful

    def _is_refiled(self, now: Entry) -> bool:
        return not self._run.is_known(self._positions[now.date]) and has_curve(self._old[now.date])

    def _judge(self, date: str, fitted: Fitted | None) -> None:
        old, then = self._old[date], self._log.latest(date)
        now = self._run.source(self._positions[date])
        has_changed = then is not None and bool(then.sha256) and not _has_same_quotes(then, now)
        least_bp = _SAME_FIT_BP if has_changed else _SAME_CURVE_BP
        if fitted and not differ(old, fitted.row, self._run.history.rate_names, least_bp):
            self._entries[date] = self._run.entry(Action.CONFIRMED, fitted, old)
        elif fitted or has_changed:
            self._changes[date] = self._change(date, fitted, has_changed)

    def _change(self, date: str, fitted: Fitted | None, is_logged: bool) -> Change:
        old, then, now = self._old[date], self._log.latest(date), self._run.source(self._positions[date])
        file = Path(now.short_rates_file if then and _has_new_short_rates(then, now) else now.file).name
        rates = [it for it in self._run.history.rate_names if not it.startswith("discount_")]
        bp = changes_bp(old, fitted.row, rates) if fitted else {}
        return Change(date, file, old, fitted.row if fitted else None, bp, is_logged)

    def _revise(self, late: set[str], fitted: dict[int, Fitted]) -> None:
        """A curve is never given up for a failure."""
        changed = {date for date, it in self._changes.items() if not it.has_lost_its_curve}
        self._check_earlier_files(self._positions[date] for date in changed)
        resting = {it for it in self._stale(changed | late) if self._can_be_fitted(it)} - set(self._changes)
        # A day's warnings compare it with the day before.
        following = {it for it in self._days_after(changed | late) if self._can_be_fitted(it)}
        following -= resting | set(self._changes)
        wanted = {self._positions[date]: date for date in changed | resting | following}
        fitted = fitted | self._run.fitted(set(wanted) - set(fitted))
        for at, date in sorted(wanted.items()):
            old, new = self._old[date], fitted[at]
            is_moved = date in resting and differ(old, new.row, self._run.history.rate_names, _SAME_FIT_BP)
            if date in changed or (has_curve(new.row) and (is_moved or _warnings(old) != _warnings(new.row))):
                self._replace(date, new)
            elif date in resting and not is_moved:
                self._entries[date] = self._run.entry(Action.CONFIRMED, new, old)

    def _replace(self, date: str, fitted: Fitted) -> None:
        change = self._changes.pop(date, None) or self._change(date, fitted, is_logged=True)
        self._revised[date] = fitted
        self._revisions.append(change)
        self._entries[date] = self._run.entry(Action.REVISED, fitted)._replace(
            changes_bp="; ".join(f"{name}={bp:+.2f}" for name, bp in change.bp.items()),
            old_row=" ".join(written(change.old).splitlines()),
        )

    def _saved(self, added: list[Fitted]) -> Result:
        stored, revised = self._stored, {date: it.row for date, it in self._revised.items()}
        found = [
            Entry(date=date, action=Action.FOUND, status=row["status"], options=row["options"],
                  row_digest=row_digest(row))
            for date, row in self._old.items()
            if not self._logged[date] and date not in self._entries
        ]  # fmt: skip
        # In order of date, so that a row is logged after those that it rests on.
        others = [*self._entries.values(), *(self._run.entry(Action.FITTED, it) for it in added)]
        entries = found + sorted(others, key=lambda it: it.date)
        is_written = bool(added or revised)
        is_resaved = is_written and stored.lines is None
        content = stored.content_with([it.row for it in added], revised) if is_written else stored.content
        copy = save(stored.path, content, stored.content, bool(revised) or is_resaved, self._log, entries)
        stale = self._stale(set())
        findings = [
            *map(remarks.on_revision, self._revisions),
            *map(remarks.on_change, self._changes.values()),
            *remarks.on_stale_rows(stale),
            *remarks.on_failed_rows([it for it in stored.rows if date_of_row(it) not in revised]),
            *([remarks.on_resaving(stored.path)] if is_resaved else []),
            *remarks.on_copy(copy),
        ]
        changed = sorted({*self._changes, *stale})
        revisable = [
            it for it in changed if it not in self._changes or not self._changes[it].has_lost_its_curve
        ]
        return Result(stored.header, added, list(self._revised.values()), changed, revisable, findings)

    def _stale(self, changing: Set[str]) -> list[str]:
        """The old rows that rest on quotes which changed after they were fitted, or are `changing` now."""
        reach = self._run.history.dates_behind_a_row - 1
        if not reach:
            return []
        changed, fitted = self._log.turns()
        turns = [sys.maxsize if date in changing else changed.get(date, -1) for date in self._calendar]
        return [
            date
            for at, date in enumerate(self._calendar)
            if date in self._old and max(turns[max(at - reach, 0) : at], default=-1) > fitted.get(date, -1)
        ]

    def _days_after(self, dates: Set[str]) -> list[str]:
        pairs = zip(self._calendar, self._calendar[1:], strict=False)
        return [after for before, after in pairs if before in dates and after in self._old]

    def _stored_days_before(self) -> dict[int, Quotes]:
        """For each day whose predecessor is in the history, but not among the files."""
        before = {}
        for earlier, date in zip(self._calendar, self._calendar[1:], strict=False):
            if earlier in self._not_given and date in self._positions:
                entry, bonds = self._logged[earlier] or Entry(), float(self._old[earlier]["bonds"] or 0)
                before[self._positions[date]] = Quotes(earlier, int(bonds), entry.prices_digest)
        return before

    def _can_be_fitted(self, date: str) -> bool:
        return date in self._positions and not self._lacking_for(date)

    def _lacking_for(self, date: str) -> str | None:
        """The latest of the dates that a row rests on, and that the files lack."""
        if not self._not_given or not ISO_DATE.fullmatch(date):
            return None
        at = bisect_left(self._calendar, date)
        behind = self._calendar[max(at + 1 - self._run.history.dates_behind_a_row, 0) : at]
        return max(self._not_given.intersection(behind), default=None)

    def _check_earlier_files(self, positions: Iterable[int]) -> None:
        for date in sorted(self._run.dates[at] for at in positions):
            if lacking := self._lacking_for(date):
                raise InputError(
                    f"With these options, the row of {date} rests on earlier dates, and the files lack "
                    f"{lacking}. Give the earlier files too.",
                    code="earlier_files_needed",
                    facts={"date": date, "lacking": lacking},
                )

    def _not_listed(self, new: Iterable[Fitted]) -> list[Fitted]:
        """A file with no date fails again at every run, and is listed once."""
        undated = {unguarded(row["notes"]) for row in self._stored.rows if not date_of_row(row)}
        return [it for it in new if date_of_row(it.row) or unguarded(it.row["notes"]) not in undated]


def _has_same_quotes(then: Entry, now: Entry) -> bool:
    """A date has no digest if its file cannot be read, or if two files differ on it."""
    if _has_new_short_rates(then, now):
        return False
    if bool(then.quotes_digest) != bool(now.quotes_digest) or then.action == Action.FOUND:
        return False
    return then.sha256 == now.sha256 or (bool(now.quotes_digest) and then.quotes_digest == now.quotes_digest)


def _has_new_short_rates(then: Entry, now: Entry) -> bool:
    """A series need not go back to the old dates."""
    return now.short_rates not in ("", then.short_rates)


def _warnings(row: Row) -> str:
    return "" if row["status"] == OK else row["notes"]
