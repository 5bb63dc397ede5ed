"""The table among the blocks that lie side by side under one header row."""

from __future__ import annotations

from itertools import groupby

from zcurve_xl.cells.grid import is_blank
from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.layout.columns.roles import Block
from zcurve_xl.reading.layout.contents import EMPTY
from zcurve_xl.reading.layout.headings.headers import QUOTE_ROLES, likely_role, read_heading


def table_positions(block: Block, given: set[int]) -> list[int]:
    """The columns of the first whole block, without parameters, workings or a chart's range beside it.

    A block that has one of the `given` positions comes first.
    """
    header = block.header
    everything = list(range(len(header)))
    if not any(map(is_blank, header)):
        return everything
    is_gap = [is_blank(cell) and block.contents(at).kind == EMPTY for at, cell in enumerate(header)]
    parts = [list(run) for gap, run in groupby(everything, is_gap.__getitem__) if not gap]
    roles = list(map(likely_role, header))
    with_maturity = [part for part in parts if any(roles[at] == Role.MATURITY for at in part)]
    whole = [part for part in with_maturity if any(roles[at] in QUOTE_ROLES for at in part)]
    chosen = next((part for part in whole if given & set(part)), None)
    if chosen is None and whole:
        chosen = whole[0]
        _refuse_twins(block, chosen, whole[1:], next(at for at in chosen if roles[at] == Role.MATURITY))
    if chosen is None:
        return [at for part in parts for at in part]
    rivals = [it for it in with_maturity if it in whole or it[0] > chosen[0]]
    # An empty column may also just part a table's own columns, which known headings then show.
    known = [
        at for part in parts if part not in rivals for at in part if read_heading(header[at]) or at in given
    ]
    return sorted({*chosen, *known})


def _refuse_twins(block: Block, first: list[int], others: list[list[int]], maturity: int) -> None:
    """Blocks with the same headings are two tables, not a table and its workings."""
    for other in others:
        if [block.header[at] for at in other] == [block.header[at] for at in first] and any(
            block.contents(one).cells != block.contents(two).cells
            for one, two in zip(first, other, strict=True)
        ):
            raise block.rivalry(Role.MATURITY, maturity, maturity + other[0] - first[0])
