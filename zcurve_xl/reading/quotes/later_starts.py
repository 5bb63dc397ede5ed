"""Deposits and swaps that start after settlement, which FRAs and futures are too."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.bonds.days import NO_DATE, add_years, date_of
from zcurve_xl.cells.contracts import any_contract, fra_months, is_contract, read_future
from zcurve_xl.cells.grid import Cell, has_no_value, quoted
from zcurve_xl.cells.maturities import MaturityColumn
from zcurve_xl.cells.numbers import NumberColumn
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, note
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES, QUOTE_ROLES
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS, Dating, read_dating
from zcurve_xl.reading.quotes.findings import TableFindings

NEITHER, FRA, FUTURE = range(3)
# A start this near the date of the prices is the spot date, whatever the holidays.
SPOT_DAYS = 7
_TYPES = {FRA: r"(?i)\bfras?\b|forward rate agreement", FUTURE: r"(?i)\bfut(?:ures?)?\b"}
_HEADS_LENGTHS = re.compile(r"(?i)tenor|term|length|tail")
# Above this, a future's quote is its price and not its rate.
_LOWEST_FUTURE_PRICE = 50


def read_periods(
    table: Table, options: Options, settlement: int | None
) -> tuple[Table, Dating, Ints, TableFindings]:
    """The table's dates, with every maturity an end; and which rows are FRAs or futures."""
    types, has_own_start = _contract_types(table), Role.START in table.columns
    spelt, is_spelt = _with_names_spelt_out(table, types, np.full(len(types), settlement or 0))
    dating, findings = read_dating(spelt, options, settlement)
    if is_spelt.any() and (is_dated := dating.prices.days != NO_DATE).any():
        # The year of SFRH6 depends on the date of its price.
        days = np.where(is_dated, dating.prices.days, dating.prices.days.max())
        spelt = _with_names_spelt_out(table, types, days)[0]
        dating, findings = read_dating(spelt, options, settlement)
    if has_own_start:
        dating, notes = _with_lengths_added(table.columns[Role.MATURITY].header, dating, ~is_spelt)
        findings = findings.noting(notes)
    return spelt, dating, types, findings


def _contract_types(table: Table) -> Ints:
    """By each row's type, or by a name such as 3x6 or SFRH6. Beside coupons, a future is one on a bond."""
    types = np.full(len(table.numbers), NEITHER)
    roles = (Role.MATURITY,) if Role.COUPON in table.columns else (Role.TYPE, Role.MATURITY, *NAME_ROLES)
    for role in filter(table.columns.__contains__, roles):
        cells = table.columns[role].cells
        if role == Role.TYPE or any_contract(cells):
            found = {cell: _type_of(cell, role) for cell in set(cells) if type(cell) is str}
            types = np.maximum(types, [found.get(cell, NEITHER) for cell in cells])
    return types


def _type_of(text: str, role: str) -> int:
    if role == Role.TYPE:
        return next((kind for kind, pattern in _TYPES.items() if re.search(pattern, text)), NEITHER)
    if not is_contract(text):
        return NEITHER
    return FRA if fra_months(text) else FUTURE


def _with_names_spelt_out(table: Table, types: Ints, days: Ints) -> tuple[Table, Bools]:
    """With the start and end that each name states, in the rows that have no start of their own."""
    is_spelt = np.zeros(len(types), dtype=bool)
    if not types.any():
        return table, is_spelt
    columns, blank = table.columns, [None] * len(types)
    own = {
        role: list(columns[role].cells if role in columns else blank) for role in (Role.START, Role.CURRENCY)
    }
    ends: list[Cell] = list(columns[Role.MATURITY].cells)
    names = [columns[role].cells for role in (Role.MATURITY, *NAME_ROLES) if role in columns]
    for row in np.flatnonzero(types).tolist():
        name = next((cells[row] for cells in names if is_contract(cells[row])), None)
        if future := read_future(name, date_of(max(days[row], 0)).year):
            period: tuple[Cell, Cell] = future.start, future.end
            own[Role.CURRENCY][row] = own[Role.CURRENCY][row] or future.currency
        elif months := fra_months(name):
            period = f"{months[0]}M", f"{months[1]}M"
        else:
            continue
        if has_no_value(own[Role.START][row]) or is_contract(ends[row]):
            (own[Role.START][row], ends[row]), is_spelt[row] = period, True
    added: dict[str, Column] = {
        role: replace(columns.get(role, Column(role, ())), cells=cells)
        for role, cells in (own | {Role.MATURITY: ends}).items()
        if any(cells)
    }
    if len(names) < 2:
        added[Role.NAME] = replace(
            columns[Role.MATURITY], cells=[it if is_contract(it) else None for it in names[0]]
        )
    return replace(table, columns={**columns, **added}), is_spelt


def _with_lengths_added(heading: str, dating: Dating, rows: Bools) -> tuple[Dating, list[Finding]]:
    """A tenor runs from the start if that is a date, or if its heading says that it is a length."""
    start, end = dating.start, dating.maturity
    lengths = np.clip(np.nan_to_num(end.years) * rows, 0, 2 * LONGEST_YEARS)
    after_date = (start.days != NO_DATE) & (lengths > 0)
    after_tenor = (start.years > 0) & (lengths > 0) & bool(_HEADS_LENGTHS.search(heading))
    if not (after_date | after_tenor).any():
        return dating, []
    maturity = MaturityColumn(
        np.where(after_date, add_years(np.where(after_date, start.days, 0), lengths), end.days),
        np.where(after_date, np.nan, np.where(after_tenor, start.years + lengths, end.years)),
        end.is_tenor & ~after_date,
        end.problems,
    )
    text = f"Column {quoted(heading)} counts from each row's start."
    return replace(dating, maturity=maturity), [
        note("tenors_from_start", text, columns=[heading], brief="Tenors run from the start.")
    ]


def with_rates_of_futures(numbers: Mapping[str, NumberColumn], is_future: Bools) -> dict[str, NumberColumn]:
    def as_rates(column: NumberColumn) -> NumberColumn:
        is_price = is_future & (column.values > _LOWEST_FUTURE_PRICE)
        values = np.where(is_price, 100 - column.values, column.values)
        return replace(column, values=values, in_percent=column.in_percent | is_price)

    return {role: as_rates(column) if role in QUOTE_ROLES else column for role, column in numbers.items()}
