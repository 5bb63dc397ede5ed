"""Arguments that may be one cell or a range, and results that take their shape."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR, date_of
from zcurve_xl.cells.currencies import in_other_currencies
from zcurve_xl.cells.dates import SERIALS, OrderEvidence, looks_like_date, read_date, read_one_date
from zcurve_xl.cells.grid import (
    Cell,
    Cells,
    Percent,
    as_grid,
    excel_error,
    flatten,
    is_blank,
    is_omitted,
    quoted,
    shaped_like,
)
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.numbers import (
    decimal_marks,
    plain_numbers,
    read_amount,
    read_decimal,
    read_number,
    read_small_or_large,
)
from zcurve_xl.cells.words import read_compounding, read_day_count, squash
from zcurve_xl.curves.compounding import MONEY_MARKET
from zcurve_xl.errors import CellError, FitError, InputError, ZcurveError

# 1950 to 2149.
_SERIALS = (18_264, 91_000)
# Far enough to show a curve's limit, and short of any calendar year.
_MOST_YEARS = 1000
_CALENDAR_YEARS = range(1900, 2250)
# More than this is a whole column crossed with a row, by mistake.
_MOST_RESULTS = 2_000_000
# What a text such as 1,250 could be if its comma parts thousands: basis points, and dates from 2000 to 2099.
_LARGE_SPREADS, _DATES_IN_USE = range(1000, 5000), range(36_526, 73_051)


@dataclass
class Values:
    cells: Cells
    shape: tuple[int, int]
    numbers: Floats
    """Row after row. NaN where the cell is blank or bad."""
    failures: dict[int, CellError] = field(default_factory=dict)

    def checked(self) -> Floats:
        """The numbers, for a function that needs every cell."""
        for index, failure in self.failures.items():
            where = f"Cell {index + 1} of " if len(self.numbers) > 1 else ""
            raise (FitError if failure == FitError.code else InputError)(
                where + failure.message, code="bad_cell", facts={"cell": index + 1}
            )
        return self.numbers

    def refusing(self, is_wrong: Bools, message: str) -> Values:
        wrong = dict.fromkeys(np.flatnonzero(is_wrong).tolist(), CellError(FitError.code, message))
        return replace(self, numbers=np.where(is_wrong, np.nan, self.numbers), failures=self.failures | wrong)


def read_each(cells: Cells, name: str, read: Callable[[Cell], float], default: float = np.nan) -> Values:
    """`read` raises ValueError with the end of a sentence that begins with `name`."""
    grid, flat = as_grid(cells), flatten(cells)
    values = Values(cells, (len(grid), len(grid[0])), np.full(len(flat), default, dtype=float))
    for index, cell in enumerate(flat):
        try:
            if not is_blank(cell):
                values.numbers[index] = read(cell)
        except ValueError as problem:
            values.numbers[index] = np.nan
            values.failures[index] = CellError(_error_shown(problem, cell), f"{name} {problem}.")
    return values


def _error_shown(problem: ValueError, cell: Cell) -> str:
    if isinstance(problem, ZcurveError):
        return problem.code
    return "#N/A" if excel_error(cell) == "#N/A" else "#VALUE!"


def read_money(cells: Cells, name: str) -> Values:
    """As a table's column of nominals is read."""
    marks = decimal_marks(flatten(cells))
    money = read_each(cells, name, lambda cell: read_amount(cell, marks))
    for index, why in in_other_currencies(flatten(cells)).items():
        money.numbers[index], money.failures[index] = np.nan, CellError(InputError.code, f"{name} {why}.")
    return money


def states_percent(cell: Cell) -> bool:
    """A cell that shows 350% has the wrong format, not that rate."""
    return read_number(cell).in_percent and not (isinstance(cell, Percent) and abs(cell) > 1)


def read_spreads(cells: Cells, name: str = "spread_bp") -> Values:
    """In basis points."""
    marks = decimal_marks(flatten(cells))

    def read(cell: Cell) -> float:
        return read_small_or_large(cell, marks, _LARGE_SPREADS) * (1e4 if states_percent(cell) else 1)

    return read_each(cells, name, read, default=0)


