"""How a table is read beside a curve.

A fit's options describe the table that was fitted, and that table is read with them again. Any other takes
from the block the conventions that it leaves open, and the curve settles what is still in doubt.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.rates import RARE_DECIMAL_COUPON, coupon_units
from zcurve_xl.arrays import Floats, median, root_mean_square
from zcurve_xl.cells.grid import Cells, flatten, is_number
from zcurve_xl.cells.text import squash
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.errors import DateNeededError, FitError, InputError, ZcurveError
from zcurve_xl.fitting.fit import yield_errors_bp
from zcurve_xl.options import Options, names_in
from zcurve_xl.options.option import Scope
from zcurve_xl.options.results import RESULT_OPTIONS
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.desk.lots import WITHOUT_DATES, are_lots, as_lots
from zcurve_xl.results.selection import SelectedBonds

Given = dict[str, str]

_OF_THE_COUPONS = ("frequency", "day_count")
_OF_THE_MARKET = names_in(Scope.MARKET)
_OF_ONE_TABLE = names_in(Scope.LAYOUT, Scope.MEANING)
# A block that was typed in again has rounded figures.
_SAME_RMSE_BP = 0.05
# A reading this far from the curve, and this many times further than another, shows a slip and not a spread.
_FAR_BP, _FAR_RATIO = 25, 10
# One that is less than this many times further is not ruled out, so the rows name it.
_RIVAL_RATIO = 3
# Only a distressed bond lies further above a government's curve, and none this far below.
_WIDEST_SPREAD_BP, _RICHEST_BP = 1000, -500
# A nominal bond lies above a real curve by the breakeven, which is seldom less.
_LEAST_BREAKEVEN_BP = 100
# Of the price. Days from maturity, a cent is hundreds of basis points of yield.
_LEAST_SLIP_BP = 200


@dataclass(frozen=True)
class CurveReading:
    stored: StoredCurve
    options: Options
    selected: SelectedBonds
    countries: np.ndarray
    """Each row's, as far as the table shows it."""
    is_fitted: bool = False
    """This is the very table that the curve was fitted to."""
    doubt: str = ""
    may_be_lots: bool = False
    """Holdings of other dates are left out, though the table may be no history."""

    @classmethod
    def of(cls, stored: StoredCurve, table: Cells, options: Options, as_for_a_fit: bool) -> CurveReading:
        reader = DayReader(table, options, fallback=stored.settlement, beside_curve=not as_for_a_fit)
        lots = not as_for_a_fit and are_lots(reader)
        if lots:
            return cls.of(stored, table, Options(WITHOUT_DATES).over(options), as_for_a_fit)
        try:
            day = _curves_day(reader, stored)
        except DateNeededError as error:
            if lots is not None:
                raise
            cause = str(error).partition(". ")[0] + as_lots(reader.records.table)
            raise DateNeededError(f"{cause}. Otherwise give one as the option settlement.") from None
        settings = replace(options.loose_fit_settings(), model=stored.model)
        try:
            selected = SelectedBonds.of(day, settings)
        except FitError:
            # A few bonds can be priced even where they are too few for the fit that finds outliers.
            selected = SelectedBonds.of(day, replace(settings, outliers="keep"))
        return cls(
            stored, reader.listing.options, selected, reader.listing.marks.countries, may_be_lots=lots is None
        )

    @cached_property
    def errors_bp(self) -> Floats:
        """From the curve as it was fitted, since a scenario says nothing of how a table is read."""
        return yield_errors_bp(DerivedCurve.of(self.stored.curve).base, self.selected.day.instruments)

    @property
    def distance_bp(self) -> float:
        known = np.abs(self.errors_bp[np.isfinite(self.errors_bp)])
        return median(known) if len(known) else np.inf

    @cached_property
    def implausible(self) -> dict[int, str]:
        """By row: prices that no credit spread explains."""
        day, errors = self.selected.day, self.errors_bp
        widest = _LEAST_BREAKEVEN_BP if day.is_real else _WIDEST_SPREAD_BP
        is_far = (errors > widest) | (errors < _RICHEST_BP)
        is_far &= np.abs(errors) * day.instruments.durations > _LEAST_SLIP_BP
        doubted = "its price and coupon" + ", and that it is index-linked" * day.is_real
        return {
            row: f"{error:+,.0f} bp from the curve: check {doubted}"
            for row, error in zip(day.priced_rows[is_far].tolist(), errors[is_far].tolist(), strict=True)
        }

    @property
    def faults(self) -> int:
        findings = self.selected.day.findings
        return len(findings.problems) + len(findings.doubts)

    @property
    def gives_the_block(self) -> bool:
        entries, used = self.stored.entries, self.selected.positions
        if len(used) != entries.get("bonds") or self.selected.day.market.code != self.stored.word(
            "market", ""
        ):
            return False
        rmse = root_mean_square(self.errors_bp[used])
        # A shifted or extended block has no RMSE of its own.
        return (
            abs(rmse - own) < _SAME_RMSE_BP
            if is_number(own := entries.get("rmse_bp", ""))
            else rmse < _FAR_BP
        )


