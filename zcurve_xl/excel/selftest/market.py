"""A generated market whose answers are known in closed form. It uses none of the code that it tests."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.cells.grid import Grid
from zcurve_xl.errors import CellError

SETTLEMENT = dt.datetime(2024, 3, 15)
TRUE_CURVE = (0.04, -0.015, 0.01, 0.02, 1.5, 8.0)
OTHER_CURVE = (0.02, -0.01, 0.005, 0.001, 2.0, 6.0)
YEARS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30)
DAYS = 12
NOT_AVAILABLE = CellError("#N/A", "")


@dataclass(frozen=True, eq=False)
class Range:
    """Cells that the workbook holds under this name."""

    name: str
    cells: Grid


def spot(years: float, curve: Sequence[float] = TRUE_CURVE) -> float:
    level, slope, hump, second_hump, tau1, tau2 = curve
    decay1, decay2 = math.exp(-years / tau1), math.exp(-years / tau2)
    mean1, mean2 = (1 - decay1) * tau1 / years, (1 - decay2) * tau2 / years
    return level + slope * mean1 + hump * (mean1 - decay1) + second_hump * (mean2 - decay2)


def forward(years: float, step: float = 1e-4) -> float:
    return math.log(discount(years - step) / discount(years + step)) / (2 * step)


def discount(years: float) -> float:
    return math.exp(-years * spot(years))


def anniversary(years: int) -> dt.datetime:
    return SETTLEMENT.replace(year=SETTLEMENT.year + years)


def years_to(day: dt.datetime) -> float:
    return (day - SETTLEMENT).days / 365


def coupon(years: int) -> float:
    return 2.0 + years % 4


def price(years: int, annual_coupon: float, shift: float = 0) -> float:
    """Of a bond that has just paid its coupon, with the zero rates so much higher."""
    times = [years_to(anniversary(year)) for year in range(1, years + 1)]
    factors = [discount(time) * math.exp(-shift * time) for time in times]
    return annual_coupon * sum(factors) + 100 * factors[-1]


def fall_in_price(years: int, shift: float = 1e-6) -> float:
    return price(years, coupon(years), -shift) - price(years, coupon(years), shift)


def _block(name: str, curve: Sequence[float]) -> Range:
    """With only the rows that dates need."""
    rows = zip(("beta0", "beta1", "beta2", "beta3", "tau1", "tau2"), curve, strict=True)
    return Range(name, [*map(list, rows), ["settlement", SETTLEMENT]])


def curve_on(day: int) -> list[float]:
    """Only the betas move, so `ERRORS` stays beyond the reach of each day's fit."""
    moves = (4e-4 * math.sin(2 * day), 3e-4 * math.sin(3 * day), 5e-4 * math.sin(5 * day), 0, 0, 0)
    return [value + move for value, move in zip(TRUE_CURVE, moves, strict=True)]


def daily_changes(maturities: Sequence[float]) -> Floats:
    """Of the zero rates, a row for each maturity."""
    return np.diff([[spot(years, curve_on(day)) for day in range(DAYS)] for years in maturities])


def _jacobian(step: float = 1e-5) -> Floats:
    """Of the zero rates at `YEARS`, a column for each parameter."""
    steps = step * np.eye(len(TRUE_CURVE))
    rises = [[spot(m, TRUE_CURVE + it) - spot(m, TRUE_CURVE - it) for it in steps] for m in YEARS]
    return np.array(rises) / (2 * step)


def _beyond_any_fit(errors: Floats) -> list[float]:
    """What least squares leaves of these errors. Added to the rates, it does not move the best curve."""
    return (errors - _JACOBIAN @ np.linalg.lstsq(_JACOBIAN, errors, rcond=None)[0]).tolist()


_JACOBIAN = _jacobian()
ERRORS = _beyond_any_fit(2e-5 * np.sin(3.0 * np.arange(len(YEARS)) + 1))
RMS_ERROR = math.hypot(*ERRORS) / math.sqrt(len(YEARS))
_VARIANCE = math.hypot(*ERRORS) ** 2 / (len(YEARS) - len(TRUE_CURVE))
STANDARD_ERRORS = np.sqrt(_VARIANCE * np.diag(np.linalg.inv(_JACOBIAN.T @ _JACOBIAN))).tolist()

PARAMS = Range("params", [[value] for value in TRUE_CURVE])
OTHER = Range("other", [list(OTHER_CURVE)])
CURVE = _block("curve", TRUE_CURVE)
RISE = 0.001
RISEN_CURVE = _block("risen_curve", (TRUE_CURVE[0] + RISE, *TRUE_CURVE[1:]))
TERMS = Range("terms", [[0.5], ["18M"], [None], [10.0], [NOT_AVAILABLE]])
FLOW_DATES = Range("flow_dates", [[anniversary(1)], [anniversary(5)]])
FLOWS = Range("flows", [[1234567.891234], [-500000.0]])
SHIFT_TENORS = Range("shift_tenors", [[2.0, "10Y"]])
SHIFTS = Range("shifts", [[-20.0, 20.0]])
BONDS = Range(
    "bonds",
    [
        ["id", "maturity", "coupon", "frequency", "price", "settlement"],
        *([f"Émission {m}", anniversary(m), coupon(m), 1.0, price(m, coupon(m)), SETTLEMENT] for m in YEARS),
        [None] * 6,
    ],
)
HELD, HEDGE = (
    Range(name, [BONDS.cells[0], BONDS.cells[1 + YEARS.index(years)]])
    for name, years in (("held", 5), ("hedge", 10))
)
HOLDINGS = Range("holdings", [["id", "nominal"], ["Émission 5", 3e6], ["Émission 10", -1e6]])
RATES = Range(
    "rates",
    [["maturity", "zero"], *([float(m), spot(m) + error] for m, error in zip(YEARS, ERRORS, strict=True))],
)
# Each error changes its sign from one day to the next.
HISTORY = Range(
    "history",
    [
        ["date", "id", "maturity", "zero"],
        *(
            [
                SETTLEMENT + dt.timedelta(day),
                f"Zero {m}",
                float(m),
                spot(m, curve_on(day)) + error * (-1) ** day,
            ]
            for day in range(DAYS)
            for m, error in zip(YEARS, ERRORS, strict=True)
        ),
    ],
)
