"""Holds our accrued interest and yields against those in the table, which never replace ours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats, median
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import note, warning
from zcurve_xl.reading.quotes.daily.pricing import Priced
from zcurve_xl.reading.quotes.exclusions import LINKED
from zcurve_xl.reading.quotes.quote_columns import CLEAN, YIELD
from zcurve_xl.reading.quotes.quote_table import QuoteTable

ACCRUES_WITHOUT_COUPON = warning("accrues_without_coupon", "without a coupon, though it has accrued interest")
_ACCRUED_TOLERANCE = 1e-5
_YIELD_TOLERANCE = 0.1 / BP
# About a day's interest; and the most rows that are likelier to be slips than a convention.
_SLIGHT_ACCRUED, _MOST_SLIPS = 0.02, 3
# Fewer rows prove nothing about a table.
FEWEST_CHECKED = 3
# A yield this near ours shows that a blank coupon is truly none.
_YIELD_BEARS_OUT = 5 / BP
_YIELD_SIDES: dict[str, str | None] = {Role.YIELD: None, Role.ASK_YIELD: Role.ASK, Role.BID_YIELD: Role.BID}


class Agreement(NamedTuple):
    """How far the table's own figures typically lie from ours. NaN where it has none."""

    accrued: float = np.nan
    yields: float = np.nan
    """Both are multiples of what rounding explains, and at least 1."""
    yields_bp: float = np.nan


@dataclass(frozen=True, eq=False)
class Comparison:
    """The table's figures and ours, NaN where a row cannot be checked."""

    given: Floats
    ours: Floats
    tolerance: Floats | float

    @property
    def is_wrong(self) -> Bools:
        return np.abs(self.given - self.ours) > self.tolerance

    @property
    def is_checked(self) -> Bools:
        return ~np.isnan(self.given + self.ours)

    def share_agreeing(self, among: Bools) -> float:
        checked = self.is_checked & among
        return float(1 - self.is_wrong[checked].mean()) if checked.sum() >= FEWEST_CHECKED else 1.0

    def typical_miss(self, among: Bools, unit: Floats | float) -> float:
        """At least 1. Among those rows if they are enough, or else among all."""
        checked = self.is_checked
        checked = checked & among if (checked & among).sum() >= FEWEST_CHECKED else checked
        misses = (np.abs(self.given - self.ours) / unit)[checked]
        return max(median(misses), 1) if len(misses) >= FEWEST_CHECKED else np.nan


@dataclass(frozen=True, eq=False)
class Figures:
    """What the table gives beside its quotes, by record."""

    accrued: Floats | None
    accrued_tolerance: float
    yield_role: str | None

    @classmethod
    def of(cls, listing: QuoteTable) -> Figures:
        quotes, numbers = listing.quotes, listing.records.numbers
        quoted_roles = {role for source in quotes.sources for role in source}
        has_prices = bool(quotes.is_price.any()) or not quoted_roles & set(_YIELD_SIDES)
        yield_role = next((role for role in _YIELD_SIDES if role in numbers and has_prices), None)
        # A linker's accrued and dirty price include inflation, and explicit payments have no accrued.
        accrued, rounding = (
            (None, 0.0) if listing.exclusions.is_real or listing.payments else _given_accrued(listing)
        )
        return cls(
            accrued, _ACCRUED_TOLERANCE + rounding, yield_role if (listing.kinds.kind <= BILL).any() else None
        )

    def on_accrued(self, priced: Priced) -> Comparison:
        assert self.accrued is not None
        is_checked = (priced.terms.kind <= BILL) & priced.findings.counted(priced.rows)
        given, ours = np.where(is_checked, self.accrued[priced.rows], np.nan), priced.schedule.accrued
        return Comparison(given, ours, self.accrued_tolerance)

    def on_yields(self, priced: Priced) -> Comparison:
        """As decimals."""
        assert self.yield_role is not None
        records, quotes, rows = priced.listing.records, priced.listing.quotes, priced.rows
        side, is_price = _YIELD_SIDES[self.yield_role], quotes.is_price[rows]
        dirty = priced.at_side(side) if side and (Role.BID, Role.ASK) in quotes.sources else priced.dirty
        checked = (priced.terms.kind <= BILL) & priced.findings.counted(rows) & (quotes.way[rows] != YIELD)
        rule = QuotedYield(priced.schedule)
        ours, given = np.where(checked, rule.from_dirty(dirty), np.nan), records.values(self.yield_role)[rows]
        if side and dirty is priced.dirty and records.numbers.keys() >= {Role.BID_YIELD, Role.ASK_YIELD}:
            # A middle price goes with the middle yield.
            given = (records.values(Role.BID_YIELD)[rows] + records.values(Role.ASK_YIELD)[rows]) / 2
            side = None
        both = np.isfinite(given + ours)
        in_decimals = both.any() and median(np.abs(given - ours)[both]) < median(
            np.abs(given / 100 - ours)[both]
        )
        divisor = 1 if in_decimals else 100
        price_role = side or (quotes.sources[-1][0] if quotes.sources else Role.PRICE)
        price_rounding = _rounding(records.values(price_role)[rows][is_price])
        blur = np.where(
            is_price, np.abs(rule.from_dirty(dirty + price_rounding) - ours), price_rounding / 100
        )
        tolerance = _YIELD_TOLERANCE + _rounding(records.values(self.yield_role)[rows]) / divisor + blur
        return Comparison(given / divisor, ours, tolerance)

    def with_doubts(self, priced: Priced) -> tuple[Priced, Bools, Agreement]:
        """Naming the rows that disagree; which rows the table's own figures bear out; and how well."""
        pays, agreement = priced.terms.coupon > 0, Agreement()
        agrees, records = np.zeros(len(priced.rows), dtype=bool), priced.listing.records
        if self.accrued is not None:
            accrued = self.on_accrued(priced)
            priced = _on_accrued(_without_impostors(priced, accrued), accrued)
            agrees = accrued.is_checked & ~accrued.is_wrong
            if (accrued.is_checked & pays).sum() >= FEWEST_CHECKED:
                agreement = Agreement(accrued.typical_miss(pays, accrued.tolerance))
        if self.yield_role:
            yields = self.on_yields(priced)
            priced = _doubting(priced, yields, Role.YIELD, ".4%")
            agrees = agrees | (np.abs(yields.given - yields.ours) < _YIELD_BEARS_OUT)
            misses = (yields.typical_miss(pays, unit) for unit in (yields.tolerance, 1 / BP))
            agreement = Agreement(agreement.accrued, *misses)
        for role in (Role.ACCRUED, Role.DIRTY, self.yield_role or ""):
            if unreadable := records.problems.get(role):
                doubts = {
                    row: f"{role} {unreadable[row]}" for row in unreadable.keys() & priced.rows.tolist()
                }
                priced = replace(priced, findings=priced.findings.doubting(doubts))
        return priced, agrees, agreement


