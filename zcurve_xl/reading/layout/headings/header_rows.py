"""The rows that may head a table with a row for each instrument."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell, Grid, NumberedRows, as_text, is_blank
from zcurve_xl.cells.names import coupon_in_name, maturity_in_name
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.contents import DATE, EMPTY, NUMBER, TEXT, VALUES, kind_of
from zcurve_xl.reading.layout.headings.headers import (
    is_header,
    likely_role,
    read_heading,
    role_of,
    roles_in,
    unit_in,
)
from zcurve_xl.reading.layout.headings.publishers import headerless_layout
from zcurve_xl.reading.layout.table import Sheet

_MOST_CANDIDATES = 3
_MOST_DESCRIPTION_ROWS = 12
_MOST_CELLS = 100
_LEAST_BONDS_ACROSS = 5
# Above or below the row that is taken as the header. One in two languages has many.
_MOST_LINES = 4


class Header(NamedTuple):
    cells: list[Cell]
    titles_end: int
    body_start: int
    """Both index the sheet's rows, and are equal if there is no header."""
    publisher: str = ""
    """Whose headings these are, if the table has none."""

    def lines(self, rows: NumberedRows) -> Grid:
        """Its rows as they are written, among those that could be more lines of it."""
        if self.titles_end == self.body_start:
            return []
        return [row for _, row in rows[max(self.titles_end - _MOST_LINES, 0) : self.body_start + _MOST_LINES]]


def given_header(sheet: Sheet, number: int) -> Header:
    rows = sheet.rows
    if number == 0:
        return _no_header(rows, next((at for at, (_, row) in enumerate(rows) if _holds_values(row)), 0))
    at = next((at for at, (own, _) in enumerate(rows) if own == number), None)
    if at is None:
        raise InputError(
            f"header_row={number} is an empty row. Count from the top of the range, or give header_row=none.",
            code="header_row_empty",
            rows=[number],
        )
    return _with_neighbour(rows, at)


def known_headers(rows: NumberedRows, most_titles: int) -> Iterator[Header]:
    for at, (_, row) in enumerate(rows[:most_titles]):
        if is_header(row):
            yield _with_neighbour(rows, at)


def headers_holding(headings: Collection[str], rows: NumberedRows, most_titles: int) -> Iterator[Header]:
    """The rows that have all of these headings, whatever else they look like."""
    wanted = set(map(squash, headings))
    for at, (_, row) in enumerate(rows[:most_titles] if wanted else ()):
        if wanted <= set(map(squash, row)):
            yield _with_neighbour(rows, at)


