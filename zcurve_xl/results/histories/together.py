"""Many days fitted as one batch, in which no day's failure is another's."""

from __future__ import annotations

import numpy as np

from zcurve_xl.errors import FitError, ZcurveError
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.fitted_day import FittedDay
from zcurve_xl.results.histories.thin_days import Outcome


def fitted_together(days: list[Day | ZcurveError], options: Options, settings: FitSettings) -> list[Outcome]:
    try:
        with np.errstate(all="ignore"):
            return FittedDay.each(days, options, settings)
    except np.linalg.LinAlgError:
        if len(days) == 1:
            why = "The day's equations have no solution. Check its rows with NSS_CHECK."
            return [FitError(why, code="singular")]
    # One singular matrix stops LAPACK for the whole batch.
    half = len(days) // 2
    return fitted_together(days[:half], options, settings) + fitted_together(days[half:], options, settings)
