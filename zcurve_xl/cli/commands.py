"""What `zcurve fit`, `check`, `history`, `template` and `lite` do."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from zcurve_xl.cells.grid import Grid
from zcurve_xl.cli import report
from zcurve_xl.errors import InputError
from zcurve_xl.output import check_writable, whole_file
from zcurve_xl.panels.paths import files_in
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.files.text.delimited import write_csv
from zcurve_xl.results.check import PROBLEM, check_table
from zcurve_xl.results.fit import fit_table


@np.errstate(all="ignore")
def fit(args: Namespace) -> int:
    if args.output:
        _check_output(args, ".xlsx")
    elif args.formulas:
        raise InputError("--formulas writes a workbook. Name it: add -o curve.xlsx.")
    files = files_in(args.files, but=args.output)
    if len(files) == 1:
        cells, options = _read(args, files[0])
        fitted = fit_table(cells, args.settlement, options)
    elif args.output and not args.formulas:
        raise InputError("The template holds one file's table. Add --formulas to write the curve alone.")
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

                write_filled_template(scratch, cells, fitted)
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
    from zcurve_xl.cli.append import EarlierHistory
    from zcurve_xl.cli.parallel import fit_days
    from zcurve_xl.results.histories.history import History, with_a_curve

    _check_output(args, *((".csv",) if args.append else (".csv", ".xlsx")))
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}, but must be 1 or more.")
    earlier = EarlierHistory.read(args.output) if args.append and args.output.exists() else None
    options = earlier.options(_options(args)) if earlier else _options(args)
    days = History.of_files(files_in(args.files, but=args.output), args.sheet, options, _opening)
    fitted = fit_days(days, days.parts(earlier.new_positions(days) if earlier else None), args.jobs)
    header, *body = days.table(fitted) if earlier else with_a_curve(days.table(fitted))
    new = [
        (row, day.remedy) for row, day in zip(body, fitted, strict=True) if not (earlier and earlier.has(row))
    ]
    rows = [header, *(row for row, _ in new)]
    if len(rows) > 1:
        with whole_file(args.output, args.force or bool(earlier)) as scratch:
            if args.output.suffix.lower() == ".csv":
                (earlier.write if earlier else write_csv)(scratch, rows)
            else:
                from zcurve_xl.excel.template import write_history

                write_history(scratch, rows)
    remarks = earlier.remarks(rows, days) if earlier else []
    summary = report.history_summary(rows, args.output, [it for _, it in new if it], remarks)
    print(report.as_json(summary) if args.json else report.history_text(summary, bool(earlier)))
    return int(bool(summary["failed"]) and not summary["curves"])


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
    if args.output.suffix.lower() not in suffixes:
        raise InputError(
            f"The output's name must end in {' or '.join(suffixes)}, and {args.output} does not."
        )
    # --append takes only an earlier history, which a shell's *.csv may list among the prices.
    is_appended = vars(args).get("append", False)
    inputs = () if is_appended else vars(args).get("files", ())
    if args.output.exists() and any(it.exists() and args.output.samefile(it) for it in inputs):
        raise InputError(f"{args.output} is the input file. Choose another name for the output.")
    check_writable(args.output, args.force or is_appended)
