"""What the columns that were not read may say of a bond: that it can be called, or is of another kind."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.cells.dates import OrderEvidence, read_dates
from zcurve_xl.cells.grid import Cell, as_text, excel_error, has_no_value
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.cells.words import read_switch
from zcurve_xl.reading.layout.contents import DATE, NUMBER, TEXT, Contents, kind_of
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.instruments.security_types import by_cell
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

_HEADS_CALLS = re.compile(r"(?<![a-z])(?:next|first|is)?call(?:able|date|price)?(?![a-z])")
# Vendors give a bond without a call its own yield to call. A make-whole call costs the holder nothing.
_HEADS_OTHER_FIGURES = re.compile(r"yield|yld|duration|spread|whole|\bnon?\b|\bnot\b")
_SAYS_NO_CALL = re.compile(r"no[nt]?\b|nc$|none|bullet|at maturity")
# A call so near maturity moves no price.
_SLIGHT_CALL_YEARS = 0.5
# The next coupon, even a long first one, is due sooner.
_NEXT_COUPON_YEARS = 1.5
# Of the texts in a column that sorts the bonds, and does not describe each.
_MOST_KINDS = 6


class Group(NamedTuple):
    """The rows that a column sets apart from the usual ones."""

    column: Column
    rows: Bools
    values: str
    """Their cells, as the option exclude takes them."""
    ends_early: bool = False
    """They have dates that lie well before their maturities, as calls do."""


def with_calls(records: TypedColumns) -> Bools:
    """By a column that is headed so, whether of dates, prices or yes and no."""
    is_callable = np.zeros(records.count, dtype=bool)
    for column in (*records.table.unread, *records.table.descriptions):
        heading = plain(column.header).replace("_", " ")
        if _HEADS_CALLS.search(heading) and not _HEADS_OTHER_FIGURES.search(heading):
            is_slight = _years_early(column, records) < _SLIGHT_CALL_YEARS
            is_callable |= by_cell(column.cells, _states_call) & ~is_slight
    return is_callable


def unread_groups(records: TypedColumns, years: Floats) -> list[Group]:
    groups = (_group(it, records, years) for it in records.table.unread if it.reference)
    return [it for it in groups if it and it.rows.any()]


def _group(column: Column, records: TypedColumns, years: Floats) -> Group | None:
    counts = Counter(column.cells)
    usual, count = counts.most_common(1)[0]
    if len(counts) == 1:
        return None
    maturities = records.table.columns[Role.MATURITY].cells
    has_usual = 2 * count > records.count
    if (
        has_usual
        or has_no_value(usual)
        or any(it == own for it, own in zip(column.cells, maturities, strict=True))
    ):
        filled = Contents.of([it for it in counts if not has_no_value(it)])
        if filled.kind == DATE:
            return _ending_early(column, records, years)
        if has_usual and has_no_value(usual):
            return Group(column, ~by_cell(column.cells, has_no_value), "*")
        if has_usual and len(counts) <= _MOST_KINDS and (filled.kind != NUMBER or len(counts) == 2):
            values = ", ".join(sorted(re.split('[,:;="]', as_text(it))[0] for it in counts if it != usual))
            return Group(column, by_cell(column.cells, lambda it: it != usual), values)
    return None


def _ending_early(column: Column, records: TypedColumns, years: Floats) -> Group:
    early = _years_early(column, records)
    rows = early > _SLIGHT_CALL_YEARS
    # Dates that are past or near are those of issue, or of first coupons.
    return Group(column, rows, "*", ends_early=bool((years - early > _NEXT_COUPON_YEARS)[rows].any()))


def _years_early(column: Column, records: TypedColumns) -> Floats:
    """How long before its maturity each row's date lies. NaN where either is no date."""
    dates = [it if kind_of(it) == DATE else None for it in column.cells]
    order = (
        OrderEvidence.of(dates).order or OrderEvidence.of(records.table.columns[Role.MATURITY].cells).order
    )
    days, maturity = read_dates(dates, order or "dmy", 1980).days, records.maturity.days
    return np.where((days != NO_DATE) & (maturity != NO_DATE), (maturity - days) / DAYS_PER_YEAR, np.nan)


def _states_call(cell: Cell) -> bool:
    if has_no_value(cell) or excel_error(cell):
        return False
    try:
        return read_switch(cell)
    except ValueError:
        return kind_of(cell) != TEXT or not _SAYS_NO_CALL.match(plain(as_text(cell)))
