"""Text whose columns are lined up with spaces, as in a printed report."""

from __future__ import annotations

import re
from bisect import bisect

from zcurve_xl.cells.grid import Grid
from zcurve_xl.reading.files.limits import MOST_MARKUP_BYTES, check_bytes
from zcurve_xl.reading.files.sheet import Sheet
from zcurve_xl.reading.files.text.separator import is_value, lines_of

# One space lies inside a name or a heading; more lie between cells.
_PHRASE = re.compile(r"\S+(?: \S+)*")
_JOINED_NUMBERS = re.compile(r"\d[.,]\d+ -?\d+[.,]\d+(?!\S)")
_SAMPLE_CHARACTERS = 200_000


def aligned_cells(text: str) -> Grid | None:
    """None if the columns do not line up, or if every space is a separator."""
    borders = _borders(text[:_SAMPLE_CHARACTERS].splitlines())
    if not borders:
        return None
    check_bytes(len(text), MOST_MARKUP_BYTES, "text in aligned columns")
    sheet = Sheet()
    for row, line in enumerate(lines_of(text)):
        cells: dict[int, list[str]] = {}
        for phrase in _PHRASE.finditer(line):
            cells.setdefault(bisect(borders, sum(phrase.span()) / 2), []).append(phrase[0])
        for column, phrases in cells.items():
            sheet.put(row, column, " ".join(phrases))
    return sheet.grid()


def _borders(lines: list[str]) -> list[float]:
    """The middle of each gap that runs down through all the data."""
    if len({len(line.split()) for line in lines} - {0}) < 2:
        return []
    rows = [list(_PHRASE.finditer(line)) for line in lines]
    data = [row for row in rows if len(row) > 1 and any(is_value(phrase[0]) for phrase in row)]
    borders, right = [], None
    for start, end in sorted({phrase.span() for row in data for phrase in row}):
        if right is not None and start > right:
            borders.append((right + start) / 2)
        right = max(right or 0, end)
    lined_up = sum(len({bisect(borders, phrase.start()) for phrase in row}) == len(row) for row in data)
    has_joined_numbers = any(_JOINED_NUMBERS.search(phrase[0]) for row in data for phrase in row)
    is_most_lines = len(data) > sum(any(map(is_value, line.split())) for line in lines) / 2
    return borders if is_most_lines and lined_up >= 0.8 * len(data) and not has_joined_numbers else []
