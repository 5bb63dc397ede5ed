"""`zcurve history`: which of the record's runs is meant, and what is said of it."""

from __future__ import annotations

import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from zcurve_xl.cells.grid import Grid
from zcurve_xl.cli import report
from zcurve_xl.cli.parallel import fit_days
from zcurve_xl.errors import InputError
from zcurve_xl.output import check_writable
from zcurve_xl.panels.panel import Progress
from zcurve_xl.panels.paths import files_in, is_history_csv, is_log
from zcurve_xl.record import anew
from zcurve_xl.record import report as record_report
from zcurve_xl.record.append import append
from zcurve_xl.record.run import Request, Result

HELD = 3
"""The exit status by which --strict holds publication."""


def run(args: Namespace, options: str, opening: Progress) -> int:
    is_added_to, is_workbook = args.append or args.revise, args.output.suffix.lower() == ".xlsx"
    _check_output(args, is_added_to)
    waiting = partial(print, f"Waiting for another run to finish with {args.output}.", file=sys.stderr)
    fit = partial(fit_days, jobs=args.jobs)
    request = Request(args.files, args.output, options, args.sheet, opening, fit, waiting, args.short_rates)
    was_there = is_added_to and args.output.exists()
    result: Result
    if is_added_to:
        result = append(request, args.revise)
    elif not is_workbook:
        result = anew.write_csv(request, args.force)
    elif len(args.files) == 1 and is_history_csv(args.files[0]):
        result = anew.draw_workbook(args.files[0], request, args.force, _write_workbook)
    else:
        result = anew.write_workbook(request, args.force, _write_workbook)
    summary = record_report.summary(result, args.output)
    lines = record_report.lines(result, args.output, was_there)
    if result.revisable:
        lines.append("To mend those rows, add --revise. The old rows are kept in the log.")
    print(report.as_json(summary) if args.json else "\n".join(map(report.printable, lines)))
    if args.strict and not result.may_be_published:
        return HELD
    return int(bool(summary["failed"]) and not summary["curves"])


def _check_output(args: Namespace, is_added_to: bool) -> None:
    """Before the work, so that none is wasted. --force is never advised where it would lose something."""
    output = args.output
    if is_log(output):
        raise InputError(f"{output} is a history's log. Choose another name.", code="output_is_log")
    if output.is_file():
        files_in([*args.files, *filter(None, [args.short_rates])], but=output)
    if not (is_added_to or args.force) and is_history_csv(output):
        raise InputError(
            f"{output} already exists. Add --append to add the new dates to it, or choose another name.",
            code="output_exists",
        )
    check_writable(output, args.force or is_added_to)


def _write_workbook(path: Path, rows: Grid) -> None:
    from zcurve_xl.excel.template import write_history

    write_history(path, rows)
