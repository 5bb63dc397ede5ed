"""What each instrument promises to pay."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.markets import Market

BOND, BILL, DEPOSIT, SWAP, PAR_RATE, ZERO_RATE = range(6)
FREQUENCIES = (0, 1, 2, 4, 12)
# In years. A 52-week bill can run a few days over one.
LONGEST_BILL = 1.02


@dataclass(frozen=True, eq=False)
class Terms:
    """Instruments that settle together, an array entry each. Kinds after BILL are quoted as rates."""

    market: Market
    settlement: int | None
    """None where maturities are in years, and there are no dates to count."""
    kind: Ints
    years: Floats
    maturity: Ints
    coupon: Floats
    """A year's interest per 100; for a deposit, swap or par rate, the rate in percent."""
    frequency: Ints
    day_count: Ints
    issue: Ints
    first_coupon: Ints
    redemption: Floats
    last_coupon: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """The coupon date from which an odd last period runs to maturity. By default none has one."""
    start: Floats | None = None
    """Years from settlement until a deposit or swap begins; None if all begin at once."""

    def __post_init__(self) -> None:
        if not len(self.last_coupon):
            object.__setattr__(self, "last_coupon", np.full(len(self.kind), NO_DATE))

    @property
    def is_at_par(self) -> Bools:
        """Worth 100 at the quoted rate."""
        return (self.kind > BILL) & (self.kind != ZERO_RATE)

    def take(self, index: Ints) -> Terms:
        values = ((it.name, getattr(self, it.name)) for it in fields(self))
        taken: dict[str, Any] = {
            name: value[index] for name, value in values if isinstance(value, np.ndarray)
        }
        return replace(self, **taken)
