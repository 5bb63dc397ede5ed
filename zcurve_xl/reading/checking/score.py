"""How well one reading of a day holds up: against the table's own figures, as a curve, and beside one."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from zcurve_xl.arrays import BP, Floats, Ints, median
from zcurve_xl.reading.checking.context import Context
from zcurve_xl.reading.checking.distance import Distance
from zcurve_xl.reading.quotes.daily.cross_check import ACCRUES_WITHOUT_COUPON, Agreement
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.soundness import NO_COUPON

SMOOTH_BP = 4
"""A liquid market's bonds lie this near their neighbours. Accrued counted twice scatters them more."""
ROUGH_BP = 10
"""Only a thin market's lie this far, or those whose coupons are misread."""
NO_CURVE_BP = 30
"""No one issuer's bonds typically lie this far from their neighbours."""
# Conventions move a yield by less than this, and a wrong column by more.
_GROSS_MISS_BP = 5
# How many times smaller a miss must become for a change to explain it, and how much another may grow.
_FIGURES_GAIN, SCATTER_GAIN, _MOST_LOSS = 4, 3, 2
# Fewer bonds than this can lie in line by chance, though seldom if they were grossly scattered.
_FEWEST_FOR_SHAPE, FEWEST_FOR_GROSS = 8, 6
_FEWEST_FOR_CURVE = 3
# Readings whose yields differ by less, on average, give the same curve.
_SAME_CURVE_BP = 0.25


@dataclass(frozen=True)
class Score:
    """A measure is NaN where the table does not allow it, and so loses every comparison."""

    years: Floats
    yields: Floats
    """Of the rows that have a quote, by maturity."""
    agreement: Agreement
    scatter_bp: float = np.nan
    count: int = 0
    """Of the rows that the scatter rests on."""
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """Each yield's, as an index into the table."""
    has_failed: bool = False
    problems: int = 0
    doubts: int = 0
    distance: Distance | None = None
    """From the curve that the table is valued on."""

    @classmethod
    def of(cls, day: Day | None, context: Context) -> Score:
        if day is None:
            return _FAILED
        rows = day.eligible[np.isfinite(day.instruments.yields[day.eligible])]
        if _is_failure(day, len(rows), context):
            return _FAILED
        rows = np.take(rows, np.lexsort((day.instruments.yields[rows], day.instruments.years[rows])))
        years, yields = day.instruments.years[rows], day.instruments.yields[rows]
        # Bills are the same under most readings, and would hide what happens to the bonds.
        judged = day.schedule.terms.coupon[rows] > 0
        judged = (judged | (judged.sum() < min(_FEWEST_FOR_SHAPE, len(rows) / 2))) & context.is_fit
        return cls(
            years,
            yields,
            day.agreement,
            scatter_bp(years[judged], yields[judged]),
            int(judged.sum()),
            day.priced_rows[rows],
            problems=len(day.findings.problems),
            doubts=len(day.findings.doubts),
            distance=Distance.of(day, context.curve.curve) if context.curve and not context.is_fit else None,
        )

    @property
    def faults(self) -> int:
        return self.problems + self.doubts + (len(self.distance.implausible) if self.distance else 0)

    @property
    def is_proven(self) -> bool:
        """The table's own figures are reproduced."""
        figures = self.agreement
        return (figures.yields <= 1 or figures.accrued <= 1) and not self.is_contradicted

    @property
    def is_contradicted(self) -> bool:
        return self.agreement.yields > 1 or self.agreement.accrued > 1

    @property
    def is_grossly_contradicted(self) -> bool:
        return self.agreement.yields > 1 and self.agreement.yields_bp > _GROSS_MISS_BP

    def scatters_over(self, limit_bp: float) -> bool:
        fewest = FEWEST_FOR_GROSS if self.scatter_bp > NO_CURVE_BP else _FEWEST_FOR_SHAPE
        return self.scatter_bp > limit_bp and self.count >= fewest and not self.is_proven

    @property
    def smoother_bp(self) -> float:
        """The scatter under which some of these rows make a clearly better curve than all."""
        return max(self.scatter_bp / SCATTER_GAIN, SMOOTH_BP)

    @property
    def is_curve(self) -> bool:
        return not self.has_failed and (self.is_proven or not self.scatter_bp > NO_CURVE_BP)

    def explains(self, other: Score) -> bool:
        """Whether it does far better than the other by the table's own figures, or has some that agree."""
        gains = (
            other.agreement.yields / self.agreement.yields,
            other.agreement.accrued / self.agreement.accrued,
        )
        if any(gain < 1 / _MOST_LOSS for gain in gains):
            return False
        return any(gain > _FIGURES_GAIN for gain in gains) or (self.is_proven and not other.is_proven)

    def differs_from(self, other: Score) -> bool:
        if not (len(self.yields) and len(other.yields)):
            return len(self.yields) != len(other.yields)
        is_alike = len(self.years) == len(other.years) and np.allclose(self.years, other.years, atol=0.02)
        gaps = np.abs(
            (other.yields if is_alike else np.interp(self.years, other.years, other.yields)) - self.yields
        )
        return BP * float(gaps.mean()) > _SAME_CURVE_BP


_FAILED = Score(np.zeros(0), np.zeros(0), Agreement(), has_failed=True)


def _is_failure(day: Day, quoted: int, context: Context) -> bool:
    """A problem with most rows is the reading's, and not theirs. So is their lack of a coupon."""
    if context.is_fit:
        return quoted < max(_unexplained(day), min(_FEWEST_FOR_CURVE, len(day.rows)))
    sound = set(day.priced_rows.tolist()) - day.findings.problems.keys()
    return len(sound) < max(_unexplained(day), 1)


def _unexplained(day: Day) -> int:
    reasons = list(day.findings.left_out.values())
    return len(day.findings.problems) + reasons.count(NO_COUPON) + reasons.count(ACCRUES_WITHOUT_COUPON)


def scatter_bp(years: Floats, yields: Floats) -> float:
    """How far yields, by maturity, typically lie from the line between their neighbours'.

    The shorter two thirds count, since a misread price moves their yields most. One slip does not count.
    """
    if len(years) < _FEWEST_FOR_CURVE:
        return np.nan
    count = max(_FEWEST_FOR_SHAPE, 2 * len(years) // 3)
    times, rates = np.log1p(years[:count]), BP * yields[:count]
    misses = _misses(times, rates)
    if (typical := median(misses)) < ROUGH_BP or len(times) < FEWEST_FOR_GROSS:
        return typical
    worst = 1 + int(misses.argmax())
    return min(typical, median(_misses(np.delete(times, worst), np.delete(rates, worst))))


def _misses(times: Floats, rates: Floats) -> Floats:
    shares = (times[1:-1] - times[:-2]) / np.maximum(times[2:] - times[:-2], 1e-9)
    return np.abs(rates[1:-1] - rates[:-2] - shares * (rates[2:] - rates[:-2]))
