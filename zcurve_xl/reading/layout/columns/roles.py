"""Which column plays each role: as the user says, then by its heading, then by what it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import dates_in_text, day_and_month_in, starts_with_month
from zcurve_xl.cells.grid import Cell, NumberedRows, as_text
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.roles import NONE
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import UndecidedError
from zcurve_xl.reading.layout.columns.naming import position_of
from zcurve_xl.reading.layout.contents import DATE, EMPTY, NUMBER, TENOR, TEXT, VALUES, Contents, kind_of
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    DAY_ROLES,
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
    **dict.fromkeys((*QUOTE_ROLES, "coupon", "accrued", "amount", "lag"), (NUMBER, DATE)),
    **dict.fromkeys((*DAY_ROLES, "issue", "first_coupon"), (DATE,)),
    **dict.fromkeys(("maturity", "start", "payment_date"), VALUES),
    "country": (TEXT,),
}
_OF_OBSERVATIONS = re.compile("b|d|business|daily|businessdaily|weekly")
_MANY_COLUMNS = ("name", "type", "issuer", "start", "nominal", "index_ratio", "series", "amount")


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

    def option(self, role: str, position: int) -> str:
        return f"{role}_column={reference(self.header, position)}"

    def rivalry(self, role: str, *positions: int) -> UndecidedError:
        names = " and ".join(map(self.name, positions[:2]))
        are_days = all(day_and_month_in(as_text(self.header[at])) for at in positions)
        return UndecidedError(
            f"{names[0].upper()}{names[1:]} could each be the {role}."
            + " Give one's whole date as the settlement." * are_days,
            [self.option(role, at) for at in positions],
        )


def given_positions(header: list[Cell], hints: Hints) -> dict[str, int]:
    return {
        role: position_of(f"{role}_column", it, header) for role, it in hints.columns.items() if it != NONE
    }


def known_headings(block: Block, positions: Iterable[int], hints: Hints) -> dict[int, Heading]:
    """By position: the user's own, and the known headings that the cells under them do not belie."""
    given = {at: role for role, at in given_positions(block.header, hints).items()}
    found = {at: it for at in positions if at not in given and (it := read_heading(block.header[at]))}
    roles = {heading.role for heading in found.values()} | set(given.values())
    renamed = {}
    if "maturity" not in roles:
        # With no other maturity, "Redemption" is its date and not its amount.
        renamed["redemption"] = "maturity"
    if "coupon" in roles or "maturity" not in roles:
        # Only a deposit or a swap starts later.
        renamed["start"] = ""
    if not roles >= set(PAYMENT_ROLES):
        renamed |= dict.fromkeys(PAYMENT_ROLES, "")
    if not set(given.values()).isdisjoint(QUOTE_ROLES):
        renamed |= dict.fromkeys(_outranking(set(given.values())), "")
    headings = {at: it._replace(role=renamed.get(it.role, it.role)) for at, it in found.items()}
    headings = {at: it for at, it in headings.items() if it.role and it.role not in hints.columns}
    if "maturity" not in roles:
        # A ticker such as SFRH6 is a future's whole term.
        named = [at for at, it in headings.items() if it.role in NAME_ROLES and block.rows]
        contracts = [at for at in named if is_contract(block.typical[at])][:1]
        headings |= {at: headings[at]._replace(role="maturity") for at in contracts}
    belied = {at for at, it in headings.items() if not _bears_out(block, at, it.role)}
    kept = {at: it for at, it in headings.items() if at not in belied}
    # "Issue" over texts names the bonds.
    kept |= {at: Heading("name", 9999, None) for at in belied if headings[at].role == "issue"}
    return kept | {at: Heading(role, -1, unit_in(block.header[at])) for at, role in given.items()}


def guessed_headings(block: Block, positions: Iterable[int], hints: Hints) -> dict[int, Heading]:
    guesses = {at: it for at in positions if (it := guess_heading(block.header[at]))}
    return {
        at: it
        for at, it in guesses.items()
        if it.role not in hints.columns
        and (it.role != "maturity" or len(set(block.contents(at).cells)) > 2)
        and (
            block.contents(at).kind
            in ((NUMBER,) if it.role in QUOTE_ROLES else _KINDS_OF_ROLE.get(it.role, (NUMBER, TEXT)))
            # Floaters and linkers may have a formula for a yield.
            or (it.role in YIELD_ROLES and block.contents(at).kinds[NUMBER] > 2)
        )
    }


