"""The rates that end a row of a history or a comparison."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.analysis.bias import benchmark_bias, distant_benchmarks, forward_starts
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.curves.curve import Curve, TruncatedCurve
from zcurve_xl.curves.many import spots_by_curve
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note
from zcurve_xl.options import Options
from zcurve_xl.options.forwards import Period

STANDARD_TENORS = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0)
USUAL_FREQUENCY = 2


@dataclass(frozen=True)
class Forwards:
    starts: Floats
    lengths: Floats

    @classmethod
    def of(cls, periods: tuple[Period, ...], usual_length: float) -> Forwards:
        whole = sorted({(it.start, it.length or usual_length) for it in periods})
        return cls(*np.array(whole, float).reshape(-1, 2).T)

    def names(self, prefix: str) -> list[str]:
        return [
            f"{prefix}_{tenor_name(start)}_{tenor_name(length)}"
            if length
            else f"{prefix}_{tenor_name(start)}"
            for start, length in zip(self.starts.tolist(), self.lengths.tolist(), strict=True)
        ]

    def on(self, curve: Curve) -> Floats:
        """Continuously compounded."""
        if not self.lengths.any():
            return curve.forward(self.starts)
        return curve.forward_over(self.starts, self.lengths)


@dataclass(frozen=True)
class RateColumns:
    spots: Floats
    forwards: Forwards
    par_yields: Floats
    annual_rates: Floats
    discount_factors: Floats
    annual_forwards: Forwards

    @classmethod
    def of(cls, options: Options, default_spots: tuple[float, ...]) -> RateColumns:
        forwards, annual = options.get("forwards", ()), options.get("annual_forwards", ())
        tenor = options.get("forward_tenor", 0.0)
        if tenor and all(it.length for it in (*forwards, *annual)):
            raise InputError(
                "forward_tenor needs the forwards' starts. Add them as in forwards=1Y 2Y 5Y, or remove it.",
                code="forwards_needed",
            )
        return cls(
            spots=np.array(options.get("tenors", default_spots), float),
            forwards=Forwards.of(forwards, tenor),
            par_yields=np.array(options.get("par_yields", ()), float),
            annual_rates=np.array(options.get("annual_rates", ()), float),
            discount_factors=np.array(options.get("discount_factors", ()), float),
            annual_forwards=Forwards.of(annual, tenor),
        )

    @cached_property
    def names(self) -> list[str]:
        return [
            *_named("spot_{}", self.spots),
            *self.forwards.names("fwd"),
            *_named("par_{}", self.par_yields),
            *_named("annual_{}", self.annual_rates),
            *_named("discount_{}", self.discount_factors),
            *self.annual_forwards.names("annual_fwd"),
        ]

    @cached_property
    def zero_tenors(self) -> Floats:
        """The maturities whose zero rates are shown, in any form."""
        return np.array(sorted({*self.spots, *self.annual_rates, *self.discount_factors}))

    def on(self, curve: Curve | None, frequency: int = USUAL_FREQUENCY) -> Floats:
        """`frequency` is that of the par yields' coupons."""
        if curve is None:
            return np.full(len(self.names), np.nan)
        return self.on_each([curve], [frequency])[0]

    def on_each(self, curves: Sequence[Curve], frequencies: Iterable[int]) -> Floats:
        """A row for each curve."""
        rates = np.empty((len(curves), len(self.names)))
        rates[:, : len(self.spots)] = spots_by_curve(curves, self.spots)
        if len(self.names) > len(self.spots):
            for row, curve, frequency in zip(rates, curves, frequencies, strict=True):
                row[len(self.spots) :] = self._after_spots(curve, frequency)
        return rates

    def _after_spots(self, curve: Curve, frequency: int) -> Floats:
        parts = []
        if len(self.forwards.starts):
            parts.append(self.forwards.on(curve))
        if len(self.par_yields):
            # Where the short end is cut off, the first coupons still need discounting, and weigh little.
            whole = curve.whole if isinstance(curve, TruncatedCurve) else curve
            is_cut_off = np.isnan(curve.spot(self.par_yields))
            parts.append(np.where(is_cut_off, np.nan, whole.par(self.par_yields, frequency)))
        if len(self.annual_rates):
            parts.append(np.expm1(curve.spot(self.annual_rates)))
        if len(self.discount_factors):
            parts.append(curve.discount(self.discount_factors))
        if len(self.annual_forwards.starts):
            parts.append(np.expm1(self.annual_forwards.on(curve)))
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

    def notes(self, instruments: Instruments) -> list[Finding]:
        distant = distant_benchmarks(instruments, self._maturities) if self.names else {}
        if not distant:
            return []
        facts = {tenor_name(maturity).upper(): years for maturity, years in distant.items()}
        which = ", ".join(f"{years:.2f} years for {name}" for name, years in facts.items())
        sentence = f"The nearest benchmark is distant, so its bias includes the curve's slope: {which}."
        return [note("distant_benchmark", sentence, facts=facts)]

    def on(self, curve: Curve, instruments: Instruments) -> Floats:
        if not self.names:
            return np.empty(0)
        bias = benchmark_bias(curve, instruments, self._maturities)
        forwards = (bias.benchmark_forwards - bias.zero_forwards)[self._has_forward]
        return BP * np.append(bias.yields - bias.zeros, forwards)


def _named(pattern: str, maturities: Floats) -> list[str]:
    return [pattern.format(tenor_name(years)) for years in maturities.tolist()]
