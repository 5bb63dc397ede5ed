"""A whole table read as far as it can be without choosing a day: its rows' kinds and quotes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.terms import BOND, DEPOSIT, SWAP
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, Severity, note
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.coupon_units import Beside
from zcurve_xl.reading.quotes.exclusions import IDLE_CHOICES, Exclusions, read_exclusions
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.idle_options import idle_options
from zcurve_xl.reading.quotes.instruments.discount_bills import with_full_prices
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds, read_kinds
from zcurve_xl.reading.quotes.instruments.payments import Payments, bonds_of_payments, has_payments
from zcurve_xl.reading.quotes.instruments.security_types import SecurityTypes, with_standard_coupons
from zcurve_xl.reading.quotes.maturity_units import in_step_with
from zcurve_xl.reading.quotes.other_rates import on_other_rates
from zcurve_xl.reading.quotes.quote_columns import QuoteColumns
from zcurve_xl.reading.quotes.quotes import Quotes, read_quotes
from zcurve_xl.reading.quotes.rate_names import with_kind_of_names
from zcurve_xl.reading.quotes.typed_columns import TypedColumns, read_typed_columns
from zcurve_xl.reading.quotes.unread_terms import unread_last_dates
from zcurve_xl.reading.quotes.unread_words import DayCounts, on_remarks, unread_day_counts


@dataclass(frozen=True, eq=False)
class QuoteTable:
    options: Options
    """The user's, over those that the table implies."""
    records: TypedColumns
    marks: SecurityTypes
    kinds: Kinds
    exclusions: Exclusions
    quotes: Quotes
    payments: Payments | None
    findings: TableFindings
    """Its problems are those of single cells, and count only on a day that needs their rows."""
    beside: Beside | None = None

    @property
    def coupons(self) -> np.ndarray:
        """As they are written."""
        return self.records.values(self.kinds.coupon_role)

    @cached_property
    def unread_day_counts(self) -> DayCounts | None:
        return unread_day_counts(self.records.table, self.options)

    @cached_property
    def unread_last_dates(self) -> list[tuple[Column, Ints]]:
        return unread_last_dates(self.records, self.options)

    @cached_property
    def is_faulty(self) -> Bools:
        is_faulty = np.zeros(self.records.count, dtype=bool)
        if self.findings.problems:
            is_faulty[list(self.findings.problems)] = True
        return is_faulty


def read_quote_table(
    table: Table, given: Options, settlement: int | None, beside: Beside | None = None
) -> QuoteTable:
    return _read(table, given, settlement, beside, heeds_names=True)


def _read(
    table: Table, given: Options, settlement: int | None, beside: Beside | None, heeds_names: bool
) -> QuoteTable:
    table, payments = (
        bonds_of_payments(table, given) if has_payments(table) else (with_standard_coupons(table), None)
    )
    options, implied = _with_implied(given, table)
    records, on_cells = read_typed_columns(table, options, settlement)
    years, marks = records.years_to(records.maturity, settlement), SecurityTypes.of(table)
    records, only_clean = with_full_prices(records, marks, years, options.get("market"))
    kinds, on_kinds = (
        _all_bonds(records) if payments else read_kinds(records, marks, years, options, settlement)
    )
    if heeds_names and (named := with_kind_of_names(table, kinds)):
        return _read(named, given, settlement, beside, heeds_names=False)
    exclusions, on_rows = read_exclusions(records, marks, kinds, years, options, only_clean)
    quotes = read_quotes(
        QuoteColumns(records, options, exclusions.active, years, kinds.are_swaps, payments is not None), kinds
    )
    if records.sides:
        text = "Bids and asks have a row each. Both are fitted, so the curve runs between them."
        on_rows.append(note("sides_in_rows", text, brief="Bids and asks both fitted."))
    if beside:
        # The fit's own exclude is lent to other tables, which need not have such rows.
        on_rows = [replace(it, severity=Severity.NOTE) if it.code in IDLE_CHOICES else it for it in on_rows]
    on_rows += on_other_rates(records, kinds, quotes, years, given) + on_remarks(
        table, kinds, quotes, options
    )
    on_rows += idle_options(given, records, kinds, payments is not None)
    on_layout = in_step_with(on_cells.notes, table.notes)
    findings = (
        TableFindings(problems=payments.problems if payments else {}, notes=[*on_layout, *implied])
        | on_cells.noting(on_kinds + on_rows).faulting(_cell_faults(records, kinds))
        | quotes.findings
    )
    return QuoteTable(options, records, marks, kinds, exclusions, quotes, payments, findings, beside)


def _all_bonds(records: TypedColumns) -> tuple[Kinds, list[Finding]]:
    return Kinds(np.full(records.count, BOND), np.zeros(records.count, dtype=bool), Role.COUPON), []


def _with_implied(given: Options, table: Table) -> tuple[Options, list[Finding]]:
    options, notes = given, []
    for text, source in table.implied:
        implied = Options.read(text).given
        # What goes with one kind of rate does not go with the kind that the user names instead.
        if options.given.get("rates", implied.get("rates")) != implied.get("rates") and "rates" in implied:
            continue
        if new := Options({name: it for name, it in implied.items() if name not in options.given}).text:
            options = options.over(Options(implied))
            notes.append(
                note(
                    "implied_options",
                    f"{source} implies {new}.",
                    facts={"options": new},
                    brief=f"Read with {new}.",
                )
            )
    return options, notes


def _cell_faults(records: TypedColumns, kinds: Kinds) -> dict[int, str]:
    faults: dict[int, str] = {}
    needed = (
        Role.USE,
        Role.WEIGHT,
        Role.REDEMPTION,
        Role.FIRST_COUPON,
        Role.LAST_COUPON,
        Role.ISSUE,
        Role.DAY_COUNT,
        Role.FREQUENCY,
    )
    for role in (*needed, kinds.coupon_role, Role.MATURITY):
        if problems := records.problems.get(role):
            faults |= {row: f"{role} {why}" for row, why in problems.items()}
    for row, why in records.problems[Role.START].items():
        if kinds.kind[row] in (DEPOSIT, SWAP):
            faults.setdefault(row, f"start {why}")
    no_maturity = (records.maturity.days == NO_DATE) & np.isnan(records.maturity.years)
    for row in np.flatnonzero(no_maturity).tolist():
        faults.setdefault(row, "maturity is empty. Fill it in, or delete the row")
    for role, why, is_wrong in _impossible_values(records, kinds):
        for row in np.flatnonzero(is_wrong).tolist():
            faults.setdefault(row, f"{role} {quoted(records.cell(role, row))} {why}")
    return faults


def _impossible_values(records: TypedColumns, kinds: Kinds) -> Iterator[tuple[str, str, Bools]]:
    numbers, values = records.numbers, records.values
    if Role.WEIGHT in numbers:
        yield Role.WEIGHT, "is negative. Use 0 to leave the row out", values(Role.WEIGHT) < 0
    if Role.REDEMPTION in numbers:
        yield (
            Role.REDEMPTION,
            "is not above zero. Give the amount repaid per 100",
            values(Role.REDEMPTION) <= 0,
        )
    if (role := kinds.coupon_role) in numbers:
        yield role, "is negative. Correct that cell", (values(role) < 0) & (kinds.kind == BOND)
