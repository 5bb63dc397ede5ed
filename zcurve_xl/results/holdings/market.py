"""The argument `prices`: a market's table, from which a holding takes whatever it lacks."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.terms import BOND
from zcurve_xl.cells.grid import Cell, Cells, Percent, as_text, date_cell
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES
from zcurve_xl.results.desk.bond_rows import maturity_cell
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.evidence import MATERIAL
from zcurve_xl.results.holdings.ledger import Part
from zcurve_xl.results.holdings.pricing import part_at
from zcurve_xl.results.holdings.rows import Rows, name_lines

_ISIN_LENGTH = 12
# A maturity that is moved to a business day is the same bond's.
_MOST_APART = timedelta(days=5)

Match = tuple[Repriced, int]
"""A reading of the table, and the bond's row in it."""


@dataclass
class MarketTable:
    stored: StoredCurve
    cells: Cells
    options: Options
    _readings: dict[str, Repriced] = field(default_factory=dict)

    def matches(self, rows: Rows) -> dict[int, Match]:
        """By line: by its ISIN, or else its id or name."""
        own = self._reading("")
        day, index, found = own.selected.day, _index(own), {}
        prices = dict(zip(day.priced_rows.tolist(), day.instruments.dirty.tolist(), strict=True))
        coupons, has_maturity = day.records.values("coupon"), rows.has("maturity")
        names = sorted(rows.columns.names, key=lambda it: it is not rows.columns.roles.get("isin"))
        for at, line in enumerate(rows.lines):
            keys = [key for column in names for key in _keys(column.cells[at])] if line.is_open else []
            candidates = next((index[key] for key in keys if key in index), [])
            bonds = {(maturity_cell(day, row), as_text(coupons[row])) for row in candidates}
            by_price = {prices[row]: row for row in candidates if not np.isnan(prices.get(row, np.nan))}
            if len(bonds) > 1 and not has_maturity[at]:
                line.leave_out("several_matches", f"the name of {len(bonds)} bonds in prices")
            elif len(bonds) == 1:
                row = by_price[min(by_price)] if by_price else candidates[0]
                found[at] = self._in_its_market(own, row), row
                if by_price and max(by_price) - min(by_price) > MATERIAL and not line.doubts:
                    line.doubt(
                        "several_prices", f"prices lists it at {len(by_price)} prices, and the lowest counts"
                    )
        return found

    def _reading(self, market: str) -> Repriced:
        if market not in self._readings:
            options = Options({"market": market}).over(self.options) if market else self.options
            try:
                self._readings[market] = Repriced.of(self.stored, self.cells, options)
            except InputError as error:
                raise error.prefixed("prices: ") from None
        return self._readings[market]

    def _in_its_market(self, own: Repriced, row: int) -> Repriced:
        reason = own.selected.day.findings.left_out.get(row)
        if reason is None or reason.code != "other_market":
            return own
        try:
            return self._reading(str(own.reading.countries[row]))
        except ZcurveError:
            return own


def lend_terms(rows: Rows, matches: dict[int, Match]) -> None:
    """To the lines that have none. A line whose own differ is doubted."""
    lent: dict[str, dict[int, Cell]] = defaultdict(dict)
    readings = {id(repriced): repriced for repriced, _ in matches.values()}
    positions = {key: _positions(it) for key, it in readings.items()}
    for at, (repriced, row) in matches.items():
        line, terms = rows.lines[at], _terms(repriced, row, positions[id(repriced)].get(row))
        own, theirs = line.maturity, terms["maturity"]
        if isinstance(own, datetime) and isinstance(theirs, datetime) and abs(own - theirs) > _MOST_APART:
            line.doubt("terms_differ", f"it matures on {as_text(theirs)} in prices")
        line.is_listed = True
        for role, cell in terms.items():
            lent[role][at] = cell
    for role, cells in lent.items():
        rows.fill(role, cells)
    name_lines(rows)


def market_parts(rows: Rows, matches: dict[int, Match]) -> list[Part]:
    """These lines are valued as the market's table has their bonds."""
    readings = {id(repriced): repriced for repriced, _ in matches.values()}
    return [
        part_at(repriced, rows.lines, {at: row for at, (own, row) in matches.items() if own is repriced})
        for repriced in readings.values()
    ]


def _positions(repriced: Repriced) -> dict[int, int]:
    return {row: at for at, row in enumerate(repriced.selected.day.priced_rows.tolist())}


def _terms(repriced: Repriced, row: int, position: int | None) -> dict[str, Cell]:
    day = repriced.selected.day
    columns, terms = day.records.table.columns, day.schedule.terms
    cells: dict[str, Cell] = {"maturity": maturity_cell(day, row)}
    cells |= {
        role: columns[role].cells[row] for role in ("isin", "name", "type", "currency") if role in columns
    }
    cells["country"] = str(repriced.reading.countries[row]) or None
    if position is None:
        return cells
    cells["coupon"] = Percent(terms.coupon[position] / 100)
    if terms.kind[position] == BOND:
        cells |= {
            "frequency": float(terms.frequency[position]),
            "day_count": DayCount(terms.day_count[position]).label,
        }
        dates = {"issue": terms.issue[position], "first_coupon": terms.first_coupon[position]}
        cells |= {role: date_cell(int(it)) for role, it in dates.items() if it != NO_DATE}
    return cells


def _index(repriced: Repriced) -> dict[str, list[int]]:
    day, index = repriced.selected.day, defaultdict(list)
    table = day.records.table
    columns = [*(it for role, it in table.columns.items() if role in NAME_ROLES), *table.descriptions]
    for row in np.sort(day.rows).tolist():
        keys = {key for column in columns for key in _keys(column.cells[row])}
        for key in keys | {f"{table.axis} {table.numbers[row]}".lower()}:
            index[key].append(row)
    return index


def _keys(cell: Cell) -> list[str]:
    """An ISIN holds its country's own code, such as a CUSIP."""
    text = as_text(cell).strip("'\"=").lower()
    is_isin = len(text) == _ISIN_LENGTH and text[:2].isalpha() and text.isalnum()
    return [text, text[2:-1]] if is_isin else [text] if text else []
