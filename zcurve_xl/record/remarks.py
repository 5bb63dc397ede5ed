"""What a run says of a history's earlier rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.record.rows import ISO_DATE, Row, date_of_row, has_curve, unguarded


class Change(NamedTuple):
    date: str
    file: str
    old: Row
    new: Row | None
    """None if the files that it rests on were not given."""
    bp: Mapping[str, float]
    is_logged: bool
    """Otherwise the cause may be an edit or an earlier release, rather than the file."""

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
        if not self.bp:
            return "its curve differs"
        name = max(self.bp, key=lambda it: abs(self.bp[it]))
        return f"{name} moves by {self.bp[name]:+.2f} bp"

    @property
    def facts(self) -> dict[str, object]:
        return {"date": self.date, "file": self.file, "changes_bp": dict(self.bp)}


def on_change(change: Change) -> Finding:
    if change.is_logged:
        cause = f"{change.file} has changed since {change.date} was fitted"
    else:
        cause = f"The row of {change.date} is not what {change.file} gives in this version"
    return warning("file_changed", f"{cause}: {change.effect}.", facts=change.facts)


def on_revision(change: Change) -> Finding:
    return note("revised", f"Revised {change.date}: {change.effect}.", facts=change.facts)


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
