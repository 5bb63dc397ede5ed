"""Which column plays each role: as the user says, then by its heading, then by what it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import dates_in_text, day_and_month_in, starts_with_month
from zcurve_xl.cells.grid import Cell, NumberedRows, as_text
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError, UndecidedError
from zcurve_xl.reading.layout.columns.naming import Lines, position_of
from zcurve_xl.reading.layout.contents import DATE, EMPTY, NUMBER, TENOR, TEXT, VALUES, Contents, kind_of
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    DAY_ROLES,
    GIVEN,
    NAME_ROLES,
    PAYMENT_ROLES,
    PRICE_ROLES,
    QUOTE_ROLES,
    RATE_ROLES,
    YIELD_ROLES,
    Heading,
    guess_heading,
    read_heading,
    unit_in,
)
from zcurve_xl.reading.layout.table import Hints, column_name, reference

_KINDS_OF_ROLE = {
    **dict.fromkeys((*QUOTE_ROLES, Role.COUPON, Role.ACCRUED, Role.AMOUNT, Role.LAG), (NUMBER, DATE)),
    **dict.fromkeys((*DAY_ROLES, Role.ISSUE, Role.FIRST_COUPON, Role.LAST_COUPON), (DATE,)),
    **dict.fromkeys((Role.MATURITY, Role.START, Role.PAYMENT_DATE), VALUES),
    Role.COUNTRY: (TEXT,),
}
_OF_OBSERVATIONS = re.compile("b|d|business|daily|businessdaily|weekly")
# No column holds two of these.
_OWN_COLUMN = (Role.PRICE, Role.YIELD, Role.RATE, Role.COUPON, Role.ACCRUED, Role.NOMINAL)
_MANY_COLUMNS = (
    Role.NAME,
    Role.TYPE,
    Role.ISSUER,
    Role.START,
    Role.NOMINAL,
    Role.INDEX_RATIO,
    Role.SERIES,
    Role.AMOUNT,
)


@dataclass(frozen=True)
class Block:
    """A header and the rows under it."""

    header: list[Cell]
    rows: NumberedRows

    @property
    def typical(self) -> list[Cell]:
        """A row that is likely to be data, and not a title or a footer."""
        return self.rows[len(self.rows) // 2][1]

    def contents(self, position: int) -> Contents:
        return Contents.at(position, self.rows)

    def name(self, position: int) -> str:
        return column_name(self.header, position)

    def option(self, role: Role, position: int) -> str:
        return f"{role}_column={reference(self.header, position)}"

    def rivalry(self, role: Role, *positions: int) -> UndecidedError:
        names = " and ".join(map(self.name, positions[:2]))
        sentence = f"{names[0].upper()}{names[1:]} could each be the {role}."
        if all(day_and_month_in(as_text(self.header[at])) for at in positions):
            sentence += " Give one's whole date as the settlement."
        return UndecidedError(
            sentence,
            [self.option(role, at) for at in positions],
            code="rival_columns",
            columns=self.headings(*positions),
            facts={"role": str(role)},
        )

    def headings(self, *positions: int) -> list[str]:
        return [as_text(self.header[at]) or f"column {at + 1}" for at in positions]


def given_positions(header: list[Cell], lines: Lines, hints: Hints) -> dict[Role, int]:
    """Of the columns that the user names."""
    given = {
        Role(role): position_of(f"{role}_column", it, header, lines)
        for role, it in hints.columns.items()
        if it != NONE
    }
    for (one, at), (other, own) in combinations(given.items(), 2):
        if at == own and one in _OWN_COLUMN and other in _OWN_COLUMN:
            raise InputError(
                f"Options {one}_column and {other}_column both name {column_name(header, at)}. Change one.",
                code="column_named_twice",
                columns=[as_text(header[at])],
            )
    return given


def known_headings(
    block: Block, positions: Iterable[int], given: Mapping[Role, int], hints: Hints
) -> dict[int, Heading]:
    """By position: the user's own, and the known headings that the cells under them do not belie."""
    own = {at: Heading(role, GIVEN, unit_in(block.header[at])) for role, at in given.items()}
    found = {at: it for at in positions if at not in own and (it := read_heading(block.header[at]))}
    roles = {heading.role for heading in found.values()} | set(given)
    set_aside = {*hints.columns, *_roles_set_aside(roles, set(given))}
    if Role.MATURITY not in roles:
        # With no other maturity, "Redemption" is its date and not its amount.
        found |= {
            at: it._replace(role=Role.MATURITY) for at, it in found.items() if it.role == Role.REDEMPTION
        }
    headings = {at: it for at, it in found.items() if it.role not in set_aside}
    if Role.MATURITY not in roles:
        headings |= _contracts_as_maturities(block, headings)
    belied = {at for at, it in headings.items() if not _bears_out(block, at, it.role)}
    kept = {at: it for at, it in headings.items() if at not in belied}
    # "Issue" over texts names the bonds.
    kept |= {at: Heading(Role.NAME, 9999, None) for at in belied if headings[at].role == Role.ISSUE}
    return kept | own


