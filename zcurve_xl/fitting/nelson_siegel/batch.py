"""Many days' problems as one set of arrays, since numpy takes as long over one small day as over dozens."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

import numpy as np

from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.cash_flows import FOR_YIELDS, CashFlows
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.fitting.objective import LARGEST_DENSE, Objective, project, scaled_residuals
from zcurve_xl.fitting.outcomes import Value

# Keeps a history's working memory to a few tens of MB.
_MOST_PAYMENTS_A_BATCH = 45_000
# Up to this many entries, copying a matrix for each use is quicker than a loop over the matrices.
_LARGEST_COPIED = 4000
_FLOWS_ARRAYS = attrgetter(*(it.name for it in fields(CashFlows)))
_OTHER_ARRAYS = attrgetter(*(it.name for it in fields(Instruments)[1:]))


def in_batches(
    step: Callable[[list[int]], Iterable[Value]], days: Sequence[Instruments], kinds: Sequence[Hashable] = ()
) -> list[Value]:
    """The step's result for each day. It gets the positions of days alike in kind and in size."""
    if len(days) == 1:
        return list(step([0]))
    alike: dict[Hashable, list[int]] = {}
    for position, day in enumerate(days):
        alike.setdefault((len(day), kinds[position] if kinds else None), []).append(position)
    found: dict[int, Value] = {}
    for positions in alike.values():
        size = 1 + _MOST_PAYMENTS_A_BATCH // (1 + max(len(days[it].flows.times) for it in positions))
        for at in range(0, len(positions), size):
            found.update(zip(positions[at : at + size], step(positions[at : at + size]), strict=True))
    return [found[position] for position in range(len(days))]


def by_owner(arrays: Sequence[Floats], owner: Ints) -> Sequence[Floats]:
    """Each array's row for each of these problems. A lone problem's row serves all by broadcasting."""
    return arrays if len(arrays[0]) == 1 else [it.take(owner, 0) for it in arrays]


def end_to_end(days: Sequence[Instruments]) -> Instruments:
    if len(days) == 1:
        return days[0]
    flows = CashFlows(*map(np.concatenate, zip(*(_FLOWS_ARRAYS(day.flows) for day in days), strict=True)))
    return Instruments(flows, *map(np.concatenate, zip(*map(_OTHER_ARRAYS, days), strict=True)))


@dataclass(frozen=True, eq=False)
class Tangents:
    """Objective.linearise's tangent problems, with a first axis by problem."""

    times: Floats
    matrices: np.ndarray
    """Dense, or an array of sparse matrices."""
    target: Floats

    def take(self, problems: Ints) -> Tangents:
        return Tangents(self.times[problems], self.matrices[problems], self.target[problems])

    def put(self, problems: Ints, other: Tangents) -> None:
        self.matrices[problems], self.target[problems] = other.matrices, other.target

    def apply(self, rows: Floats, owner: Ints | None = None) -> Floats:
        """From rows by payment time to rows by instrument. Stacks of rows come in order of their owner."""
        matrices = self.matrices
        if len(matrices) == 1:
            return project(matrices[0], rows)
        if matrices.ndim == 3 and (owner is None or matrices[0].size <= _LARGEST_COPIED):
            return rows @ (matrices if owner is None else matrices.take(owner, 0)).transpose(0, 2, 1)
        edges = np.arange(len(matrices) + 1)
        spans = enumerate(pairwise((edges if owner is None else owner.searchsorted(edges)).tolist()))
        return np.concatenate(
            [project(matrices[at], rows[start:end]) for at, (start, end) in spans if start < end]
        )

    def residuals(self, growth: Floats, owner: Ints) -> Floats:
        return self.apply(growth[:, None], owner)[:, 0] - self.target.take(owner, 0)


class Batch:
    """Objectives over equally many instruments. Each one's times are padded with zeros."""

    def __init__(self, members: Sequence[Objective], width: int = 0) -> None:
        self.members = members
        self._instruments = end_to_end([it.instruments for it in members])
        self.years = self._instruments.years.reshape(len(members), -1)
        self.yields = self._instruments.yields.reshape(len(members), -1)
        if len(members) == 1 and width <= len(members[0].times):
            self.times, self._scale = members[0].times[None], members[0].scale
            self._column = self._cell = members[0].column
            return
        self._scale = np.concatenate([it.scale for it in members])
        self.times = np.zeros((len(members), width or max(len(it.times) for it in members)))
        for row, member in zip(self.times, members, strict=True):
            row[: len(member.times)] = member.times
        self._column = np.concatenate([it.column for it in members])
        firsts = np.arange(0, self.times.size, self.times.shape[1])
        self._cell = firsts.repeat([len(it.column) for it in members]) + self._column

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def deepest_discounting(self) -> Floats:
        """Each problem's greatest yield × years among the instruments that pay more than once."""
        has_coupons = (self._instruments.flows.counts > 1).reshape(len(self), -1)
        return (self.yields * self.years * has_coupons).max(axis=1)

    def take(self, problems: Ints) -> Batch:
        positions = problems.tolist()
        if positions == list(range(len(self))):
            return self
        return Batch([self.members[it] for it in positions], self.times.shape[1])

    def at_market_yields(self, in_bp: bool = False) -> Tangents:
        """A yield is, to first order, the mean of the spot rates weighted by present value × time."""
        bonds, scale = self._instruments, BP if in_bp else self._scale
        matrices = self._matrices(
            bonds.flows.present_values(bonds.yields), scale / (bonds.dirty * bonds.durations)
        )
        return Tangents(self.times, matrices, (scale * bonds.yields).reshape(len(self), -1))

    def residuals(
        self, growth: Floats, expected: Floats | None = None, tolerance: float = FOR_YIELDS
    ) -> tuple[Floats, Floats]:
        """As Objective.residuals, from spot × time: a row for each problem, or any number for a lone one."""
        shape = (-1,) if len(growth) == len(self) else (len(growth), -1)
        residuals, slope = scaled_residuals(
            self._instruments,
            self._scale,
            self.members[0].in_yields,
            np.exp(-growth).reshape(shape).take(self._cell, -1),
            None if expected is None else expected.reshape(shape),
            tolerance,
        )
        return residuals.reshape(len(growth), -1), slope.reshape(len(growth), -1)

    def tangents(self, growth: Floats, residuals: Floats, slope: Floats) -> Tangents:
        values = self._instruments.flows.amounts * np.exp(-growth).take(self._cell)
        through_zero = Tangents(self.times, self._matrices(values, slope.ravel()), residuals)
        target = through_zero.apply(growth[:, None])[:, 0] - residuals
        return Tangents(self.times, through_zero.matrices, target)

    @cached_property
    def _dense_cells(self) -> Ints:
        return self._instruments.flows.owner * self.times.shape[1] + self._column

    def _matrices(self, by_payment: Floats, by_instrument: Floats) -> np.ndarray:
        owner, width = self._instruments.flows.owner, self.times.shape[1]
        values = by_payment * by_instrument.take(owner)
        if len(self.members[0].scale) * width <= LARGEST_DENSE:
            dense = np.zeros(len(by_instrument) * width)
            dense[self._dense_cells] = values
            return dense.reshape(len(self), -1, width)
        matrices, end = np.empty(len(self), dtype=object), 0
        for problem, member in enumerate(self.members):
            start, end = end, end + len(member.column)
            matrices[problem] = member.sparse_matrix(values[start:end], width)
        return matrices
