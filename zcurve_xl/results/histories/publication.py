"""What is published of a history: its last day's rates with their changes, and the benchmarks' bias."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta

from zcurve_xl.analysis.bias import forward_starts
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.cells.grid import Grid, is_blank
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.results.histories.stored_days import StoredDay
from zcurve_xl.results.rate_columns import STANDARD_TENORS, USUAL_FREQUENCY, Forwards

_SPANS = {"day": relativedelta(days=1), "week": relativedelta(weeks=1), "month": relativedelta(months=1)}
# A long weekend. From an older curve, a change would be over more than its heading says.
_MOST_SLACK = dt.timedelta(days=4)
_MOST_TENORS = 20


@dataclass(frozen=True)
class Publication:
    day: StoredDay
    earlier: dict[str, StoredDay | None]
    """By span, the last curve that is at least so much older."""
    failed_since: list[dt.datetime]

    @classmethod
    def of(cls, rows: Grid) -> Publication | None:
        """None unless a date has a curve."""
        dated = {it[0]: StoredDay(rows[0], it) for it in rows[1:] if isinstance(it[0], dt.datetime)}
        curves = sorted(date for date, day in dated.items() if day.has_curve)
        if not curves:
            return None

        def before(latest: dt.datetime) -> StoredDay | None:
            date = max((it for it in curves if latest - _MOST_SLACK <= it <= latest), default=None)
            return None if date is None else dated[date]

        earlier = {name: before(curves[-1] - span) for name, span in _SPANS.items()}
        return cls(dated[curves[-1]], earlier, sorted(it for it in dated if it > curves[-1]))

    @property
    def is_annual(self) -> bool:
        """A history that has annually compounded columns is published so."""
        return any(self.day.stored.options.get(it) for it in ("annual_rates", "annual_forwards"))

    @property
    def frequency(self) -> int:
        return int(self.day.entries["frequency"] or USUAL_FREQUENCY)

    @property
    def tenors(self) -> Floats:
        """The usual ones and the history's own, as far as the day's curve goes."""
        options = self.day.stored.options
        own = {years for it in ("tenors", "annual_rates", "par_yields") for years in options.get(it, ())}
        both = own.union(STANDARD_TENORS) - {0}
        tenors = np.array(sorted(both if len(both) <= _MOST_TENORS else STANDARD_TENORS))
        return tenors[: max(int((tenors <= self.day.sound_curve.longest + 1e-9).sum()), 1)]

    @property
    def forwards(self) -> Forwards | None:
        """Those over a period, such as 5y5y, if the history has any."""
        options = self.day.stored.options
        periods = (*options.get("forwards", ()), *options.get("annual_forwards", ()))
        asked = Forwards.of(periods, options.get("forward_tenor", 0.0))
        return asked if asked.lengths.any() else None

    def forward_rates(self, day: StoredDay | None, forwards: Forwards) -> Floats:
        if day is None:
            return np.full(len(forwards.starts), np.nan)
        rates = forwards.on(day.sound_curve)
        return np.expm1(rates) if self.is_annual else rates

    def rates(self, day: StoredDay | None, years: Floats) -> Floats:
        """A row each of zero, par and instantaneous forward rates."""
        if day is None:
            return np.full((3, len(years)), np.nan)
        curve = day.sound_curve
        zeros, forwards = curve.spot(years), curve.forward(years)
        par = np.where(np.isnan(zeros), np.nan, curve.whole.par(years, self.frequency))
        if self.is_annual:
            zeros, forwards = np.expm1(zeros), np.expm1(forwards)
        return np.array([zeros, par, forwards])


class BiasLines(NamedTuple):
    """One of the Hungarian paper's figures 3.1 to 3.10, in annually compounded rates."""

    years: float
    is_forward: bool
    benchmark: Floats
    zero_curve: Floats


def bias_lines(rows: Grid) -> Iterator[BiasLines]:
    """A row holds the bias alone, so the curve's line is worked out again. The benchmark's is their sum."""
    if not any(name.startswith("bias_") for name in rows[0]):
        return
    days = [StoredDay(rows[0], it) for it in rows[1:]]
    maturities = np.array(next((it.stored.options.get("bias", ()) for it in days if it.has_curve), ()))
    starts = forward_starts(maturities)
    starts = starts[~np.isnan(starts)]
    on_curve = np.full((len(days), len(maturities) + len(starts)), np.nan)
    for at, day in enumerate(days):
        if day.has_curve:
            curve = day.stored.curve
            on_curve[at] = np.expm1(
                [*curve.spot(maturities), *curve.forward_over(starts, np.ones(len(starts)))]
            )
    figures = [*((it, False) for it in maturities.tolist()), *((it, True) for it in starts.tolist())]
    for (years, is_forward), rates in zip(figures, on_curve.T, strict=True):
        name = f"{'forward_bias' if is_forward else 'bias'}_{tenor_name(years)}_bp"
        bias = np.array([np.nan if is_blank(it.entries[name]) else it.entries[name] for it in days])
        if not np.isnan(bias).all():
            yield BiasLines(years, is_forward, rates + bias / BP, np.where(np.isnan(bias), np.nan, rates))
