"""A table beside a stored curve, with what each of its rows must be told."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.bonds.days import date_of
from zcurve_xl.bonds.terms import BOND
from zcurve_xl.cells.grid import Cells
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.errors import FitError, InputError
from zcurve_xl.findings import Finding, warning
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.lots import as_lots
from zcurve_xl.reading.quotes.daily.day import LONGEST_LAG_DAYS
from zcurve_xl.reading.quotes.daily.screening import OTHER_CURRENCY
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN
from zcurve_xl.results.desk.second_table import CurveReading, as_its_own, read_beside
from zcurve_xl.results.selection import SelectedBonds

# Bonds that typically miss by this much, and by this many times the fit's RMSE, are not the curve's own.
_FOREIGN_BP, _FOREIGN_RATIO = 25, 5


@dataclass(frozen=True)
class Repriced:
    stored: StoredCurve
    options: Options
    settings: FitSettings
    selected: SelectedBonds
    reading: CurveReading
    given: Options

    @classmethod
    def read(cls, params: Cells, table: Cells, options: Cells) -> Repriced:
        return cls.of(StoredCurve.read(params), table, Options.read(options))

    @classmethod
    def of(cls, stored: StoredCurve, table: Cells, given: Options, may_be_own: bool = True) -> Repriced:
        return cls._as_read(read_beside(stored, table, given, may_be_own), given)

    @classmethod
    def if_fitted(cls, stored: StoredCurve, table: Cells, given: Options) -> Repriced | None:
        reading = as_its_own(stored, table, given)
        return cls._as_read(reading, given) if reading else None

    @classmethod
    def _as_read(cls, reading: CurveReading, given: Options) -> Repriced:
        stored = reading.stored
        merged = given.over(reading.options)
        settings = replace(merged.loose_fit_settings(), model=stored.model)
        return cls(stored, merged, settings, reading.selected, reading, given)

    def checked(self) -> SelectedBonds:
        """For results that rest on the curve's own bonds, all of them."""
        self.selected.day.check()
        if not len(self.selected.instruments):
            raise FitError(
                "No bond is left to use. NSS_CHECK shows why each row was left out.", code="none_left"
            )
        if mismatch := self._mismatch():
            raise InputError(
                f"{mismatch}. Give the table that the curve was fitted to, or fit this one.",
                code="not_the_curves_table",
            )
        return self.selected

    @property
    def base_curve(self) -> Curve:
        """As it was fitted, before any scenario."""
        return DerivedCurve.of(self.stored.curve).base

    @cached_property
    def remarks(self) -> dict[int, str]:
        return {row: "; ".join(it.text for it in found) for row, found in self._cautions.items()}

    @cached_property
    def _cautions(self) -> dict[int, list[Finding]]:
        """By row: where the table and the curve differ, and what had to be guessed."""
        day, market = self.selected.day, self.stored.word("market", "")
        of_all = [warning("other_date", text)] if (text := self._on_dates()) else []
        if len({day.market.currency, Options().market(market).currency} - {""}) > 1:
            of_all.append(warning("other_currency", f"the curve is of another currency ({market})"))
        texts = {"frequency_guessed": self._guessed_frequencies(), "beyond_the_curve": self._too_long()}
        if self.options.get("memory"):
            from zcurve_xl.panels.estimated_day import estimates_in

            texts = {"estimated": estimates_in(day)} | texts
        warnings = self._warnings()
        return {
            row: [
                *(warning(code, it[row]) for code, it in texts.items() if row in it),
                *warnings[row],
                *of_all,
            ]
            for row in day.priced_rows.tolist()
        }

    def _on_dates(self) -> str:
        day, own = self.selected.day, self.stored.settlement
        is_book = "nominal" in day.records.numbers and "settlement" not in self.given.given
        remedies = as_lots(day.records.table) if is_book else []
        remedy = "".join(f""" (if these are lots held on the curve's date, add "{it}")""" for it in remedies)
        if own is None or day.settlement in (None, own):
            return f"other dates' rows are left out{remedy}" if self.reading.may_be_lots else ""
        return f"the curve is of {date_of(own)}{remedy}"

    def _warnings(self) -> dict[int, list[Finding]]:
        """The reader's, for the rows that each names, or else for all. The block has the fitted table's."""
        day, told = self.selected.day, defaultdict(list)
        table, rows = day.records.table, day.priced_rows.tolist()
        for note in () if self.reading.is_fitted else day.findings.notes:
            # Many issuers spoil a fit, but make an ordinary book.
            if note.is_warning and not (note.remedy or "").startswith("include="):
                named, clause = set(note.rows), warning(note.code, note.text.removesuffix("."))
                for row in (it for it in rows if not named or table.numbers[it] in named):
                    told[row].append(clause)
        return told

    def _too_long(self) -> dict[int, str]:
        """The rows that mature beyond where the block says that its curve may be read."""
        if self.reading.is_fitted:
            return {}
        day, stored = self.selected.day, self.stored
        reach = stored.trusted_to
        if not self.options.get("extrapolate", True) and stored.longest:
            reach = min(reach, stored.longest)
        # The block rounds it.
        rows = day.priced_rows[day.instruments.years > reach + 0.01].tolist()
        return dict.fromkeys(rows, f"the curve holds only to {reach:.4g} years: see NSS_EXTEND")

    def doubts(self) -> dict[int, list[Finding]]:
        """Why a priced row may be wrong. That a fit left it out matters only if that points to a slip."""
        found = {row: list(it) for row, it in self._cautions.items()}
        implausible = self.reading.distance.implausible
        for row, text in (self.selected.day.findings.doubts | implausible).items():
            found.get(row, []).insert(
                0, warning("implausible" if row in implausible else "figures_differ", text)
            )
        for row, why in self.selected.left_out.items():
            if why.is_warning or why.code == OTHER_CURRENCY.code:
                found.get(row, []).insert(0, warning("unfitted", f"not in the fit: {why}"))
        return found

    def _mismatch(self) -> str:
        if self.reading.is_fitted:
            return ""
        day, own, market = self.selected.day, self.stored.settlement, self.stored.word("market", "")
        if market and day.market.code not in ("", market):
            return f"The curve is of market {market}, and the table of {day.market.code}"
        if own is not None and day.settlement is not None and abs(day.settlement - own) > LONGEST_LAG_DAYS:
            return f"The curve is of {date_of(own)}, and the table of {date_of(day.settlement)}"
        rmse, distance = self.stored.fit_rmse_bp, self.reading.distance.bp
        if rmse is not None and distance > max(_FOREIGN_BP, _FOREIGN_RATIO * rmse):
            return (
                f"The table's yields lie some {distance:.0f} bp from the curve, whose RMSE is {rmse:.1f} bp"
            )
        return ""

    def _guessed_frequencies(self) -> dict[int, str]:
        """The bonds for which the table, their market and the block give no one answer."""
        day, stored = self.selected.day, self.stored
        if not self.given.given.keys().isdisjoint(("frequency", "market")):
            return {}
        terms, rows, market = day.schedule.terms, day.priced_rows, day.market
        is_open = (terms.kind == BOND) & (terms.coupon > 0) & (day.records.frequency[rows] == NOT_GIVEN)
        if day.records.numbers.keys() & {"accrued", "yield"}:
            is_open &= np.isin(rows, list(day.findings.doubts))
        answers = {market.frequency} if market.code else set()
        if market.code == stored.word("market", "") and not np.isfinite(market.semiannual_from):
            answers |= {stored.word("frequency")} - {None}
        if self.reading.is_fitted:
            # The block's notes speak for the bonds of the fit.
            is_open[self.selected.positions] = False
        if len(answers) == 1 or self.reading.is_fitted:
            # Beside another market's ISIN, an id of one's own may be of either.
            unnamed = [""] if market.code == stored.word("market", market.code) else []
            is_open &= (
                ~np.isin(self.reading.countries[rows], [market.code, *unnamed])
                & (self.reading.countries != "").any()
            )
        return {
            row: f'coupons taken as {count} a year (otherwise add "frequency={2 if count == 1 else 1}")'
            for row, count in zip(rows[is_open].tolist(), terms.frequency[is_open].tolist(), strict=True)
        }
