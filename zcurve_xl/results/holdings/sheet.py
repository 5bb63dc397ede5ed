"""A book's header and the rows under it, none of which is dropped."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell, Grid, NumberedRows, as_text, is_blank, transposed
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import NONE
from zcurve_xl.reading.layout.columns.naming import positions_named
from zcurve_xl.reading.layout.contents import TEXT, kind_of
from zcurve_xl.reading.layout.headings.headers import likely_role
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.headings import Meaning, meaning_of, says

PAYMENT_WORDS = (
    r"amounts?|payments?|cash ?flows?|cf|flows?|outflows?|inflows?|liabilit\w+|benefits?|zahlung\w*|betrag"
    r"|flux|flusso|flujo"
)
SIDE_WORDS = "long|short|bought|sold|buy|sell"
_SIZES = (Meaning.NOMINAL, Meaning.AMOUNT, Meaning.VALUE)
_MOST_TITLE_ROWS, _MOST_TITLE_COLUMNS = 60, 3


@dataclass(frozen=True)
class Sheet:
    above: Grid
    """The rows before the header, blank ones too."""
    header: list[Cell]
    header_number: int
    """Of its last row. 0 if it has none."""
    rows: NumberedRows
    """Those under it that hold anything."""
    last_number: int
    axis: str = "Row"

    @cached_property
    def columns(self) -> list[Column]:
        cells = list(zip(*(row for _, row in self.rows), strict=True))
        return [Column(as_text(it), cells[at], place=(self.header, at)) for at, it in enumerate(self.header)]


class _Header(NamedTuple):
    first: int
    last: int
    """The numbers of its rows."""
    cells: list[Cell]
    known: set[str]


def find_sheet(grid: Grid, header_row: int | None, named: Mapping[str, str]) -> Sheet | None:
    """None if no row heads a size. `named` are the columns that the user gave, by role."""
    rows = _filled(grid)
    if header_row is not None:
        header = list(grid[header_row - 1]) if 0 < header_row <= len(grid) else [None] * len(grid[0])
        return _under(grid, rows, header, header_row, header_row, "Row")
    if sheet := _best(grid, rows, named, _MOST_TITLE_ROWS, "Row"):
        return sheet
    if header := _header_of_bare_ids(rows):
        return _under(grid, rows, header, 0, 0, "Row")
    if not any(
        meaning_of(it) is Meaning.NOMINAL
        for _, row in rows[:_MOST_TITLE_ROWS]
        for it in row[:_MOST_TITLE_COLUMNS]
    ):
        return None
    turned = transposed(grid[: rows[-1][0]])
    return _best(turned, _filled(turned), named, _MOST_TITLE_COLUMNS, "Column")


def is_heading_row(row: list[Cell], header: list[Cell]) -> bool:
    """Of this table again, or of another."""
    filled = [cell for cell in row if not is_blank(cell)]
    if not all(kind_of(it) == TEXT for it in filled):
        return False
    again = {as_text(it) for it in filled} & {as_text(it) for it in header}
    return len(again) > 1 or len(_known(filled)) > max(1, len(filled) / 2)


def _header_of_bare_ids(rows: NumberedRows) -> list[Cell]:
    """Where each row is a name and a number, and nothing heads them."""
    filled = [at for at, it in enumerate(rows[0][1]) if not is_blank(it)] if rows else []
    if len(filled) != 2:
        return []
    name, size = filled
    if not all(kind_of(row[name]) == TEXT for _, row in rows) or number_in(rows[0][1][size]) is None:
        return []
    return [{name: "id", size: "nominal"}.get(at) for at in range(len(rows[0][1]))]


def _filled(grid: Grid) -> NumberedRows:
    blank = [None] * len(grid[0])
    return [(at, row) for at, row in enumerate(grid, 1) if row != blank and not all(map(is_blank, row))]


def _best(grid: Grid, rows: NumberedRows, named: Mapping[str, str], most: int, axis: str) -> Sheet | None:
    """The first that heads bonds' terms; or else the one with the most known headings."""
    found = []
    for first, last, header in _headers(rows[:most]):
        known = _known(header) | {role for role, it in named.items() if it != NONE and _heads(it, header)}
        has_size = any(meaning_of(it) in _SIZES or says(it, f"{PAYMENT_WORDS}|{SIDE_WORDS}") for it in header)
        if has_size or any(named.get(role, NONE) != NONE for role in ("nominal", "amount")):
            found.append(_Header(first, last, header, known))
    if not found:
        return None
    if with_terms := next((it for it in found if "maturity" in it.known and len(it.known) > 2), None):
        found = [it for it in found if it.first == with_terms.first]
    best = max(found, key=lambda it: (len(it.known), it.last - it.first))
    return _under(grid, rows, best.cells, best.first, best.last, axis)


def _headers(rows: NumberedRows) -> Iterator[tuple[int, int, list[Cell]]]:
    """Each row that is mostly text; and it with the next, where a heading runs over two."""
    for at, (number, row) in enumerate(rows):
        if not _is_text(row, 0.5):
            continue
        yield number, number, list(row)
        for below_number, below in rows[at + 1 : at + 2]:
            if below_number == number + 1 and _is_text(below, 1) and not any(map(_has_digit, below)):
                joined = [
                    f"{as_text(one)} {as_text(other)}".strip() for one, other in zip(row, below, strict=True)
                ]
                if len(_known(joined)) > len(_known(list(below))) > 0:
                    yield number, below_number, list(joined)


def _is_text(row: list[Cell], share: float) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    return len(filled) > 1 and sum(kind_of(it) == TEXT for it in filled) >= share * len(filled)


def _has_digit(cell: Cell) -> bool:
    return any(it in "123456789" for it in as_text(cell))


def _heads(given: str, header: list[Cell]) -> bool:
    return not given.isdecimal() and bool(positions_named(given, header))


def _known(header: list[Cell]) -> set[str]:
    return {role for cell in header if (role := meaning_of(cell) or likely_role(cell))}


def _under(
    grid: Grid, rows: NumberedRows, header: list[Cell], first: int, last: int, axis: str
) -> Sheet | None:
    below = [it for it in rows if it[0] > last]
    return Sheet(grid[: max(first - 1, 0)], header, last, below, len(grid), axis) if below else None
