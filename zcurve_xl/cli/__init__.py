"""The `zcurve` command."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import json
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from zcurve_xl import __version__
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.commands import add_commands
from zcurve_xl.threads import use_one_blas_thread


def main(arguments: Sequence[str] | None = None) -> int:
    use_one_blas_thread()
    # At exit Python would search every object for garbage, which takes a tenth of a workbook's time.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    args = _parser().parse_args(arguments)
    # Being told to stop must clear away a half-written file, as Ctrl+C does.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return args.run(args)
    except BrokenPipeError:
        sys.stdout = None
        return 1
    except (ZcurveError, OSError) as error:
        print(f"zcurve: {error}", file=sys.stderr)
        if vars(args).get("json"):
            print(json.dumps(_refusal(error), indent=2))
        return 1
    except KeyboardInterrupt:
        print("zcurve: interrupted. No file was written.", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, usual)


def _refusal(error: ZcurveError | OSError) -> dict[str, Any]:
    ours = error if isinstance(error, ZcurveError) else ZcurveError(str(error), code="file_error")
    return {
        "status": "failed",
        "message": str(error),
        "remedy": ours.remedy,
        "findings": [ours.finding.as_json()],
    }


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="zcurve", description="Zero-coupon yield curves from bond prices.")
    parser.add_argument("--version", action="version", version=f"zcurve {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    fit = _on_file(commands, "fit", "fit a curve to one day's bonds or rates", "+")
    check = _on_file(commands, "check", "show how a table is read, and every problem in it", 1)
    for command in (fit, check):
        command.add_argument(
            "--settlement", metavar="DATE", help="needed if the table has dates but no settlement"
        )
    _writes(fit, "also write the template workbook, filled with these bonds (.xlsx)")
    fit.add_argument("--against", type=Path, metavar="EARLIER", help="with -o: fill the Morning sheet")
    fit.add_argument("--against-settlement", metavar="DATE", help="the same as --settlement, for that file")
    fit.add_argument(
        "--formulas",
        action="store_true",
        help="with -o: write instead the curve as plain formulas, for any Excel",
    )

    history = _on_file(commands, "history", "fit a curve for each date in a table or in many files", "+")
    _writes(history, "a .csv file, or an .xlsx workbook with charts", required=True)
    history.add_argument("--append", action="store_true", help="add only the new dates to an earlier .csv")
    history.add_argument(
        "--revise", action="store_true", help="as --append, and fit again the dates whose files have changed"
    )
    history.add_argument(
        "--strict", action="store_true", help="exit with 3 if a new day is not ok, or an old row is in doubt"
    )
    history.add_argument(
        "--short-rates",
        type=Path,
        metavar="FILE",
        help="dates and overnight rates, to tie each day's curve to",
    )
    history.add_argument("--jobs", type=int, metavar="N", help="processes to use (default: all cores)")

    template = _command(commands, "template", "write the template workbook")
    _writes(template, "default: zcurve_template.xlsx", default=Path("zcurve_template.xlsx"))

    lite = _command(commands, "lite", "write the functions for xlwings Lite, in Mac and web Excel")
    what = "a .py file to paste into Lite (default: main.py), or an .xlsx template with that inside"
    _writes(lite, what, default=Path("main.py"))
    add_commands(commands)
    return parser


def _command(commands: Any, name: str, summary: str) -> argparse.ArgumentParser:
    def run(args: argparse.Namespace) -> int:
        # numpy loads only now: after its threads are set, and not for --help.
        from zcurve_xl.cli import commands

        return getattr(commands, name)(args)

    parser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run)
    return parser


def _on_file(commands: Any, name: str, summary: str, count: int | str) -> argparse.ArgumentParser:
    parser = _command(commands, name, summary)
    what = "CSV or other text, xlsx, xls or HTML" + "; also a folder, or a pattern such as *.csv" * (
        count != 1
    )
    parser.add_argument("files", type=Path, nargs=count, metavar="FILE", help=what)
    parser.add_argument("--json", action="store_true", help="print JSON, with rates as decimals")
    parser.add_argument(
        "--options", metavar="TEXT", action="append", help='such as "model=ns; objective=price"'
    )
    parser.add_argument("--sheet", metavar="NAME", help="needed if several sheets hold a table")
    return parser


def _writes(parser: argparse.ArgumentParser, what: str, **settings: Any) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=what, **settings)
    parser.add_argument("--force", action="store_true", help="replace an existing file")
