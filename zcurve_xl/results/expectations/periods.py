"""Rows that name their period by a month or a meeting, put into terms that the reader knows."""

from __future__ import annotations

import re

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.days import date_of, split
from zcurve_xl.cells.contracts import any_contract, as_month_futures, is_contract, month_future_name
from zcurve_xl.cells.dates import looks_like_date, plain_dates
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_text, date_cell, is_blank, quoted, transposed
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.options.expectations import FROM_MEETING, MONTH, QUARTER, TO_MEETING
from zcurve_xl.results.expectations.meetings import decision_days
from zcurve_xl.results.expectations.month_labels import has_shape_of_month, month_start

_FUTURES_PRICES = (75, 102)
# A future expires on its month's last business day.
_LATEST_DAYS = 4
_MID_MONTH_DAYS = 14
# Between a contract's year and that in which its table is typed.
_MOST_YEARS_OFF = 3
_NAMES_MEETINGS = re.compile(r"(?i)meeting|decision|\b(?:fomc|mpc|ecb)\b")
_HEADS_MEETINGS = re.compile(rf"{_NAMES_MEETINGS.pattern}|effective|start")
_HEADS_MONTHS = re.compile(r"(?i)month|contract|deliver")
_HEADS_SETTLEMENT = re.compile(r"(?i)\s*settle(?:ment)?\s*")
_HEADS_IMPLIED = re.compile(r"(?i)\bimp(?:lied|l?\.).*rate")
_HEADS_CHANGE = re.compile(r"(?i)[Δ∆]|change|chg|delta|move|\bbps?\b")
_THREE_MONTHS = re.compile(r"(?i)\b(?:3|three)[- ]?(?:m|mo|mth|months?)\b|\b(?:sr3|sfr|so3)\b")
_HEADS_ENDS = re.compile(r"(?i)\bend|matur|tenor|term\b|\bto\b")


def with_futures_named(grid: Grid, options: Options) -> tuple[Grid, str | None]:
    """A row for each future, under a contract's name; and their periods, if only months are given."""
    grid = [list(map(_without_remark, row)) for row in grid]
    if _has_futures_across(grid):
        grid = transposed(grid)
        top = next(at for at, row in enumerate(grid) if is_contract(row[0]))
        if top:
            grid[top - 1][0] = "contract"
    columns = transposed(grid)
    if any(map(any_contract, columns)):
        return _with_prices_headed(columns, options), None
    stated = options.get("periods")
    if stated not in (None, MONTH, QUARTER):
        return grid, None
    are_futures = stated is not None or any(map(_are_futures_prices, columns))
    for column in columns:
        months = _labelled_months(column) or _dated_months(column, are_futures)
        names = {row: month_future_name(date_of(day)) for row, day in months.items()}
        if stated and len(names) < 2:
            names, months = as_month_futures(column), {}
        if len(names) > 1:
            top = min(names)
            is_quarterly = any(_THREE_MONTHS.search(as_text(cell)) for row in grid[:top] for cell in row)
            if months:
                _check_months(months, column, grid)
            if not (is_quarterly or stated):
                _check_no_gaps(months, column, are_futures)
            for row, name in names.items():
                column[row] = name
            if top and "maturity_column" not in options.given:
                column[top - 1] = "maturity"
            return _with_prices_headed(columns, options), stated or (QUARTER if is_quarterly else MONTH)
    for column in columns:
        _check_not_made_days(column, are_futures)
    return grid, None


def unknown_futures(grid: Grid) -> InputError | None:
    """The refusal of codes that give a month, but not how long the contract runs."""
    for column in transposed(grid):
        if not any_contract(column) and (rows := list(as_month_futures(column))):
            return InputError(
                f"Row {rows[0] + 1}: {quoted(column[rows[0]])} is not a known future, so its period is open.",
                code="unknown_futures",
                rows=[row + 1 for row in rows],
                remedies=[f"periods={MONTH}", f"periods={QUARTER}"],
                offer="For the overnight rate over a calendar month, add {0}; for three months from the "
                "third Wednesday, {1}.",
            )
    return None


def with_meeting_months_dated(grid: Grid, meetings: Cells, options: Options) -> Grid:
    """Where a heading or the user says that months stand for meetings, each gives way to its decision."""
    stated, columns = options.get("periods"), transposed(grid)
    if stated in (MONTH, QUARTER) or any(map(any_contract, columns)):
        return grid
    is_stated = stated in (FROM_MEETING, TO_MEETING)
    if not is_stated and any(map(_are_futures_prices, columns)):
        return grid
    headings = []
    for column in columns:
        months = _labelled_months(column) or _first_days(column)
        if len(months) < 2 or not (top := min(months)):
            continue
        heading = as_text(column[top - 1])
        if _NAMES_MEETINGS.search(heading) or (is_stated and heading.lower() != Role.DATE):
            _check_months(months, column, grid)
            decided = decision_days(meetings, options)
            for row, first in months.items():
                column[row] = date_cell(_decision_in(first, decided, row + 1))
            headings.append((column, top - 1))
    if len(headings) == 1 and "maturity_column" not in options.given:
        column, row = headings[0]
        column[row] = "maturity" if stated == TO_MEETING else "meeting"
    return transposed(columns) if headings else grid


def _first_days(cells: list[Cell]) -> dict[int, int]:
    """What Excel makes of months' labels, by row."""
    dates = _dated_months(cells, are_futures=True)
    return dates if all(date_of(day).day == 1 for day in dates.values()) else {}