def is_date(cell: Cell) -> bool:
    with contextlib.suppress(ValueError):
        if (number := read_decimal(cell)) <= SERIALS[1]:
            return _SERIALS[0] <= number <= _SERIALS[1]
    return looks_like_date(cell)


def read_years(
    cells: Cells, name: str, settlement: Callable[[], int | None], default: float = np.nan
) -> Values:
    """Years, tenors or dates, as years from settlement. That is looked up only if there is a date."""
    grid, flat = as_grid(cells), flatten(cells)
    numbers = plain_numbers(flat)
    if numbers is not None and not ((numbers < 0) | (numbers > _MOST_YEARS)).any():
        numbers = numbers if np.isnan(default) else np.where(np.isnan(numbers), default, numbers)
        return Values(cells, (len(grid), len(grid[0])), numbers)
    evidence, marks = OrderEvidence.of(flat), decimal_marks(flat)

    def read(cell: Cell) -> float:
        if (years := tenor_years(cell)) is not None:
            return years
        if is_date(cell):
            return _years_to(cell, evidence, settlement())
        try:
            if isinstance(cell, str) and read_number(cell).in_percent:
                raise ValueError
            years = read_decimal(cell)
        except ValueError:
            if excel_error(cell):
                raise
            raise ValueError(
                f"{quoted(cell)} is not years, a date or a tenor. Write it like 4.5, 2030-06-15 or 6M"
            ) from None
        if read_small_or_large(cell, marks, _DATES_IN_USE) != years:
            raise ValueError(f"{quoted(cell)} is a date's number in thousands. Write it like 2030-06-15")
        if years < 0:
            raise FitError(f"{quoted(cell)} is negative. Give years from settlement", code="negative_term")
        if years > _MOST_YEARS:
            what = "is a year alone" if years in _CALENDAR_YEARS else "is neither a date nor a likely term"
            raise ValueError(
                f"{quoted(cell)} {what}. Write a date like 2030-06-15, or a term like 4.5 or 90D"
            )
        return years

    return read_each(cells, name, read, default)


def read_lengths(tenor: Cells, default: float = np.nan) -> Values:
    def no_dates() -> int:
        raise ValueError("is a date. Give the period's length, as years or like 3M")

    return read_years(tenor, "tenor", no_dates, default)


def read_periods(
    m: Cells, tenor: Cells, settlement: Callable[[], int | None], default: float
) -> list[Values]:
    """The starts and the lengths, in years. A tenor may be a length or an end date."""
    starts, given = read_years(m, "m", settlement), read_years(tenor, "tenor", settlement, default)
    is_end = np.array([is_date(cell) for cell in flatten(tenor)])
    if not is_end.any():
        return [starts, given]
    shape = _common_shape((starts, given))
    origins = _stretched(np.arange(len(is_end)), given.shape, shape)
    lengths = given.numbers[origins] - is_end[origins] * _stretched(starts.numbers, starts.shape, shape)
    failures = {at: given.failures[it] for at, it in enumerate(origins.tolist()) if it in given.failures}
    cells = tenor if given.shape == shape else [[None] * shape[1]] * shape[0]
    too_soon = "tenor is a date no later than m. Give the period's end, or its length."
    return [
        starts,
        Values(cells, shape, lengths, failures).refusing(is_end[origins] & (lengths <= 0), too_soon),
    ]


def _years_to(cell: Cell, evidence: OrderEvidence, settlement: int | None) -> float:
    if settlement is None:
        raise ValueError(
            f"{quoted(cell)} is a date, but there is no settlement date to count from. "
            "Give years, or the whole curve block with its settlement"
        )
    try:
        order = evidence.settle("")
    except InputError:
        raise ValueError(
            f"{quoted(cell)} could be day-first or month-first. Write it like 2030-06-15"
        ) from None
    day = read_date(cell, order, date_of(settlement).year - 10)
    if day < settlement:
        raise FitError(
            f"{date_of(day)} is before settlement, {date_of(settlement)}. Give a later date",
            code="before_settlement",
        )
    return (day - settlement) / DAYS_PER_YEAR


