"""Whether the two meanings of a 0 gave different answers, and a warning added to an answer."""

from __future__ import annotations

import math

from zcurve_xl.arguments.block_notes import BlockNotes, notes_text
from zcurve_xl.cells.grid import Cell, Cells, as_grid, as_text, flatten
from zcurve_xl.errors import CellError
from zcurve_xl.excel.lite.zeros.ambiguous import passed_apart
from zcurve_xl.findings import warning
from zcurve_xl.registry import TABLES
from zcurve_xl.results.fitted_day import CHECK_NOTES, OK


def differs(with_zeros: Cells, without: Cells, name: str) -> bool:
    first, second = map(_but_notes, (with_zeros, without))
    if name in (*TABLES, "options"):
        return first != second
    # Elsewhere, a 0 that gives an error has no meaning.
    if isinstance(first[0], CellError) and all(isinstance(cell, str) for cell in first):
        return False
    return len(first) != len(second) or any(
        one != other and not isinstance(one, CellError) for one, other in zip(first, second, strict=True)
    )


def entries_named(result: Cells, name: str) -> list[tuple[list[Cell], int]]:
    """Where a block has that entry, or a history has it for each day: a row, and a position in it."""
    rows = as_grid(result)
    if "notes" in rows[0] and name in rows[0]:
        return [(row, rows[0].index(name)) for row in rows[1:]]
    return [(row, 1) for row in rows if len(row) == 2 and row[0] == name]


def _but_notes(result: Cells) -> list[Cell]:
    rows = [list(row) for row in as_grid(result)]
    for row, at in entries_named(rows, "notes"):
        row[at] = ""
    return flatten(rows)


def warned(result: Cells, warnings: list[str]) -> Cells:
    doubt = warning("zero_or_blank", " ".join([*warnings, f"Give {passed_apart('the table', 'A1:F60')}."]))
    for row, at in entries_named(result, "notes"):
        own = BlockNotes.read(as_text(row[at]))
        row[at] = notes_text([doubt, *own.findings(has_warning=True)], own.fit_rmse_bp, math.inf, own.swaps)
    for row, at in entries_named(result, "status"):
        row[at] = CHECK_NOTES if row[at] == OK else row[at]
    return result
