"""A book's swaps: which lines they are, and their terms. They have no price, and never meet the Pricer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from zcurve_xl.analysis.swaps import OVERNIGHT, Swap
from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, add_years, date_of
from zcurve_xl.bonds.markets import Leg
from zcurve_xl.bonds.terms import LONGEST_BILL, SWAP
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import OrderEvidence, read_date, read_dates
from zcurve_xl.cells.grid import Cell, as_text, date_cell, has_no_value, quoted
from zcurve_xl.cells.maturities import read_maturities
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.cells.words import read_day_count, read_frequency
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.findings import Finding, note
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.coupon_units import units_by_level
from zcurve_xl.reading.quotes.daily.day import LONGEST_LAG_DAYS
from zcurve_xl.reading.quotes.daily.screening import CURRENCY_OF_INDEX
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.results.desk.second_table import known_curve
from zcurve_xl.results.holdings.columns import numbers_in
from zcurve_xl.results.holdings.headings import says, words_of
from zcurve_xl.results.holdings.ledger import Book, Kind, Line
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.swap_sides import OVERNIGHT_INDEXES, TERM_INDEXES

_SWAPS = r"swaps?|irs|ois|swaptions?|payer|receiver|(?:pay|rec|receive) fixed"
_NOT_PLAIN = (
    r"swaptions?|options?|caps?|floors?|basis|xccy|cross|currency|ccs|fx|cds|credit|default|total return|trs"
    r"|equity|inflation|zcis|[cr]pi|hicp\w*|cms|asset|amort\w*|accret\w*|cancel\w*|callable|zero coupon|zc"
    r"|futures?|leg"
)
_HEADS_FIXINGS = r"fixing|(?:float\w*|flt|reset|index) rate"
_DESCRIBES = "product|instrument|index|float\\w*|reference|benchmark|leg|pay|receive|side|direction"
_MARGIN = re.compile(
    rf"(?i)(?:{OVERNIGHT_INDEXES}|{TERM_INDEXES})(?: ?\d+m)? ?(?:\+ ?[\d.]*[1-9]|- ?[\d.]+ ?bp)"
)
_DESCRIPTION = re.compile(
    r"swap from ([^,]+), (\d+) a year ([^,]+), floating (overnight|\d+ a year)(?: at (.+)%)?"
)
_OF_RISK = "z|g|oas|duration|dv01|initial|variation"
# A smaller number among rates in percent may be a decimal.
_LEAST_PERCENT = 0.1
# No swap was struck further from the curve than this, beyond the curve's own level.
_FAR_RATE = 0.08
# Per 100: what another curve, or a value without its accrued, explains.
_VALUE_SLACK = 0.5

Read = TypeVar("Read")


class _LeftOutError(Exception):
    def __init__(self, code: str, reason: str) -> None:
        self.finding: Finding = note(code, reason)


def find_swaps(book: Book, rows: Rows) -> Bools:
    """By their words; or because they are bare rates, in a table of swaps or beside a curve of swaps."""
    has_terms = book.where(lambda it: it.is_open) & rows.has("maturity")
    is_named = np.zeros(len(rows.lines), dtype=bool)
    for column in _describing(rows):
        named = {it for it in set(column.cells) if says(it, _SWAPS)}
        is_named |= [it in named for it in column.cells] if named else False
    is_typed = np.array([says(it, _SWAPS) for it in rows.cells("type")], dtype=bool)
    # A bond may be held against a swap, and be named so.
    is_bond = rows.has_code() | (np.abs(rows.numbers("price") - 100) < 60)
    is_swap = is_typed | (is_named & ~is_bond)
    rates = book.given.over(known_curve(book.stored).options).get("rates")
    if "swap" in rows.columns.roles or (rates in ("swap", "ois") and "coupon" not in rows.columns.roles):
        is_bare = rows.has("swap", "rate") & ~rows.has("type") & ~is_bond & ~_are_contracts(rows)
        is_deposit = rows.days() - (rows.settlement or 0) <= LONGEST_BILL * DAYS_PER_YEAR
        is_swap |= is_bare & ((rates == "ois") | ~is_deposit | rows.has("start"))
    return has_terms & is_swap


def _are_contracts(rows: Rows) -> Bools:
    cells = zip(rows.cells("maturity"), *(it.cells for it in rows.columns.names), strict=True)
    return np.array([any(map(is_contract, it)) for it in cells], dtype=bool)


def _describing(rows: Rows) -> list[Column]:
    others = [it for it in rows.sheet.columns if says(it.header, _DESCRIBES)]
    return [*rows.columns.texts, *others, *filter(None, [rows.section])]


def read_swaps(book: Book, rows: Rows, is_swap: Bools) -> None:
    """Gives each its terms, or the reason that it has none."""
    lines = [at for at in np.flatnonzero(is_swap).tolist() if rows.lines[at].is_open]
    if not lines:
        return
    reader = _Reader(book, rows, is_swap)
    for at in lines:
        line = rows.lines[at]
        try:
            line.swap = _with_stand_in(book, line, reader.swap(at))
        except _LeftOutError as reason:
            line.left_out = reason.finding
        except ValueError as problem:
            line.problem = str(problem)


class _Reader:
    def __init__(self, book: Book, rows: Rows, is_swap: Bools) -> None:
        self.book, self.rows, self.texts = book, rows, _describing(rows)
        self.fitted = known_curve(book.stored).options
        code = book.given.get("market") or book.stored.word("market", "") or self.fitted.get("market", "")
        self.market, self.curve = book.given.market(code), DerivedCurve.of(book.stored.curve).base
        ends, starts = rows.cells("maturity"), rows.cells("start")
        self.order = book.given.get("dates") or OrderEvidence.of([*ends, *starts]).order
        self.ends, self.starts = (read_maturities(it, self.order, 2000) for it in (ends, starts))
        figures = [
            it for it in rows.sheet.columns if len(numbers_in(it)) and not says(it.header, "date|days?")
        ]
        fixings = [it for it in figures if says(it.header, _HEADS_FIXINGS)]
        self.margins = [
            it for it in figures if says(it.header, "spread|margin") and not says(it.header, _OF_RISK)
        ]
        rates = [rows.columns.roles[it] for it in ("coupon", "swap", "rate") if it in rows.columns.roles]
        rates = sorted(
            [*(it for it in figures if says(it.header, "fixed rate|strike|^fixed$")), *rates],
            key=lambda it: not it.is_given,
        )
        self.rates = [it for it in rates if it.is_given or not says(it.header, _HEADS_FIXINGS)]
        self.fixings = fixings
        self._in_percent = {
            id(it): self._is_in_percent(it) for it in (*self.rates, *fixings) if _is_used(it, is_swap)
        }

    def swap(self, at: int) -> Swap:
        line, text = self.rows.lines[at], " ".join(as_text(it.cells[at]) for it in self.texts)
        self._refuse_the_unusual(at, text)
        start, end, is_dated = self._times(at)
        rate = self._rate(self.rates, at, "rate")
        if np.isnan(rate):
            raise _LeftOutError("no_fixed_rate", "a swap without a fixed rate")
        if abs(rate - (level := float(self.curve.spot(np.array([end]))[0]))) > _FAR_RATE + abs(level):
            line.doubt("swap_rate", f"its fixed rate is taken as {rate:.2%}")
        if end > self.book.stored.trusted_to + 0.01:
            reach = self.book.stored.trusted_to
            line.doubt("beyond_the_curve", f"the curve holds only to {reach:.4g} years: see NSS_EXTEND")
        resets, is_known = self._resets(text)
        leg = self._leg(at, is_known and resets == OVERNIGHT, end - (start or 0))
        settlement = self.rows.settlement if is_dated else None
        fixing = self._rate(self.fixings, at, "fixing")
        swap = Swap(self.market, settlement, start or 0.0, end, rate, leg, resets, fixing)
        if start is None and self.ends.days[at] != NO_DATE:
            swap = swap.begun_at_last_payment()
        if not is_known and swap.start < 0 and not np.isnan(fixing):
            line.doubt(
                "floating_index", "its floating rate is taken as overnight (a column headed index settles it)"
            )
        return swap

    def _refuse_the_unusual(self, at: int, text: str) -> None:
        if says(text, _NOT_PLAIN):
            raise _LeftOutError("not_plain", "not a plain swap")
        if _MARGIN.search(text) or any(number_in(it.cells[at]) for it in self.margins):
            raise _LeftOutError("swap_margin", "a swap with a margin")
        if self.book.given.over(self.fitted).get("curve") == "real":
            raise _LeftOutError("swap_on_real_curve", "a swap, and the curve is real")
        for currency in filter(None, map(CURRENCY_OF_INDEX.get, words_of(text).split())):
            if self.market.currency not in ("", currency):
                raise _LeftOutError("other_currency", f"in {currency}")

    def _times(self, at: int) -> tuple[float | None, float, bool]:
        """Its start if that is given, its end, and whether they run by the calendar."""
        starts, ends, today = self.starts, self.ends, self.rows.settlement
        has_start = not has_no_value(self.rows.cells("start")[at])
        for name, column in (("maturity", ends), *([("start", starts)] if has_start else [])):
            if at in column.problems:
                raise ValueError(f"{name} {column.problems[at]}")
        first, last, wait = int(starts.days[at]), int(ends.days[at]), float(np.nan_to_num(starts.years[at]))
        # A tenor runs from the start if that is a date, or if its heading says that it is a length.
        life = float(ends.years[at]) + wait * says(self.rows.columns.roles["maturity"].header, "tenor|term")
        has_dates, fitted = (first, last) != (NO_DATE, NO_DATE), self.book.stored.notes.swaps
        if life > LONGEST_YEARS or not 0 <= wait <= LONGEST_YEARS:
            raise ValueError(f"its term is not within {LONGEST_YEARS} years. Correct its maturity or start")
        if today is None and has_dates:
            raise ValueError("its dates need the curve's. Give the whole block, or the option settlement")
        if today is None or not (has_dates or (ends.is_tenor[at] and (not fitted or fitted.is_dated))):
            start, end, is_dated = wait, life, False
        else:
            if last == NO_DATE:
                last = _years_after(today if first == NO_DATE else first, life)
            if first != NO_DATE:
                self.rows.lines[at].maturity = date_cell(last)
            first = _years_after(today, wait) if first == NO_DATE else first
            start, end, is_dated = (first - today) / DAYS_PER_YEAR, (last - today) / DAYS_PER_YEAR, True
        if has_start and start >= end:
            raise ValueError("its start is not before its maturity. Correct one of them")
        if end <= 0:
            raise _LeftOutError("matured", "matured")
        if end > LONGEST_YEARS:
            raise ValueError(f"its maturity is beyond the limit of {LONGEST_YEARS} years. Correct it")
        return start if has_start else None, end, is_dated

    def _resets(self, text: str) -> tuple[int, bool]:
        """And whether anything says so."""
        if says(text, TERM_INDEXES):
            months = re.search(r"(?<!\d)(1|3|6|12) ?m\b", text.lower())
            usual = 2 if says(text, "euribor") else 13 if says(text, "tiie") else 4
            return 12 // int(months[1]) if months else usual, True
        rates = self.book.given.over(self.fitted).get("rates")
        fitted, ois = self.book.stored.notes.swaps, self.market.ois
        is_like_ois = bool(fitted and fitted.day_count == ois.day_count != self.market.swap.day_count)
        return OVERNIGHT, says(text, OVERNIGHT_INDEXES) or rates == "ois" or is_like_ois

    def _leg(self, at: int, is_ois: bool, life: float) -> Leg:
        """Its own; or else that of the swaps that were fitted; or else its market's."""
        stored, given = self.book.stored, self.book.given
        frequency, day_count = (
            int(it[0]) for it in self.market.swap_legs(np.array([is_ois]), np.array([life]))
        )
        if fitted := stored.notes.swaps:
            frequency, day_count = int(stored.word("frequency") or frequency), fitted.day_count
            if split := fitted.split:
                frequency = split.shorter if life <= split.years else split.longer
        frequency = self._cell(at, "frequency", read_frequency, given.get("frequency", frequency))
        if not frequency:
            raise _LeftOutError("not_plain", "not a plain swap")
        return Leg(
            frequency,
            DayCount(self._cell(at, "day_count", read_day_count, given.get("day_count", day_count))),
        )

    def _cell(self, at: int, role: str, read: Callable[[Cell], Read], default: Read) -> Read:
        """A column of the fixed leg's comes before any other."""
        words = "freq\\w*" if role == "frequency" else "day ?count|dcc?|basis"
        own = [it for it in self.rows.sheet.columns if says(it.header, "fixed") and says(it.header, words)]
        for column in filter(None, [*own, self.rows.columns.roles.get(role)]):
            if not has_no_value(cell := column.cells[at]):
                try:
                    return read(cell)
                except ValueError as problem:
                    raise ValueError(f"{role} {problem}") from None
        return default

    def _rate(self, columns: list[Column], at: int, name: str) -> float:
        """From the first of them that is filled, as a decimal."""
        for column in (it for it in columns if not has_no_value(it.cells[at])):
            read = read_numbers([column.cells[at]])
            if read.problems:
                raise ValueError(f"{name} {read.problems[0]}")
            value, is_bare = float(read.values[0]), not read.in_percent[0]
            is_percent = self._in_percent[id(column)]
            rate = value / 100 if is_percent or not is_bare else value
            if abs(rate) > 1:
                raise ValueError(f'{name} {quoted(column.cells[at])} is {rate:.0%}. Write it like "3.5%"')
            if is_bare and is_percent and 0 < value < _LEAST_PERCENT and self.market.code != "JP":
                self.rows.lines[at].doubt(
                    "swap_rate", f"its {name} is taken as {value:g}% (a % sign settles it)"
                )
            return rate
        return np.nan

    def _is_in_percent(self, column: Column) -> bool:
        read = read_numbers(column.cells)
        largest = np.abs(np.nan_to_num(read.values[~read.in_percent])).max(initial=0)
        return (
            self.book.given.get("units") or units_by_level(float(largest), self.curve, False)
        ) == "percent"


