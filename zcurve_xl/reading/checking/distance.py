"""How far a day's quotes lie from a curve that is already known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats, median
from zcurve_xl.curves.curve import Curve
from zcurve_xl.fitting.fit import yield_errors_bp
from zcurve_xl.reading.quotes.daily.day import Day

# Only a distressed bond lies further above a government's curve, and none this far below.
_WIDEST_SPREAD_BP, _RICHEST_BP = 1000, -500
# A nominal bond lies above a real curve by the breakeven, which is seldom less.
_LEAST_BREAKEVEN_BP = 100
# Of the price. Days from maturity, a cent is hundreds of basis points of yield.
_LEAST_SLIP_BP = 200
# A misread table may be centred on the curve by chance, but then few of its rows lie this near.
_ON_THE_CURVE_BP, _MOST_ROWS = 10, 0.75


@dataclass(frozen=True)
class Distance:
    errors_bp: Floats
    """By position in the day's instruments."""
    bp: float
    """The typical one. NaN if nothing has a price."""
    implausible: dict[int, str]
    """By row: prices that no credit spread explains."""

    @classmethod
    def of(cls, day: Day, curve: Curve) -> Distance:
        errors = yield_errors_bp(curve, day.instruments)
        known = np.abs(errors[np.isfinite(errors)])
        return cls(errors, median(known) if len(known) else np.nan, _implausible(day, errors))

    @property
    def is_on_the_curve(self) -> bool:
        known = np.abs(self.errors_bp[np.isfinite(self.errors_bp)])
        return len(known) > 0 and bool((known < _ON_THE_CURVE_BP).mean() >= _MOST_ROWS)


def _implausible(day: Day, errors: Floats) -> dict[int, str]:
    widest = _LEAST_BREAKEVEN_BP if day.is_real else _WIDEST_SPREAD_BP
    is_far = (errors > widest) | (errors < _RICHEST_BP)
    is_far &= np.abs(errors) * day.instruments.durations > _LEAST_SLIP_BP
    doubted = "its price and coupon, and that it is index-linked" if day.is_real else "its price and coupon"
    return {
        row: f"{error:+,.0f} bp from the curve: check {doubted}"
        for row, error in zip(day.priced_rows[is_far].tolist(), errors[is_far].tolist(), strict=True)
    }
