"""The order in which the functions are presented: the few of each job first, and the papers' last."""

from __future__ import annotations

from collections.abc import Iterable

from zcurve_xl.registry import WorksheetFunction

JOBS = {
    "A curve": ("NSS_FIT", "NSS_SPOT", "NSS_FWD", "NSS_PAR", "NSS_CHECK", "NSS_WHY"),
    "A bond": ("NSS_BONDS", "NSS_PRICE", "NSS_YTM", "NSS_CARRY"),
    "A book": ("NSS_BOOK", "NSS_BONDRISK", "NSS_PNL", "NSS_HEDGE"),
    "A publication": ("NSS_HISTORY", "NSS_SPREAD", "NSS_BAND"),
    "A briefing": ("NSS_POLICY", "NSS_PREMIUM", "NSS_INFLATION"),
}
_OTHERS, _OF_THE_PAPERS = "Further tools", "The papers' diagnostics"
_DIAGNOSTICS = ("NSS_COMPARE", "NSS_STATS", "NSS_BIAS", "NSS_AUTOCORR")


def by_job(functions: Iterable[WorksheetFunction]) -> dict[str, list[WorksheetFunction]]:
    left = {it.name: it for it in functions}

    def taken(names: Iterable[str]) -> list[WorksheetFunction]:
        return [left.pop(name) for name in names if name in left]

    groups, diagnostics = {job: taken(names) for job, names in JOBS.items()}, taken(_DIAGNOSTICS)
    return groups | {_OTHERS: list(left.values()), _OF_THE_PAPERS: diagnostics}
