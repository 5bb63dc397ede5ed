"""Finds the quotes between which an exact curve needs an absurd forward rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import median
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.curve import Curve

# How far outside the day's range of yields a forward rate may lie. In the Treasury's par yields since 1990
# none lay as far as this.
_ROOM = 0.025
# Where yields are high, the room is this share of them instead.
_ROOM_SHARE = 0.5


@dataclass(frozen=True)
class AbsurdForward:
    position: int
    """The period runs from this instrument's maturity to the next one's."""
    rate: float
    count: int
    """How many periods have such a rate. This one is the worst."""


def absurd_forward(curve: Curve, instruments: Instruments) -> AbsurdForward | None:
    years, yields = instruments.years, instruments.yields
    growth = years * curve.spot(years)
    forwards = (growth[1:] - growth[:-1]) / (years[1:] - years[:-1])
    excess = np.maximum(forwards - yields.max(), yields.min() - forwards)
    count = int((excess > max(_ROOM, _ROOM_SHARE * abs(median(yields)))).sum())
    return AbsurdForward(int(excess.argmax()), float(forwards[excess.argmax()]), count) if count else None
