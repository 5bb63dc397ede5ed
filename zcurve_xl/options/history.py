"""The options of a history."""

from __future__ import annotations

from zcurve_xl.analysis.bias import HUNGARIAN_BENCHMARKS
from zcurve_xl.cells.grid import quoted
from zcurve_xl.options.forwards import read_forwards
from zcurve_xl.options.option import Option, Scope, by_name
from zcurve_xl.options.values import maturity_list, one_of, positive, read_years, whole

_LONGEST_YEARS = 100
# Four years of trading days.
_LONGEST_MEMORY = 1000


def _bond_maturities(text: str) -> tuple[float, ...]:
    maturities = maturity_list(text)
    if not all(0 < years <= _LONGEST_YEARS for years in maturities):
        raise ValueError(f"{quoted(text)} must list maturities above 0 and up to {_LONGEST_YEARS} years")
    return maturities


def _benchmarks(text: str) -> tuple[float, ...]:
    switches = {"true": HUNGARIAN_BENCHMARKS, "yes": HUNGARIAN_BENCHMARKS, "false": (), "no": ()}
    return switches[text.lower()] if text.lower() in switches else _bond_maturities(text)


_RATE_COLUMNS = ("NSS_HISTORY", "NSS_COMPARE")
HISTORY_OPTIONS = by_name(
    Option(
        "start",
        one_of("fresh", "previous", "fixed"),
        Scope.FIT,
        ("NSS_HISTORY", "NSS_AUTOCORR", "NSS_RICHCHEAP", "NSS_PCA"),
    ),
    Option("tenors", maturity_list, Scope.RESULT, (*_RATE_COLUMNS, "NSS_PCA", "NSS_PNL", "zcurve fit")),
    Option("forwards", read_forwards, Scope.RESULT, _RATE_COLUMNS),
    Option("forward_tenor", positive(read_years), Scope.RESULT, (*_RATE_COLUMNS, "NSS_BAND")),
    Option("par_yields", _bond_maturities, Scope.RESULT, _RATE_COLUMNS),
    Option("bias", _benchmarks, Scope.RESULT, ("NSS_HISTORY",)),
    Option("moving_average", whole(2, 10_000), Scope.RESULT, ("NSS_HISTORY",)),
    Option("annual_rates", maturity_list, Scope.RESULT, _RATE_COLUMNS),
    Option("annual_forwards", read_forwards, Scope.RESULT, _RATE_COLUMNS),
    Option("discount_factors", maturity_list, Scope.RESULT, _RATE_COLUMNS),
    Option("memory", whole(2, _LONGEST_MEMORY), Scope.FIT),
)
