"""The choices that define a fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from zcurve_xl.curves.exact import EXACT, INTERPOLATIONS
from zcurve_xl.curves.nelson_siegel import FAMILY
from zcurve_xl.curves.smith_wilson import SMITH_WILSON
from zcurve_xl.curves.smooth import SMOOTH

SEARCHED_MODELS = (*FAMILY, SMOOTH)
"""Those that have betas and taus, and so a search, bounds and a start."""
OBJECTIVES = ("yield", "price", "duration", "duration_linear")
SEARCHES = ("stable", "best", "local", "de")
POOLED = "pooled"
ERROR_KINDS = (POOLED, "hc1", "hc0", "hc3", "classical")

# Diebold and Li's decay of 0.0609 a month, in years.
DIEBOLD_LI_TAU = 1 / (0.0609 * 12)


@dataclass(frozen=True)
class FitSettings:
    model: str = "svensson"
    objective: str = "yield"
    search: str = "stable"
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """By parameter name. Equal ends fix the parameter."""
    short_rate: float | None = None
    positive: bool = False
    initial: tuple[float, ...] | None = None
    max_iterations: int | None = None
    degree: int = 3
    knots: int | tuple[float, ...] | None = None
    """A count that includes both ends, the inner knots in years, or None for the square-root rule."""
    interpolation: str = INTERPOLATIONS[0]
    ufr: float | None = None
    """Smith-Wilson's ultimate forward rate, compounded annually."""
    alpha: float | None = None
    convergence: float | None = None
    min_maturity: float | None = None
    max_maturity: float | None = None
    outliers: str | float = "gross"
    anchor_rate: float | None = None
    """A three-month money rate (simple, ACT/360), fitted as one more instrument."""
    anchor_weight: float = 1.0
    coupon_effect: bool = False
    extrapolate: bool = True
    bare: tuple[str, ...] = ()
    """The rates and betas that were written with no % sign, and may yet be percentages."""

    @property
    def is_smith_wilson(self) -> bool:
        return self.model == EXACT and self.interpolation == SMITH_WILSON

    @property
    def formula(self) -> str:
        """The model whose parameters are searched for."""
        return "svensson" if self.model == SMOOTH else self.model
