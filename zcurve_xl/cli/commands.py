"""What `zcurve fit`, `check`, `history`, `template` and `lite` do."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from zcurve_xl.cells.grid import Grid
from zcurve_xl.cli import report
from zcurve_xl.errors import DateNeededError, InputError
from zcurve_xl.options import Options
from zcurve_xl.output import check_writable, whole_file
from zcurve_xl.panels.paths import files_in
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.check import PROBLEM, check_table
from zcurve_xl.results.fit import FittedDay, fit_table

if TYPE_CHECKING:
    from zcurve_xl.excel.template.filled import EarlierFit


@np.errstate(all="ignore")
def fit(args: Namespace) -> int:
    _check_against(args)
    if args.output:
        _check_output(args, ".xlsx")
    elif args.formulas:
        raise InputError("--formulas writes a workbook. Name it: add -o curve.xlsx.", code="output_needed")
    files = files_in(args.files, but=args.output)
    if len(files) == 1:
        cells, options = _read(args, files[0])
        fitted = fit_table(cells, args.settlement, options)
    elif args.output and not args.formulas:
        raise InputError(
            "The template holds one file's table. Add --formulas to write the curve alone.",
            code="one_file_needed",
        )
    else:
        from zcurve_xl.results.histories.thin_days import fit_files

        fitted = fit_files(files, args.sheet, args.settlement, _options(args), _opening)
    summary = report.fit_summary(fitted)
    if args.output:
        with whole_file(args.output, args.force) as scratch:
            if args.formulas:
                from zcurve_xl.excel.formulas import write_formula_book

                write_formula_book(scratch, fitted.block())
            else:
                from zcurve_xl.excel.template import write_filled_template

                write_filled_template(scratch, cells, fitted, _earlier_fit(args, fitted))
        print(f"Wrote {args.output}.", file=sys.stderr)
    print(report.as_json(summary) if args.json else report.fit_text(summary))
    return 0


@np.errstate(all="ignore")
def check(args: Namespace) -> int:
    cells, options = _read(args, args.files[0])
    rows = check_table(cells, args.settlement, options)
    print(report.as_json(report.records(rows)) if args.json else report.aligned(rows))
    return int(any(row[0] == PROBLEM for row in rows))


@np.errstate(all="ignore")
def history(args: Namespace) -> int:
    from zcurve_xl.cli.history import run

    is_added_to = args.append or args.revise
    _check_name(args, *((".csv",) if is_added_to else (".csv", ".xlsx")))
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}, but must be 1 or more.", code="bad_jobs")
    return run(args, _options(args), _opening)


def template(args: Namespace) -> int:
    from zcurve_xl.excel.template import write_template

    _check_output(args, ".xlsx")
    with whole_file(args.output, args.force) as scratch:
        write_template(scratch)
    print(f"Wrote {args.output}.")
    return 0


def lite(args: Namespace) -> int:
    from zcurve_xl.excel.lite.script import main_script, what_lite_needs
    from zcurve_xl.excel.lite.workbook import write_lite_template

    _check_output(args, ".py", ".xlsx")
    with whole_file(args.output, args.force) as scratch:
        if args.output.suffix.lower() == ".py":
            needs = what_lite_needs()
            scratch.write_text(main_script(needs), encoding="ascii")
            advice = (
                f"In xlwings Lite, add {', '.join(needs.packages)} to requirements.txt, a line each, "
                "and paste this file over main.py."
            )
        else:
            write_lite_template(scratch)
            advice = "If xlwings Lite does not find the code in it, paste in the file from: zcurve lite"
    print(f"Wrote {args.output}. {advice}")
    return 0


def _check_against(args: Namespace) -> None:
    if args.against_settlement and not args.against:
        raise InputError(
            "--against-settlement dates an earlier file. Name it with --against.", code="flag_needed"
        )
    if args.against and (args.formulas or not args.output):
        raise InputError(
            "--against fills the template's Morning sheet. Give -o morning.xlsx, without --formulas.",
            code="output_needed",
        )
    if args.against:
        files_in([args.against], but=args.output)


def _earlier_fit(args: Namespace, today: FittedDay) -> EarlierFit | None:
    from zcurve_xl.excel.template.filled import EarlierFit

    if not args.against:
        return None
    try:
        return EarlierFit.of(read_file(args.against, args.sheet), args.against_settlement, today)
    except DateNeededError as error:
        day = Options.read(error.remedy).given.get("settlement", "DATE")
        cause = error.finding.sentence if error.remedy else "The earlier table has no settlement date."
        raise DateNeededError(f"{cause} Add --against-settlement {day}.", code=error.finding.code) from None


def _read(args: Namespace, path: Path) -> tuple[Grid, Grid]:
    """The table and the options."""
    source = read_file(path, args.sheet)
    return source.cells, source.options(_options(args), args.settlement)


def _options(args: Namespace) -> str:
    return "; ".join(args.options or ())


def _opening(files: Sequence[Path]) -> Iterable[Path]:
    from tqdm import tqdm

    return tqdm(files, unit="file", leave=False, disable=None)


def _check_output(args: Namespace, *suffixes: str) -> None:
    """Before the work, so that none is wasted."""
    _check_name(args, *suffixes)
    if args.output.exists() and "files" in args:
        # This refuses an output that is among the inputs, for which --force would be bad advice.
        files_in(args.files, but=args.output)
    check_writable(args.output, args.force)


def _check_name(args: Namespace, *suffixes: str) -> None:
    if args.output.suffix.lower() not in suffixes:
        raise InputError(
            f"The output's name must end in {' or '.join(suffixes)}, and {args.output} does not.",
            code="output_name",
        )
