"""What is said of a log that is missing, or has lost lines or had them edited. The log keeps that too."""

from __future__ import annotations

from collections.abc import Sequence

from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.panels.panel import digest
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Action, Entry

_MOST_NAMED = 5


def on_damage(log: Log, unlogged: Sequence[str] = ()) -> list[Finding]:
    """`unlogged` are dates that the CSV and the files have, and the log lacks. Other damage is told once."""
    faults = []
    is_new = _digest(log) not in log.told
    edited = sorted({it.date or it.action for it in log.edited})
    if log.missing and is_new:
        faults.append(f"lacks its lines numbered {_some([f'n{it}' for it in log.missing])}")
    if edited and is_new:
        faults.append(f"has been edited in its lines of {_some(edited)}")
    if unlogged := [it for it in unlogged if it not in edited]:
        faults.append(f"has no line for {_some(unlogged)}")
    if not faults:
        return []
    sentence = f"{log.path.name} {', and '.join(faults)}. So it no longer shows how every row was written."
    facts = {"missing": log.missing, "edited": edited, "unlogged": unlogged}
    return [warning("log_damaged", sentence, facts=facts)]


def on_new_log(log: Log) -> Finding:
    """Nothing in a CSV says which release wrote it."""
    sentence = (
        f"There was no {log.path.name}: it has been deleted, or an earlier release kept none. "
        "A new log begins here, and does not say when the earlier rows were fitted."
    )
    return note("log_begun", sentence)


def noted(log: Log, finding: Finding) -> Entry:
    return Entry(action=Action.NOTED, sha256=_digest(log), finding=finding.code, remark=finding.text)


def _digest(log: Log) -> str:
    """With a letter first, so that Excel keeps it as text."""
    return "d" + digest([*map(str, log.missing), *sorted(it.check for it in log.edited)])


def _some(names: Sequence[str]) -> str:
    named, others = ", ".join(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return f"{named} and {others:,} more" if others > 0 else named
