"""The four objectives as one weighted least-squares problem in the discount function."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.cash_flows import FOR_YIELDS
from zcurve_xl.bonds.instruments import Instruments

# Above this many entries a sparse cash-flow matrix multiplies faster than a dense one.
LARGEST_DENSE = 30_000


@dataclass(frozen=True, eq=False)
class Linearised:
    """Near one curve, residuals = apply(spot × time) - target."""

    times: Floats
    matrix: Any
    target: Floats

    def apply(self, rows: Floats) -> Floats:
        """From values by payment time on the last axis to values by instrument."""
        return project(self.matrix, rows)


class Objective:
    """Residuals are scaled so that their sum of squares is a weighted mean squared yield error in bp².

    That is exact for the yield objective and true to first order for the price objectives, so one
    tolerance and one penalty serve all four.
    """

    def __init__(self, instruments: Instruments, name: str) -> None:
        self.instruments = instruments
        self.in_yields = name == "yield"
        self.times, self.column = instruments.flows.distinct_times
        weight = instruments.weight
        if not self.in_yields:
            power = {"price": 0, "duration": 2, "duration_linear": 1}[name]
            weight = weight * (instruments.dirty * instruments.durations) ** 2 / instruments.durations**power
        self.scale = BP * np.sqrt(weight / weight.sum())
        self._pattern: Any = None

    def residuals(self, discount: Floats) -> tuple[Floats, Floats]:
        """Model less market yield, scaled, and how fast each residual falls as the model price rises."""
        return scaled_residuals(self.instruments, self.scale, self.in_yields, discount[self.column])

    def linearise(self, growth: Floats) -> tuple[Floats, Linearised]:
        """The exact residuals of the curve whose spot × time is `growth`, and the tangent problem there."""
        discount = np.exp(-growth)
        residuals, slope = self.residuals(discount)
        matrix = self._matrix(self.instruments.flows.amounts * discount[self.column], slope)
        return residuals, Linearised(self.times, matrix, matrix @ growth - residuals)

    def prices(self, discounts: Floats) -> Floats:
        """Dirty prices, a column for each column of discount factors."""
        return self._matrix(self.instruments.flows.amounts, np.ones(len(self.scale))) @ discounts

    def sparse_matrix(self, values: Floats, width: int) -> Any:
        """Values given by payment, with a row for each instrument and a column for each time."""
        if self._pattern is None or self._pattern.shape[1] != width:
            from scipy.sparse import csr_array

            row_starts = np.append(0, self.instruments.flows.ends)
            self._pattern = csr_array((values, self.column, row_starts), shape=(len(self.scale), width))
        # scipy's checks of the pattern take longer than a product with it.
        matrix = copy.copy(self._pattern)
        matrix.data = values
        return matrix

    def _matrix(self, by_payment: Floats, by_instrument: Floats) -> Any:
        flows = self.instruments.flows
        values = by_payment * by_instrument[flows.owner]
        if len(by_instrument) * len(self.times) > LARGEST_DENSE:
            return self.sparse_matrix(values, len(self.times))
        matrix = np.zeros((len(by_instrument), len(self.times)))
        matrix[flows.owner, self.column] = values
        return matrix


def scaled_residuals(
    instruments: Instruments,
    scale: Floats,
    in_yields: bool,
    discount: Floats,
    expected: Floats | None = None,
    tolerance: float = FOR_YIELDS,
) -> tuple[Floats, Floats]:
    """Objective.residuals from each payment's discount factor. `expected` residuals save Newton steps."""
    flows = instruments.flows
    prices = flows.total(flows.amounts * discount)
    if not in_yields:
        slope = scale / (instruments.dirty * instruments.durations)
        return slope * (instruments.dirty - prices), np.broadcast_to(slope, prices.shape)
    rise = (
        np.log(instruments.dirty / prices) / instruments.durations if expected is None else expected / scale
    )
    yields, durations = flows.yields_and_durations(prices, instruments.yields + rise, tolerance)
    return scale * (yields - instruments.yields), scale / (prices * durations)


def project(matrix: Any, rows: Floats) -> Floats:
    """From values by payment time on the last axis to values by instrument."""
    flat = rows.reshape(-1, rows.shape[-1])
    product = flat @ matrix.T if isinstance(matrix, np.ndarray) else np.ascontiguousarray((matrix @ flat.T).T)
    return product.reshape(*rows.shape[:-1], -1)
