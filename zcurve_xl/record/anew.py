"""Writing a whole history, as a CSV with its log or as a workbook."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path

from zcurve_xl.cells.grid import Grid
from zcurve_xl.errors import InputError
from zcurve_xl.findings import note
from zcurve_xl.options import Options
from zcurve_xl.output import check_writable, writing
from zcurve_xl.record import remarks
from zcurve_xl.record.lock import locked
from zcurve_xl.record.log import Action, Entry, Log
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


def stored_table(path: Path) -> Grid:
    """The rows of a history's CSV, exactly as they were published."""
    return with_a_curve(StoredHistory.read(path).readable(Log(path).dates).table())


def draw_workbook(history: Path, request: Request, overwrite: bool, write: WorkbookWriter) -> Result:
    """From a history's CSV, with nothing fitted."""
    if request.options:
        raise InputError(
            f"{history} is a history, whose rows are drawn as they are. Leave --options out.",
            code="other_options",
        )
    with locked(request.output, request.on_waiting):
        check_writable(request.output, overwrite)
        rows, old = stored_table(history), content_of(request.output)
        copy = save(request.output, _workbook(request.output, rows, write), old, True, None, [])
    drawn = note("drawn", f"Wrote {request.output}, from the {len(rows) - 1:,} rows of {history}.")
    return Result(rows[0], [], findings=[drawn, *remarks.on_copy(copy)])


def refuse_picked_columns(options: str, what: str) -> None:
    if Options.read(options).picked_columns:
        raise InputError(f"{what} needs all its columns. Remove the option columns.", code="columns_needed")


def _all_fitted(request: Request) -> tuple[Run, Result]:
    run = Run(request, request.options)
    result = Result(run.history.header, list(run.fitted(range(len(run.dates))).values()))
    with_a_curve(result.rows, [it.day for it in result.added])
    return run, result


def _workbook(output: Path, rows: Grid, write: WorkbookWriter) -> bytes:
    with writing(output), tempfile.TemporaryDirectory(prefix="zcurve-") as folder:
        write(path := Path(folder, "history.xlsx"), rows)
        return path.read_bytes()
