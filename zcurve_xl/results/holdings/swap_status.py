"""What stands in for a swap's fixing, which its status then says."""

from __future__ import annotations

from dataclasses import replace

from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.bonds.days import DAYS_PER_YEAR, date_of
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.results.holdings.ledger import Book, Line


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
