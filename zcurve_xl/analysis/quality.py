"""How well a curve prices the instruments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import BP, Floats, root_mean_square
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.curve import Curve
from zcurve_xl.fitting.fit import model_prices, yield_errors_bp

# Hu, Pan and Wang's range.
_ILLIQUIDITY_YEARS = (1, 10)
# A pattern is clear if neighbours' errors correlate this much, and by this many standard errors.
_PATTERN_CORRELATION, _PATTERN_DEVIATIONS = 0.35, 3
# A pattern in errors smaller than this is not worth another model.
_LEAST_PATTERN_BP = 1


@dataclass(frozen=True, eq=False)
class Quality:
    """Every figure is unweighted, so that fits with different objectives compare."""

    instruments: Instruments
    errors_bp: Floats
    price_errors: Floats

    @classmethod
    def of(cls, curve: Curve, instruments: Instruments) -> Quality:
        prices = model_prices(curve, instruments)
        return cls(instruments, yield_errors_bp(curve, instruments, prices), instruments.dirty - prices)

    @property
    def rmse_bp(self) -> float:
        return root_mean_square(self.errors_bp)

    @property
    def price_rmse(self) -> float:
        return root_mean_square(self.price_errors)

    @property
    def r2(self) -> float:
        return _explained(self.errors_bp / BP, self.instruments.yields)

    @property
    def price_r2(self) -> float:
        return _explained(self.price_errors, self.instruments.dirty)

    @property
    def illiquidity_bp(self) -> float:
        """Hu, Pan and Wang's noise measure: the yield RMSE from 1 to 10 years."""
        years = self.instruments.years
        errors = self.errors_bp[(years >= _ILLIQUIDITY_YEARS[0]) & (years <= _ILLIQUIDITY_YEARS[1])]
        return root_mean_square(errors) if len(errors) else np.nan

    @property
    def has_pattern(self) -> bool:
        """Whether the errors, in order of maturity, run in waves."""
        errors = self.errors_bp
        least = max(_PATTERN_CORRELATION, _PATTERN_DEVIATIONS / len(errors) ** 0.5)
        return (
            bool(errors[1:].dot(errors[:-1]) > least * errors.dot(errors))
            and self.rmse_bp > _LEAST_PATTERN_BP
        )


def _explained(errors: Floats, values: Floats) -> float:
    spread = values - values.sum() / len(values)
    variation = float(spread.dot(spread))
    return 1 - float(errors.dot(errors)) / variation if variation > 1e-20 * len(values) else np.nan
