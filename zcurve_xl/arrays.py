"""Array types, and small helpers that are quicker than numpy's own on short arrays."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

BP = 1e4
MAD_TO_DEVIATION = 1.4826


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes laid end to end: each item's group, and how many follow it there."""
    # Under Pyodide an index has 32 bits, and numpy refuses wider counts.
    owner = np.arange(len(counts)).repeat(counts.astype(np.intp, copy=False))
    return owner, (counts.cumsum() - 1)[owner] - np.arange(len(owner))


def solve(matrices: Floats, columns: Floats) -> Floats:
    """For a stack of right-hand matrices. A singular matrix gives NaN, and does not stop the others."""
    try:
        return np.linalg.solve(matrices, columns)
    except np.linalg.LinAlgError:
        is_singular = (np.linalg.slogdet(matrices)[0] == 0)[..., None, None]
        regular = np.where(is_singular, np.eye(matrices.shape[-1]), matrices)
        return np.where(is_singular, np.nan, np.linalg.solve(regular, columns))


def median(values: Floats) -> float:
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def robust_deviation(values: Floats) -> float:
    """The standard deviation that the median absolute deviation implies for normal data."""
    return MAD_TO_DEVIATION * median(np.abs(values - median(values)))


def root_mean_square(values: Floats) -> float:
    return math.sqrt(values.dot(values) / len(values))
