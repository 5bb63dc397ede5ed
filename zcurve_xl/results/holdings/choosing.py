"""The rows that the user leaves out of a book, and the columns that they vouch for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from zcurve_xl.arrays import Bools
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes import row_choice
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.rows import Rows


def choose_rows(book: Book, rows: Rows, is_swap: Bools) -> None:
    """By this call's `include` and `exclude`. The fit's chose among quotes, and its other bonds are held."""
    if book.given.given.keys().isdisjoint(("include", "exclude")):
        return
    table = Table(
        {},
        [it.number for it in rows.lines],
        descriptions=rows.columns.texts,
        unread=rows.sheet.columns,
        section=rows.section,
    )
    for option, marks in _unwanted(book, table, is_swap):
        for line in (rows.lines[at] for at in np.flatnonzero(marks).tolist()):
            if line.kind in (Kind.HOLDING, Kind.CASH):
                line.leave_out("not_chosen", f"by the option {option}")
                line.bad_nominal = line.problem = ""


def _unwanted(book: Book, table: Table, is_swap: Bools) -> Iterator[tuple[str, Bools]]:
    if text := book.given.get("include"):
        yield "include", ~row_choice.included(text, table).rows
    # As they were written, so that a remedy can repeat them.
    parts = book.given.given.get("exclude", "").split(",")
    words, clauses = row_choice.split_clauses("exclude", parts, table)
    named = {it: is_swap if it.lower() == "swaps" else _named(it, table) for it in words}
    if idle := [word for word, marks in named.items() if not marks.any()]:
        book.findings.append(row_choice.on_idle_words(idle, words, clauses, table))
    yield from (("exclude", it) for it in named.values())
    for clause in clauses:
        marks, findings = row_choice.rows_of_clause("exclude", clause)
        book.findings += [it for it in findings if it.is_warning]
        yield "exclude", marks


def _named(word: str, table: Table) -> Bools:
    """A plural such as bills names each Bill."""
    found = row_choice.named_with(word, table)
    return found if found.any() else row_choice.named_with(word.removesuffix("s") or word, table)


def is_ignored(column: Column, given: Options) -> bool:
    names = column.header.lower(), column.reference.lower(), str((column.position or 0) + 1)
    return column.place is not None and any(it in names for it in given.get("ignore", []))


def with_more(given: Options, option: str, value: str) -> str:
    """A remedy that keeps what the user has already given to this option."""
    return Options({option: ", ".join(filter(None, [given.given.get(option), value]))}).text
