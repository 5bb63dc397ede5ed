"""The commands that build, install and check the add-in."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

from zcurve_xl.errors import InputError
from zcurve_xl.excel.addin.layout import SELFTEST_FILE
from zcurve_xl.output import check_writable, whole_file


def add_commands(subparsers: Any) -> None:
    def command(name: str, summary: str, force_help: str) -> argparse.ArgumentParser:
        parser = subparsers.add_parser(name, help=summary, description=summary)
        parser.add_argument("--force", action="store_true", help=force_help)
        return parser

    addin = command("addin", "build the Excel add-in", "replace an existing file")
    addin.add_argument("-o", "--output", type=Path, default=Path("zcurve.xlam"), help="default: zcurve.xlam")
    addin.set_defaults(run=_addin)

    selftest = command("selftest", "write the workbook that tests itself", "replace an existing file")
    selftest.add_argument(
        "-o", "--output", type=Path, default=Path(SELFTEST_FILE), help=f"default: {SELFTEST_FILE}"
    )
    selftest.add_argument("--lite", action="store_true", help="for xlwings Lite, in Mac and web Excel")
    selftest.set_defaults(run=_selftest)

    install = command("install", "connect Excel to this Python (Windows)", "replace a foreign zcurve.xlam")
    install.add_argument(
        "--startup-folder", type=Path, help="Excel's XLSTART folder, if zcurve doctor says that it has moved"
    )
    install.set_defaults(run=_install)

    uninstall = command(
        "uninstall", "remove the add-in from Excel (Windows)", "even if another Python owns it"
    )
    uninstall.set_defaults(run=_uninstall)

    doctor = command("doctor", "check the installation and write a report", "replace an existing report")
    doctor.add_argument("-o", "--output", type=Path, help="default: a new file in the temporary folder")
    doctor.add_argument("--no-excel", action="store_true", help="do not start Excel")
    doctor.add_argument("--show", action="store_true", help="open the report afterwards (Windows)")
    doctor.set_defaults(run=_doctor)


def _addin(args: argparse.Namespace) -> int:
    from zcurve_xl.excel.addin.build import write_addin

    if args.output.suffix.lower() != ".xlam":
        raise InputError(
            f"Excel loads an add-in only if its name ends in .xlam, and {args.output} does not.",
            code="bad_output",
        )
    with whole_file(args.output, args.force) as scratch:
        write_addin(scratch)
    print(f"Wrote {args.output}.")
    return 0


def _selftest(args: argparse.Namespace) -> int:
    from zcurve_xl.excel.selftest.workbook import write_selftest

    if args.output.suffix.lower() != ".xlsx":
        raise InputError(
            f"The output's name must end in .xlsx, and {args.output} does not.", code="bad_output"
        )
    with whole_file(args.output, args.force) as scratch:
        write_selftest(scratch, args.lite)
    print(f"Wrote {args.output}. Open it in Excel, and read the verdict at the top.")
    return 0


def _install(args: argparse.Namespace) -> int:
    from zcurve_xl.excel.registration import install

    _say(install(args.force, args.startup_folder))
    return 0


def _uninstall(args: argparse.Namespace) -> int:
    from zcurve_xl.excel.registration import uninstall

    _say(uninstall(args.force))
    return 0


def _doctor(args: argparse.Namespace) -> int:
    from zcurve_xl.excel import doctor

    name = f"zcurve-doctor-{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.txt"
    path = args.output or Path(tempfile.gettempdir(), name)
    check_writable(path, args.force)
    found = []
    for outcome in doctor.outcomes(with_excel=not args.no_excel):
        _say(str(outcome))
        found.append(outcome)
    with whole_file(path, args.force) as scratch:
        scratch.write_text(doctor.report(found), encoding="utf-8")
    _say(f"\n{doctor.summary(found)} The report is in {path}")
    if args.show and sys.platform == "win32":
        os.startfile(path)
    return 1 if any(outcome.failed for outcome in found) else 0


def _say(text: str) -> None:
    """Print a text whose paths may hold letters that a redirected output cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
