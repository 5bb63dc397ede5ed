"""How far from its first and last price a sound curve still holds, and how it errs beyond them."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.fitting.checks.option_units import credible_money_rates
from zcurve_xl.fitting.fit import ANCHOR_YEARS
from zcurve_xl.fitting.settings import FitSettings

# These three come from real days with their end bonds taken out: see tests/benchmark/ends.py.
# Of 1 + the first maturity. A little further back, rates begin to be 25 bp out.
_SHORT_REACH = 1 / 7
LONGEST_BRIDGE = 2.5
"""The latest first maturity, in years, up to which a money rate carries the curve."""
# The deviation of a rate that lies one unit of log(1 + years) from the nearest price.
_WANDER = 0.0035


def holds_from(instruments: Instruments, settings: FitSettings) -> float:
    """In years. The instruments are in order."""
    first = float(instruments.years[0])
    if first <= LONGEST_BRIDGE:
        first = min(first, _money_years(instruments, settings))
    return max(first - _SHORT_REACH * (1 + first), 0.0)


def unpriced_error(years: Floats, instruments: Instruments, settings: FitSettings) -> Floats:
    """The deviation that a zero rate has for lying outside the prices, where it wanders as a random walk."""
    place, money = np.log1p(years), np.log1p(_money_years(instruments, settings))
    first, last = np.log1p([instruments.years.min(), instruments.years.max()])
    before, after = np.maximum(first - place, 0), np.maximum(place - last, 0)
    if money < first:
        # Between a money rate and the first bond, the walk is held at both ends.
        before = np.where(place < money, money - place, before * (place - money) / (first - money))
    return _WANDER * np.sqrt(before + after)


def _money_years(instruments: Instruments, settings: FitSettings) -> float:
    """The maturity of the shortest money rate that ties the curve."""
    rates = credible_money_rates(settings, instruments)
    if "short_rate" in rates:
        return 0.0
    return ANCHOR_YEARS if rates else np.inf