def _given_accrued(listing: QuoteTable) -> tuple[Floats | None, float]:
    records, quotes = listing.records, listing.quotes
    if Role.ACCRUED in records.numbers and not np.isnan(accrued := records.values(Role.ACCRUED)).all():
        by_difference = np.where(
            np.abs(records.values(Role.DIRTY) - records.values(Role.PRICE)) < 1e-9, 0, np.nan
        )
        return np.where(np.isnan(accrued), by_difference, accrued) / quotes.price_divisor, _rounding(accrued)
    if Role.DIRTY in records.numbers and (quotes.way == CLEAN).any():
        clean = np.where(quotes.way == CLEAN, quotes.value, np.nan)
        return _given_dirty(listing) - clean, 2 * _rounding(records.values(Role.DIRTY))
    return None, 0.0


def _given_dirty(listing: QuoteTable) -> Floats:
    dirty = listing.records.values(Role.DIRTY)
    return np.where(dirty == 0, np.nan, dirty) / listing.quotes.price_divisor


def _without_impostors(priced: Priced, accrued: Comparison) -> Priced:
    """Rows that the table's own figures show not to be what they seem."""
    coupon, findings, checked = priced.terms.coupon, priced.findings, accrued.is_checked
    # No coupon explains a dirty price this far above the clean one, but an index ratio does.
    uplift = _given_dirty(priced.listing)[priced.rows] - (priced.dirty - priced.schedule.accrued)
    is_linked = checked & (coupon > 0) & (uplift > 2 * coupon + 1)
    if is_linked.sum() < checked.sum() / 2:
        findings = findings.without(
            priced.rows[is_linked], note(LINKED.code, f"{LINKED}, by its dirty price")
        )
    lacks_coupon = accrued.is_wrong & (coupon == 0) & (accrued.given > 0.01)
    findings = findings.without(priced.rows[lacks_coupon], ACCRUES_WITHOUT_COUPON)
    return replace(priced, findings=findings)


def _on_accrued(priced: Priced, accrued: Comparison) -> Priced:
    """Slight differences in many rows are a publisher's way of counting, and no fault of theirs."""
    gaps = np.abs(accrued.given - accrued.ours)
    slight = np.flatnonzero(accrued.is_wrong & (gaps <= _SLIGHT_ACCRUED))
    if len(slight) > _MOST_SLIPS:
        differs = (
            f"The table's accrued differs from ours by up to {gaps[slight].max():.2g} in {len(slight)} rows"
        )
        rows = priced.listing.records.row_numbers(priced.rows[slight])
        text = f"{differs}, which barely moves the curve."
        priced = priced.noting(note("slight_accrued", text, rows=rows, brief="Accrued differs slightly."))
        accrued = replace(accrued, tolerance=_SLIGHT_ACCRUED)
    return _doubting(priced, accrued, Role.ACCRUED, ".6g")


def _doubting(priced: Priced, figures: Comparison, name: str, spec: str) -> Priced:
    doubts = {
        int(
            priced.rows[at]
        ): f"{name} is {figures.given[at]:{spec}} in the table and {figures.ours[at]:{spec}} here"
        for at in np.flatnonzero(figures.is_wrong)
    }
    return replace(priced, findings=priced.findings.doubting(doubts))


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal place that these values use."""
    values = values[np.isfinite(values)]
    for places in range(2, 8):
        if np.abs(np.round(values, places) - values).max(initial=0) < 1e-10:
            return 0.5 * 10.0**-places
    return 0.0
