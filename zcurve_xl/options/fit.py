"""The options that define a fit and its statistics, and each paper's recipe."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from zcurve_xl.cells import words
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.numbers import read_amount, read_decimal
from zcurve_xl.curves.exact import INTERPOLATIONS
from zcurve_xl.curves.extension import HIGHEST_UFR, LOWEST_UFR, MOST_ALPHA
from zcurve_xl.curves.linear import MOST_DEGREE, MOST_KNOTS
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.fitting.fit import FITTERS
from zcurve_xl.fitting.settings import ERROR_KINDS, OBJECTIVES, SEARCHES
from zcurve_xl.options.option import Option, Scope, by_name
from zcurve_xl.options.values import (
    maturity_list,
    one_of,
    positive,
    read_rate,
    read_years,
    split_items,
    whole,
)

METHODS = {
    "hongkong": "model=svensson; objective=yield; search=best; positive=true",
    "hungary": "model=svensson; objective=price; search=local; beta0=-1..1",
    "china": "model=svensson; objective=duration; search=best; positive=true; max_maturity=7",
    "slovakia": "model=svensson; objective=duration; search=de; min_maturity=1M; outliers=4; "
    "extrapolate=false; exclude=bills, private, international, railway, zeleznice",
    "italy": "model=ns; objective=duration_linear; search=best; rates=swap; errors=hc1",
}
TIED_TO_OVERNIGHT = ("hongkong", "china")
"""The methods whose papers set each day's short rate to the overnight rate."""
PUBLISHED_YEARS = {"china": (1.0, 7.0), "slovakia": (1.0, 15.0)}
"""For the papers that publish less than their bonds span."""


def _knots(text: str) -> int | tuple[float, ...]:
    if text.isdecimal():
        return whole(2, MOST_KNOTS)(text)
    knots = maturity_list(text)
    if not 0 < len(knots) <= MOST_KNOTS - 2:
        raise ValueError(f"must list from 1 to {MOST_KNOTS - 2} maturities")
    return knots


def _bound(read: Callable[[str], float]) -> Callable[[str], tuple[float, float]]:
    def read_bound(text: str) -> tuple[float, float]:
        if ".." not in text:
            return read(text), read(text)
        ends = [end.strip() for end in text.split("..", 1)]
        low, high = (read(end) if end else sign * math.inf for end, sign in zip(ends, (-1, 1), strict=True))
        if low > high:
            raise ValueError(
                f"{quoted(text)} is impossible: the lower bound is above the upper. Write low..high"
            )
        return low, high

    return read_bound


def _tau(text: str) -> float:
    if not 1e-3 <= (tau := read_years(text)) <= 1e3:
        raise ValueError(f"{quoted(text)} is impossible: a tau must be positive, from 0.001 to 1000 years")
    return tau


def _alpha(text: str) -> float:
    if not 1e-3 <= (alpha := read_decimal(text)) <= MOST_ALPHA:
        raise ValueError(f"{quoted(text)} must be from 0.001 to {MOST_ALPHA:g}. EIOPA's are near 0.1")
    return alpha


def read_ufr(text: str) -> float:
    rate = read_decimal(text)
    if abs(rate) > HIGHEST_UFR and "%" not in text:
        rate /= 100
    if not LOWEST_UFR <= rate <= HIGHEST_UFR:
        raise ValueError(f"{quoted(text)} is no ultimate forward rate. Write it like 3.3%")
    return round(rate, 15)


def _beta_bound(text: str) -> tuple[float, float]:
    low, high = _bound(read_decimal if ".." in text else read_rate)(text)
    if (low > 1 or high < -1) and "%" not in text:
        raise ValueError(f"{quoted(text)} lies beyond 100%. Write decimals, or add % signs")
    return low, high


def _outliers(text: str) -> str | float:
    if text.lower() in ("gross", "keep"):
        return text.lower()
    if not re.fullmatch(r"\d+(?:[.,]\d*)?", text) or read_decimal(text) < 1:
        raise ValueError(
            f"{quoted(text)} is not known. Use gross, keep, or a number of standard deviations from 1 up"
        )
    return read_decimal(text)


FIT_OPTIONS = by_name(
    Option(
        "model",
        one_of(*FITTERS, "diebold_li", bootstrap="exact", nss="svensson", nelsonsiegel="ns"),
        Scope.RECIPE,
    ),
    Option("objective", one_of(*OBJECTIVES), Scope.CONSTRAINT),
    Option("search", one_of(*SEARCHES), Scope.CONSTRAINT),
    Option("method", one_of(*METHODS), Scope.FIT),
    *(Option(name, _beta_bound, Scope.CONSTRAINT) for name in PARAMETERS[:4]),
    *(Option(name, _bound(_tau), Scope.CONSTRAINT) for name in PARAMETERS[4:]),
    Option("short_rate", read_rate, Scope.CONSTRAINT),
    Option("positive", words.read_switch, Scope.CONSTRAINT),
    Option("anchor_rate", read_rate, Scope.CONSTRAINT),
    Option("anchor_weight", positive(read_amount), Scope.CONSTRAINT),
    Option("initial", lambda text: [read_decimal(item) for item in split_items(text)], Scope.FIT),
    Option("max_iterations", whole(1, 100_000), Scope.RECIPE),
    Option("degree", whole(1, MOST_DEGREE), Scope.RECIPE),
    Option("knots", _knots, Scope.RECIPE),
    Option("interpolation", one_of(*INTERPOLATIONS, loglinear="flat_forward"), Scope.RECIPE),
    Option("ufr", read_ufr, Scope.RECIPE),
    Option("coupon_effect", words.read_switch, Scope.RECIPE),
    Option("models", one_of("standard", "all"), Scope.RESULT, ("NSS_COMPARE",)),
    Option("min_maturity", read_years, Scope.FIT),
    Option("max_maturity", positive(read_years), Scope.FIT),
    Option("outliers", _outliers, Scope.FIT),
    Option("extrapolate", words.read_switch, Scope.FIT),
    Option("errors", one_of(*ERROR_KINDS), Scope.RESULT, ("NSS_STATS", "NSS_BAND")),
    Option("alpha", _alpha, Scope.RESULT),
    Option("convergence", positive(read_years), Scope.RESULT),
)
