"""What each row of a book is: a holding, cash, a heading or mere text. Subtotals are found next."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import OrderEvidence
from zcurve_xl.cells.grid import Cell, as_text, date_cell, has_no_value, is_blank, number_cell
from zcurve_xl.cells.maturities import read_maturities
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import DATE, NUMBER, TEXT, kind_of
from zcurve_xl.reading.layout.headings.headers import QUOTE_ROLES
from zcurve_xl.reading.layout.table import SECTION, Column
from zcurve_xl.results.holdings.columns import Columns
from zcurve_xl.results.holdings.headings import Meaning, meaning_of, says, words_of
from zcurve_xl.results.holdings.ledger import Kind, Line
from zcurve_xl.results.holdings.sheet import Sheet, is_heading_row
from zcurve_xl.results.holdings.sizes import Sizes

_CODE = re.compile(r"'?(?:[A-Z]{2}[A-Z0-9]{9}\d|\d{3}[A-Z0-9]{5}\d)'?")
_CASH = (
    r"cash|kasse|kassa|liquidit\w+|bankguthaben|(?:bank|current) (?:balance|account)|especes"
    r"|efectivo|likvid\w*"
)
_CASH_FUND = r"money (?:market|mkt|fund)|mmf|(?:cash|liquidity) fund|sweep|stif"
_CASH_SLACK = 0.001
_MONEY = r"(?:u ?s )?dollars?|euros?|(?:pound )?sterling|usd|eur|gbp|chf|jpy|currency|currencies"
_NOT_CASH = r"futures?|forwards?|fwd|swaps?|options?|bills?"
_MOST_CASH_DAYS = 7
_TERMS = ("maturity", "coupon", "rate", "frequency", "day_count", "issue", "first_coupon", "redemption")
_SHARED_BY_LOTS = (*_TERMS, "id", "isin", "cusip", "name", "type", "currency", "country", *QUOTE_ROLES)


@dataclass
class Rows:
    """A book's cells, by line."""

    sheet: Sheet
    columns: Columns
    sizes: Sizes
    lines: list[Line]
    settlement: int | None
    section: Column | None = None

    def cells(self, role: str) -> list[Cell]:
        column = self.columns.roles.get(role)
        return list(column.cells) if column else [None] * len(self.lines)

    def has(self, *roles: str) -> Bools:
        filled = np.zeros(len(self.lines), dtype=bool)
        for column in filter(None, map(self.columns.roles.get, roles)):
            filled |= _filled(column)
        return filled

    def numbers(self, role: str) -> Floats:
        return read_numbers(self.cells(role), is_price=role == "price").values

    def days(self) -> Floats:
        """Of maturity, roughly: an unclear order of day and month is for the reader to question."""
        cells = self.cells("maturity")
        read = read_maturities(cells, OrderEvidence.of(cells).order or "dmy", 2000)
        return np.where(read.days != NO_DATE, read.days, (self.settlement or 0) + DAYS_PER_YEAR * read.years)

    def is_quoted(self) -> Bools:
        is_quoted = self.has(*(it for it in QUOTE_ROLES if it != "rate"))
        for column in self.columns.dated:
            is_quoted |= _filled(column)
        return is_quoted

    def has_code(self) -> Bools:
        """An ISIN or a CUSIP, which no subtotal has."""
        found = np.zeros(len(self.lines), dtype=bool)
        for column in self.columns.names:
            found |= [isinstance(it, str) and _CODE.fullmatch(it.strip()) is not None for it in column.cells]
        return found

    def fill(self, role: str, cells: dict[int, Cell]) -> None:
        """Where the book's own are empty."""
        if not cells:
            return
        filled = [cells.get(at, it) if has_no_value(it) else it for at, it in enumerate(self.cells(role))]
        self.columns.roles[role] = replace(self.columns.roles.get(role, Column(role, ())), cells=filled)


def _filled(column: Column) -> list[bool]:
    empty = {it for it in set(column.cells) if has_no_value(it)}
    return [it not in empty for it in column.cells]


def read_rows(sheet: Sheet, columns: Columns, sizes: Sizes, settlement: int | None) -> Rows:
    rows = Rows(sheet, columns, sizes, [Line(number) for number, _ in sheet.rows], settlement)
    if columns.lacks("maturity"):
        # A ticker such as SFRH6 is a future's whole term.
        names = (it for column in columns.names for it in enumerate(column.cells))
        rows.fill("maturity", {at: cell for at, cell in names if is_contract(cell)})
    name_lines(rows)
    _sort(rows)
    _find_cash(rows)
    return rows


