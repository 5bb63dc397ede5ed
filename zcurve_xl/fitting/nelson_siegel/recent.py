"""The last few searches, since a workbook checks, fits and prices one table in separate calls."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from zcurve_xl.errors import FitError
from zcurve_xl.fitting.nelson_siegel.bounds import Bounds
from zcurve_xl.fitting.nelson_siegel.search import Solution, search_all
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.settings import FitSettings

_KEPT = 4


def search_or_recall(
    objectives: Sequence[Objective], bounds: Sequence[Bounds], settings: FitSettings
) -> list[Solution | FitError]:
    """As search_all. Only a lone day's solution is kept."""
    if len(objectives) != 1:
        return search_all(objectives, bounds, settings)
    try:
        return [_solution_of(_Problem(objectives[0], bounds[0], settings))]
    except FitError as failure:
        return [failure]


class _Problem:
    """Two are equal if all their settings are, and all their numbers to the last bit."""

    def __init__(self, objective: Objective, bounds: Bounds, settings: FitSettings) -> None:
        self.objective, self.bounds, self.settings = objective, bounds, settings
        bonds, flows = objective.instruments, objective.instruments.flows
        payments = flows.times, flows.amounts, flows.counts
        quotes = bonds.dirty, bonds.years, bonds.yields, bonds.durations, objective.scale
        self._numbers = [it.tobytes() for it in (*payments, *quotes, bounds.lower, bounds.upper)]

    def __hash__(self) -> int:
        return hash(self.objective.instruments.dirty.tobytes())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Problem):
            return NotImplemented
        return self._numbers == other._numbers and self.settings == other.settings


@functools.lru_cache(maxsize=_KEPT)
def _solution_of(problem: _Problem) -> Solution:
    (found,) = search_all([problem.objective], [problem.bounds], problem.settings)
    if isinstance(found, FitError):
        raise found
    return found
