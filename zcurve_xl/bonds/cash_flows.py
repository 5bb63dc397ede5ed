"""The payments of many instruments in one flat array, and the yields they imply."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import Floats, Ints

_MOST_NEWTON_STEPS = 60
# The tolerance where only the yields must be exact. It saves a step.
FOR_YIELDS = 1e-7


@dataclass(frozen=True, eq=False)
class CashFlows:
    """Instrument after instrument, each in order of time; `counts` says how many payments each has."""

    times: Floats
    amounts: Floats
    counts: Ints

    @cached_property
    def owner(self) -> Ints:
        return np.arange(len(self.counts)).repeat(self.counts.astype(np.intp, copy=False))

    @cached_property
    def ends(self) -> Ints:
        return self.counts.cumsum()

    @cached_property
    def distinct_times(self) -> tuple[Floats, Ints]:
        """The times at which anything is paid, rising, and each payment's position among them."""
        ordered = np.sort(self.times)
        distinct = np.concatenate((ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]))
        return distinct, distinct.searchsorted(self.times)

    @cached_property
    def _starts(self) -> Ints:
        return (self.ends - self.counts).astype(np.intp, copy=False)

    def total(self, values: Floats) -> Floats:
        """Sum values given by payment (on the last axis) into one for each instrument."""
        return np.add.reduceat(values, self._starts, axis=-1)

    def take(self, instruments: Ints) -> CashFlows:
        counts = self.counts[instruments]
        shifts = (self.ends[instruments] - counts.cumsum()).repeat(counts.astype(np.intp, copy=False))
        payments = shifts + np.arange(len(shifts))
        return CashFlows(self.times[payments], self.amounts[payments], counts)

    def present_values(self, yields: Floats) -> Floats:
        """Each payment discounted at its instrument's continuously compounded yield."""
        return self.amounts * np.exp((-yields).take(self.owner, -1) * self.times)

    def yields_and_durations(
        self, dirty: Floats, guess: Floats | None = None, tolerance: float = 1e-10
    ) -> tuple[Floats, Floats]:
        """Continuously compounded yields and Macaulay durations; NaN where no yield gives the price.

        The durations are good to the relative `tolerance`, and the yields to its square.
        """
        yields = np.zeros(len(dirty)) if guess is None else guess
        with np.errstate(all="ignore"):
            for step in range(_MOST_NEWTON_STEPS):
                values = self.amounts if guess is None and not step else self.present_values(yields)
                prices = self.total(values)
                durations = self.total(values * self.times) / prices
                # The log price is convex and nearly linear in the yield, so Newton needs no safeguard.
                miss = np.log(prices / dirty)
                yields = yields + miss / durations
                unsettled = np.abs(miss) > tolerance
                if not np.count_nonzero(unsettled):
                    break
        return np.where(unsettled | ~np.isfinite(yields), np.nan, yields), durations