def name_lines(rows: Rows) -> None:
    names, coupons = rows.columns.names, rows.cells("coupon")
    written = rows.cells("maturity")
    order = OrderEvidence.of(written).order
    read = read_maturities(written, order, 2000)
    for at, (line, name) in enumerate(zip(rows.lines, rows.cells("name"), strict=True)):
        line.names = tuple(as_text(it.cells[at]) for it in names if not has_no_value(it.cells[at]))
        line.id, line.name = line.id or next(iter(line.names), ""), as_text(name) or line.name
        if read.days[at] != NO_DATE:
            line.maturity = date_cell(int(read.days[at]))
        elif not has_no_value(written[at]):
            is_years = not read.is_tenor[at] and at not in read.problems
            line.maturity = number_cell(read.years[at]) if is_years else as_text(written[at])
        line.bond = line.id, as_text(line.maturity), as_text(coupons[at])


def _sort(rows: Rows) -> None:
    sizes, own = (
        rows.sizes,
        [it for it in rows.sheet.columns if not any(it is one for one in rows.columns.beside)],
    )
    has_size = ~np.isnan(sizes.nominals) | ~np.isnan(sizes.values)
    has_maturity, is_quoted, has_code = rows.has("maturity"), rows.is_quoted(), rows.has_code()
    is_bond = (has_maturity & (is_quoted | rows.has("coupon"))) | (rows.days() > (rows.settlement or np.inf))
    header = [as_text(it).casefold() for it in rows.sheet.header]
    headings: list[Cell] = []
    heading, other_table = _last_title(rows.sheet), 0
    for at, (line, (number, cells)) in enumerate(zip(rows.lines, rows.sheet.rows, strict=True)):
        line.is_listed = bool(has_maturity[at] or is_quoted[at])
        if not has_size[at] or other_table:
            filled = [it.cells[at] for it in own if not is_blank(it.cells[at])]
            line.name = line.name or (as_text(filled[0]) if filled else "")
            if is_heading_row(cells, rows.sheet.header):
                is_same = all(
                    as_text(it).casefold() in ("", known) for it, known in zip(cells, header, strict=True)
                )
                line.kind, other_table = Kind.TEXT, 0 if is_same else number
            elif other_table and _has_figures(filled):
                line.leave_out(
                    "other_table", f"under the other headings of row {other_table} (header_row reads them)"
                )
            elif _is_lone_text(filled) and not has_code[at] and not _is_typed_name(rows, at):
                line.kind, heading = Kind.HEADING, line.name
            elif not (is_bond[at] or has_code[at] or _is_typed_name(rows, at) or _has_figures(filled)):
                line.kind = Kind.TEXT
            line.is_listed &= line.is_open
        line.bad_nominal = sizes.problems.get(at, "") if line.is_open else ""
        headings.append(heading)
    for line in takewhile(lambda it: it.kind in (Kind.HEADING, Kind.TEXT), reversed(rows.lines)):
        line.kind = Kind.TEXT
    if any(it.kind is Kind.HEADING for it in rows.lines):
        rows.section = Column(SECTION, headings)


def _last_title(sheet: Sheet) -> str | None:
    """Where each section has the header again, the first one's heading lies above the table."""
    filled = [cell for row in sheet.above[-1:] for cell in row if not is_blank(cell)]
    is_repeated = any(row == sheet.header for _, row in sheet.rows)
    return as_text(filled[0]) if is_repeated and _is_lone_text(filled) else None


def _is_lone_text(filled: list[Cell]) -> bool:
    """Some exports write a merged cell's text into each of its columns."""
    return bool(filled) and kind_of(filled[0]) == TEXT and all(it == filled[0] for it in filled)


def _is_typed_name(rows: Rows, at: int) -> bool:
    """In a book of names and nominals alone, a name with a digit is a bond's."""
    line = rows.lines[at]
    is_bare = "maturity" not in rows.columns.roles and len(line.id) < 60 and ":" not in line.id
    return (at in rows.sizes.problems and bool(line.id)) or (is_bare and any(map(str.isdigit, line.id)))


