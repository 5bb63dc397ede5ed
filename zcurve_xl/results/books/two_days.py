"""One table read against two curves, for the prices of each one's date."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cells, as_grid, is_number, is_omitted
from zcurve_xl.cells.text import plain
from zcurve_xl.errors import DateNeededError, InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.lots import WITHOUT_DATES
from zcurve_xl.reading.layout.headings.headers import read_heading
from zcurve_xl.results.holdings.book import Prices, for_prices, read_book
from zcurve_xl.results.holdings.ledger import Book

_THEN, _NOW = "then|old|start|begin|beginning|before", "now|new|end|after|today|current|t"
_EVE = r"prev|previous|prior|yesterday|t ?- ?1"
# "Previous close" is the earlier curve's only if no more than a long weekend lies between the curves.
_LONGEST_NIGHT_DAYS = 4
_QUOTE_ROLES = ("price", "dirty", "yield")
_MOST_TITLE_ROWS = 10
# Start and End may head dates, which Excel passes as large numbers.
_MOST_PRICE = 2000
_NOTHING, _NO_PRICES = (Options(), Options()), (Prices(), Prices())
_AS_A_LIST = Options({"nominal_column": "none"})
_LAYOUTS = "head each price column with its date alone, or list both days under one column headed date."


@dataclass(frozen=True)
class TwoDays:
    then: Book
    now: Book

    @property
    def is_scenario(self) -> bool:
        """Two curves of one date, and one set of prices."""
        return self.now.lines is self.then.lines

    @classmethod
    def read(
        cls,
        params_then: Cells,
        params_now: Cells,
        table: Cells,
        options: Cells,
        prices: Cells,
        prices_then: Cells,
    ) -> TwoDays:
        given, later = Options.read(options), StoredCurve.read(params_now, "params_now")
        start, end = _dates(StoredCurve.read(params_then, "params_then"), later)
        if given.settlement is not None:
            raise InputError(
                "The two curves give the dates. Remove the option settlement.", code="idle_settlement"
            )
        curves = _Curves((params_then, params_now), (start, end), later)
        if not is_omitted(prices_then):
            return cls(
                *curves.read(table, given, markets=(Prices(prices_then, come_first=True), Prices(prices)))
            )
        if start == end and not _paired_columns(table, 0):
            then = _read_day(params_then, table, given, Prices(prices), start)
            return cls(then, replace(then, stored=later))
        if is_omitted(prices):
            return cls(*curves.apart(table, given)[0])
        then_options, now_options = curves.apart(prices, _AS_A_LIST.over(for_prices(given)))[1]
        markets = Prices(prices, then_options, come_first=True), Prices(prices, now_options)
        return cls(*curves.read(table, given, markets=markets))


@dataclass(frozen=True)
class _Curves:
    params: tuple[Cells, Cells]
    dates: tuple[int, int]
    later: StoredCurve

    def read(
        self,
        table: Cells,
        given: Options,
        added: Sequence[Options] = _NOTHING,
        markets: Sequence[Prices] = _NO_PRICES,
    ) -> list[Book]:
        each = zip(self.params, added, markets, self.dates, strict=True)
        return [_read_day(params, table, own.over(given), market, date) for params, own, market, date in each]

    def apart(self, table: Cells, given: Options) -> tuple[list[Book], Sequence[Options]]:
        """Each day of a table that has both, and the options that pick it out."""
        start, end = self.dates
        on_dates = [Options({"settlement": str(date_of(it))}) for it in self.dates]
        columns = list(map(Options.read, _paired_columns(table, end - start)))
        # Columns such as "old price" count only in a table that does not date its rows apart.
        if columns and _share_rows(*(books := self.read(table, given, columns))):
            for part in books[1].parts:
                self._check_date(part.repriced.selected.day.table_date)
            added = [
                Options(WITHOUT_DATES).over(date).over(it) for it, date in zip(columns, on_dates, strict=True)
            ]
            return self.read(table, given, added), added
        # Two days with few bonds in common pass for one day's lots, unless each is asked for.
        for added in (list(_NOTHING), on_dates):
            books = self.read(table, given, added)
            if not _share_rows(*books) and not any(
                it.repriced.reading.may_be_lots for book in books for it in book.parts
            ):
                return books, added
        raise InputError(
            f"The table has one day's prices, and needs those of {date_of(start)} and "
            f"{date_of(end)}: {_LAYOUTS}",
            code="one_days_prices",
        )

    def _check_date(self, own: int | None) -> None:
        end = self.dates[1]
        if own not in (None, end, self.later.date("table_date")):
            raise InputError(
                f"The table is dated {date_of(own or 0)}, but params_now is of {date_of(end)}. Give that "
                "day's prices, or correct the table's date.",
                code="table_of_other_date",
            )


def _read_day(params: Cells, table: Cells, options: Options, prices: Prices, date: int) -> Book:
    """The reader's remedies are for one day, and two need others."""
    try:
        return read_book(params, table, options.text, prices)
    except InputError as problem:
        if isinstance(problem, DateNeededError):
            raise InputError(
                f"The table has no prices for {date_of(date)}, the date of one of the curves. Add that "
                "day's, or give curves of two of the table's dates.",
                code="date_not_in_table",
            ) from None
        if "_column=" in (problem.remedy or ""):
            offer = f"{problem.finding.offer or 'Add {0}.'} If two days lie side by side, {_LAYOUTS}"
            raise InputError(replace(problem.finding, offer=offer)) from None
        raise


