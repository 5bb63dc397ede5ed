"""Writing a whole history, as a CSV with its log or as a workbook."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from zcurve_xl.cells.grid import Grid
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note
from zcurve_xl.options import Options
from zcurve_xl.output import check_writable, writing
from zcurve_xl.record import filing, log_damage, remarks
from zcurve_xl.record.accounts import Accounts
from zcurve_xl.record.lock import locked
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.rows import BYTE_ORDER_MARK, csv_line
from zcurve_xl.record.run import Request, Result, Run
from zcurve_xl.record.saving import content_of, save
from zcurve_xl.record.stored import StoredHistory
from zcurve_xl.results.histories.history import with_a_curve
from zcurve_xl.results.picking import picked

WorkbookWriter = Callable[[Path, Grid], None]


def write_csv(request: Request, overwrite: bool) -> Result:
    with locked(request.output, request.on_waiting):
        check_writable(request.output, overwrite)
        return csv_under_lock(request)


def csv_under_lock(request: Request) -> Result:
    old, log = content_of(request.output), Log(request.output)
    run, result = _all_fitted(request)
    content = BYTE_ORDER_MARK + b"".join(map(csv_line, picked(result.rows, run.history.options)))
    entries = [run.entry(Action.FITTED, it) for it in result.added]
    if log.entries:
        entries.insert(0, Entry(action=Action.RESTARTED))
    if old is None and log.accounted:
        sentence = f"This starts a new history. The earlier one is now only in {log.path.name}."
        result.findings.append(note("restarted", sentence))
    result.findings.extend(remarks.on_copy(save(request.output, content, old, True, log, entries)))
    return result


def write_workbook(request: Request, overwrite: bool, write: WorkbookWriter) -> Result:
    refuse_picked_columns(request.options, "A workbook")
    with locked(request.output, request.on_waiting):
        check_writable(request.output, overwrite)
        old = content_of(request.output)
        _, result = _all_fitted(request)
        copy = save(request.output, _workbook(request.output, result.rows, write), old, True, None, [])
    result.findings.extend(remarks.on_copy(copy))
    return result


def stored_table(path: Path) -> tuple[Grid, list[Finding]]:
    """A history's rows as they were written, and where its CSV or its files have departed from that."""
    log = Log(path)
    stored = StoredHistory.read(path).readable(log.dates)
    accounts = Accounts(stored, log)
    findings = [*accounts.findings, *log_damage.on_damage(log)]
    if not log.entries:
        findings.append(note("no_log", f"{path} has no log beside it, so its rows are not checked."))
    return with_a_curve(replace(stored, rows=accounts.rows_to_publish()).table()), findings


def draw_workbook(history: Path, request: Request, overwrite: bool, write: WorkbookWriter) -> Result:
    """From a history's CSV, with nothing fitted."""
    if request.options:
        raise InputError(
            f"{history} is a history, whose rows are drawn as they are. Leave --options out.",
            code="other_options",
        )
    with locked(request.output, request.on_waiting):
        check_writable(request.output, overwrite)
        (rows, findings), old = stored_table(history), content_of(request.output)
        copy = save(request.output, _workbook(request.output, rows, write), old, True, None, [])
    drawn = note("drawn", f"Wrote {request.output}, from the {len(rows) - 1:,} rows of {history}.")
    changed = sorted({it.facts["date"] for it in findings if it.is_warning and "date" in it.facts})
    if changed:
        sentence = (
            f"Those rows are drawn as logged, and marked. To mend {history}, run its files with --revise."
        )
        findings.append(note("drawn_as_logged", sentence))
    return Result(rows[0], [], changed=changed, findings=[drawn, *findings, *remarks.on_copy(copy)])


def refuse_picked_columns(options: str, what: str) -> None:
    if Options.read(options).picked_columns:
        raise InputError(f"{what} needs all its columns. Remove the option columns.", code="columns_needed")


def _all_fitted(request: Request) -> tuple[Run, Result]:
    run = Run(request, request.options)
    result = Result(run.history.header, list(run.fitted(range(len(run.dates))).values()))
    with_a_curve(result.rows, [it.day for it in result.added])
    result.findings.extend(filing.resent_files(run).values())
    result.findings.extend(filing.on_misnamed_files(run, range(len(run.dates))))
    return run, result


def _workbook(output: Path, rows: Grid, write: WorkbookWriter) -> bytes:
    with writing(output), tempfile.TemporaryDirectory(prefix="zcurve-") as folder:
        write(path := Path(folder, "history.xlsx"), rows)
        return path.read_bytes()
