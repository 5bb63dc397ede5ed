"""A table with a row for each payment, as a row for each bond and that bond's payments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.cells.grid import Cell, as_text, has_no_value, quoted
from zcurve_xl.cells.maturities import MaturityColumn, read_maturities
from zcurve_xl.cells.numbers import NumberColumn, read_numbers
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import InputError
from zcurve_xl.findings import warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, NAME_ROLES, PAYMENT_ROLES
from zcurve_xl.reading.layout.table import Column, Implied, Table
from zcurve_xl.reading.quotes.dating import date_orders

_KEPT_ROLES = (
    *NAME_ROLES,
    *DAY_ROLES,
    Role.DIRTY,
    Role.TYPE,
    Role.COUNTRY,
    Role.CURRENCY,
    Role.NOMINAL,
    Role.WEIGHT,
    Role.USE,
)


@dataclass(frozen=True, eq=False)
class Payments:
    by_bond: list[list[int]]
    """For each bond, its rows in the table of payments."""
    due: MaturityColumn
    amounts: Floats
    places: Sequence[str]
    """Where each payment lies, as a message would say it."""
    problems: dict[int, str]
    """By bond."""

    def past(self, bonds: Ints, settlement: int | None) -> dict[int, str]:
        years, problems = self._years(settlement), {}
        for bond in bonds.tolist():
            for row in [row for row in self.by_bond[bond] if years[row] <= 0][:1]:
                day = self.due.days[row]
                when = f"at {years[row]:g} years" if day == NO_DATE else f"on {date_of(day)}"
                problems[bond] = (
                    f"its payment {when}{self.places[row]} is not after settlement. "
                    "Delete it, or correct its date"
                )
        return problems

    def flows(self, bonds: Ints, settlement: int | None) -> CashFlows:
        """Payments that fall together, such as a coupon and a repayment, become one."""
        rows = [row for bond in bonds.tolist() for row in self.by_bond[bond]]
        owner = np.repeat(
            np.arange(len(bonds)), np.array([len(self.by_bond[it]) for it in bonds], dtype=np.intp)
        )
        keys, at = np.unique(
            np.column_stack((owner, self._years(settlement)[rows])), axis=0, return_inverse=True
        )
        amounts = np.bincount(at.ravel(), self.amounts[rows], len(keys))
        return CashFlows(
            keys[:, 1].astype(float),
            amounts.astype(float),
            np.bincount(keys[:, 0].astype(np.intp), minlength=len(bonds)),
        )

    def _years(self, settlement: int | None) -> Floats:
        return np.where(
            self.due.days == NO_DATE, self.due.years, (self.due.days - (settlement or 0)) / DAYS_PER_YEAR
        )


def bonds_of_payments(table: Table, options: Options) -> tuple[Table, Payments]:
    table = _with_dirty_prices(table)
    columns, order = table.columns, date_orders(table, options.get("dates"))[0].get(Role.PAYMENT_DATE)
    due = read_maturities(columns[Role.PAYMENT_DATE].cells, order, 1990)
    amounts, dirty = (
        read_numbers(columns[Role.AMOUNT].cells),
        read_numbers(columns[Role.DIRTY].cells, is_price=True),
    )
    has_own_rows = len(set(table.numbers)) == len(table.numbers)
    places = [f" ({table.axis.lower()} {number})" if has_own_rows else "" for number in table.numbers]
    by_bond = _rows_by_bond(table)
    problems = {
        bond: problem
        for bond, rows in enumerate(by_bond)
        if (problem := _problem(table, rows, places, due, amounts, dirty))
    }
    paid = [[row for row in rows if amounts.values[row] != 0] or rows for rows in by_bond]
    when = np.nan_to_num(np.where(due.days == NO_DATE, due.years, due.days))
    last = [max(rows, key=when.__getitem__) for rows in paid]
    bonds = replace(
        table.take([rows[0] for rows in by_bond]),
        columns={role: _first_filled(columns[role], by_bond) for role in _KEPT_ROLES if role in columns}
        | {Role.MATURITY: columns[Role.PAYMENT_DATE].take(last)},
        span=range(0),
        implied=[Implied(f"dates={order}", "The payment dates")] if order else [],
    )
    if repeated := [row for rows in paid for row in _repeats(rows, when, amounts.values)]:
        text = f"A payment{places[repeated[0]]} repeats another, and both count. Delete it if it is a slip."
        bonds = bonds.noting(
            warning("repeated_payment", text, rows=sorted({table.numbers[it] for it in repeated}))
        )
    return bonds, Payments(paid, due, amounts.values, places, problems)


def has_payments(table: Table) -> bool:
    return table.columns.keys() >= set(PAYMENT_ROLES)


def _with_dirty_prices(table: Table) -> Table:
    columns = table.columns
    if columns.keys().isdisjoint(NAME_ROLES):
        raise InputError(
            "The payments do not say whose they are. Add a column headed id.", code="payments_without_ids"
        )
    if Role.DIRTY in columns:
        return table
    if Role.PRICE not in columns:
        raise InputError(
            "The payments have no prices. Add a column headed dirty, with each bond's full price.",
            code="payments_without_prices",
        )
    prices = columns[Role.PRICE]
    doubt = warning(
        "taken_as_dirty",
        f"Column {quoted(prices.header)} is taken to include accrued interest.",
        columns=[prices.header],
        remedies=[f"dirty_column={prices.reference}"] if prices.reference else [],
        offer="If it does, add {0}.",
    )
    return replace(table, columns={**columns, Role.DIRTY: prices}).noting(doubt)


def _rows_by_bond(table: Table) -> list[list[int]]:
    """In a history, each day's bonds are apart."""
    columns = table.columns
    names = next(columns[role].cells for role in NAME_ROLES if role in columns)
    days = next((columns[role].cells for role in DAY_ROLES if role in columns), ())
    is_history = sum(not has_no_value(day) for day in set(days)) > 1
    groups: dict[tuple[str, Cell], list[int]] = {}
    ids = list(map(as_text, names))
    if unnamed := [number for number, name in zip(table.numbers, ids, strict=True) if not name]:
        cause = f"{table.axis} {unnamed[0]}: the payment has no id. Fill it in on every row."
        raise InputError(cause, code="payments_without_ids", rows=unnamed)
    for row, name in enumerate(ids):
        groups.setdefault((name, days[row] if is_history else None), []).append(row)
    return list(groups.values())


