"""A day's row in a history: its block's values, its rates, and what the other days add to its notes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from zcurve_xl.arguments.block import FAILED, layout_of
from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.cells.grid import Cell
from zcurve_xl.errors import ZcurveError
from zcurve_xl.findings import Finding, note
from zcurve_xl.fitting.settings import SEARCHED_MODELS, FitSettings
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import idle_in
from zcurve_xl.panels.memory import RememberingPanel
from zcurve_xl.panels.panel import Panel
from zcurve_xl.results.fitted_day import FittedDay, first_remedy
from zcurve_xl.results.histories.jumps import are_neighbours, jump_notes
from zcurve_xl.results.histories.thin_days import Outcome, is_thin, with_memory_judged
from zcurve_xl.results.rate_columns import STANDARD_TENORS, USUAL_FREQUENCY, BiasColumns, RateColumns
from zcurve_xl.results.short_end import published_years


@dataclass(frozen=True)
class DayRow:
    position: int
    cells: list[Cell]
    """The block's values."""
    rates: Floats
    findings: list[Finding]
    """The gravest first. A day with no curve has its refusal."""
    prices_digest: str = ""
    """By which the log lets a later run see that the next day repeats this one."""

    @property
    def remedy(self) -> str | None:
        return first_remedy(self.findings)


def _unpublished(options: Options, spots: Floats) -> Ints:
    """Which of the first columns a method's paper does not publish, and the user has not asked for."""
    is_asked = "tenors" in options.given or options.get("extrapolate")
    first, last = (0, np.inf) if is_asked else published_years(options)
    return np.flatnonzero((spots < first) | (spots > last))


class DayRows:
    def __init__(self, panel: Panel, options: Options, settings: FitSettings) -> None:
        self._panel, self._options, self._settings = panel, options, settings
        self._remembering = RememberingPanel(panel, options)
        self._remarks = idle_in("NSS_HISTORY", options)
        if options.get("start", "fresh") != "fresh" and settings.model not in SEARCHED_MODELS:
            self._remarks.append(note("idle_option", "Option start does not apply to this model."))
        self._rates, self._bias = RateColumns.of(options, STANDARD_TENORS), BiasColumns(options)
        self._unpublished = _unpublished(options, self._rates.spots)
        self.block_names = layout_of(settings.model, settings.interpolation).names
        self.rate_names = self._rates.names + self._bias.names

    @np.errstate(all="ignore")
    def row(self, position: int, day: Outcome, before: Outcome | None) -> DayRow:
        """`before` is the day of the position before."""
        day = self.offering_memory(position, day)
        entries: dict[str, Cell]
        if isinstance(day, ZcurveError):
            notes = self._panel.naming_file(position, day)
            entries = {"model": self._settings.model, "status": FAILED, "notes": notes}
            in_its_file = replace(
                day.finding, sentence=self._panel.naming_file(position, day.finding.sentence)
            )
            findings, rates = [in_its_file], np.full(len(self.rate_names), np.nan)
        else:
            jumps = self._jump_notes(position, day, before)
            day, on_far_rates = self._as_far_as_shown(day)
            day = replace(day, fit=replace(day.fit, notes=[*jumps, *day.fit.notes])) if jumps else day
            findings = day.notes(*on_far_rates, *self._remarks)
            entries = day.entries(findings)
            # Not the reader's own choices: --append must tell what was asked for, whatever the next layout.
            entries["options"] = replace(day.selected.day, chosen=Options()).recorded(self._options).text
            curve = day.sound_curve if self._options.get("extrapolate") else day.priced_curve
            rates = self._rates.on(curve, day.frequency or USUAL_FREQUENCY)
            rates[self._unpublished] = np.nan
            rates = np.concatenate((rates, self._bias.on(curve, day.selected.instruments)))
        cells = [entries.get(name, "") for name in self.block_names]
        return DayRow(position, cells, rates, findings)

    def offering_memory(self, position: int, day: Outcome) -> Outcome:
        return with_memory_judged(day, self._remembering, position, self._options, self._settings)

    def _as_far_as_shown(self, day: FittedDay) -> tuple[FittedDay, list[Finding]]:
        """Rates past the longest bond are blank, so a fault there is no warning."""
        if self._options.get("extrapolate") or not day.trust.notes:
            return day, []
        shown = replace(day, settings=replace(day.settings, extrapolate=False))
        if shown.trust.longest <= day.trust.longest:
            return shown, []
        return shown, [
            note("long_end_unshown", "The parameters are not meant for rates past the longest bond.")
        ]

    def _jump_notes(self, position: int, day: FittedDay, before: Outcome | None) -> list[Finding]:
        labels = self._panel.labels
        if not isinstance(before, FittedDay) or not are_neighbours(labels[position - 1], labels[position]):
            return []
        if is_thin(day) or is_thin(before):
            return []
        refit = partial(self._refit, position, [before, day])
        return jump_notes(before, day, labels[position - 1], self._rates.zero_tenors, refit)

    def _refit(self, position: int, fitted: list[FittedDay], remedy: str) -> list[Outcome]:
        options = Options.read(remedy).over(self._options)
        try:
            settings = options.fit_settings(self._settings.initial)
            if options.get("memory") == self._options.get("memory"):
                return FittedDay.each([it.selected.day for it in fitted], options, settings)
            return FittedDay.each(
                self._remembering.read(range(position - 1, position + 1)), options, settings
            )
        except (ZcurveError, np.linalg.LinAlgError) as error:
            return [ZcurveError(str(error))] * len(fitted)
