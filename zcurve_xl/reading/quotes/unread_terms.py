"""What its name and the unread columns may say of a bond: that it is callable, or of another kind."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.cells.dates import OrderEvidence, read_dates
from zcurve_xl.cells.grid import Cell, as_text, excel_error, has_no_value
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.cells.words import read_switch
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.contents import DATE, NUMBER, TEXT, Contents, kind_of
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.instruments.security_types import are_codes, by_cell, name_shapes
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

_HEADS_CALLS = re.compile(r"(?<![a-z])(?:next|first|is)?call(?:able|date|price)?(?![a-z])")
# Vendors give a bond without a call its own yield to call. A make-whole call costs the holder nothing.
_HEADS_OTHER_FIGURES = re.compile(r"yield|yld|duration|spread|whole|\bnon?\b|\bnot\b")
_SAYS_NO_CALL = re.compile(r"no[nt]?\b|nc$|none|bullet|at maturity")
_TWO_YEARS = re.compile(r"(?<![\d/.-])((?:19|20)\d\d) ?[-/\u2013] ?(?:19|20)?(\d\d)(?![-/.]?\d)")
_WORD = re.compile(r"[^\W\d_]+")
# A call so near maturity moves no price.
_SLIGHT_CALL_YEARS = 0.5
# The next coupon, even a long first one, is due sooner.
_NEXT_COUPON_YEARS = 1.5
# Of the texts in a column that sorts the bonds, and does not describe each.
_MOST_KINDS = 6
_CELLS_JUDGED = 20
# No last coupon period is longer.
_LAST_PERIOD_YEARS = 2


class Group(NamedTuple):
    """The rows that a column sets apart from the usual ones."""

    column: Column
    rows: Bools
    ends_early: bool = False
    """They have dates that lie well before their maturities, as calls do."""

    @property
    def choice(self) -> str | None:
        """What names just these rows in the option exclude, if that can be said briefly."""
        cells, name = self.column.cells, self.column.reference or self.column.header
        if (self.rows != by_cell(cells, has_no_value)).all():
            return f"{name}: *"
        texts = by_cell(cells, as_text)
        values = sorted(set(texts[self.rows].tolist()))
        if len(values) > _MOST_KINDS or re.search('[,:;="]', "".join(values)):
            return None
        return None if np.isin(texts[~self.rows], values).any() else f"{name}: {', '.join(values)}".strip()


def with_calls(records: TypedColumns, years: Floats) -> Bools:
    """By a name with two years, or a column that is headed so, whether of dates, prices or yes and no."""
    is_callable = np.zeros(records.count, dtype=bool)
    for column in records.table.descriptions:
        is_callable |= _double_dated(column, records.maturity.days, years)
    for column in (*records.table.unread, *records.table.descriptions):
        heading = _heading(column)
        if _HEADS_CALLS.search(heading) and not _HEADS_OTHER_FIGURES.search(heading):
            is_slight = _years_early(column, records) < _SLIGHT_CALL_YEARS
            is_callable |= by_cell(column.cells, _states_call) & ~is_slight
    return is_callable


def unread_groups(records: TypedColumns, years: Floats) -> list[Group]:
    table, groups = records.table, []
    for column in table.unread:
        groups += _of_cells(column, records, years) if column.reference else []
    for column in filter(None, (*table.descriptions, table.section)):
        groups += _of_names(column) if column.reference or column is table.section else []
    return [it for it in groups if it.rows.any()]


def unread_last_dates(records: TypedColumns, options: Options) -> list[tuple[Column, Ints]]:
    """The unread columns whose dates all lie shortly before their rows' maturities, with those dates."""
    table, found = records.table, list[tuple[Column, Ints]]()
    if Role.LAST_COUPON in table.columns or "last_coupon_column" in options.given:
        return found
    for column in table.unread:
        first = next(filterfalse(has_no_value, column.cells), None)
        if first is None or kind_of(first) != DATE or not column.reference:
            continue
        # Most such columns hold dates of issue, which a few rows show.
        if (_years_early(column, records, _CELLS_JUDGED) > _LAST_PERIOD_YEARS).any():
            continue
        early = _years_early(column, records)
        is_dated = ~np.isnan(early)
        days = np.where(
            is_dated, records.maturity.days - np.rint(np.nan_to_num(early) * DAYS_PER_YEAR), NO_DATE
        )
        # One date for many maturities is the day of the quotes.
        is_shared = 2 * len(set(days[is_dated].tolist())) <= len(
            set(records.maturity.days[is_dated].tolist())
        )
        is_last = ((early >= 0) & (early <= _LAST_PERIOD_YEARS))[is_dated].all()
        if is_last and not is_shared and not _HEADS_CALLS.search(_heading(column)):
            found.append((column, days.astype(np.int64)))
    return found


