"""Percent or decimals, per 100 or per 1,000, decimals or 32nds: settled from the numbers themselves."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats, median
from zcurve_xl.cells.grid import quoted
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.layout.table import USUALLY_PERCENT
from zcurve_xl.reading.quotes.findings import EQUALS

# Above this, rates are likelier to be prices or basis points.
_IMPLAUSIBLE_PERCENT = 70
# Few rates reach 25%, and few whole curves lie under 0.25%.
LARGEST_DECIMAL = 0.25
# As decimals: how near two rates of one maturity lie, and what each of so many years between them adds.
_NEAR_RATE, _STEEPEST_SLOPE, _STEEP_YEARS = 0.02, 0.01, 4
# Hardly a curve spans more. Hardly a swap has been lower, and few are as high.
_WIDEST_SPAN, _LOWEST_SWAP, _HIGH_SWAP = 0.06, -0.015, 0.1
# When short swaps lay so far below zero, no long one was so high.
_DEEP_SWAP, _HIGH_BESIDE_DEEP = -0.008, 0.015
# No whole curve of theirs has lain so high for many years, whereas many lay under 0.25%.
_LOW_RATE_MARKETS, _HIGH_IN_THOSE = ("JP", "CH"), 0.025
# The typical prices that are taken as per 100, and the most that is taken as per 1,000.
_PER_100, _MOST_PER_1000 = (8, 400), 2500
# Korea quotes per 10,000 won.
_PER_10000 = (7000, 13_000)


def rate_divisor(
    bare: Floats, heading: str, header_unit: str | None, option: str | None
) -> tuple[float, list[Finding]]:
    """What turns these rates, which carry no % sign, into decimals."""
    if header_unit == "bp":
        return BP, []
    if option or header_unit == "decimal":
        return (100 if option == "percent" else 1), []
    if not len(bare) or not bare.any():
        return 100, []
    largest, name = float(np.abs(bare).max()), f"Column {quoted(heading)}"
    if header_unit == "percent":
        return 100, [_on_small_percent(heading)] if largest < 0.2 and bare.min() > -0.02 else []
    is_mixed = largest > 1 and median(np.abs(bare)) < 0.12 and (np.abs(bare) > 0.3).sum() <= len(bare) / 10
    if is_mixed and header_unit != USUALLY_PERCENT:
        cause = f"{name} has mostly decimals but also {largest:g}. Write all its rates one way."
        raise units_needed(cause, heading, code="mixed_units")
    check_plausible_percent(median(np.abs(bare)), heading)
    if largest > 1 or bare.min() < -0.05 or (largest > LARGEST_DECIMAL and header_unit == USUALLY_PERCENT):
        return 100, []
    if largest > LARGEST_DECIMAL:
        raise units_needed(f"{name}: {largest:g} could be {largest:g}% or {largest * 100:g}%.", heading)
    taken = note(
        "rates_in_decimals",
        f"{name} is taken as decimals: {largest:g} is {largest * 100:g}%.",
        columns=[heading],
        remedies=["units=percent"],
        offer="Otherwise add {0}.",
        brief="Rates taken as decimals.",
    )
    return 1, [taken]


def units_needed(cause: str, heading: str, code: str = "units_needed") -> InputError:
    remedies = ["units=percent", "units=decimal"]
    return InputError(cause, code=code, columns=[heading], facts=EQUALS, remedies=remedies)


def _on_small_percent(heading: str) -> Finding:
    return warning(
        "small_percent",
        f"Column {quoted(heading)} is taken as percent, as its header says, though no rate reaches 0.2%.",
        columns=[heading],
        facts=EQUALS,
        remedies=["units=decimal", "units=percent"],
        offer="If the cells are formatted as %, add {0}; if not, {1}.",
        brief=f"No rate in {quoted(heading)} reaches 0.2%.",
    )


def check_plausible_percent(typical: float, heading: str) -> None:
    """No option is offered, since the one that would let such rates pass is the least likely to be right."""
    if typical > _IMPLAUSIBLE_PERCENT:
        raise InputError(
            f"Column {quoted(heading)} has rates around {typical:.0f}%. If they are basis points, add (bp) "
            "to the header; if prices, head the column price; if they are right, add units=percent.",
            code="implausible_rates",
            columns=[heading],
        )


def price_divisor(
    prices: Floats, heading: str, option: str | None, any_scale: bool
) -> tuple[float, list[Finding]]:
    """What turns these prices into prices per 100."""
    if option == "per1000":
        return 10, []
    typical = median(prices) if len(prices) else 100
    if option in ("decimal", "32nds") or _PER_100[0] <= typical <= _PER_100[1] or typical <= 0:
        return 1, []
    name = f"Column {quoted(heading)}"
    if any_scale:
        divisor = 10.0 ** round(np.log10(typical / 100))
        return divisor, [_on_scale(f"{name} and the payments are", heading, divisor)]
    if _PER_10000[0] < typical < _PER_10000[1]:
        return 100, [_on_scale(f"{name} is", heading, 100)]
    if _PER_100[1] < typical <= _MOST_PER_1000:
        return 10, [_on_scale(f"{name} is", heading, 10)]
    if may_be_per_one(prices):
        doubt = warning(
            "prices_per_one",
            f"{name} is taken as per 1 of face value.",
            columns=[heading],
            remedies=["prices=yield"],
            offer="If it holds yields, add {0}.",
        )
        return 0.01, [doubt]
    raise InputError(
        f"{name} has values around {typical:g}, which are not prices per 100.",
        code="not_prices",
        columns=[heading],
        remedies=["prices=yield", "prices=discount"],
        offer="Give prices per 100; if these are rates, add {0} or {1}.",
    )


def _on_scale(subject: str, heading: str, divisor: float) -> Finding:
    text = f"{subject} taken as per {100 * divisor:,g} of face value."
    return note(
        "price_scale",
        text,
        columns=[heading],
        facts={"per": 100 * divisor},
        brief=f"Prices per {100 * divisor:,g}.",
    )


def may_be_per_one(prices: Floats) -> bool:
    return bool(0.4 <= median(prices) <= 1.6 and prices.min() > 0)


def is_bill_per_one(prices: Floats) -> Bools:
    """A bill is worth a little less than its face, or a little more if rates are negative."""
    return (prices > 0.85) & (prices <= 1.005)


def from_32nds(prices: Floats) -> Floats:
    """99.162 is 99 + (16 + 2/8) / 32. NaN where the digits cannot mean that."""
    whole, digits = np.divmod(np.rint(prices * 1e6), 1e6)
    ticks, rest = np.divmod(digits, 1e4)
    eighths, beyond = np.divmod(rest, 1e3)
    return np.where((ticks < 32) & (eighths < 8) & (beyond == 0), whole + (ticks + eighths / 8) / 32, np.nan)


def look_like_32nds(prices: Floats) -> bool:
    """By chance, six true decimal prices all pass for 32nds about once in a thousand tables."""
    return bool(
        (prices % 1 < 0.32).all()
        and not np.isnan(from_32nds(prices)).any()
        and len(set(np.round(prices % 1, 4).tolist())) > 6
    )


def are_percent_beside(bare: Floats, places: Floats, known: Floats, known_places: Floats) -> bool:
    """Whether these rates lie near the `known` ones as percent, and many far from them as decimals.

    A place is a maturity in years, with the days of a history laid far apart.
    """
    order = np.argsort(known_places)
    known, known_places = known[order], known_places[order]
    nearest = np.rint(np.interp(places, known_places, np.arange(len(known)))).astype(np.intp)
    reach = _NEAR_RATE + _STEEPEST_SLOPE * np.minimum(np.abs(places - known_places[nearest]), _STEEP_YEARS)
    is_far = np.abs(bare - known[nearest]) > reach
    return bool(is_far.mean() >= 1 / 3 and (np.abs(bare / 100 - known[nearest]) <= reach).all())


def divisor_by_shape(
    bare: Floats, heading: str, are_swaps: bool, market: str | None, is_one_day: bool
) -> tuple[float, list[Finding]] | None:
    """For rates that would pass for decimals, if as such they make an unheard-of curve."""
    lowest, highest = float(bare.min()), float(bare.max())
    is_absurd = market in _LOW_RATE_MARKETS and lowest > _HIGH_IN_THOSE
    if is_one_day:
        is_absurd |= highest - lowest > _WIDEST_SPAN or (are_swaps and lowest < _LOWEST_SWAP)
        is_absurd |= are_swaps and lowest < _DEEP_SWAP and highest > _HIGH_BESIDE_DEEP
    if not is_absurd and not (is_one_day and are_swaps and highest > _HIGH_SWAP):
        return None
    # The bills and bonds of a country in crisis can span so much, but it has no swaps.
    is_percent = are_swaps and is_absurd
    example = max(lowest, highest, key=abs)
    meant = f"{example:g} is {example if is_percent else 100 * example:g}%"
    doubt = warning(
        "units_doubtful",
        f"Column {quoted(heading)} could be percent or decimals, and is taken so that {meant}.",
        columns=[heading],
        facts=EQUALS,
        remedies=["units=percent", "units=decimal"],
        offer="Say which: {0} or {1}.",
        brief=f"The rates are taken so that {meant}.",
    )
    return 100 if is_percent else 1, [doubt]
