"""Dates that are spread over several columns, brought into one."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from itertools import pairwise

from zcurve_xl.cells.dates import CALENDAR_YEARS
from zcurve_xl.cells.grid import Cell, Grid, NumberedRows, as_text, is_blank
from zcurve_xl.cells.names import maturity_in_name
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, note
from zcurve_xl.reading.layout.contents import DATE, EMPTY, NUMBER, TENOR, TEXT, Contents, kind_of
from zcurve_xl.reading.layout.headings.headers import roles_in
from zcurve_xl.reading.layout.table import Hints, Sheet

_PARTS = ("year", "month", "day")
# Bloomberg's wizard writes fewer rows than this above its dates.
_TOP_ROWS = 8
# Fewer columns of dates may be one bond's issue, first coupon and maturity.
_LEAST_SERIES = 4


def with_one_date_column(sheet: Sheet, hints: Hints) -> tuple[Sheet, list[Finding]]:
    return _from_parts(sheet, hints) or _from_blocks(sheet, hints) or (sheet, [])


def _from_blocks(sheet: Sheet, hints: Hints) -> tuple[Sheet, list[Finding]] | None:
    """Under each name its own dates and fields, as Bloomberg's BDH lays them out. The blocks are stacked."""
    if hints.header_row is not None:
        return None
    rows = _with_own_dates(sheet.rows)
    if not (starts := _block_starts(rows)):
        return None
    split = [(number, _in_blocks(row, starts)) for number, row in rows]
    top = next((at for at, (_, blocks) in enumerate(split) if any(map(_is_dated_quote, blocks))), 0)
    above = [blocks for _, blocks in split[:top]]
    named = next((at for at, blocks in enumerate(above) if _names_each(blocks)), None)
    if named is None:
        return None
    names, fields, terms = (
        list(map(_first_text, above[named])),
        _fields(above),
        [*filter(_gives_a_term, above)],
    )
    body = [
        (number, [block[0], names[at], *block[1 : len(fields) + 1], *(term[at][1] for term in terms)])
        for number, blocks in split[top:]
        for at, block in enumerate(blocks)
        if kind_of(block[0]) != EMPTY
    ]
    # A field that the vendor could not fill, such as CPN, must not hide the terms in the name.
    kept = [it if Contents.at(at, body).kinds[NUMBER] > 1 else None for at, it in enumerate(fields, 2)]
    header = ["Date", "Tenor" if kind_of(names[0]) == TENOR else "Name", *kept, *(it[0][0] for it in terms)]
    titles = [
        (number, _padded([it for it in row if not is_blank(it)], len(header))) for number, row in rows[:named]
    ]
    joined = note(
        "blocks_joined",
        f"The {len(starts)} blocks of dates and values are joined by their dates.",
        brief=f"{len(starts)} blocks joined.",
    )
    # A row of the sheet is now several, so none has a place of its own.
    return Sheet([*titles, (rows[named][0], header), *body], sheet.axis, 0), [joined]


def _in_blocks(row: list[Cell], starts: list[int]) -> Grid:
    width = starts[1] - starts[0]
    return [_padded(row[at : at + width], width) for at in starts]


def _padded(cells: list[Cell], width: int) -> list[Cell]:
    return (cells + [None] * width)[:width]


def _is_dated_quote(block: list[Cell]) -> bool:
    return kind_of(block[0]) == DATE and NUMBER in map(kind_of, block[1:])


def _first_text(block: list[Cell]) -> str:
    return next(filter(None, map(as_text, block)), "")


def _names_each(blocks: Grid) -> bool:
    return len(set(map(_first_text, blocks)) - {""}) == len(blocks)


def _fields(above: list[Grid]) -> list[Cell]:
    """The headings after the date's, from the row in which the blocks repeat them."""
    for first, second, *_ in above:
        if kind_of(first[1]) == TEXT and first[1:] == second[1:]:
            return first[1:]
    return ["Last"]


def _gives_a_term(blocks: Grid) -> bool:
    """Each block has the label Coupon or Maturity, and its value beside that."""
    label = blocks[0][0]
    return label == blocks[1][0] and not roles_in([label]).isdisjoint((Role.COUPON, Role.MATURITY))


