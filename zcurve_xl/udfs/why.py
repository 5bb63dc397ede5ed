"""The message behind an error."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells, as_grid, as_text, excel_error
from zcurve_xl.errors import CellError
from zcurve_xl.registry import worksheet_function


@worksheet_function("=NSS_WHY(H2)", cell="A cell whose NSS_ formula shows an error.")
def NSS_WHY(cell: Cells) -> str:
    """The message behind a cell's error: the cause and the remedy."""
    for row in as_grid(cell):
        for position, value in enumerate(row):
            if error := excel_error(value):
                beside = row[position + 1] if position + 1 < len(row) else None
                told = (
                    value.message
                    if isinstance(value, CellError)
                    else as_text(beside) * isinstance(beside, str)
                )
                return told or f"The cell shows {error}, but no NSS_ function left a message for it."
    return ""
