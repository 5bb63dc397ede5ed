"""A table that is no book, or whose rows are not one holding each, in the same form as a book."""

from __future__ import annotations

import numpy as np

from zcurve_xl.cells.grid import as_text
from zcurve_xl.findings import warning
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES
from zcurve_xl.results.desk.bond_rows import maturity_cell
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.ledger import Book, Kind, Line, Part


def as_book(repriced: Repriced) -> Book:
    """A line for each of its rows. Each says how the fit took it, since these are quotes and not holdings."""
    day, unfitted, doubts = repriced.selected.day, repriced.selected.left_out, repriced.doubts()
    records, of_the_day, priced = day.records, set(day.rows.tolist()), set(day.priced_rows.tolist())
    named, coupons = records.table.columns.get("name"), records.values("coupon")
    lines = []
    for row, number in enumerate(records.table.numbers):
        side = records.sides[row] if records.sides else ""
        line = Line(number, records.ids[row], as_text(named.cells[row]) if named else "")
        line.names = tuple(
            as_text(it.cells[row]) for role, it in records.table.columns.items() if role in NAME_ROLES
        )
        line.maturity, line.problem = maturity_cell(day, row), day.findings.problems.get(row, "")
        line.bond = line.id, int(records.maturity.days[row]), as_text(coupons[row]), side
        if why := records.problems.get("nominal", {}).get(row):
            line.bad_nominal = f"nominal {why}"
        if row not in of_the_day:
            line.kind = Kind.OTHER_DATE
        elif row not in priced:
            line.left_out = unfitted.get(row)
        elif row in unfitted and not unfitted[row].is_warning:
            line.aside = f"not in the fit: {unfitted[row]}"
        line.doubts = doubts.get(row, [])
        lines.append(line)
    book = Book(repriced.stored, repriced.given, lines, records.values("nominal"))
    book.parts = [Part(repriced, day.priced_rows, np.arange(len(day.priced_rows)))]
    book.is_held, book.may_lack_nominals = "nominal" in records.numbers, repriced.reading.is_fitted
    book.span, book.axis = records.table.span, records.table.axis
    if book.is_held and day.is_real and "uplift" not in repriced.given.given:
        book.findings.append(warning("uplift_unknown", "index-linked: the nominals must include the uplift"))
    return book
