"""Holds a priced book against its own values and accrued, and takes from them what they show."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.findings import Finding, warning
from zcurve_xl.results.holdings import evidence, swaps
from zcurve_xl.results.holdings.checks import check_values
from zcurve_xl.results.holdings.columns import unused_prices
from zcurve_xl.results.holdings.coupons import mend_conventions
from zcurve_xl.results.holdings.currencies import currency_of
from zcurve_xl.results.holdings.evidence import MATERIAL, Marks, Scale
from zcurve_xl.results.holdings.headings import says
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE, Book, Kind, Part
from zcurve_xl.results.holdings.pricing import Pricer
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.scale import doubts_of_currency, doubts_of_scale, find_scale
from zcurve_xl.results.holdings.uplift import uplift

# A day or two of interest, as a share of what has accrued.
_ACCRUED_SLACK = 0.02
_CLEAN_OR_DIRTY = warning(
    "values_clean_or_dirty",
    "the values are taken to lack accrued interest.",
    facts={"equals": True},
    remedies=["price_type=clean", "price_type=dirty"],
    offer="Add {0} to agree, or else {1}",
)


@dataclass
class PricedBook:
    book: Book
    rows: Rows
    pricer: Pricer
    lent: list[Part]
    """The lines that are priced by the market's table."""
    is_own: Bools
    """The lines that are priced by their own cells."""
    has_other_days_figures: bool = False
    is_fitted: bool = False
    """It is the table that was fitted, and stays as the fit read it."""

    def price(self) -> None:
        wanted = self.is_own & self.book.where(lambda it: it.is_open or it.kind is Kind.OTHER_DATE)
        self.book.parts = [*self.lent, *self.pricer.parts(wanted)]


def reconcile(priced: PricedBook, is_foreign: Bools, are_payments: bool) -> Marks:
    """Settles the scale, frequencies, uplift and missing prices. Doubts what still differs."""
    book, rows, marks = priced.book, priced.rows, Marks.of(priced.book)
    scale = _scale(priced, marks, are_payments)
    stated, accrued = evidence.stated_prices(rows, scale), evidence.stated_accrued(rows, marks, scale)
    if priced.has_other_days_figures:
        stated, accrued = np.full((2, len(stated)), np.nan)
    is_dirty = _are_dirty(book, rows, marks, stated)
    shown_accrued = np.where(np.isnan(accrued) & is_dirty, stated - marks.clean, accrued)
    is_open = priced.is_own & (not priced.is_fitted)
    if not book.is_real and mend_conventions(book, rows, np.where(is_open, shown_accrued, np.nan)):
        priced.price()
        marks = Marks.of(book)
    ratios = uplift(book, rows, marks, stated, is_dirty) if book.is_real else np.ones(len(stated))
    stated = stated / ratios
    if len(unpriced := np.flatnonzero(is_open & np.isnan(marks.clean) & np.isfinite(stated + marks.model))):
        prices = stated - marks.accrued if is_dirty else stated
        priced.pricer.derived = dict(zip(unpriced.tolist(), prices[unpriced].tolist(), strict=True))
        priced.price()
        marks = Marks.of(book)
    check_values(book, rows, marks, stated, accrued)
    _doubt_frequencies(book, rows, marks, is_foreign & ~(np.abs(shown_accrued - marks.accrued) <= MATERIAL))
    _set_nominals(book, rows, scale, ratios)
    _find_total_accrued(book, rows, marks, scale)
    swaps.check_swap_values(book, rows.sizes.values * scale.value)
    # A price that was made from a value proves nothing of it.
    if not scale.is_shown or len(unpriced):
        book.findings += rows.sizes.findings
    return marks


def on_model_prices(book: Book, rows: Rows, marks: Marks) -> Iterator[Finding]:
    """They serve a book that has none of its own. Among market prices, one is a gap."""
    is_held = np.isfinite(marks.model) & (np.abs(book.nominals) > 0)
    is_unpriced = is_held & np.isnan(marks.clean)
    if is_unpriced.any() and (is_unpriced == is_held).all():
        yield from unused_prices(rows.columns, rows.sizes.nominals)
    elif not book.may_lack_nominals:
        for at in np.flatnonzero(is_unpriced).tolist():
            book.lines[at].doubt("no_price", AT_MODEL_PRICE)


def _scale(priced: PricedBook, marks: Marks, are_payments: bool) -> Scale:
    scale = find_scale(priced.rows, marks, priced.pricer.is_linker)
    if told := priced.book.given.get("scale"):
        return Scale(told, scale.value * told / scale.nominal, scale.is_shown)
    if not are_payments:
        priced.book.findings += doubts_of_scale(priced.rows, scale)
        priced.book.findings += doubts_of_currency(priced.book, priced.rows, marks, scale)
    return scale


def _are_dirty(book: Book, rows: Rows, marks: Marks, stated: Floats) -> bool:
    if "price_type" in book.given.given and np.isnan(marks.clean).all():
        return bool(book.given.get("price_type") == "dirty")
    is_dirty = evidence.values_are_dirty(rows, marks, stated)
    if is_dirty is None:
        book.findings.append(_CLEAN_OR_DIRTY)
    return bool(is_dirty)


def _doubt_frequencies(book: Book, rows: Rows, marks: Marks, is_guessed: Bools) -> None:
    """A bond from abroad mostly pays once a year, except in dollars."""
    is_told = not book.given.given.keys().isdisjoint(("frequency", "market"))
    if is_told or not is_guessed.any() or currency_of(book.stored.word("market", "")) == "USD":
        return
    figures = book.figures(lambda it: {"count": it.selected.day.schedule.terms.frequency * 1.0}, "count")
    is_open = is_guessed & ~rows.has("frequency") & (figures["count"] == 2) & (marks.coupon > 2 * MATERIAL)
    for at in np.flatnonzero(is_open).tolist():
        book.lines[at].doubt(
            "frequency_guessed", "coupons taken as 2 a year (a column headed frequency settles it)"
        )


def _find_total_accrued(book: Book, rows: Rows, marks: Marks, scale: Scale) -> None:
    """A footer's accrued interest is in the bonds' values already, if it is the sum of theirs."""
    ours = np.nansum((marks.accrued * book.hundreds)[book.where(lambda it: it.is_open)])
    is_ours = np.abs(rows.sizes.values * scale.value - ours) < _ACCRUED_SLACK * abs(ours)
    for at in np.flatnonzero(is_ours & np.isnan(book.nominals) & ~rows.has("maturity")).tolist():
        line = book.lines[at]
        if line.kind is Kind.HOLDING and says(f"{line.id} {line.name}", "accrued|interest receivable"):
            line.kind, line.left_out = Kind.SUBTOTAL, None


def _set_nominals(book: Book, rows: Rows, scale: Scale, ratios: Floats) -> None:
    """Cash counts at its value."""
    values = rows.sizes.values
    is_valued_cash = book.where(lambda it: it.kind is Kind.CASH and not it.left_out) & ~np.isnan(values)
    cash = np.where((book.nominals < 0) | (values < 0), -1, 1) * np.abs(values) * scale.value
    book.nominals = np.where(is_valued_cash, cash, book.nominals * scale.nominal * ratios)
    if scale.nominal != 1:
        book.remark(
            f"the nominal is {scale.nominal:,.0f} times that written", book.where(lambda it: it.is_open)
        )
