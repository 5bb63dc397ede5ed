"""A book's coupons and redemptions by year, which need no curve and no prices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import NO_DATE, date_of
from zcurve_xl.bonds.schedule import build_schedule
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.grid import Cells, Grid, date_cell
from zcurve_xl.curves.curve import Curve
from zcurve_xl.errors import InputError
from zcurve_xl.findings import warning
from zcurve_xl.options import Options
from zcurve_xl.results.books.book_table import is_counted_cash, no_nominals
from zcurve_xl.results.desk.unissued import NOT_ISSUED, later_issues
from zcurve_xl.results.holdings.book import book_beside
from zcurve_xl.results.holdings.ledger import Book, Part
from zcurve_xl.results.holdings.table import total_row
from zcurve_xl.results.holdings.verdict import OK

COLUMNS = ("year", "coupons", "redemptions", "total", "status")
# A bond that is issued within these is as good as held.
_DAYS_FROM_AUCTION = 14
# No payment rests on these.
_OF_PRICES = ("no_price", "price_not_read", "values_clean_or_dirty", "beyond_the_curve")


class _NoCurve(Curve):
    """With no rates, it can sway no reading."""

    def spot(self, years: Floats) -> Floats:
        return np.full(np.shape(years), np.nan)

    forward = spot


def ladder_table(table: Cells, settlement: int | None, given: Options) -> Grid:
    book = _read(table, settlement, given)
    if not book.is_held:
        raise no_nominals("The table")
    _keep_to_payments(book)
    years, coupons, redemptions = np.hstack(
        [np.zeros((3, 0)), *(_payments(book, it) for it in book.open_parts())]
    )
    rows: Grid = []
    for year in range(int(years.min()), int(years.max()) + 1) if len(years) else ():
        due = [float(it[years == year].sum()) for it in (coupons, redemptions)]
        rows.append([year, *due, sum(due), OK])
    if cash := book.nominals[is_counted_cash(book)].sum():
        rows.append(["cash", "", "", "", f"{cash:,.0f} falls due in no year"])
    sums = {"coupons": coupons.sum(), "redemptions": redemptions.sum()}
    return [list(COLUMNS), *rows, total_row(book, sums | {"total": sum(sums.values())}, COLUMNS)]


def _read(table: Cells, settlement: int | None, given: Options) -> Book:
    entries = {} if settlement is None else {"settlement": date_cell(settlement)}
    try:
        book = book_beside(StoredCurve(_NoCurve(), "svensson", entries), table, given, is_demanded=True)
    except InputError as problem:
        if problem.finding.code != "no_terms":
            raise
        # This function has no argument for the market's table.
        raise InputError(
            "The holdings have no maturities. Add columns headed maturity and coupon, or give the result "
            "of NSS_BOOK.",
            code="no_terms",
        ) from None
    days = {part.repriced.selected.day.settlement for part in book.parts} - {None}
    if settlement is None and days:
        # The table has its own date, by which its cash and swaps are then judged too.
        return _read(table, min(filter(None, days)), given)
    return book


def _keep_to_payments(book: Book) -> None:
    book.leave_out("swap", "a swap", book.where(lambda it: it.swap is not None), swaps_too=True)
    for repriced, lines, positions in list(book.open_parts()):
        for at in lines[repriced.selected.day.schedule.terms.kind[positions] > BILL].tolist():
            book.lines[at].leave_out("not_a_bond", "a rate, not a bond")
        issues, today = later_issues(repriced)[positions], repriced.selected.day.settlement or 0
        for at, issue in zip(lines.tolist(), issues.tolist(), strict=True):
            if issue != NO_DATE and issue > today + _DAYS_FROM_AUCTION:
                book.lines[at].doubt("unissued", f"{NOT_ISSUED}{date_of(issue)}")
    book.findings = [it for it in book.findings if it.code not in _OF_PRICES]
    for line in book.lines:
        line.doubts = [it for it in line.doubts if it.code not in _OF_PRICES]
    if book.is_real:
        book.findings.append(
            warning("real_payments", "index-linked: the payments are before future inflation")
        )


def _payments(book: Book, part: Part) -> Floats:
    """By payment: its year, and its coupon and redemption in money. Without dates, the first year is 1."""
    is_held = np.abs(book.nominals[part.lines]) > 0
    if not is_held.any():
        return np.zeros((3, 0))
    day, positions = part.repriced.selected.day, part.positions[is_held]
    schedule, terms = day.schedule, day.schedule.terms
    if terms.market.ex_dividend_days and np.isfinite(day.instruments.accrued).all():
        # A coupon that a buyer would no longer get is still paid, and to the holder.
        schedule = build_schedule(replace(terms, market=replace(terms.market, ex_dividend_days=0)))
    flows = schedule.flows.take(positions)
    redemptions = np.zeros(len(flows.times))
    redemptions[flows.ends - 1] = terms.redemption[positions]
    years = np.ceil(flows.times - 1e-6)
    if terms.settlement is not None:
        days, at = np.unique(replace(schedule, flows=flows).dates, return_inverse=True)
        years = np.array([date_of(it).year for it in days.tolist()])[at]
    hundreds = book.hundreds[part.lines[is_held]][flows.owner]
    return np.array([years, (flows.amounts - redemptions) * hundreds, redemptions * hundreds])