def _is_used(column: Column, is_swap: Bools) -> bool:
    return any(not has_no_value(it) for it, own in zip(column.cells, is_swap, strict=True) if own)


def _years_after(day: int, years: float) -> int:
    return int(add_years(np.array([day]), np.array([years]))[0])


def _with_stand_in(book: Book, line: Line, swap: Swap) -> Swap:
    """A scenario does not move a rate that is past. It is rounded, so that a status can give it in full."""
    if not swap.needs_fixing:
        return swap
    fixing = round(swap.stand_in(DerivedCurve.of(book.stored.curve).base), 5)
    since = _when(swap, swap.periods[0][0])
    taken = f"the curve's {fixing:.3%} stands in for its floating rate since {since}"
    line.doubt("no_fixing", f"{taken} (a column headed fixing gives it)")
    return replace(swap, fixing=fixing)


def _when(swap: Swap, years: float) -> str:
    if swap.settlement is None:
        return f"{years:.10g} years"
    return str(date_of(swap.settlement + round(years * DAYS_PER_YEAR)))


def take_quoted_swaps(book: Book) -> None:
    """Those that only the reader of quotes knew for swaps, as by a title."""
    for repriced, lines, positions in list(book.open_parts()):
        terms = repriced.selected.day.schedule.terms
        for at, own in zip(lines.tolist(), positions.tolist(), strict=True):
            if terms.kind[own] == SWAP and np.isfinite(repriced.selected.day.instruments.dirty[own]):
                start = 0 if terms.start is None else float(terms.start[own])
                leg = Leg(int(terms.frequency[own]), DayCount(terms.day_count[own]))
                end, rate = float(terms.years[own]), float(terms.coupon[own]) / 100
                book.lines[at].swap = Swap(terms.market, terms.settlement, start, end, rate, leg)
            elif terms.kind[own] == SWAP:
                book.lines[at].leave_out("no_fixed_rate", "a swap without a fixed rate")


