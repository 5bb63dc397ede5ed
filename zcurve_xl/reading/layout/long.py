"""A table with a row for each instrument or payment, under one header."""

from __future__ import annotations

from dataclasses import replace

from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, is_blank
from zcurve_xl.cells.names import coupon_in_code, coupon_in_name, maturity_in_name
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.reading.layout.body import data_rows
from zcurve_xl.reading.layout.columns.by_contents import is_told
from zcurve_xl.reading.layout.columns.headed_columns import HeadedColumns
from zcurve_xl.reading.layout.contents import DATE, Contents, kind_of
from zcurve_xl.reading.layout.date_labels import date_above, date_elsewhere, names_another_date
from zcurve_xl.reading.layout.headings.captions import captions_in, interpreted
from zcurve_xl.reading.layout.headings.headers import (
    DAY_ROLES,
    GIVEN,
    QUOTE_ROLES,
)
from zcurve_xl.reading.layout.headings.series import read_tenor
from zcurve_xl.reading.layout.long_findings import layout_findings
from zcurve_xl.reading.layout.other_rows import other_rows, outer_sections, rows_of_next_table, section_column
from zcurve_xl.reading.layout.reshaping import by_date, one_series, with_tenor_units
from zcurve_xl.reading.layout.table import Column, DateLabel, Hints, Table

_ROWS_WITH_LABELS = 15


def long_table(headed: HeadedColumns, hints: Hints) -> Table | None:
    """None if no row holds data."""
    header, rows, positions = _with_terms_from_names(headed, hints)
    first_dated = {Role.PRICE: next(iter(headed.dated))} if headed.dated else {}
    body, skipped = data_rows(rows, header, {**positions, **first_dated})
    if not body:
        return None
    sheet, start = headed.sheet, headed.header.body_start
    numbers, data = zip(*body, strict=True)
    cells = list(zip(*data, strict=True))
    units = {at: heading.unit for at, heading in headed.headings.items()}
    given = {at for at, heading in headed.headings.items() if heading.rank == GIVEN}

    def column(at: int) -> Column:
        place = (headed.block.header, at) if at < len(headed.block.header) else None
        return Column(as_text(header[at]) or f"column {at + 1}", cells[at], units.get(at), at in given, place)

    described = [at for at, it in headed.headings.items() if it.role in (Role.TYPE, Role.NAME, Role.ID)]
    read = {*positions.values(), *headed.dated}
    titles = sheet.rows[: headed.header.titles_end]
    others = other_rows(skipped, numbers, headed.block.header, headed.inside)
    others += rows_of_next_table(sheet.rows[start + len(rows) :])
    table = Table(
        {role: column(at) for role, at in positions.items()},
        numbers,
        sheet.axis,
        span=range(sheet.rows[start - 1][0] + 1 if start else 1, sheet.last_number + 1),
        descriptions=[column(at) for at in sorted(described)],
        unread=[replace(column(at), header=as_text(header[at])) for at in headed.inside if at not in read],
        label_date=date_above(titles),
        notes=layout_findings(headed, skipped, hints),
        captions=captions_in([*titles, *(it for it in skipped if it[0] < numbers[0])]),
        section=section_column(others, numbers, titles),
        outer_sections=outer_sections(others, numbers),
        other_rows=others,
        header_lines=headed.header.lines(sheet.rows),
        is_told=is_told(hints),
    )
    if headed.dated:
        table = by_date(table, [(date, column(at)) for at, date in headed.dated.items()])
    elif table.label_date is None and table.columns.keys().isdisjoint(DAY_ROLES) and _has_dates(table):
        table = replace(table, label_date=_date_around(headed, titles, skipped, hints))
    return interpreted(*one_series(with_tenor_units(table), headed, hints))


def _with_terms_from_names(
    headed: HeadedColumns, hints: Hints
) -> tuple[list[Cell], NumberedRows, dict[Role, int]]:
    """The header, rows and positions, with a column added for each term that the names give."""
    header, rows, positions = headed.block.header, headed.block.rows, dict(headed.positions)
    coupon = coupon_in_code if Role.COUPON in hints.columns else coupon_in_name
    readers = {Role.COUPON: coupon, Role.MATURITY: maturity_in_name, "tenor": _tenor_in_name}
    for term, at in headed.in_names.items():
        read = {name: readers[term](name) for name in {row[at] for _, row in rows}}
        positions[Role.COUPON if term == Role.COUPON else Role.MATURITY] = len(header)
        header = [*header, f"the {term} in {as_text(header[at]) or 'the name'}"]
        rows = [(number, [*row, read[row[at]]]) for number, row in rows]
    return header, rows, positions


def _tenor_in_name(name: Cell) -> Cell:
    tenor = read_tenor(name)
    return tenor and tenor.cell


def _date_around(
    headed: HeadedColumns, titles: NumberedRows, skipped: NumberedRows, hints: Hints
) -> DateLabel | None:
    block, read = headed.block, {at for at, it in headed.headings.items() if it.role != Role.START}
    top = [(0, block.header), *block.rows[:_ROWS_WITH_LABELS]]
    beside = [(number, [None if at in read else cell for at, cell in enumerate(row)]) for number, row in top]
    # A column of dates under an unknown heading is no label.
    beside = [it for it in beside if it[0] or sum(not is_blank(cell) for cell in it[1]) > 1]
    dates = [at for at in range(len(block.header)) if at not in read and _is_dates(block.contents(at))]
    beside = [
        (number, [None if at in dates else cell for at, cell in enumerate(row)]) for number, row in beside
    ]
    below = [(number, row[: len(block.header)]) for number, row in skipped[-_ROWS_WITH_LABELS:]]
    quotes = [block.header[at] for role, at in headed.positions.items() if role in QUOTE_ROLES]
    quotes += [cell for at, cell in enumerate(block.header) if at not in read and kind_of(cell) == DATE]
    for at in dates:
        days = block.contents(at).days
        is_one_day = max(map(days.count, days)) > 0.7 * len(days) and not names_another_date(block.header[at])
        if is_one_day and len(days) > 2 and hints.columns.get(Role.DATE) != NONE:
            cells = [cell for cell in block.contents(at).cells if kind_of(cell) == DATE]
            return DateLabel(Role.DATE, cells[days.index(max(days, key=days.count))], block.name(at))
    return date_elsewhere(titles, quotes, beside, below)


def _has_dates(table: Table) -> bool:
    cells = (table.columns.get(Role.MATURITY) or table.columns[Role.PAYMENT_DATE]).cells
    return any(kind_of(cells[at]) == DATE for at in (-1, len(cells) // 2, 0))


def _is_dates(contents: Contents) -> bool:
    return contents.kinds[DATE] > len(contents.cells) / 2 and contents.kinds[DATE] == len(contents.days)
