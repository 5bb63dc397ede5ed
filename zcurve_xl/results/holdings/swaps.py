"""A book's swaps: which lines they are. They have no price, and never meet the Pricer."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.markets import Leg
from zcurve_xl.bonds.terms import LONGEST_BILL, SWAP
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import OrderEvidence, read_dates
from zcurve_xl.curves.curve import PAR
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.daily.day import LONGEST_LAG_DAYS
from zcurve_xl.results.desk.second_table import known_curve
from zcurve_xl.results.holdings.headings import says, words_of
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.swap_sides import has_swap_side
from zcurve_xl.results.holdings.swap_status import with_stand_in
from zcurve_xl.results.holdings.swap_terms import (
    HEADS_FIXINGS,
    HEADS_RATES,
    NEAR_PAR,
    RATE_ROLES,
    SWAP_WORDS,
    LeftOutError,
    TermsReader,
    describing,
)

# Per 100: what another curve, or a value without its accrued, explains.
_VALUE_SLACK = 0.5


def find_swaps(book: Book, rows: Rows) -> Bools:
    """By their words; or because they are bare rates, in a table of swaps or beside a curve of swaps."""
    has_terms = book.where(lambda it: it.is_open) & rows.has("maturity")
    is_named = np.zeros(len(rows.lines), dtype=bool)
    for column in describing(rows):
        named = {it for it in set(column.cells) if says(it, SWAP_WORDS)}
        is_named |= [it in named for it in column.cells] if named else False
    is_typed = np.array([says(it, SWAP_WORDS) for it in rows.cells("type")], dtype=bool)
    has_code, has_price = rows.has_code(), np.abs(rows.numbers("price") - PAR) < NEAR_PAR
    # A bond may be held against a swap, and be named so.
    is_swap = is_typed | (is_named & ~has_code & ~(has_price & rows.has("type")))
    is_bond = has_code | has_price
    # A payment's coupon of 0 is in no column of the table.
    if stated := [
        it for role, it in rows.columns.roles.items() if role in RATE_ROLES and it.position is not None
    ]:
        is_notional = says(rows.sizes.columns[0].header, "notional") and says(stated[0].header, "fixed")
        is_swap |= ~is_bond & ~rows.has("type") & (is_notional or has_swap_side(rows))
    rates = book.given.over(known_curve(book.stored).options).get("rates")
    if "swap" in rows.columns.roles or (rates in ("swap", "ois") and "coupon" not in rows.columns.roles):
        is_bare = rows.has("swap", "rate") & ~rows.has("type") & ~is_bond & ~_are_contracts(rows)
        is_deposit = rows.days() - (rows.settlement or 0) <= LONGEST_BILL * DAYS_PER_YEAR
        is_swap |= is_bare & ((rates == "ois") | ~is_deposit | rows.has("start"))
    return has_terms & is_swap


def _are_contracts(rows: Rows) -> Bools:
    cells = zip(rows.cells("maturity"), *(it.cells for it in rows.columns.names), strict=True)
    return np.array([any(map(is_contract, it)) for it in cells], dtype=bool)


def read_swaps(book: Book, rows: Rows, is_swap: Bools) -> None:
    """Gives each its terms, or the reason that it has none."""
    lines = [at for at in np.flatnonzero(is_swap).tolist() if rows.lines[at].is_open]
    if not lines:
        return
    reader = TermsReader(book, rows, is_swap)
    for at in lines:
        line = rows.lines[at]
        try:
            line.swap = with_stand_in(book, line, reader.swap(at))
        except LeftOutError as reason:
            line.left_out = reason.finding
        except ValueError as problem:
            line.problem = str(problem)
    _doubt_legs(book, rows)


def _doubt_legs(book: Book, rows: Rows) -> None:
    """Some systems give each leg a row: under one id, or beside a column that says which it is."""
    legs = [it for it in rows.sheet.columns if words_of(it.header) in ("leg", "leg type")]
    held = {(rows.lines[at].id, it.end, book.nominals[at]) for at, it in book.swaps.items()}
    for at, swap in book.swaps.items():
        line = rows.lines[at]
        is_paired = line.id and (line.id, swap.end, -book.nominals[at]) in held and book.nominals[at]
        if is_paired or any(says(it.cells[at], r"float\w*|flt|2") for it in legs):
            line.doubt("one_leg", "taken as a whole swap, but may be one leg: keep only the fixed leg's row")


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


def uses_in_swaps(rows: Rows) -> list[tuple[Column, str]]:
    """The columns that only a swap has, for NSS_CHECK."""
    if not any(says(cell, SWAP_WORDS) for it in describing(rows) for cell in set(it.cells)):
        return []
    uses = {"index": "floating index", HEADS_RATES: "fixed rate", HEADS_FIXINGS: "fixing"}
    return [(it, use) for words, use in uses.items() for it in rows.sheet.columns if says(it.header, words)]
