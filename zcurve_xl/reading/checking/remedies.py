"""Remedies are run before they are offered: through the reader, and for a fit through the fit."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from zcurve_xl.errors import DateNeededError, FitError, ZcurveError
from zcurve_xl.findings import Finding, Severity
from zcurve_xl.fitting.few_points import fit_largest
from zcurve_xl.fitting.fit import fit_curves, select
from zcurve_xl.fitting.outcomes import only
from zcurve_xl.reading.checking.decision import Decider
from zcurve_xl.reading.checking.score import NO_CURVE_BP
from zcurve_xl.reading.checking.trial import Trial

# For each remedy: itself, and what it may need besides.
_FEWEST_TRIALS = 3


class Outcome(NamedTuple):
    options: str = ""
    """The remedy, completed if it needs another. Empty if it gives no curve."""
    error: ZcurveError | None = None
    """Where it ended."""
    is_dead_end: bool = False
    """It was run, and gave nothing at all."""


def with_working_remedies(finding: Finding, trial: Trial, decider: Decider) -> Finding:
    outcomes = [_run(it, trial, decider) for it in finding.remedies]
    working = tuple(dict.fromkeys(it.options for it in outcomes if it.options))
    if len(working) == len(outcomes):
        return replace(finding, remedies=working)
    if working:
        return replace(finding, remedies=working, offer="")
    first = outcomes[0]
    if isinstance(first.error, DateNeededError):
        if finding.severity is Severity.PROBLEM and not first.error.remedy:
            # No remedy can be tried without the date, and with it none may be needed.
            raise first.error from None
        return _ending(finding, f"{_as_advice(finding)} {first.error.finding.sentence}")
    if isinstance(first.error, FitError):
        ending = f"Even with {finding.remedy}: {first.error.finding.sentence}"
        return replace(_ending(finding, ending), facts={**finding.facts, "then": first.error.finding.code})
    return finding.without_remedies() if first.is_dead_end else _ending(finding, _as_advice(finding))


def _run(remedy: str, trial: Trial, decider: Decider) -> Outcome:
    decider.trials_left = max(decider.trials_left, _FEWEST_TRIALS)
    added, outcome, text = [], Outcome(), remedy
    while text and (other := decider.tried(trial, text)):
        added.append(text)
        trial = decider.decide(other)
        error = trial.error or (_failure_to_fit(trial) if decider.context.is_fit else None)
        # A few points of a steep curve lie far from each other's line.
        if not (error or trial.score.has_failed or trial.score.scatters_over(NO_CURVE_BP)):
            return Outcome("; ".join(added))
        outcome = Outcome(error=error, is_dead_end=trial.score.has_failed)
        text = (error and error.remedy) or ""
    return outcome


def _failure_to_fit(trial: Trial) -> ZcurveError | None:
    if trial.day is None or trial.reading is None or trial.score.has_failed:
        return None
    options = trial.reading.listing.options
    if options.get("memory"):
        # Earlier days then make up for what this one lacks.
        return None
    settings, fit = options.loose_fit_settings(), fit_curves if "model" in options.values else fit_largest
    try:
        only(fit([select(trial.day.eligible_instruments, settings).instruments], settings))
    except ZcurveError as error:
        return error
    return None


def _as_advice(finding: Finding) -> str:
    """The offer without its quotes, for people to weigh. No program will apply it."""
    if finding.offer:
        return finding.offer.format(*finding.remedies)
    return f"Add {' or '.join(finding.remedies)}."


def _ending(finding: Finding, ending: str) -> Finding:
    brief = finding.brief and f"{finding.brief} {ending}"
    return replace(finding.without_remedies(), sentence=f"{finding.sentence} {ending}".lstrip(), brief=brief)
