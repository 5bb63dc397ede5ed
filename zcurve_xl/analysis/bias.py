"""How far benchmark yields mislead when taken for zero rates. Rates here compound annually."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.curve import Curve

HUNGARIAN_BENCHMARKS = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0)
# The Hungarian paper's five-year benchmark ran down to 4.5 years between issues.
_NEAR_SHARE, _NEAR_YEARS = 0.15, 1 / 6


@dataclass(frozen=True, eq=False)
class Bias:
    benchmarks: Ints
    """For each maturity, the position of the instrument that matures nearest to it."""
    yields: Floats
    zeros: Floats
    forward_starts: Floats
    """NaN where no one-year forward belongs to the maturity."""
    benchmark_forwards: Floats
    zero_forwards: Floats


def forward_starts(maturities: Floats) -> Floats:
    """Each maturity from one year on starts a one-year forward; the longest ends one instead."""
    longest = maturities.max(initial=0)
    starts = np.where(maturities == longest, longest - 1, maturities)
    is_repeat = (maturities == longest) & (longest - 1 in maturities)
    return np.where((starts >= 1) & (starts <= longest - 1) & ~is_repeat, starts, np.nan)


def nearest(instruments: Instruments, maturities: Floats) -> Ints:
    benchmarks: Ints = np.abs(instruments.years - maturities[:, None]).argmin(axis=1)
    return benchmarks


def distant_benchmarks(instruments: Instruments, maturities: Floats) -> dict[float, float]:
    """By maturity, its benchmark's years, where the gap would put the curve's slope into the bias."""
    years = instruments.years[nearest(instruments, maturities)]
    is_far = np.abs(years - maturities) > np.maximum(_NEAR_SHARE * maturities, _NEAR_YEARS)
    return dict(zip(maturities[is_far].tolist(), years[is_far].tolist(), strict=True))


def benchmark_bias(curve: Curve, instruments: Instruments, maturities: Floats) -> Bias:
    benchmarks = nearest(instruments, maturities)
    yields, starts = np.expm1(instruments.yields[benchmarks]), forward_starts(maturities)
    order = np.argsort(maturities)

    def growth(years: Floats) -> Floats:
        return (1 + np.interp(years, maturities[order], yields[order])) ** years

    zero_forwards = np.expm1(curve.forward_over(np.nan_to_num(starts), np.ones(len(starts))))
    return Bias(
        benchmarks,
        yields,
        np.expm1(curve.spot(maturities)),
        starts,
        growth(starts + 1) / growth(starts) - 1,
        np.where(np.isnan(starts), np.nan, zero_forwards),
    )