def on_last_dates(column: Column, rows: Iterable[int]) -> Finding:
    return warning(
        "last_coupon_not_read",
        f"The dates in {column.name} are not read. They lie shortly before maturity and off the coupon "
        "dates, as the start of an odd last period does.",
        rows=rows,
        columns=[column.header],
        remedies=[f"last_coupon_column={column.reference}", "last_coupon_column=none"],
        offer="Add {0} to read them so, or {1}.",
        brief=f"The dates in {column.name} are not read.",
    )


def _heading(column: Column) -> str:
    return plain(column.header).replace("_", " ")


def words_of_names(cells: Sequence[Cell]) -> list[frozenset[str]]:
    shapes = name_shapes(cells)
    words = {it: frozenset(_WORD.findall(it)) for it in set(shapes.values())}
    return [words[shapes[cell]] for cell in cells]


def _double_dated(column: Column, maturities: Ints, years: Floats) -> Bools:
    """As in 2028-33. Some names start so from the year of issue, but then no first year lies ahead."""
    names = [it for it in set(column.cells) if isinstance(it, str)]
    if not _TWO_YEARS.search("\n".join(names)):
        return np.zeros(len(years), dtype=bool)
    spans = {it: (int(found[1]), int(found[2])) for it in names if (found := _TWO_YEARS.search(it))}
    first, last = np.array(
        [spans.get(it, (0, -1)) if isinstance(it, str) else (0, -1) for it in column.cells]
    ).T
    is_dated = (maturities != NO_DATE) & ~np.isnan(years)
    due = _year_of(np.where(is_dated, maturities, 0))
    today = _year_of(np.rint(np.where(is_dated, maturities - years * DAYS_PER_YEAR, 0)).astype(np.int64))
    is_span = is_dated & (last == due % 100) & (first < due)
    return is_span & (is_span & (first > today)).any()


def _year_of(days: Ints) -> Ints:
    return np.array([date_of(it).year for it in days.tolist()])


def _of_cells(column: Column, records: TypedColumns, years: Floats) -> list[Group]:
    counts = Counter(column.cells)
    if len(counts) == 1:
        return []
    usual, count = counts.most_common(1)[0]
    is_sparse, has_usual = has_no_value(usual), 2 * count > records.count
    # Vendors fill a column of call dates with the maturity where there is no call.
    repeats_maturities = any(map(operator.eq, column.cells, records.table.columns[Role.MATURITY].cells))
    if not (is_sparse or has_usual or repeats_maturities):
        return []
    kind = Contents(list(islice(filterfalse(has_no_value, counts), _CELLS_JUDGED))).kind
    if kind == DATE:
        early = _years_early(column, records)
        rows = early > _SLIGHT_CALL_YEARS
        # Dates that are past or near are those of issue, or of first coupons.
        return [Group(column, rows, ends_early=bool((years - early > _NEXT_COUPON_YEARS)[rows].any()))]
    if has_usual and is_sparse:
        return [Group(column, ~by_cell(column.cells, has_no_value))]
    if has_usual and (kind != NUMBER or len(counts) == 2):
        return _less_usual(column, column.cells)
    return []


def _of_names(column: Column) -> list[Group]:
    """By their words, since each name has its own figures."""
    return [] if are_codes(column.cells) else _less_usual(column, words_of_names(column.cells))


def _less_usual(column: Column, kinds: Sequence[Hashable]) -> list[Group]:
    counts = Counter(kinds)
    if len(counts) > _MOST_KINDS:
        return []
    most = max(counts.values())
    return [
        Group(column, np.array([it == kind for it in kinds]))
        for kind, count in counts.items()
        if 1 < count < most
    ]


def _years_early(column: Column, records: TypedColumns, count: int | None = None) -> Floats:
    """How long before its maturity each row's date lies. NaN where either is no date.

    `count` takes only so many of the first rows.
    """
    dates = [it if kind_of(it) == DATE else None for it in column.cells[:count]]
    order = (
        OrderEvidence.of(dates).order
        or OrderEvidence.of(records.table.columns[Role.MATURITY].cells[:count]).order
    )
    days, maturity = read_dates(dates, order or "dmy", 1980).days, records.maturity.days[:count]
    return np.where((days != NO_DATE) & (maturity != NO_DATE), (maturity - days) / DAYS_PER_YEAR, np.nan)


def _states_call(cell: Cell) -> bool:
    if has_no_value(cell) or excel_error(cell):
        return False
    try:
        return read_switch(cell)
    except ValueError:
        return kind_of(cell) != TEXT or not _SAYS_NO_CALL.match(plain(as_text(cell)))
