"""Whether a coupon without a % sign is in percent. Tables, books, arguments and Lite all ask here.

The surest evidence at hand decides: what the user says, then prices, then yields, then a curve's level,
and last the coupon's own size.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats, median
from zcurve_xl.cells.grid import quoted
from zcurve_xl.curves.curve import Curve
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.findings import EQUALS
from zcurve_xl.reading.quotes.quote_units import check_plausible_percent, rate_divisor, units_needed

# A coupon of 20% is met only where rates are high, and one below 0.1% hardly ever.
_RARE_DECIMAL, _LEAST_PERCENT = 0.2, 0.1
# One of over 35% is absurd where rates are low, and none is 75%.
_ABSURD_DECIMAL, _SURELY_PERCENT = 0.35, 0.75
# No list of bonds has all its coupons under 0.03%.
_SURELY_DECIMAL = 0.03
# Coupons of up to 10% outlive the high rates at which they were set.
_COMMON_DECIMAL = 0.0999
# Coupons of 1.2% and more, as money per 1,000. Smaller ones could as well be percent.
_SMALLEST_IN_MONEY = 12
# Approximate yields lie this near a smooth curve if the coupons are read rightly.
_SMOOTH_BP = 25
_LOW_RATES, _HIGH_RATES = 0.02, 0.08
_YEARS_OF_LEVEL = 5.0
_FEWEST_FOR_DOUBT = 8
_FEWEST_FOR_CURVE = 3


class Unit(NamedTuple):
    name: str
    to_percent: float


PERCENT, DECIMALS = Unit("percent", 1), Unit("decimals", 100)
PER_1000, BASIS_POINTS = Unit("per 1000", 0.1), Unit("basis points", 0.01)
_UNIT_OF_OPTION = {"percent": PERCENT, "decimal": DECIMALS}
Verdict = tuple[Unit, list[Finding]]


class Beside(NamedTuple):
    """The curve that a table is valued on."""

    curve: Curve
    units: str = ""
    """The option with which its own table was read."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a day's quoted bonds show. Each array has a value for each of them."""

    column: Column
    bare: Floats
    """The coupons that carry no % sign, and 0 for the others."""
    stated: Floats
    """Those that carry one, and 0 for the others."""
    years: Floats
    quotes: Floats
    is_price: Bools
    """The other quotes are yields, as decimals."""
    written_yields: Floats
    are_prices_per_1000: bool
    market: str | None = None
    """As the user gave it."""


def unit_of_column(
    evidence: Evidence, option: str | None, every_bare: Floats, beside: Beside | None
) -> Verdict:
    """`every_bare` has the coupons of the bonds without a quote too."""
    if evidence.column.unit == "bp":
        return BASIS_POINTS, []
    # `units` may be meant for the yields alone, and no coupon is 100% a year or more.
    if option and not (option == "decimal" and (evidence.bare >= 1).any()):
        return _UNIT_OF_OPTION[option], []
    if evidence.bare[evidence.is_price].any():
        return _as_money(evidence) or _by_size(evidence, beside) or _by_prices(evidence, beside)
    if beside and not evidence.bare.any():
        return _by_curve(every_bare, beside), []
    return _by_yields(evidence)


def units_by_level(largest: float, curve: Curve, is_plain_cell: bool) -> str:
    """With no quote to tell percent from decimals, the curve's level does. As the option spells them."""
    level = float(curve.spot(np.array([_YEARS_OF_LEVEL]))[0])
    if largest >= 1 or (largest >= _RARE_DECIMAL and level < _HIGH_RATES):
        return "percent"
    # Coupons of 0.1% are common only where rates are or were low.
    may_be_typed = _may_be_typed(largest, is_plain_cell)
    if largest < max(_LEAST_PERCENT, 2 * level) or (may_be_typed and level > _LOW_RATES):
        return "decimal"
    raise units_needed(f"coupon {largest:g} could be {largest:g}% or {largest * 100:g}%.", "coupon")