def _problem(
    table: Table,
    rows: list[int],
    places: list[str],
    due: MaturityColumn,
    amounts: NumberColumn,
    dirty: NumberColumn,
) -> str | None:
    for row in rows:
        is_undated = due.days[row] == NO_DATE and np.isnan(due.years[row])
        for role, problems, is_empty in (
            (Role.PAYMENT_DATE, due.problems, is_undated),
            (Role.AMOUNT, amounts.problems, np.isnan(amounts.values[row])),
            (Role.DIRTY, dirty.problems, False),
        ):
            if row in problems or is_empty:
                return (
                    f"{role}{places[row]} {problems.get(row, 'is empty. Fill it in, or delete the payment')}"
                )
        if amounts.values[row] < 0:
            return f"amount{places[row]} is negative. List only what the bond pays, and its price under dirty"
    priced = {dirty.values[row]: row for row in reversed(rows) if dirty.values[row] > 0}
    if len(priced) > 1:
        prices = " and ".join(f"{dirty.values[row]:.10g}{places[row]}" for row in sorted(priced.values())[:2])
        return f"it has two dirty prices, {prices}. Keep one"
    return None


def _first_filled(column: Column, by_bond: list[list[int]]) -> Column:
    cells = column.cells
    return column.take(
        [
            next((it for it in rows if not has_no_value(cells[it]) and cells[it] != 0), rows[0])
            for rows in by_bond
        ]
    )


def _repeats(rows: list[int], when: Floats, amounts: Floats) -> list[int]:
    firsts = {(when[row], amounts[row]): row for row in reversed(rows)}
    return sorted(set(rows) - set(firsts.values()))
