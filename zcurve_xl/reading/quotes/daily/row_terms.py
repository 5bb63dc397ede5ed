"""What each of a day's rows promises to pay, under one set of conventions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds import days
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.bonds.markets import Market
from zcurve_xl.bonds.odd_coupons import (
    contradictions,
    lacks_issue,
    with_odd_last_coupons,
    without_last_paid,
    would_end_oddly,
)
from zcurve_xl.bonds.terms import BILL, BOND, DEPOSIT, SWAP, Terms
from zcurve_xl.cells.dates import CALENDAR_YEARS
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.maturities import LONGEST_RATE_YEARS, MaturityColumn
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, Severity, note, warning
from zcurve_xl.reading.quotes.daily.conventions import conventions
from zcurve_xl.reading.quotes.daily.row_coupons import with_coupons
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.later_starts import FUTURE, SPOT_DAYS
from zcurve_xl.reading.quotes.quote_columns import DIRTY
from zcurve_xl.reading.quotes.quote_table import QuoteTable
from zcurve_xl.reading.quotes.typed_columns import TypedColumns
from zcurve_xl.reading.quotes.unread_terms import on_last_dates

# A century bond is issued a little over 100 years of 365 days before it matures.
_LIMIT_SLACK = 0.6
_ISSUE_NEEDED = (
    "its first coupon is over a period away, so its accrued and yield need the day on which interest starts. "
    "Give that in a column headed issue"
)
# Above this, a redemption is per 1,000.
_LARGEST_REDEMPTION = 400
# A bond that matured longer ago than this has the wrong century.
_LONG_PAST_YEARS = 45
# A strip of quarterly futures begins within this many years.
_LATEST_FIRST_START = 0.3


def read_terms(
    listing: QuoteTable, rows: Ints, market: Market, settlement: int | None, findings: TableFindings
) -> tuple[Ints, Terms, TableFindings]:
    """The rows whose terms make sense, those terms, and the findings with what was wrong in the others."""
    terms, notes = _without_coupons(listing, rows, market, settlement)
    alive, findings = _alive(listing, rows, terms, findings.noting(notes))
    terms, has_begun, findings = _begun(listing, rows, terms, findings)
    if not (alive := alive & ~has_begun).all():
        rows, terms = rows[alive], terms.take(np.flatnonzero(alive))
    terms, findings = with_coupons(listing, rows, terms, findings)
    if _has_coupon_dates(terms):
        terms = with_odd_last_coupons(without_last_paid(terms))
    if terms.settlement is not None and (terms.coupon != 0).any():
        findings = findings.noting(_on_unread_last_dates(listing, rows, terms))
    consistent, findings = _consistent(listing, rows, terms, findings)
    if not consistent.all():
        rows, terms = rows[consistent], terms.take(np.flatnonzero(consistent))
    return rows, terms, findings


def _on_unread_last_dates(listing: QuoteTable, rows: Ints, terms: Terms) -> list[Finding]:
    notes = []
    for column, dates in listing.unread_last_dates:
        is_missed = would_end_oddly(terms, dates[rows]) & (terms.last_coupon != dates[rows])
        if (is_missed := is_missed & listing.exclusions.active[rows]).any():
            notes.append(on_last_dates(column, listing.records.row_numbers(rows[is_missed])))
    return notes


def _has_coupon_dates(terms: Terms) -> bool:
    dates = (terms.issue, terms.first_coupon, terms.last_coupon)
    return terms.settlement is not None and any((it != NO_DATE).any() for it in dates)


def tenor_dates(settlement: int, years: Floats) -> Ints:
    return days.add_years(np.full(len(years), settlement), np.clip(years, -LONGEST_YEARS, 2 * LONGEST_YEARS))


def _without_coupons(
    listing: QuoteTable, rows: Ints, market: Market, settlement: int | None
) -> tuple[Terms, list[Finding]]:
    records, kind = listing.records, listing.kinds.kind[rows]
    maturity, years = records.maturity.days[rows], records.maturity.years[rows]
    is_date = maturity != NO_DATE
    # Zero and par rates are read back by tenor, so their tenors stay exact years.
    by_calendar = records.maturity.is_tenor[rows] & (kind <= SWAP) & (listing.payments is None)
    is_dated = settlement is not None and bool((is_date | by_calendar).any())
    if settlement is not None and is_dated:
        if not is_date.all():
            maturity = np.where(is_date, maturity, tenor_dates(settlement, np.nan_to_num(years)))
        years = (maturity - settlement) / DAYS_PER_YEAR
    start = _starts(records.dating.start, rows, kind, settlement if is_dated else None)
    lives = years if start is None else years - start.clip(0)
    frequency, day_count, notes = conventions(listing, rows, market, maturity, lives, is_dated)
    issue, first_coupon = records.dating.issue.days[rows], records.dating.first_coupon.days[rows]
    if not records.table.columns.keys().isdisjoint((Role.ISSUE, Role.FIRST_COUPON)):
        is_dated_bond = is_dated & (kind == BOND)
        is_pending = is_dated_bond & ((first_coupon == NO_DATE) | (first_coupon > (settlement or 0)))
        issue = np.where(is_pending, issue, NO_DATE)
        first_coupon = np.where(is_dated_bond, first_coupon, NO_DATE)
    redemption = records.values(Role.REDEMPTION, 100)[rows]
    if (per_1000 := redemption > _LARGEST_REDEMPTION).any():
        notes.append(_on_large_redemptions(records, rows, redemption))
        redemption = np.where(per_1000, redemption / 10, redemption)
    terms = Terms(
        market,
        settlement if is_dated else None,
        kind,
        years,
        maturity,
        np.zeros(len(rows)),
        frequency,
        day_count,
        issue,
        first_coupon,
        redemption,
        np.where(is_dated & (kind == BOND), records.dating.last_coupon.days[rows], NO_DATE),
        start,
    )
    return terms, notes


def _on_large_redemptions(records: TypedColumns, rows: Ints, redemption: Floats) -> Finding:
    large = rows[redemption > _LARGEST_REDEMPTION]
    where = "" if len(large) == len(rows) else f" in {records.labels(large)}"
    return Finding.of(
        "redemption_per_1000",
        Severity.NOTE if (redemption == 1000).all() else Severity.WARNING,
        f"A redemption above {_LARGEST_REDEMPTION}{where} is taken as per 1,000 of face value.",
        rows=records.row_numbers(large),
        brief=f"Redemption per 1,000: {records.counted(large)}.",
    )


def _starts(start: MaturityColumn, rows: Ints, kind: Ints, settlement: int | None) -> Floats | None:
    """In years from settlement, which are negative for those that have begun."""
    can_wait = (kind == DEPOSIT) | (kind == SWAP)
    if not can_wait.any():
        return None
    dates, years = start.days[rows], np.nan_to_num(start.years[rows])
    if settlement is not None:
        years = (
            np.where(dates != NO_DATE, dates, tenor_dates(settlement, years)) - settlement
        ) / DAYS_PER_YEAR
    return years * can_wait if years[can_wait].any() else None


def _begun(
    listing: QuoteTable, rows: Ints, terms: Terms, findings: TableFindings
) -> tuple[Terms, Bools, TableFindings]:
    """With no start before settlement; and the rows that cannot be priced, as they are partly past."""
    if terms.start is None:
        return terms, np.zeros(len(rows), dtype=bool), findings
    is_future = listing.records.contracts[rows] == FUTURE
    has_begun = terms.start * DAYS_PER_YEAR < np.where(is_future, 0, -SPOT_DAYS)
    findings = findings.without(rows[has_begun], note("begun", "begun before settlement"))
    if (is_future & findings.counted(rows)).any():
        findings = findings.noting(
            [
                note(
                    "no_convexity",
                    "A future's rate is 100 less its price, with no convexity adjustment.",
                    brief="No convexity adjustment.",
                )
            ]
        )
    if _LATEST_FIRST_START < (first := terms.start[findings.counted(rows)].min(initial=np.inf)) < np.inf:
        text = f"Nothing starts for {first:.3g} years, so every zero rate rests on a guess before that."
        advice = "Add a deposit or swap that starts at settlement."
        findings = findings.noting(
            [
                warning(
                    "late_starts", f"{text} {advice}", brief=f"Nothing starts for {first:.3g} years. {advice}"
                )
            ]
        )
    return replace(terms, start=terms.start.clip(0)), has_begun, findings


def _alive(
    listing: QuoteTable, rows: Ints, terms: Terms, findings: TableFindings
) -> tuple[Bools, TableFindings]:
    alive = (terms.years > 0) & (terms.years <= LONGEST_YEARS + _LIMIT_SLACK)
    if listing.payments:
        past = listing.payments.past(rows, terms.settlement)
        alive &= ~np.isin(rows, list(past))
        findings = findings.faulting(past)
    if alive.all():
        return alive, findings
    left_out, problems = {}, {}
    for at in np.flatnonzero(~alive).tolist():
        row, life, is_rate = int(rows[at]), float(terms.years[at]), terms.kind[at] > BILL
        cell = quoted(listing.records.cell(Role.MATURITY, row))
        if row in findings.problems:
            continue
        if life in CALENDAR_YEARS:
            problems[row] = f"maturity {cell} is a year alone. Give the whole date, like 2030-06-15"
        elif is_rate and 0 < life <= LONGEST_RATE_YEARS:
            left_out[row] = note("beyond_limit", f"beyond the limit of {LONGEST_YEARS} years")
        elif life > 0:
            beyond = f"is beyond the limit of {LONGEST_YEARS} years"
            problems[row] = f"maturity {cell} {beyond}. Correct it, or leave the row out"
        elif life < -_LONG_PAST_YEARS:
            problems[row] = (
                f"maturity {cell} is long past. Excel reads a year typed as 30 as 1930: write four digits"
            )
        else:
            left_out[row] = note("matured", "at a maturity of 0" if is_rate and life == 0 else "matured")
    return alive, findings | TableFindings(left_out, problems)


def _consistent(
    listing: QuoteTable, rows: Ints, terms: Terms, findings: TableFindings
) -> tuple[Bools, TableFindings]:
    """Terms that contradict each other."""
    has_coupons = (terms.coupon != 0) & (terms.kind != DEPOSIT)
    is_priced_bill = (terms.kind == BILL) & (listing.quotes.way[rows] <= DIRTY)
    checks = [
        (has_coupons & (terms.frequency == 0), "it has a coupon but a frequency of 0. Correct one of them"),
        (
            is_priced_bill & (listing.records.values(Role.COUPON)[rows] > 0),
            "it is typed as a bill but has a coupon. Correct one of them",
        ),
    ]
    if terms.start is not None:
        problem = (
            "its start is not before its maturity. Correct them; or, if that is its length, head it tenor"
        )
        checks.append((terms.start >= terms.years, problem))
    if _has_coupon_dates(terms):
        assert terms.settlement is not None
        checks += contradictions(terms)
        findings = findings.doubting(dict.fromkeys(rows[lacks_issue(terms)].tolist(), _ISSUE_NEEDED))
        unissued = np.flatnonzero(terms.issue > terms.settlement)
        findings |= TableFindings(
            {
                int(rows[at]): note("unissued", f"not issued until {date_of(terms.issue[at])}")
                for at in unissued
            }
        )
    consistent = np.ones(len(rows), dtype=bool)
    for is_wrong, problem in checks:
        if is_wrong.any():
            findings = findings.faulting(dict.fromkeys(rows[is_wrong].tolist(), problem))
            consistent &= ~is_wrong
    return consistent, findings
