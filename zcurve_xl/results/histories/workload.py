"""About how long a history's days take. Estimates, not a clock, so a cell answers alike on every machine."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.curves.nelson_siegel import FAMILY
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.panels.panel import Panel

_SECONDS_A_DAY = {"stable": 0.0007, "best": 0.003, "local": 0.04, "de": 0.12}
_LEAST_SECONDS_A_LONE_DAY = 0.008
_SECONDS_A_SECOND_FIT = 0.001
_SECONDS_A_ROW = 3e-5
_SECONDS_A_FILE = 0.01
# For each date in a day's memory: a fixed part, and one by the cube of its rows.
_SECONDS_A_STEP, _SECONDS_A_CUBED_ROW = 3e-4, 2e-9


def seconds_by_day(panel: Panel, settings: FitSettings, memory: int, are_batched: bool) -> Floats:
    """On one core."""
    sizes = np.array(panel.sizes, dtype=float)
    fitting = max(_SECONDS_A_DAY[settings.search], 0 if are_batched else _LEAST_SECONDS_A_LONE_DAY)
    second_fits = (settings.model not in FAMILY) + (not isinstance(settings.outliers, str))
    reading = _SECONDS_A_ROW * sizes + _SECONDS_A_FILE * panel.has_files
    steps = np.minimum(np.arange(len(sizes)) + 1, memory)
    filtering = steps * (_SECONDS_A_STEP + _SECONDS_A_CUBED_ROW * sizes**3)
    return fitting + _SECONDS_A_SECOND_FIT * second_fits + reading + filtering
