"""What a run says of a history's earlier rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.rows import ISO_DATE, Row, date_of_row, has_curve, unguarded

DATE_WITHDRAWN = "date_withdrawn"
_LEAST_BP = 0.005
_MOST_COLUMNS = 3


class Change(NamedTuple):
    date: str
    file: str
    old: Row
    new: Row | None
    """None if the files that it rests on were not given."""
    bp: Mapping[str, float]
    is_logged: bool
    """Otherwise the cause may be an edit or an earlier release, rather than the file."""
    rate_names: Sequence[str]
    earlier_file: str
    has_rival: bool
    """Two files differ on the date."""
    follows_a_change: bool = False

    @property
    def has_lost_its_curve(self) -> bool:
        return self.new is not None and has_curve(self.old) and not has_curve(self.new)

    @property
    def effect(self) -> str:
        if self.new is None:
            return "give the earlier files too, to see by how much"
        if self.has_lost_its_curve:
            return f"it now gives no curve, so the row stays. {unguarded(self.new['notes']).rstrip('.')}"
        if not has_curve(self.old):
            return "it now gives a curve"
        effects = []
        if self.blanked:
            effects.append(f"it loses {_some(self.blanked)}")
        if self.filled:
            effects.append(f"it gains {_some(self.filled)}")
        if (before := float(self.old["bonds"] or 0)) != (after := float(self.new["bonds"])):
            effects.append(f"its instruments go from {before:.0f} to {after:.0f}")
        if self.old["status"] != self.new["status"]:
            effects.append(f"its status becomes {self.new['status']}")
        name = max(self.bp, key=lambda it: abs(self.bp[it]), default="")
        if name and (abs(self.bp[name]) >= _LEAST_BP or not effects):
            effects.append(f"{name} moves by {self.bp[name]:+.2f} bp")
        return "; ".join(effects) or "its curve differs"

    @property
    def blanked(self) -> list[str]:
        return [it for it in self.rate_names if self.new and self.old[it] and not self.new[it]]

    @property
    def filled(self) -> list[str]:
        return [it for it in self.rate_names if self.new and self.new[it] and not self.old[it]]

    @property
    def as_logged(self) -> str:
        moves = {name: f"{bp:+.2f}" for name, bp in self.bp.items()}
        each = dict.fromkeys(self.blanked, "blanked") | dict.fromkeys(self.filled, "filled") | moves
        return "; ".join(f"{name}={it}" for name, it in each.items())

    @property
    def facts(self) -> dict[str, object]:
        rates = {"changes_bp": dict(self.bp), "blanked": self.blanked, "filled": self.filled}
        return {"date": self.date, "file": self.file, **rates}


def _some(columns: Sequence[str]) -> str:
    named, others = ", ".join(columns[:_MOST_COLUMNS]), len(columns) - _MOST_COLUMNS
    return f"{named} and {others} more" if others > 0 else named


def on_change(change: Change) -> Finding:
    if change.has_rival and change.new:
        sentence = f"{change.date} has a second file, so its row stays. {unguarded(change.new['notes'])}"
        return warning("second_file", sentence, facts=change.facts)
    if change.is_logged and change.file != change.earlier_file:
        cause = f"{change.file} has taken the place of {change.earlier_file} for {change.date}"
    elif change.is_logged:
        cause = f"{change.file} has changed since {change.date} was fitted"
    elif change.follows_a_change:
        cause = f"An earlier day was added or revised after {change.date} was fitted"
    else:
        cause = f"The row of {change.date} is not what {change.file} gives in this version"
    return warning("file_changed", f"{cause}: {change.effect}.", facts=change.facts)


def on_revision(change: Change) -> Finding:
    return note("revised", f"Revised {change.date}: {change.effect}.", facts=change.facts)


def on_edited_row(date: str, columns: Sequence[str]) -> Finding:
    sentence = f"The CSV's row of {date} was edited or rounded: it differs from the log in {_some(columns)}."
    return warning("row_edited", sentence, columns=columns, facts={"date": date})


def on_deleted_row(date: str) -> Finding:
    return warning("row_deleted", f"The log has a row of {date}, which the CSV lacks.", facts={"date": date})


def on_repeated_row(date: str) -> Finding:
    return warning("row_repeated", f"The CSV has more than one row of {date}.", facts={"date": date})


def on_unlogged_row(date: str) -> Finding:
    sentence = f"The log does not know the row of {date}. Give its file, or a revision withdraws the row."
    return warning("row_unlogged", sentence, facts={"date": date})


def on_withdrawn_date(date: str, file: str) -> Finding:
    sentence = f"{file} no longer holds {date}. A revision withdraws the row, so check the file first."
    return warning(DATE_WITHDRAWN, sentence, facts={"date": date, "file": file})


def on_suspect_row(date: str, earlier: str) -> Finding:
    sentence = f"Beside {earlier}, which came later, {date} looks stale or cut short. Give its file too."
    return warning("rests_on_change", sentence, facts={"date": date})


def on_open_query(query: Entry) -> Finding:
    return warning(query.finding, unguarded(query.remark), facts={"date": query.date})


def on_repair(entry: Entry) -> Finding:
    sentence = f"The row of {entry.date} is {entry.action}. The log keeps what it was."
    if entry.action == Action.WITHDRAWN:
        sentence += " To undo that, paste the row back from the copy."
    return note(str(entry.action), sentence, facts={"date": entry.date})


def on_refitted_row(date: str) -> Finding:
    sentence = f"The row of {date} was missing. It is fitted again, with the result that the log has."
    return note("refitted", sentence, facts={"date": date})


def on_stale_rows(dates: Sequence[str]) -> list[Finding]:
    if not dates:
        return []
    which = f"row of {dates[0]} rests" if len(dates) == 1 else f"rows from {dates[0]} to {dates[-1]} rest"
    sentence = f"The {which} on quotes that were added or revised later."
    return [warning("rests_on_change", sentence, facts={"dates": list(dates)})]


def on_failed_rows(rows: Sequence[Row]) -> list[Finding]:
    failed = [date_of_row(row) or unguarded(row["notes"]) for row in rows if not has_curve(row)]
    if not failed:
        return []
    latest = max(failed, key=lambda it: (bool(ISO_DATE.fullmatch(it)), it))
    sentence = (
        f"Earlier rows with no curve are left as they were: {len(failed):,}. "
        f"To fit one again, delete its row. The last is {latest.rstrip('.')}."
    )
    return [note("earlier_failures", sentence, facts={"count": len(failed)})]


def on_resaving(path: Path) -> Finding:
    sentence = (
        f"{path} had been saved by Excel. It is in its own form again, with the digits that Excel kept."
    )
    return note("resaved", sentence)


def on_copy(copy: Path | None) -> list[Finding]:
    return (
        [note("copy_kept", f"The earlier file is kept as {copy}.", facts={"file": str(copy)})] if copy else []
    )
