"""Bonds that look plain but may not be: strips, and those that an unread column sets apart.

Their prices decide. A group is apart if it lies off the curve of the other bonds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats, median
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL, LONGEST_BILL
from zcurve_xl.cells.grid import quoted
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.quotes.daily.pricing import Priced
from zcurve_xl.reading.quotes.exclusions import CALLABLE, STRIP_BESIDE_BONDS
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.issuers import EVERY_ROW
from zcurve_xl.reading.quotes.unread_terms import Group, words_of_names

# These governments issue no bond without a coupon, beyond their bills.
_WITHOUT_ZEROS = ("US", "UK", "CA", "AU", "IN")
# Others do, but for no longer than this; or else among bonds of coupons as low as that.
_LONGEST_OWN_ZERO, _LOW_COUPON = 10, 1
# No strip lies further off. A bond whose coupon was left at 0 does.
_WIDEST_STRIP_BP = 75
# The least gap that counts where something else points to it too, and where nothing does.
_SLIGHT_BP, _CLEAR_BP = 3, 10
_FEWEST_OTHERS = 6
# A cent moves the yields of shorter ones too far.
_SHORTEST_YEARS = 0.25
# In years: those of the slope and the humps of the other bonds' curve.
_DECAYS = np.array([1.5, 6, 15])


class Gap(NamedTuple):
    """How much more some bonds yield than the curve of the others. NaN if that cannot be told."""

    mean_bp: float = np.nan
    typical_bp: float = np.nan
    scatter_bp: float = np.nan
    """Of the others."""

    @property
    def is_slight_or_more(self) -> bool:
        return abs(self.mean_bp) > max(_SLIGHT_BP, 2 * self.scatter_bp)

    @property
    def is_clear(self) -> bool:
        return abs(self.typical_bp) > max(_CLEAR_BP, 4 * self.scatter_bp)


def without_rows_apart(priced: Priced, instruments: Instruments, findings: TableFindings) -> TableFindings:
    listing = priced.listing
    if listing.options.get("include") == EVERY_ROW or listing.beside:
        return findings
    is_zero = (listing.coupons[priced.rows] == 0) & (instruments.kind <= BILL)
    if (is_zero & (instruments.years > LONGEST_BILL)).any():
        findings = _without_strips(priced, instruments, findings, is_zero)
    for group in listing.exclusions.groups:
        if group.ends_early:
            findings = _without_calls(priced, instruments, findings, group)
        elif not listing.records.is_history:
            findings = _on_group(priced, instruments, findings, group)
    return findings


def _without_strips(
    priced: Priced, instruments: Instruments, findings: TableFindings, is_zero: Bools
) -> TableFindings:
    """Two of three signs make a strip: a market that has no other zeros, a name of their own, and a price."""
    fitted, coupons = _fitted(priced, instruments, findings), priced.terms.coupon
    zeros, pays = fitted & is_zero & (instruments.years > LONGEST_BILL), fitted & (coupons > 0)
    has_no_zeros = priced.terms.market.code in _WITHOUT_ZEROS
    if not zeros.any() or not pays.any():
        return findings
    if not has_no_zeros and instruments.years[zeros].max() <= _LONGEST_OWN_ZERO:
        return findings
    named = _named_apart(priced, zeros, pays) & fitted & is_zero
    if not (has_no_zeros or named.any() or coupons[pays].min() > _LOW_COUPON):
        return findings
    suspects = zeros & named if named.any() else zeros
    gap = _gap(instruments, suspects, fitted & ~zeros & ~named)
    if abs(gap.typical_bp) > _WIDEST_STRIP_BP:
        return findings
    if sum((has_no_zeros, bool(named.any()), gap.is_slight_or_more)) >= 2:
        return findings.without(priced.rows[zeros | named if has_no_zeros else named], STRIP_BESIDE_BONDS)
    column = priced.listing.records.table.columns[priced.listing.kinds.coupon_role]
    if gap.is_slight_or_more and column.reference:
        cause = "The bonds without a coupon, which may be strips,"
        return findings.noting(
            [_lying_apart(priced, cause, Group(column, priced.listing.coupons == 0), zeros, gap)]
        )
    return findings


def _named_apart(priced: Priced, zeros: Bools, pays: Bools) -> Bools:
    """The rows that are named like most zeros, with a word that no coupon bond has."""
    table, rows = priced.listing.records.table, priced.rows.tolist()
    words = [frozenset[str]()] * len(rows)
    for column in filter(None, (*table.descriptions, table.section)):
        more = words_of_names([column.cells[row] for row in rows])
        words = [own | it for own, it in zip(words, more, strict=True)]
    usual = frozenset[str]().union(*(words[at] for at in np.flatnonzero(pays)))
    names = {words[at] for at in np.flatnonzero(zeros) if words[at] - usual}
    named = np.array([it in names for it in words])
    return named & (2 * (named & zeros).sum() > zeros.sum())


def _without_calls(
    priced: Priced, instruments: Instruments, findings: TableFindings, group: Group
) -> TableFindings:
    """A bond that may be repaid early yields more. One that lies on the curve does no harm."""
    fitted = _fitted(priced, instruments, findings)
    own = fitted & group.rows[priced.rows]
    if not own.any() or (fitted & ~own).sum() < _FEWEST_OTHERS:
        return findings
    gap = _gap(instruments, own, fitted & ~own)
    if not (np.isnan(gap.mean_bp) or gap.is_slight_or_more):
        return findings
    records, rows = priced.listing.records, priced.rows[own]
    doubt = warning(
        "may_be_callable",
        f"The dates in {group.column.name} lie well before the maturities of {records.labels(rows)}, "
        "so those are left out as callable.",
        rows=records.row_numbers(rows),
        columns=[group.column.header],
        remedies=_remedies(group),
        offer="Add {0} to agree, or {1} to fit them." if group.choice else "Add {0} to fit them.",
        brief=f"Left out as callable, by {quoted(group.column.header)}: {records.counted(rows)}.",
    )
    return findings.without(rows, CALLABLE).noting([doubt])


def _on_group(
    priced: Priced, instruments: Instruments, findings: TableFindings, group: Group
) -> TableFindings:
    """Nothing says which of the two is the curve that is meant, so both stay."""
    fitted = _fitted(priced, instruments, findings)
    # Bills trade apart from bonds as a matter of course.
    own = fitted & group.rows[priced.rows] & (instruments.years > LONGEST_BILL)
    is_told = any(it.code == "rows_apart" for it in findings.notes)
    if is_told or own.sum() < 2 or not (gap := _gap(instruments, own, fitted & ~own)).is_clear:
        return findings
    cause = f"The bonds that {group.column.name} sets apart"
    return findings.noting([_lying_apart(priced, cause, group, own, gap)])


def _lying_apart(priced: Priced, subject: str, group: Group, own: Bools, gap: Gap) -> Finding:
    records, rows = priced.listing.records, priced.rows[own]
    differ = f"yield {abs(gap.typical_bp):.0f} bp {'more' if gap.typical_bp > 0 else 'less'} than the others"
    return warning(
        "rows_apart",
        f"{subject} {differ}: {records.labels(rows)}.",
        rows=records.row_numbers(rows),
        columns=[group.column.header],
        facts={"gap_bp": round(gap.typical_bp, 1)},
        remedies=_remedies(group),
        offer="Add {0} to leave them out, or {1} to keep them."
        if group.choice
        else "Delete them, or add {0}.",
        brief=f"By {quoted(group.column.header)}, {records.counted(rows)} {differ}.",
    )


def _remedies(group: Group) -> list[str]:
    keeping = f"include={EVERY_ROW}"
    return [f"exclude={group.choice}", keeping] if group.choice else [keeping]


def _fitted(priced: Priced, instruments: Instruments, findings: TableFindings) -> Bools:
    return findings.counted(priced.rows) & (instruments.kind <= BILL) & np.isfinite(instruments.yields)


def _gap(instruments: Instruments, own: Bools, others: Bools) -> Gap:
    """Judged only among the others' maturities, where their curve is known."""
    years = instruments.years
    others = others & (years > _SHORTEST_YEARS)
    own = own & (years >= years[others].min(initial=np.inf)) & (years <= years[others].max(initial=0))
    count = int(others.sum())
    if count < _FEWEST_OTHERS or not own.any():
        return Gap()
    design = _loadings(instruments)[:, : count // 2]
    errors = BP * (
        instruments.yields
        - design @ np.linalg.lstsq(design[others], instruments.yields[others], rcond=None)[0]
    )
    # As a standard deviation, which one bad price does not move.
    scatter = 1.5 * median(np.abs(errors[others])) * np.sqrt(count / (count - design.shape[1]))
    return Gap(float(errors[own].mean()), median(errors[own]), float(scatter))


def _loadings(instruments: Instruments) -> Floats:
    """To first order, a yield is the mean of the zero rates of its payments, weighted by their risk."""
    flows = instruments.flows
    risks = flows.present_values(np.nan_to_num(instruments.yields)) * flows.times
    times, places = flows.distinct_times
    scaled = np.maximum(times, 1e-9) / _DECAYS[:, None]
    slopes = -np.expm1(-scaled) / scaled
    shapes = np.vstack((np.ones(len(times)), slopes[0], slopes - np.exp(-scaled)))
    with np.errstate(all="ignore"):
        return (flows.total(shapes.take(places, axis=1) * risks) / flows.total(risks)).T
