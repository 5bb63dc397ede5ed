"""What a swap's status says: its terms, and what stands in for its fixing."""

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
from zcurve_xl.curves.curve import PAR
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
from zcurve_xl.results.holdings.swap_sides import OVERNIGHT_INDEXES, TERM_INDEXES, has_swap_side

_DESCRIPTION = re.compile(
    r"swap from ([^,]+), (\d+) a year ([^,]+), floating (overnight|\d+ a year)(?: at (.+)%)?"
)


def with_stand_in(book: Book, line: Line, swap: Swap) -> Swap:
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
        line.swap = with_stand_in(book, line, replace(swap, fixing=float(fixing or "nan") / 100))
        del line.remarks[0]
