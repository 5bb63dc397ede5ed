"""The rows under a header that hold no data, and the section headings among them."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence

from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, is_blank
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.reading.layout.contents import TEXT, kind_of
from zcurve_xl.reading.layout.table import SECTION, Column, OtherRow, RowKind


def other_rows(
    skipped: NumberedRows, data_numbers: Sequence[int], header: Sequence[Cell], inside: Sequence[int]
) -> list[OtherRow]:
    """Judged by their cells at `inside`, since another block may lie beside the table."""
    headings = {as_text(header[at]) for at in inside}
    found: list[OtherRow] = []
    is_headed: set[int] = set()
    # From the bottom, since of several lone texts in a row it is the last that heads the data.
    for number, row in reversed(skipped):
        filled = [row[at] for at in inside if not is_blank(row[at])]
        if not filled:
            continue
        next_data = bisect(data_numbers, number)
        if any(map(is_summary, filled[:2])):
            kind = RowKind.SUMMARY
        elif _is_lone_text(filled) and next_data < len(data_numbers) and next_data not in is_headed:
            kind = RowKind.SECTION
            is_headed.add(next_data)
        elif len(filled) > 1 and sum(as_text(it) in headings for it in filled) > len(filled) / 2:
            kind = RowKind.HEADER
        else:
            kind = RowKind.OTHER
        found.append(OtherRow(number, row[: len(header)], kind, as_text(filled[0])))
    return found[::-1]


def rows_of_next_table(rows: NumberedRows) -> list[OtherRow]:
    return [
        OtherRow(number, row, RowKind.NEXT_TABLE, next(filter(None, map(as_text, row)), ""))
        for number, row in rows
    ]


def section_column(
    others: Sequence[OtherRow], data_numbers: Sequence[int], titles: NumberedRows
) -> Column | None:
    """Each data row's section heading, or None for a table that has no sections."""
    headings = {it.number: it.label for it in others if it.kind == RowKind.SECTION}
    if not headings:
        return None
    starts = list(headings)
    repeats_header = any(it.kind == RowKind.HEADER for it in others)
    labels = [_last_title(titles) if repeats_header else None, *headings.values()]
    return Column(SECTION, [labels[bisect(starts, number)] for number in data_numbers])


def _last_title(titles: NumberedRows) -> str | None:
    """Where each section has the header again, the first one's heading lies above the table."""
    filled = [cell for _, row in titles[-1:] for cell in row if not is_blank(cell)]
    return as_text(filled[0]) if filled and _is_lone_text(filled) else None


def _is_lone_text(filled: Sequence[Cell]) -> bool:
    """Some exports write a merged cell's text into each of its columns."""
    first = filled[0]
    return isinstance(first, str) and all(it == first for it in filled) and kind_of(first) == TEXT
