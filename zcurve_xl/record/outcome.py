"""Saving a run's rows and entries, and telling what is still open."""

from __future__ import annotations

from itertools import pairwise

from zcurve_xl.findings import Finding
from zcurve_xl.record import failures, filing, log_damage, remarks
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.reach import Reach
from zcurve_xl.record.review import Pending
from zcurve_xl.record.rows import (
    date_of_row,
    has_curve,
    one_line,
)
from zcurve_xl.record.run import Fitted, Result
from zcurve_xl.record.saving import save
from zcurve_xl.record.survey import Survey
from zcurve_xl.results.fitted_day import OK
from zcurve_xl.results.histories.suspect_days import Quotes, is_suspect_beside


class Outcome:
    def __init__(self, survey: Survey, pending: Pending) -> None:
        self._survey, self._pending = survey, pending

    def saved(self, added: list[Fitted]) -> Result:
        survey, pending = self._survey, self._pending
        stored, log = survey.stored.without(pending.outlived), survey.log
        restored = [survey.old[it.date] for it in pending.repairs if it.action == Action.RESTORED]
        removed = {it.date for it in pending.repairs if it.action == Action.WITHDRAWN}
        rows = [*(it.row for it in (*added, *pending.revised.values())), *restored]
        is_changed = bool(rows or removed or pending.outlived)
        is_resaved = is_changed and stored.lines is None
        content = stored.content_with(rows, removed) if is_changed else stored.content
        on_log = self._on_log()
        entries = self._entries_for(added)
        stale = sorted(self._stale_after(entries))
        queries = self._queries(added, stale)
        entries += [
            Entry(
                date=date,
                action=Action.QUERIED,
                finding=it.code,
                remark=it.text,
                row=one_line(survey.old[date]),
            )
            for date, it in queries.items()
            if date not in log.queries or log.queries[date].finding != it.code or date in pending.entries
        ]
        entries += [Entry(action=Action.WITHDRAWN, row=one_line(it)) for it in pending.outlived]
        entries = [*(log_damage.noted(log, it) for it in on_log), *entries]
        copy = save(
            stored.path,
            content,
            stored.content,
            bool(pending.revised or pending.repairs) or is_resaved,
            log,
            entries,
        )
        earlier = {it.date: remarks.on_open_query(it) for it in log.queries.values() if it.date in survey.old}
        unsettled = earlier | queries
        told = {*pending.revised, *(it.date for it in pending.repairs), *unsettled}
        untold = [it for it in stored.rows if date_of_row(it) not in told]
        failing = failures.still_failing(stored.rows, rows)
        findings = [
            *on_log,
            *pending.done,
            *map(failures.on_outlived_row, pending.outlived),
            *(failures.on_still_failing(it) for it in failing if it in untold),
            *(it for date, it in unsettled.items() if date not in stale or date in pending.changes),
            *pending.faults.values(),
            *survey.resent.values(),
            *remarks.on_stale_rows(stale),
            *filing.on_misnamed_files(survey.run, (it.day.position for it in added)),
            *remarks.on_failed_rows([it for it in untold if it not in failing]),
            *([remarks.on_resaving(stored.path)] if is_resaved else []),
            *remarks.on_copy(copy),
        ]
        refittable = {date for date, it in pending.changes.items() if not it.has_lost_its_curve}
        revisable = sorted(
            {
                *refittable,
                *(set(stale) - set(pending.changes)),
                *pending.faults,
                *survey.withdrawn,
            }
        )
        changed, repaired = (
            sorted({*unsettled, *pending.faults}),
            [it.date for it in pending.repairs],
        )
        return Result(
            stored.header, added, list(pending.revised.values()), changed, revisable, findings, repaired
        )

    def _on_log(self) -> list[Finding]:
        survey, log = self._survey, self._survey.log
        if not log.entries:
            return [log_damage.on_new_log(log)] if survey.old else []
        mended = set(survey.accounts.faults).intersection(self._pending.entries)
        return log_damage.on_damage(log, sorted(it for it in mended if not log.latest(it)))

    def _entries_for(self, added: list[Fitted]) -> list[Entry]:
        """In order of date, so that a row is logged after those that it rests on."""
        survey, pending = self._survey, self._pending
        found = [
            Entry(
                date=date,
                action=Action.FOUND,
                status=row["status"],
                options=row["options"],
                row=one_line(row),
            )
            for date, row in survey.old.items()
            if not survey.log.entries and date not in pending.entries
        ]
        fitted = (survey.run.entry(Action.FITTED, it) for it in added)
        return found + sorted([*pending.repairs, *pending.entries.values(), *fitted], key=lambda it: it.date)

    def _stale_after(self, entries: list[Entry]) -> set[str]:
        """The old rows that will still rest on quotes which changed after they were fitted."""
        survey = self._survey
        if (behind := survey.run.history.dates_behind_a_row) == 1:
            return set()
        removed = {it.date for it in entries if it.action == Action.WITHDRAWN} | survey.withdrawn
        return Reach(survey.log, survey.calendar, set(), entries).resting(behind) & (
            set(survey.old) - removed
        )

    def _queries(self, added: list[Fitted], stale: list[str]) -> dict[str, Finding]:
        """What the files have shown. It is logged, since the workbook and later runs may not have them."""
        return {
            **self._suspect_beside([*added, *self._pending.revised.values()]),
            **{date: remarks.on_stale_rows([date])[0] for date in stale},
            **{
                it: remarks.on_withdrawn_date(it, self._survey.logged_file(it).name)
                for it in sorted(self._survey.withdrawn)
            },
            **{date: remarks.on_change(it) for date, it in self._pending.changes.items()},
        }

    def _suspect_beside(self, fitted: list[Fitted]) -> dict[str, Finding]:
        """The next day of each, where its file is not given and the log must serve."""
        survey = self._survey
        after, found = dict(pairwise(survey.calendar)), {}
        for day in fitted:
            date = after.get(earlier := date_of_row(day.row), "")
            if date in survey.not_given and has_curve(day.row) and survey.old[date]["status"] == OK:
                before = Quotes(
                    earlier, int(day.row["bonds"]), float(day.row["longest"]), day.day.prices_digest
                )
                today = survey.logged_quotes(date)
                if is_suspect_beside(before, today):
                    found[date] = remarks.on_suspect_row(date, earlier)
        return {} if survey.run.history.options.get("memory") else found
