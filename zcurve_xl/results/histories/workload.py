"""About how long a history's days take. Estimates, not a clock, so a cell answers alike on every machine."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.curves.nelson_siegel import FAMILY
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.panels.panel import Panel
from zcurve_xl.panels.window import MOST_BONDS

_SECONDS_A_DAY = {"stable": 0.0006, "best": 0.003, "local": 0.04, "de": 0.12}
_LEAST_SECONDS_A_LONE_DAY = 0.008
_SECONDS_A_SECOND_FIT = 0.001
_SECONDS_A_LONE_READING = 0.001
_SECONDS_A_ROW = 4e-5
_SECONDS_A_FILE = 0.01
# For each date in a day's memory. The filter has a covariance for each pair of the bonds that it tracks.
# Each new quote updates them all, and the new quotes' own matrix is inverted.
_SECONDS_A_STEP, _SECONDS_A_QUOTE, _SECONDS_A_CUBED_QUOTE = 3e-4, 1e-5, 2e-9
_SECONDS_A_COVARIANCE, _SECONDS_AN_UPDATE = 5e-8, 7e-10


def seconds_by_day(panel: Panel, settings: FitSettings, memory: int, are_batched: bool) -> Floats:
    """On one core."""
    sizes = np.array(panel.sizes, dtype=float)
    fitting = max(_SECONDS_A_DAY[settings.search], 0 if are_batched else _LEAST_SECONDS_A_LONE_DAY)
    second_fits = (settings.model not in FAMILY) + (not isinstance(settings.outliers, str))
    seconds = fitting + _SECONDS_A_SECOND_FIT * second_fits + _SECONDS_A_ROW * sizes
    if memory or not panel.reads_days_together:
        seconds += _SECONDS_A_LONE_READING
    if panel.has_files:
        seconds += _SECONDS_A_FILE
    return seconds + _remembering(panel, memory) if memory else seconds


def _remembering(panel: Panel, memory: int) -> Floats:
    """Each day runs the filter afresh over its window, and fits every bond in it."""
    tracked, news = _tracked_and_new(panel, memory)

    def over_window(by_date: Floats) -> Floats:
        return np.convolve(by_date, np.ones(min(memory, len(by_date))))[: len(by_date)]

    quoting = over_window(_SECONDS_A_STEP + _SECONDS_A_QUOTE * news + _SECONDS_A_CUBED_QUOTE * news**3)
    updating = tracked**2 * over_window(_SECONDS_A_COVARIANCE + _SECONDS_AN_UPDATE * news)
    # A day with more is refused at once, and for that reason.
    return np.where(tracked <= MOST_BONDS, quoting + updating + _SECONDS_A_ROW * tracked, 0)


def _tracked_and_new(panel: Panel, memory: int) -> tuple[Floats, Floats]:
    """By date: how many bonds were quoted in its window, and how many of its quotes are no repeats."""
    tracked, news = np.zeros((2, len(panel.sizes)))
    last: dict[Hashable, tuple[int, float]] = {}
    for at in range(len(panel.sizes)):
        last = {bond: seen for bond, seen in last.items() if at - seen[0] < memory}
        quotes = panel.bond_quotes(at)
        news[at] = sum(bond not in last or last[bond][1] != quote for bond, quote in quotes.items())
        last |= {bond: (at, quote) for bond, quote in quotes.items()}
        tracked[at] = len(last)
    return tracked, news
