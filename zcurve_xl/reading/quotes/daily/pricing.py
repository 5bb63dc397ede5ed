"""From a day's rows to schedules and dirty prices, under one set of conventions."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.markets import Market
from zcurve_xl.bonds.quoted_yield import QuotedYield, price_from_discount_rate
from zcurve_xl.bonds.schedule import Schedule, build_schedule
from zcurve_xl.bonds.terms import BILL, ZERO_RATE, Terms
from zcurve_xl.curves.compounding import convert
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.quotes.daily.row_terms import read_terms
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.quote_columns import BILL_RATE, CLEAN, DIRTY, DISCOUNT, FORWARD, YIELD
from zcurve_xl.reading.quotes.quote_table import QuoteTable

# The forward rates before the first are a guess, which matters if that is later than this.
_LATEST_FIRST_FORWARD = 1.01


@dataclass(frozen=True, eq=False)
class Priced:
    listing: QuoteTable
    rows: Ints
    """Indexes into the records, one for each instrument of the schedule."""
    schedule: Schedule
    dirty: Floats
    findings: TableFindings

    @property
    def terms(self) -> Terms:
        return self.schedule.terms

    def with_terms(self, terms: Terms) -> Priced:
        schedule = build_schedule(terms)
        return replace(self, schedule=schedule, dirty=self._at(self.listing.quotes.value, schedule))

    def at_side(self, side: str) -> Floats:
        """Dirty prices at the bid or at the ask."""
        return self._at(self.listing.quotes.sides[side], self.schedule)

    def noting(self, *notes: Finding) -> Priced:
        return replace(self, findings=self.findings.noting(notes))

    def _at(self, quotes: Floats, schedule: Schedule) -> Floats:
        return _dirty(self.listing, self.rows, quotes[self.rows], schedule)


def price(
    listing: QuoteTable, rows: Ints, market: Market, settlement: int | None, findings: TableFindings
) -> Priced:
    rows, terms, findings = read_terms(listing, rows, market, settlement, findings)
    quotes, way = listing.quotes.value[rows], listing.quotes.way[rows]
    if listing.payments:
        flows = listing.payments.flows(rows, terms.settlement)
        flows = replace(flows, amounts=flows.amounts / listing.quotes.price_divisor)
        # With no coupon to say otherwise, such a bond's yield compounds once a year.
        terms = replace(
            terms, frequency=np.zeros(len(rows), dtype=int), market=replace(market, short_yield="compound")
        )
        schedule = Schedule(terms, flows, np.zeros(len(rows)), flows.times, np.ones(len(rows), dtype=int))
        return Priced(listing, rows, schedule, quotes, findings)
    if listing.kinds.rates == "forward" and (is_forward := (way == FORWARD) & findings.counted(rows)).any():
        forwards = convert(
            quotes, terms.years, listing.options.get("compounding", "continuous"), "continuous"
        )
        quotes = np.where(
            way == FORWARD, _averages(terms.years, terms.years[is_forward], forwards[is_forward]), quotes
        )
        if (first := terms.years[is_forward].min()) > _LATEST_FIRST_FORWARD:
            late = f"The forward rates start at {first:.3g} years"
            text = f"{late}, so every zero rate rests on a guess before that. Add shorter ones."
            findings = findings.noting([warning("late_forwards", text, brief=f"{late}. Add shorter ones.")])
    if (way == BILL_RATE).any():
        meaning = "discount rates" if market.discount_bills or not market.code else "yields"
        text = f"The bills' quotes are taken as {meaning} (prices=discount or prices=yield settles it)."
        findings = findings.noting([note("bill_rates_assumed", text, brief=f"Bills as {meaning}.")])
    schedule = build_schedule(terms)
    return Priced(listing, rows, schedule, _dirty(listing, rows, quotes, schedule), findings)


def _dirty(listing: QuoteTable, rows: Ints, quotes: Floats, schedule: Schedule) -> Floats:
    terms, way = schedule.terms, listing.quotes.way[rows]
    dirty = np.where(way == CLEAN, quotes + schedule.accrued, quotes)
    if (way <= DIRTY).all():
        return dirty
    market = terms.market
    if (terms.kind > BILL).all():
        return _of_rates(listing, quotes, terms) + schedule.accrued
    way = np.where(way == BILL_RATE, DISCOUNT if market.discount_bills or not market.code else YIELD, way)
    dirty = np.where(
        way == DISCOUNT, price_from_discount_rate(quotes, terms.years, market.discount_basis), dirty
    )
    if (way == YIELD).any():
        dirty = np.where(way == YIELD, QuotedYield(schedule).to_dirty(quotes), dirty)
    return np.where(terms.kind > BILL, _of_rates(listing, quotes, terms) + schedule.accrued, dirty)


def _of_rates(listing: QuoteTable, quotes: Floats, terms: Terms) -> Floats:
    """Zero rates and discount factors price one payment. Any other rate gives a clean price of par."""
    if listing.kinds.rates == "discount":
        return terms.redemption * quotes
    # Forward rates have become continuously compounded zero rates by now.
    compounding = (
        "continuous" if listing.kinds.rates == "forward" else listing.options.get("compounding", "continuous")
    )
    with np.errstate(all="ignore"):
        factors = np.exp(-convert(quotes, terms.years, compounding, "continuous") * terms.years)
    return terms.redemption * np.where(
        terms.kind == ZERO_RATE, factors, np.where(np.isnan(quotes), np.nan, 1)
    )


def _averages(years: Floats, known_years: Floats, forwards: Floats) -> Floats:
    """The mean forward rate up to each of `years`; NaN where it is none of `known_years`.

    The forwards are joined by cubics, and run straight back to a maturity of 0.
    """
    times, at = np.unique(known_years, return_inverse=True)
    rates = np.bincount(at, forwards) / np.bincount(at)
    slopes = np.gradient(rates, times) if len(times) > 1 else np.zeros(1)
    steps = np.diff(times)
    pieces = steps * (rates[:-1] + rates[1:]) / 2 - steps**2 * np.diff(slopes) / 12
    growth = times[0] * (rates[0] - slopes[0] * times[0] / 2) + np.append(0, np.cumsum(pieces))
    return np.where(np.isin(years, times), np.interp(years, times, growth / times), np.nan)
