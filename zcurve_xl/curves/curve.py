"""What every curve can do, given its spot and forward rates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, ragged
from zcurve_xl.errors import InputError

PAR = 100.0
# About as many as fit in a few hundred MB.
_MOST_PAR_COUPONS = 10_000_000


class Curve(ABC):
    """Rates compound continuously, and are NaN where the discount function is not positive."""

    coupon_effect: float = 0.0
    """The share of a bond's distance below par that the market adds to its price."""

    @abstractmethod
    def spot(self, years: Floats) -> Floats: ...

    @abstractmethod
    def forward(self, years: Floats) -> Floats:
        """The instantaneous forward rate."""

    def discount(self, years: Floats) -> Floats:
        return np.exp(-self.spot(years) * years)

    def with_coupon_effect(self, clean: Floats) -> Floats:
        """A bond's model price, from its payments' value less its accrued."""
        return clean + self.coupon_effect * (PAR - clean)

    def without_coupon_effect(self, clean: Floats) -> Floats:
        """The inverse: what a bond's payments must be worth, less its accrued, for it to have this price."""
        return clean - self.coupon_effect / (1 - self.coupon_effect) * (PAR - clean)

    def forward_over(self, start: Floats, length: Floats) -> Floats:
        """The forward rate from `start` to `start + length`."""
        end = start + length
        growth = self.spot(end) * end - self.spot(start) * start
        # Over a tiny period the difference is all rounding, and the midpoint rule is exact enough.
        tiny = length < 1e-6
        return np.where(tiny, self.forward(start + length / 2), growth / np.where(tiny, 1, length))

    def par(self, years: Floats, frequency: int) -> Floats:
        """The coupon of a new bond worth 100. An odd period comes first and pays pro rata."""
        if years.sum() * frequency > _MOST_PAR_COUPONS:
            raise InputError(
                "These maturities have too many coupons to sum. Give them in years.", code="too_many_coupons"
            )
        owner, later = ragged(np.maximum(1, np.ceil(years * frequency - 1e-9)).astype(np.int64))
        times = years[owner] - later / frequency
        annuity = np.bincount(owner, np.minimum(times, 1 / frequency) * self.discount(times), len(years))
        spot = self.spot(years)
        return np.where(years > 0, -np.expm1(-spot * years) / np.where(years > 0, annuity, 1), spot)


@dataclass(frozen=True)
class TruncatedCurve(Curve):
    """Another curve from `shortest` to `longest`, and NaN outside."""

    whole: Curve
    longest: float
    shortest: float = 0.0
    gaps: tuple[tuple[float, float], ...] = ()
    """It is NaN inside these too."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "coupon_effect", self.whole.coupon_effect)

    def covers(self, years: Floats) -> Bools:
        is_covered = (years >= self.shortest - 1e-9) & (years <= self.longest + 1e-9)
        for start, end in self.gaps:
            is_covered &= (years <= start) | (years >= end)
        return is_covered

    def spot(self, years: Floats) -> Floats:
        return np.where(self.covers(years), self.whole.spot(years), np.nan)

    def forward(self, years: Floats) -> Floats:
        return np.where(self.covers(years), self.whole.forward(years), np.nan)

    def forward_over(self, start: Floats, length: Floats) -> Floats:
        """A period that starts at once needs only the rate at its end."""
        return np.where(start == 0, self.spot(length), super().forward_over(start, length))
