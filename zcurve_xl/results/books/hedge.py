"""The trades that cancel a book's level, slope and curvature risk."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from zcurve_xl.analysis.factors import FACTORS, MOST_LEVERAGE, factor_dv01s, hedge_amounts
from zcurve_xl.analysis.swaps import Swap, values_on
from zcurve_xl.analysis.valuation import values_at_z_spread
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Floats
from zcurve_xl.cells.grid import (
    Cells,
    Grid,
    as_grid,
    as_text,
    flatten,
    is_blank,
    is_number,
    is_omitted,
    quoted,
)
from zcurve_xl.cells.roles import NONE
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.layout.columns.naming import positions_named
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES, read_heading
from zcurve_xl.results.books.book_table import leave_out_unvalued, no_nominals
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.book import Prices, for_prices, read_book
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.lists import as_book
from zcurve_xl.results.holdings.sides import is_short
from zcurve_xl.results.holdings.verdict import OK, SEPARATOR, first_problem, verdict_on

COLUMNS = ("id", "nominal", "dv01", "status")
# What is left of a cancelled risk is rounding if it is under this share of the book's.
_ROUNDING = 1e-10
# Above any price, or any date that Excel passes as a number.
_LEAST_HOLDING = 100_000
_OF_HOLDINGS = ("nominal_column", "value_column", "side_column", "amount_column")

Hedge = tuple[Book, int]
"""A table, and a line of it."""


def hedge_table(
    params: Cells, book: Cells, hedges: Cells, options: Cells = None, prices: Cells = None
) -> Grid:
    stored, given = StoredCurve.read(params), Options.read(options)
    stored.under(given, (*RECIPE, *CONSTRAINTS))
    with _faults_in("book"):
        held = read_book(params, book, options, Prices(prices), is_demanded=True)
    risks = _book_risks(held)
    offered, used = _hedges(held, hedges, prices)
    per_100 = _hedge_risks(used)
    hundreds, cancelled = hedge_amounts(risks, per_100)

    remarks = []
    if cancelled < len(used):
        remarks.append(
            f"too alike to cancel {FACTORS[cancelled]} risk within {MOST_LEVERAGE} times the book's DV01: "
            "choose hedges further apart, on both sides of the book"
        )
    result: Grid = [list(COLUMNS)]
    trades = iter(zip((100 * hundreds).tolist(), (hundreds * per_100[0]).tolist(), strict=True))
    for table, at in offered:
        name, told = table.lines[at].id or table.label(at), [it.text for it in table.lines[at].doubts]
        if table.is_real:
            told.append("index-linked: the nominal includes the uplift")
        if any(table is other and at == line for other, line in used):
            result.append([name, *next(trades), SEPARATOR.join(remarks + told) or OK])
        else:
            result.append([name, "", "", "left out: switched off"])
    left = risks.sum(axis=1) + per_100 @ hundreds
    left[np.abs(left) < _ROUNDING * np.abs(risks[0]).sum()] = 0
    status = verdict_on(held)
    return result + [[name, "", dv01, status] for name, dv01 in zip(FACTORS, left.tolist(), strict=True)]


@contextmanager
def _faults_in(name: str) -> Iterator[None]:
    """A fault in a table names it, since there are two."""
    try:
        yield
    except InputError as problem:
        if (problem.remedy or "").startswith("units="):
            # The option would be applied to the other table too.
            sentence = f"{name}: {problem.finding.sentence} Write the coupons with a % sign."
            raise InputError(replace(problem.finding.without_remedies(), sentence=sentence)) from None
        raise problem.prefixed(f"{name}: ") from None


def _risks(book: Book) -> Floats:
    """By factor and line, per 100."""

    def of(repriced: Repriced) -> dict[str, Floats]:
        instruments = repriced.selected.day.instruments
        _, values = values_at_z_spread(repriced.stored.curve, instruments)
        return dict(zip(FACTORS, factor_dv01s(instruments.flows, values), strict=True))

    def of_a_swap(swap: Swap) -> dict[str, float]:
        dv01s = factor_dv01s(swap.flows, values_on(book.stored.curve, swap.flows))
        return dict(zip(FACTORS, dv01s[:, 0], strict=True))

    risks = book.figures(of, *FACTORS)
    book.add_swaps(risks, of_a_swap)
    return np.array(list(risks.values()))


def _book_risks(book: Book) -> Floats:
    """By factor and holding, in money."""
    of_the_day = book.where(lambda it: it.kind is Kind.HOLDING)
    if not book.is_held:
        if of_the_day.sum() > 1 or _may_hide_a_holding(book):
            raise no_nominals("book")
        book.nominals, book.is_held = np.full(len(book.lines), 100.0), True
    if problem := first_problem(book):
        raise InputError(replace(problem, sentence=f"book: {problem.sentence}."))
    is_held = of_the_day & (np.abs(book.nominals) > 0)
    if not is_held.any():
        raise InputError(
            "book holds nothing. Fill in its column nominal, on the rows of the curve's date.",
            code="nominal_needed",
        )
    risks = _risks(book) * book.hundreds
    leave_out_unvalued(book, np.where(is_held, risks[0], 0))
    if not (is_valued := is_held & ~np.isnan(risks[0])).any():
        why = _why_unvalued(book, int(is_held.argmax()))
        raise InputError(f"book: {why}. No other holding can be valued either.", code="nothing_valued")
    return risks[:, is_valued]


def _may_hide_a_holding(book: Book) -> bool:
    """A lone bond is taken as 100 long, unless a column that was not read may say otherwise."""
    cells = [it for column in book.parts[0].repriced.selected.day.records.table.unread for it in column.cells]
    return any(is_short(it) or (is_number(it) and abs(it) >= _LEAST_HOLDING) for it in cells)


def _hedges(book: Book, hedges: Cells, prices: Cells) -> tuple[list[Hedge], list[Hedge]]:
    """All that are offered, and those in use."""
    if names := _names_in(hedges):
        tables = [book]
        if not is_omitted(prices) and not all(_lines_named(book, it) for it in names):
            with _faults_in("prices"):
                tables.append(as_book(Repriced.of(book.stored, prices, for_prices(book.given))))
        named = [_named(tables, it) for it in names]
        for at in (at for table, at in named if table is book and np.isnan(book.nominals[at])):
            # It is listed only to be a hedge.
            book.nominals[at] = 0
        return named, named
    with _faults_in("hedges"):
        repriced = Repriced.of(book.stored, hedges, _for_hedges(book.given, hedges))
    table, day = as_book(repriced), repriced.selected.day
    offered = [(table, row) for row in np.sort(day.rows).tolist()]
    return offered, [it for it in offered if day.records.use[it[1]]]


def _for_hedges(given: Options, hedges: Cells) -> Options:
    """Without the options for columns that only the book has."""
    grid = as_grid(hedges)

    def is_the_books(name: str, text: str) -> bool:
        is_found = text.lower() == NONE or any(positions_named(text, row) for row in grid)
        return name in _OF_HOLDINGS or (name in COLUMN_OPTIONS and not is_found)

    return Options({name: it for name, it in given.given.items() if not is_the_books(name, it)})


def _hedge_risks(hedges: list[Hedge]) -> Floats:
    if not 0 < len(hedges) <= len(FACTORS):
        raise InputError(
            f"hedges has {len(hedges)} bonds in use, and takes one to three: for the level, the "
            "slope and the "
            "curvature. Select that many, or mark them with 1 and the others with 0 in a column headed use.",
            code="bad_hedges",
        )
    risks = np.array([_risks(table)[:, at] for table, at in hedges]).T
    for (table, at), dv01 in zip(hedges, risks[0], strict=True):
        if not dv01 > 0:
            raise InputError(
                f"hedges: {_why_unvalued(table, at)}.", code="bad_hedges", rows=[table.lines[at].number]
            )
    return risks


def _why_unvalued(book: Book, at: int) -> str:
    line = book.lines[at]
    if line.problem:
        return f"{book.label(at)}: {line.problem}"
    return (
        f"{book.label(at)} cannot be valued, being "
        f"{line.left_out or 'beyond the reach of the curve'}. Choose another bond"
    )


def _names_in(hedges: Cells) -> list[str]:
    """Empty unless they are one row or column, which is no table."""
    grid = as_grid(hedges)
    names = [as_text(cell) for cell in flatten(grid) if not is_blank(cell)] if 1 in np.shape(grid)[:2] else []
    heading = read_heading(names[0]) if names else None
    return names[1:] if heading and heading.role in NAME_ROLES else names


def _lines_named(book: Book, name: str) -> list[int]:
    lines = enumerate(book.lines)
    return [at for at, it in lines if it.kind is Kind.HOLDING and name.lower() in map(str.lower, it.names)]


def _named(tables: list[Book], name: str) -> Hedge:
    table = next((it for it in tables if _lines_named(it, name)), tables[0])
    lines = _lines_named(table, name)
    if len(bonds := {table.lines[at].bond for at in lines}) != 1:
        raise InputError(
            f"hedges: {quoted(name)} is the id of {'several bonds' if bonds else 'no bond'} in "
            "book or prices. "
            "Give the hedges as a table, with a header row such as id, maturity, coupon.",
            code="bad_hedges",
        )
    return table, lines[0]
