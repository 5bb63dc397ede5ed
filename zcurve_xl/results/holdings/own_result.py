"""NSS_BOOK's own result, given back as a book. Its columns carry each holding's terms and doubts."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.markets import Leg
from zcurve_xl.bonds.terms import BILL, BOND, Terms
from zcurve_xl.cells.dates import read_date
from zcurve_xl.cells.grid import Cell, as_text, date_cell, is_blank, number_cell
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.cells.words import read_day_count, read_frequency
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.dating import LONGEST_YEARS
from zcurve_xl.results.holdings.columns import Columns
from zcurve_xl.results.holdings.ledger import LEFT_OUT_BEFORE, Book, Kind, Line
from zcurve_xl.results.holdings.rows import Rows, name_lines
from zcurve_xl.results.holdings.sheet import Sheet
from zcurve_xl.results.holdings.sizes import Sizes
from zcurve_xl.results.holdings.swap_status import with_stand_in
from zcurve_xl.results.holdings.verdict import OK, SEPARATOR, problem_of
from zcurve_xl.results.picking import TOTAL

COLUMNS = (
    "id", "name", "maturity", "coupon", "nominal", "price", "accrued", "value", "yield", "modified_duration",
    "yield_dv01", "dv01", "zspread_bp", "status",
)  # fmt: skip
_OF_BONDS = ("frequency", "day_count", "redemption", "issue", "first_coupon", "last_coupon")
_OF_SWAPS = ("start", "resets", "fixing")
TERMS = ("kind", "market", *_OF_BONDS, *_OF_SWAPS, "reason")
_BOND, _UNPRICED, _SWAP, _LEFT_OUT, _PROBLEM = "bond", "unpriced bond", "swap", "left out", "problem"
# Whoever reads the result finds these afresh, on their own curve.
_FOUND_AGAIN = ("unissued",)


def terms_of(book: Book) -> dict[str, list[Cell]]:
    """The columns TERMS, by line."""
    found: list[dict[str, Cell]] = [{} for _ in book.lines]
    for repriced, lines, positions in book.open_parts():
        day = repriced.selected.day
        for at, own in zip(lines.tolist(), positions.tolist(), strict=True):
            kind = _UNPRICED if np.isnan(day.instruments.dirty[own]) else _BOND
            found[at] = {"kind": kind, **_of_a_bond(day.schedule.terms, own)}
    for at, swap in book.swaps.items():
        found[at] = {"kind": _SWAP, **_of_a_swap(swap)}
    for at, line in enumerate(book.lines):
        if problem := problem_of(book, at):
            found[at] |= {"kind": _PROBLEM, "reason": problem}
        elif line.left_out and line.kind in (Kind.HOLDING, Kind.CASH):
            found[at] |= {"kind": _LEFT_OUT, "reason": line.left_out.text}
        else:
            doubts = dict.fromkeys(it.text for it in line.doubts if it.code not in _FOUND_AGAIN)
            found[at] = {"kind": line.kind.value, "reason": SEPARATOR.join(doubts)} | found[at]
    return {name: [it.get(name, "") for it in found] for name in TERMS}


def _of_a_bond(terms: Terms, at: int) -> dict[str, Cell]:
    if terms.kind[at] > BILL:
        return {}
    days = {"issue": terms.issue, "first_coupon": terms.first_coupon, "last_coupon": terms.last_coupon}
    return {
        "market": terms.market.code,
        "frequency": int(terms.frequency[at]) if terms.coupon[at] else 0,
        "day_count": DayCount(terms.day_count[at]).label if terms.kind[at] == BOND else "",
        "redemption": float(terms.redemption[at]),
        **{name: date_cell(int(it[at])) for name, it in days.items() if it[at] != NO_DATE},
    }


def _of_a_swap(swap: Swap) -> dict[str, Cell]:
    return {
        "frequency": swap.leg.frequency,
        "day_count": swap.leg.day_count.label,
        "start": time_cell(swap, swap.start),
        "resets": swap.resets,
        "fixing": number_cell(swap.fixing),
    }


def time_cell(swap: Swap, years: float) -> Cell:
    """A date, if the swap runs by the calendar."""
    return years if swap.settlement is None else date_cell(swap.settlement + round(years * DAYS_PER_YEAR))


def is_own_result(sheet: Sheet) -> bool:
    return {as_text(it) for it in sheet.header} >= set(COLUMNS)


def _column(sheet: Sheet, name: str) -> Column:
    if column := next((it for it in sheet.columns if it.header == name), None):
        return column
    raise InputError(
        f"This result of NSS_BOOK lacks its column {name}, so its holdings' terms are not known. "
        f"Give all its columns, as far as {TERMS[-1]}.",
        code="result_cut_short",
        columns=[name],
    )


def own_rows(sheet: Sheet, settlement: int | None) -> tuple[Rows, str]:
    """With its verdict, if that was not ok."""
    kinds, reasons, statuses = (
        list(map(as_text, _column(sheet, it).cells)) for it in ("kind", "reason", "status")
    )
    roles = {name: _column(sheet, name) for name in ("id", "name", "maturity", "coupon", "accrued")}
    roles |= {name: it for name in _OF_BONDS if not all(map(is_blank, (it := _column(sheet, name)).cells))}
    roles["country"] = _column(sheet, "market")
    prices = zip(_column(sheet, "price").cells, kinds, strict=True)
    roles["price"] = Column("clean price", [None if kind == _UNPRICED else it for it, kind in prices])
    nominals = read_numbers(_column(sheet, "nominal").cells)
    problems = {row: f"nominal {why}" for row, why in nominals.problems.items()}
    sizes = Sizes([_column(sheet, "nominal")], nominals.values, problems, None, np.full(len(kinds), np.nan))
    rows = Rows(sheet, Columns(roles), sizes, [Line(number) for number, _ in sheet.rows], settlement)
    name_lines(rows)
    verdict = ""
    for at, (line, kind, reason) in enumerate(zip(rows.lines, kinds, reasons, strict=True)):
        line.bad_nominal = problems.get(at, "")
        if line.id == TOTAL and is_blank(line.maturity):
            line.kind, line.is_listed = Kind.SUBTOTAL, False
            verdict = "" if statuses[at] == OK else statuses[at]
        elif kind in set(Kind) - {Kind.HOLDING}:
            line.kind, line.is_listed = Kind(kind), bool(line.maturity)
        elif kind == _PROBLEM:
            line.problem = reason
        elif kind == _LEFT_OUT or is_blank(line.maturity):
            line.leave_out(LEFT_OUT_BEFORE, reason or "without a maturity")
            line.is_listed = bool(line.maturity)
        elif reason:
            line.doubt("doubted_before", reason)
    return rows, verdict


def are_swaps(rows: Rows) -> np.ndarray:
    return np.array([it == _SWAP for it in _column(rows.sheet, "kind").cells], dtype=bool)


def restore_swaps(book: Book, rows: Rows) -> None:
    market = book.given.market(book.given.get("market") or book.stored.word("market", ""))
    today, days, rates = rows.settlement or 0, rows.days(), rows.numbers("coupon")
    columns = [_column(rows.sheet, it) for it in ("frequency", "day_count", *_OF_SWAPS)]
    for at in np.flatnonzero(are_swaps(rows) & book.where(lambda it: it.is_open)).tolist():
        line, end = rows.lines[at], (days[at] - today) / DAYS_PER_YEAR
        frequency, day_count, since, resets, fixing = (it.cells[at] for it in columns)
        if end <= 0:
            line.leave_out("matured", "matured")
            continue
        try:
            settlement, start = None, number_in(since)
            if start is None or start > LONGEST_YEARS:
                settlement, start = today, (read_date(since, None) - today) / DAYS_PER_YEAR
            leg = Leg(read_frequency(frequency), read_day_count(day_count))
        except ValueError as problem:
            line.problem = f"a term of the swap {problem}"
            continue
        fixed = np.nan if (rate := number_in(fixing)) is None else rate
        swap = Swap(market, settlement, start, end, rates[at], leg, int(number_in(resets) or 0), fixed)
        line.swap = with_stand_in(book, line, swap)