def units_by_size(largest: float, is_plain_cell: bool, market: str | None) -> str | None:
    """With not even a curve. None if they are in doubt."""
    if largest < _LEAST_PERCENT:
        return "decimal"
    if largest < _RARE_DECIMAL:
        # Japan's coupons are often 0.1%.
        return "decimal" if _may_be_typed(largest, is_plain_cell) and market != "JP" else None
    return "percent" if largest > _ABSURD_DECIMAL or is_plain_cell or market else None


def _may_be_typed(largest: float, is_plain_cell: bool) -> bool:
    """A 10% that is typed in a formula arrives as 0.1. A plain cell has no % format, and 0.125% is common."""
    return not is_plain_cell and largest < _RARE_DECIMAL and largest != 1 / 8


def may_have_lost_format(coupons: Sequence[float], is_headed_percent: bool = False) -> bool:
    """Whether they could be the values of % cells, and yet be taken as percent."""
    lowest = 0 if is_headed_percent else _RARE_DECIMAL
    return bool(coupons) and lowest <= max(coupons) <= _ABSURD_DECIMAL


def decimal_among_percent(coupons: Floats) -> int | None:
    """The one coupon such as 0.005 or 0.0325. Outside Japan, true ones go no finer than 0.01%."""
    small = [(at, it) for at, it in enumerate(coupons.tolist()) if 0 < it < _LEAST_PERCENT]
    return small[0][0] if len(small) == 1 and round(100 * small[0][1], 6) % 1 else None


def percent_among_decimals(coupons: Floats) -> Bools:
    """The few that are a hundred times the rest."""
    is_large = coupons >= 0.5
    are_few = is_large.sum() <= (coupons > 0).sum() / 4
    return is_large & are_few & (coupons[~is_large].max(initial=0) < _RARE_DECIMAL)


def _as_money(evidence: Evidence) -> Verdict | None:
    """Coupons in money stand beside prices per 1,000, or else dwarf the table's own yields."""
    priced = evidence.is_price
    coupons, prices, years = evidence.bare[priced], evidence.quotes[priced], evidence.years[priced]
    if coupons.max() < _SMALLEST_IN_MONEY or median(coupons[coupons > 0]) < _SMALLEST_IN_MONEY:
        return None
    dwarf_yields = 1 < median(np.nan_to_num(evidence.written_yields[priced])) < median(coupons) / 2
    if not (evidence.are_prices_per_1000 or dwarf_yields):
        return None
    if _roughness_bp(coupons / 10, prices, years) < _roughness_bp(coupons, prices, years) / 4:
        return _taken(PER_1000, evidence, "money per 1,000 of face value")
    return None


def _by_size(evidence: Evidence, beside: Beside | None) -> Verdict | None:
    """With no curve, and too few prices to make one, a small coupon goes by its heading or as in NSS_YTM."""
    largest = float(evidence.bare.max())
    if beside or len(evidence.bare) >= _FEWEST_FOR_CURVE or not _LEAST_PERCENT <= largest < _SURELY_PERCENT:
        return None
    if evidence.column.unit == "decimal" or (evidence.bare[evidence.bare > 0] < _LEAST_PERCENT).any():
        return None
    if evidence.column.unit == "percent" or units_by_size(largest, False, evidence.market) == "percent":
        return _taken(PERCENT, evidence, "percent")
    return None