def headers_of_bonds_across(columns: NumberedRows) -> Iterator[Header]:
    """A column of dates, beside a column for each bond that holds its terms or a name that gives them."""
    if len(columns) < _LEAST_BONDS_ACROSS or not any(
        kind_of(it) == DATE for it in columns[0][1][:_MOST_CELLS]
    ):
        return
    labels, typical = columns[0][1], columns[len(columns) // 2][1]
    if _names_terms(labels[:_MOST_CELLS]):
        yield Header(labels, 0, 1)
    for at, cell in enumerate(typical[:_MOST_DESCRIPTION_ROWS]):
        if maturity_in_name(cell) and coupon_in_name(cell):
            dates = [label if kind_of(label) == DATE else None for label in labels]
            yield Header([*dates[:at], "Name", *dates[at + 1 :]], 0, 1)


def likely_headers(rows: NumberedRows, most_titles: int) -> Iterator[Header]:
    """Rows of text over rows of values, those with most known words first; then no header at all."""
    head = _first_block([row[:_MOST_CELLS] for _, row in rows[: most_titles + _MOST_DESCRIPTION_ROWS]])
    is_data = [_holds_values(row) and not _heads_dates(row) for row in head]
    first = next((at for at in range(len(head)) if all(is_data[at : at + 3]) and is_data[at]), None)
    if first is not None and headerless_layout(rows[first][1]) and not (first and roles_in(head[first - 1])):
        yield _no_header(rows, first)
        return
    scores = {}
    for at, row in enumerate(head[:most_titles]):
        below = is_data[at + 1 : at + 1 + _MOST_DESCRIPTION_ROWS]
        if is_data[at] or sum(below) < 2 or _is_parameter(row):
            continue
        if covered := _columns_headed(row, head[at + 1 + below.index(True)]):
            known_words = sum(likely_role(cell) is not None for cell in row)
            lies_on_data = below[0]
            scores[at] = (known_words, covered, lies_on_data, -at)
    for at in sorted(scores, key=scores.__getitem__, reverse=True)[:_MOST_CANDIDATES]:
        yield _with_neighbour(rows, at)
    if first is not None and not any(at < first for at in scores):
        yield _no_header(rows, first)


def _columns_headed(row: list[Cell], data: list[Cell]) -> int:
    """One alone makes a title, unless it heads the second of just two columns."""
    is_filled = [kind_of(cell) != EMPTY for cell in data]
    count = sum(not is_blank(top) and filled for top, filled in zip(row, is_filled, strict=True))
    return count if count > 1 or (sum(is_filled) == 2 and is_blank(row[0])) else 0


def _first_block(rows: Grid) -> Grid:
    """Up to an empty column, beyond which parameters may start on the header's row."""
    filled = [not all(map(is_blank, column)) for column in zip(*rows, strict=True)]
    end = next((at for at in range(2, len(filled)) if not filled[at] and sum(filled[:at]) > 1), len(filled))
    block = [row[:end] for row in rows]
    return block if sum(map(_holds_values, block)) > 3 else rows


def _holds_values(row: list[Cell]) -> bool:
    kinds = [kind for kind in map(kind_of, row[:_MOST_CELLS]) if kind != EMPTY]
    values = sum(kind in VALUES for kind in kinds)
    has_terms = any(
        kind_of(cell) == TEXT and any(map(str.isdigit, as_text(cell))) for cell in row[:_MOST_CELLS]
    )
    return values + has_terms >= 2 and values > 0 and len(roles_in(row[:_MOST_CELLS])) < 3


def _is_parameter(row: list[Cell]) -> bool:
    kinds = [kind for kind in map(kind_of, row) if kind != EMPTY]
    return 2 * kinds.count(NUMBER) >= len(kinds) and not _names_terms(row)


def _names_terms(row: list[Cell]) -> bool:
    return roles_in(row) >= {Role.COUPON, Role.MATURITY}


def _heads_dates(row: list[Cell]) -> bool:
    """Headings, and then a date over each column of prices."""
    if _names_terms(row):
        return True
    kinds = [kind for kind in map(kind_of, row) if kind != EMPTY]
    return set(kinds) <= {TEXT, DATE} and (kinds.count(DATE) > 3 or bool(roles_in(row)))


def _no_header(rows: NumberedRows, start: int) -> Header:
    width, layout = len(rows[start][1]), headerless_layout(rows[start][1])
    cells: list[Cell] = list(layout.headings.split(", ")) if layout else []
    return Header((cells + [None] * width)[:width], start, start, layout.publisher if layout else "")


def _with_neighbour(rows: NumberedRows, at: int) -> Header:
    """Joined to the row above or below, if together they name more columns or give their units."""
    best = Header(rows[at][1], at, at + 1)
    for top in (at, at - 1):
        pair = rows[top : top + 2] if top >= 0 else []
        if (
            len(pair) == 2
            and pair[1][0] == pair[0][0] + 1
            and _is_headings(rows[at + 1 if top == at else top][1])
        ):
            joined = _joined(pair[0][1], pair[1][1])
            if _worth(joined) > _worth(best.cells):
                best = Header(joined, top, top + 2)
    return best


def _is_headings(row: list[Cell]) -> bool:
    filled = 0
    for cell in reversed(row[:_MOST_CELLS]):
        kind = kind_of(cell)
        if kind in VALUES:
            return False
        filled += kind == TEXT
    return filled > 1 or any(unit_in(cell) and len(cell) < 12 for cell in row[:_MOST_CELLS])


def _joined(top: list[Cell], bottom: list[Cell]) -> list[Cell]:
    """Each column's two lines, or the one of them that is a known heading."""
    cells, spanning = [], ""
    for upper, lower in zip(map(as_text, top), map(as_text, bottom), strict=True):
        # A merged cell has its text in the first of its columns.
        spanning = upper or (spanning if lower else "")
        both = f"{spanning} {lower}".strip()
        known = next((it for it in (both, lower, upper) if read_heading(it)), None)
        # Under "Yield", "Bid" is not a price.
        is_side = spanning and role_of(lower) in (Role.BID, Role.ASK)
        cells.append(both if known is None or is_side else known)
    return list(cells)


def _worth(header: list[Cell]) -> tuple[int, int]:
    headings = [it for it in map(read_heading, header) if it]
    return len({it.role for it in headings}), sum(it.unit is not None for it in headings)
