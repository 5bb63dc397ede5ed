"""A list of forward rates, as in "2Y 1y1y 5Yx5Y"."""

from __future__ import annotations

import re
from typing import NamedTuple

from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.options.values import positive, read_years, split_items

_START_AND_LENGTH = re.compile(r"(?i)([\d.,]+[dwmy])x?([\d.,]+[dwmy])")


class Period(NamedTuple):
    start: float
    length: float = 0.0
    """0 for an instantaneous rate."""


def read_forwards(text: str) -> tuple[Period, ...]:
    return tuple(sorted({_period(item) for item in split_items(text)}))


def _period(text: str) -> Period:
    """1Y6M is a tenor of 18 months, here as everywhere, so that period is written 1Yx6M."""
    if tenor_years(text) is None and (both := _START_AND_LENGTH.fullmatch(text)):
        return Period(read_years(both[1]), positive(read_years)(both[2]))
    return Period(read_years(text))
