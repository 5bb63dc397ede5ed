"""A table with a row for each instrument or payment, under one header."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, is_blank
from zcurve_xl.cells.names import coupon_in_code, coupon_in_name, maturity_in_name
from zcurve_xl.cells.roles import NONE
from zcurve_xl.findings import Finding, listed
from zcurve_xl.notes import Note, old_warning
from zcurve_xl.reading.layout.body import data_rows, passed_over
from zcurve_xl.reading.layout.columns.headed_columns import HeadedColumns
from zcurve_xl.reading.layout.contents import DATE, NUMBER, Contents, kind_of
from zcurve_xl.reading.layout.date_labels import date_above, date_elsewhere, names_another_date
from zcurve_xl.reading.layout.headings.captions import captions_in, interpreted
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    DAY_ROLES,
    PRICE_ROLES,
    QUOTE_ROLES,
    SECOND_CHOICE,
    names_another_quantity,
)
from zcurve_xl.reading.layout.headings.series import read_tenor
from zcurve_xl.reading.layout.other_rows import other_rows, rows_of_next_table, section_column
from zcurve_xl.reading.layout.reshaping import by_date, one_series, with_tenor_units
from zcurve_xl.reading.layout.table import Column, DateLabel, Hints, Table

_ROWS_WITH_LABELS = 15
_MOST_UNUSED = 60


def long_table(headed: HeadedColumns, hints: Hints) -> Table | None:
    """None if no row holds data."""
    header, rows, positions = _with_terms_from_names(headed, hints)
    first_dated = {"price": next(iter(headed.dated))} if headed.dated else {}
    body, skipped = data_rows(rows, header, {**positions, **first_dated})
    if not body:
        return None
    sheet, start = headed.sheet, headed.header.body_start
    numbers, data = zip(*body, strict=True)
    cells = list(zip(*data, strict=True))
    units = {at: heading.unit for at, heading in headed.headings.items()}
    given = {at for at, heading in headed.headings.items() if heading.rank < 0}

    def column(at: int) -> Column:
        place = (headed.block.header, at) if at < len(headed.block.header) else None
        return Column(as_text(header[at]) or f"column {at + 1}", cells[at], units.get(at), at in given, place)

    described = [at for at, it in headed.headings.items() if it.role in ("type", "name", "id")]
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
        notes=_notes(headed, skipped, hints),
        captions=captions_in([*titles, *(it for it in skipped if it[0] < numbers[0])]),
        section=section_column(others, numbers, titles),
        other_rows=others,
    )
    if headed.dated:
        table = by_date(table, [(date, column(at)) for at, date in headed.dated.items()])
    elif table.label_date is None and table.columns.keys().isdisjoint(DAY_ROLES) and _has_dates(table):
        table = replace(table, label_date=_date_around(headed, titles, skipped, hints))
    return interpreted(*one_series(with_tenor_units(table), headed, hints))


def _with_terms_from_names(
    headed: HeadedColumns, hints: Hints
) -> tuple[list[Cell], NumberedRows, dict[str, int]]:
    """The header, rows and positions, with a column added for each term that the names give."""
    header, rows, positions = headed.block.header, headed.block.rows, dict(headed.positions)
    coupon = coupon_in_code if "coupon" in hints.columns else coupon_in_name
    readers = {"coupon": coupon, "maturity": maturity_in_name, "tenor": _tenor_in_name}
    for term, at in headed.in_names.items():
        read = {name: readers[term](name) for name in {row[at] for _, row in rows}}
        positions[term.replace("tenor", "maturity")] = len(header)
        header = [*header, f"the {term} in {as_text(header[at]) or 'the name'}"]
        rows = [(number, [*row, read[row[at]]]) for number, row in rows]
    return header, rows, positions


def _tenor_in_name(name: Cell) -> Cell:
    tenor = read_tenor(name)
    return tenor and tenor.cell


def _notes(headed: HeadedColumns, skipped: NumberedRows, hints: Hints) -> list[Finding]:
    block, sheet, notes = headed.block, headed.sheet, []
    if headed.header.publisher:
        notes.append(Note(f"The table has no header, and is read as a file of {headed.header.publisher}."))
    taken = {role: at for role, at in headed.positions.items() if at in headed.guesses}
    if taken:
        meanings = ", ".join(f"{block.name(at)} as the {role}" for role, at in taken.items())
        options = "; ".join(block.option(role, at) for role, at in taken.items())
        # Two columns of bare numbers could be anything.
        is_blind = {"maturity", "rate"} <= taken.keys() and block.contents(taken["maturity"]).kind == NUMBER
        is_blind = is_blind and all(is_blank(block.header[at]) for at in taken.values())
        notes.append(Note(f"Taken by what they hold: {meanings} ({options}).", warning=is_blind))
    notes += [
        Note(f"The {term} is read from {block.name(at)}.") for term, at in sorted(headed.in_names.items())
    ]
    beside = [
        str(at + 1) for at, cell in enumerate(block.header) if at not in headed.inside and not is_blank(cell)
    ]
    if beside:
        notes.append(Note(f"Passed over as other blocks beside the table: columns {listed(beside)}."))
    for number, _ in sheet.rows[headed.header.body_start + len(block.rows) :][:1]:
        other = f"{sheet.axis} {number} heads another table, which is not read"
        notes.append(old_warning(f"{other} (header_row={number} reads it)."))
    notes += _unused(headed, hints)
    own = [(number, [row[at] for at in headed.inside]) for number, row in skipped]
    return notes + passed_over([it for it in own if not all(map(is_blank, it[1]))], sheet.axis)


def _unused(headed: HeadedColumns, hints: Hints) -> Iterator[Finding]:
    """Columns that could have been a bond's price or coupon, where no known heading rules that out."""
    block, taken = headed.block, {*headed.headings, *headed.dated}
    known = {
        *hints.columns,
        *headed.in_names,
        *(it for it, at in headed.positions.items() if at not in headed.guesses),
    }
    free = [
        at
        for at in headed.inside[:_MOST_UNUSED]
        if at not in taken and not names_another_quantity(block.header[at])
    ]
    for role, like in (("price", PRICE_ROLES), ("coupon", ("coupon", "amount"))):
        if known.isdisjoint((*like, *CURVE_ROLES)) and not (role == "price" and headed.dated):
            contents = ((at, block.contents(at)) for at in free)
            rivals = [
                at for at, it in contents if (it.may_be_prices if role == "price" else it.may_be_coupons)
            ]
            seen = f"Not read, though it could be the {role}: {listed(list(map(block.name, rivals)), 3)}"
            own = headed.headings.get(headed.positions.get(role, -1))
            if rivals and own and own.rank >= SECOND_CHOICE:
                kept = block.option(role, headed.positions[role])
                yield old_warning(f'{seen}. If it is, add "{block.option(role, rivals[0])}"; if not, {kept}.')
            elif rivals:
                yield Note(f"{seen} ({role}_column reads it).")


def _date_around(
    headed: HeadedColumns, titles: NumberedRows, skipped: NumberedRows, hints: Hints
) -> DateLabel | None:
    block, read = headed.block, {at for at, it in headed.headings.items() if it.role != "start"}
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
        if is_one_day and len(days) > 2 and hints.columns.get("date") != NONE:
            cells = [cell for cell in block.contents(at).cells if kind_of(cell) == DATE]
            return DateLabel("date", cells[days.index(max(days, key=days.count))], block.name(at))
    return date_elsewhere(titles, quotes, beside, below)


def _has_dates(table: Table) -> bool:
    cells = (table.columns.get("maturity") or table.columns["payment_date"]).cells
    return any(kind_of(cells[at]) == DATE for at in (-1, len(cells) // 2, 0))


def _is_dates(contents: Contents) -> bool:
    return contents.kinds[DATE] > len(contents.cells) / 2 and contents.kinds[DATE] == len(contents.days)
