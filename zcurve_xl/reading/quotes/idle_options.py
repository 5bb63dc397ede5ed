"""Options about reading that a table gives no use to."""

from __future__ import annotations

import numpy as np

from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.terms import BILL, BOND, DEPOSIT, PAR_RATE, SWAP, ZERO_RATE
from zcurve_xl.cells.text import squash
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.options.table import TABLE_OPTIONS
from zcurve_xl.reading.layout.headings.headers import RATE_ROLES
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN, TypedColumns


def idle_options(given: Options, records: TypedColumns, kinds: Kinds, has_payments: bool) -> list[Finding]:
    if given.given.keys().isdisjoint(TABLE_OPTIONS):
        return []
    kind, maturity = kinds.kind, records.maturity
    is_dated = (maturity.days != NO_DATE) | maturity.is_tenor
    pays = np.isin(kind, (BOND, SWAP, PAR_RATE)) & (not has_payments)
    accrues = (pays & is_dated & (kind != PAR_RATE)) | np.isin(kind, (DEPOSIT, SWAP))
    no_coupon_dates = "the table has no coupon dates to work out"
    uses = {
        "frequency": (
            (pays & (records.frequency == NOT_GIVEN)).any() or given.get("frequency") == 0,
            "each row gives its own, or pays no coupon",
        ),
        "day_count": (
            (accrues & (records.day_count == NOT_GIVEN)).any(),
            "each row gives its own, or counts no days",
        ),
        "end_of_month": ((pays & is_dated & (kind != PAR_RATE)).any(), no_coupon_dates),
        "ex_dividend": ((pays & is_dated & (kind == BOND)).any(), no_coupon_dates),
        "rates": (kinds.rates is not None, "the table has no bare rates"),
        "compounding": (
            (kind == ZERO_RATE).any() and kinds.rates != "discount",
            "discount factors are fitted" if kinds.rates == "discount" else "no zero rates are fitted",
        ),
        "prices": ((kind <= BILL).any(), "the table has no prices"),
        "maturity_unit": (not is_dated.all(), "no maturity is a bare number"),
        "series": (
            bool(records.table.series),
            "it picks among sets of rows or tenors, and the table has one",
        ),
    }
    if meant := _on_series_as_column(given, records.table):
        del uses["series"]
    return meant + [
        note(
            "idle_option",
            f"Option {name} has no effect: {why}.",
            facts={"option": name},
            brief=f"Option {name} has no effect.",
        )
        for name, (is_used, why) in uses.items()
        if name in given.given and not is_used
    ]


def _on_series_as_column(given: Options, table: Table) -> list[Finding]:
    """The user means a column of rates, which has an option of its own."""
    if table.series or not (name := given.get("series")):
        return []
    columns = [(role, table.columns[role]) for role in RATE_ROLES if role in table.columns]
    return [
        warning(
            "series_is_column",
            f"Option series does not pick a column, such as {column.name}.",
            columns=[column.header],
            remedies=[f"{role}_column={column.reference}"],
            offer="Add {0} to fit it.",
        )
        for role, column in columns
        if len(columns) > 1 and column.place and not column.is_given and squash(column.header) == squash(name)
    ]
