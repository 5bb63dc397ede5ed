"""Empty cells that arrive as 0, as desktop Excel may pass them to Lite.

Where 0 has no meaning it is a blank. Where it has one that would change the answer, the call is refused,
and the message shows how to pass the two apart.
"""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.errors import InputError
from zcurve_xl.excel.lite.percents import call_minding_percents
from zcurve_xl.excel.lite.zeros.ambiguous import MAY_BE_EMPTY, Zero, unmarked, with_zeros_marked, zeros_in
from zcurve_xl.excel.lite.zeros.answers import differs, entries_named, warned
from zcurve_xl.excel.lite.zeros.meanings import settle_argument, settle_table
from zcurve_xl.findings import listed
from zcurve_xl.registry import TABLES, WorksheetFunction


def call_minding_zeros(function: WorksheetFunction, grids: list[Grid | None]) -> Cells:
    names = [argument.name for argument in function.arguments]
    marked = {name: with_zeros_marked(grid) for name, grid in zip(names, grids, strict=False) if grid}
    zeros = {name: found for name, grid in marked.items() if (found := zeros_in(*grid))}
    coupons: list[Zero] = []
    for argument in (it for it in function.arguments if it.name in zeros):
        if argument.name in TABLES:
            coupons += settle_table(marked[argument.name], marked.get("options"))
        else:
            settle_argument(argument, marked[argument.name])

    def run(doubts_kept: str = "") -> Cells:
        plain = {name: unmarked(marked.get(name), name == doubts_kept) for name in names}
        return call_minding_percents(function.name, plain)

    result = run()
    for name, found in zeros.items():
        doubt = next((zero.doubt for zero in found if zero.doubt), "")
        if doubt and differs(run(doubts_kept=name), result, name):
            raise InputError(doubt, code="zero_or_blank")
    warnings = list(dict.fromkeys(zero.warning for found in zeros.values() for zero in found if zero.warning))
    if coupons and entries_named(result, "status"):
        # Bills are the same with a blank, and need no warning.
        for zero in coupons:
            zero.is_meant = False
        if differs(result, run(), "table"):
            rows = listed([str(zero.place[0]) for zero in coupons])
            warnings.append(f"A coupon of 0 was fitted, which {MAY_BE_EMPTY}: row {rows}.")
    return warned(result, warnings) if warnings else result
