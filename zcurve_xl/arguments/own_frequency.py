"""The word `market` for a frequency or day count: as the curve's own instruments have it."""

from __future__ import annotations

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.values import one_cell, read_each
from zcurve_xl.bonds.markets import EVERY_28_DAYS, MARKETS, UNKNOWN_MARKET
from zcurve_xl.cells.grid import Cell, Cells
from zcurve_xl.cells.text import squash
from zcurve_xl.cells.words import read_frequency
from zcurve_xl.errors import InputError


def says_market(cell: Cell) -> bool:
    return isinstance(cell, str) and squash(cell) == "market"


def own_frequency(stored: StoredCurve) -> int:
    """The commonest among the curve's instruments, or else that of its market's bonds."""
    if stored.entries.get("frequency") == EVERY_28_DAYS:
        return EVERY_28_DAYS
    return stored.word("frequency") or MARKETS.get(stored.word("market", ""), UNKNOWN_MARKET).frequency


def read_payments_a_year(cells: Cells, stored: StoredCurve, default: int | None = None) -> int:
    """A `frequency` argument. With no `default`, an empty one is the curve's own."""
    cell = one_cell(cells, "frequency")
    if says_market(cell) or (cell is None and not default):
        return own_frequency(stored)
    if not (per_year := int(read_each(cell, "frequency", read_frequency, default or 0).checked()[0])):
        raise InputError(
            "frequency is 0, but a par rate needs coupons. Use 1, 2, 4, 12 or market; "
            "NSS_SPOT and NSS_FWD give zero rates.",
            code="no_coupons",
        )
    return per_year
