"""A day's row in a history: its block's values, its rates, and what the other days add to its notes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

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
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.fitted_day import FittedDay, first_remedy
from zcurve_xl.results.histories.jumps import Pair, are_neighbours, jump_notes
from zcurve_xl.results.histories.thin_days import Outcome, is_thin, with_memory_judged
from zcurve_xl.results.histories.together import fitted_together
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
    lag: int | None = None
    """Weekdays from trade to settlement, for the log too."""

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
    def rows(self, days: Mapping[int, Outcome], fitted: Mapping[int, Outcome]) -> list[DayRow]:
        """Both are by position. `fitted` has the days before them too."""
        jumps = jump_notes(self._pairs(days, fitted), self._rates.zero_tenors, self._refit)
        judged = {at: self.offering_memory(at, day) for at, day in days.items()}
        shown = {at: self._as_far_as_shown(day) for at, day in judged.items() if isinstance(day, FittedDay)}
        rates = dict(zip(shown, self._rates_of([day for day, _ in shown.values()]), strict=True))
        return [
            self._failed_row(at, day)
            if isinstance(day, ZcurveError)
            else self._row(at, *shown[at], jumps.get(at), rates[at])
            for at, day in judged.items()
        ]

    def _row(
        self, position: int, day: FittedDay, on_far_rates: list[Finding], jump: Finding | None, rates: Floats
    ) -> DayRow:
        day = replace(day, fit=replace(day.fit, notes=[jump, *day.fit.notes])) if jump else day
        findings = day.notes(
            *on_far_rates,
            *self._on_unshown_ufr(day),
            *self._bias.notes(day.selected.instruments),
            *self._remarks,
        )
        entries = day.entries(findings)
        if day.selected.day.chosen.given:
            # Not the reader's own choices: --append must tell what was asked for, whatever the next layout.
            entries["options"] = replace(day.selected.day, chosen=Options()).recorded(self._options).text
        return DayRow(position, [entries.get(name, "") for name in self.block_names], rates, findings)

    def _on_unshown_ufr(self, day: FittedDay) -> list[Finding]:
        """A ufr is given for the sake of the rates past the last quote."""
        if not self._settings.is_smith_wilson or "extrapolate" in self._options.values:
            return []
        last = day.priced_curve.longest
        if not (self._rates.zero_tenors > last + 1e-9).any():
            return []
        return [
            note(
                "ufr_unshown",
                f"Rates past the last quote, at {last:.3g} years, are blank.",
                brief="Later rates are blank.",
                remedies=["extrapolate=true"],
            )
        ]

    def _failed_row(self, position: int, error: ZcurveError) -> DayRow:
        notes = self._panel.naming_file(position, error)
        entries: dict[str, Cell] = {"model": self._settings.model, "status": FAILED, "notes": notes}
        in_its_file = replace(
            error.finding, sentence=self._panel.naming_file(position, error.finding.sentence)
        )
        cells = [entries.get(name, "") for name in self.block_names]
        return DayRow(position, cells, np.full(len(self.rate_names), np.nan), [in_its_file])

    def _rates_of(self, days: list[FittedDay]) -> Floats:
        """A row for each."""
        curves = [it.sound_curve if self._options.get("extrapolate") else it.priced_curve for it in days]
        rates = self._rates.on_each(curves, (it.frequency or USUAL_FREQUENCY for it in days))
        rates[:, self._unpublished] = np.nan
        if not (self._bias.names and days):
            return rates
        bias = [
            self._bias.on(curve, day.selected.instruments) for curve, day in zip(curves, days, strict=True)
        ]
        return np.hstack((rates, bias))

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

    def _pairs(self, positions: Iterable[int], fitted: Mapping[int, Outcome]) -> list[Pair]:
        """The days that can be set against the one before."""
        labels = self._panel.labels
        full = {at: it for at, it in fitted.items() if isinstance(it, FittedDay) and not is_thin(it)}
        return [
            Pair(at, labels[at - 1], full[at - 1], full[at])
            for at in positions
            if at in full and at - 1 in full and are_neighbours(labels[at - 1], labels[at])
        ]

    def _refit(self, pairs: list[Pair], remedy: str) -> list[tuple[Outcome, Outcome]]:
        options = Options.read(remedy).over(self._options)
        try:
            settings = options.fit_settings(self._settings.initial)
        except ZcurveError as error:
            return [(error, error)] * len(pairs)
        days: dict[int, Day | ZcurveError] = {}
        for position, _, before, after in pairs:
            days |= {position - 1: before.selected.day, position: after.selected.day}
        if options.get("memory") != self._options.get("memory"):
            days = {at: self._remembering.read(range(at, at + 1))[0] for at in days}
        refits = dict(zip(days, fitted_together(list(days.values()), options, settings), strict=True))
        return [(refits[it.position - 1], refits[it.position]) for it in pairs]
