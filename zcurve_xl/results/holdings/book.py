"""Reads a book: its columns, then its rows, then their prices, and last the proof of its own figures."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Bools
from zcurve_xl.cells.grid import Cells, Grid, as_grid, is_omitted
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options, names_in
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.options.option import Scope
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.checking.lending import lent_outright, on_contested_columns
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.desk.second_table import known_curve
from zcurve_xl.results.holdings import checks, currencies, kinds, own_result, payments, plans, swaps
from zcurve_xl.results.holdings.choosing import choose_rows
from zcurve_xl.results.holdings.columns import Columns, read_columns
from zcurve_xl.results.holdings.headings import Meaning, meaning_of
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.lists import as_book
from zcurve_xl.results.holdings.market import MarketTable, Match, lend_terms, market_parts
from zcurve_xl.results.holdings.pricing import Pricer, keep_to_the_day, part_of
from zcurve_xl.results.holdings.reconciling import PricedBook, on_model_prices, reconcile
from zcurve_xl.results.holdings.repeats import doubts_of_snapshots, find_positions
from zcurve_xl.results.holdings.rows import Rows, join_lots, outside_the_rows, read_rows
from zcurve_xl.results.holdings.sheet import Sheet, find_sheet
from zcurve_xl.results.holdings.sides import Sides, doubt_owed_cash, doubts_of_sides, read_sides
from zcurve_xl.results.holdings.sizes import Sizes, read_sizes
from zcurve_xl.results.holdings.subtotals import find_subtotals
from zcurve_xl.results.holdings.swap_sides import among, read_swap_sides
from zcurve_xl.results.holdings.unexplained import doubts_of_columns

# A table with this many blank nominals, and this share, is a market's list in which some bonds are held.
_FEWEST_UNHELD, _SHARE_UNHELD = 5, 2 / 3
# The book weighs these by what they do to a value.
_WEIGHED_HERE = ("accrued_of_other_date", "figures_differ", "unfitted")


@dataclass(frozen=True)
class Layout:
    """All that can be told of a book without a curve."""

    sheet: Sheet
    columns: Columns
    sizes: Sizes
    are_payments: bool


@dataclass(frozen=True)
class Prices:
    """The argument `prices`."""

    cells: Cells = None
    options: Options = Options()
    """Besides the user's, to pick one day's columns."""
    come_first: bool = False
    """The book's own prices are another day's."""


@np.errstate(all="ignore")
def read_book(
    params: Cells, table: Cells, options: Cells, prices: Prices = Prices(), is_demanded: bool = False
) -> Book:
    """A table without nominals is a list, with figures per 100. A book `is_demanded` where that won't do."""
    given = Options.read(options)
    return book_beside(StoredCurve.read(params), table, given, prices, is_demanded)


def book_beside(
    stored: StoredCurve, table: Cells, given: Options, prices: Prices = Prices(), is_demanded: bool = False
) -> Book:
    # This refuses the options that only a new fit could obey.
    stored.under(given, (*RECIPE, *CONSTRAINTS))
    grid = as_grid(table)
    market = None
    if not is_omitted(prices.cells):
        market = MarketTable(stored, prices.cells, prices.options.over(for_prices(given)))
    told = given.over(lent_outright(known_curve(stored), grid))
    sheet = _sheet(grid, told)
    if sheet and own_result.is_own_result(sheet) and not (market and prices.come_first):
        return plans.tell_of_unissued(_read_own_result(stored, given, sheet))
    layout = _layout(sheet, told, is_demanded or market is not None) if sheet else None
    if layout is None:
        return plans.tell_of_unissued(as_book(Repriced.of(stored, table, given)))
    book = _Reading(stored, given, grid, layout, market, prices.come_first).read()
    book.findings += on_contested_columns(known_curve(stored), grid, given)
    return plans.tell_of_unissued(book)


def for_prices(given: Options) -> Options:
    """The options that describe one table are the book's. The market's is read as the fit read it."""
    own = set(names_in(Scope.LAYOUT, Scope.MEANING)) - {"settlement"} | {"exclude"}
    return Options({name: it for name, it in given.given.items() if name not in own})


@np.errstate(all="ignore")
def layout_of(table: Cells, options: Options) -> Layout | None:
    """None if it is no book."""
    sheet = _sheet(as_grid(table), options)
    return _layout(sheet, options, is_demanded=False) if sheet else None


