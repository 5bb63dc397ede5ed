"""Smith-Wilson's curve through the instruments themselves, as EIOPA fits its swaps."""

from __future__ import annotations

import math

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves import extension
from zcurve_xl.curves.smith_wilson import MOST_WEIGHTS, SmithWilsonCurve, wilson
from zcurve_xl.errors import FitError
from zcurve_xl.findings import Finding, note
from zcurve_xl.fitting.exact_fit import nodal
from zcurve_xl.fitting.settings import FitSettings

# In yield: a thousandth of a basis point.
_TOLERANCE = 1e-7
# By then the discount factor has all but reached its limit over that of the ufr.
_FAR_YEARS = 1e6
_TIMES_CHECKED = 500


def fit_smith_wilson(instruments: Instruments, settings: FitSettings) -> tuple[SmithWilsonCurve, Finding]:
    """The curve, and the note that gives its alpha. The maturities must rise."""
    assert settings.ufr is not None
    nodal(instruments, MOST_WEIGHTS)
    calibration, longest = _Calibration(instruments, settings.ufr), float(instruments.years[-1])
    years = settings.convergence or extension.usual_convergence(longest)

    def gap(alpha: float) -> float:
        curve = calibration.curve(alpha)
        return float(curve.forward(np.array([longest + years]))[0]) - curve.ultimate

    alpha = settings.alpha or extension.least_alpha(gap)
    if alpha is None:
        raise FitError(
            f"No alpha reaches the ufr within {years:g} years. Check the longest quotes, or allow a longer "
            "convergence.",
            code="no_convergence",
        )
    curve = calibration.curve(alpha)
    _check_sound(curve, instruments)
    source = "as given" if settings.alpha else f"found for convergence in {round(years, 2):g} years"
    return curve, note(
        "smith_wilson",
        f"Fitted to a ufr of {curve.ufr:.2%}, with alpha {alpha:.6g}, {source}.",
        brief=f"Fitted to a ufr of {curve.ufr:.2%}.",
        facts={"ufr": curve.ufr, "alpha": alpha},
    )


class _Calibration:
    """What does not depend on alpha.

    Each payment date is a node, if the block has room. If not, a payment between two nodes shares its weight
    between them; the curve is then not quite the smoothest, but still reprices everything.
    """

    def __init__(self, instruments: Instruments, ufr: float) -> None:
        flows, self._ufr = instruments.flows, ufr
        self._times, column = flows.distinct_times
        self._values = np.zeros((len(instruments), len(self._times)))
        np.add.at(self._values, (flows.owner, column), flows.amounts * np.exp(-math.log1p(ufr) * flows.times))
        self._gaps = instruments.dirty - self._values.sum(axis=1)
        self._nodes = _nodes(self._times, np.abs(self._values).sum(axis=0), instruments.years)
        edges = np.append(0, self._nodes)
        shares = np.array([np.interp(self._times, edges, it) for it in np.eye(len(edges))[1:]])
        self._at_nodes = shares @ self._values.T

    def curve(self, alpha: float) -> SmithWilsonCurve:
        by_node = self._values @ wilson(self._times, self._nodes, alpha)
        try:
            weights = self._at_nodes @ np.linalg.solve(by_node @ self._at_nodes, self._gaps)
        except np.linalg.LinAlgError:
            weights = np.full(len(self._nodes), np.nan)
        return SmithWilsonCurve(tuple(self._nodes.tolist()), tuple(weights.tolist()), self._ufr, alpha)


def _nodes(times: Floats, sizes: Floats, maturities: Floats) -> Floats:
    """The maturities, and then the payments that would lose most by being shared."""
    is_node = np.isin(times, maturities)
    for _ in range(MOST_WEIGHTS - len(maturities)):
        edges = np.append(0, times[is_node])
        after = edges.searchsorted(times).clip(1, len(edges) - 1)
        # Sums of years that should be equal can differ by rounding, and need no node each.
        room = (times - edges[after - 1]) * (edges[after] - times)
        loss = np.where(room > 1e-9, sizes * room, 0)
        if not loss.any():
            break
        is_node[loss.argmax()] = True
    return times[is_node]


def _check_sound(curve: SmithWilsonCurve, instruments: Instruments) -> None:
    flows = instruments.flows
    misses = flows.total(flows.amounts * curve.discount(flows.times)) / instruments.dirty - 1
    is_positive = np.isfinite(curve.spot(np.linspace(0, curve.longest, _TIMES_CHECKED))).all()
    if not (is_positive and (np.abs(misses) <= _TOLERANCE * instruments.durations).all()):
        raise FitError(
            "The quotes imply forward rates too wild for Smith-Wilson's curve. Fit without ufr and "
            "with interpolation=flat_forward, whose notes will name the worst.",
            code="wild_forwards",
        )
    if np.isnan(curve.spot(np.array([_FAR_YEARS]))[0]):
        raise FitError(
            f"The forward rate at {curve.longest:.3g} years is so far above the ufr that with "
            f"alpha={curve.alpha:g} discount factors turn negative. Give a larger alpha, or none.",
            code="negative_discount",
        )
