"""Many curves asked at once, since numpy takes as long over a dozen rates as over hundreds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.curves.curve import Curve, TruncatedCurve
from zcurve_xl.curves.nelson_siegel import NelsonSiegelCurve


def spots_by_curve(curves: Sequence[Curve], years: Floats) -> Floats:
    """A row for each curve, at the same years."""
    shape = len(curves), len(years)
    if joined := joined_curve(curves, [len(years)] * len(curves)):
        return joined.spot(np.tile(years, len(curves))).reshape(shape)
    return np.array([it.spot(years) for it in curves]).reshape(shape)


def joined_curve(curves: Sequence[Any], counts: Sequence[int]) -> Curve | None:
    """A curve for years that are laid end to end, of which `counts` says how many are each curve's.

    It has an array in place of each number. None unless there are several, and they share such a formula.
    """
    if len(curves) < 2:
        return None

    def spread(rows: list[tuple[float, ...]]) -> tuple[Any, ...]:
        return tuple(np.array(rows).T.repeat(counts, axis=1))

    kinds = set(map(type, curves))
    if kinds == {TruncatedCurve} and (whole := joined_curve([it.whole for it in curves], counts)):
        return TruncatedCurve(whole, *spread([(it.longest, it.shortest) for it in curves]))
    if kinds == {NelsonSiegelCurve} and len({(it.model, it.compounding) for it in curves}) == 1:
        return NelsonSiegelCurve(
            spread([it.parameters for it in curves]), curves[0].model, curves[0].compounding
        )
    return None
