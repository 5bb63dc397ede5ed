"""Generated futures on a known policy path, and a history whose expected rates have a closed form."""

from __future__ import annotations

import calendar
import datetime as dt
import math

import numpy as np

from zcurve_xl.excel.selftest.market import SETTLEMENT, TRUE_CURVE, Range, spot

_OVERNIGHT = 0.04
_MOVES = {dt.datetime(2024, 3, 20): 0.0025, dt.datetime(2024, 5, 1): -0.001, dt.datetime(2024, 6, 12): 0.005}
SECOND_RATE = _OVERNIGHT + sum(list(_MOVES.values())[:2])


def _futures_price(month: int) -> float:
    days = [dt.datetime(2024, month, 1 + at) for at in range(calendar.monthrange(2024, month)[1])]
    rates = [_OVERNIGHT + sum(move for decided, move in _MOVES.items() if decided < day) for day in days]
    return 100 * (1 - sum(rates) / len(rates))


MEETINGS = Range("meetings", [[day] for day in _MOVES])
FUTURES = Range(
    "futures",
    [
        ["contract", "price", "date"],
        *([f"ZQ{letter}24", _futures_price(month), SETTLEMENT] for month, letter in enumerate("HJKMN", 3)),
    ],
)

# The curve moves in parallel, so that its level is the one factor.
_LEVELS = np.array([0.01 * math.sin(month / 7) + 0.002 * math.sin(2 * month) for month in range(120)])
MONTHS = Range(
    "months",
    [
        ["date", "beta0", "beta1", "beta2", "beta3", "tau1", "tau2"],
        *(
            [dt.datetime(2014 + month // 12, 1 + month % 12, 28), TRUE_CURVE[0] + level, *TRUE_CURVE[1:]]
            for month, level in enumerate(_LEVELS.tolist())
        ),
    ],
)


def last_expected_rate(months: int) -> float:
    """Vasicek's yield in discrete time: the mean, what is left of today's gap from it, and convexity."""
    line = np.polyfit(_LEVELS[:-1], _LEVELS[1:], 1)
    root, variance = line[0], np.var(_LEVELS[1:] - np.polyval(line, _LEVELS[:-1]))
    exposures = (1 - root ** np.arange(months + 1)) / (1 - root)
    gap, convexity = _LEVELS[-1] - _LEVELS.mean(), variance * (exposures[:-1] ** 2).sum() / 24
    return float(spot(1 / 12) + _LEVELS.mean() + (gap * exposures[-1] - convexity) / months)
