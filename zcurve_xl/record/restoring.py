"""Rows that come back from the log: a whole CSV that is missing, or a withdrawn row that is put back."""

from __future__ import annotations

from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.rows import BYTE_ORDER_MARK, altered_columns, csv_line, date_of_row
from zcurve_xl.record.run import Request, Run
from zcurve_xl.record.saving import save
from zcurve_xl.record.stored import StoredHistory

RESTORED_HISTORY = "history_restored"


def restore_missing(request: Request, log: Log) -> Finding:
    """The log has the rows but not their headings, which the options give."""
    entries, path = log.accounted, request.output
    options = max(entries, key=lambda it: it.logged).options
    header = Run(request, options, log).history.header
    rows = list(log.rows(header).values())
    if len(rows) < len(entries):
        raise InputError(
            f"{path} is missing, and the rows in its log do not fit this version's columns. "
            f"Put the file back, or move {log.path.name} away to start again.",
            code="history_missing",
        )
    empty = StoredHistory(path, b"", header, [], [BYTE_ORDER_MARK + csv_line(header)])
    try:
        StoredHistory(path, b"", header, rows, None).options(request.options)
    except InputError as error:
        raise InputError(
            f"{path} is missing, but its log has {len(rows):,} rows, made with {options or 'no options'}. "
            f"Give no options to restore them, or move {log.path.name} away to start again.",
            code=error.finding.code,
        ) from None
    restored = [it._replace(action=Action.RESTORED, changes_bp="", old_row="") for it in entries]
    save(path, empty.content_with(rows, set()), None, False, log, restored)
    sentence = f"{path} was missing. Its {len(rows):,} rows are restored from {log.path.name}."
    return note(RESTORED_HISTORY, sentence, facts={"count": len(rows)})


def reinstated(stored: StoredHistory, log: Log) -> dict[str, Entry]:
    """By date, the withdrawn rows that the CSV has again, as they were. They no longer depend on a file."""
    withdrawn, found = log.withdrawn(), {}
    for row in stored.rows if withdrawn else ():
        entry = withdrawn.get(date_of_row(row))
        if entry is None or len(entry.cells) != len(stored.header):
            continue
        if not altered_columns(dict(zip(stored.header, entry.cells, strict=True)), row):
            found[entry.date] = entry._replace(
                action=Action.REINSTATED, file="", dates_in_file="", changes_bp="", old_row=""
            )
    return found
