"""What a table is read for, and the curve that it is read beside."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from zcurve_xl.curves.curve import Curve
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.coupon_units import Beside


class Purpose(Enum):
    FIT = auto()
    """The rows need quotes, and should lie on one curve."""
    VALUATION = auto()
    """There may be one row, no prices, and many issuers."""


@dataclass(frozen=True)
class KnownCurve:
    """What a block tells the reader."""

    curve: Curve
    """As it was fitted, since a scenario says nothing of how a table is read."""
    options: Options
    """The fit's."""
    settlement: int | None
    table_date: int | None
    market: str
    frequency: int | None


@dataclass(frozen=True)
class Context:
    purpose: Purpose = Purpose.FIT
    curve: KnownCurve | None = None

    @property
    def is_fit(self) -> bool:
        return self.purpose is Purpose.FIT

    @property
    def beside(self) -> Beside | None:
        """What settles the unit of coupons that have no prices."""
        if self.is_fit or self.curve is None:
            return None
        return Beside(self.curve.curve, self.curve.options.get("units", ""))


FOR_A_FIT, FOR_A_VALUATION = Context(), Context(Purpose.VALUATION)
