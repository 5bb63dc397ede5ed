"""What a swap's status says: its terms, and what stands in for its fixing."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.swaps import OVERNIGHT, Swap
from zcurve_xl.bonds.days import DAYS_PER_YEAR, date_of
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.results.holdings.ledger import Book, Line

DESCRIPTION = re.compile(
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
    """The terms for which NSS_BOOK has no column. `DESCRIPTION` reads them back."""
    floating = "overnight" if swap.resets == OVERNIGHT else f"{swap.resets} a year"
    fixing = "" if np.isnan(swap.fixing) else f" at {100 * swap.fixing:.10g}%"
    leg = f"{swap.leg.frequency} a year {swap.leg.day_count.label}"
    return f"swap from {_when(swap, swap.start)}, {leg}, floating {floating}{fixing}"
