"""Each of a day's rows' coupon, in percent a year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.schedule import periods_per_year
from zcurve_xl.bonds.terms import BOND, Terms
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.quotes.coupon_units import (
    DECIMALS,
    PERCENT,
    Evidence,
    decimal_among_percent,
    percent_among_decimals,
    unit_of_column,
)
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.quote_table import QuoteTable
from zcurve_xl.reading.quotes.typed_columns import TypedColumns


def with_coupons(
    listing: QuoteTable, rows: Ints, terms: Terms, findings: TableFindings
) -> tuple[Terms, TableFindings]:
    records, role = listing.records, listing.kinds.coupon_role
    rates = listing.quotes.value[rows]
    at_par = np.where(terms.is_at_par & ~np.isnan(rates), 100 * rates, 0.0)
    is_bond, column = terms.kind == BOND, records.numbers.get(role)
    if column is None or not is_bond.any():
        return replace(terms, coupon=at_par), findings
    given, has_sign = np.where(is_bond, records.values(role, 0)[rows], 0), column.in_percent[rows]
    stated, bare = np.where(has_sign, given, 0), np.where(has_sign, 0, given)
    counted = findings.counted(rows)
    evidence = _evidence(listing, rows[counted], bare[counted], stated[counted], terms.years[counted])
    unit, notes = unit_of_column(evidence, listing.options.get("units"), bare, listing.beside)
    coupons, reading = stated + bare * unit.to_percent, unit.name
    if unit == DECIMALS:
        is_odd = percent_among_decimals(bare)
        coupons = np.where(is_odd, bare, coupons)
        notes += _on_percent_among_decimals(records, rows[is_odd & counted])
    elif unit == PERCENT and terms.market.code != "JP":
        notes += _on_decimal_among_percent(records, rows, bare, counted)
    if listing.options.get("coupon_unit") == "period":
        coupons = coupons * periods_per_year(terms, np.maximum(terms.frequency, 1))
        reading += ", for each period"
    found = TableFindings(notes=notes, readings={role: reading})
    return replace(terms, coupon=at_par + coupons), findings | found


def _evidence(listing: QuoteTable, rows: Ints, bare: Floats, stated: Floats, years: Floats) -> Evidence:
    records, quotes = listing.records, listing.quotes
    return Evidence(
        records.table.columns[listing.kinds.coupon_role],
        bare,
        stated,
        years,
        quotes.value[rows],
        quotes.is_price[rows],
        records.values(Role.YIELD)[rows],
        quotes.price_divisor == 10,
        listing.options.get("market"),
    )


def _on_percent_among_decimals(records: TypedColumns, rows: Ints) -> list[Finding]:
    if not len(rows):
        return []
    doubt = warning(
        "percent_among_decimals",
        f"Among coupons in decimals, that of {records.labels(rows)} is taken as percent.",
        rows=records.row_numbers(rows),
        brief=f"The coupon of {records.counted(rows)} is taken as percent.",
    )
    return [doubt]


def _on_decimal_among_percent(
    records: TypedColumns, rows: Ints, bare: Floats, counted: Bools
) -> list[Finding]:
    at = decimal_among_percent(bare)
    if at is None or not counted[at]:
        return []
    taken = f"The coupon of {records.label(rows[at])} is taken as {bare[at]:g}%"
    text = f"{taken}, but looks like a decimal. Write it with a % sign."
    return [
        warning(
            "decimal_among_percent",
            text,
            rows=records.row_numbers([rows[at]]),
            brief=f"The coupon of {records.counted([rows[at]])} looks like a decimal.",
        )
    ]
