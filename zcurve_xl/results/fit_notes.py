"""What a fit's errors, and the quotes that stand apart, give to say."""

from __future__ import annotations

import math

import numpy as np

from zcurve_xl.analysis.quality import Quality
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.exact import EXACT, ExactCurve
from zcurve_xl.curves.nelson_siegel import NelsonSiegelCurve
from zcurve_xl.curves.smith_wilson import SmithWilsonCurve
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.checks.forwards import absurd_forward
from zcurve_xl.fitting.checks.influence import Stray
from zcurve_xl.fitting.exact_fit import suits_exact
from zcurve_xl.results.selection import SelectedBonds

# Well above the default's error on clean real days.
_POOR_FIT_BP = 25
# Several times the spread at which swaps and benchmarks are quoted.
_MISSED_RATE_BP = 5
# Panics and debt ceilings have put the Treasury's one-month rate nearly this far from its others' curve.
_WIDEST_DISLOCATION_BP = 200


def stray_note(stray: Stray, selected: SelectedBonds, model: str) -> Finding:
    apart = (
        f"{selected.label(stray.position)} yields {abs(stray.error_bp):.0f} bp "
        f"{'more' if stray.error_bp > 0 else 'less'} than the curve fitted without it"
    )
    rows, facts = selected.numbers([stray.position]), {"error_bp": float(stray.error_bp)}
    # Such rates are vouched for, by their publisher or by the user who asks to have each given back.
    if selected.is_published or (model == EXACT and selected.are_rates):
        if abs(stray.error_bp) < _WIDEST_DISLOCATION_BP:
            return note("stray", f"{apart}.", rows=rows, facts=facts)
        return warning("stray", f"{apart}. Check it against its source.", rows=rows, facts=facts)
    # Of two lone bonds that disagree, either may be the wrong one.
    beside = [at for at in (stray.position - 1, stray.position + 1) if 0 <= at < len(selected.positions)]
    others = " and ".join(map(selected.label, beside))
    may_be_exact = selected.are_rates and suits_exact(selected.instruments)
    advice = (
        f"Check it and {others}" if may_be_exact else f"Mend or delete it; if it is right, check {others}"
    )
    return warning(
        "stray",
        f"{apart}, and bends the curve. {advice}.",
        brief=f"{apart}. Check it and its neighbours.",
        rows=rows,
        facts=facts,
        remedies=["model=exact"] if may_be_exact else [],
        offer="If they are right, use {0}.",
    )


def error_notes(curve: Curve, quality: Quality, selected: SelectedBonds) -> list[Finding]:
    worst, notes = int(np.abs(quality.errors_bp).argmax()), []
    # A NaN counts as the largest.
    if not math.isfinite(miss := float(quality.errors_bp[worst])):
        return [warning("no_price", "The curve prices some bonds at zero or below. Try another model.")]
    if isinstance(curve, ExactCurve | SmithWilsonCurve):
        return _forward_notes(curve, selected)
    if quality.rmse_bp > _POOR_FIT_BP and selected.day.is_curve:
        poor = f"The fit is poor: {selected.label(worst)} is {miss:.0f} bp off."
        notes.append(
            warning(
                "poor_fit",
                f"{poor} Check the prices, coupons and dates.",
                brief=poor,
                rows=selected.numbers([worst]),
                facts={"rmse_bp": float(quality.rmse_bp)},
            )
        )
    if abs(miss) > _MISSED_RATE_BP and selected.are_rates and suits_exact(selected.instruments):
        missed = f"The curve misses {selected.label(worst)} by {abs(miss):.1f} bp"
        notes.append(
            note(
                "missed_rate",
                f"{missed}.",
                brief=f"Worst miss {abs(miss):.1f} bp.",
                rows=selected.numbers([worst]),
                remedies=["model=exact"],
                offer="{0} misses none.",
            )
        )
    elif not notes and isinstance(curve, NelsonSiegelCurve) and quality.has_pattern:
        notes.append(
            note(
                "error_pattern",
                "Neighbouring errors share a sign: a shape that model=smooth can follow.",
                brief="model=smooth fits closer.",
            )
        )
    return notes


def _forward_notes(curve: Curve, selected: SelectedBonds) -> list[Finding]:
    if not (found := absurd_forward(curve, selected.instruments)):
        return []
    first, second = (selected.label(found.position + it) for it in (0, 1))
    others = f", the worst of {found.count} such" if found.count > 1 else ""
    return [
        warning(
            "absurd_forward",
            f"{first} and {second} imply a forward rate of {found.rate:.2%} between them{others}. "
            "Check both. If they are right, keep one, or remove model=exact.",
            rows=selected.numbers([found.position, found.position + 1]),
        )
    ]