def keep_swaps_to_the_day(rows: Rows, is_swap: Bools) -> None:
    """Dates beside swaps are those of their trades, unless the book lists its holdings on several."""
    role = next((it for it in DAY_ROLES if it in rows.columns.roles), None)
    if role is None or rows.settlement is None or not is_swap.any():
        return
    cells = rows.cells(role)
    days, dates_of = read_dates(cells, OrderEvidence.of(cells).order or "dmy", 2000).days, defaultdict(set)
    for at in np.flatnonzero(is_swap).tolist():
        dates_of[rows.lines[at].bond].add(days[at])
    if max(map(len, dates_of.values())) == 1 and all(it.kind is not Kind.OTHER_DATE for it in rows.lines):
        return
    is_near = (days != NO_DATE) & (days <= rows.settlement) & (days >= rows.settlement - LONGEST_LAG_DAYS)
    for at in np.flatnonzero(is_swap & (days != NO_DATE) & (days != days[is_near].max(initial=0))).tolist():
        if is_near.any():
            rows.lines[at].kind = Kind.OTHER_DATE
        else:
            rows.lines[at].leave_out("other_date", "of another date")


def check_swap_values(book: Book, values: Floats) -> None:
    """Against those that the book states, in money."""
    for at, swap in book.swaps.items():
        ours = swap.value(DerivedCurve.of(book.stored.curve).base) * book.hundreds[at]
        if abs(values[at] - ours) > _VALUE_SLACK * abs(book.hundreds[at]):
            text = f"its value is {values[at]:,.0f} in the table, and {ours:,.0f} on this curve"
            book.lines[at].doubt("value_differs", text)


