"""Hands a book's bonds to the one reader, a market at a time and with only the columns that describe them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Bools
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.days import NO_DATE, date_of
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.cells.grid import Cell, Grid, Percent
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.options import Options, names_in
from zcurve_xl.options.option import Scope
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, QUOTE_ROLES, role_of
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.headings import says
from zcurve_xl.results.holdings.ledger import Kind, Line, Part
from zcurve_xl.results.holdings.rows import Rows

# The book reads these itself. Rows that a fit would leave out are still held.
_OF_THE_BOOK = (*names_in(Scope.LAYOUT), "include", "exclude", "series")
_NOT_HANDED_ON = (
    "isin", "cusip", "id", "issuer", "country", "currency", "index_ratio", "use", "weight", "nominal",
    "value", "side", "amount", "payment_date", "series",
)  # fmt: skip
_MISREAD = ("no_coupon", "accrues_without_coupon", "linker", "callable", "may_be_callable")
"""A fit's reasons that are a book's too: the bond was priced, but not as what it is."""
_ISIN_LENGTH = 12
_OF_PRICES = (*QUOTE_ROLES, "accrued")
# No coupon that is a decimal is larger.
_SURELY_PERCENT = 0.75


@dataclass
class Pricer:
    stored: StoredCurve
    given: Options
    rows: Rows
    markets: list[str]
    is_linker: Bools
    derived: dict[int, float] = field(default_factory=dict)
    """Clean prices per 100 that come from the lines' values."""

    def parts(self, wanted: Bools) -> list[Part]:
        groups: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for at in np.flatnonzero(wanted).tolist():
            groups[self.markets[at], at in self.derived].append(at)
        markets = {market for market, _ in groups}
        return [
            self._part(lines, *key, len(markets) == 1, len(groups) == 1)
            for key, lines in sorted(groups.items())
        ]

    def _part(
        self, lines: list[int], market: str, is_derived: bool, is_one_market: bool, is_whole: bool
    ) -> Part:
        options = {name: it for name, it in self.given.given.items() if name not in _OF_THE_BOOK}
        options["outliers"] = "keep"
        if market and not is_one_market and self.given.get("market") != market:
            options.pop("market", None)
        if market in MARKETS and not is_derived and not self.rows.is_quoted()[lines].any():
            # The reader tells a market only by its quotes.
            options.setdefault("market", market)
        if not is_whole and self._has_coupons_in_percent():
            # One column has one unit, which a few small coupons could not show.
            options.setdefault("units", "percent")
        columns = self._columns(market, is_derived)
        if is_derived:
            options |= {"prices": "decimal", "price_type": "clean"}
        for at, (role, column) in enumerate(columns, 1):
            if role and (column.is_given or role_of(column.header) != role):
                options[f"{role}_column"] = str(at)
        options["header_row"] = str(self.rows.sheet.header_number or 1)
        repriced = self._read(self._grid([it for _, it in columns], lines), options)
        return part_of(repriced, self.rows.lines, lines, self._shift)

    def _read(self, grid: Grid, options: dict[str, str]) -> Repriced:
        stored = _without_layout(self.stored)
        repriced = Repriced.of(stored, grid, Options(options), may_be_own=False)
        if _is_of_the_curves_day(repriced):
            options = {"settlement": str(date_of(stored.settlement or 0))} | options
            return Repriced.of(stored, grid, Options(options), may_be_own=False)
        return repriced

    @property
    def _shift(self) -> int:
        """A table without a header is given one, above its first row."""
        return 0 if self.rows.sheet.header_number else 1

    def _columns(self, market: str, is_derived: bool) -> list[tuple[str, Column]]:
        """The maturity comes first, so that no name can pass for a total's label."""
        found, count = self.rows.columns, len(self.rows.lines)
        roles = {"maturity": found.roles["maturity"]} | {
            role: it for role, it in found.roles.items() if role not in _NOT_HANDED_ON
        }
        dated = found.dated
        if is_derived:
            roles = {role: it for role, it in roles.items() if role == "rate" or role not in _OF_PRICES}
            roles["price"], dated = Column("price", [self.derived.get(at) for at in range(count)]), []
        elif not found.is_quoted:
            roles["price"] = Column("price", [None] * count)
        if types := roles.get("type"):
            # A broker's Cash is the kind of account, where a list of quotes has deposits.
            roles["type"] = replace(types, cells=[None if says(it, "cash") else it for it in types.cells])
        roles["id"] = Column("id", [_id_of(line, market) for line in self.rows.lines])
        roles["nominal"] = Column(
            "nominal", [None if it != it else it for it in self.rows.sizes.nominals.tolist()]
        )
        if market:
            roles["country"] = Column("country", [market] * count)
        if self.is_linker.any():
            roles["index_ratio"] = Column("index ratio", ["yes" if it else None for it in self.is_linker])
        return [*roles.items(), *(("", it) for it in dated)]

    def _grid(self, columns: list[Column], lines: list[int]) -> Grid:
        """Each row stays where it was, so that messages count rows as the user does."""
        sheet, blank = self.rows.sheet, [None] * len(columns)
        grid: Grid = [blank] * (self.rows.lines[lines[-1]].number + self._shift)
        grid[: len(sheet.above)] = sheet.above
        grid[max(sheet.header_number - 1, 0)] = list(map(_heading_cell, columns))
        for at in lines:
            grid[self.rows.lines[at].number - 1 + self._shift] = [it.cells[at] for it in columns]
        return grid

    def _has_coupons_in_percent(self) -> bool:
        cells = [it for it in self.rows.cells("coupon") if not isinstance(it, Percent)]
        coupons = read_numbers(cells)
        return bool((coupons.values[~coupons.in_percent] >= _SURELY_PERCENT).any())


