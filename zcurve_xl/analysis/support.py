"""How far from its prices a sound curve still holds, and how it errs beyond them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.exact import EXACT
from zcurve_xl.fitting.checks.option_units import credible_money_rates
from zcurve_xl.fitting.fit import ANCHOR_YEARS
from zcurve_xl.fitting.settings import FitSettings

# These come from real days with some bonds taken out: see tests/benchmark/ends.py.
# Of 1 + a price's maturity: how far back it holds, and how far on into a gap.
_REACH_BACK, _REACH_ON = 1 / 7, 1 / 50
# Two prices hold the curve between them if the later is within so many years plus so many times the earlier.
_BRIDGE_YEARS, _BRIDGE_TIMES = 0.75, 6
# The deviation of a rate that lies one unit of log(1 + years) from the nearest price.
_WANDER = 0.0035


class Gap(NamedTuple):
    """The maturities of two neighbouring prices that lie too far apart to hold the curve between them."""

    earlier: float
    later: float

    @property
    def unpriced(self) -> tuple[float, float]:
        return self.earlier + _REACH_ON * (1 + self.earlier), _reach_back(self.later)


def longest_bridge(years: float) -> float:
    """The latest maturity to which a price or a money rate at `years` carries the curve."""
    return _BRIDGE_YEARS + _BRIDGE_TIMES * years


def holds_from(instruments: Instruments, settings: FitSettings) -> float:
    """In years. The instruments are in order."""
    first, money = float(instruments.years[0]), _money_years(instruments, settings)
    return _reach_back(min(first, money) if first <= longest_bridge(money) else first)


def wide_gaps(instruments: Instruments) -> list[Gap]:
    """The instruments are in order."""
    years = instruments.years
    (wide,) = (years[1:] > _BRIDGE_YEARS + _BRIDGE_TIMES * years[:-1]).nonzero()
    return [Gap(float(years[at]), float(years[at + 1])) for at in wide.tolist()]


def in_gaps(years: Floats, gaps: list[Gap]) -> Bools:
    is_inside = np.zeros(len(years), dtype=bool)
    for start, end in (it.unpriced for it in gaps):
        is_inside |= (start < years) & (years < end)
    return is_inside


def unpriced_error(years: Floats, instruments: Instruments, settings: FitSettings) -> Floats:
    """The deviation that a zero rate has away from the prices, where it wanders as a random walk."""
    first, last = float(instruments.years.min()), float(instruments.years.max())
    money, gaps, place = _money_years(instruments, settings), wide_gaps(instruments), np.log1p(years)
    variance = np.maximum(np.log1p(min(first, money)) - place, 0) + np.maximum(place - np.log1p(last), 0)
    for gap in [Gap(money, first), *gaps] if money < first else gaps:
        # Here the walk is held at both ends.
        start, end = np.log1p(gap)
        variance += np.maximum((place - start) * (end - place), 0) / (end - start)
    return _WANDER * np.sqrt(variance)


def _reach_back(years: float) -> float:
    return max(years - _REACH_BACK * (1 + years), 0.0)


def _money_years(instruments: Instruments, settings: FitSettings) -> float:
    """The maturity of the shortest money rate that ties the curve."""
    rates = {} if settings.model == EXACT else credible_money_rates(settings, instruments)
    if "short_rate" in rates:
        return 0.0
    return ANCHOR_YEARS if rates else np.inf
