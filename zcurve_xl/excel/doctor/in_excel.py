"""The checks that drive a hidden Excel of their own. The user's open workbooks are not touched."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.doctor.outcome import Outcome, Verdict, attempt

PATIENCE_SECONDS = 240
MACROS_AS_THE_USER_HAS_THEM = 2
KEEP_LINKS, READ_ONLY = 0, True
# Through COM an error cell is an integer. This one is #NAME?.
NAME_ERROR = -2146826259
# Two builds of numpy stop a search at slightly different points.
RMSE_TOLERANCE_BP = 0.01
MOST_FAILURES_SHOWN = 10


def excel_outcomes(settings: dict[str, str]) -> list[Outcome]:
    """A dialog in a hidden Excel would block for ever, so the checks run in a thread that can be left."""
    found: list[Outcome] = []
    process_ids: list[int] = []
    thread = threading.Thread(target=_drive, args=(settings, found, process_ids), daemon=True)
    thread.start()
    thread.join(PATIENCE_SECONDS)
    if not thread.is_alive():
        return found
    problem = f"No answer in {PATIENCE_SECONDS} seconds. Start Excel yourself and see what it asks."
    so_far = [*found, Outcome("Excel", Verdict.FAILED, problem)]
    for process_id in process_ids:
        with suppress(OSError):
            os.kill(process_id, signal.SIGTERM)
    return so_far


def _drive(settings: dict[str, str], found: list[Outcome], process_ids: list[int]) -> None:
    excel = None
    try:
        import pythoncom
        import win32process
        from win32com.client import dynamic

        pythoncom.CoInitialize()
        # With Excel's type information: without it, merely naming a method such as Quit runs it.
        excel = dynamic.Dispatch(
            pythoncom.CoCreateInstance(
                "Excel.Application", None, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.IID_IDispatch
            )
        )
        process_ids.append(win32process.GetWindowThreadProcessId(excel.Hwnd)[1])
        for outcome in checks(excel, Path(settings["Addin"]), Path(settings["Files"])):
            found.append(outcome)
    except Exception as error:  # COM has many errors of its own.
        found.append(Outcome("Excel", Verdict.FAILED, f"It could not be driven: {error}"))
    finally:
        if excel is not None:
            with suppress(Exception):
                excel.Quit()


def checks(excel: Any, addin: Path, files: Path) -> Iterator[Outcome]:
    excel.DisplayAlerts = False
    excel.AutomationSecurity = MACROS_AS_THE_USER_HAS_THEM
    # The add-in starts as it does for a user, beside a blank workbook.
    excel.Workbooks.Add()
    # An Excel that a program starts does not load XLSTART.
    excel.Workbooks.Open(str(addin), KEEP_LINKS, READ_ONLY)
    yield Outcome("Excel", Verdict.OK, f"{excel.Version}, build {excel.Build}, {excel.OperatingSystem}")
    yield attempt("Startup folder", _startup_folder, excel, addin)
    self_test = attempt("Self-test in Excel", self_test_passes, excel, files / layout.SELFTEST_FILE)
    yield self_test
    if not self_test.failed:
        yield attempt("Template in Excel", template_fits, excel, files / layout.TEMPLATE_FILE)


def _startup_folder(excel: Any, addin: Path) -> str:
    folders = [Path(folder) for folder in (excel.StartupPath, excel.AltStartupPath) if folder]
    if not folders or any(folder.is_dir() and folder.samefile(addin.parent) for folder in folders):
        return f"The add-in is in {addin.parent}."
    raise ZcurveError(
        f"Excel loads add-ins from {folders[0]}, not from {addin.parent}. Close Excel and run in "
        f'Command Prompt: "{sys.executable}" -m zcurve_xl install --startup-folder "{folders[0]}"',
        code="startup_folder_moved",
    )


def _recalculated(excel: Any, path: Path, *names: str) -> list[Any]:
    """The values of these defined names."""
    book = excel.Workbooks.Open(str(path), KEEP_LINKS, READ_ONLY)
    try:
        excel.CalculateFull()
        return [book.Names.Item(name).RefersToRange.Value2 for name in names]
    finally:
        book.Close(False)


def self_test_passes(excel: Any, path: Path) -> str:
    from zcurve_xl.excel.selftest.workbook import FAILED, PASSED, REPORT, VERDICT

    verdict, report = _recalculated(excel, path, VERDICT, REPORT)
    if str(verdict).startswith(PASSED):
        return verdict
    failures = [row for row in report if row[1] == FAILED]
    if failures and failures[0][2] == NAME_ERROR:
        raise ZcurveError(
            f"Excel does not know {failures[0][0]}: it did not run the add-in's macros.",
            code="macros_not_run",
        )
    lines = [
        f"{title} gave {'an error' if isinstance(found, int) else repr(found)}, not {expected!r}. {why or ''}"
        for title, _, found, expected, why in failures[:MOST_FAILURES_SHOWN]
    ]
    raise ZcurveError("\n".join([str(verdict), *lines]), code="self_test_failed")


def template_fits(excel: Any, path: Path) -> str:
    stored = stored_curve(path)
    curve = dict(*_recalculated(excel, path, "curve"))
    if "rmse_bp" not in curve:
        raise ZcurveError(
            f"The curve was not calculated. Its block opens with {next(iter(curve.items()))}.",
            code="template_not_calculated",
        )
    if abs(curve["rmse_bp"] - stored["rmse_bp"]) > RMSE_TOLERANCE_BP or curve["bonds"] != stored["bonds"]:
        raise ZcurveError(
            f"It fitted {curve['bonds']:g} bonds to {curve['rmse_bp']:.4f} bp, "
            f"not {stored['bonds']:g} to {stored['rmse_bp']:.4f} bp.",
            code="template_differs",
        )
    return f"It fits {curve['bonds']:g} bonds to {curve['rmse_bp']:.2f} bp, as stored."


def stored_curve(template: Path) -> dict[Any, Any]:
    from zcurve_xl.reading.files.workbooks.xlsx import Xlsx

    return {row[0]: row[1] for row in Xlsx(template.read_bytes()).named("curve")}