def _roles_set_aside(roles: set[Role], given: set[Role]) -> set[Role]:
    """Those whose headings mean something else beside these."""
    set_aside = set()
    if Role.COUPON in roles or Role.MATURITY not in roles:
        # Only a deposit or a swap starts later.
        set_aside.add(Role.START)
    if not roles >= set(PAYMENT_ROLES):
        set_aside.update(PAYMENT_ROLES)
    if not given.isdisjoint(QUOTE_ROLES):
        set_aside.update(_outranking(given))
    return set_aside


def _contracts_as_maturities(block: Block, headings: Mapping[int, Heading]) -> dict[int, Heading]:
    """A ticker such as SFRH6 is a future's whole term."""
    for at, heading in headings.items():
        if heading.role in NAME_ROLES and block.rows and is_contract(block.typical[at]):
            return {at: heading._replace(role=Role.MATURITY)}
    return {}


def guessed_headings(block: Block, positions: Iterable[int], hints: Hints) -> dict[int, Heading]:
    guesses = {at: it for at in positions if (it := guess_heading(block.header[at]))}
    return {
        at: it
        for at, it in guesses.items()
        if it.role not in hints.columns and _supports_guess(block.contents(at), it.role)
    }


def _supports_guess(contents: Contents, role: Role) -> bool:
    if role == Role.MATURITY and len(set(contents.cells)) <= 2:
        return False
    if role in YIELD_ROLES and contents.kinds[NUMBER] > 2:
        # Floaters and linkers may have a formula for a yield.
        return True
    if role in QUOTE_ROLES:
        return contents.kind == NUMBER
    return contents.kind in _KINDS_OF_ROLE.get(role, (NUMBER, TEXT))


def positions_by_role(block: Block, headings: Mapping[int, Heading]) -> dict[Role, int]:
    positions: dict[Role, int] = {}
    for position, heading in sorted(headings.items(), key=lambda item: item[1].rank):
        first = positions.setdefault(heading.role, position)
        if first != position and _displaces(position, first, block, headings):
            positions[heading.role] = position
    return positions


def _displaces(later: int, first: int, block: Block, headings: Mapping[int, Heading]) -> bool:
    """Of two columns with one role, whether the one whose heading ranks no higher is to be read."""
    role = headings[first].role
    if role in _MANY_COLUMNS or headings[first].rank == GIVEN:
        return False
    ours, theirs = block.contents(first), block.contents(later)
    if ours.kind == EMPTY or _is_term_at_issue(role, ours, theirs, headings):
        return True
    if headings[first].rank != headings[later].rank or theirs.kind == EMPTY or ours.cells == theirs.cells:
        return False
    if role in PRICE_ROLES and ours.may_be_rates != theirs.may_be_rates:
        return ours.may_be_rates
    if role == Role.MATURITY and (ours.kind != theirs.kind or headings[first].unit != headings[later].unit):
        return theirs.kind == DATE
    if role in NAME_ROLES or _differ_in_form(role, ours, theirs):
        return False
    raise block.rivalry(role, first, later)