def read_maturity_list(cells: Cells, name: str, settlement: int | None, default: tuple[float, ...]) -> Floats:
    if is_omitted(cells):
        return np.array(default)
    years = read_years(cells, name, lambda: settlement).checked()
    return years[~np.isnan(years)]


def one_cell(cells: Cells, name: str) -> Cell:
    """None if omitted."""
    filled = [] if cells is None else [cell for cell in flatten(cells) if not is_blank(cell)]
    if len(filled) > 1:
        raise InputError(f"{name} must be one cell, not a range of {len(filled)}.", code="not_one_cell")
    return filled[0] if filled else None


def read_settlement(cells: Cells, order: str | None) -> int | None:
    cell = one_cell(cells, "settlement")
    if isinstance(cell, str) and "=" in cell:
        raise InputError(
            f"settlement {quoted(cell)} looks like options. They come next: leave this argument empty.",
            code="options_misplaced",
        )
    return None if cell is None else read_one_date(cell, "settlement", order)


def read_compounding_argument(
    cells: Cells, name: str = "compounding", default: str | None = "continuous"
) -> str:
    cell = one_cell(cells, name)
    with contextlib.suppress(ValueError):
        # A bare 2 is a frequency, not Excel's basis.
        label = read_day_count(squash(cell).removeprefix("simple")).label
        if label in MONEY_MARKET and not squash(cell).isdigit():
            return label
    try:
        return default if cell is None and default else read_compounding(cell)
    except ValueError as problem:
        raise InputError(f"{name} {problem}, {' or '.join(MONEY_MARKET)}.", code="bad_compounding") from None


def elementwise(compute: Callable[..., Floats], no_value: CellError, *arguments: Values) -> Cells:
    """Apply `compute` cell by cell, stretching single rows and columns as Excel does.

    A blank gives a blank and a bad cell its own error. `no_value` stands for a result that is not finite.
    """
    shape = _common_shape(arguments)
    columns = [_stretched(it.numbers, it.shape, shape) for it in arguments]
    is_known = ~np.isnan(sum(columns[1:], columns[0]))
    if is_known.all():
        results = compute(*columns)
    else:
        results = np.full(len(is_known), np.nan)
        if is_known.any():
            results[is_known] = compute(*(column[is_known] for column in columns))
    cells: list[Cell] = results.tolist()
    if not (is_finite := np.isfinite(results)).all():
        gaps = np.where(is_finite, results.astype(object), "")
        gaps[is_known & ~is_finite] = np.array([no_value], dtype=object)
        # Backwards, so that the first argument's error is the one shown.
        for argument in reversed(arguments):
            if argument.failures:
                origins = _stretched(np.arange(len(argument.numbers)), argument.shape, shape)
                for index in np.flatnonzero(np.isin(origins, list(argument.failures))).tolist():
                    gaps[index] = argument.failures[origins[index]]
        cells = gaps.tolist()
    models = [it.cells for it in arguments if it.shape == shape]
    return shaped_like(models[0] if models else [[None]] * shape[0], cells)


def _common_shape(arguments: tuple[Values, ...]) -> tuple[int, int]:
    rows, columns = max(it.shape[0] for it in arguments), max(it.shape[1] for it in arguments)
    if any(it.shape[0] not in (1, rows) or it.shape[1] not in (1, columns) for it in arguments):
        sizes = " and ".join(f"{it.shape[0]} × {it.shape[1]}" for it in arguments if it.shape != (1, 1))
        raise InputError(
            f"The ranges differ in size: {sizes}. Make them alike, or give one cell.", code="ranges_differ"
        )
    if rows * columns > _MOST_RESULTS:
        raise InputError(
            f"The result would have {rows * columns:,} cells. Select only the cells in use.",
            code="result_too_large",
        )
    return rows, columns


def _stretched(flat: np.ndarray, own: tuple[int, int], shape: tuple[int, int]) -> np.ndarray:
    return flat if own == shape else np.broadcast_to(flat.reshape(own), shape).ravel()
