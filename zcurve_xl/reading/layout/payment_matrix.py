"""NSS_CASHFLOWS' own matrix, with a row of dirty prices added, as a row for each payment."""

from __future__ import annotations

import contextlib
import datetime as dt

from zcurve_xl.bonds.days import DAYS_PER_YEAR, date_of
from zcurve_xl.cells.dates import read_date
from zcurve_xl.cells.grid import Cell, as_text, has_no_value, is_blank
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.contents import NUMBER, Contents
from zcurve_xl.reading.layout.date_labels import date_above
from zcurve_xl.reading.layout.headings.headers import likely_role, role_of
from zcurve_xl.reading.layout.table import Column, DateLabel, Sheet, Table

_FEWEST_BONDS = 3
# Per 100 of face value.
_LARGEST_COUPON, _LOWEST_PRICE, _HIGHEST_PRICE = 20, 60, 400
# The share of a matrix's cells that hold a payment.
_MOST_FILLED = 0.9


def payment_matrix(sheet: Sheet, most_titles: int) -> Table | None:
    rows = sheet.rows
    for at, (_, header) in enumerate(rows[:most_titles]):
        filled = [position for position, cell in enumerate(header) if not is_blank(cell)]
        roles = [role_of(header[position]) for position in filled[:2]]
        count = sum(role in (Role.DATE, Role.PAYMENT_DATE, Role.MATURITY) for role in roles)
        if roles[0] in (Role.DATE, Role.PAYMENT_DATE, Role.MATURITY) and len(filled) >= count + _FEWEST_BONDS:
            return _payments(sheet, at, filled[:count], filled[count:])
    return None


def _payments(sheet: Sheet, at: int, times: list[int], bonds: list[int]) -> Table | None:
    header, below = sheet.rows[at][1], sheet.rows[at + 1 :]
    priced = [
        row
        for _, row in below
        if any(likely_role(row[position]) in (Role.DIRTY, Role.PRICE) for position in times)
    ]
    dated = [row for _, row in below if not any(row is other for other in priced)]
    if not _repays_face(dated, bonds):
        return None
    if len(priced) != 1:
        raise InputError(
            f"This is a matrix of payments with {len(priced) or 'no'} rows of prices. "
            "Give it one row of each bond's dirty price, labelled dirty.",
            code="matrix_prices",
        )
    when = next(
        (position for position in times if any(not is_blank(row[position]) for row in dated)), times[0]
    )
    paid = [
        (position, row)
        for position in bonds
        for row in dated
        if not has_no_value(row[position]) and number_in(row[position]) != 0
    ]
    columns: dict[str, Column] = {
        Role.ID: Column("the bonds", [as_text(header[position]) for position, _ in paid]),
        Role.PAYMENT_DATE: Column(as_text(header[when]), [row[when] for _, row in paid]),
        Role.AMOUNT: Column("the payments", [row[position] for position, row in paid]),
        Role.DIRTY: Column("the row of prices", [priced[0][position] for position, _ in paid]),
    }
    label = date_above(sheet.rows[:at]) or _settlement(dated[0], times)
    across = "Column" if sheet.axis == "Row" else "Row"
    return Table(columns, [position + 1 for position, _ in paid], across, label_date=label)


def _repays_face(rows: list[list[Cell]], bonds: list[int]) -> bool:
    """Unlike rates or prices, payments are mostly nothing, and add up to about the face value or more."""
    if len(rows) > 20_000:
        return False
    columns = [Contents([row[position] for row in rows]) for position in bonds[:8]]
    if any(it.kind != NUMBER for it in columns):
        return False
    if sum(map(_has_repayment, columns)) <= len(columns) / 2:
        return False
    end_apart = len(set(map(_last_paying_row, columns))) > 1
    has_gaps = sum(int((it.numbers != 0).sum()) for it in columns) < _MOST_FILLED * len(rows) * len(columns)
    return end_apart and has_gaps and not any(map(_is_like_prices, columns))


def _has_repayment(column: Contents) -> bool:
    return bool((column.numbers > _LARGEST_COUPON).any())


def _is_like_prices(column: Contents) -> bool:
    """Several figures near par, where a bond is repaid once. Payments in money may be of any size."""
    return bool((column.numbers > _LOWEST_PRICE).sum() > 1 and column.numbers.max() <= _HIGHEST_PRICE)


def _last_paying_row(column: Contents) -> int:
    return max((at for at, cell in enumerate(column.cells) if number_in(cell)), default=0)


def _settlement(row: list[Cell], times: list[int]) -> DateLabel | None:
    """A payment's date less its years."""
    with contextlib.suppress(ValueError, OverflowError):
        if len(times) == 2 and (years := number_in(row[times[1]])) is not None:
            day = date_of(read_date(row[times[0]], None)) - dt.timedelta(round(years * DAYS_PER_YEAR))
            return DateLabel(Role.SETTLEMENT, day)
    return None