def dated_positions(
    block: Block, positions: Iterable[int], headings: Mapping[int, Heading], year: int | None
) -> dict[int, Cell]:
    """Columns of quotes that are headed by their date, with those dates. `year` is the settlement's."""
    whole, inside = {}, dict[int, Cell]()
    for at in positions:
        cell = block.header[at]
        if isinstance(cell, str) and cell.isalpha():
            continue
        may_be_quotes = at not in headings or headings[at].role in QUOTE_ROLES
        if kind_of(cell) == DATE:
            whole[at] = cell
        elif isinstance(cell, str) and len(dates := dates_in_text(cell)) == 1:
            heading = headings.get(at) or guess_heading(cell)
            if heading is None or heading.role in QUOTE_ROLES:
                inside[at] = dates[0]
        elif isinstance(cell, str) and year and may_be_quotes and (day := day_and_month_in(cell)):
            inside[at] = f"{day} {year}"
    if any(it.role in PRICE_ROLES for at, it in headings.items() if at not in inside):
        return {}
    are_several_days = 1 < len(set(inside.values())) == len(inside)
    dated = inside if are_several_days and not whole else whole
    return {at: it for at, it in dated.items() if block.contents(at).kind in (NUMBER, EMPTY)}


def _differ_in_form(role: Role, ours: Contents, theirs: Contents) -> bool:
    """The same tenors spelt otherwise, or the same rates compounded otherwise."""
    if ours.kind == TENOR:
        return list(map(tenor_years, ours.cells)) == list(map(tenor_years, theirs.cells))
    one, other = ours.beside(theirs)
    if role not in RATE_ROLES or not len(one):
        return False
    return bool((np.abs(other - one) <= one**2 / 190 + 0.011).all() and np.abs(one).max() > 1)


def _outranking(given: set[Role]) -> set[Role]:
    """Quotes that would be read in place of the one that the user named."""
    if given & {Role.PRICE, Role.DIRTY, Role.DISCOUNT}:
        return set()
    if given & {Role.BID, Role.ASK}:
        return {Role.PRICE} - given
    # A yield beside a price is a cross-check, so naming it does not displace the price.
    displaced = set() if given & set(YIELD_ROLES) else set(PRICE_ROLES)
    return (displaced | {*CURVE_ROLES, Role.YIELD}) - given


def _bears_out(block: Block, position: int, role: Role) -> bool:
    """A column with even one cell of its kind keeps its role, so that the others are reported."""
    kinds = _KINDS_OF_ROLE.get(role)
    next_heading = next(iter(block.header[position + 1 :]), None)
    if role in DAY_ROLES and not read_heading(next_heading) and kind_of(next_heading) == DATE:
        # Unless dates lie under it, it labels the date beside it.
        return block.contents(position).kind == DATE
    if role == Role.FREQUENCY and block.rows:
        # In a download of statistics, it is that of the observations.
        cell = block.typical[position]
        return not (isinstance(cell, str) and _OF_OBSERVATIONS.fullmatch(squash(cell)))
    if kinds is None or not block.rows or kind_of(block.typical[position]) in kinds:
        return True
    contents = block.contents(position)
    has_digits = any(
        re.match(r"\W*\d", text) or (role == Role.MATURITY and starts_with_month(text))
        for text in contents.texts
    )
    return contents.kind == EMPTY or any(contents.kinds[kind] for kind in kinds) or has_digits


def _is_term_at_issue(role: Role, ours: Contents, theirs: Contents, headings: Mapping[int, Heading]) -> bool:
    """Beside a bond's maturity date, "10Y" is what it was issued as."""
    has_coupons = any(heading.role == Role.COUPON for heading in headings.values())
    return role == Role.MATURITY and has_coupons and (ours.kind, theirs.kind) == (TENOR, DATE)
