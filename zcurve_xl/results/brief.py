"""NSS_CHECK's findings in brief, for a sheet that is printed."""

from __future__ import annotations

import textwrap
from collections.abc import Container, Sequence

from zcurve_xl.cells.grid import Grid

# A line of a landscape page, and well within what Excel keeps of a text in an array.
LINE_LENGTH = 190
_GRAVEST_FIRST = ("problem", "warning", "note", "left out")
_WHOLE_TABLE = ("table", "fit")
_MOST_NAMED, _MOST_LISTED = 3, 10


def in_brief(lines: Sequence[tuple[str, str, str]], slips: Container[str]) -> Grid:
    """From NSS_CHECK's kind, where and finding. `slips` are the rows whose being left out is a warning.

    Rows with the same finding share a line. A long one runs on in lines that have no kind.
    """
    places: dict[tuple[str, str], list[str]] = {}
    left_out = {where for kind, where, _ in lines if kind == "left out"} - {*_WHOLE_TABLE}
    for kind, where, finding in lines:
        if kind == "warning" and where in left_out:
            # It cannot have moved the curve.
            continue
        if kind == "left out" and where in slips:
            kind, finding = "warning", f"left out, {finding}"
        if kind in _GRAVEST_FIRST:
            places.setdefault((kind, finding), []).append(where)
    brief: Grid = [["kind", "finding"]]
    for kind in _GRAVEST_FIRST:
        for text in _sentences({finding: rows for (it, finding), rows in places.items() if it == kind}):
            first, *rest = textwrap.wrap(text, LINE_LENGTH)
            brief += [[kind, first], *(["", line] for line in rest)]
    return brief


def _sentences(places: dict[str, list[str]]) -> list[str]:
    """What concerns the whole curve comes before what concerns a row, and cannot be crowded out."""
    whole = [finding for finding, rows in places.items() if rows[0] in _WHOLE_TABLE]
    by_row = [(rows, finding) for finding, rows in places.items() if rows[0] not in _WHOLE_TABLE]
    if len(by_row) > _MOST_LISTED + 1:
        others = [row for rows, _ in by_row[_MOST_LISTED:] for row in rows]
        by_row[_MOST_LISTED:] = [(others, "more findings, which NSS_BONDS gives as each row's status")]
    return whole + [f"{_named(rows)}: {finding.removesuffix('.')}." for rows, finding in by_row]


def _named(rows: list[str]) -> str:
    return ", ".join(rows) if len(rows) <= _MOST_NAMED else f"{len(rows):,} rows, such as {rows[0]}"
