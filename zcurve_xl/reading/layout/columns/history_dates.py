"""The column that dates a history, where its heading is not known."""

from __future__ import annotations

from collections.abc import Mapping

from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.layout.columns.roles import Block
from zcurve_xl.reading.layout.contents import DATE, kind_of
from zcurve_xl.reading.layout.date_labels import names_another_date
from zcurve_xl.reading.layout.headings.headers import (
    BY_CONTENTS,
    DAY_ROLES,
    GIVEN,
    NAME_ROLES,
    Heading,
    guess_heading,
)

# In a history each instrument comes under about two dates or more.
_RECURRING = 1.8


def panel_dates(block: Block, positions: list[int], headings: Mapping[int, Heading]) -> dict[int, Heading]:
    """The column of dates under which the same instruments come again."""
    maturity = next((at for at, it in headings.items() if it.role == Role.MATURITY), None)
    taken = [at for at, it in headings.items() if it.role != Role.START or it.rank == GIVEN]
    free = [at for at in positions if at not in taken and kind_of(block.typical[at]) == DATE]
    if not free or maturity is None or any(it.role in DAY_ROLES for it in headings.values()):
        return {}
    rows = [row for _, row in block.rows[:2000]]
    # Many bonds may share a maturity, but not a name.
    keys = [maturity, *(at for at, it in headings.items() if it.role in (*NAME_ROLES, Role.COUPON))]
    instruments = [tuple(row[at] for at in keys) for row in rows]
    counts = {at: len({row[at] for row in rows}) for at in free}
    named = [at for at in free if (it := guess_heading(block.header[at])) and it.role in DAY_ROLES]
    pairs = {at: len(set(zip(instruments, (row[at] for row in rows), strict=True))) for at in free}
    found = [
        at
        for at in free
        if counts[at] > 1
        and (pairs[at] > _RECURRING * len(set(instruments)) or (at in named and counts[at] < len(rows) / 4))
        and not names_another_date(block.header[at])
    ]
    return {min(found, key=counts.__getitem__): Heading(Role.DATE, BY_CONTENTS, None)} if found else {}