def _curves_day(reader: DayReader, stored: StoredCurve) -> Day:
    """Prices of the fitted table's date settle as they did then. Those of another date keep their own."""
    dates, fitted = reader.records.dating.prices, stored.date("table_date")
    is_any = dates.is_inferred and fitted is None
    own = [rows for _, rows in reader.groups if is_any or dates.days[rows].max() == fitted]
    remembers = reader.options.get("memory") and len(reader.groups) > 1
    if len(own) != 1 or reader.settlement is not None or remembers:
        return reader.one_day()
    return reader.day(own[0], stored.settlement)


def read_beside(stored: StoredCurve, table: Cells, given: Options) -> CurveReading:
    readings = _Readings(stored, table, given)
    try:
        if readings.under(readings.fitted, as_for_a_fit=True).gives_the_block:
            return replace(
                readings.under(readings.fitted | readings.given, as_for_a_fit=True), is_fitted=True
            )
    except ZcurveError:
        pass
    best = readings.best()
    day = replace(best.selected.day, findings=best.selected.day.findings.doubting(best.implausible))
    return replace(best, selected=replace(best.selected, day=day))


class _Readings:
    def __init__(self, stored: StoredCurve, table: Cells, given: Options) -> None:
        self.stored, self.table = stored, table
        self.given = {name: text for name, text in given.given.items() if name not in RESULT_OPTIONS}
        self.fitted = {name: word for name in ("objective", "search") if (word := stored.word(name))}
        # A nominal curve must not price a table of linkers as if it were their own.
        self.fitted |= {"curve": "nominal"} if "options" in stored.entries else {}
        self.fitted |= {name: text for name, text in stored.options.given.items() if name != "settlement"}
        self._tried: dict[Hashable, CurveReading | ZcurveError] = {}

    def under(self, options: Given, as_for_a_fit: bool = False) -> CurveReading:
        if (key := (frozenset(options.items()), as_for_a_fit)) not in self._tried:
            try:
                self._tried[key] = CurveReading.of(self.stored, self.table, Options(options), as_for_a_fit)
            except ZcurveError as error:
                self._tried[key] = error
        if isinstance(tried := self._tried[key], ZcurveError):
            raise tried
        return tried

    def best(self) -> CurveReading:
        """The table as it stands, unless it fails so, or another reading lies far nearer the curve."""
        own = {name: text for name, text in self.fitted.items() if name in _OF_ONE_TABLE}
        texts = {squash(cell) for cell in flatten(self.table) if isinstance(cell, str)} if own else set()
        if any("clean" in it for it in texts):
            own.pop("price_type", None)
        headed = {name: it for name, it in own.items() if name in COLUMN_OPTIONS and _is_among(it, texts)}
        if (plain := self._working(headed)) and (plain.selected.day.records.values("weight") < 0).any():
            # A portfolio's weights, negative for a short, are no fit's.
            headed["weight_column"] = "none"
        meanings = {
            name: it for name, it in own.items() if name not in (*COLUMN_OPTIONS, "header_row", "units")
        }
        plain, as_meant, as_fitted = (self._working(it) for it in (headed, headed | meanings, own))
        # What a cell means, unlike where a column lies, is as likely to be the same as not.
        found = sorted(filter(None, (plain, as_meant)), key=lambda it: (it.faults, it.distance_bp))
        found += filter(None, [as_fitted])
        if "units" not in self.given and (not found or _FAR_BP < found[0].distance_bp < np.inf):
            units = (self._working(headed | {"units": it}) for it in ("percent", "decimal"))
            found += sorted(
                (it for it in units if it and it.distance_bp < np.inf), key=lambda it: it.distance_bp
            )
        best = _by_the_curve(found) if found else None
        if best is None or best.distance_bp == np.inf:
            return self._without_prices(best, headed)
        if best.implausible and "prices" not in best.options.given:
            # One price that is ten times too large must not make the others per 1,000.
            per_100 = self._working(headed | {"prices": "decimal"})
            best = per_100 if per_100 and len(per_100.implausible) <= len(best.implausible) else best
        text = Options(own).text
        if own and as_fitted and _is_rival(as_fitted, best):
            return replace(best, doubt=f'"{text}" would read it as the fit read its table')
        if plain and _is_rival(plain, best) and (best is as_meant or best is as_fitted):
            return replace(best, doubt=f"read as the fit read its table, with {text}")
        return best

    def _without_prices(self, reading: CurveReading | None, headed: Given) -> CurveReading:
        """With no price to settle the coupons' unit, they are read as NSS_PRICE reads them."""
        probe = reading or self._working(headed | {"units": "percent"})
        if (
            probe
            and "units" not in self.given
            and (column := probe.selected.day.records.numbers.get("coupon"))
        ):
            bare = np.nan_to_num(column.values[~column.in_percent])
            # Among small numbers that are mostly decimals, 0.12 is one too.
            largest = bare.max(initial=0)
            telling = median(bare[bare > 0]) if 0 < largest < RARE_DECIMAL_COUPON else largest
            try:
                units = coupon_units(float(telling), self.stored.curve, is_plain_cell=True)
            except InputError:
                if not (units := self.fitted.get("units", "")):
                    raise
            return self._with_conventions(headed | {"units": units})
        return reading or self._with_conventions(headed)

    def _working(self, options: Given) -> CurveReading | None:
        try:
            return self._with_conventions(options)
        except ZcurveError:
            return None

    def _with_conventions(self, options: Given) -> CurveReading:
        """The block's, unless the table shows another market, or its own figures bear out others."""
        shared = {
            name: it for name, it in self.fitted.items() if name not in (*_OF_ONE_TABLE, *_OF_THE_MARKET)
        }
        market, frequency = self.stored.word("market", ""), self.stored.word("frequency")
        lent = ({"market": market} if market else {}) | {
            name: it for name, it in self.fitted.items() if name in _OF_THE_MARKET
        }
        try:
            alone = self.under(shared | options | self.given)
        except ZcurveError:
            return self.under(shared | lent | options | self.given)
        shown = alone.selected.day.market
        if shown.code not in ("", market):
            return alone
        if shown.code:
            # A swap's fixed leg says nothing of that market's bonds.
            unlent = ("market", *(_OF_THE_COUPONS if "rates" in self.fitted else ()))
            lent = {name: it for name, it in lent.items() if name not in unlent}
        elif frequency and frequency != (usual := Options().market(market)).frequency:
            lent = ({} if np.isfinite(usual.semiannual_from) else {"frequency": str(frequency)}) | lent
        with_lent = self.under(shared | lent | options | self.given)
        return alone if alone.faults < with_lent.faults else with_lent


def _is_among(heading: str, texts: set[str]) -> bool:
    return not heading.isdecimal() and squash(heading) in texts - {"none"}


def _by_the_curve(readings: list[CurveReading]) -> CurveReading:
    """The first that is neither faultier than another, nor far further from the curve."""
    problems = [len(it.selected.day.findings.problems) for it in readings]
    sound = [it for it, count in zip(readings, problems, strict=True) if count == min(problems)]
    reach = max(_FAR_BP, _FAR_RATIO * min(it.distance_bp for it in sound))
    return next(it for it in sound if it.distance_bp <= reach)


def _is_rival(other: CurveReading, best: CurveReading) -> bool:
    is_near = other.faults <= best.faults and other.distance_bp < _RIVAL_RATIO * best.distance_bp
    return is_near and not np.array_equal(other.errors_bp, best.errors_bp, equal_nan=True)