def _decision_in(first: int, decided: Ints, number: int) -> int:
    """Of the month that starts on `first`. Past the list, any day serves, since the row is not used."""
    found = decided[split(decided)[0] == split(np.array([first]))[0]]
    if len(found) == 1:
        return int(found[0])
    if first > decided[-1]:
        return first + _MID_MONTH_DAYS
    raise InputError(
        f"Row {number}: meetings has {len(found) or 'no'} decisions in {date_of(first):%B %Y}. List every "
        "meeting, or label all rows by their meetings' dates.",
        code="unlisted_meeting",
        rows=[number],
    )


def _without_remark(cell: Cell) -> Cell:
    """A contract's name may be followed by its month in brackets."""
    if isinstance(cell, str) and "(" in cell and is_contract(name := cell.partition("(")[0]):
        return name.strip()
    return cell


def _with_prices_headed(columns: Grid, options: Options) -> Grid:
    """Over futures' prices, Settle is no date."""
    if "price_column" not in options.given:
        for column in filter(_are_futures_prices, columns):
            column[:] = ["price" if _HEADS_SETTLEMENT.fullmatch(as_text(it)) else it for it in column]
    return transposed(columns)


def is_implied_rate(heading: str) -> bool:
    """It is then the overnight rate itself, and no swap's."""
    return bool(_HEADS_IMPLIED.search(heading)) and not _HEADS_CHANGE.search(heading)


def implied_rate_column(grid: Grid) -> int | None:
    """The one column of rates that are implied for meetings, counted from 1. Others hold their changes."""
    for header in grid:
        found = [at for at, cell in enumerate(header, 1) if is_implied_rate(as_text(cell))]
        if len(found) == 1 and "maturity" in header:
            return found[0]
    return None


def with_meetings_as_maturities(grid: Grid, options: Options) -> tuple[Grid, bool]:
    """And whether the table is one of those, which give each swap's meeting and not its end."""
    is_named = not options.given.keys().isdisjoint(("maturity_column", "start_column"))
    if is_named or any(map(any_contract, grid)):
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


def _dated_months(cells: list[Cell], are_futures: bool) -> dict[int, int]:
    dates = _dates_of_contracts(cells, are_futures)
    return dates if are_months(np.array(list(dates.values()), dtype=np.int64)) else {}


def _dates_of_contracts(cells: list[Cell], are_futures: bool) -> dict[int, int]:
    """By row, if futures' prices or their heading say that they may stand for months."""
    dates = {
        row: int(it[0]) for row, cell in enumerate(cells) if cell and (it := plain_dates([cell])) is not None
    }
    is_headed_so = any(_HEADS_MONTHS.search(as_text(it)) for it in cells[: min(dates, default=0)][-1:])
    return dates if are_futures or is_headed_so else {}


def _check_not_made_days(cells: list[Cell], are_futures: bool) -> None:
    """An American Excel takes Aug-24 for 24 August of the year in which it is typed."""
    dates = {row: date_of(day) for row, day in _dates_of_contracts(cells, are_futures).items()}
    if len(years := {it.year for it in dates.values()}) != 1:
        return
    steps = np.diff(sorted({12 * it.day + it.month for it in dates.values()}))
    row, first = next(iter(dates.items()))
    if len(steps) > 1 and (steps <= 3).all() and abs(first.day - years.pop() % 100) <= _MOST_YEARS_OFF:
        raise InputError(
            f"Row {row + 1}: {first} seems to be the month {first:%b-%d}, which Excel has turned into a day. "
            f"Write each month with its whole year, like {first:%b} 20{first:%d}.",
            code="months_made_days",
            rows=[row + 1 for row in dates],
        )


def are_months(days: Ints) -> bool:
    """Excel turns Apr-23 into the first of the month. Other tables give the day of expiry."""
    months, day_of_month = split(days)
    are_ends = (split(days + _LATEST_DAYS)[0] > months).all()
    return len(set(months.tolist())) > 2 and bool((day_of_month == 1).all() or are_ends)


def _check_months(months: dict[int, int], cells: list[Cell], grid: Grid) -> None:
    first, last = min(months), max(months)
    for row, cell in enumerate(cells):
        # Above and below the months there may be headings, totals and footnotes.
        is_meant = first < row < last or (has_shape_of_month(cell) and any(map(number_in, grid[row])))
        if is_meant and row not in months and not is_blank(cell):
            text = f"Row {row + 1}: {quoted(cell)} is not a month that can be read. Write it like Jul 2025."
            raise InputError(text, code="bad_month", rows=[row + 1])


def _check_no_gaps(months: dict[int, int], cells: list[Cell], are_futures: bool) -> None:
    steps = np.diff(np.unique(split(np.array(list(months.values())))[0]))
    # A bank meets in two months of three, and a quarterly future skips two.
    if 5 * (steps > 1).sum() > len(steps):
        remedies, offer = [f"periods={QUARTER}"], "For three-month futures, add {0}."
        if not are_futures:
            remedies.insert(0, f"periods={FROM_MEETING}")
            offer = "For swaps from each month's meeting, add {0}; for three-month futures, {1}."
        raise InputError(
            f"The months from {quoted(cells[min(months)])} have gaps, so they may not be one-month futures.",
            code="months_with_gaps",
            rows=[row + 1 for row in months],
            remedies=remedies,
            offer=offer,
        )
