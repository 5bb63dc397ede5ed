"""A table under one reading: its dates, and each one's rows screened and priced."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.days import NO_DATE, date_of
from zcurve_xl.cells.dates import names_month
from zcurve_xl.cells.grid import Cell, date_cell
from zcurve_xl.errors import DateNeededError, InputError, ZcurveError
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.context import KnownCurve
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.headings.series import series_needed
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.daily.cross_check import Figures
from zcurve_xl.reading.quotes.daily.day import LONGEST_LAG_DAYS, Day, read_day
from zcurve_xl.reading.quotes.daily.rate_days import can_share_a_pass, split_by_day
from zcurve_xl.reading.quotes.instruments.payments import has_payments
from zcurve_xl.reading.quotes.quote_table import QuoteTable

MOST_INSTRUMENTS = 5000
# A history's last day may be half filled, so the fullest of this many stands for it.
_LAST_DAYS = 20


class Reading:
    """`chosen` is what the reader added to the user's options: with both, the table is read the same at once.

    `like` is the same reading, whose work is not done again unless the notes differ.
    """

    def __init__(
        self,
        listing: QuoteTable,
        chosen: Options,
        settlement: int | None,
        fallback: int | None,
        curve: KnownCurve | None = None,
        like: Reading | None = None,
    ) -> None:
        if listing.options.get("price_type") == "dirty" and not like:
            listing = replace(listing, quotes=listing.quotes.as_dirty())
        self.listing, self.records, self.settlement = listing, listing.records, settlement
        self.chosen, self._curve = chosen, curve
        self._hint = fallback if settlement is None else settlement
        self._figures: Figures = like._figures if like else Figures.of(listing)
        self.groups: list[tuple[Cell, Ints]] = like.groups if like else self._grouped()
        self.wanted: Day | None = like.wanted if like and like.listing is listing else None

    def typical_day(self) -> Day:
        """The one that is wanted, or else one that stands for a history."""
        if len(self.groups) > 1:
            with contextlib.suppress(InputError):
                self.wanted = self._one_day() if self._hint is not None else None
            return self.wanted or self.day(
                max((it for _, it in self.groups[: -_LAST_DAYS - 1 : -1]), key=self._quoted)
            )
        self.wanted = self._one_day()
        return self.wanted

    def one_day(self) -> Day:
        return self.wanted or self._one_day()

    def days(self) -> list[tuple[Cell, Ints]]:
        """Each date or series name with its rows, in order. Rows with no readable date come last."""
        return list(self.groups)

    def _grouped(self) -> list[tuple[Cell, Ints]]:
        records = self.records
        if "series" in records.table.columns:
            groups: dict[Cell, list[int]] = {}
            for row, name in enumerate(records.table.columns["series"].cells):
                groups.setdefault(name, []).append(row)
            return [(name, np.array(rows)) for name, rows in groups.items()]
        days = records.days
        is_dated = days != NO_DATE
        dated = np.flatnonzero(is_dated)
        if not len(dated) or days[dated].min() == days[dated].max():
            return [(date_cell(days[dated[0]] if len(dated) else self._hint), np.arange(records.count))]
        order = dated[np.argsort(days[dated], kind="stable")]
        by_date: list[tuple[Cell, Ints]] = [
            (date_cell(days[rows[0]]), rows)
            for rows in np.split(order, np.flatnonzero(np.diff(days[order])) + 1)
        ]
        return by_date + ([] if is_dated.all() else [("", np.flatnonzero(~is_dated))])

    def _one_day(self) -> Day:
        if self._curve and (own := self._rows_of_the_curves_date(self._curve)) is not None:
            return self.day(own, self._curve.settlement)
        groups = self.days()
        if len(groups) == 1:
            return self.day(groups[0][1], self.settlement)
        if "series" in self.records.table.columns:
            for name, rows in groups if self._hint is not None else ():
                if names_month(name, date_of(self._hint or 0)):
                    return self.day(rows, self.settlement)
            offer = "Choose one by its name or its place, as in {0}, or fit them all with NSS_HISTORY."
            raise InputError(replace(series_needed(name for name, _ in groups), offer=offer))
        if groups[-1][0] == "" and self._quoted(undated := groups.pop()[1]):
            self.day(undated).check()
        dates = {int(self.records.days[rows[0]]): rows for _, rows in groups}
        if self._hint is not None:
            for date in range(self._hint, self._hint - LONGEST_LAG_DAYS - 1, -1):
                if date in dates and (day := self.day(dates[date])).settlement == self._hint:
                    return day
            if self._hint in dates:
                return self.day(dates[self._hint])
        raise self._several_dates(dates)

    def _rows_of_the_curves_date(self, curve: KnownCurve) -> Ints | None:
        """Prices of the fitted table's date settle as they did then. Those of another date keep their own."""
        dates = self.records.dating.prices
        is_any = dates.is_inferred and curve.table_date is None
        own = [rows for _, rows in self.groups if is_any or dates.days[rows].max() == curve.table_date]
        return own[0] if len(own) == 1 and self.settlement is None else None

    def day(self, rows: Ints, given: int | None = None) -> Day:
        _check_count(len(rows))
        return self._read(rows, given, self._hint)

    def _read(self, rows: Ints, given: int | None, fallback: int | None) -> Day:
        day = read_day(self.listing, self._figures, rows, given, fallback)
        return replace(day, chosen=self.chosen) if self.chosen.given else day

    def each_day(self, groups: list[Ints]) -> list[Day | ZcurveError]:
        """Each day as `day` gives it, or why it cannot be read."""
        if len(groups) > 1 and self.settlement is None and max(map(len, groups)) <= MOST_INSTRUMENTS:
            rows = np.concatenate(groups)
            with contextlib.suppress(ZcurveError):
                if can_share_a_pass(self.listing, rows):
                    return [*split_by_day(self._read(rows, None, None), groups)]
        days: list[Day | ZcurveError] = []
        for rows in groups:
            try:
                days.append(self.day(rows, self.settlement))
            except ZcurveError as error:
                days.append(error)
        return days

    def _quoted(self, rows: Ints) -> int:
        return int((~np.isnan(self.listing.quotes.value[rows])).sum())

    def _several_dates(self, dates: dict[int, Ints]) -> InputError:
        sizes = {date: self._quoted(rows) for date, rows in dates.items()}
        full = [date for date, size in sizes.items() if 2 * size >= max(sizes.values())]
        offered = (
            max(full) if self._hint is None else min(full, key=lambda date: abs(date - (self._hint or 0)))
        )
        rarest = min(dates.values(), key=len)
        is_stray = 4 * len(rarest) < max(map(len, dates.values()))
        stray = f" {self.records.label(rarest[0])} has {date_of(self.records.days[rarest[0]])}."
        lacking = "" if self._hint is None else f", but not {date_of(self._hint)}"
        first, last = date_of(min(dates)), date_of(max(dates))
        span = f"The table has {len(dates):,} dates, from {first} to {last}{lacking}."
        return DateNeededError(
            span + stray if is_stray else span,
            code="several_dates",
            rows=[self.records.table.numbers[row] for row in rarest] if is_stray else (),
            remedies=[f"settlement={date_of(offered)}"],
            offer="Give one of them, as in {0}, or fit them all with NSS_HISTORY.",
            brief=span,
        )


def check_size(table: Table) -> None:
    """Before its cells are read."""
    if len(table.numbers) > MOST_INSTRUMENTS and not has_payments(table):
        labels = [table.columns[role].cells for role in (*DAY_ROLES, "series") if role in table.columns]
        _check_count(len(table.numbers) // max((len(set(cells)) for cells in labels), default=1))


def _check_count(count: int) -> None:
    if count > MOST_INSTRUMENTS:
        raise InputError(
            f"The table has {count:,} rows for one day, and the limit is {MOST_INSTRUMENTS:,}. "
            "Select one market's bonds.",
            code="too_many_rows",
        )
