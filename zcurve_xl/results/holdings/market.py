"""The argument `prices`: a market's table, from which a holding takes whatever it lacks."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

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
from zcurve_xl.results.holdings.ledger import Part
from zcurve_xl.results.holdings.pricing import part_at
from zcurve_xl.results.holdings.rows import Rows, name_lines

_ISIN_LENGTH = 12
# A maturity that is moved to a business day is the same bond's.
_MOST_DAYS_APART = 5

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
        day, found = own.selected.day, {}
        index, names = (
            _index(own),
            sorted(rows.columns.names, key=lambda it: it is not rows.columns.roles.get("isin")),
        )
        for at, line in enumerate(rows.lines):
            keys = [key for column in names for key in _keys(column.cells[at])] if line.is_open else []
            candidates = next((index[key] for key in keys if key in index), [])
            bonds = {
                (maturity_cell(day, row), as_text(day.records.values("coupon")[row])) for row in candidates
            }
            if len(bonds) == 1:
                row = next(
                    (it for it in candidates if not np.isnan(own.selected.day.records.values("price")[it])),
                    candidates[0],
                )
                found[at] = self._in_its_market(own, row), row
            elif bonds and not rows.has("maturity")[at]:
                line.leave_out("several_matches", f"the name of {len(bonds)} bonds in prices")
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
    has_maturity, days = rows.has("maturity"), rows.days()
    lent: dict[str, dict[int, Cell]] = defaultdict(dict)
    positions = {id(it): _positions(it) for it, _ in {id(it[0]): it for it in matches.values()}.values()}
    for at, (repriced, row) in matches.items():
        day, line = repriced.selected.day, rows.lines[at]
        theirs = day.records.maturity.days[row]
        if (
            has_maturity[at]
            and theirs != NO_DATE
            and abs(days[at] - theirs) > _MOST_DAYS_APART
            and as_text(line.maturity)[:1].isdigit()
            and not isinstance(line.maturity, str)
        ):
            line.doubt("terms_differ", f"it matures on {as_text(date_cell(theirs))} in prices")
        line.is_listed = True
        if named := day.records.table.columns.get("name"):
            line.name = line.name if line.name not in ("", line.id) else as_text(named.cells[row])
        for role, cell in _terms(repriced, row, positions[id(repriced)].get(row)).items():
            lent[role][at] = cell
    names = [line.name for line in rows.lines]
    for role, cells in lent.items():
        rows.fill(role, cells)
    name_lines(rows)
    for line, name in zip(rows.lines, names, strict=True):
        line.name = name or line.name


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
