"""A book's bonds that are yet to be issued. They count at what their payments are worth today."""

from __future__ import annotations

from zcurve_xl.results.desk.unissued import on_unissued
from zcurve_xl.results.holdings.ledger import Book


def tell_of_unissued(book: Book) -> Book:
    for repriced, lines, positions in book.open_parts():
        found = on_unissued(repriced)
        for at, position in zip(lines.tolist(), positions.tolist(), strict=True) if found else ():
            if (finding := found.get(position)) and finding.is_warning:
                book.lines[at].doubts.append(finding)
            elif finding:
                book.lines[at].remarks.append(finding.text)
    return book