def _by_prices(evidence: Evidence, beside: Beside | None) -> Verdict:
    """The reading under which the yields lie on a curve."""
    priced, heading = evidence.is_price, evidence.column.header
    bare = evidence.bare[priced]
    typical = median(bare[bare > 0])
    check_plausible_percent(typical, heading)
    if typical >= _SURELY_PERCENT:
        return PERCENT, []
    is_odd = percent_among_decimals(bare)
    as_percent, as_decimals = (
        _roughness_bp(evidence.stated[priced] + it, evidence.quotes[priced], evidence.years[priced])
        for it in (bare, np.where(is_odd, bare, 100 * bare))
    )
    favour_decimals = as_decimals < as_percent / 2
    largest = float(bare[~is_odd].max() if favour_decimals else bare.max())
    if largest >= _SURELY_PERCENT and as_decimals > as_percent:
        return PERCENT, []
    allow_decimals = largest < _LEAST_PERCENT and as_decimals < 10 * _SMOOTH_BP
    favour_percent = as_decimals > max(3 * as_percent, _SMOOTH_BP)
    if favour_decimals or allow_decimals or largest < _SURELY_DECIMAL:
        # A book may mix issuers, and a few bonds may scatter so by chance.
        if favour_percent and not beside and len(bare) >= _FEWEST_FOR_DOUBT:
            return DECIMALS, [_on_doubtful_decimals(heading, largest)]
        shown = f"decimals, as the prices show: {largest:g} is {largest * 100:g}%"
        return _taken(DECIMALS, evidence, shown)
    if favour_percent:
        return _taken(PERCENT, evidence, "percent, as the prices show")
    doubt = f"the prices do not show whether {largest:g} is {largest:g}% or {largest * 100:g}%"
    raise units_needed(f"Column {quoted(heading)}: {doubt}.", heading)


def _on_doubtful_decimals(heading: str, largest: float) -> Finding:
    meant = f"{largest:g} is {largest * 100:g}%"
    return warning(
        "coupon_unit_doubtful",
        f"Column {quoted(heading)} is taken so that {meant}, but the prices fit {largest:g}% better.",
        columns=[heading],
        facts=EQUALS,
        remedies=["units=percent", "units=decimal"],
        offer="Say which: {0} or {1}.",
        brief=f"Coupons are taken so that {meant}, but fit better as percent.",
    )


def _by_yields(evidence: Evidence) -> Verdict:
    """0.125 beside a yield of 4% is no coupon of 12.5%. Otherwise coupons are judged as any rates are."""
    pays, column = evidence.bare > 0, evidence.column
    coupons, yields = evidence.bare[pays], evidence.quotes[pays]
    highest = max(_COMMON_DECIMAL, 2 * np.nanmax(yields)) if np.isfinite(yields).any() else np.inf
    if column.unit != "decimal" and highest < coupons.max(initial=0) <= 1:
        why = "percent, since as decimals it would dwarf the yields"
        return _taken(PERCENT, evidence, why)
    divisor, notes = rate_divisor(coupons, column.header, column.unit, None)
    return PERCENT if divisor == 100 else DECIMALS, notes


def _by_curve(coupons: Floats, beside: Beside) -> Unit:
    """As NSS_PRICE reads them. If that leaves it open, as the fit read its own."""
    coupons = coupons[coupons > 0]
    if not len(coupons):
        return PERCENT
    # Among small numbers that are mostly decimals, 0.12 is one too.
    telling = median(coupons) if coupons.max() < _RARE_DECIMAL else coupons.max()
    try:
        return _UNIT_OF_OPTION[units_by_level(float(telling), beside.curve, is_plain_cell=True)]
    except InputError:
        if not beside.units:
            raise
        return _UNIT_OF_OPTION[beside.units]


def _taken(unit: Unit, evidence: Evidence, meaning: str) -> Verdict:
    heading = evidence.column.header
    taken = note(
        "coupon_unit_inferred",
        f"Column {quoted(heading)} is taken as {meaning}.",
        columns=[heading],
        facts={"unit": unit.name},
        brief=f"The coupons are {unit.name}.",
    )
    return unit, [taken]


def _roughness_bp(coupons: Floats, prices: Floats, years: Floats) -> float:
    """How far the approximate yields of the longer half typically lie from a smooth curve through all."""
    yields = (coupons + (100 - prices) / years) / (40 + 0.6 * prices)
    design = np.vander(np.log1p(years), min(4, (len(years) + 1) // 2))
    kept = np.ones(len(years), dtype=bool)
    # A second pass without the worst tenth keeps one bad price from deciding the matter.
    for _ in range(2):
        misses = np.abs(yields - design @ np.linalg.lstsq(design[kept], yields[kept], rcond=None)[0])
        kept = misses <= np.sort(misses)[-1 - len(years) // 10]
    return BP * median(misses[years >= median(years)])