def part_of(repriced: Repriced, lines: list[Line], wanted: list[int], shift: int = 0) -> Part:
    """For a table that has these lines in the same rows."""
    day = repriced.selected.day
    numbers = day.records.table.numbers
    of_the_day, read = (
        {numbers[row] - shift: row for row in day.rows.tolist()},
        {it - shift for it in numbers},
    )
    for line in (lines[at] for at in wanted if lines[at].number not in of_the_day):
        if line.number in read:
            line.kind = Kind.OTHER_DATE
        else:
            line.leave_out("unreadable", "with terms that cannot be read")
    return part_at(
        repriced, lines, {at: of_the_day[lines[at].number] for at in wanted if lines[at].number in of_the_day}
    )


def part_at(repriced: Repriced, lines: list[Line], rows: dict[int, int]) -> Part:
    """`rows` gives each line's row in the table that was read. A line that it cannot price is told why."""
    day = repriced.selected.day
    positions, priced = {row: at for at, row in enumerate(day.priced_rows.tolist())}, {}
    for at, row in rows.items():
        reason = day.findings.left_out.get(row)
        if row in day.findings.problems:
            lines[at].problem = day.findings.problems[row]
        elif row not in positions and NO_DATE != day.records.maturity.days[row] <= (day.settlement or 0):
            lines[at].leave_out("matured", "matured")
        elif reason and (row not in positions or reason.code in _MISREAD):
            lines[at].left_out = lines[at].left_out or reason
        elif row in positions:
            priced[at] = positions[row]
    return Part(
        repriced, np.array(list(priced), dtype=np.intp), np.array(list(priced.values()), dtype=np.intp)
    )


def keep_to_the_day(rows: Rows, parts: list[Part]) -> None:
    """In a book of several dates, the lines that the reader never saw follow those that it did."""
    role = next((it for it in DAY_ROLES if it in rows.columns.roles), None)
    if role is None or not any(it.kind is Kind.OTHER_DATE for it in rows.lines):
        return
    cells = rows.cells(role)
    own = {cells[at] for part in parts for at in part.lines.tolist()}
    for line, cell in zip(rows.lines, cells, strict=True):
        if cell and cell not in own and (line.left_out or line.kind is Kind.CASH):
            line.kind = Kind.OTHER_DATE


def _heading_cell(column: Column) -> Cell:
    """As it was written, since a date may head prices."""
    written = column.place[0][column.place[1]] if column.place else None
    return written or column.header


def _id_of(line: Line, market: str) -> str | None:
    """A vendor's code may look like an ISIN, of a country that there is not."""
    return None if not market and len(line.id) == _ISIN_LENGTH and line.id.isalnum() else line.id or None


def _is_of_the_curves_day(repriced: Repriced) -> bool:
    """Though it did not settle then. A book's date is that of its prices, and no trade's."""
    day, stored = repriced.selected.day, repriced.stored
    own, dated = stored.settlement, day.table_date
    if own is None or dated is None or day.settlement == own or stored.date("table_date") not in (None, own):
        return False
    settles = add_business_days(np.array([dated]), day.market.settlement_lag, day.market.calendar)
    return own in (dated, settles[0]) and day.records.day_role != "settlement"


def _without_layout(stored: StoredCurve) -> StoredCurve:
    """Where the fit found its columns says nothing of a table that is laid out here."""
    if "options" not in stored.entries:
        return stored
    kept = {name: it for name, it in stored.options.given.items() if name not in _OF_THE_BOOK}
    return replace(stored, entries=stored.entries | {"options": Options(kept).text})
