"""zcurve doctor: checks an installation, link by link, and words the report."""

from __future__ import annotations

import platform
import sys
from collections.abc import Iterator, Sequence

from zcurve_xl import __version__
from zcurve_xl.excel import windows
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.doctor import blockers, installation
from zcurve_xl.excel.doctor.in_excel import excel_outcomes
from zcurve_xl.excel.doctor.outcome import Outcome, Verdict, attempt


def outcomes(with_excel: bool) -> Iterator[Outcome]:
    yield attempt("Packages", installation.packages)
    yield attempt("Functions", installation.functions)
    if sys.platform != "win32":
        yield Outcome("Add-in", Verdict.SKIPPED, "It works only in Excel for Windows.")
        return
    settings = windows.read_key(layout.SETTINGS_KEY)
    runtime = attempt("Runtime", installation.runtime, settings)
    yield runtime
    if runtime.failed:
        return
    dlls = attempt("DLLs", installation.dlls, settings)
    addin = attempt("Add-in", installation.addin, settings)
    yield from (dlls, addin)
    yield attempt("Workbooks and help", installation.other_files, settings)
    if not dlls.failed:
        yield attempt("COM server", installation.com_server, settings)
    yield blockers.macro_policy()
    yield blockers.error_trapping()
    yield attempt("Disabled items", blockers.disabled_items, settings)
    yield from blockers.defender(settings)
    if not with_excel:
        yield Outcome("Excel", Verdict.SKIPPED, "Left out by --no-excel.")
    elif not windows.excel_is_installed():
        yield Outcome("Excel", Verdict.SKIPPED, "Excel is not installed, so nothing was tried in it.")
    elif addin.failed:
        yield Outcome("Excel", Verdict.SKIPPED, "Mend the add-in first.")
    else:
        yield from excel_outcomes(settings)


def summary(found: Sequence[Outcome]) -> str:
    counts = {verdict: sum(outcome.verdict is verdict for outcome in found) for verdict in Verdict}
    return ", ".join(f"{count} {verdict.value}" for verdict, count in counts.items() if count) + "."


def report(found: Sequence[Outcome]) -> str:
    lines = [
        f"zcurve doctor {__version__}",
        f"{platform.platform()}; Python {platform.python_version()} at {sys.executable}",
        "This report holds folder names and versions, and nothing from your workbooks.",
        "",
        *map(str, found),
        "",
        summary(found),
    ]
    return "\n".join(lines) + "\n"
