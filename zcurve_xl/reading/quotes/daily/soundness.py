"""Last checks on a day's priced rows: blank coupons, absurd yields, mixed swaps, repeats and rows apart."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import BP, Bools
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL, BOND, LONGEST_BILL, SWAP
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import InputError
from zcurve_xl.findings import note, warning
from zcurve_xl.reading.quotes.daily.bare_rates import with_other_readings
from zcurve_xl.reading.quotes.daily.pricing import Priced
from zcurve_xl.reading.quotes.daily.rows_apart import without_rows_apart
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.instruments.security_types import OIS, STRIP, ZERO_COUPON

NO_COUPON = warning("no_coupon", "without a coupon (enter 0 for a zero-coupon bond)")
REPEAT = note("repeat", "a repeat of another row")
# Continuously compounded: beyond these a yield comes from a slip of the hand, in any market.
_PLAUSIBLE_YIELDS = (-20.0, 200.0)
# On one day, two issues with the same coupon and maturity yield far more alike than this.
_ANOTHER_DAY_BP = 25
# Coupon bonds that are read as zeros give rates that jump, zigzag or sink towards 0.
_LARGEST_STEP, _LARGEST_BEND, _LOWEST_LONG_RATE = 0.01, 0.002, 0.005


def checked(priced: Priced, instruments: Instruments, agrees: Bools) -> TableFindings:
    """`agrees` marks the rows that the table's own accrued or yield bears out."""
    findings = _on_blank_coupons(priced, agrees)
    yields = instruments.yields
    is_plausible = (yields > _PLAUSIBLE_YIELDS[0]) & (yields < _PLAUSIBLE_YIELDS[1])
    if not is_plausible.all():
        is_absurd = ~is_plausible & ~(instruments.years < 0.1) | ~np.isfinite(yields)
        rows = priced.rows[is_absurd & ~priced.listing.quotes.is_open[priced.rows]]
        problem = "its quote gives no sensible yield. Check its price or rate, coupon and maturity"
        findings = findings.faulting(dict.fromkeys(rows.tolist(), problem))
    findings = _on_auctions(priced, instruments, _on_two_swap_curves(priced, findings))
    findings = without_rows_apart(priced, instruments, _without_repeats(priced, instruments, findings))
    return with_other_readings(priced, findings)


def _on_auctions(priced: Priced, instruments: Instruments, findings: TableFindings) -> TableFindings:
    """The same bonds at other yields under other issue dates are the results of many days' auctions."""
    records, coupons = priced.listing.records, priced.terms.coupon * (priced.terms.kind == BOND)
    if (
        Role.ISSUE not in records.table.columns
        or len(np.unique(instruments.years + 1j * coupons)) > len(coupons) - 2
    ):
        return findings
    figures = (instruments.years, coupons, records.dating.issue.days[priced.rows], instruments.yields)
    sales: dict[tuple[float, float], dict[float, float]] = {}
    for years, coupon, issue, rate in np.column_stack(figures)[findings.counted(priced.rows)].tolist():
        sales.setdefault((years, coupon), {})[issue] = rate
    if sum(BP * (max(it.values()) - min(it.values())) > _ANOTHER_DAY_BP for it in sales.values()) < 2:
        return findings
    heading = records.table.columns[Role.ISSUE].header
    doubt = warning(
        "many_auctions",
        f"The same bonds have other yields under other dates in {quoted(heading)}, "
        "as in the results of many auctions.",
        columns=[heading],
        remedies=[f"date_column={heading}"],
        offer="To fit one date, add {0}.",
        brief="These look like the results of many auctions.",
    )
    return findings.noting([doubt])


def _on_two_swap_curves(priced: Priced, findings: TableFindings) -> TableFindings:
    if not (is_swap := priced.terms.kind == SWAP).any():
        return findings
    is_swap &= findings.counted(priced.rows)
    is_ois, years = priced.listing.marks.has(OIS, priced.rows), priced.terms.years
    if len(set(years[is_swap & is_ois].tolist()) & set(years[is_swap & ~is_ois].tolist())) < 2:
        return findings
    doubt = warning(
        "two_swap_curves",
        "Overnight and other swaps of the same maturities are fitted together, though they are two curves.",
        rows=priced.listing.records.row_numbers(priced.rows[is_swap & is_ois]),
        remedies=["exclude=ois"],
        offer="Add {0}, or delete the other swaps.",
        brief="Overnight and other swaps are two curves.",
    )
    return findings.noting([doubt])


def _on_blank_coupons(priced: Priced, agrees: Bools) -> TableFindings:
    """A long bond with no coupon is a zero only if something else in the table bears that out."""
    listing, rows, terms, findings = priced.listing, priced.rows, priced.terms, priced.findings
    blank = (terms.kind == BOND) & np.isnan(listing.coupons[rows])
    if not blank.any() or listing.options.get("frequency") == 0:
        return findings
    counted, has_coupons = findings.counted(rows), (terms.coupon[terms.kind == BOND] > 0).any()
    # Within a year it may be a bill, unless it is said to pay coupons as its fellows do.
    blank &= (terms.years > LONGEST_BILL) | ((listing.records.frequency[rows] > 0) & has_coupons)
    doubtful = (
        blank & (terms.frequency != 0) & ~listing.marks.has(STRIP | ZERO_COUPON, rows) & ~agrees & counted
    )
    if not doubtful.any():
        return findings
    if has_coupons:
        return findings.without(rows[doubtful], NO_COUPON)
    years, rates = terms.years[counted], -np.log(priced.dirty[counted] / 100) / terms.years[counted]
    rates = rates[np.argsort(years)][len(years) // 3 :]
    bends = np.diff(rates, 2) if len(rates) > 2 else np.zeros(1)
    if (
        np.abs(np.diff(rates)).max(initial=0) > _LARGEST_STEP
        or rates[-1] < _LOWEST_LONG_RATE
        or (bends**2).mean() > _LARGEST_BEND**2
    ):
        raise InputError(
            "The table has prices but no coupons. Add a column headed coupon, or name it with the option "
            "coupon_column.",
            code="coupons_needed",
            remedies=["frequency=0"],
            offer="If these are zero-coupon bonds, add {0}.",
        )
    text = "The table has no coupons, so its bonds are taken as zeros."
    return findings.noting(
        [warning("taken_as_zeros", text, remedies=["frequency=0"], offer="If they are, add {0}.")]
    )


def _without_repeats(priced: Priced, instruments: Instruments, findings: TableFindings) -> TableFindings:
    """A bond that is listed again with the same name, terms and price counts once."""
    is_security = instruments.kind <= BILL
    prices = (instruments.dirty + 1j * instruments.years)[is_security].tolist()
    if len(set(prices)) == len(prices):
        return findings
    ids, paid = priced.listing.records.ids, instruments.flows.total(instruments.flows.amounts)
    figures = np.column_stack((instruments.years, paid, instruments.dirty, instruments.weight)).tolist()
    firsts: dict[tuple[object, ...], int] = {}
    repeats = [
        row
        for at in np.flatnonzero(is_security & findings.counted(priced.rows)).tolist()
        if firsts.setdefault((ids[row := int(priced.rows[at])], *figures[at]), row) != row
    ]
    return findings.without(np.array(repeats, dtype=int), REPEAT)
