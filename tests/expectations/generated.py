"""Generated quotes on a known policy path, and histories of a known process."""

import datetime as dt

import numpy as np
import QuantLib as ql

TODAY = dt.datetime(2025, 3, 12)
NOW = 0.0433
_DECISIONS = (
    "2025-03-19 2025-05-07 2025-06-18 2025-07-30 2025-09-17 2025-10-29 2025-12-10 2026-01-28 2026-03-18 "
    "2026-04-29 2026-06-17 2026-07-29 2026-09-16"
)
FOMC = list(map(dt.datetime.fromisoformat, _DECISIONS.split()))
MOVES_BP = [-5, -25, 0, -12, 25, -40, -8, 10, -25, 0, 15, -10, 5]
CALENDAR = ql.UnitedStates(ql.UnitedStates.GovernmentBond)


def ql_date(day):
    return ql.Date(day.day, day.month, day.year)


def py_date(day):
    return dt.datetime(day.year(), day.month(), day.dayOfMonth())


class Path:
    """A dollar overnight rate that moves on the business day after each meeting."""

    def __init__(self, moves_bp=MOVES_BP, today=TODAY):
        self.today = today
        self.spot = py_date(CALENDAR.advance(ql_date(today), 2, ql.Days))
        self.effective = [py_date(CALENDAR.advance(ql_date(day), 1, ql.Days)) for day in FOMC]
        self.rates = NOW + np.cumsum(moves_bp) / 1e4

    def on(self, day):
        return [NOW, *self.rates][sum(it <= day for it in self.effective)]

    def growth(self, start, end):
        """Compounded on each business day, as the index is."""
        growth, day = 1.0, ql_date(start)
        while day < ql_date(end):
            following = CALENDAR.advance(day, 1, ql.Days)
            growth *= 1 + self.on(py_date(day)) * (following - day) / 360
            day = following
        return growth

    def end_of(self, months):
        return py_date(CALENDAR.advance(ql_date(self.spot), months, ql.Months, ql.ModifiedFollowing))

    def swap(self, start, *ends):
        """The par rate in percent."""
        factors = [1 / self.growth(start, end) for end in ends]
        accruals = np.diff([0, *((end - start).days for end in ends)]) / 360
        return 100 * (1 - factors[-1]) / (accruals @ factors)

    def tenor_swaps(self, tenors=range(1, 15)):
        rows = [
            [f"{months}M", self.swap(self.spot, *map(self.end_of, [*[months - 12] * (months > 12), months]))]
            for months in tenors
        ]
        return [["tenor", "rate"], *rows]

    def meeting_swaps(self, count=8):
        periods = zip(self.effective[:count], self.effective[1:], strict=False)
        return [["start", "end", "rate"], *([*period, self.swap(*period)] for period in periods)]

    def futures(self, name=lambda first: f"ZQ{'FGHJKMNQUVXZ'[first.month - 1]}{first:%y}", count=14):
        rows = []
        for month in range(self.today.month - 1, self.today.month - 1 + count):
            first, end = (dt.datetime(2025 + it // 12, 1 + it % 12, 1) for it in (month, month + 1))
            mean = np.mean([self.on(first + dt.timedelta(day)) for day in range((end - first).days)])
            rows.append([name(first), float(100 - 100 * mean)])
        return [["contract", "price"], *rows]


def month_end(number):
    return dt.datetime(2000 + (number + 1) // 12, 1 + (number + 1) % 12, 1) - dt.timedelta(1)


def betas_by_month(count, seed=0, roots=(0.97, 0.95, 0.85)):
    """Nelson-Siegel's three, each an autoregression about its own mean."""
    shocks = np.random.default_rng(seed).normal(size=(count + 100, 3)) * [0.002, 0.003, 0.005]
    for month in range(1, len(shocks)):
        shocks[month] += roots * shocks[month - 1]
    return shocks[100:] + [0.05, -0.015, 0.0]


def curves_by_month(count, **process):
    rows = (
        [month_end(at), *betas, 1.5] for at, betas in enumerate(betas_by_month(count, **process).tolist())
    )
    return [["date", "beta0", "beta1", "beta2", "tau1"], *rows]
