"""Which of a fit's rates a table may show, and what its notes say of those that no price supports."""

from __future__ import annotations

import math

from zcurve_xl.analysis.support import Gap, longest_bridge
from zcurve_xl.arguments.block_notes import HOLDS_FROM
from zcurve_xl.arrays import BP
from zcurve_xl.curves.exact import EXACT
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.settings import SEARCHED_MODELS, FitSettings
from zcurve_xl.options import Options
from zcurve_xl.options.fit import PUBLISHED_YEARS, TIED_TO_OVERNIGHT

# A curve that holds from here lacks no standard tenor.
_FIRST_TENOR = 0.25


def lacks_short_rate(options: Options, settings: FitSettings) -> bool:
    is_tied = options.get("method") in TIED_TO_OVERNIGHT and settings.model in SEARCHED_MODELS
    return is_tied and settings.short_rate is None


def published_years(options: Options) -> tuple[float, float]:
    """Those of the method's paper, at each end that the user has not set."""
    first, last = PUBLISHED_YEARS.get(options.get("method"), (0.0, math.inf))
    return (
        0.0 if "min_maturity" in options.given else first,
        math.inf if "max_maturity" in options.given else last,
    )


def method_notes(options: Options, settings: FitSettings) -> list[Finding]:
    method, notes = options.get("method"), []
    if lacks_short_rate(options, settings):
        asked = f"method={method} ties the curve to the overnight rate: give it as short_rate."
        notes.append(note("short_rate_wanted", asked, brief="The method wants short_rate."))
    if method in PUBLISHED_YEARS and published_years(options) == PUBLISHED_YEARS[method]:
        span = "{:g} to {:g} years".format(*PUBLISHED_YEARS[method])
        notes.append(note("published_range", f"Its paper publishes {span}.", brief=f"For {span}."))
    return notes


def can_be_tied(first: float, settings: FitSettings) -> bool:
    """Whether an overnight rate would reach a first bond at that maturity."""
    return first <= longest_bridge(0) and settings.model != EXACT and settings.short_rate is None


def support_notes(holds_from: float, first: float, settings: FitSettings, looseness: float) -> list[Finding]:
    """`first` is the shortest maturity that was fitted, and `looseness` that of the tie to a money rate."""
    if looseness:
        return [
            note(
                "loose_money_rate",
                f"The curve strays {BP * looseness:.0f} bp from the line between the money rate and the "
                f"first price, at {first:.2f} years: for shorter rates, add shorter quotes.",
                brief="The money rate does not hold the short end.",
                facts={HOLDS_FROM: holds_from},
            )
        ]
    if holds_from <= _FIRST_TENOR:
        return []
    is_in_reach = can_be_tied(first, settings)
    advice = "give the overnight rate as short_rate" if is_in_reach else "add shorter quotes"
    return [
        note(
            "no_short_prices",
            f"No price lies before {first:.2f} years: for shorter rates, {advice}.",
            brief="Try short_rate." if is_in_reach else "No short quotes.",
            facts={HOLDS_FROM: holds_from},
        )
    ]


def gap_notes(gaps: list[Gap], options: Options, settings: FitSettings) -> list[Finding]:
    return [_bent_gap(it, lacks_short_rate(options, settings)) if it.bend else _wide_gap(it) for it in gaps]


def _wide_gap(gap: Gap) -> Finding:
    return warning(
        "wide_gap",
        f"No price lies between {gap.earlier:.2f} and {gap.later:.2f} years, so the rates there are "
        "guesses. Add quotes in between.",
        brief=f"No price from {gap.earlier:.2f} to {gap.later:.2f} years.",
        facts={"unpriced": list(gap.unpriced)},
    )


def _bent_gap(gap: Gap, is_untied: bool) -> Finding:
    would_tie = is_untied and gap.earlier <= longest_bridge(0)
    advice = "Give the overnight rate as short_rate." if would_tie else "Add quotes in between."
    span = f"{gap.earlier:.2f} to {gap.later:.2f} years"
    return warning(
        "bent_gap",
        f"No price holds the curve from {span}, where it bends {BP * gap.bend:.0f} bp from the default "
        f"fit. {advice}",
        brief=f"Unsound from {span}. {advice}",
        facts={"unpriced": list(gap.unpriced), "bend_bp": BP * gap.bend},
        remedies=["model=svensson; search=stable; objective=yield"],
        offer="Or use {0}.",
    )
