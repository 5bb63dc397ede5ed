"""Rates as arguments. 0.5 may be 50% or 0.5%: a % sign or format says which, and failing that the curve."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arguments.values import Values, one_cell, read_each, states_percent
from zcurve_xl.cells.grid import Cell, Cells, flatten, quoted
from zcurve_xl.cells.numbers import read_decimal, read_number
from zcurve_xl.curves.curve import Curve
from zcurve_xl.errors import FitError
from zcurve_xl.reading.quotes.coupon_units import units_by_level

# So far beyond the usual range, a decimal is not merely unusual, and only percent can have been meant.
_ABSURDLY_FAR = 0.1


class PlainCell(float):
    """A number from a cell that is not formatted as a percentage, unlike a 10% typed in the formula."""


def read_coupons(cells: Cells, curve: Curve, units: str | None) -> Values:
    """In percent."""
    largest, is_plain_cell = largest_bare_coupon(cells)
    return coupons_in(cells, units or units_by_level(largest, curve, is_plain_cell))


def largest_bare_coupon(cells: Cells) -> tuple[float, bool]:
    """And whether it is a `PlainCell`. A range's bare numbers share one unit, which this one shows."""
    bare = np.nan_to_num(read_each(cells, "coupon", bare_number).numbers)
    return float(bare.max()), isinstance(flatten(cells)[bare.argmax()], PlainCell)


def coupons_in(cells: Cells, units: str) -> Values:
    """In percent. `units` are those of the cells without a % sign."""

    def read(cell: Cell) -> float:
        if (value := read_decimal(cell)) < 0:
            raise ValueError(f"{quoted(cell)} is negative. Correct that cell")
        coupon = value if units == "percent" and bare_number(cell) else 100 * value
        if coupon > 100 and bare_number(cell):
            raise ValueError(f'{quoted(cell)} would be {coupon:g}% a year. Write it in quotes, like "3.5%"')
        return coupon

    return read_each(cells, "coupon", read)


def read_real_rates(cells: Cells, nominal: float) -> Values:
    level = max(nominal, 0)
    return _read_rates(cells, "real", level / 4, min(0.045 + 0.75 * level, 0.15))


def read_premia(cells: Cells, nominal: float) -> Values:
    return _read_rates(cells, "premium", 0, 0.03 + max(nominal, 0) / 4, default=0)


def read_repo(cells: Cells, own_rate: float) -> float:
    """The curve's own rate if omitted."""
    cell = one_cell(cells, "repo")
    return float(_read_rates(cell, "repo", own_rate, 0.01 + 1.5 * abs(own_rate), own_rate).checked()[0])


def read_decimals(cells: Cells, name: str) -> Values:
    """Where there is no curve to judge by."""

    def read(cell: Cell) -> float:
        if abs(read_decimal(cell)) > 1 and not read_number(cell).in_percent:
            raise FitError(_doubt(cell), code="rate_units")
        return read_decimal(cell)

    return read_each(cells, name, read)


def _read_rates(cells: Cells, name: str, centre: float, reach: float, default: float = np.nan) -> Values:
    """A usual rate lies within `reach` of `centre`. A range's bare numbers share one unit."""
    bare = read_each(cells, name, bare_number).numbers
    misses = np.abs(bare[np.abs(bare) > 0] - centre)
    is_percent = misses.max(initial=0) > reach + _ABSURDLY_FAR and (misses > reach).mean() > 0.5

    def read(cell: Cell) -> float:
        if not (number := bare_number(cell)):
            return read_decimal(cell)
        rate = number / 100 if is_percent else number
        if abs(rate - centre) > reach:
            raise ValueError(_doubt(cell))
        return rate

    return read_each(cells, name, read, default)


def bare_number(cell: Cell) -> float:
    """0 if the cell states its unit."""
    return 0 if states_percent(cell) else read_decimal(cell)


def _doubt(cell: Cell) -> str:
    number = read_decimal(cell)
    return (
        f"{quoted(cell)} could be {number:g}% or {number * 100:g}%. "
        f'Write it in quotes, as "{number:g}%" or "{number * 100:g}%"'
    )
