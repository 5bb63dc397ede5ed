"""Cells formatted as percentages, which Lite passes as bare numbers: 4% and 0.04 arrive alike.

Prices, or a curve's level, mostly show which is meant. Where nothing does, the call is refused.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from zcurve_xl import udfs
from zcurve_xl.cells.grid import Cell, Cells, Grid, Percent, flatten, is_blank, quoted
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES, RATE_ROLES
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.coupon_units import may_have_lost_format
from zcurve_xl.reading.quotes.findings import EQUALS
from zcurve_xl.reading.quotes.quote_units import rate_divisor
from zcurve_xl.reading.reader import locate_table
from zcurve_xl.registry import TABLES

# As decimals, rates outside this range are absurd, so they are percentages.
_LOWEST_RATE, _HIGHEST_RATE = -0.05, 1

_REMEDIES = ("units=decimal", "units=percent")


class _Doubt(NamedTuple):
    """Numbers that may come from % cells."""

    where: str
    numbers: list[float]
    can_be_said: bool = True
    """Whether the option can make decimals of them alone."""


def call_minding_percents(name: str, grids: dict[str, Grid | None]) -> Cells:
    function = getattr(udfs, name)
    result = function(*grids.values())
    for argument, grid in grids.items():
        for where, numbers, can_be_said in _doubts(argument, grid or [], grids.get("options")):
            if function(*(grids | {argument: _marked(grid or [], set(numbers))}).values()) != result:
                largest = max(numbers, key=abs)
                raise _undecided(where, largest, can_be_said)
    return result


def _undecided(where: str, number: float, can_be_said: bool) -> InputError:
    cause = f"{where}: {number:g} could be {100 * number:g}% or {number:g}%"
    cause += ", since xlwings Lite does not pass a % format."
    if can_be_said:
        offer = "Add {0} for the first, or {1}."
        return InputError(cause, code="units_needed", facts=EQUALS, remedies=_REMEDIES, offer=offer)
    offer = "Add {0} for the second. For the first, take the % out of its heading."
    return InputError(cause, code="units_needed", remedies=_REMEDIES[1:], offer=offer)


def _doubts(argument: str, grid: Grid, given: Grid | None) -> list[_Doubt]:
    if not grid or argument not in ("coupon", *TABLES):
        return []
    try:
        options = Options.read(given)
        if options.get("units"):
            return []
        if argument in TABLES:
            return list(_doubtful_columns(locate_table(grid, options, needs_quotes=False), options))
    except ZcurveError:
        # The function has said what is wrong.
        return []
    coupons = _numbers(flatten(grid))
    return [_Doubt("coupon", coupons)] if may_have_lost_format(coupons) else []


def _doubtful_columns(table: Table, options: Options) -> Iterator[_Doubt]:
    """A heading's (%) is no evidence, as it stands over % cells too. A price in the same row is."""
    quoted_as_rates = PRICE_ROLES if options.get("prices") in ("yield", "discount") else ()
    rates = [it for role, it in table.columns.items() if role in (*RATE_ROLES, *quoted_as_rates)]
    prices = [it.cells for role, it in table.columns.items() if role in PRICE_ROLES and not quoted_as_rates]
    unpriced = [row for row in range(len(table.numbers)) if all(is_blank(it[row]) for it in prices)]
    are_small = all(_LOWEST_RATE <= rate <= _HIGHEST_RATE for it in rates for rate in _numbers(it.cells))
    for column in rates if are_small else ():
        numbers = _numbers(column.cells[row] for row in unpriced)
        if numbers and rate_divisor(np.array(numbers), column.header, column.unit, None)[0] == 100:
            yield _Doubt(f"Column {quoted(column.header)}", numbers)
    if "coupon" in table.columns and len(unpriced) == len(table.numbers):
        column = table.columns["coupon"]
        coupons = _numbers(column.cells)
        if may_have_lost_format(coupons, column.unit == "percent"):
            # The option would make decimals of the rates too.
            yield _Doubt(f"Column {quoted(column.header)}", coupons, are_small)


def _numbers(cells: Iterable[Cell]) -> list[float]:
    return [cell for cell in cells if type(cell) is float and cell]


def _marked(grid: Grid, numbers: set[float]) -> Grid:
    return [
        [Percent(cell) if type(cell) is float and cell in numbers else cell for cell in row] for row in grid
    ]