def _named(options: Options) -> dict[str, str]:
    return {COLUMN_OPTIONS[name]: it for name, it in options.values.items() if name in COLUMN_OPTIONS}


def _sheet(grid: Grid, options: Options) -> Sheet | None:
    return find_sheet(grid, options.get("header_row"), _named(options))


def _layout(sheet: Sheet, options: Options, is_demanded: bool) -> Layout | None:
    try:
        columns = read_columns(sheet, _named(options), "rates" in options.given)
    except InputError:
        # A list of quotes is for the reader to choose among, or to refuse.
        if any(meaning_of(it) is Meaning.NOMINAL for it in sheet.header) or is_demanded:
            raise
        return None
    if sizes := payments.as_payments(columns):
        return Layout(sheet, columns, sizes, True)
    if "payment_date" in columns.roles and "maturity" not in columns.roles:
        # Each bond has a row for each of its payments.
        return None
    sizes = read_sizes(columns, is_demanded)
    return Layout(sheet, columns, sizes, False) if sizes else None


class _Reading:
    def __init__(
        self,
        stored: StoredCurve,
        given: Options,
        grid: Grid,
        layout: Layout,
        market: MarketTable | None,
        market_first: bool,
    ) -> None:
        self.stored, self.given, self.grid, self.layout = stored, given, grid, layout
        self.market, self.market_first = market, market_first
        day = given.settlement or stored.settlement
        self.rows = read_rows(layout.sheet, layout.columns, layout.sizes, day)
        self.book = _blank_book(stored, given, self.rows)
        self.home = given.get("market") or stored.word("market", "")

    def read(self) -> Book:
        book, rows, are_payments = self.book, self.rows, self.layout.are_payments
        sides = self._account_for_rows()
        is_swap = swaps.find_swaps(book, rows)
        swaps.read_swaps(book, rows, is_swap)
        matches = self._take_terms()
        is_linker = self._rule_out_unusual()
        markets, is_foreign = currencies.markets_of(rows, self.home)
        book.findings += doubts_of_sides(among(rows, ~is_swap), sides)
        priced = self._price(Pricer(self.stored, self.given, rows, markets, is_linker), matches)
        swaps.keep_swaps_to_the_day(rows, is_swap)
        marks = reconcile(priced, is_foreign, are_payments)
        doubt_owed_cash(book, rows, sides)
        checks.check_kinds(book, rows)
        checks.check_figures(book, rows, marks)
        checks.check_coupons(book, rows, marks)
        _tell_of_reading(book, self._settled_here())
        swaps.take_quoted_swaps(book)
        book.findings += doubts_of_columns(book, rows, sides)
        checks.check_spreads(book, rows, marks, np.isin(markets, ("", self.home)))
        book.findings += (payments.beyond_the_curve if are_payments else on_model_prices)(book, rows, marks)
        return book

    def _settled_here(self) -> tuple[str, ...]:
        """The reader's doubts to which the book has its own answer."""
        if self.layout.are_payments:
            return ("beyond_the_curve",)
        return ("prices_per_one",) if self.rows.sizes.value_column else ()

    def _account_for_rows(self) -> Sides:
        """Gives each holding its sign, and sets apart what is only a sum of others."""
        book, rows = self.book, self.rows
        has_terms = rows.has("maturity") & book.where(lambda it: it.kind is not Kind.CASH)
        if self.market:
            has_terms[list(self.market.matches(rows))] = True
        is_swap, shorts = swaps.find_swaps(book, rows), self.given.get("short", [])
        sides = read_sides(among(rows, ~is_swap), shorts)
        swap_signs, swap_doubts = read_swap_sides(rows, is_swap, self.given)
        book.nominals = np.abs(rows.sizes.nominals) * np.where(is_swap, swap_signs, sides.signs) + 0.0
        find_positions(rows)
        book.findings += find_subtotals(rows, book.nominals, has_terms)
        join_lots(rows)
        choose_rows(book, rows, is_swap)
        book.findings += [*doubts_of_snapshots(rows), *outside_the_rows(rows), *swap_doubts]
        return sides

    def _take_terms(self) -> dict[int, Match]:
        """From the market's table, if there is one. Gives the lines that are in it."""
        if self.market:
            matches = self.market.matches(self.rows)
            lend_terms(self.rows, matches)
            return matches
        if not self.rows.has("maturity").any() and self.book.where(lambda it: it.is_open).any():
            payments.refuse_a_schedule(self.rows)
            raise InputError(
                "The holdings have no maturities. Give a table of the market's bonds as the last argument, "
                "prices, or add columns headed maturity and coupon.",
                code="no_terms",
            )
        return {}

    def _rule_out_unusual(self) -> Bools:
        """Gives the linkers, which only a real curve can value."""
        book, rows = self.book, self.rows
        is_linker = kinds.name_the_unusual(rows)
        kinds.doubt_early_dates(rows)
        book.leave_out(
            "no_maturity", "not in prices" if self.market else "without a maturity", ~rows.has("maturity")
        )
        curve = self.given.over(known_curve(self.stored).options).get("curve")
        # Bare parameters do not say which curve they are.
        if curve == "nominal" or (curve is None and not is_linker[book.where(lambda it: it.is_open)].all()):
            book.leave_out("linker", "index-linked", is_linker)
        return is_linker

    def _price(self, pricer: Pricer, matches: dict[int, Match]) -> PricedBook:
        book, rows = self.book, self.rows
        has_price = rows.is_quoted() | (np.abs(rows.sizes.values) > 0)
        is_lent = np.isin(np.arange(len(book.lines)), list(matches)) & book.where(lambda it: it.is_open)
        if self.market_first:
            book.leave_out("no_price", "not in prices_then", ~is_lent)
        else:
            is_lent &= ~has_price
        lent = market_parts(rows, {at: it for at, it in matches.items() if is_lent[at]})
        is_own = book.where(lambda it: it.is_open) & ~is_lent
        priced = PricedBook(book, rows, pricer, lent, is_own, has_other_days_figures=self.market_first)
        may_be_fitted = not lent and rows.columns.is_quoted
        fitted = Repriced.if_fitted(self.stored, self.grid, self.given) if may_be_fitted else None
        held_markets = set(np.compress(is_own & (np.abs(book.nominals) > 0), pricer.markets).tolist())
        if fitted and held_markets <= {"", self.home}:
            book.parts, priced.is_fitted = (
                [part_of(fitted, book.lines, np.flatnonzero(is_own).tolist())],
                True,
            )
        else:
            priced.price()
        keep_to_the_day(rows, book.parts)
        blanks = np.isnan(book.nominals[book.where(lambda it: it.kind is Kind.HOLDING)])
        is_a_list = blanks.sum() >= _FEWEST_UNHELD and blanks.mean() >= _SHARE_UNHELD
        book.may_lack_nominals = bool(fitted or is_a_list)
        return priced


