"""Instruments with market prices: all that a fit needs to know."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.cash_flows import CashFlows


@dataclass(frozen=True, eq=False)
class Instruments:
    flows: CashFlows
    kind: Ints
    dirty: Floats
    weight: Floats
    """Multiplies the instrument's squared error."""
    years: Floats
    yields: Floats
    """Continuously compounded, in curve time."""
    durations: Floats
    accrued: Floats
    """NaN where it is not known."""

    @classmethod
    def priced(
        cls, flows: CashFlows, kind: Ints, dirty: Floats, weight: Floats, accrued: Floats | None = None
    ) -> Instruments:
        years, known = (
            flows.times[flows.ends - 1],
            np.full(len(dirty), np.nan) if accrued is None else accrued,
        )
        return cls(flows, kind, dirty, weight, years, *flows.yields_and_durations(dirty), known)

    def __len__(self) -> int:
        return len(self.dirty)

    def take(self, index: Ints) -> Instruments:
        arrays = (self.dirty, self.weight, self.years, self.yields, self.durations, self.accrued)
        return Instruments(self.flows.take(index), self.kind[index], *(array[index] for array in arrays))

    def joined(self, other: Instruments) -> Instruments:
        flows = CashFlows(
            np.append(self.flows.times, other.flows.times),
            np.append(self.flows.amounts, other.flows.amounts),
            np.append(self.flows.counts, other.flows.counts),
        )
        return Instruments.priced(
            flows,
            np.append(self.kind, other.kind),
            np.append(self.dirty, other.dirty),
            np.append(self.weight, other.weight),
            np.append(self.accrued, other.accrued),
        )

    def canonical_order(self) -> Ints:
        """By maturity, with ties broken by content, so that the order of rows cannot change a result."""
        if not np.count_nonzero(~(self.years[1:] > self.years[:-1])):
            return np.arange(len(self.years))
        return np.lexsort(
            (self.weight, self.kind, self.flows.total(self.flows.amounts), self.dirty, self.years)
        )
