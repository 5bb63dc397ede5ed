"""A row's findings as its status cell."""

from __future__ import annotations

from collections.abc import Iterable

from zcurve_xl.findings import Finding
from zcurve_xl.results.fitted_day import OK

CHECK = "check"


def status_of(findings: Iterable[Finding]) -> str:
    """It starts with ok or check. Warnings come first, since Excel cuts a long text."""
    ordered = sorted(dict.fromkeys(findings), key=lambda it: not it.is_warning)
    if not ordered:
        return OK
    return f"{CHECK if ordered[0].is_warning else OK}: {' '.join(it.brief_text for it in ordered)}"