def description_of(swap: Swap) -> str:
    """The terms for which NSS_BOOK has no column. `as_described` reads them back."""
    floating = "overnight" if swap.resets == OVERNIGHT else f"{swap.resets} a year"
    fixing = "" if np.isnan(swap.fixing) else f" at {100 * swap.fixing:.10g}%"
    leg = f"{swap.leg.frequency} a year {swap.leg.day_count.label}"
    return f"swap from {_when(swap, swap.start)}, {leg}, floating {floating}{fixing}"


def as_described(book: Book, rows: Rows) -> None:
    """The swaps in NSS_BOOK's own result."""
    market = book.given.market(book.given.get("market") or book.stored.word("market", ""))
    today, days, rates = rows.settlement or 0, rows.days(), rows.numbers("coupon")
    for at, line in enumerate(rows.lines):
        if not line.is_open or not (told := _DESCRIPTION.fullmatch(next(iter(line.remarks), ""))):
            continue
        since, frequency, day_count, floating, fixing = told.groups()
        settlement, end = None, (days[at] - today) / DAYS_PER_YEAR
        if since.endswith("years"):
            start = float(since.split()[0])
        else:
            settlement, start = today, (read_date(since, None) - today) / DAYS_PER_YEAR
        if end <= 0:
            line.leave_out("matured", "matured")
            continue
        leg, resets = Leg(int(frequency), read_day_count(day_count)), floating.split()[0]
        swap = Swap(
            market, settlement, start, end, rates[at], leg, int(resets) if resets.isdigit() else OVERNIGHT
        )
        line.swap = _with_stand_in(book, line, replace(swap, fixing=float(fixing or "nan") / 100))
        del line.remarks[0]
