"""One day fitted, with everything the user should be told, and its curve block."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from zcurve_xl.analysis.quality import Quality
from zcurve_xl.analysis.support import Gap, holds_from, loose_tie, unheld_gaps
from zcurve_xl.analysis.trust import Trust, trust_in
from zcurve_xl.arguments.block import block_format, block_of, curve_entries
from zcurve_xl.arguments.block_notes import Split, Swaps, gravest_first, notes_text
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.terms import SWAP
from zcurve_xl.cells.grid import Cell, Cells, Grid, date_cell, is_omitted, number_cell
from zcurve_xl.curves.curve import TruncatedCurve
from zcurve_xl.errors import FitError, TooFewError, ZcurveError
from zcurve_xl.findings import Finding
from zcurve_xl.fitting.checks.influence import Stray, strays
from zcurve_xl.fitting.checks.option_units import unit_notes
from zcurve_xl.fitting.exact_fit import QuoteError
from zcurve_xl.fitting.few_points import fit_largest
from zcurve_xl.fitting.fit import Fit, errors_of_each, fit_curves, select_each
from zcurve_xl.fitting.outcomes import all_of, each_of, only
from zcurve_xl.fitting.settings import SEARCHED_MODELS, FitSettings
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import idle_for, idle_in
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.block_options import fitting_a_cell, on_being_cut
from zcurve_xl.results.fit_notes import error_notes, stray_note
from zcurve_xl.results.money_rates import settings_for, unread_rate_notes, with_own_rates
from zcurve_xl.results.selection import SelectedBonds
from zcurve_xl.results.short_end import can_be_tied, gap_notes, lacks_short_rate, method_notes, support_notes

OK, CHECK_NOTES = "ok", "check notes"


@dataclass(frozen=True, eq=False)
class FittedDay:
    selected: SelectedBonds
    options: Options
    settings: FitSettings
    fit: Fit
    quality: Quality
    strays: list[Stray]

    @classmethod
    def of(cls, day: Day, options: Options, settings: FitSettings) -> FittedDay:
        return only(cls.each([day], options, settings))

    @classmethod
    def each(
        cls, days: Sequence[Day | ZcurveError], options: Options, settings: FitSettings
    ) -> list[FittedDay | ZcurveError]:
        """Many days together cost far less than one after another, unless each has its own short rate."""
        days = each_of(partial(with_own_rates, options=options), days)
        own = [settings_for(day, settings) if isinstance(day, Day) else settings for day in days]
        alike: dict[tuple[float | None, ...], list[int]] = {}
        for at, it in enumerate(own):
            alike.setdefault((it.short_rate, it.anchor_rate), []).append(at)
        fitted: dict[int, FittedDay | ZcurveError] = {}
        for group in alike.values():
            fitted |= zip(
                group, cls._together([days[at] for at in group], options, own[group[0]]), strict=True
            )
        return [fitted[at] for at in range(len(days))]

    @classmethod
    def _together(
        cls, days: Sequence[Day | ZcurveError], options: Options, settings: FitSettings
    ) -> list[FittedDay | ZcurveError]:
        def fitted(selected: Sequence[SelectedBonds], fits: Sequence[Fit]) -> Iterator[FittedDay]:
            bonds = [it.instruments for it in selected]
            errors, found = errors_of_each([it.curve for it in fits], bonds), strays(bonds)
            for at, day in enumerate(bonds):
                quality = Quality(day, *errors[at])
                yield cls(selected[at], options, fits[at].settings or settings, fits[at], quality, found[at])

        eligible = each_of(lambda day: day.check().eligible_instruments, days)
        selected = each_of(
            SelectedBonds.from_selection, days, all_of(partial(select_each, settings=settings), eligible)
        )
        fit_all = fit_curves if "model" in options.values else fit_largest
        fits = all_of(lambda sound: fit_all([it.instruments for it in sound], settings), selected)
        return all_of(fitted, selected, list(map(_in_the_tables_terms, fits, selected)))

    @cached_property
    def trust(self) -> Trust:
        is_real, is_published = self.selected.day.is_real, self.selected.is_published
        is_untied = lacks_short_rate(self.options, self.settings)
        return trust_in(self.fit.curve, self.quality, self.settings, is_real, is_published, is_untied)

    @cached_property
    def holds_from(self) -> float:
        """Before this no price supports the curve, even where it looks sound."""
        return holds_from(self.fit.curve, self.selected.instruments, self.settings, self.gaps)

    @cached_property
    def gaps(self) -> list[Gap]:
        return unheld_gaps(self.fit.curve, self.selected.instruments, self.settings)

    @property
    def sound_curve(self) -> TruncatedCurve:
        """The curve where it can be trusted, and NaN elsewhere."""
        return TruncatedCurve(self.fit.curve, self.trust.longest, self.trust.shortest)

    @property
    def priced_curve(self) -> TruncatedCurve:
        """The sound curve, as far as prices support it."""
        longest = getattr(self.fit.curve, "longest", float(self.selected.instruments.years[-1]))
        return TruncatedCurve(
            self.fit.curve,
            min(self.trust.longest, longest),
            max(self.trust.shortest, self.holds_from),
            tuple(it.unpriced for it in self.gaps),
        )

    def notes_on_fit(self) -> list[Finding]:
        blamed = self.strays if self.strays and self.selected.day.is_curve else []
        return [
            *unit_notes(self.settings, self.selected.instruments),
            *(stray_note(it, self.selected, self.settings.model) for it in blamed),
            *self.selected.repeats(),
            *self.fit.notes,
            *error_notes(self.fit.curve, self.quality, self.selected),
            *self.trust.notes,
            *gap_notes(self.gaps, self.options, self.settings),
            *method_notes(self.options, self.settings),
            *self._short_end_notes(),
            *idle_for(self.settings, self.options),
        ]

    def _short_end_notes(self) -> list[Finding]:
        bonds, settings, notes = self.selected.instruments, self.settings, []
        first = float(bonds.years[0])
        if not self.trust.shortest:
            notes = support_notes(
                self.holds_from, first, settings, loose_tie(self.fit.curve, bonds, settings)
            )
        is_lacking = bool(notes or self.trust.shortest) and can_be_tied(first, settings)
        if is_lacking or lacks_short_rate(self.options, settings):
            notes += unread_rate_notes(self.selected.day, float(bonds.yields[0]))
        return notes

    def notes(self, *remarks: Finding) -> list[Finding]:
        """All of them, the gravest first. A misread table is the cause of much else, so it leads."""
        of_the_table = sorted(
            self.selected.day.findings.notes, key=lambda it: not (it.is_warning and it.remedy)
        )
        found = [*of_the_table, *self.selected.notes(), *self.notes_on_fit(), *remarks]
        # Among the notes, an option that was not obeyed is the greatest surprise, and a wrong unit the worst.
        return gravest_first(
            sorted(found, key=lambda it: it.code not in ("idle_option", "rates_in_decimals"))
        )

    @property
    def frequency(self) -> int | None:
        """The commonest among the instruments that pay coupons."""
        frequencies = self.selected.day.schedule.terms.frequency[self.selected.positions]
        paying = frequencies[frequencies > 0].astype(np.intp)
        return int(np.bincount(paying).argmax()) if len(paying) else None

    @property
    def swaps(self) -> Swaps | None:
        """How those that were fitted pay, if there are any. The longest gives the day count."""
        terms, used = self.selected.day.schedule.terms, self.selected.positions
        if not len(swaps := used[terms.kind[used] == SWAP]):
            return None
        longer, split = int(terms.frequency[swaps[-1]]), None
        if len(others := swaps[terms.frequency[swaps] != longer]):
            # Rounded up past the days that a calendar adds to a tenor.
            years = round(float(terms.years[others[-1]]) + 0.06, 1)
            split = Split(int(terms.frequency[others[-1]]), years, longer)
        return Swaps(DayCount(terms.day_count[swaps[-1]]), terms.settlement is not None, split)

    def entries(self, findings: list[Finding] | None = None) -> dict[str, Cell]:
        day, quality, settings = self.selected.day, self.quality, self.settings
        return curve_entries(self.fit.curve) | {
            "model": settings.model,
            "settlement": date_cell(day.settlement),
            "objective": settings.objective,
            "bonds": len(self.selected.instruments),
            "rmse_bp": number_cell(quality.rmse_bp),
            "price_rmse": number_cell(quality.price_rmse),
            "r2": number_cell(quality.r2),
            "longest": getattr(self.fit.curve, "longest", float(self.selected.instruments.years.max())),
            **status_entries(self.notes() if findings is None else findings, swaps=self.swaps),
            "illiquidity_bp": number_cell(quality.illiquidity_bp),
            "search": settings.search if settings.model in SEARCHED_MODELS else "",
            "market": day.market.code,
            "frequency": self.frequency or "",
            "units": "decimal",
            "compounding": "continuous",
            "table_date": date_cell(day.table_date),
            "options": day.recorded(self.options).text,
            "format": block_format(self.fit.curve),
        }

    @cached_property
    def findings(self) -> list[Finding]:
        """Those of NSS_FIT, whose notes may not have room for them all."""
        return self.notes(*idle_in("NSS_FIT", self.options), *on_being_cut(self._block_options))

    @cached_property
    def _block_options(self) -> str:
        day = self.selected.day
        return fitting_a_cell(day.recorded(self.options), day.records.table)

    def block(self) -> Grid:
        return block_of(self.entries(self.findings) | {"options": self._block_options})


def _in_the_tables_terms(fit: Fit | ZcurveError, selected: SelectedBonds | ZcurveError) -> Fit | ZcurveError:
    if isinstance(fit, QuoteError) and isinstance(selected, SelectedBonds):
        sentence = fit.sentence.format(" and ".join(map(selected.label, fit.positions)))
        return FitError(replace(fit.finding, sentence=sentence, rows=selected.numbers(fit.positions)))
    if not (isinstance(fit, TooFewError) and isinstance(selected, SelectedBonds) and selected.left_out):
        return fit
    reasons = Counter(why.brief_text for why in selected.left_out.values()).most_common(3)
    counts = "; ".join(f"{count} {why}" for why, count in reasons)
    return TooFewError(replace(fit.finding, sentence=f"{fit.finding.sentence} Left out: {counts}."))


def status_entries(
    notes: list[Finding], fit_rmse_bp: float | None = None, swaps: Swaps | None = None
) -> dict[str, Cell]:
    return {
        "status": CHECK_NOTES if any(note.is_warning for note in notes) else OK,
        "notes": notes_text(notes, fit_rmse_bp, swaps=swaps),
    }


def first_remedy(findings: list[Finding]) -> str | None:
    """Of a refusal, or of the first warning that has one."""
    return next((it.remedy for it in findings if it.is_warning and it.remedy), None)


def settings_of(options: Options, initial: Cells = None) -> FitSettings:
    values = options.get("initial") if is_omitted(initial) else initial
    if values is None:
        return options.fit_settings(None)
    from zcurve_xl.arguments.params import read_initial

    return options.fit_settings(read_initial(values))
