"""What lies under one header: each column's role, before it is known whether that makes a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from zcurve_xl.cells.grid import Cell
from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.layout.body import before_next_table
from zcurve_xl.reading.layout.columns.by_contents import guessed, is_complete
from zcurve_xl.reading.layout.columns.history_dates import panel_dates
from zcurve_xl.reading.layout.columns.named_terms import annual_coupons, terms_given_in_names, terms_in_names
from zcurve_xl.reading.layout.columns.roles import (
    Block,
    dated_positions,
    given_positions,
    known_headings,
    positions_by_role,
)
from zcurve_xl.reading.layout.columns.side_blocks import table_positions
from zcurve_xl.reading.layout.headings.header_rows import Header
from zcurve_xl.reading.layout.headings.headers import GIVEN, PAYMENT_ROLES, QUOTE_ROLES, Heading
from zcurve_xl.reading.layout.table import Hints, Sheet


@dataclass(frozen=True, eq=False)
class HeadedColumns:
    """What was found under one header, which may not be enough for a table."""

    sheet: Sheet
    header: Header
    block: Block
    inside: list[int]
    """The positions that are not those of another block."""
    headings: Mapping[int, Heading]
    positions: Mapping[Role, int]
    guesses: frozenset[int]
    dated: Mapping[int, Cell]
    """Columns of quotes that are headed by their date."""
    in_names: Mapping[str, int]
    """The column of names that gives the coupon, the maturity or the tenor."""

    @property
    def has_maturity(self) -> bool:
        found = {*self.positions, *self.in_names}
        return bool(found & {Role.MATURITY, "tenor"}) or found >= set(PAYMENT_ROLES)

    @property
    def has_quotes(self) -> bool:
        return bool(self.dated) or not self.positions.keys().isdisjoint(QUOTE_ROLES)


def columns_under(sheet: Sheet, header: Header, hints: Hints) -> HeadedColumns:
    block = Block(header.cells, before_next_table(sheet.rows[header.body_start :], header.cells))
    given = given_positions(header.cells, header.lines(sheet.rows), hints)
    inside = table_positions(block, set(given.values()))
    known = known_headings(block, inside, given, hints)
    names_quotes = any(role in hints.columns for role in QUOTE_ROLES)
    dated = {} if names_quotes else dated_positions(block, inside, known, hints.year)
    headings = known = {at: heading for at, heading in known.items() if at not in dated}
    # A column of names that is given as a term stays the names.
    given_in_names = terms_given_in_names(block, given)
    in_names: dict[str, int] = {}
    if block.rows and not is_complete({*given, *(it.role for it in known.values())}, bool(dated)):
        headings = guessed(block, [at for at in inside if at not in dated], known, bool(dated), hints)
        in_names = terms_in_names(block, headings, hints)
    in_names |= given_in_names
    names = {at: Heading(Role.NAME, GIVEN, None) for at in given_in_names.values()}
    headings, known = headings | names, known | names
    if block.rows and not dated and Role.DATE not in hints.columns:
        headings = headings | panel_dates(block, inside, headings)
    if Role.COUPON not in hints.columns and (named := annual_coupons(block, headings)) is not None:
        headings = {at: it for at, it in headings.items() if it.role != Role.COUPON}
        in_names[Role.COUPON] = named
    guesses = frozenset(at for at, heading in headings.items() if known.get(at) != heading)
    positions = positions_by_role(block, headings)
    # One column may be given twice, as both the id and the maturity.
    positions |= {role: at for role, at in given.items() if role not in given_in_names}
    return HeadedColumns(sheet, header, block, inside, headings, positions, guesses, dated, in_names)
