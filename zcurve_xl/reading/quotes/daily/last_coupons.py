"""Bonds whose dates make their last coupon odd: checked against the table's accrued, and named."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools
from zcurve_xl.bonds import days
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.schedule import build_schedule
from zcurve_xl.bonds.terms import Terms
from zcurve_xl.findings import Finding, Severity, note
from zcurve_xl.reading.quotes.daily.cross_check import Figures
from zcurve_xl.reading.quotes.daily.pricing import Priced
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN


def with_last_coupons_checked(priced: Priced, figures: Figures) -> Priced:
    terms, records = priced.terms, priced.listing.records
    is_odd = terms.last_coupon != NO_DATE
    if figures.accrued is not None and (is_doubted := is_odd & figures.on_accrued(priced).is_wrong).any():
        regular = replace(priced, schedule=build_schedule(_as_regular(priced, is_doubted)))
        if (is_slip := is_doubted & ~figures.on_accrued(regular).is_wrong).any():
            rows, is_odd = priced.rows[is_slip], is_odd & ~is_slip
            priced = priced.with_terms(_as_regular(priced, is_slip)).noting(
                note(
                    "coupon_date_ignored",
                    f"The coupon date given for {records.labels(rows)} is ignored: the table's accrued shows "
                    "that coupons run back from maturity.",
                    rows=records.row_numbers(rows),
                    brief=f"The coupon date of {records.counted(rows)} is ignored.",
                )
            )
    is_odd &= priced.findings.counted(priced.rows)
    return priced.noting(_on_odd_ends(priced, is_odd)) if is_odd.any() else priced


def _as_regular(priced: Priced, which: Bools) -> Terms:
    terms = priced.terms
    first, last = (np.where(which, NO_DATE, it) for it in (terms.first_coupon, terms.last_coupon))
    return replace(terms, first_coupon=first, last_coupon=last)


def _on_odd_ends(priced: Priced, is_odd: Bools) -> Finding:
    """An odd period of whole quarters is likelier a regular one, at a frequency that the table leaves out."""
    terms, records, rows = priced.terms, priced.listing.records, priced.rows[is_odd]
    (last_month, last_day), (month, day) = (
        days.split(it[is_odd]) for it in (terms.last_coupon, terms.maturity)
    )
    is_assumed = (records.frequency[rows] == NOT_GIVEN) & ("frequency" not in priced.listing.options.values)
    is_suspect = bool((is_assumed & (last_day == day) & ((month - last_month) % 3 == 0)).any())
    advice = " If coupons are paid more often, give the frequency." if is_suspect else ""
    return Finding.of(
        "odd_last_coupon",
        Severity.WARNING if is_suspect else Severity.NOTE,
        f"The coupon dates of {records.labels(rows)} miss the maturity, so the last coupon is odd.{advice}",
        rows=records.row_numbers(rows),
        brief=f"The last coupon of {records.counted(rows)} is odd.{advice}",
    )
