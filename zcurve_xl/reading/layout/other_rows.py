"""The rows under a header that hold no data, and the section headings among them."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Sequence

from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, is_blank
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.reading.layout.contents import TEXT, kind_of
from zcurve_xl.reading.layout.table import SECTION, Column, OtherRow, RowKind

# What a printout puts between two pages of one section.
_PAGE_LINE = re.compile(r"(?i)\bpage\W*\d|^\W*\w+\W+\d{1,3}(?: of | ?/ ?)\d{1,3}\W*$|^\W*continued\b")
_CONTINUED = re.compile(r"(?i)\W+cont(?:inued|'?d)?\W*$")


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
        elif _is_heading(filled) and next_data < len(data_numbers) and next_data not in is_headed:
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
    headings = {it.number: _CONTINUED.sub("", it.label) for it in others if it.kind == RowKind.SECTION}
    if not headings:
        return None
    starts = list(headings)
    repeats_header = any(it.kind == RowKind.HEADER for it in others)
    labels = [_last_title(titles) if repeats_header else None, *headings.values()]
    return Column(SECTION, [labels[bisect(starts, number)] for number in data_numbers])


def outer_sections(others: Sequence[OtherRow], data_numbers: Sequence[int]) -> list[Column]:
    """A column for each level above the section headings. One holds until the next of its level."""
    stacks: dict[int, list[str]] = {}
    above: dict[int, list[str]] = {}
    for row in others:
        next_data = bisect(data_numbers, row.number)
        if row.kind == RowKind.SECTION:
            stacks[next_data] = above.get(next_data, [])
        elif row.kind == RowKind.OTHER and _is_heading([it for it in row.cells if not is_blank(it)]):
            above.setdefault(next_data, []).insert(0, _CONTINUED.sub("", row.label))
    stacked = [start for start, it in stacks.items() if it]
    # A single stack further down is likelier a footnote, or a section with no rows.
    if len(stacked) < 2 and stacked != [0]:
        return []
    columns = []
    for level in range(max(map(len, stacks.values()))):
        starts = [start for start in stacked if len(stacks[start]) > level]
        labels = [None, *(stacks[start][level] for start in starts)]
        columns.append(Column(SECTION, [labels[bisect(starts, at)] for at in range(len(data_numbers))]))
    return columns


def _is_heading(filled: Sequence[Cell]) -> bool:
    return _is_lone_text(filled) and not _PAGE_LINE.search(as_text(filled[0]))


def _last_title(titles: NumberedRows) -> str | None:
    """Where each section has the header again, the first one's heading lies above the table."""
    filled = [cell for _, row in titles[-1:] for cell in row if not is_blank(cell)]
    return as_text(filled[0]) if filled and _is_heading(filled) else None


def _is_lone_text(filled: Sequence[Cell]) -> bool:
    """Some exports write a merged cell's text into each of its columns."""
    first = filled[0]
    return isinstance(first, str) and all(it == first for it in filled) and kind_of(first) == TEXT
