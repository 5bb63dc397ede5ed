"""What a 0 means in each argument, column and row of a block: a blank, a true 0, or either."""

from __future__ import annotations

from typing import Any

from zcurve_xl.arguments.block import CORRECTIONS, NODE_RATES, NODES, SHIFT_TENORS, SHIFTS, TAILS
from zcurve_xl.arguments.dated_rows import has_a_history
from zcurve_xl.arguments.params import named_entries
from zcurve_xl.arguments.values import is_date
from zcurve_xl.cells.grid import Cell, Grid, flatten, is_blank, is_omitted, quoted
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.lite.zeros.ambiguous import (
    MAY_BE_EMPTY,
    Zero,
    doubt_each,
    keep,
    passed_apart,
    unmarked,
    zeros_in,
)
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, NAME_ROLES, PRICE_ROLES, RATE_ROLES
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.reader import locate_table
from zcurve_xl.registry import Argument

CURVES = ("params", "params_then", "params_now", "other", "home", "foreign", "real", "initial")
_MATURITIES = ("m", "maturity", "maturities", "tenors", "dates", "meetings")

_NEVER_ZERO = (
    *NAME_ROLES, *DAY_ROLES, *PRICE_ROLES, "issue", "first_coupon", "last_coupon", "payment_date",
    "redemption",
    "discount_factor", "index_ratio", "type", "country", "currency", "series",
)  # fmt: skip
_NOT_ZERO_THROUGHOUT = ("use", "weight", "frequency", "nominal")
_CURVE_NUMBERS = (*PARAMETERS, "coupon_effect", *CORRECTIONS)
# A block has spare rows. A 0 in one of these is meant if any of the rows named with it is filled.
_IN_USE_WITH = {
    **{rate: (node,) for rate, node in zip(NODE_RATES, NODES, strict=True)},
    **{shift: (tenor,) for shift, tenor in zip(SHIFTS, SHIFT_TENORS, strict=True)},
    **dict.fromkeys((SHIFT_TENORS[0], SHIFTS[0]), (*SHIFT_TENORS[:2], SHIFTS[0])),
    **{name: (start,) for start, *others in TAILS for name in others},
}


def settle_argument(argument: Argument, grid: Grid) -> None:
    name = argument.name
    if name == "options":
        _settle_options(grid)
    elif name not in (*CURVES, *_MATURITIES):
        if argument.optional:
            doubt_each(
                zeros_in(*grid),
                name,
                f'Leave it out, write "0" in quotation marks, or give {passed_apart("it", "A1")}',
            )
        elif name == "ytm":
            doubt_each(
                zeros_in(*grid), name, f'Write "0" in quotation marks, or give {passed_apart("it", "A1")}'
            )
        elif name not in ("settlement", "price"):
            keep(zeros_in(*grid))
    elif argument.optional and is_omitted(grid):
        return
    elif name in CURVES and has_a_history(grid):
        for row in filter(any, grid[1:]):
            _settle_curve([grid[0], row], name)
    elif name in CURVES:
        _settle_curve(grid, name)
    else:
        _settle_maturities(flatten(grid), has_amounts=name in ("dates", "tenors"))


def settle_table(grid: Grid, options: Grid | None) -> list[Zero]:
    """Returns the coupons that are taken as 0 though they may be blanks."""
    try:
        table = locate_table(grid, Options.read(unmarked(options, keep_doubts=False)), needs_quotes=False)
    except ZcurveError:
        return []
    prices = [_cells(table, role) for role in PRICE_ROLES]
    is_priced = [not all(map(is_blank, row)) for row in zip(*prices, strict=True)]
    coupons = _cells(table, "coupon")
    # With a price and no coupon, a bond is the same at any frequency.
    for cells in zip(coupons, _cells(table, "frequency"), is_priced, strict=True):
        if cells[-1] and not cells[0]:
            keep(zeros_in(cells))
    for role, column in table.columns.items():
        zeros = zeros_in(column.cells)
        is_cross_check = role == "accrued" or (role in RATE_ROLES and any(is_priced))
        is_empty = role in _NOT_ZERO_THROUGHOUT and len(zeros) == len(column.cells) > 0
        if is_empty and role == "use":
            zeros[0].warning = f"No row was switched off, since a 0 under use {MAY_BE_EMPTY}."
        is_dated = role == "maturity" and zeros and any(map(is_date, column.cells))
        if not (role in _NEVER_ZERO or is_cross_check or is_empty or is_dated):
            _doubt_in_table([zero for zero in zeros if not zero.is_meant], f" ({quoted(column.header)})")
    _doubt_in_table(_first_tenors(grid, table), "")
    return [zero for zero in zeros_in(coupons) if zero.is_meant]


def _doubt_in_table(zeros: list[Zero], header: str) -> None:
    if zeros:
        row, column = zeros[0].place
        doubt_each(
            zeros,
            f"The table's row {row}, column {column}{header}",
            f"Give {passed_apart('the table', 'A1:F60')}",
        )


def _first_tenors(grid: Grid, table: Table) -> list[Zero]:
    """In a header of bare years, a 0 between the label and the next of them."""
    years = {cell for cell in _cells(table, "maturity") if type(cell) is float}
    return [
        cell
        for line in (*grid[: min(table.numbers) - 1], *zip(*grid, strict=True))
        for label, cell, following in zip(line, line[1:], line[2:], strict=False)
        if isinstance(cell, Zero) and following in years and label and isinstance(label, str)
        if not is_date(following)
    ]


def _cells(table: Table, role: str) -> Any:
    return table.columns[role].cells if role in table.columns else [None] * len(table.numbers)


def _settle_options(grid: Grid) -> None:
    for name, *values in grid:
        if len(values) == 1 and zeros_in(values) and not is_blank(name) and "=" not in str(name):
            try:
                Options.read([[name, 0.0]]).settlement  # noqa: B018  A date is read only on demand.
            except ZcurveError:
                continue
            doubt_each(
                zeros_in(values), f"The option {quoted(name)}", f"Give {passed_apart('the options', 'H1:I9')}"
            )


def _settle_curve(grid: Grid, name: str) -> None:
    try:
        entries = named_entries(grid)
    except ZcurveError:
        # Real rates, and not a curve; or else the function will say what is wrong.
        keep(zeros_in(*grid) if any(flatten(grid)) or len(flatten(grid)) == 1 else [])
        return
    for entry, others in _IN_USE_WITH.items():
        if any(map(entries.get, others)):
            keep(zeros_in([entries.get(entry)]))
    # A fit may end on a bound of 0, and a flat curve has no slope or hump.
    is_plain = entries.get("status") or not any(entries.get(beta) for beta in PARAMETERS[1:4])
    for entry in _CURVE_NUMBERS:
        zeros = zeros_in([entries.get(entry)])
        if is_plain or entry not in PARAMETERS[:3]:
            keep(zeros)
        else:
            doubt_each(zeros, f"{name}: {entry}", f"Give {passed_apart(name, 'A1:A6')}")


def _settle_maturities(cells: list[Cell], has_amounts: bool) -> None:
    """0 years is a maturity, but not among dates, after the last of a list, or amid payments or shifts."""
    filled = [at for at, cell in enumerate(cells) if not is_blank(cell)]
    if not any(is_date(cells[at]) for at in filled):
        keep(zeros_in(cells[: filled[0 if has_amounts else -1] if filled else 1]))