def _with_own_dates(rows: NumberedRows) -> NumberedRows:
    """Where bonds with several fields each share the first column of dates, each gets a copy of it."""
    for (_, names), (_, fields) in pairwise(rows[:_TOP_ROWS]):
        if len(fields) > 2 * _LEAST_SERIES and fields[1] in fields[3:] and maturity_in_name(names[1]):
            width = fields.index(fields[1], 2) - 1
            starts = [at for at in range(1, len(fields), width) if fields[at] == fields[1]]
            if width > 1 and roles_in(fields[1 : 1 + width]):
                return [
                    (number, [it for at in starts for it in (row[0], *row[at : at + width])])
                    for number, row in rows
                ]
    return rows


def _block_starts(rows: NumberedRows) -> list[int]:
    """Columns of dates at even steps."""
    if len(rows) < 2 or len(rows[0][1]) < 2 * _LEAST_SERIES:
        return []
    row = rows[min(len(rows) - 1, _TOP_ROWS)][1]
    if sum(kind_of(cell) == DATE for cell in row) < _LEAST_SERIES - 1:
        return []
    top = [row for _, row in rows[:_TOP_ROWS]]
    # A date beside a label, such as Maturity, starts no block.
    dated = [
        at
        for at in range(len(row) - 1)
        if any(kind_of(it[at]) == DATE and not (at and roles_in(it[at - 1 : at])) for it in top)
    ]
    steps = Counter(later - start for start, later in pairwise(dated)).most_common(1)
    step = steps[0][0] if steps else 1
    starts = [at for at in dated if at + step in dated or at - step in dated]
    return starts if step > 1 and len(starts) >= _LEAST_SERIES else []


def _from_parts(sheet: Sheet, hints: Hints) -> tuple[Sheet, list[Finding]] | None:
    """Year, Month and Day. The whole date takes the year's place, so that no other column moves."""
    for at, (number, header) in enumerate(sheet.rows[:_TOP_ROWS][:-1]):
        words = [cell.strip().lower() if type(cell) is str else "" for cell in header]
        if not set(words).issuperset(_PARTS):
            continue
        places = [words.index(part) for part in _PARTS]
        roles = roles_in([cell for place, cell in enumerate(header) if place not in places])
        first = sheet.rows[at + 1][1]
        is_named = {it.lower() for it in hints.columns.values()} & {*_PARTS, *(str(it + 1) for it in places)}
        # Beside a whole date or a bond's maturity, they are somebody's working.
        is_working = DATE in map(kind_of, first) or roles >= {Role.COUPON, Role.MATURITY}
        if is_named or is_working or number_in(first[places[0]]) not in CALENDAR_YEARS:
            break
        role = Role.MATURITY if Role.COUPON in roles else Role.DATE
        rows = [(own, _put(_joined(row, places), row, places)) for own, row in sheet.rows[at + 1 :]]
        rows = [*sheet.rows[:at], (number, _put(role, header, places)), *rows]
        return sheet._replace(rows=rows), [
            note(
                "date_from_parts",
                f"The columns Year, Month and Day are taken as the {role}.",
                columns=[as_text(header[it]) for it in places],
                brief=f"{role.capitalize()} from 3 columns.",
            )
        ]
    return None


def _joined(row: list[Cell], places: list[int]) -> Cell:
    """A text if the parts make no date, for the reader to refuse by its row."""
    parts = [part for place in places if (part := number_in(row[place])) is not None]
    if len(parts) == 3 and parts[0] in CALENDAR_YEARS and all(part.is_integer() for part in parts):
        try:
            return dt.date(*map(int, parts))
        except (ValueError, OverflowError):
            pass
    return f"Y/M/D {' '.join(f'{part:g}' for part in parts)}?" if parts else row[min(places)]


def _put(cell: Cell, row: list[Cell], places: list[int]) -> list[Cell]:
    return [cell if at == places[0] else None if at in places else it for at, it in enumerate(row)]
