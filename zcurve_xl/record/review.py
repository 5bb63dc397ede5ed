"""Fitting a run's new dates, and the old ones that the log cannot vouch for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from zcurve_xl.arrays import BP
from zcurve_xl.errors import ZcurveError
from zcurve_xl.findings import Finding
from zcurve_xl.record import failures, remarks
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.remarks import Change
from zcurve_xl.record.rows import (
    Row,
    date_of_row,
    differ,
    has_curve,
    unguarded,
)
from zcurve_xl.record.run import Fitted
from zcurve_xl.record.survey import Survey, has_new_short_rates

# A search ends a little differently among other days, and more so in another release or on another machine.
SAME_FIT_BP, _SAME_CURVE_BP = 0.001, 0.05
_SHARES_OF_LONGEST = np.array([0.1, 0.25, 0.5, 1])


@dataclass
class Pending:
    """What a run has found or done to the old rows, and has yet to save."""

    faults: dict[str, Finding]
    entries: dict[str, Entry] = field(default_factory=dict)
    changes: dict[str, Change] = field(default_factory=dict)
    revised: dict[str, Fitted] = field(default_factory=dict)
    repairs: list[Entry] = field(default_factory=list)
    done: list[Finding] = field(default_factory=list)
    outlived: list[Row] = field(default_factory=list)
    """Failed rows with no date, whose files have been mended."""


class Review:
    def __init__(self, survey: Survey, pending: Pending) -> None:
        self._survey, self._pending = survey, pending

    def fit(self) -> tuple[list[Fitted], dict[int, Fitted]]:
        """The rows to add, and by position all that was fitted."""
        survey = self._survey
        run = survey.run
        for date, entry in survey.accounts.reinstated.items():
            if date not in survey.positions:
                self._pending.entries[date] = entry
                self._pending.done.append(remarks.on_repair(entry))
        new = [at for at, date in enumerate(run.dates) if date not in survey.old]
        survey.check_earlier_files(new)
        resting, compared = survey.reached({run.dates[at] for at in new})
        following = compared - resting
        doubtful = self._doubtful_dates(following | (set(survey.log.queries) - resting))
        fittable = [survey.positions[date] for date in doubtful if not survey.lacking_for(date)]
        vouched = set(survey.calendar) & set(survey.old) - set(doubtful)
        run.history.compare_with(survey.stored_days_before(), map(survey.logged_quotes, vouched))
        fitted = run.fitted([*new, *fittable])
        added = self._not_listed(fitted[at] for at in new)
        self._pending.outlived = failures.outlived_rows(survey, fitted.values())
        for date in doubtful:
            self._judge(date, fitted.get(survey.positions[date]), date in following)
        added += self._refitted(fitted)
        return added, fitted

    def _doubtful_dates(self, queried: set[str]) -> list[str]:
        """The old dates that the log cannot vouch for. Any that have only moved file are noted."""
        survey = self._survey
        doubtful = []
        for date in filter(survey.old.__contains__, survey.positions):
            then, now = survey.log.latest(date), survey.run.source(survey.positions[date])
            is_accounted_for = date in survey.accounts.logged and date in survey.accounts.held
            is_accounted_for = is_accounted_for and not survey.log.is_edited(date)
            if then is None or not is_accounted_for or date in queried or not _has_same_quotes(then, now):
                doubtful.append(date)
            elif now.dates_in_file == "1" and self._is_refiled(now):
                self._pending.entries[date] = then._replace(
                    action=Action.REFILED, file=now.file, sha256=now.sha256, dates_in_file="1",
                    changes_bp="", old_row="",
                )  # fmt: skip
        return doubtful

    def _is_refiled(self, now: Entry) -> bool:
        survey = self._survey
        if survey.run.is_known(survey.positions[now.date]) or Path(now.file) in survey.resent:
            return False
        return has_curve(survey.old[now.date])

    def _judge(self, date: str, fitted: Fitted | None, follows_a_change: bool) -> None:
        survey, pending = self._survey, self._pending
        old, then = survey.old[date], survey.log.latest(date)
        now = survey.run.source(survey.positions[date])
        has_changed = then is not None and bool(then.sha256) and not _has_same_quotes(then, now)
        if fitted and self._agree(old, fitted.row, SAME_FIT_BP if has_changed else _SAME_CURVE_BP):
            pending.entries[date] = survey.run.entry(Action.CONFIRMED, fitted, old)
            if date not in survey.accounts.logged:
                pending.faults.pop(date, None)
        elif fitted or has_changed:
            change = survey.change(date, fitted, has_changed)
            pending.changes[date] = change._replace(follows_a_change=follows_a_change)

    def _agree(self, old: Row, new: Row, least_bp: float) -> bool:
        """In status, in rates, and in the curve that their parameters give."""
        survey = self._survey
        if old["status"] != new["status"] or differ(old, new, survey.run.history.rate_names, least_bp):
            return False
        if old == new or not has_curve(new):
            return True
        years = float(new["longest"] or 1) * _SHARES_OF_LONGEST
        try:
            gaps = survey.stored.curve_of(old).spot(years) - survey.stored.curve_of(new).spot(years)
        except ZcurveError:
            return False
        # The parameters may have lost their last digits too.
        return not (BP * np.abs(gaps) > 2 * _SAME_CURVE_BP).any()

    def _refitted(self, fitted: dict[int, Fitted]) -> list[Fitted]:
        """A deleted row comes back by itself only if it is what it was."""
        pending = self._pending
        dates = [it for it in pending.entries if it not in self._survey.accounts.held]
        for date in dates:
            del pending.entries[date], pending.faults[date]
        pending.done += map(remarks.on_refitted_row, dates)
        return [fitted[self._survey.positions[it]] for it in dates]

    def _not_listed(self, new: Iterable[Fitted]) -> list[Fitted]:
        """A file with no date fails again at every run, and is listed once."""
        undated = {unguarded(row["notes"]) for row in self._survey.stored.rows if not date_of_row(row)}
        return [it for it in new if date_of_row(it.row) or unguarded(it.row["notes"]) not in undated]


def _has_same_quotes(then: Entry, now: Entry) -> bool:
    """A date has no digest if its file cannot be read, or if two files differ on it."""
    if has_new_short_rates(then, now):
        return False
    if bool(then.quotes_digest) != bool(now.quotes_digest) or then.action == Action.FOUND:
        return False
    return then.sha256 == now.sha256 or (bool(now.quotes_digest) and then.quotes_digest == now.quotes_digest)
