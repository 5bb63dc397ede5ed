"""A curve for each date of a table."""

from __future__ import annotations

import datetime as dt
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from zcurve_xl.analysis.tangent import NO_RESIDUALS
from zcurve_xl.analysis.time_series import BAND_COUNT, band_means, moving_average, residual_persistence
from zcurve_xl.arguments.block import FAILED, curve_entries
from zcurve_xl.bonds.days import day_of
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_text, number_cells
from zcurve_xl.curves.exact import EXACT
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.errors import FitError, InputError, ZcurveError
from zcurve_xl.fitting.outcomes import each_of
from zcurve_xl.fitting.settings import SEARCHED_MODELS, FitSettings
from zcurve_xl.options import Options
from zcurve_xl.panels.estimated_day import unquoted_rows
from zcurve_xl.panels.memory import RememberingPanel
from zcurve_xl.panels.panel import Panel, Progress, TablePanel
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.fit import FittedDay, settings_of
from zcurve_xl.results.histories.day_rows import DayRow, DayRows
from zcurve_xl.results.histories.suspect_days import Quotes, RecentDays, error_leap
from zcurve_xl.results.histories.thin_days import Outcome
from zcurve_xl.results.histories.together import fitted_together
from zcurve_xl.results.histories.workload import seconds_by_day
from zcurve_xl.results.money_rates import RateSeries

if TYPE_CHECKING:
    from zcurve_xl.panels.files import KnownFile

_MOST_SECONDS_IN_A_CELL = 30
# Enough days to share numpy's overhead, and few enough to keep memory small and all cores busy.
_SECONDS_A_PART = 0.5


def history_options(options: Cells) -> Options:
    """Like any option, a start overrides the method's recipe, but not a search that is given."""
    read = Options.read(options)
    is_searched = read.get("model", FitSettings.model) in SEARCHED_MODELS
    if read.get("start", "fresh") != "fresh" and is_searched and read.get("search") != "local":
        return read.over(Options({"search": "local"}))
    return read


def with_a_curve(rows: Grid, days: Sequence[DayRow] = ()) -> Grid:
    """A history's rows under their header, unless every day failed. The last has most to draw on.

    Rows hold only text, so the refusal's remedies come from `days`.
    """
    status, notes = rows[0].index("status"), rows[0].index("notes")
    if all(row[status] == FAILED for row in rows[1:]):
        last = next((row for row in reversed(rows[1:]) if row[0]), rows[1])
        offering = [it.findings[0] for it in days if it.findings and it.findings[0].remedies]
        if offering:
            sentence = f"No day has a curve. {offering[-1].sentence}"
            raise FitError(replace(offering[-1], code="no_day_has_curve", sentence=sentence, brief=""))
        raise _no_curve(last[0], last[notes])
    return rows


def _no_curve(label: Cell, why: object) -> FitError:
    last = f"The last is {as_text(label)}: " if label else ""
    return FitError(f"No day has a curve. {last}{why}", code="no_day_has_curve")


