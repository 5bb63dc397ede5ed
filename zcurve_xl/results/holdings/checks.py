"""Last checks on a priced book. Each doubts a holding that its own figures, or the curve, belie."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.valuation import modified_durations_and_convexities
from zcurve_xl.arrays import BP, Bools, Floats, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.terms import BILL, DEPOSIT, LONGEST_BILL, SWAP, ZERO_RATE
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.evidence import (
    INDEX_RATIOS,
    MATERIAL,
    Marks,
    is_reconciled,
)
from zcurve_xl.results.holdings.headings import Meaning, says
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows

# Of a deposit, as a share of its nominal.
_MOST_INTEREST = 0.06
# Of a stated duration: effective, modified and Macaulay's differ by less, in years and as a share.
_DURATION_SLACK, _DURATION_SHARE = 0.4, 0.15
_YIELD_SLACK_BP = 15
# A linker's real price makes it look this much richer than a nominal curve, or more.
_RICH_BP, _VERY_RICH_BP, _LEAST_SLIP_BP = -100, -200, 150


def check_values(book: Book, rows: Rows, marks: Marks, stated: Floats, accrued: Floats) -> None:
    """`stated` is each value per 100 of the nominal, uplift and all."""
    values = rows.sizes.values
    rounding = np.abs(stated / values) * (0.5 if not np.nan_to_num(values % 1).any() else 0.05)
    is_off = np.isfinite(stated + marks.clean) & ~is_reconciled(stated, marks, accrued)
    is_off &= ~(np.minimum(np.abs(stated - marks.clean), np.abs(stated - marks.dirty)) <= MATERIAL + rounding)
    for at in np.flatnonzero(is_off).tolist():
        line, ratio = book.lines[at], stated[at] / marks.clean[at]
        if 1.02 < ratio < INDEX_RATIOS[1] and marks.errors_bp[at] < _RICH_BP / 2 and not book.is_real:
            line.leave_out("linker", "index-linked, by its value")
        else:
            line.doubt("value_differs", f"its value is {ratio:.4g} times its nominal at its price")
    for at in np.flatnonzero(np.abs(accrued - marks.accrued) > MATERIAL).tolist():
        if accrued[at] and not book.is_real:
            book.lines[at].doubt(
                "accrued_differs",
                f"accrued is {accrued[at]:.4g} per 100 in the table, and {marks.accrued[at]:.4g} here",
            )


def check_kinds(book: Book, rows: Rows) -> None:
    """A line with a price or a value of its own is a bond. Nor is a bare rate a zero rate, if it is held."""
    kinds = book.figures(lambda it: {"kind": it.selected.day.instruments.kind * 1.0}, "kind")["kind"]
    is_priced = (rows.has("price", "dirty") & (rows.numbers("price") != 100)) | (
        np.abs(rows.sizes.values) > 0
    )
    is_at_face = (kinds == DEPOSIT) & (np.abs(rows.sizes.values / rows.sizes.nominals - 1) < _MOST_INTEREST)
    is_doubted = is_priced & (kinds > BILL) & (kinds != SWAP) & ~is_at_face
    is_doubted |= (kinds == ZERO_RATE) & rows.has("rate") & ("rates" not in book.given.given)
    for line in (book.lines[at] for at in np.flatnonzero(is_doubted).tolist()):
        if not is_contract(line.maturity):
            line.doubt(
                "read_as_rate", "read as a rate, and not as a bond's coupon (coupon_column settles it)"
            )


def check_coupons(book: Book, rows: Rows, marks: Marks) -> None:
    """With no price to judge by, a long bond without a coupon is a zero only if something says so."""
    is_long = rows.days() - (rows.settlement or 0) > LONGEST_BILL * DAYS_PER_YEAR
    is_open = is_long & np.isfinite(marks.model) & np.isnan(marks.clean) & ~rows.has("coupon", "rate")
    is_open &= (rows.numbers("frequency") != 0) & (book.given.get("frequency") != 0) & (marks.coupon == 0)
    for at in np.flatnonzero(is_open).tolist():
        if not any(says(it.cells[at], r"zero|zcb?|strip\w*") for it in rows.columns.texts):
            book.lines[at].leave_out("no_coupon", "without a coupon (enter 0 for a zero-coupon bond)")


def check_figures(book: Book, rows: Rows, marks: Marks) -> None:
    """A stated duration or yield that is far from ours shows a floater, a call, or a slip."""
    durations, yields = rows.columns.meant[Meaning.DURATION][:1], rows.numbers("yield")
    if not durations and np.isnan(yields).all():
        return
    ours = book.figures(_yields_and_durations, "yield", "duration")
    for column in durations:
        stated = np.abs(read_numbers(column.cells).values)
        is_far = np.abs(stated - ours["duration"]) > _DURATION_SLACK + _DURATION_SHARE * ours["duration"]
        for at in np.flatnonzero(is_far & (np.nanmax(stated, initial=0) > 0) & (not book.is_real)).tolist():
            book.lines[at].doubt(
                "duration_differs",
                f"duration is {stated[at]:.3g} in the table, and {ours['duration'][at]:.3g} here",
            )
    if (known := np.isfinite(yields + ours["yield"] + marks.clean) & (yields != 0)).any():
        gaps = min(
            (BP * (yields / it - ours["yield"]) for it in (100, 1)), key=lambda it: median(np.abs(it[known]))
        )
        is_far = (np.abs(gaps) > _YIELD_SLACK_BP) & (np.abs(gaps) * ours["duration"] > 200 * MATERIAL)
        for at in np.flatnonzero(known & is_far & (not book.is_real)).tolist():
            book.lines[at].doubt("yield_differs", f"its yield in the table is {gaps[at]:+.0f} bp from ours")


def _yields_and_durations(repriced: Repriced) -> dict[str, Floats]:
    day = repriced.selected.day
    rule, dirty = QuotedYield(day.schedule), day.instruments.dirty
    dirty = np.where(np.isnan(dirty), model_prices(repriced.base_curve, day.instruments), dirty)
    return {"yield": rule.from_dirty(dirty), "duration": modified_durations_and_convexities(rule, dirty)[0]}


def check_spreads(book: Book, rows: Rows, marks: Marks, is_home: Bools) -> None:
    """No bond of a government's market is far richer than its curve. A linker's real price looks so."""
    errors, years = marks.errors_bp, (rows.days() - (book.stored.settlement or 0)) / DAYS_PER_YEAR
    if book.is_real or not (known := np.isfinite(errors)).any():
        return
    is_apart = errors - median(errors[known]) < _RICH_BP
    is_rich = (errors < _VERY_RICH_BP) | ((errors < _RICH_BP) & is_apart)
    is_rich &= is_home & (-errors * years > _LEAST_SLIP_BP)
    for line, error in ((book.lines[at], errors[at]) for at in np.flatnonzero(is_rich).tolist()):
        if not line.doubts:
            line.doubt(
                "rich", f"{error:+,.0f} bp from the curve: check its price, and that it is not index-linked"
            )