def _share_rows(then: Book, now: Book) -> bool:
    first, last = ([it.repriced.selected.day.rows.tolist() for it in book.parts] for book in (then, now))
    return bool(first) and first == last


def _dates(then: StoredCurve, now: StoredCurve) -> tuple[int, int]:
    """Refuses curves that do not belong together."""
    start, end = then.settlement, now.settlement
    if start is None or end is None:
        raise InputError(
            f"{'params_then' if start is None else 'params_now'} has no date. Give the whole block from "
            "NSS_FIT, fitted with a settlement date.",
            code="curve_without_date",
        )
    if start > end:
        raise InputError(
            f"The curves are the wrong way round: params_then is of {date_of(start)}, and params_now of "
            f"{date_of(end)}. Swap them.",
            code="curves_swapped",
        )
    markets = [it.word("market", "") for it in (then, now)]
    kinds = [it.options.get("curve", "nominal") for it in (then, now)]
    for first, second in (markets, kinds):
        if first and second and first != second:
            raise InputError(
                f"The curves are of different markets: params_then is {first}, and params_now {second}. "
                "Give one market's curve on two dates.",
                code="curves_differ",
            )
    return start, end


def _paired_columns(table: Cells, days: int) -> tuple[str, ...]:
    """The options that pick each of two columns such as price_then and price_now, if there are such."""
    earlier = f"{_THEN}|{_EVE}" if 0 < days <= _LONGEST_NIGHT_DAYS else _THEN
    times = re.compile(rf"\b(?:({earlier})|{_NOW})\b")
    for header, below in pairwise(as_grid(table)[: _MOST_TITLE_ROWS + 1]):
        places: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for place, cell in enumerate(header, 1):
            text = plain(cell).replace("_", " ") if isinstance(cell, str) else ""
            figure = below[place - 1]
            is_price = times.fullmatch(text) and is_number(figure) and figure < _MOST_PRICE
            if heading := read_heading("price" if is_price else times.sub("", text)):
                places[heading.role, any(times.findall(text))].append(place)
        for role in _QUOTE_ROLES:
            if len(places[role, True]) == len(places[role, False]) == 1:
                # The table's other figures are of one date at most, so they can check nothing.
                others = "".join(f"; {it}_column=none" for it in (*_QUOTE_ROLES, "accrued") if it != role)
                return tuple(f"{role}_column={places[role, is_then][0]}{others}" for is_then in (True, False))
    return ()
