"""Rows that name their period by a month or a meeting, put into terms that the reader knows."""

from __future__ import annotations

import re

import numpy as np

from zcurve_xl.bonds.days import date_of, split
from zcurve_xl.cells.contracts import any_contract, is_contract, month_future_name
from zcurve_xl.cells.dates import looks_like_date, plain_dates
from zcurve_xl.cells.grid import Cell, Grid, as_text, is_blank, quoted, transposed
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.results.expectations.month_labels import month_start

_FUTURES_PRICES = (75, 102)
# A future expires on its month's last business day.
_LATEST_DAYS = 4
_HEADS_MEETINGS = re.compile(r"(?i)meeting|decision|effective|start|\b(?:fomc|mpc|ecb)\b")
_HEADS_ENDS = re.compile(r"(?i)\bend|matur|tenor|term\b|\bto\b")


def with_futures_named(grid: Grid, options: Options) -> Grid:
    """A row for each future, under a contract's name. A run of months is one of one-month futures."""
    if _has_futures_across(grid):
        grid = transposed(grid)
        top = next(at for at, row in enumerate(grid) if is_contract(row[0]))
        if top:
            grid[top - 1][0] = "contract"
    columns = transposed(grid)
    if any(map(any_contract, columns)):
        return grid
    has_prices = any(map(_are_futures_prices, columns))
    for column in columns:
        months = _labelled_months(column) or (_dated_months(column) if has_prices else {})
        if len(months) > 1:
            _check_monthly(months, column)
            for row, day in months.items():
                column[row] = month_future_name(date_of(day))
            if (top := min(months)) and "maturity_column" not in options.given:
                column[top - 1] = "maturity"
            return transposed(columns)
    return grid


def with_meetings_as_maturities(grid: Grid, options: Options) -> tuple[Grid, bool]:
    """And whether the table is one of those, which give each swap's meeting and not its end."""
    if not options.given.keys().isdisjoint(("maturity_column", "start_column")) or any(
        map(any_contract, grid)
    ):
        return grid, False
    for at, (header, below) in enumerate(zip(grid, grid[1:], strict=False)):
        texts = list(map(as_text, header))
        found = [
            it for it, text in enumerate(texts) if _HEADS_MEETINGS.search(text) and looks_like_date(below[it])
        ]
        if found and not any(map(_HEADS_ENDS.search, texts)):
            # Of a decision's date and its effective date, one is enough.
            names = dict.fromkeys(found, "note") | {found[0]: "maturity"}
            return [
                *grid[:at],
                [names.get(it, cell) for it, cell in enumerate(header)],
                *grid[at + 1 :],
            ], True
    return grid, False


def _has_futures_across(grid: Grid) -> bool:
    return sum(map(is_contract, grid[0])) > 2


def _are_futures_prices(cells: list[Cell]) -> bool:
    numbers = [number for cell in cells if (number := number_in(cell))]
    return 2 * sum(_FUTURES_PRICES[0] < it < _FUTURES_PRICES[1] for it in numbers) > len(numbers)


def _labelled_months(cells: list[Cell]) -> dict[int, int]:
    """A day of its month, by row."""
    return {row: first for row, cell in enumerate(cells) if (first := month_start(cell)) is not None}


def _dated_months(cells: list[Cell]) -> dict[int, int]:
    """Excel turns Apr-23 into the first of the month. Other tables give the day of expiry."""
    dates = {
        row: int(it[0]) for row, cell in enumerate(cells) if cell and (it := plain_dates([cell])) is not None
    }
    days = np.array(list(dates.values()), dtype=np.int64)
    months, day_of_month = split(days)
    are_ends = (split(days + _LATEST_DAYS)[0] > months).all()
    return dates if len(set(months.tolist())) > 2 and ((day_of_month == 1).all() or are_ends) else {}


def _check_monthly(months: dict[int, int], cells: list[Cell]) -> None:
    for row in range(min(months), max(months)):
        if row not in months and not is_blank(cells[row]):
            text = (
                f"Row {row + 1}: {quoted(cells[row])} is not a month that can be read. Write it like Jul-25."
            )
            raise InputError(text, code="bad_month", rows=[row + 1])
    steps = np.diff(np.unique(split(np.array(list(months.values())))[0]))
    # A bank meets in two months of three, and a quarterly future skips two.
    if 5 * (steps > 1).sum() > len(steps):
        raise InputError(
            f"The months from {quoted(cells[min(months)])} have gaps, so they may not be one-month futures. "
            "Give each contract's code, such as ZQJ5 or SFRH5, or each swap's start and end dates.",
            code="months_with_gaps",
            rows=[row + 1 for row in months],
        )
