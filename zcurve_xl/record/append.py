"""Adding new dates to a history, and accounting for the old ones against their log and their files."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from zcurve_xl.arrays import BP
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.findings import Finding
from zcurve_xl.output import check_writable
from zcurve_xl.record import filing, remarks
from zcurve_xl.record.accounts import Accounts
from zcurve_xl.record.anew import csv_under_lock, refuse_picked_columns
from zcurve_xl.record.lock import locked
from zcurve_xl.record.log import Action, Entry, Log
from zcurve_xl.record.reach import Reach
from zcurve_xl.record.remarks import Change
from zcurve_xl.record.rows import (
    ISO_DATE,
    Row,
    changes_bp,
    date_of_row,
    differ,
    has_curve,
    one_line,
    unguarded,
)
from zcurve_xl.record.run import Fitted, Request, Result, Run
from zcurve_xl.record.saving import save
from zcurve_xl.record.stored import StoredHistory
from zcurve_xl.results.fitted_day import OK
from zcurve_xl.results.histories.suspect_days import Quotes, is_a_loss

# A search ends a little differently among other days, and more so in another release or on another machine.
_SAME_FIT_BP, _SAME_CURVE_BP = 0.001, 0.05
_SHARES_OF_LONGEST = np.array([0.1, 0.25, 0.5, 1])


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
        as_logged = replace(stored, rows=list(log.rows(stored.header).values()) or stored.rows)
        self._run = run = Run(request, as_logged.options(request.options), log)
        stored.check_header(run.history.header)
        self._stored = stored.readable(log.dates | set(run.dates))
        self._accounts = Accounts(self._stored, log)
        self._old, self._faults = self._accounts.rows, dict(self._accounts.faults)
        self._positions = {date: at for at, date in enumerate(run.dates) if date}
        self._resent = filing.resent_files(run, log)
        self._withdrawn = self._withdrawn_dates()
        curves = {date for date, row in self._old.items() if has_curve(row)}
        self._calendar = sorted(filter(ISO_DATE.fullmatch, (curves - self._withdrawn) | set(self._positions)))
        self._not_given = set(self._calendar) - set(self._positions)
        self._entries: dict[str, Entry] = {}
        self._changes: dict[str, Change] = {}
        self._revised: dict[str, Fitted] = {}
        self._repairs: list[Entry] = []
        self._done: list[Finding] = []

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
        resting, compared = self._reached({run.dates[at] for at in new})
        following = compared - resting
        doubtful = self._doubtful_dates(following | (set(self._log.queries) - resting))
        fittable = [self._positions[date] for date in doubtful if not self._lacking_for(date)]
        counts = {
            it: self._logged_quotes(it).bonds for it in set(self._calendar) & set(self._old) - set(doubtful)
        }
        run.history.compare_with(self._stored_days_before(), counts)
        fitted = run.fitted([*new, *fittable])
        added = self._not_listed(fitted[at] for at in new)
        for date in doubtful:
            self._judge(date, fitted.get(self._positions[date]), date in following)
        added += self._refitted(fitted)
        if revise:
            self._revise({date_of_row(it.row) for it in added if has_curve(it.row)}, fitted)
            self._repair()
        return self._saved(added)

    def _withdrawn_dates(self) -> set[str]:
        """Those that their file has dropped, and those whose row has been deleted along with its file."""
        absent = set(self._accounts.logged) - set(self._positions)
        named = {it.date for it in self._log.queries.values() if it.finding == remarks.DATE_WITHDRAWN}
        deleted = {it for it in absent - set(self._accounts.held) if not self._logged_file(it).is_file()}
        return filing.withdrawn_dates(self._run, self._log, absent) | (named & absent) | deleted

    def _logged_file(self, date: str) -> Path:
        return Path((self._log.latest(date) or Entry()).file)

    def _reached(self, changing: set[str]) -> tuple[set[str], set[str]]:
        """The old dates whose figures rest on a change, and those whose warnings do."""
        reach, old = Reach(self._log, self._calendar, changing), set(self._old) - self._withdrawn
        return reach.resting(self._run.history.dates_behind_a_row) & old, reach.compared() & old

    def _doubtful_dates(self, queried: set[str]) -> list[str]:
        """The old dates that the log cannot vouch for. Any that have only moved file are noted."""
        doubtful = []
        for date in filter(self._old.__contains__, self._positions):
            then, now = self._log.latest(date), self._run.source(self._positions[date])
            is_accounted_for = date in self._accounts.logged and date in self._accounts.held
            if then is None or not is_accounted_for or date in queried or not _has_same_quotes(then, now):
                doubtful.append(date)
            elif now.dates_in_file == "1" and self._is_refiled(now):
                self._entries[date] = then._replace(
                    action=Action.REFILED, file=now.file, sha256=now.sha256, dates_in_file="1",
                    changes_bp="", old_row="",
                )  # fmt: skip
        return doubtful

    def _is_refiled(self, now: Entry) -> bool:
        if self._run.is_known(self._positions[now.date]) or Path(now.file) in self._resent:
            return False
        return has_curve(self._old[now.date])

    def _judge(self, date: str, fitted: Fitted | None, follows_a_change: bool) -> None:
        old, then = self._old[date], self._log.latest(date)
        now = self._run.source(self._positions[date])
        has_changed = then is not None and bool(then.sha256) and not _has_same_quotes(then, now)
        if fitted and self._agree(old, fitted.row, _SAME_FIT_BP if has_changed else _SAME_CURVE_BP):
            self._entries[date] = self._run.entry(Action.CONFIRMED, fitted, old)
            if date not in self._accounts.logged:
                self._faults.pop(date, None)
        elif fitted or has_changed:
            change = self._change(date, fitted, has_changed)
            self._changes[date] = change._replace(follows_a_change=follows_a_change)

    def _agree(self, old: Row, new: Row, least_bp: float) -> bool:
        """In status, in rates, and in the curve that their parameters give."""
        if old["status"] != new["status"] or differ(old, new, self._run.history.rate_names, least_bp):
            return False
        if old == new or not has_curve(new):
            return True
        years = float(new["longest"] or 1) * _SHARES_OF_LONGEST
        try:
            gaps = self._stored.curve_of(old).spot(years) - self._stored.curve_of(new).spot(years)
        except ZcurveError:
            return False
        # The parameters may have lost their last digits too.
        return not (BP * np.abs(gaps) > 2 * _SAME_CURVE_BP).any()

    def _refitted(self, fitted: dict[int, Fitted]) -> list[Fitted]:
        """A deleted row comes back by itself only if it is what it was."""
        dates = [it for it in self._entries if it not in self._accounts.held]
        for date in dates:
            del self._entries[date], self._faults[date]
        self._done += map(remarks.on_refitted_row, dates)
        return [fitted[self._positions[it]] for it in dates]

    def _change(self, date: str, fitted: Fitted | None, is_logged: bool) -> Change:
        old, then, now = self._old[date], self._log.latest(date), self._run.source(self._positions[date])
        file = Path(now.short_rates_file if then and _has_new_short_rates(then, now) else now.file).name
        rates = [it for it in self._run.history.rate_names if not it.startswith("discount_")]
        bp = changes_bp(old, fitted.row, rates) if fitted else {}
        return Change(date, file, old, fitted.row if fitted else None, bp, is_logged)

    def _revise(self, added: set[str], fitted: dict[int, Fitted]) -> None:
        """A curve is never given up for a failure."""
        changed = {date for date, it in self._changes.items() if not it.has_lost_its_curve}
        self._check_earlier_files(self._positions[date] for date in changed)
        resting, compared = self._reached(changed | added | self._withdrawn)
        reached = set(filter(self._can_be_fitted, resting | compared)) - set(self._changes) - added
        wanted = {self._positions[date]: date for date in changed | reached}
        fitted = fitted | self._run.fitted(set(wanted) - set(fitted))
        for at, date in sorted(wanted.items()):
            old, new = self._old[date], fitted[at]
            is_moved = date in resting and self._has_moved(old, new.row)
            if date in changed or (has_curve(new.row) and (is_moved or _warnings(old) != _warnings(new.row))):
                self._replace(date, new)
            elif not is_moved:
                self._entries[date] = self._run.entry(Action.CONFIRMED, new, old)

    def _has_moved(self, old: Row, new: Row) -> bool:
        """An average may have gained or lost the days that it needs."""
        names = self._run.history.rate_names
        return any(bool(old[it]) != bool(new[it]) for it in names) or differ(old, new, names, _SAME_FIT_BP)

    def _replace(self, date: str, fitted: Fitted) -> None:
        change = self._changes.pop(date, None) or self._change(date, fitted, is_logged=True)
        self._faults.pop(date, None)
        self._revised[date] = fitted
        self._done.append(remarks.on_revision(change))
        self._entries[date] = self._run.entry(Action.REVISED, fitted)._replace(
            changes_bp="; ".join(f"{name}={bp:+.2f}" for name, bp in change.bp.items()),
            old_row=one_line(change.old),
        )

    def _repair(self) -> None:
        """The rows that no fit has replaced: each is put back as it was logged, or withdrawn."""
        for date in sorted({*self._faults, *self._withdrawn}):
            held, row = self._accounts.held.get(date), one_line(self._old[date])
            then = self._log.latest(date) if date in self._accounts.logged else None
            if date in self._withdrawn or (then is None and date not in self._positions):
                entry = Entry(date=date, action=Action.WITHDRAWN, row=row)
            elif then:
                entry = then._replace(action=Action.RESTORED, changes_bp="", old_row=one_line(held or {}))
            else:
                continue
            self._repairs.append(entry)
            self._done.append(remarks.on_repair(entry))
            self._faults.pop(date, None)
        self._withdrawn = set()

    def _saved(self, added: list[Fitted]) -> Result:
        stored, log = self._stored, self._log
        restored = [self._old[it.date] for it in self._repairs if it.action == Action.RESTORED]
        removed = {it.date for it in self._repairs if it.action == Action.WITHDRAWN}
        rows = [*(it.row for it in (*added, *self._revised.values())), *restored]
        is_resaved = bool(rows or removed) and stored.lines is None
        content = stored.content_with(rows, removed) if rows or removed else stored.content
        entries = self._entries_for(added)
        stale = sorted(self._stale_after(entries))
        queries = self._queries(added, stale)
        entries += [
            Entry(
                date=date,
                action=Action.QUERIED,
                finding=it.code,
                remark=it.text,
                row=one_line(self._old[date]),
            )
            for date, it in queries.items()
            if date not in log.queries or log.queries[date].finding != it.code or date in self._entries
        ]
        copy = save(
            stored.path,
            content,
            stored.content,
            bool(self._revised or self._repairs) or is_resaved,
            log,
            entries,
        )
        earlier = {it.date: remarks.on_open_query(it) for it in log.queries.values() if it.date in self._old}
        unsettled = earlier | queries
        findings = [
            *self._done,
            *(it for date, it in unsettled.items() if date not in stale or date in self._changes),
            *self._faults.values(),
            *self._resent.values(),
            *remarks.on_stale_rows(stale),
            *filing.on_misnamed_files(self._run, (it.day.position for it in added)),
            *remarks.on_failed_rows(
                [it for it in stored.rows if date_of_row(it) not in self._revised.keys() | removed]
            ),
            *([remarks.on_resaving(stored.path)] if is_resaved else []),
            *remarks.on_copy(copy),
        ]
        refittable = {date for date, it in self._changes.items() if not it.has_lost_its_curve}
        revisable = sorted({*refittable, *(set(stale) - set(self._changes)), *self._faults, *self._withdrawn})
        changed, repaired = sorted({*unsettled, *self._faults}), [it.date for it in self._repairs]
        return Result(
            stored.header, added, list(self._revised.values()), changed, revisable, findings, repaired
        )

    def _entries_for(self, added: list[Fitted]) -> list[Entry]:
        """In order of date, so that a row is logged after those that it rests on."""
        found = [
            Entry(
                date=date,
                action=Action.FOUND,
                status=row["status"],
                options=row["options"],
                row=one_line(row),
            )
            for date, row in self._old.items()
            if not self._log.entries and date not in self._entries
        ]
        fitted = (self._run.entry(Action.FITTED, it) for it in added)
        return found + sorted([*self._repairs, *self._entries.values(), *fitted], key=lambda it: it.date)

    def _stale_after(self, entries: list[Entry]) -> set[str]:
        """The old rows that will still rest on quotes which changed after they were fitted."""
        if (behind := self._run.history.dates_behind_a_row) == 1:
            return set()
        removed = {it.date for it in entries if it.action == Action.WITHDRAWN} | self._withdrawn
        return Reach(self._log, self._calendar, set(), entries).resting(behind) & (set(self._old) - removed)

    def _queries(self, added: list[Fitted], stale: list[str]) -> dict[str, Finding]:
        """What the files have shown. It is logged, since the workbook and later runs may not have them."""
        return {
            **self._suspect_beside([*added, *self._revised.values()]),
            **{date: remarks.on_stale_rows([date])[0] for date in stale},
            **{
                it: remarks.on_withdrawn_date(it, self._logged_file(it).name)
                for it in sorted(self._withdrawn)
            },
            **{date: remarks.on_change(it) for date, it in self._changes.items()},
        }

    def _suspect_beside(self, fitted: list[Fitted]) -> dict[str, Finding]:
        """The next day of each, where its file is not given and the log must serve."""
        after, found = dict(pairwise(self._calendar)), {}
        for day in fitted:
            date = after.get(earlier := date_of_row(day.row), "")
            if date in self._not_given and has_curve(day.row) and self._old[date]["status"] == OK:
                before = Quotes(earlier, int(day.row["bonds"]), day.day.prices_digest)
                today = self._logged_quotes(date)
                if before.digest == today.digest or is_a_loss(before.bonds, today.bonds):
                    found[date] = remarks.on_suspect_row(date, earlier)
        return {} if self._run.history.options.get("memory") else found

    def _logged_quotes(self, date: str) -> Quotes:
        entry = self._log.latest(date) or Entry()
        return Quotes(date, int(float(self._old[date]["bonds"] or 0)), entry.prices_digest)

    def _stored_days_before(self) -> dict[int, Quotes]:
        """For each day whose predecessor is in the history, but not among the files."""
        return {
            self._positions[date]: self._logged_quotes(earlier)
            for earlier, date in pairwise(self._calendar)
            if earlier in self._not_given and date in self._positions
        }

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