class History:
    def __init__(self, table: Cells | Panel, options: Cells = None, short_rates: Cells = None) -> None:
        self.options = history_options(options)
        self._settings, start = settings_of(self.options), self.options.get("start")
        if start == "fixed" and self._settings.initial is None:
            raise InputError(
                "start=fixed needs its values. Add them as in initial=0.05 -0.02 0 0 1 5.",
                code="initial_needed",
            )
        self.days_are_independent = start != "previous" or self._settings.model not in SEARCHED_MODELS
        panel = table if isinstance(table, Panel) else TablePanel(TableReader(table, self.options))
        if isinstance(panel, TablePanel) and panel.has_no_dates:
            raise InputError(
                "The table has no dates. Add a column headed date or settlement.", code="no_dates"
            )
        self.panel, self.labels = panel, panel.labels
        if self.options.settlement is not None and (len(self) > 1 or panel.has_files):
            raise InputError(
                "The option settlement picks one day, and a history fits them all. Remove it.",
                code="settlement_in_history",
            )
        self._memory, self._averaged = self.options.get("memory", 0), self.options.get("moving_average", 1)
        self._panel = RememberingPanel(panel, self.options) if self._memory else panel
        self._rows = rows = DayRows(panel, self.options, self._settings)
        self._series = RateSeries.of(short_rates, panel, self.options)
        are_batched = self.days_are_independent and not self._series
        self._seconds = seconds_by_day(panel, self._settings, self._memory, are_batched)
        averages = [f"{it}_ma" for it in rows.rate_names if self._averaged > 1]
        self.rate_names = [*rows.rate_names, *averages]
        self.header = ["date", *rows.block_names, *self.rate_names]
        self._stored_before: Mapping[int, Quotes] = {}
        self._stored_days: list[Quotes] = []

    @classmethod
    def of_files(
        cls,
        files: Sequence[Path],
        sheet: str | None,
        options: Cells,
        progress: Progress = iter,
        known: Mapping[Path, KnownFile] | None = None,
        short_rates: Cells = None,
    ) -> History:
        """A lone file's own settings count, as a filled template has them."""
        from zcurve_xl.panels.files import FilePanel, dated_panel
        from zcurve_xl.reading.files.read import read_file

        if len(files) > 1:
            return cls(FilePanel(files, sheet, options, progress, known), options, short_rates)
        panel = dated_panel(read_file(files[0], sheet), files[0], options)
        return cls(panel, list(map(list, panel.reader.options.given.items())) or None, short_rates)

    @property
    def dates_behind_a_row(self) -> int:
        """Its own date among them."""
        return self._averaged + max(self._memory - 1, 0) if self.days_are_independent else sys.maxsize

    def compare_with(self, before: Mapping[int, Quotes], days: Iterable[Quotes]) -> None:
        """From a stored history: by position, the day before if it is not among these, and its days."""
        self._stored_before, self._stored_days = before, list(days)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {as_text(it): at for at, it in enumerate(self.labels) if isinstance(it, dt.datetime)}

    @cached_property
    def _recent(self) -> RecentDays:
        return RecentDays(self._positions, self._stored_days)

    def short_rates_text(self, position: int) -> str:
        """What the series of short rates has for that date, as it is written there."""
        label = self.labels[position]
        if not self._series or not isinstance(label, dt.datetime):
            return ""
        cells = {name: by_day.get(day_of(label)) for name, by_day in self._series.cells.items()}
        return "; ".join(f"{name}={as_text(cell)}" for name, cell in cells.items() if cell is not None)

    def __len__(self) -> int:
        return len(self.labels)

    def seconds(self, parts: list[range]) -> float:
        """About how long one core takes."""
        return float(sum(self._seconds[part.start : part.stop].sum() for part in parts))

    def within_cell_limit(self, last: int | None = None) -> History:
        parts = self.parts(self._last(last or len(self)))
        if (seconds := self.seconds(parts)) > _MOST_SECONDS_IN_A_CELL:
            count = sum(map(len, parts))
            most = int(count * _MOST_SECONDS_IN_A_CELL / seconds)
            raise InputError(
                f"{count:,} days would keep Excel waiting for over half a minute. "
                f"Select up to about {most:,}, or save the table and run: zcurve history FILE -o OUT.xlsx",
                code="too_slow_for_a_cell",
            )
        return self

    def parts(self, wanted: Sequence[int] | None = None) -> list[range]:
        """Runs of days to fit together: all of them, or those that the wanted rows need."""
        is_needed = np.full(len(self), wanted is None)
        for at in wanted or ():
            first = max(at + 1 - self._averaged, 0) if self.days_are_independent else 0
            is_needed[first : at + 1] = True
        needed = np.flatnonzero(is_needed)
        part = self._seconds[needed].cumsum() // _SECONDS_A_PART
        runs = np.split(needed, 1 + np.flatnonzero((np.diff(part) > 0) | (np.diff(needed) > 1)))
        return [range(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]

    def last_days(self, count: int) -> Iterator[tuple[int, Outcome]]:
        """Each of the last days in order: its position, and its fit or why it has none."""
        wanted = self._last(count)
        return ((at, day) for at, day in self._fitted(self.parts(wanted)) if at in wanted)

    def refusal(self, position: int, error: ZcurveError) -> str:
        """As that day's row would give it."""
        return self._panel.naming_file(position, self._rows.offering_memory(position, error))

    def rows(self, parts: list[range] | None = None, with_digests: bool = True) -> Iterator[DayRow]:
        """A row is compared with the day before it, which is fitted too if the parts skip it."""
        parts = self.parts() if parts is None else parts
        wanted = {at for part in parts for at in part}
        extended = [it if it.start - 1 in wanted else range(max(it.start - 1, 0), it.stop) for it in parts]
        outcomes = self._fitted(extended)
        fitted: dict[int, Outcome] = {}
        for part, read in zip(parts, extended, strict=True):
            fitted = {at: day for at, day in fitted.items() if at == part.start - 1}
            fitted |= islice(outcomes, len(read))
            yield from self._rows_of(part, fitted, with_digests)

    def _rows_of(self, part: range, fitted: Mapping[int, Outcome], with_digests: bool) -> Iterator[DayRow]:
        days = {at: day for at, day in fitted.items() if isinstance(day, FittedDay)}
        labels = [self.labels[at] for at in days]
        quotes = dict(zip(days, Quotes.of_each(labels, list(days.values())), strict=True))
        if dated := [it for it in quotes.values() if it.date]:
            self._recent.learn(dated)
        judged = {}
        for at in part:
            before = self._stored_before.get(at) or quotes.get(at - 1)
            judged[at] = self._with_suspicions(fitted[at], before, quotes.get(at))
        for row in self._rows.rows(judged, fitted):
            today = quotes.get(row.position)
            yield replace(row, prices_digest=today.for_log, lag=today.lag) if today and with_digests else row

    def _with_suspicions(self, day: Outcome, before: Quotes | None, today: Quotes | None) -> Outcome:
        """Under memory, few quotes and repeated ones are expected, and it has its own warnings."""
        if not (today and today.date and isinstance(day, FittedDay)):
            return day
        recent, fetch = self._recent, self._quotes_of
        found = recent.odd_lag(today, fetch)
        if not self._memory:
            found += recent.suspicions(before, today, fetch) or error_leap(
                recent.week(today.date, fetch), day
            )
        return replace(day, fit=replace(day.fit, notes=[*found, *day.fit.notes])) if found else day

    def _quotes_of(self, date: str) -> Quotes | None:
        at = self._positions[date]
        ((_, day),) = self._fitted([range(at, at + 1)])
        return Quotes.of_each([self.labels[at]], [day])[0] if isinstance(day, FittedDay) else None

    def table(self, fitted: Iterable[DayRow] | None = None) -> Grid:
        rows, rates = {}, np.full((len(self), len(self._rows.rate_names)), np.nan)
        for day in self.rows(with_digests=False) if fitted is None else fitted:
            rows[day.position], rates[day.position] = [self.labels[day.position], *day.cells], day.rates
        if self._averaged > 1:
            rates = np.hstack((rates, moving_average(rates, self._averaged)))
        for at, row in rows.items():
            row += number_cells(rates[at])
        return [list(self.header), *rows.values()]

    def check_has_errors(self) -> None:
        if self._settings.model == EXACT:
            raise FitError(NO_RESIDUALS, code="no_residuals")

    def autocorrelation_table(self) -> Grid:
        self.check_has_errors()
        errors, last = np.full((len(self), BAND_COUNT), np.nan), self._last(1)[0]
        refusal = None
        for at, day in self._fitted(self.parts()):
            if isinstance(day, FittedDay):
                # An estimate repeats its last quote's error, which would pass for persistence.
                own = ~np.isin(day.selected.rows, unquoted_rows(day.selected.day))
                errors[at] = band_means(day.selected.instruments.years[own], day.quality.errors_bp[own])
            elif at == last:
                refusal = self.refusal(at, day)
        if refusal and np.isnan(errors).all():
            raise _no_curve(self.labels[last], refusal)
        bands = residual_persistence(errors)
        rows = (
            [
                it.shortest,
                it.longest,
                it.days,
                *number_cells([it.mean_bp, it.rms_bp, it.autocorrelation, it.p]),
            ]
            for it in bands
        )
        return [["from_years", "to_years", "days", "mean_bp", "rms_bp", "autocorrelation", "p"], *rows]

    def _last(self, count: int) -> range:
        """Files that have no date come after the dates, and are not among them."""
        end = len(self) - (self.labels.count("") if self._panel.has_files else 0) or len(self)
        return range(max(end - count, 0), end)

    def _fitted(self, parts: list[range]) -> Iterator[tuple[int, Outcome]]:
        settings = self._settings
        for part in parts:
            with np.errstate(all="ignore"):
                days = self._panel.read(part)
                if self._series:
                    days = each_of(self._series.applied, days, [self.labels[at] for at in part])
            if self.days_are_independent:
                yield from zip(part, fitted_together(days, self.options, settings), strict=True)
                continue
            for at, day in zip(part, days, strict=True):
                (fitted,) = fitted_together([day], self.options, settings)
                if isinstance(fitted, FittedDay):
                    found = curve_entries(fitted.fit.curve)
                    settings = replace(settings, initial=tuple(found[name] for name in PARAMETERS))
                yield at, fitted
