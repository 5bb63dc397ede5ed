"""Conventions that a table may state where they are not read: in a heading's remark, or in a column."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.terms import BILL, ZERO_RATE
from zcurve_xl.cells.grid import Cell, has_no_value, quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.words import read_day_count
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.captions import unknown_remarks
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.findings import EQUALS
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds
from zcurve_xl.reading.quotes.quotes import Quotes
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN


class DayCounts(NamedTuple):
    column: Column
    codes: Ints


def on_remarks(table: Table, kinds: Kinds, quotes: Quotes, options: Options) -> list[Finding]:
    """Over zero rates a remark may well say how they compound, so it is a warning until that is settled."""
    if table.publisher or not quotes.sources or (kinds.kind <= BILL).any():
        return []
    column = table.columns.get(quotes.sources[0][0])
    if column is None or not (remarks := unknown_remarks(column.header)):
        return []
    sentence = f"The remark {quoted(remarks[0])} in the rates' heading is not understood"
    are_zeros = kinds.rates == "zero" and (kinds.kind == ZERO_RATE).any()
    if not are_zeros or kinds.is_assumed or "compounding" in options.values:
        brief = "A remark in the heading is not read."
        return [note("remark_not_read", f"{sentence}.", columns=[column.header], brief=brief)]
    return [
        warning(
            "remark_not_read",
            f"{sentence}, and they are taken to compound continuously.",
            columns=[column.header],
            facts=EQUALS,
            remedies=[f"compounding={it}" for it in ("continuous", "annual", "semiannual", "simple")],
            offer="Say which: {0}, {1}, {2} or {3}.",
            brief="The heading's remark is not understood.",
        )
    ]


def unread_day_counts(table: Table, options: Options) -> DayCounts | None:
    """The first unread column that holds nothing but their names."""
    if Role.DAY_COUNT in table.columns or "day_count_column" in options.given:
        return None
    for column in (*table.unread, *table.descriptions):
        try:
            codes = [_day_count_named(cell) for cell in column.cells]
        except ValueError:
            continue
        if column.place and set(codes) != {NOT_GIVEN}:
            return DayCounts(column, np.array(codes))
    return None


def on_day_counts(column: Column, rows: list[int]) -> Finding:
    return warning(
        "day_counts_not_read",
        f"The day counts in {column.name} are not read, and another is assumed.",
        rows=rows,
        columns=[column.header],
        remedies=[f"day_count_column={column.reference}", "day_count_column=none"],
        offer="Add {0} to read them, or {1}.",
        brief="A column of day counts is not read.",
    )


def _day_count_named(cell: Cell) -> int:
    if has_no_value(cell):
        return NOT_GIVEN
    # Excel's bases 0 to 4 could be any small numbers.
    if not isinstance(cell, str) or cell.replace(".", "").strip().isdecimal():
        raise ValueError(cell)
    return int(read_day_count(cell))
