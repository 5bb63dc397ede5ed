"""What a day's own accrued and yields show that no option could say: its settlement, and odd coupons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of, split
from zcurve_xl.bonds.first_coupon import with_odd_first_coupons
from zcurve_xl.bonds.markets import SHORT_YIELDS
from zcurve_xl.bonds.schedule import build_schedule, coupon_cycle
from zcurve_xl.bonds.terms import BOND, Terms
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, Severity, listed, note, warning
from zcurve_xl.reading.quotes.daily.cross_check import FEWEST_CHECKED, Figures
from zcurve_xl.reading.quotes.daily.pricing import Priced
from zcurve_xl.reading.quotes.quote_columns import CLEAN
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN

# In days: a usual lag over a weekend, either way.
_SHIFTS = range(-4, 6)
# How far day counts and weekends blur the shift that the accrued shows.
_BLUR_DAYS = 2.5
# A wrong frequency makes accrued up to four times too large or small; money per 1,000 makes it ten.
_OTHER_SCALE = 5


def with_implied_terms(
    price_on: Callable[[int | None], Priced], settlement: int | None, figures: Figures, is_firm: bool
) -> tuple[Priced, Figures]:
    """`is_firm` says that the settlement date was given as such, and not derived from another date."""
    priced = price_on(settlement)
    if figures.accrued is not None and len(priced.rows):
        accrued, pays = figures.on_accrued(priced), priced.terms.coupon > 0
        both = accrued.is_checked & pays & (accrued.ours > 0.05)
        if (
            both.sum() >= FEWEST_CHECKED
            and not 1 / _OTHER_SCALE < median(accrued.given[both] / accrued.ours[both]) < _OTHER_SCALE
        ):
            text = "The table's accrued interest is not per 100, and is not checked."
            priced = priced.noting(note("accrued_unchecked", text, brief="Accrued not checked."))
            figures = replace(figures, accrued=None)
        else:
            if settlement is not None and both.any() and accrued.share_agreeing(pays) < 0.5:
                days = median(
                    DAYS_PER_YEAR * (accrued.given - accrued.ours)[both] / priced.terms.coupon[both]
                )
                priced = _by_accrued(price_on, settlement, days, figures, is_firm) or priced
            priced = _with_odd_coupons(_with_first_coupons(priced, figures), figures)
    if (priced.terms.last_coupon != NO_DATE).any():
        priced = _with_last_coupons_checked(priced, figures)
    return (_with_short_yield(priced, figures) if figures.yield_role else priced), figures


def _by_accrued(
    price_on: Callable[[int | None], Priced], own: int, days: float, figures: Figures, is_firm: bool
) -> Priced | None:
    """`days` is how many more the table's accrued counts."""
    for shift in sorted(
        (it for it in _SHIFTS if it and abs(it - days) < _BLUR_DAYS), key=lambda it: abs(it - days)
    ):
        other = price_on(own + shift)
        if (
            len(other.rows) < FEWEST_CHECKED
            or figures.on_accrued(other).share_agreeing(other.terms.coupon > 0) < 0.6
        ):
            continue
        if is_firm:
            fits = f"The table's accrued interest fits settlement on {date_of(own + shift)}"
            return price_on(own).noting(
                warning(
                    "accrued_of_other_date",
                    f"{fits}, not {date_of(own)}. Check the settlement date.",
                    brief=f"{fits}.",
                )
            )
        return other.noting(
            note(
                "settlement_by_accrued",
                f"Settlement is taken as {date_of(own + shift)}, which the accrued interest shows.",
                brief=f"Settles {date_of(own + shift)}.",
            )
        )
    return None


def _with_first_coupons(priced: Priced, figures: Figures) -> Priced:
    """An issue date alone leaves open whether the first coupon is short, regular or long."""
    terms = priced.terms
    is_open = figures.on_accrued(priced).is_wrong & (terms.issue != NO_DATE) & (terms.first_coupon == NO_DATE)
    if not is_open.any():
        return priced
    cycle = coupon_cycle(terms, priced.schedule.compounding)
    second = cycle.date(np.maximum(cycle.count_after(np.where(is_open, terms.issue, terms.maturity)) - 2, 0))
    for issue, first_coupon in ((np.full(len(second), NO_DATE), terms.first_coupon), (terms.issue, second)):
        other = replace(terms, issue=issue, first_coupon=np.where(is_open, first_coupon, terms.first_coupon))
        fits = is_open & ~figures.on_accrued(replace(priced, schedule=build_schedule(other))).is_wrong
        terms = replace(
            terms,
            issue=np.where(fits, issue, terms.issue),
            first_coupon=np.where(fits, first_coupon, terms.first_coupon),
        )
        is_open &= ~fits
    return priced.with_terms(terms)


def _with_odd_coupons(priced: Priced, figures: Figures) -> Priced:
    """With no issue date at all, a new bond's accrued shows when its interest began."""
    accrued = figures.on_accrued(priced)
    if not accrued.is_wrong.any():
        return priced
    is_clean = priced.listing.quotes.way[priced.rows] == CLEAN
    clean = priced.dirty - np.where(is_clean, priced.schedule.accrued, accrued.given)
    yields = figures.on_yields(priced).given if figures.yield_role == Role.YIELD else None
    terms, found = with_odd_first_coupons(
        priced.schedule, clean, accrued.given, figures.accrued_tolerance, yields
    )
    if not found.any():
        return priced
    starts = [
        f"{priced.listing.records.label(priced.rows[at])} from {date_of(terms.issue[at])} to "
        f"{date_of(terms.first_coupon[at])}"
        for at in np.flatnonzero(found)
    ]
    records, rows = priced.listing.records, priced.rows[found]
    taken = note(
        "odd_first_coupon",
        f"Taken as new bonds, whose first coupon the table's accrued shows to run: {listed(starts)}.",
        rows=records.row_numbers(rows),
        brief=f"Odd first coupon: {records.counted(rows)}.",
    )
    return priced.with_terms(terms).noting(taken)


def _with_last_coupons_checked(priced: Priced, figures: Figures) -> Priced:
    """Dates that make a last coupon odd may be a slip, so accrued can overrule them. Both are told."""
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
    (last_month, last_day), (month, day) = (split(it[is_odd]) for it in (terms.last_coupon, terms.maturity))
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


def _with_short_yield(priced: Priced, figures: Figures) -> Priced:
    """Publishers in one market differ on the yield of a bond's last year."""
    terms = priced.terms
    is_short = (terms.kind == BOND) & (terms.years <= 1)
    misses = figures.on_yields(priced).is_wrong[is_short].sum() if is_short.any() else 0
    best = priced
    for name in SHORT_YIELDS if misses and "short_yield" not in priced.listing.options.values else ():
        schedule = replace(
            priced.schedule, terms=replace(terms, market=replace(terms.market, short_yield=name))
        )
        other = replace(priced, schedule=schedule)
        if (count := figures.on_yields(other).is_wrong[is_short].sum()) < misses / 2:
            text = f"Yields are shown with short_yield={name}, to match the table's."
            best, misses = (
                other.noting(note("short_yield_matched", text, brief=f"With short_yield={name}.")),
                count,
            )
    return best
