"""A table beside a curve. The one that was fitted is read as it was then, and any other for a valuation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import root_mean_square
from zcurve_xl.cells.grid import Cells
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.errors import DateNeededError, FitError, ZcurveError
from zcurve_xl.options import Options
from zcurve_xl.options.results import RESULT_OPTIONS
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.checking.context import Context, KnownCurve, Purpose
from zcurve_xl.reading.checking.distance import Distance
from zcurve_xl.reading.checking.lots import Dates, as_lots, dates_in
from zcurve_xl.reading.checking.rules import FAR_BP
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.selection import SelectedBonds

# A block that was typed in again has rounded figures.
_SAME_RMSE_BP = 0.05


@dataclass(frozen=True)
class CurveReading:
    stored: StoredCurve
    options: Options
    selected: SelectedBonds
    countries: np.ndarray
    """Each row's, as far as the table shows it."""
    is_fitted: bool = False
    """This is the very table that the curve was fitted to."""
    may_be_lots: bool = False
    """Holdings of other dates are left out, though the table may be no history."""

    @classmethod
    def of(cls, stored: StoredCurve, table: Cells, options: Options, purpose: Purpose) -> CurveReading:
        reader = DayReader(table, options, context=Context(purpose, known_curve(stored)))
        may_be_lots = purpose is Purpose.VALUATION and dates_in(reader) is Dates.EITHER
        try:
            day = reader.one_day()
        except DateNeededError as error:
            if not may_be_lots:
                raise
            raise DateNeededError(
                error.finding.brief or error.finding.sentence,
                code="lots_or_history",
                remedies=as_lots(reader.records.table),
                offer="If these are lots held on the curve's date, add {0}. If not, give a settlement.",
            ) from None
        selected = _selected(day, reader.options, stored.model)
        countries, is_fitted = reader.listing.marks.countries, purpose is Purpose.FIT
        return cls(stored, reader.listing.options, selected, countries, is_fitted, may_be_lots)

    @cached_property
    def distance(self) -> Distance:
        return Distance.of(self.selected.day, DerivedCurve.of(self.stored.curve).base)

    @property
    def gives_the_block(self) -> bool:
        stored, used = self.stored, self.selected.positions
        if len(used) != stored.entries.get("bonds") or self.selected.day.market.code != stored.word(
            "market", ""
        ):
            return False
        rmse = root_mean_square(self.distance.errors_bp[used])
        return rmse < FAR_BP if stored.fit_rmse_bp is None else abs(rmse - stored.fit_rmse_bp) < _SAME_RMSE_BP


def known_curve(stored: StoredCurve) -> KnownCurve:
    fitted = {name: word for name in ("objective", "search") if (word := stored.word(name))}
    if "options" in stored.entries:
        # A nominal curve must not price a table of linkers as if it were their own.
        fitted["curve"] = "nominal"
    fitted |= {name: text for name, text in stored.options.given.items() if name != "settlement"}
    return KnownCurve(
        DerivedCurve.of(stored.curve).base,
        Options(fitted),
        stored.settlement,
        stored.date("table_date"),
        stored.word("market", ""),
        stored.word("frequency"),
    )


def read_beside(stored: StoredCurve, table: Cells, given: Options, may_be_own: bool = True) -> CurveReading:
    given = _of_the_table(given)
    own = as_its_own(stored, table, given) if may_be_own else None
    if own and stored.fit_rmse_bp is not None:
        return own
    try:
        other = CurveReading.of(stored, table, given, Purpose.VALUATION)
    except ZcurveError:
        if own:
            return own
        raise
    # Released versions kept no RMSE in a shifted block, which knows its table only as the nearest.
    if own and not other.distance.bp < own.distance.bp:
        return own
    day = other.selected.day
    day = replace(day, findings=day.findings.doubting(other.distance.implausible))
    return replace(other, selected=replace(other.selected, day=day))


def _of_the_table(given: Options) -> Options:
    return Options({name: text for name, text in given.given.items() if name not in RESULT_OPTIONS})


def as_its_own(stored: StoredCurve, table: Cells, given: Options) -> CurveReading | None:
    """None unless the fit's options give the block from it."""
    if "bonds" not in stored.entries:
        return None
    fitted, given = known_curve(stored).options, _of_the_table(given)
    try:
        reading = CurveReading.of(stored, table, fitted, Purpose.FIT)
        if not reading.gives_the_block:
            return None
        return CurveReading.of(stored, table, given.over(fitted), Purpose.FIT) if given.given else reading
    except ZcurveError:
        return None


def _selected(day: Day, options: Options, model: str) -> SelectedBonds:
    settings = replace(options.loose_fit_settings(), model=model)
    try:
        return SelectedBonds.of(day, settings)
    except FitError:
        # A few bonds can be priced even where they are too few for the fit that finds outliers.
        return SelectedBonds.of(day, replace(settings, outliers="keep"))
