"""How far from its prices a sound curve still holds, and how it errs beyond them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.exact import EXACT
from zcurve_xl.errors import ZcurveError
from zcurve_xl.fitting.checks.option_units import credible_money_rates
from zcurve_xl.fitting.fit import ANCHOR_YEARS, fit_curve
from zcurve_xl.fitting.settings import SEARCHED_MODELS, FitSettings

# These come from real days with some bonds taken out: see tests/benchmark/ends.py.
# Of 1 + a price's maturity: how far back it holds, and how far on into a gap.
_REACH_BACK, _REACH_ON = 1 / 7, 1 / 50
# Two prices hold the curve between them if the later is within so many years plus so many times the earlier.
_BRIDGE_YEARS, _BRIDGE_TIMES = 0.75, 6
# The deviation of a rate that lies one unit of log(1 + years) from the nearest price.
_WANDER = 0.0035
# How far the curve may lie from the line that joins a money rate to the first bond.
_OFF_THE_LINE, _LINE_POINTS = 0.0015, 12
# Prices so far apart in log(1 + years) leave a free search room to bend, and so large a bend is doubted.
_ROOM_TO_BEND, _BEND = 0.4, 0.0025
# It must be so many times what it is at those prices.
_BEYOND_ENDS = 2
_MONEY_YEARS = {"short_rate": 0.0, "anchor_rate": ANCHOR_YEARS}


class Gap(NamedTuple):
    """The maturities of two neighbouring prices that lie too far apart to hold the curve between them."""

    earlier: float
    later: float
    bend: float = 0.0
    """How far the curve lies there from the default fit, if that is why they do not hold it."""

    @property
    def unpriced(self) -> tuple[float, float]:
        return self.earlier + _REACH_ON * (1 + self.earlier), _reach_back(self.later)


def longest_bridge(years: float) -> float:
    """The latest maturity to which a price or a money rate at `years` carries the curve."""
    return _BRIDGE_YEARS + _BRIDGE_TIMES * years


def holds_from(curve: Curve, instruments: Instruments, settings: FitSettings, gaps: Sequence[Gap]) -> float:
    """In years. The instruments are in order."""
    first = float(instruments.years[0])
    bends_at_once = any(it.bend and it.earlier == first for it in gaps) and not _ties(instruments, settings)
    if bends_at_once or loose_tie(curve, instruments, settings):
        # A curve that bends so leaves its prices at once.
        return first
    money = min(_ties(instruments, settings), default=np.inf)
    return _reach_back(min(first, money) if first <= longest_bridge(money) else first)


def loose_tie(curve: Curve, instruments: Instruments, settings: FitSettings) -> float:
    """How far the curve strays from the line through its money rates to the first bond, or 0 if not far."""
    if not (ties := _ties(instruments, settings)):
        return 0.0
    first, start = float(instruments.years.min()), _reach_back(min(ties))
    if not _reach_back(first):
        return 0.0
    years = np.array([*ties, *np.linspace(start, first, _LINE_POINTS)])
    spots = curve.spot(np.maximum(years, 1e-6))
    furthest = float(np.abs(spots - np.interp(years, [*ties, first], [*ties.values(), spots[-1]])).max())
    return 0.0 if furthest <= _OFF_THE_LINE else furthest


def wide_gaps(instruments: Instruments) -> list[Gap]:
    """The instruments are in order."""
    years = instruments.years
    (wide,) = (years[1:] > _BRIDGE_YEARS + _BRIDGE_TIMES * years[:-1]).nonzero()
    return [Gap(float(years[at]), float(years[at + 1])) for at in wide.tolist()]


def unheld_gaps(curve: Curve, instruments: Instruments, settings: FitSettings) -> list[Gap]:
    """The wide ones, and those in which the curve bends as no price asks. The instruments are in order."""
    wide = wide_gaps(instruments)
    is_steadied = settings.search == "stable" and settings.objective == "yield"
    if is_steadied or settings.model not in SEARCHED_MODELS:
        return wide
    return sorted(
        [*wide, *(it for it in _bent_gaps(curve, instruments, settings) if it._replace(bend=0) not in wide)]
    )


def _bent_gaps(curve: Curve, instruments: Instruments, settings: FitSettings) -> list[Gap]:
    """Sound curves leave the line between two prices too, so the default fit is then asked as well."""
    places = np.log1p(instruments.years)
    (starts,) = (places[1:] - places[:-1] > _ROOM_TO_BEND).nonzero()
    if not len(starts):
        return []
    shares = np.linspace(0, 1, _LINE_POINTS)
    years = np.expm1(places[starts, None] * (1 - shares) + places[starts + 1, None] * shares)
    spots = curve.spot(years.ravel()).reshape(years.shape)
    is_bent = np.abs(spots - spots[:, :1] * (1 - shares) - spots[:, -1:] * shares).max(axis=1) > _BEND
    if not is_bent.any():
        return []
    plain = FitSettings(short_rate=settings.short_rate, anchor_rate=settings.anchor_rate, bare=settings.bare)
    try:
        apart = np.abs(spots - fit_curve(instruments, plain).curve.spot(years.ravel()).reshape(years.shape))
    except ZcurveError:
        return []
    # A difference at the prices themselves is a matter of the fit's errors.
    is_bent &= apart.max(axis=1) > np.maximum(_BEND, _BEYOND_ENDS * apart[:, [0, -1]].max(axis=1))
    return [
        Gap(float(instruments.years[at]), float(instruments.years[at + 1]), float(bend))
        for at, bend in zip(starts[is_bent], apart.max(axis=1)[is_bent], strict=True)
    ]


def in_gaps(years: Floats, gaps: list[Gap]) -> Bools:
    is_inside = np.zeros(len(years), dtype=bool)
    for start, end in (it.unpriced for it in gaps):
        is_inside |= (start < years) & (years < end)
    return is_inside


def unpriced_error(years: Floats, curve: Curve, instruments: Instruments, settings: FitSettings) -> Floats:
    """The deviation that a zero rate has away from the prices, where it wanders as a random walk."""
    first, last = float(instruments.years.min()), float(instruments.years.max())
    money, gaps, place = _money_years(curve, instruments, settings), wide_gaps(instruments), np.log1p(years)
    variance = np.maximum(np.log1p(min(first, money)) - place, 0) + np.maximum(place - np.log1p(last), 0)
    for gap in [Gap(money, first), *gaps] if money < first else gaps:
        # Here the walk is held at both ends.
        start, end = np.log1p([gap.earlier, gap.later])
        variance += np.maximum((place - start) * (end - place), 0) / (end - start)
    return _WANDER * np.sqrt(variance)


def _reach_back(years: float) -> float:
    return max(years - _REACH_BACK * (1 + years), 0.0)


def _money_years(curve: Curve, instruments: Instruments, settings: FitSettings) -> float:
    """The maturity of the shortest money rate that ties the curve."""
    ties = _ties(instruments, settings)
    return min(ties) if ties and not loose_tie(curve, instruments, settings) else np.inf


def _ties(instruments: Instruments, settings: FitSettings) -> dict[float, float]:
    """The money rates before the first bond, by maturity and in order, compounded continuously."""
    rates = {} if settings.model == EXACT else credible_money_rates(settings, instruments)
    if "anchor_rate" in rates:
        interest = rates["anchor_rate"] * ANCHOR_YEARS * DAYS_PER_YEAR / 360
        rates["anchor_rate"] = float(np.log1p(interest)) / ANCHOR_YEARS
    return {
        years: rates[name]
        for name, years in _MONEY_YEARS.items()
        if name in rates and years < instruments.years.min()
    }
