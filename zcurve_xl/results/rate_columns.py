"""The rates that end a row of a history or a comparison."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.analysis.bias import benchmark_bias, forward_starts
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.curves.curve import Curve, TruncatedCurve
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options

STANDARD_TENORS = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0)
USUAL_FREQUENCY = 2


@dataclass(frozen=True)
class RateColumns:
    spots: Floats
    forwards: Floats
    forward_tenor: float | None
    """None for instantaneous forwards."""
    par_yields: Floats
    annual_rates: Floats
    discount_factors: Floats

    @classmethod
    def of(cls, options: Options, default_spots: tuple[float, ...]) -> RateColumns:
        forwards, tenor = options.get("forwards", ()), options.get("forward_tenor")
        if tenor and not forwards:
            raise InputError("forward_tenor needs the forwards' starts. Add them as in forwards=1Y 2Y 5Y.")
        others = (
            np.array(options.get(it, ()), float) for it in ("par_yields", "annual_rates", "discount_factors")
        )
        return cls(
            np.array(options.get("tenors", default_spots), float), np.array(forwards, float), tenor, *others
        )

    @property
    def names(self) -> list[str]:
        period = f"_{tenor_name(self.forward_tenor)}" if self.forward_tenor else ""
        return [
            *_named("spot_{}", self.spots),
            *_named("fwd_{}" + period, self.forwards),
            *_named("par_{}", self.par_yields),
            *_named("annual_{}", self.annual_rates),
            *_named("discount_{}", self.discount_factors),
        ]

    @cached_property
    def zero_tenors(self) -> Floats:
        """The maturities whose zero rates are shown, in any form."""
        return np.array(sorted({*self.spots, *self.annual_rates, *self.discount_factors}))

    def on(self, curve: Curve | None, frequency: int = USUAL_FREQUENCY) -> Floats:
        """`frequency` is that of the par yields' coupons."""
        if curve is None:
            return np.full(len(self.names), np.nan)
        parts = [curve.spot(self.spots)]
        if self.forward_tenor:
            parts.append(curve.forward_over(self.forwards, np.full(len(self.forwards), self.forward_tenor)))
        elif len(self.forwards):
            parts.append(curve.forward(self.forwards))
        if len(self.par_yields):
            # Where the short end is cut off, the first coupons still need discounting, and weigh little.
            whole = curve.whole if isinstance(curve, TruncatedCurve) else curve
            is_cut_off = np.isnan(curve.spot(self.par_yields))
            parts.append(np.where(is_cut_off, np.nan, whole.par(self.par_yields, frequency)))
        if len(self.annual_rates):
            parts.append(np.expm1(curve.spot(self.annual_rates)))
        if len(self.discount_factors):
            parts.append(curve.discount(self.discount_factors))
        return np.concatenate(parts)


class BiasColumns:
    """NSS_BIAS's bias_bp at each maturity, then its forward_bias_bp by the forward's start."""

    def __init__(self, options: Options) -> None:
        self._maturities = np.array(options.get("bias", ()), float)
        starts = forward_starts(self._maturities)
        self._has_forward = ~np.isnan(starts)
        self.names = [
            *_named("bias_{}_bp", self._maturities),
            *_named("forward_bias_{}_bp", starts[self._has_forward]),
        ]

    def on(self, curve: Curve, instruments: Instruments) -> Floats:
        if not self.names:
            return np.empty(0)
        bias = benchmark_bias(curve, instruments, self._maturities)
        forwards = (bias.benchmark_forwards - bias.zero_forwards)[self._has_forward]
        return BP * np.append(bias.yields - bias.zeros, forwards)


def _named(pattern: str, maturities: Floats) -> list[str]:
    return [pattern.format(tenor_name(years)) for years in maturities.tolist()]
