"""An argument that holds a curve for each of several dates: a history, or a table of published parameters."""

from __future__ import annotations

from contextlib import suppress

from zcurve_xl.arguments.block import FAILED
from zcurve_xl.arguments.published import plain_name
from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.dates import read_date
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_grid, is_blank, quoted
from zcurve_xl.errors import InputError

# A date, and Nelson-Siegel's parameters.
_FEWEST_COLUMNS = 5


def has_a_history(*arguments: Cells) -> bool:
    """A header with one curve under it is that curve."""
    for header, *rows in map(as_grid, arguments):
        column = _date_column(header) if len(rows) > 1 else None
        if column is not None and sum(not is_blank(it[column]) and FAILED not in it for it in rows) > 1:
            return True
    return False


def read_dated_rows(cells: Cells, name: str) -> dict[int, Grid]:
    """By date, each row under the header."""
    header, *rows = as_grid(cells)
    column = _date_column(header)
    if column is None or all(is_blank(row[column]) for row in rows):
        raise InputError(
            f"{name} is not a history. Select two histories with their headers, or two single curves.",
            code="history_needed",
        )
    numbered = {number: row for number, row in enumerate(rows, 2) if not is_blank(row[column])}
    dated: dict[int, Grid] = {}
    for number, date in _dates({number: row[column] for number, row in numbered.items()}, name).items():
        if date in dated:
            sentence = f"{name}, row {number}: {date_of(date)} is there twice. Keep one of its rows."
            raise InputError(sentence, code="repeated_date", rows=[number])
        dated[date] = [header, numbered[number]]
    return dated


def _date_column(header: list[Cell]) -> int | None:
    if len(header) < _FEWEST_COLUMNS:
        return None
    names = [plain_name(it) if isinstance(it, str) else "" for it in header]
    return names.index("date") if "date" in names and {"model", "beta1"}.intersection(names) else None


def _dates(cells: dict[int, Cell], name: str) -> dict[int, int]:
    """By row number."""
    day_first, month_first = (_readable(cells, order) for order in ("dmy", "mdy"))
    best = max(day_first, month_first, key=len)
    if unread := [number for number in cells if number not in best]:
        sentence = (
            f"{name}, row {unread[0]}: {quoted(cells[unread[0]])} is no date. Write it like 2030-06-15."
        )
        raise InputError(sentence, code="bad_date", rows=unread)
    if len(day_first) == len(month_first) and day_first != month_first:
        doubtful = [number for number in cells if day_first[number] != month_first.get(number)]
        sentence = f"{name}, row {doubtful[0]}: {quoted(cells[doubtful[0]])} could be two dates."
        raise InputError(f"{sentence} Write the dates like 2030-06-15.", code="unclear_date", rows=doubtful)
    return best


def _readable(cells: dict[int, Cell], order: str) -> dict[int, int]:
    dates = {}
    for number, cell in cells.items():
        with suppress(ValueError):
            dates[number] = read_date(cell, order)
    return dates
