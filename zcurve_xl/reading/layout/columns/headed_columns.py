"""What lies under one header: each column's role, before it is known whether that makes a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from zcurve_xl.cells.grid import Cell
from zcurve_xl.reading.layout.body import before_next_table
from zcurve_xl.reading.layout.columns.by_contents import guessed, is_complete
from zcurve_xl.reading.layout.columns.history_dates import panel_dates
from zcurve_xl.reading.layout.columns.named_terms import annual_coupons, terms_in_names
from zcurve_xl.reading.layout.columns.roles import Block, dated_positions, known_headings, positions_by_role
from zcurve_xl.reading.layout.columns.side_blocks import table_positions
from zcurve_xl.reading.layout.contents import TEXT
from zcurve_xl.reading.layout.headings.header_rows import Header
from zcurve_xl.reading.layout.headings.headers import PAYMENT_ROLES, QUOTE_ROLES, Heading
from zcurve_xl.reading.layout.table import Hints, Sheet


@dataclass(frozen=True)
class HeadedColumns:
    """What was found under one header, which may not be enough for a table."""

    sheet: Sheet
    header: Header
    block: Block
    inside: list[int]
    """The positions that are not those of another block."""
    headings: Mapping[int, Heading]
    positions: Mapping[str, int]
    guesses: frozenset[int]
    dated: Mapping[int, Cell]
    """Columns of quotes that are headed by their date."""
    in_names: Mapping[str, int]
    """The column of names that gives the coupon, the maturity or the tenor."""

    @property
    def has_maturity(self) -> bool:
        found = {*self.positions, *self.in_names}
        return bool(found & {"maturity", "tenor"}) or found >= set(PAYMENT_ROLES)

    @property
    def has_quotes(self) -> bool:
        return bool(self.dated) or not self.positions.keys().isdisjoint(QUOTE_ROLES)


def columns_under(sheet: Sheet, header: Header, hints: Hints) -> HeadedColumns:
    block = Block(header.cells, before_next_table(sheet.rows[header.body_start :], header.cells))
    inside = table_positions(block, hints)
    known = known_headings(block, inside, hints)
    is_named = any(role in hints.columns for role in QUOTE_ROLES)
    dated = {} if is_named else dated_positions(block, inside, known, hints.year)
    headings = known = {at: heading for at, heading in known.items() if at not in dated}
    in_names: dict[str, int] = {}
    if block.rows and not is_complete({it.role for it in known.values()}, bool(dated)):
        headings = guessed(block, [at for at in inside if at not in dated], known, bool(dated), hints)
        in_names = terms_in_names(block, headings, hints)
    for at, heading in known.items():
        # A column of names that is given as the coupon stays the names.
        if heading.role == "coupon" and heading.rank < 0 and block.rows and block.contents(at).kind == TEXT:
            headings, in_names["coupon"] = headings | {at: Heading("name", -1, None)}, at
    if block.rows and not dated and "date" not in hints.columns:
        headings = headings | panel_dates(block, inside, headings)
    if "coupon" not in hints.columns and (named := annual_coupons(block, headings)) is not None:
        headings = {at: it for at, it in headings.items() if it.role != "coupon"}
        in_names["coupon"] = named
    guesses = frozenset(at for at, heading in headings.items() if known.get(at) != heading)
    positions = positions_by_role(block, headings)
    return HeadedColumns(sheet, header, block, inside, headings, positions, guesses, dated, in_names)
