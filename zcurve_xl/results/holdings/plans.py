"""A book's bonds that are yet to be issued. They count at what their payments are worth today."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cell
from zcurve_xl.results.desk.unissued import NOT_ISSUED, on_unissued
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows


def tell_of_unissued(book: Book) -> Book:
    for repriced, lines, positions in book.open_parts():
        found = on_unissued(repriced)
        for at, position in zip(lines.tolist(), positions.tolist(), strict=True) if found else ():
            if (finding := found.get(position)) and finding.is_warning:
                book.lines[at].doubts.append(finding)
            elif finding:
                book.lines[at].remarks.append(finding.text)
    return book


def restore_issue_dates(rows: Rows) -> None:
    """In NSS_BOOK's own result, which has them in its statuses."""
    dates: dict[int, Cell] = {}
    for at, line in enumerate(rows.lines):
        for remark in [it for it in line.remarks if it.startswith(NOT_ISSUED)]:
            dates[at] = remark.removeprefix(NOT_ISSUED).partition(",")[0]
            line.remarks.remove(remark)
    rows.fill("issue", dates)
