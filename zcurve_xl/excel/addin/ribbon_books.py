"""The workbooks that the ribbon's buttons ask for. The VBA opens a copy, and removes the file's folder."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.errors import CellError, InputError, ZcurveError
from zcurve_xl.excel.addin.file_button import from_files
from zcurve_xl.excel.addin.history_button import Added, add_to_history
from zcurve_xl.excel.addin.layout import ADD_TO_HISTORY, FORMULA_BOOK
from zcurve_xl.excel.addin.questions import Answers, Question
from zcurve_xl.excel.formulas import write_formula_book


@np.errstate(all="ignore")
def answer(request: str, grids: Sequence[Grid]) -> Cells:
    """The path of the workbook, perhaps with a message; a failure; or the row of a Question."""
    try:
        if request == FORMULA_BOOK:
            return _formula_book(*grids)
        paths, *answers = grids
        button = add_to_history if request == ADD_TO_HISTORY else from_files
        result = button(
            [Path(str(it)) for row in paths for it in row],
            Answers(*(str(given[0][0] or "") for given in answers)),
        )
        if isinstance(result, Added):
            return [[_written(*result.workbook), result.message]]
        return [[*result.row()]] if isinstance(result, Question) else _written(*result)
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


def _written(title: str, write: Callable[[Path], None]) -> str:
    path = Path(tempfile.mkdtemp(prefix="zcurve-"), f"{title}.xlsx")
    try:
        write(path)
    except Exception:
        shutil.rmtree(path.parent, ignore_errors=True)
        raise
    return str(path)