def positions_by_role(block: Block, headings: Mapping[int, Heading]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, heading in sorted(headings.items(), key=lambda item: item[1].rank):
        role = heading.role
        first = positions.setdefault(role, position)
        if first == position or role in _MANY_COLUMNS or headings[first].rank < 0:
            continue
        ours, theirs = block.contents(first), block.contents(position)
        if ours.kind == EMPTY or _is_term_at_issue(role, ours, theirs, headings):
            positions[role] = position
        elif headings[first].rank != heading.rank or theirs.kind == EMPTY or ours.cells == theirs.cells:
            continue
        elif role in PRICE_ROLES and ours.may_be_rates != theirs.may_be_rates:
            positions[role] = position if ours.may_be_rates else first
        elif role == "maturity" and (ours.kind != theirs.kind or headings[first].unit != heading.unit):
            positions[role] = position if theirs.kind == DATE else first
        elif role not in NAME_ROLES and not _differ_in_form(role, ours, theirs):
            raise block.rivalry(role, first, position)
    return positions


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
    is_quoted = any(it.role in PRICE_ROLES for at, it in headings.items() if at not in inside)
    dated = whole or (inside if 1 < len(set(inside.values())) == len(inside) else {})
    return (
        {}
        if is_quoted
        else {at: it for at, it in dated.items() if block.contents(at).kind in (NUMBER, EMPTY)}
    )


def _differ_in_form(role: str, ours: Contents, theirs: Contents) -> bool:
    """The same tenors spelt otherwise, or the same rates compounded otherwise."""
    if ours.kind == TENOR:
        return list(map(tenor_years, ours.cells)) == list(map(tenor_years, theirs.cells))
    one, other = ours.beside(theirs)
    if role not in RATE_ROLES or not len(one):
        return False
    return bool((np.abs(other - one) <= one**2 / 190 + 0.011).all() and np.abs(one).max() > 1)


def _outranking(given: set[str]) -> set[str]:
    """Quotes that would be read in place of the one that the user named."""
    if given & {"price", "dirty", "discount"}:
        return set()
    if given & {"bid", "ask"}:
        return {"price"} - given
    # A yield beside a price is a cross-check, so naming it does not displace the price.
    displaced = set() if given & set(YIELD_ROLES) else set(PRICE_ROLES)
    return (displaced | {*CURVE_ROLES, "yield"}) - given


def _bears_out(block: Block, position: int, role: str) -> bool:
    """A column with even one cell of its kind keeps its role, so that the others are reported."""
    kinds = _KINDS_OF_ROLE.get(role)
    if (
        role in DAY_ROLES
        and not read_heading(next(iter(block.header[position + 1 :]), None))
        and kind_of(next(iter(block.header[position + 1 :]), None)) == DATE
    ):
        # Unless dates lie under it, it labels the date beside it.
        return block.contents(position).kind == DATE
    if role == "frequency" and block.rows:
        # In a download of statistics, it is that of the observations.
        cell = block.typical[position]
        return not (isinstance(cell, str) and _OF_OBSERVATIONS.fullmatch(squash(cell)))
    if kinds is None or not block.rows or kind_of(block.typical[position]) in kinds:
        return True
    contents = block.contents(position)
    has_digits = any(
        re.match(r"\W*\d", text) or (role == "maturity" and starts_with_month(text))
        for text in contents.texts
    )
    return contents.kind == EMPTY or any(contents.kinds[kind] for kind in kinds) or has_digits


def _is_term_at_issue(role: str, ours: Contents, theirs: Contents, headings: Mapping[int, Heading]) -> bool:
    """Beside a bond's maturity date, "10Y" is what it was issued as."""
    has_coupons = any(heading.role == "coupon" for heading in headings.values())
    return role == "maturity" and has_coupons and (ours.kind, theirs.kind) == (TENOR, DATE)
