"""A call of every worksheet function, and its answer. A new function needs a line here, and nowhere else.

The self-test workbook, the installer, the doctor and the tests under wine and Pyodide all make these calls.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zcurve_xl.cells.grid import Cell, Cells, as_grid
from zcurve_xl.excel.selftest import expectations, market
from zcurve_xl.excel.selftest.market import (
    BONDS,
    CURVE,
    DAYS,
    ERRORS,
    FLOW_DATES,
    FLOWS,
    HISTORY,
    OTHER,
    OTHER_CURVE,
    PARAMS,
    RATES,
    SETTLEMENT,
    TERMS,
    Range,
    anniversary,
    coupon,
    discount,
    price,
    spot,
    years_to,
)

# Of the answer, or of 1 if that is larger: a hundredth of a basis point in a rate.
TOLERANCE = 1e-6
# The search's slight pull towards a stable curve shows in a figure in basis points.
SEARCHED = 2e-3


@dataclass(frozen=True)
class KnownAnswer:
    function: str
    given: tuple[Range | Cell, ...]
    expected: float | str
    """A text need only be part of the cell."""
    at: tuple[int, int] = (1, 1)
    """The row and column of the result to look at, counted as INDEX does."""
    spot_at: float | None = None
    """For a result that is a curve: look instead at its zero rate at this maturity."""
    tolerance: float = TOLERANCE

    @property
    def arguments(self) -> tuple[Cells, ...]:
        return tuple(it.cells if isinstance(it, Range) else it for it in self.given)

    def found(self, call: Callable[..., Cells]) -> Cell:
        """`call(function, *arguments)` gives cells. A call that fails as a whole gives its error."""
        rows = as_grid(call(self.function, *self.arguments))
        if self.spot_at is not None and len(rows) > 1:
            rows = as_grid(call("NSS_SPOT", rows, self.spot_at))
        row, column = self.at
        return rows[row - 1][column - 1] if row <= len(rows) and column <= len(rows[0]) else rows[0][0]

    def is_met_by(self, cell: Cell) -> bool:
        if isinstance(self.expected, str):
            return isinstance(cell, str) and self.expected in cell
        allowed = self.tolerance * max(1, abs(self.expected))
        return isinstance(cell, int | float) and abs(cell - self.expected) <= allowed


def _par(start: int, end: int) -> float:
    opening = discount(start) if start else 1
    return (opening - discount(end)) / sum(map(discount, range(start + 1, end + 1)))


_VALUES = [
    (years_to(day), amount * discount(years_to(day)))
    for (day,), (amount,) in zip(FLOW_DATES.cells, FLOWS.cells, strict=True)
]
_PV = sum(value for _, value in _VALUES)
_DURATION = sum(years * value for years, value in _VALUES) / _PV
_GAP = spot(10) - spot(10, OTHER_CURVE)
_LAST_SPOT = spot(5, market.curve_on(DAYS - 1))
_FIRST_SD_BP = 1e4 * math.sqrt(np.linalg.eigvalsh(np.cov(market.daily_changes((1, 5, 10))))[-1])
_LOSS = price(5, coupon(5), market.RISE) - price(5, coupon(5))
_VALUE = 3e4 * price(5, coupon(5)) - 1e4 * price(10, coupon(10))
_HEDGE = -100 * market.fall_in_price(5) / market.fall_in_price(10)
# The two-year bond, financed at 3% for the 365 days to its coupon.
_FORWARD_PRICE = price(2, coupon(2)) * (1 + 0.03 * 365 / 360) - coupon(2)
_AT_FIVE_PERCENT = 3.5 / 1.05 + 103.5 / 1.05**2

KNOWN_ANSWERS = (
    KnownAnswer("NSS_FIT", (BONDS, None, "objective=duration"), spot(9), spot_at=9),
    KnownAnswer("NSS_CHECK", (BONDS,), f"{len(market.YEARS)} used", at=(2, 3)),
    KnownAnswer("NSS_CASHFLOWS", (BONDS, SETTLEMENT), 100 + coupon(2), at=(3, 4)),
    KnownAnswer("NSS_COMPARE", (RATES,), 1e4 * market.RMS_ERROR, at=(2, 5), tolerance=SEARCHED),
    KnownAnswer("NSS_STATS", (PARAMS, RATES, "errors=classical"), market.STANDARD_ERRORS[0], at=(2, 3)),
    KnownAnswer("NSS_BAND", (PARAMS, RATES, 5.0, 0.9), spot(5), at=(2, 2)),
    KnownAnswer("NSS_BIAS", (CURVE, BONDS, 2.0), math.expm1(spot(2)), at=(2, 5)),
    KnownAnswer("NSS_SPOT", (PARAMS, TERMS, "annual"), math.expm1(spot(1.5)), at=(2, 1)),
    KnownAnswer("NSS_FWD", (PARAMS, 5.0, "1Y"), 6 * spot(6) - 5 * spot(5)),
    KnownAnswer("NSS_DF", (CURVE, anniversary(7)), discount(years_to(anniversary(7)))),
    KnownAnswer("NSS_PAR", (PARAMS, TERMS, 1.0), _par(0, 10), at=(4, 1)),
    KnownAnswer("NSS_SPREAD", (PARAMS, OTHER, TERMS), 1e4 * _GAP, at=(4, 1)),
    KnownAnswer("NSS_FX", (PARAMS, OTHER, 10.0), math.expm1(10 * _GAP)),
    KnownAnswer("NSS_INFLATION", (PARAMS, 0.01, 10.0), math.exp(spot(10)) / 1.01 - 1),
    KnownAnswer("NSS_CONVERT", (0.05, 2.0, "semiannual", "continuous"), 2 * math.log(1.025)),
    KnownAnswer("NSS_SHIFT", (CURVE, market.SHIFT_TENORS, market.SHIFTS), spot(4) - 10e-4, spot_at=4),
    KnownAnswer("NSS_EXTEND", (CURVE, 20.0), (20 * spot(20) + 30 * market.forward(20)) / 50, spot_at=50),
    KnownAnswer("NSS_BONDS", (CURVE, BONDS, "columns=peer_price"), price(5, coupon(5)), at=(6, 1)),
    KnownAnswer("NSS_BONDS", (CURVE, BONDS), price(5, coupon(5)), at=(6, 7)),
    KnownAnswer("NSS_PRICE", (CURVE, anniversary(7), 0.035, 1.0), price(7, 3.5)),
    KnownAnswer("NSS_YIELD", (CURVE, anniversary(1), 3.5, 1.0), 1 / discount(1) - 1),
    KnownAnswer("NSS_SWAP", (PARAMS, 2.0, "3Y", 1.0), _par(2, 5)),
    KnownAnswer("NSS_YTM", (SETTLEMENT, anniversary(2), 3.5, _AT_FIVE_PERCENT, "frequency=1"), 0.05),
    KnownAnswer("NSS_CLEAN", (SETTLEMENT, anniversary(2), 0.035, 0.05, "market=DE"), _AT_FIVE_PERCENT),
    KnownAnswer("NSS_PV", (CURVE, FLOW_DATES, FLOWS), _PV),
    KnownAnswer("NSS_RISK", (CURVE, FLOW_DATES, FLOWS), _DURATION, at=(3, 2)),
    KnownAnswer("NSS_BONDRISK", (CURVE, BONDS, None, "key_rates=par"), discount(1), at=(2, 3)),
    KnownAnswer("NSS_CARRY", (CURVE, BONDS, "1Y", 0.03), _FORWARD_PRICE, at=(3, 5)),
    KnownAnswer("NSS_BOOK", (CURVE, market.HOLDINGS, BONDS), _VALUE, at=(4, 8)),
    KnownAnswer("NSS_PNL", (CURVE, market.RISEN_CURVE, BONDS), _LOSS, at=(6, 2)),
    KnownAnswer("NSS_HEDGE", (CURVE, market.HELD, market.HEDGE), _HEDGE, at=(2, 2)),
    KnownAnswer("NSS_HISTORY", (HISTORY, "tenors=5Y"), _LAST_SPOT, at=(1 + DAYS, 27)),
    KnownAnswer("NSS_AUTOCORR", (HISTORY,), 1 / DAYS - 1, at=(2, 6), tolerance=SEARCHED),
    KnownAnswer("NSS_RICHCHEAP", (HISTORY, "window=5"), -1e4 * ERRORS[4], at=(6, 3), tolerance=SEARCHED),
    KnownAnswer("NSS_PCA", (HISTORY, "tenors=1Y 5Y 10Y"), _FIRST_SD_BP, at=(2, 3), tolerance=SEARCHED),
    KnownAnswer(
        "NSS_POLICY", (expectations.FUTURES, expectations.MEETINGS), expectations.SECOND_RATE, at=(3, 3)
    ),
    KnownAnswer(
        "NSS_PREMIUM",
        (expectations.MONTHS, 10.0, "factors=1"),
        expectations.last_expected_rate(120),
        at=(121, 3),
    ),
    KnownAnswer("NSS_WHY", (market.NOT_AVAILABLE,), "NSS_"),
)
SAMPLE_CALLS = {answer.function: answer.arguments for answer in KNOWN_ANSWERS}
