"""Zero-coupon yield curves from government bond prices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from zcurve_xl.errors import FitError, InputError, NotAvailableError, ZcurveError

if TYPE_CHECKING:
    from zcurve_xl.api import (
        YieldCurve,
        autocorr,
        bond_yields,
        cashflows,
        check,
        clean,
        compare,
        convert,
        fit,
        history,
        inflation_history,
        pca,
        policy,
        premium,
        richcheap,
        spread_history,
        ytm,
    )

__version__ = "0.4.0"
__all__ = [
    "FitError", "InputError", "NotAvailableError", "YieldCurve", "ZcurveError", "autocorr", "cashflows",
    "check", "compare", "convert", "fit", "history", "pca", "policy", "premium", "richcheap",
    "inflation_history", "spread_history", "bond_yields", "clean", "ytm",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    # The API needs pandas, which the command line would otherwise wait for.
    if name not in __all__:
        raise AttributeError(f"module 'zcurve_xl' has no attribute {name!r}")
    from zcurve_xl import api

    return getattr(api, name)
