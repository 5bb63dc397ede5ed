"""Each row's frequency and day count, and which of them were assumed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.markets import Leg, Market
from zcurve_xl.bonds.terms import BILL, BOND, DEPOSIT, PAR_RATE, SWAP
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.quotes.instruments.security_types import OIS
from zcurve_xl.reading.quotes.quote_table import QuoteTable
from zcurve_xl.reading.quotes.tickers import ticker_columns
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN
from zcurve_xl.reading.quotes.unread_words import on_day_counts


class _Assumption(NamedTuple):
    among: Bools
    option: str
    """What would replace it."""
    text: str
    brief: str


def conventions(
    listing: QuoteTable, rows: Ints, market: Market, maturity: Ints, years: Floats, is_dated: bool
) -> tuple[Ints, Ints, list[Finding]]:
    """Each row's frequency and day count: its own, or else the options', or else the market's."""
    records, options, kind = listing.records, listing.options, listing.kinds.kind[rows]
    money_market = market.money_market if market.code or is_dated else DayCount.ACT_365F
    is_bond, has_rates = kind == BOND, kind.max(initial=BOND) > BILL
    frequency: Ints | int = market.frequency
    day_count = np.where(is_bond, int(market.day_count), int(DayCount.ACT_ACT_ICMA))
    assumed: list[_Assumption] = []
    pays = is_bond & (listing.coupons[rows] > 0)
    if math.isfinite(market.semiannual_from):
        issue = records.dating.issue.days[rows]
        has_issue = (issue != NO_DATE) & (maturity != NO_DATE)
        lives = np.where(has_issue, (maturity - issue) / DAYS_PER_YEAR, years)
        frequency = np.where(is_bond, market.usual_frequency(lives, has_issue), frequency)
        text = f"Bonds issued for {market.semiannual_from:g} years or more are taken to pay twice a year"
        text += "" if has_issue.all() else ", judged by the life they have left"
        assumed.append(_Assumption(pays, "frequency", text, "Long bonds pay twice a year."))
    paid = f"paid {times_in_words(market.frequency)} a year"
    if not market.code:
        assumed.append(_Assumption(pays, "frequency", f"Coupons are taken as {paid}", f"Coupons {paid}."))
        assumed.append(
            _Assumption(pays & is_dated, "day_count", "Coupons accrue ACT/ACT", "Accrual ACT/ACT.")
        )
    if has_rates:
        day_count[kind == DEPOSIT] = money_market
        basis = money_market.label
        assumed += [
            _Assumption(
                kind == PAR_RATE, "frequency", f"Par rates are taken as {paid}", f"Par rates {paid}."
            ),
            _Assumption(
                kind == DEPOSIT, "day_count", f"Deposits earn simple interest, {basis}", f"Deposits {basis}."
            ),
        ]
    is_swap = kind == SWAP
    swaps: dict[str, Bools] = {}
    if has_rates and is_swap.any():
        is_ois = listing.marks.has(OIS, rows) | (listing.kinds.rates == "ois")
        swaps = {"Overnight swaps": is_swap & is_ois, "Swaps": is_swap & ~is_ois}
        legs = market.swap_legs(is_ois, years)
        frequency, day_count = np.where(is_swap, legs[0], frequency), np.where(is_swap, legs[1], day_count)
    stated = {"frequency": records.frequency[rows], "day_count": records.day_count[rows]}
    is_open = {name: it == NOT_GIVEN for name, it in stated.items()}
    frequency = np.where(is_open["frequency"], options.get("frequency", frequency), stated["frequency"])
    day_count = np.where(is_open["day_count"], options.get("day_count", day_count), stated["day_count"])
    is_open |= {name: np.zeros(len(rows), dtype=bool) for name in stated if name in options.values}
    or_market = "" if market.code else " or market"
    notes = [
        note(f"{option}_assumed", f"{text} (otherwise give {option}{or_market}).", brief=brief)
        for among, option, text, brief in assumed
        if (among & is_open[option]).any()
    ]
    for name, among in swaps.items():
        if (among & (is_open["frequency"] | is_open["day_count"])).any():
            at = int(np.where(among, years, -1).argmax())
            leg = Leg(int(frequency[at]), DayCount(day_count[at])).label
            text = f"{name} are taken as paid {leg} (otherwise give frequency, day_count or market)."
            # A ticker stands for one market's terms, and ours are then a guess.
            told = warning if not market.code and ticker_columns(records.table) else note
            brief = f"Swaps pay {leg}." if told is note else f"Swaps taken as paid {leg}: give market."
            notes.append(told("swap_leg_assumed", text, brief=brief))
    counts_days = ((pays & is_dated) | is_swap | (kind == DEPOSIT)) & is_open["day_count"]
    if counts_days.any() and (unread := listing.unread_day_counts):
        written = unread.codes[rows]
        differs = (
            counts_days & listing.exclusions.active[rows] & (written != NOT_GIVEN) & (written != day_count)
        )
        if differs.any():
            notes.append(on_day_counts(unread.column, list(records.row_numbers(rows[differs]))))
    return np.where(is_bond | is_swap | (kind == PAR_RATE), frequency, 0), day_count, notes


def times_in_words(frequency: int) -> str:
    return {1: "once", 2: "twice", 4: "four times"}.get(frequency, f"{frequency} times")