def _has_figures(filled: list[Cell]) -> bool:
    """More than a footer's date or page number."""
    numbers = [abs(it) for cell in filled if kind_of(cell) != TEXT and (it := number_in(cell)) is not None]
    return len(filled) > 1 and (len(numbers) > 2 or any(it > 110_000 for it in numbers))


def _find_cash(rows: Rows) -> None:
    nominals, values, prices = rows.sizes.nominals, rows.sizes.values, rows.numbers("price")
    is_soon = ~rows.has("maturity") | (rows.days() <= (rows.settlement or -np.inf) + _MOST_CASH_DAYS)
    is_worth_face = (prices == 1) | (np.abs(values / nominals - 1) < _CASH_SLACK)
    is_converted = rows.has("currency") & (np.abs(values / nominals * 100 / prices - 1) < 0.01)
    may_be_cash = is_soon & ~rows.has_code() & (np.isnan(prices) | (prices == 100) | is_converted)
    is_in_shares = ~rows.has("maturity") & (np.abs(values / nominals / prices - 1) < _CASH_SLACK)
    may_be_fund = is_worth_face | is_in_shares
    has_amount = ~np.isnan(nominals) | ~np.isnan(values)
    for at in np.flatnonzero(has_amount & (may_be_cash | may_be_fund)).tolist():
        own = [it.cells[at] for it in rows.columns.texts]
        labels = [*own, *(it.cells[at] for it in (*rows.columns.unread, rows.section) if it)]
        is_named = any(says(it, _CASH) for it in labels) or any(
            re.fullmatch(_MONEY, words_of(it)) for it in own
        )
        # Funds give their own cash fund a maturity, which means nothing.
        is_fund = may_be_fund[at] and any(says(it, _CASH_FUND) for it in own)
        is_named &= bool(may_be_cash[at] or is_worth_face[at])
        is_cash = is_fund or (is_named and is_soon[at] and not any(says(it, _NOT_CASH) for it in own))
        if is_cash and rows.lines[at].is_open:
            rows.lines[at].kind = Kind.CASH


def join_lots(rows: Rows) -> None:
    """A size under merged cells is another lot of the bond above."""
    is_bare = ~rows.has("maturity", "coupon", "id", "isin", "cusip", "name") & ~np.isnan(rows.sizes.nominals)
    is_proven = ~np.isnan(rows.sizes.values)
    has_bond, sources = rows.has("maturity", "id", "isin", "cusip", "name"), dict[int, int]()
    for at in np.flatnonzero(is_bare).tolist():
        line, above = rows.lines[at], rows.lines[at - 1]
        is_next = at > 0 and above.is_open and above.number == line.number - 1
        if line.is_open and is_next and has_bond[source := sources.get(at - 1, at - 1)]:
            sources[at], line.is_listed = source, True
            nominals = rows.sizes.nominals
            # A value shows that it is of that bond, but the bond's subtotal would have one too.
            if not is_proven[at] or np.isclose(nominals[at], nominals[source:at].sum()):
                line.doubt("merged_lot", "taken as another lot of the bond above")
    for role in rows.columns.roles.keys() & _SHARED_BY_LOTS if sources else ():
        cells = rows.cells(role)
        rows.fill(role, {at: cells[source] for at, source in sources.items()})
    if sources:
        name_lines(rows)


def outside_the_rows(rows: Rows) -> Iterator[Finding]:
    """Holdings that lie beside the table, or above its header."""
    sizes = [it for it in rows.columns.beside if meaning_of(it.header) is Meaning.NOMINAL]
    faces = np.concatenate([np.zeros(0), *(read_numbers(it.cells).values for it in sizes)])
    if face := float(np.nansum(np.abs(faces))):
        yield warning(
            "second_block",
            f"leaves out {face:,.0f} of face value in a second block, under {sizes[0].name}: put it "
            "below the first",
            columns=[it.header for it in sizes],
            facts={"face": face},
        )
    for number, row in enumerate(rows.sheet.above, 1):
        filled = [cell for cell in row if not is_blank(cell)]
        figures = [cell for cell in filled if kind_of(cell) in (NUMBER, DATE)]
        if len(filled) > 2 and len(figures) > 1 and _has_figures(filled):
            text = (
                f"{rows.sheet.axis.lower()} {number} has figures, but lies above the header and is not read"
            )
            yield warning("above_header", text, rows=[number])
            return
