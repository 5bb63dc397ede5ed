"""NSS_BOOK: how a book was read, with each holding's value and risk."""

from __future__ import annotations

from functools import partial

import numpy as np

from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.analysis.valuation import (
    modified_durations_and_convexities,
    values_at_z_spread,
    z_spreads,
)
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.cells.grid import Cell, Cells, Grid
from zcurve_xl.curves.curve import Curve
from zcurve_xl.errors import InputError
from zcurve_xl.fitting.fit import without_coupon_effect
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.desk.unissued import FORWARD_PRICE, forward_prices
from zcurve_xl.results.holdings.book import Prices, read_book
from zcurve_xl.results.holdings.ledger import AT_MODEL_PRICE, Book, Kind
from zcurve_xl.results.holdings.own_result import COLUMNS, TERMS, terms_of, time_cell
from zcurve_xl.results.holdings.table import book_rows, total_of, total_row, weighted_by

_MORE_COLUMNS = ("row",)
_IN_MONEY = ("value", "yield_dv01", "dv01")
_FIGURES = (*COLUMNS[3:-1], "is_unpriced")


def book_table(params: Cells, holdings: Cells, prices: Cells = None, options: Cells = None) -> Grid:
    book = read_book(params, holdings, options, Prices(prices), is_demanded=True)
    if not book.is_held:
        raise no_nominals("holdings")
    figures = book.figures(_per_100, *_FIGURES)
    book.add_swaps(figures, partial(_of_a_swap, book.stored.curve))
    for at, swap in book.swaps.items():
        book.lines[at].maturity = time_cell(swap, swap.end)
    book.remark(AT_MODEL_PRICE, figures["is_unpriced"])
    leave_out_unvalued(book, figures["dv01"])
    figures |= {name: figures[name] * book.hundreds + 0.0 for name in _IN_MONEY}
    is_cash = is_counted_cash(book)
    figures["value"][is_cash] = book.nominals[is_cash]
    for name in ("modified_duration", "yield_dv01", "dv01"):
        figures[name][is_cash] = 0
    figures["nominal"] = np.where(
        book.where(lambda it: it.kind in (Kind.HOLDING, Kind.CASH)), book.nominals, np.nan
    )
    has_more = book.given.get("columns") in ("all", "named") or book.given.shows(*_MORE_COLUMNS)
    names: tuple[str, ...] = (*COLUMNS, *TERMS, *(_MORE_COLUMNS if has_more else ()))
    if book.given.shows(FORWARD_PRICE):
        names = (*names, FORWARD_PRICE)
        figures |= book.figures(lambda it: {FORWARD_PRICE: forward_prices(it)}, FORWARD_PRICE)
    shown = [at for at, it in enumerate(book.lines) if it.kind is not Kind.OTHER_DATE]
    sums = {name: total_of(figures[name]) for name in _IN_MONEY}
    sums["nominal"] = total_of(np.where(np.isnan(figures["value"]), np.nan, book.nominals))
    sums["modified_duration"] = book_mean(book, figures["modified_duration"], figures["value"])
    cells: dict[str, Floats | list[Cell]] = {**figures, **terms_of(book)}
    return [*book_rows(book, cells, names, ["value"], shown), total_row(book, sums, names)]


def no_nominals(name: str) -> InputError:
    return InputError(
        f"{name} does not say how much is held. Add a column headed nominal, negative for a short, "
        "or name it with the option nominal_column.",
        code="nominal_needed",
    )


def is_counted_cash(book: Book) -> np.ndarray:
    return book.where(lambda it: it.kind is Kind.CASH and it.left_out is None)


def book_mean(book: Book, figures: Floats, values: Floats) -> float:
    """By market value. A swap's risk has no such weight, so a book that holds one has no mean."""
    return np.nan if np.nan_to_num(book.nominals[list(book.swaps)]).any() else weighted_by(figures, values)


def leave_out_unvalued(book: Book, figures: Floats) -> None:
    if book.is_held:
        book.leave_out("beyond_reach", "beyond the curve's reach", np.isnan(figures), swaps_too=True)
    else:
        book.remark("the curve cannot value it", np.isnan(figures) & book.where(lambda it: it.is_open))


def _of_a_swap(curve: Curve, swap: Swap) -> dict[str, float]:
    return {
        "coupon": swap.rate,
        "value": swap.value(curve),
        "yield": swap.par_rate(curve.discount),
        "yield_dv01": swap.par_dv01(curve),
        "dv01": swap.dv01(curve),
    }


def _per_100(repriced: Repriced) -> dict[str, Floats]:
    day, curve = repriced.selected.day, repriced.stored.curve
    schedule, instruments, rule = day.schedule, day.instruments, QuotedYield(day.schedule)
    dirty, values = values_at_z_spread(curve, instruments)
    durations = modified_durations_and_convexities(rule, dirty)[0]
    terms, flows = schedule.terms, schedule.flows
    spreads = z_spreads(curve, flows, without_coupon_effect(curve, instruments))
    return {
        "coupon": terms.coupon / 100,
        "price": dirty - schedule.accrued,
        "accrued": schedule.accrued,
        "value": dirty,
        "yield": rule.from_dirty(dirty),
        "modified_duration": durations,
        "yield_dv01": dirty * durations / BP,
        "dv01": flows.total(flows.times * values) / BP,
        "zspread_bp": BP * np.where(np.isnan(instruments.dirty) | terms.is_at_par, 0, spreads),
        "is_unpriced": np.isnan(instruments.dirty),
    }
