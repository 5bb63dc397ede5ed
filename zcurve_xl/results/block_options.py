"""A block's `options`, of which Excel keeps 255 characters."""

from __future__ import annotations

from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.layout.table import Table

# NSS_EXTEND adds an option of its own.
_ROOM_FOR_OPTIONS = LONGEST_TEXT - len("; extrapolate=true") - 1


def fitting_a_cell(options: Options, table: Table) -> str:
    """The longest headings give way to their positions, until Excel has no need to cut the text."""
    given = dict(options.given)
    for name in sorted(filter(COLUMN_OPTIONS.__contains__, given), key=lambda it: -len(given[it])):
        if len(Options(given).text) <= _ROOM_FOR_OPTIONS:
            break
        column = table.columns.get(COLUMN_OPTIONS[name])
        if column and column.is_given and column.position is not None:
            given[name] = str(column.position + 1)
    text = Options(given).text
    if len(text) > LONGEST_TEXT:
        # Rates need no other option, and can still be read once the rest is cut.
        return Options({"extrapolate": str(options.get("extrapolate", True)).lower()} | given).text
    # A text of just this length is taken to be cut.
    return text.replace("; ", ";", 1) if len(text) == LONGEST_TEXT else text


def on_being_cut(text: str) -> list[Finding]:
    if len(text) <= LONGEST_TEXT:
        return []
    return [
        warning(
            "options_too_long",
            f"Excel cuts the options at {LONGEST_TEXT} characters, and the block then gives rates but values "
            "no bonds. Shorten them; a use column can replace include and exclude.",
            brief="The options are too long to value bonds in Excel. Shorten them.",
        )
    ]
