"""The workbooks that the ribbon's buttons ask for. The VBA opens a copy, and removes the file's folder."""

from __future__ import annotations

import shutil
import tempfile
import textwrap
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zcurve_xl.cells.dates import read_one_date
from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.errors import CellError, DateNeededError, InputError, SheetNeededError, ZcurveError
from zcurve_xl.excel.addin.layout import FORMULA_BOOK
from zcurve_xl.excel.formulas import write_formula_book
from zcurve_xl.excel.template import write_filled_template, write_history
from zcurve_xl.options import Options
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.files.source import Source
from zcurve_xl.results.fit import fit_table
from zcurve_xl.results.histories.history import History, with_a_curve

# The user's answers so far come after the paths, in this order.
SHEET, DATE, OPTIONS = range(3)
# Excel's input box fails on a longer prompt, and a message box cuts off the end of a longer text.
LONGEST_PROMPT, LONGEST_OFFER = 255, 1000


class Question(NamedTuple):
    """As vba/Questions.cls reads it."""

    offer: str
    """Unless it is blank, the user must first say yes to this."""
    prompt: str
    default: str
    place: int


@np.errstate(all="ignore")
def answer(request: str, grids: Sequence[Grid]) -> Cells:
    """The path of the workbook, a failure, or the row of a Question."""
    try:
        if request == FORMULA_BOOK:
            return _formula_book(*grids)
        paths, *answers = grids
        sheet, date, options = (str(given[0][0] or "") for given in answers)
        result = _from_files([Path(str(it)) for row in paths for it in row], sheet or None, date, options)
        return [list(result)] if isinstance(result, Question) else result
    except (ZcurveError, OSError) as error:
        return CellError("#VALUE!", str(error))
    except Exception as error:  # The server would take it for a damaged installation.
        cause = f"{type(error).__name__}: {error}"
        return CellError("#VALUE!", f"{request} failed unexpectedly ({cause}). Please send us the input.")


def _formula_book(block: Grid) -> str:
    try:
        return _written("Curve formulas", lambda path: write_formula_book(path, block))
    except ZcurveError as error:
        raise InputError(f"{error} Select the block that NSS_FIT gave.") from error


def _from_files(paths: list[Path], sheet: str | None, date: str, options: str) -> str | Question:
    try:
        if len(paths) > 1:
            return _history_book(sorted(paths), sheet, options)
        return _filled_template(read_file(paths[0], sheet), date, options)
    except SheetNeededError as error:
        prompt = _cut(f"Which sheet holds the prices? There are: {', '.join(error.sheets)}", LONGEST_PROMPT)
        return Question("", prompt, error.sheets[0], SHEET)


def _filled_template(source: Source, date: str, options: str) -> str | Question:
    try:
        _check_date(date, options)
        fitted = fit_table(source.cells, date or None, source.options(options, date or None))
        return _written("Curve", lambda path: write_filled_template(path, source.cells, fitted))
    except DateNeededError as error:
        return _about_date(error, date)
    except ZcurveError as error:
        return _about_options(error, options)


def _history_book(paths: list[Path], sheet: str | None, options: str) -> str | Question:
    try:
        rows = with_a_curve(History.of_files(paths, sheet, options).table())
    except ZcurveError as error:
        # A history keeps only the text of each file's refusal, and no option mends one that cannot be opened.
        read_file(paths[0], sheet)
        return _about_options(error, options)
    return _written("Curve history", lambda path: write_history(path, rows))


def _check_date(date: str, options: str) -> None:
    """So that a slip in typing it is met by the same question again."""
    order = Options.read(options).get("dates")
    try:
        if date:
            read_one_date(date, "The date", order)
    except InputError as error:
        raise DateNeededError(f"{date} is not a clear date.") from error


def _about_date(error: DateNeededError, date: str) -> Question:
    # The rest of the message is advice for formulas and commands.
    cause = _cut(str(error).partition(". ")[0].rstrip("."), LONGEST_PROMPT - 50)
    offered = Options.read(error.remedy).given.get("settlement", date)
    return Question("", f"{cause}. Type the date, as in 2025-08-22.", offered, DATE)


def _about_options(error: ZcurveError, options: str) -> Question:
    """A remedy can still be changed, since a message may name two and only the user can choose."""
    offer, default = "Try again with options of your own?", options
    with suppress(InputError):
        earlier = Options.read(options)
        if (mended := Options.read(error.remedy).over(earlier)) != earlier:
            offer, default = f'Try again with "{error.remedy}"? You can change it first.', mended.text
    message = _cut(str(error), LONGEST_OFFER - len(offer))
    return Question(f"{message}\n\n{offer}", "The options, with ; between them:", default, OPTIONS)


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else textwrap.shorten(text, longest, placeholder=" ...")


def _written(title: str, write: Callable[[Path], None]) -> str:
    path = Path(tempfile.mkdtemp(prefix="zcurve-"), f"{title}.xlsx")
    try:
        write(path)
    except Exception:
        shutil.rmtree(path.parent, ignore_errors=True)
        raise
    return str(path)
