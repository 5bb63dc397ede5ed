"""What --revise does to the old rows: each is fitted again, restored or withdrawn."""

from __future__ import annotations

from zcurve_xl.record import remarks
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.review import SAME_FIT_BP, Pending
from zcurve_xl.record.rows import (
    Row,
    differ,
    has_curve,
    one_line,
)
from zcurve_xl.record.run import Fitted
from zcurve_xl.record.survey import Survey
from zcurve_xl.results.fitted_day import OK


class Revision:
    def __init__(self, survey: Survey, pending: Pending) -> None:
        self._survey, self._pending = survey, pending

    def refit(self, added: set[str], fitted: dict[int, Fitted]) -> None:
        """A curve is never given up for a failure."""
        survey, pending = self._survey, self._pending
        changed = {date for date, it in pending.changes.items() if not it.has_lost_its_curve}
        survey.check_earlier_files(survey.positions[date] for date in changed)
        resting, compared = survey.reached(
            changed | added | survey.withdrawn | set(survey.accounts.reinstated)
        )
        reached = set(filter(survey.can_be_fitted, resting | compared)) - set(pending.changes) - added
        wanted = {survey.positions[date]: date for date in changed | reached}
        fitted = fitted | survey.run.fitted(set(wanted) - set(fitted))
        for at, date in sorted(wanted.items()):
            old, new = survey.old[date], fitted[at]
            is_moved = date in resting and self._has_moved(old, new.row)
            if date in changed or (has_curve(new.row) and (is_moved or _warnings(old) != _warnings(new.row))):
                self._replace(date, new)
            elif not is_moved:
                pending.entries[date] = survey.run.entry(Action.CONFIRMED, new, old)

    def _has_moved(self, old: Row, new: Row) -> bool:
        """An average may have gained or lost the days that it needs."""
        names = self._survey.run.history.rate_names
        return any(bool(old[it]) != bool(new[it]) for it in names) or differ(old, new, names, SAME_FIT_BP)

    def _replace(self, date: str, fitted: Fitted) -> None:
        pending = self._pending
        change = pending.changes.pop(date, None) or self._survey.change(date, fitted, is_logged=True)
        pending.faults.pop(date, None)
        pending.revised[date] = fitted
        pending.done.append(remarks.on_revision(change))
        pending.entries[date] = self._survey.run.entry(Action.REVISED, fitted)._replace(
            changes_bp=change.as_logged,
            old_row=one_line(change.old),
        )

    def repair(self) -> None:
        """The rows that no fit has replaced: each is put back as it was logged, or withdrawn."""
        survey, pending = self._survey, self._pending
        for date in sorted({*pending.faults, *survey.withdrawn}):
            held, row = survey.accounts.held.get(date), one_line(survey.old[date])
            then = survey.log.latest(date) if date in survey.accounts.logged else None
            if date in survey.withdrawn or (then is None and date not in survey.positions):
                entry = Entry(date=date, action=Action.WITHDRAWN, row=row)
            elif then:
                entry = then._replace(action=Action.RESTORED, changes_bp="", old_row=one_line(held or {}))
            else:
                continue
            pending.repairs.append(entry)
            pending.done.append(remarks.on_repair(entry))
            pending.faults.pop(date, None)
        survey.withdrawn = set()


def _warnings(row: Row) -> str:
    return "" if row["status"] == OK else row["notes"]
