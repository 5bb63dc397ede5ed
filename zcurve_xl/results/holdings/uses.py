"""What a valuation makes of each column, for NSS_CHECK."""

from __future__ import annotations

import numpy as np

from zcurve_xl.cells.grid import Cells
from zcurve_xl.options import Options
from zcurve_xl.results.holdings.book import layout_of
from zcurve_xl.results.holdings.headings import Meaning
from zcurve_xl.results.holdings.rows import read_rows
from zcurve_xl.results.holdings.sides import read_sides
from zcurve_xl.results.holdings.swaps import uses_in_swaps

NOT_READ = "not read"
_EVIDENCE = (Meaning.ACCRUED, Meaning.DURATION, Meaning.CALL, Meaning.SINKING, Meaning.MARGIN, Meaning.UPLIFT)


@np.errstate(all="ignore")
def uses_in_a_book(table: Cells, options: Options) -> dict[str, str]:
    """By heading. Empty if the table is no book."""
    layout = layout_of(table, options)
    if layout is None:
        return {}
    columns, sizes = layout.columns, layout.sizes
    rows = read_rows(layout.sheet, columns, sizes, options.settlement)
    sides = read_sides(rows, options.get("short", []))
    used = [
        *((it, "name or type") for it in columns.descriptions),
        *((it, "price") for it in columns.dated),
        *((it, meaning.value) for meaning in _EVIDENCE for it in columns.meant[meaning]),
        *((it, str(role)) for role, it in columns.roles.items() if role != "use"),
        *((it, "amount" if layout.are_payments else "nominal") for it in sizes.columns),
        (sizes.value_column, Meaning.VALUE.value),
        (sides.column, "side"),
        *uses_in_swaps(rows),
    ]
    by_position = {column.position: use for column, use in used if column}
    uses = {
        it.header: by_position.get(it.position, NOT_READ)
        for it in reversed(layout.sheet.columns)
        if it.header
    }
    return dict(reversed(uses.items()))
