"""A table that is to be valued on a curve. It may have one row, and no prices."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import median
from zcurve_xl.cells.grid import Cells, Grid, as_grid, as_text, is_blank
from zcurve_xl.cells.text import plain, squash
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.reading.layout.contents import DATE, LARGEST_COUPON, Contents, is_near_par
from zcurve_xl.reading.layout.find import MOST_TITLE_ROWS, find_table
from zcurve_xl.reading.layout.headings.headers import (
    NAME_ROLES,
    PRICE_ROLES,
    QUOTE_ROLES,
    likely_role,
    names_another_quantity,
    roles_in,
)
from zcurve_xl.reading.layout.headings.qualifiers import HOLDING_WORDS, HOLDINGS, NOT_HOLDING_WORDS
from zcurve_xl.reading.layout.table import Column, Hints, Table

# A column of these alone says what the prices are per, not what is held.
_PAR_AMOUNTS = {100, 1000, None}
_HELD, _NOT_HELD = set(HOLDING_WORDS.split()), set(NOT_HOLDING_WORDS.split())
_COST = re.compile(r"\b(?:purchase|book|avg|average|entry|acquisition|trade)\b")
_BONDS = re.compile(r"(?i)bond|note|gilt|fixed|conventional")


def find_holdings(cells: Cells, hints: Hints) -> Table:
    grid, notes = _without_totals(as_grid(cells)), []
    table, named = _priced_or_not(grid, hints), dict(hints.columns)
    if "nominal" not in {*table.columns, *named} and (column := _unheaded_nominals(table)):
        named["nominal"] = column.reference
    if "coupon" not in {*table.columns, *named} and (column := _unheaded_coupons(table, hints, named)):
        named["coupon"] = column.reference
        notes.append(
            note(
                "coupon_guessed",
                f"The coupon is read from {column.name}.",
                remedies=["coupon_column=none"],
                offer="Add {0} if it is not one.",
            )
        )
    if "nominal" in {*table.columns, *named} and (column := _market_prices(table)):
        named["price"] = column.reference
    if named != hints.columns:
        table = _priced_or_not(grid, replace(hints, columns=named))
    return table.noting(*notes, *_on_cost(table) if "nominal" in table.columns else ())


def _without_totals(grid: Grid) -> Grid:
    """A row of totals may have an average maturity and coupon. A company's name has its bond's terms too."""
    labels = [next((cell for cell in row if not is_blank(cell)), None) for row in grid]
    is_total = [is_summary(it) and not re.search(r"\d", as_text(it)) for it in labels]
    if not 0 < 2 * sum(is_total[1:]) < len(grid):
        return grid
    return [[None] * len(row) if at and is_total[at] else row for at, row in enumerate(grid)]


def _priced_or_not(grid: Grid, hints: Hints) -> Table:
    top = next((at for at, row in enumerate(grid[:MOST_TITLE_ROWS]) if len(roles_in(row)) > 1), None)
    if top is None:
        return find_table(grid, hints)
    with contextlib.suppress(InputError):
        table = find_table(grid, hints)
        # One bond under dates can pass for a table on its side.
        if table.axis == "Row" or not roles_in(grid[top]) >= {"coupon", "maturity"}:
            return table
    hints = replace(hints, header_row=hints.header_row or top + 1)
    # An empty column of prices makes it a table. If it does not, the refusal must not speak of that column.
    with contextlib.suppress(InputError):
        return find_table(grid, hints)
    with contextlib.suppress(InputError):
        return find_table([[*row, "price" if at == top else None] for at, row in enumerate(grid)], hints)
    return find_table(grid, hints)


def _unheaded_nominals(table: Table) -> Column | None:
    """By a word in its heading. Par heads par yields too, but none is so large."""
    par = [it for it in [table.columns.get("par")] if it and not it.is_given]
    for column in (*table.unread, *par):
        words = set(re.findall(r"[a-z]+|%", plain(column.header)))
        sizes = np.abs(Contents.of(column.cells).numbers)
        is_named = squash(column.header) in HOLDINGS.split() or (words & _HELD and not words & _NOT_HELD)
        is_large = column not in par or sizes.max(initial=0) > LARGEST_COUPON
        if is_named and is_large and column.place and set(sizes.tolist()) - _PAR_AMOUNTS:
            return column
    return None


def _market_prices(table: Table) -> Column | None:
    """The one other column of prices, where that which was taken holds the cost."""
    if "price" not in table.columns or not _holds_cost(table.columns["price"]):
        return None
    found = [
        it
        for it in table.unread
        if it.place and not (_holds_cost(it) or names_another_quantity(it.header))
        if len(values := Contents.of(it.cells).numbers) and is_near_par(median(values))
    ]
    return found[0] if len(found) == 1 else None


def _holds_cost(column: Column) -> bool:
    return not column.is_given and _COST.search(plain(column.header)) is not None


def _on_cost(table: Table) -> Iterator[Finding]:
    quotes = [(role, table.columns[role]) for role in QUOTE_ROLES if role in table.columns]
    for role, column in quotes[:1]:
        if _holds_cost(column):
            seen = f"C{column.name[1:]} is taken as today's {role}"
            yield warning(
                "may_be_cost",
                f"{seen}.",
                remedies=[f"{role}_column=none", f"{role}_column={column.reference}"],
                offer="If it is the cost, add {0}; if not, {1}.",
            )


def _unheaded_coupons(table: Table, hints: Hints, named: dict[str, str]) -> Column | None:
    """A few holdings are too few to show their coupons by being round, and none is a bare zero rate."""
    columns = table.columns
    if "maturity" not in columns or Contents.of(columns["maturity"].cells).kind != DATE:
        return None
    if "type" in columns and not _BONDS.search(as_text(columns["type"].cells[0])):
        return None
    is_priced = not columns.keys().isdisjoint(PRICE_ROLES)
    if rates := columns.get("rate"):
        # Beside prices, that is the coupon already.
        is_settled = is_priced or hints.rates or rates.is_given or table.implied or "start" in columns
        is_held = not {*columns, *named}.isdisjoint(("nominal", *NAME_ROLES))
        return rates if rates.place and is_held and not is_settled else None
    found = [it for it in table.unread if _may_be_coupons(it) and it.reference not in named.values()]
    return found[0] if len(found) == 1 and is_priced else None


def _may_be_coupons(column: Column) -> bool:
    values = Contents.of(column.cells).numbers
    is_free = column.place and not likely_role(column.header) and not names_another_quantity(column.header)
    return bool(is_free and (values % 1).any() and values.min() >= 0 and values.max() < LARGEST_COUPON)
