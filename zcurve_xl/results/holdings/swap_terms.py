"""A swap's terms, from its line of a book."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from zcurve_xl.analysis.swaps import OVERNIGHT, Swap
from zcurve_xl.arrays import Bools
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, add_years
from zcurve_xl.bonds.markets import Leg
from zcurve_xl.cells.dates import OrderEvidence
from zcurve_xl.cells.grid import Cell, as_text, date_cell, has_no_value, quoted
from zcurve_xl.cells.maturities import read_maturities
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.cells.words import read_day_count, read_frequency
from zcurve_xl.curves.curve import PAR
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.findings import Finding, note
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.coupon_units import units_by_level
from zcurve_xl.reading.quotes.daily.screening import CURRENCY_OF_INDEX
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.results.desk.second_table import known_curve
from zcurve_xl.results.holdings.columns import numbers_in
from zcurve_xl.results.holdings.headings import says, words_of
from zcurve_xl.results.holdings.kinds import is_flagged_to_shrink
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.swap_sides import OVERNIGHT_INDEXES, TERM_INDEXES

SWAP_WORDS = r"swaps?|irs|ois|swaptions?|payers?|receivers?|(?:pay|rec|receive) fixed"
_NOT_PLAIN = (
    r"swaptions?|options?|caps?|floors?|basis|xccy|cross|currency|ccs|fx|cds|credit|default|total return|trs"
    r"|equity|inflation|zcis|[cr]pi|hicp\w*|cms|asset|amort\w*|accret\w*|cancel\w*|callable|zero coupon|zc"
    r"|futures?|leg"
)
HEADS_FIXINGS = r"fixing|(?:float\w*|flt|reset|index) rate"
_DESCRIBES = "product|instrument|index|float\\w*|reference|benchmark|leg|pay|receive|side|direction"
_MARGIN = re.compile(
    rf"(?i)(?:{OVERNIGHT_INDEXES}|{TERM_INDEXES})(?: ?\d+m)? ?(?:\+ ?[\d.]*[1-9]|- ?[\d.]+ ?bp)"
)
RATE_ROLES = ("coupon", "swap", "rate")
HEADS_RATES = r"fixed rate|strike|^fixed$|(?:pay|rec|receive) rate"
NEAR_PAR = 60
_OF_RISK = "z|g|oas|duration|dv01|initial|variation"
# A smaller number among rates in percent may be a decimal.
_LEAST_PERCENT = 0.1
# No swap was struck further from the curve than this, beyond the curve's own level.
_FAR_RATE = 0.08

Read = TypeVar("Read")


class LeftOutError(Exception):
    def __init__(self, code: str, reason: str) -> None:
        self.finding: Finding = note(code, reason)


def describing(rows: Rows) -> list[Column]:
    others = [it for it in rows.sheet.columns if says(it.header, _DESCRIBES)]
    return [*rows.columns.texts, *others, *filter(None, [rows.section])]


class TermsReader:
    def __init__(self, book: Book, rows: Rows, is_swap: Bools) -> None:
        self.book, self.rows, self.texts = book, rows, describing(rows)
        self.fitted = known_curve(book.stored).options
        code = book.given.get("market") or book.stored.word("market", "") or self.fitted.get("market", "")
        self.market, self.curve = book.given.market(code), DerivedCurve.of(book.stored.curve).base
        ends, starts = rows.cells("maturity"), rows.cells("start")
        self.order = book.given.get("dates") or OrderEvidence.of([*ends, *starts]).order
        self.ends, self.starts = (read_maturities(it, self.order, 2000) for it in (ends, starts))
        figures = [
            it for it in rows.sheet.columns if len(numbers_in(it)) and not says(it.header, "date|days?")
        ]
        fixings = [it for it in figures if says(it.header, HEADS_FIXINGS)]
        self.margins = [
            it for it in figures if says(it.header, "spread|margin") and not says(it.header, _OF_RISK)
        ]
        rates = [rows.columns.roles[it] for it in RATE_ROLES if it in rows.columns.roles]
        rates = sorted(
            [*(it for it in figures if says(it.header, HEADS_RATES)), *rates],
            key=lambda it: not it.is_given,
        )
        self.rates = [it for it in rates if it.is_given or not says(it.header, HEADS_FIXINGS)]
        self.fixings, self.prices, self.types = fixings, rows.numbers("price"), rows.cells("type")
        self.may_shrink = is_flagged_to_shrink(rows)
        self._in_percent = {
            id(it): self._is_in_percent(it) for it in (*self.rates, *fixings) if _is_used(it, is_swap)
        }

    def swap(self, at: int) -> Swap:
        line, text = self.rows.lines[at], " ".join(as_text(it.cells[at]) for it in self.texts)
        self._refuse_the_unusual(at, text)
        start, end, is_dated = self._times(at)
        rate = self._rate(self.rates, at, "rate")
        if np.isnan(rate):
            raise LeftOutError("no_fixed_rate", "a swap without a fixed rate")
        if abs(rate - (level := float(self.curve.spot(np.array([end]))[0]))) > _FAR_RATE + abs(level):
            line.doubt("swap_rate", f"its fixed rate is taken as {rate:.2%}")
        if end > self.book.stored.trusted_to + 0.01:
            reach = self.book.stored.trusted_to
            line.doubt("beyond_the_curve", f"the curve holds only to {reach:.4g} years: see NSS_EXTEND")
        if 0 < abs(self.prices[at] - PAR) < NEAR_PAR and not says(self.types[at], SWAP_WORDS):
            line.doubt(
                "swap_or_bond", "taken as a swap, though it has a price (a column headed type settles it)"
            )
        resets, is_known = self._resets(text)
        leg = self._leg(at, is_known and resets == OVERNIGHT, end - (start or 0))
        settlement = self.rows.settlement if is_dated else None
        # Systems write 0 for a rate that is not yet fixed.
        fixing = self._rate([it for it in self.fixings if as_text(it.cells[at]) != "0"], at, "fixing")
        fixing = np.nan if start and start > 0 else fixing
        swap = Swap(self.market, settlement, start or 0.0, end, rate, leg, resets, fixing)
        if start is None and self.ends.days[at] != NO_DATE:
            swap = swap.begun_at_last_payment()
        if not is_known and swap.start < 0 and not np.isnan(fixing):
            line.doubt(
                "floating_index", "its floating rate is taken as overnight (a column headed index settles it)"
            )
        return swap

    def _refuse_the_unusual(self, at: int, text: str) -> None:
        if says(text, _NOT_PLAIN) or self.may_shrink[at]:
            raise LeftOutError("not_plain", "not a plain swap")
        if _MARGIN.search(text) or any(number_in(it.cells[at]) for it in self.margins):
            raise LeftOutError("swap_margin", "a swap with a margin")
        if self.book.given.over(self.fitted).get("curve") == "real":
            raise LeftOutError("swap_on_real_curve", "a swap, and the curve is real")
        for currency in filter(None, map(CURRENCY_OF_INDEX.get, words_of(text).split())):
            if self.market.currency not in ("", currency):
                raise LeftOutError("other_currency", f"in {currency}")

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
            raise LeftOutError("matured", "matured")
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
            raise LeftOutError("not_plain", "not a plain swap")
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
            if says(column.cells[at], f"{OVERNIGHT_INDEXES}|{TERM_INDEXES}"):
                continue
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
