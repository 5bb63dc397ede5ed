"""Reads a book: its columns, then its rows, then their prices, and last the proof of its own figures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.grid import Cells, Grid, as_grid, is_omitted
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options, names_in
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.options.option import Scope
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.checking.lending import lent_outright
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.desk.second_table import known_curve
from zcurve_xl.results.holdings import currencies, evidence, kinds, own_result, payments, plans, swaps
from zcurve_xl.results.holdings.columns import Columns, read_columns, unused_prices
from zcurve_xl.results.holdings.coupons import mend_conventions
from zcurve_xl.results.holdings.evidence import MATERIAL, Marks, Scale
from zcurve_xl.results.holdings.headings import Meaning, meaning_of
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE, Book, Kind
from zcurve_xl.results.holdings.lists import as_book
from zcurve_xl.results.holdings.market import MarketTable, Match, lend_terms, market_parts
from zcurve_xl.results.holdings.pricing import Pricer, keep_to_the_day, part_of
from zcurve_xl.results.holdings.repeats import doubts_of_snapshots, find_positions
from zcurve_xl.results.holdings.rows import Rows, join_lots, outside_the_rows, read_rows
from zcurve_xl.results.holdings.sheet import Sheet, find_sheet
from zcurve_xl.results.holdings.sides import doubts_of_sides, read_sides
from zcurve_xl.results.holdings.sizes import Sizes, read_sizes
from zcurve_xl.results.holdings.subtotals import find_subtotals
from zcurve_xl.results.holdings.swap_sides import among, read_swap_sides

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
    return plans.tell_of_unissued(_Reading(stored, given, grid, layout, market, prices.come_first).book())


def for_prices(given: Options) -> Options:
    """The options that describe one table are the book's. The market's is read as the fit read it."""
    own = set(names_in(Scope.LAYOUT, Scope.MEANING)) - {"settlement"}
    return Options({name: it for name, it in given.given.items() if name not in own})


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
        self.rows = rows = read_rows(
            layout.sheet, layout.columns, layout.sizes, given.settlement or stored.settlement
        )
        self.result = _blank_book(stored, given, rows)
        self.home = given.get("market") or stored.word("market", "")

    def book(self) -> Book:
        book, rows = self.result, self.rows
        matches = self._account_for_rows()
        is_linker = self._rule_out_linkers(kinds.name_the_unusual(rows))
        kinds.doubt_early_dates(rows)
        markets, is_foreign = currencies.markets_of(rows, self.home)
        pricer = Pricer(self.stored, self.given, rows, markets, is_linker)
        is_own = self._price(pricer, matches)
        swaps.keep_swaps_to_the_day(rows, self.is_swap)
        marks = self._reconcile(pricer, is_own, is_foreign)
        is_home = np.isin(markets, ("", self.home))
        evidence.check_kinds(book, rows)
        evidence.check_figures(book, rows, marks)
        _tell_of_reading(book, skipped=("beyond_the_curve",) if self.layout.are_payments else ())
        swaps.take_quoted_swaps(book)
        evidence.check_spreads(book, rows, marks, is_home)
        if self.layout.are_payments:
            book.findings += payments.beyond_the_curve(book, rows, marks)
        else:
            book.findings += self._on_model_prices(marks)
        return book

    def _account_for_rows(self) -> dict[int, Match]:
        book, rows = self.result, self.rows
        matches = self.market.matches(rows) if self.market else {}
        has_terms = rows.has("maturity") & book.where(lambda it: it.kind is not Kind.CASH)
        has_terms[list(matches)] = True
        is_swap, shorts = swaps.find_swaps(book, rows), self.given.get("short", [])
        bonds = among(rows, ~is_swap)
        sides = read_sides(bonds, shorts)
        swap_signs, swap_doubts = read_swap_sides(rows, is_swap, shorts)
        book.nominals = np.abs(rows.sizes.nominals) * np.where(is_swap, swap_signs, sides.signs) + 0.0
        book.findings += find_subtotals(rows, book.nominals, has_terms)
        join_lots(rows)
        find_positions(rows)
        book.findings += doubts_of_snapshots(rows)
        book.findings += [*outside_the_rows(rows), *doubts_of_sides(bonds, sides), *swap_doubts]
        self.is_swap = swaps.find_swaps(book, rows)
        swaps.read_swaps(book, rows, self.is_swap)
        if self.market:
            matches = self.market.matches(rows)
            lend_terms(rows, matches)
        has_maturity = rows.has("maturity")
        if not has_maturity.any() and not self.market and book.where(lambda it: it.is_open).any():
            raise InputError(
                "The holdings have no maturities. Give a table of the market's bonds as the last "
                "argument, prices, "
                "or add columns headed maturity and coupon.",
                code="no_terms",
            )
        self.is_termless = ~has_maturity
        return matches

    def _rule_out_linkers(self, is_linker: Bools) -> Bools:
        book = self.result
        book.leave_out(
            "no_maturity", "not in prices" if self.market else "without a maturity", self.is_termless
        )
        curve = self.given.over(known_curve(self.stored).options).get("curve")
        # Bare parameters do not say which curve they are.
        if curve == "nominal" or (curve is None and not is_linker[book.where(lambda it: it.is_open)].all()):
            book.leave_out("linker", "index-linked", is_linker)
        return is_linker

    def _price(self, pricer: Pricer, matches: dict[int, Match]) -> bool:
        """Whether this is the table that was fitted, with nominals beside it."""
        book, rows = self.result, self.rows
        is_priced = rows.is_quoted() | (np.abs(rows.sizes.values) > 0)
        lent = {
            at: it
            for at, it in matches.items()
            if book.lines[at].is_open and (self.market_first or not is_priced[at])
        }
        if self.market_first:
            is_unknown = np.ones(len(book.lines), dtype=bool)
            is_unknown[list(lent)] = False
            book.leave_out("no_price", "not in prices_then", is_unknown)
        self.lent_parts = market_parts(rows, lent)
        self.wanted = book.where(lambda it: it.is_open)
        self.wanted[list(lent)] = False
        own = (
            None
            if lent or not rows.columns.is_quoted
            else Repriced.if_fitted(self.stored, self.grid, self.given)
        )
        if own and not {
            pricer.markets[at] for at in np.flatnonzero(self.wanted & (np.abs(book.nominals) > 0))
        } - {"", self.home}:
            book.parts = [part_of(own, book.lines, np.flatnonzero(self.wanted).tolist())]
        else:
            book.parts = [*self.lent_parts, *pricer.parts(self.wanted)]
        keep_to_the_day(rows, book.parts)
        blanks = np.isnan(book.nominals[book.where(lambda it: it.kind is Kind.HOLDING)])
        book.may_lack_nominals = bool(own) or (
            blanks.sum() >= _FEWEST_UNHELD and blanks.mean() >= _SHARE_UNHELD
        )
        return bool(book.parts) and book.parts[0].repriced is own

    def _reconcile(self, pricer: Pricer, is_own: bool, is_foreign: Bools) -> Marks:
        book, rows = self.result, self.rows
        marks = Marks.of(book)
        scale = self._scale(marks, pricer.is_linker)
        stated, accrued = evidence.stated_prices(rows, scale), evidence.stated_accrued(rows, marks, scale)
        if self.market_first:
            stated, accrued = np.full((2, len(stated)), np.nan)
        is_dirty = self._are_dirty(marks, stated)
        shown = np.where(np.isnan(accrued) & is_dirty, stated - marks.clean, accrued)
        if (
            not is_own
            and not book.is_real
            and mend_conventions(book, rows, np.where(self.wanted, shown, np.nan))
        ):
            marks = self._price_again(pricer)
        ratios = (
            evidence.uplift(book, rows, marks, stated, is_dirty) if book.is_real else np.ones(len(stated))
        )
        stated = stated / ratios
        derived = np.flatnonzero(np.isnan(marks.clean) & np.isfinite(stated + marks.model) & self.wanted)
        if len(derived) and not is_own:
            prices = stated - marks.accrued if is_dirty else stated
            pricer.derived = dict(zip(derived.tolist(), prices[derived].tolist(), strict=True))
            marks = self._price_again(pricer)
        evidence.check_values(book, rows, marks, stated, accrued)
        self._on_frequencies(marks, is_foreign & ~(np.abs(shown - marks.accrued) <= MATERIAL))
        self._set_nominals(scale, ratios)
        swaps.check_swap_values(book, rows.sizes.values * scale.value)
        is_borne_out = scale.is_shown and not len(derived)
        book.findings += [] if is_borne_out else rows.sizes.findings
        return marks

    def _price_again(self, pricer: Pricer) -> Marks:
        book = self.result
        book.parts = [
            *self.lent_parts,
            *pricer.parts(self.wanted & book.where(lambda it: it.is_open or it.kind is Kind.OTHER_DATE)),
        ]
        return Marks.of(book)

    def _scale(self, marks: Marks, is_linker: Bools) -> Scale:
        scale = evidence.find_scale(self.rows, marks, is_linker)
        if told := self.given.get("scale"):
            return Scale(told, scale.value * told / scale.nominal, scale.is_shown)
        if not self.layout.are_payments:
            self.result.findings += evidence.doubts_of_scale(self.rows, scale)
        return scale

    def _are_dirty(self, marks: Marks, stated: Floats) -> bool:
        if "price_type" in self.given.given and np.isnan(marks.clean).all():
            return bool(self.given.get("price_type") == "dirty")
        is_dirty = evidence.values_are_dirty(self.rows, marks, stated)
        if is_dirty is None:
            self.result.findings.append(
                warning(
                    "values_clean_or_dirty",
                    "the values are taken to lack accrued interest.",
                    facts={"equals": True},
                    remedies=["price_type=clean", "price_type=dirty"],
                    offer="Add {0} to agree, or else {1}",
                )
            )
        return bool(is_dirty)

    def _on_frequencies(self, marks: Marks, is_guessed: Bools) -> None:
        """A bond from abroad pays once a year, where the market's own pay twice."""
        book = self.result
        if not self.given.given.keys().isdisjoint(("frequency", "market")) or not is_guessed.any():
            return
        frequencies = book.figures(
            lambda it: {"frequency": it.selected.day.schedule.terms.frequency * 1.0}, "frequency"
        )["frequency"]
        is_open = (
            is_guessed & ~self.rows.has("frequency") & (frequencies == 2) & (marks.coupon > 2 * MATERIAL)
        )
        for at in np.flatnonzero(is_open & (currencies.currency_of(self.home) != "USD")).tolist():
            book.lines[at].doubt(
                "frequency_guessed", "coupons taken as 2 a year (a column headed frequency settles it)"
            )

    def _set_nominals(self, scale: Scale, ratios: Floats) -> None:
        """Cash counts at its value."""
        book, values = self.result, self.rows.sizes.values
        is_valued_cash = book.where(lambda it: it.kind is Kind.CASH and not it.left_out) & ~np.isnan(values)
        signs = np.where((book.nominals < 0) | (values < 0), -1, 1)
        book.nominals = np.where(
            is_valued_cash, signs * np.abs(values) * scale.value, book.nominals * scale.nominal * ratios
        )
        if scale.nominal != 1:
            book.remark(
                f"the nominal is {scale.nominal:,.0f} times that written", book.where(lambda it: it.is_open)
            )

    def _on_model_prices(self, marks: Marks) -> Iterator[Finding]:
        """They serve a book that has none of its own. Among market prices, one is a gap."""
        book = self.result
        is_held = np.isfinite(marks.model) & (np.abs(book.nominals) > 0)
        is_unpriced = is_held & np.isnan(marks.clean)
        if is_unpriced.any() and (is_unpriced == is_held).all():
            yield from unused_prices(self.rows.columns, self.rows.sizes.nominals)
        elif not book.may_lack_nominals:
            for at in np.flatnonzero(is_unpriced).tolist():
                book.lines[at].doubt("no_price", AT_MODEL_PRICE)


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
    swaps.as_described(book, rows)
    plans.restore_issue_dates(rows)
    is_real = given.over(known_curve(stored).options).get("curve") == "real"
    markets, _ = currencies.markets_of(rows, given.get("market") or stored.word("market", ""))
    own = {name: it for name, it in given.given.items() if name not in names_in(Scope.MEANING)}
    options = Options(own | {"units": "decimal", "prices": "decimal", "price_type": "clean"})
    accrued = read_numbers(rows.columns.roles["accrued"].cells).values
    pricer = Pricer(stored, options, rows, markets, np.full(len(markets), is_real))
    wanted = book.where(lambda it: it.is_open)
    book.parts = pricer.parts(wanted)
    spreads = read_numbers(own_result.column_of(sheet, "zspread_bp").cells).values
    if mend_conventions(book, rows, accrued, spreads):
        book.parts = pricer.parts(wanted)
    _tell_of_reading(book, skipped=("frequency_guessed",))
    return book
