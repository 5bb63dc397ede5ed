"""Finds the table in a grid, trying the surest layouts first."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

from zcurve_xl.cells.grid import Cells, Grid, as_grid, is_blank, transposed
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.errors import InputError, UndecidedError
from zcurve_xl.reading.layout.columns.headed_columns import HeadedColumns, columns_under
from zcurve_xl.reading.layout.columns.naming import NoSuchColumnError
from zcurve_xl.reading.layout.date_columns import with_one_date_column
from zcurve_xl.reading.layout.headings.header_rows import (
    Header,
    given_header,
    headers_holding,
    headers_of_bonds_across,
    known_headers,
    likely_headers,
)
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, heads_a_list, is_header, roles_in
from zcurve_xl.reading.layout.long import long_table
from zcurve_xl.reading.layout.table import Hints, Implied, Sheet, Table

MOST_TITLE_ROWS = 60
_MOST_TITLE_COLUMNS = 5
_ROWS_AT_ONCE = 4096
# A column headed Tenor may have a cell such as Swap, and so name two roles by chance.
_FEW_ROLES = 2
_BUSINESS_DAYS = Implied("compounding=annual", "A count of business days")

Attempt = Table | HeadedColumns | NoSuchColumnError | None
"""Headed columns are a header under which no whole table was found."""


def find_table(cells: Cells, hints: Hints | None = None) -> Table:
    grid = as_grid(cells)
    hints = hints or Hints()
    sheet, notes = with_one_date_column(_sheet(grid, "Row"), hints)
    if notes:
        grid = [row for _, row in sheet.rows]
    if not sheet.rows:
        raise InputError(
            "The table is empty. Select the bonds together with their header row.", code="table_empty"
        )
    unfinished, unnamed = [], []
    for attempt in _attempts(grid, sheet, hints):
        if isinstance(attempt, Table):
            if _counts_business_days(attempt, hints):
                attempt = replace(attempt, implied=[*attempt.implied, _BUSINESS_DAYS])
            return attempt.noting(*notes) if notes else attempt
        if isinstance(attempt, NoSuchColumnError):
            unnamed.append(attempt)
        elif attempt and attempt.sheet is sheet:
            unfinished.append(attempt)
    if unnamed and not unfinished:
        raise unnamed[0]
    from zcurve_xl.reading.layout.refusals import no_table

    raise no_table(sheet.rows, unfinished, hints)


def _counts_business_days(table: Table, hints: Hints) -> bool:
    """In its maturities, or in a column beside their dates."""
    columns = (table.columns.get(Role.MATURITY), *table.unread)
    return hints.maturity_unit == "business_days" or (
        not hints.maturity_unit and any(it and it.unit == "b" for it in columns)
    )


def _attempts(grid: Grid, upright: Sheet, hints: Hints) -> Iterator[Attempt]:
    if hints.header_row is None:
        yield from _under(known_headers(upright.rows, MOST_TITLE_ROWS), upright, hints)
    # Most tables have been found by now, and the first formula waits for every import.
    from zcurve_xl.reading.layout.payment_matrix import payment_matrix
    from zcurve_xl.reading.layout.refusals import refuse_unnamed_series
    from zcurve_xl.reading.layout.wide import wide_table

    names_columns = not hints.columns.keys() <= {*DAY_ROLES, Role.SERIES}
    if hints.header_row is not None:
        header = given_header(upright, hints.header_row)
        if hints.header_row and not names_columns:
            yield wide_table(upright, MOST_TITLE_ROWS, hints)
        yield from _under([header], upright, hints)
        return
    if names_columns:
        yield from _with_named_columns(grid, upright, hints)
        return
    sideways = _on_its_side(grid, upright)
    yield from _under(known_headers(sideways.rows, _MOST_TITLE_COLUMNS), sideways, hints)
    yield from _under(headers_of_bonds_across(sideways.rows), sideways, hints)
    yield payment_matrix(upright, MOST_TITLE_ROWS)
    yield wide_table(upright, MOST_TITLE_ROWS, hints)
    headers = list(likely_headers(upright.rows, MOST_TITLE_ROWS))
    # Known headings along the top show that the table does not lie on its side.
    is_list = any(heads_a_list(header.cells) for header in headers)
    # Any column of tenors beside numbers passes for several sets of rates, so that reading comes last.
    by_columns = None if is_list else wide_table(sideways, _MOST_TITLE_COLUMNS, hints)
    # On its side, a table would lose a column of dates beside its tenors.
    is_dated_list = any(_dates_its_tenors(header) for header in headers)
    if by_columns and Role.SERIES not in by_columns.columns and not is_dated_list:
        yield by_columns
    for header in headers[:1]:
        refuse_unnamed_series(header, upright.rows)
    yield from _under(headers, upright, hints)
    yield by_columns
    if not any(len(roles_in(header.cells)) > 1 for header in headers):
        with contextlib.suppress(UndecidedError):
            yield from _under(likely_headers(sideways.rows, _MOST_TITLE_COLUMNS), sideways, hints)


def _dates_its_tenors(header: Header) -> bool:
    roles = roles_in(header.cells)
    return Role.MATURITY in roles and not roles.isdisjoint(DAY_ROLES)


def _with_named_columns(grid: Grid, upright: Sheet, hints: Hints) -> Iterator[Attempt]:
    """Positions make a table under any header, so a plain header down the side must be seen first."""
    headings = [it for it in hints.columns.values() if it != NONE and not it.isdecimal()]
    top = [row for _, row in upright.rows[:MOST_TITLE_ROWS]]
    side = transposed([row[:_MOST_TITLE_COLUMNS] for row in top])
    lies_on_side = any(is_header(column) and len(roles_in(column)) > _FEW_ROLES for column in side)
    if not lies_on_side:
        yield from _under(likely_headers(upright.rows, MOST_TITLE_ROWS), upright, hints)
    sideways = _on_its_side(grid, upright)
    yield from _under(known_headers(sideways.rows, _MOST_TITLE_COLUMNS), sideways, hints)
    yield from _under(headers_of_bonds_across(sideways.rows), sideways, hints)
    if lies_on_side:
        yield from _under(likely_headers(upright.rows, MOST_TITLE_ROWS), upright, hints)
    yield from _under(headers_holding(headings, upright.rows, MOST_TITLE_ROWS), upright, hints)
    yield from _under(headers_holding(headings, sideways.rows, _MOST_TITLE_COLUMNS), sideways, hints)


def _under(headers: Iterable[Header], sheet: Sheet, hints: Hints) -> Iterator[Attempt]:
    for header in headers:
        try:
            headed = columns_under(sheet, header, hints)
        except NoSuchColumnError as error:
            yield error
        else:
            yield (headed.has_maturity and headed.has_quotes and long_table(headed, hints)) or headed


def _on_its_side(grid: Grid, upright: Sheet) -> Sheet:
    return _sheet(transposed(grid[: upright.rows[-1][0]]), "Column")


def _sheet(grid: Grid, axis: str) -> Sheet:
    blank, rows = [None] * len(grid[0]), []
    for start in range(0, len(grid), _ROWS_AT_ONCE):
        part = grid[start : start + _ROWS_AT_ONCE]
        # Counting passes over the empty end of a whole column far quicker than a loop does.
        if part.count(blank) < len(part):
            rows += [
                (number, row)
                for number, row in enumerate(part, start + 1)
                if (type(row[-1]) is float and row[-1] > 0) or (row != blank and not all(map(is_blank, row)))
            ]
    return Sheet(rows, axis, rows[-1][0] if axis == "Column" and rows else len(grid))