def _blank_book(stored: StoredCurve, given: Options, rows: Rows) -> Book:
    sheet = rows.sheet
    span = range(sheet.header_number + 1, sheet.last_number + 1)
    return Book(stored, given, rows.lines, rows.sizes.nominals, span=span, axis=sheet.axis)


def _tell_of_reading(book: Book, skipped: tuple[str, ...] = ()) -> None:
    """What the reader doubted, where that bears on a value."""
    for repriced, lines, positions in book.open_parts():
        doubts, rows = repriced.doubts(), repriced.selected.day.priced_rows[positions].tolist()
        for at, row in zip(lines.tolist(), rows, strict=True):
            book.lines[at].doubts += [it for it in doubts[row] if it.code not in (*_WEIGHED_HERE, *skipped)]


def _read_own_result(stored: StoredCurve, given: Options, sheet: Sheet) -> Book:
    rows, verdict = own_result.own_rows(sheet, stored.settlement)
    book = replace(_blank_book(stored, given, rows), carried=verdict, may_lack_nominals=True)
    choose_rows(book, rows, own_result.are_swaps(rows))
    own_result.restore_swaps(book, rows)
    is_real = given.over(known_curve(stored).options).get("curve") == "real"
    markets, _ = currencies.markets_of(rows, given.get("market") or stored.word("market", ""))
    own = {name: it for name, it in given.given.items() if name not in names_in(Scope.MEANING)}
    options = Options(own | {"units": "decimal", "prices": "decimal", "price_type": "clean"})
    pricer = Pricer(stored, options, rows, markets, np.full(len(markets), is_real))
    book.parts = pricer.parts(book.where(lambda it: it.is_open))
    _tell_of_reading(book, skipped=("frequency_guessed",))
    return book
