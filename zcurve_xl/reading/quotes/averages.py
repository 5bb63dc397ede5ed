"""A footer of averages looks like a bond. Its figures prove it, and its label alone raises a doubt."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.reading.layout.headings.headers import QUOTE_ROLES
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

_MOST_FOOTERS, _FEWEST_ABOVE = 3, 3
# A true bond may meet two means by chance.
_FEWEST_SIGNS = 3
# A mean is rounded, but by no more than this share of its column's range, or a maturity by this many years.
_ROUNDING_SHARE, _ROUNDING_YEARS = 0.01, 0.051
_FOOTER_WORDS = ("total", "average", "avg", "mean", "median")
# The whole label, since a bond's name may start with such a word.
_FOOTER_LABEL = re.compile(
    r"(?i)\W*(?:(?:[a-z]+[ -])?weighted |wtd\.? |simple |grand |sub-?|portfolio |overall )?"
    rf"(?:{'|'.join(_FOOTER_WORDS)})s?(?:\W+(?:average|avg|weighted|all|of|bonds|yield|price))*\W*"
)


def average_rows(records: TypedColumns) -> list[int]:
    """Those at the foot of one day's table, or of a section, that hold the means of the rows above."""
    if records.count <= _FEWEST_ABOVE or records.is_history:
        return []
    maturity = records.maturity
    years = np.where(maturity.days == NO_DATE, maturity.years, maturity.days / DAYS_PER_YEAR)
    found: list[int] = []
    for start, end in _blocks(records):
        for row in range(max(end - _MOST_FOOTERS, start + _FEWEST_ABOVE), end):
            # Most tables end with their longest bonds.
            if row in found or not (years[start:row] > years[row]).any():
                continue
            above = np.array([at for at in range(start, row) if at not in found], dtype=np.intp)
            if _is_average(records, years, row, above):
                found.append(row)
    return found


def on_footer_labels(records: TypedColumns, is_fitted: Bools, options: Options) -> list[Finding]:
    """Of the rows that are labelled as a summary, but whose figures are not known to be one."""
    table = records.table
    ids = [it for role, it in table.columns.items() if role == Role.ID]
    for column in (*ids, *table.descriptions):
        texts = [it for it in set(column.cells) if type(it) is str]
        # The quick path: few tables have any such word.
        joined = "\n".join(texts).lower()
        if not any(word in joined for word in _FOOTER_WORDS):
            continue
        labels = set(filter(_FOOTER_LABEL.fullmatch, texts))
        rows = np.flatnonzero(is_fitted & np.array([it in labels for it in column.cells]))
        # A label that most rows bear says how they were quoted.
        if not 0 < 2 * len(rows) < is_fitted.sum():
            continue
        named = sorted({str(column.cells[row]).strip(" :") for row in rows.tolist()})
        choice = ", ".join(
            filter(None, (options.given.get("exclude"), f"{column.reference}: {', '.join(named)}"))
        )
        return [
            warning(
                "summary_fitted",
                f"A row labelled {quoted(named[0])} is fitted like the others. If it is a summary, "
                "delete it; if not, rename it.",
                rows=records.row_numbers(rows),
                columns=[column.header],
                remedies=[f"exclude={choice}"] if column.reference else [],
                offer="Or leave it out with {0}.",
                brief=f"The row {quoted(named[0])} is fitted.",
            )
        ]
    return []


def _blocks(records: TypedColumns) -> Iterator[tuple[int, int]]:
    if section := records.table.section:
        starts = [at for at, pair in enumerate(pairwise(section.cells), 1) if pair[0] != pair[1]]
        yield from pairwise([0, *starts, records.count])
    yield 0, records.count


def _is_average(records: TypedColumns, years: Floats, row: int, above: Ints) -> bool:
    columns = [records.values(role) for role in (Role.COUPON, *QUOTE_ROLES) if role in records.numbers]
    figures = [it for it in columns if not np.isnan(it[row]) and _range(it[above]) > 0]
    is_labelled = is_summary(records.ids[row])
    if 1 + len(figures) + is_labelled < _FEWEST_SIGNS:
        return False
    room = min(_ROUNDING_YEARS, _ROUNDING_SHARE * _range(years[above]))
    return any(
        abs(_mean(years[above], weights) - years[row]) <= room
        and all(abs(_mean(it[above], weights) - it[row]) <= _rounding(it[row], it[above]) for it in figures)
        for weights in _weightings(records, above)
    )


def _weightings(records: TypedColumns, above: Ints) -> Iterator[Floats]:
    """Equal weights, and then each column that may hold amounts."""
    yield np.ones(len(above))
    yield from (
        records.values(role)[above] for role in (Role.WEIGHT, Role.NOMINAL) if role in records.numbers
    )
    for column in records.table.unread:
        if number_in(column.cells[above[0]]) is not None:
            yield read_numbers(column.cells).values[above]


def _mean(values: Floats, weights: Floats) -> float:
    is_known = ~np.isnan(values + weights)
    total = weights[is_known].sum()
    return float(values[is_known] @ weights[is_known] / total) if total > 0 else np.nan


def _range(values: Floats) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))


def _rounding(mean: float, values: Floats) -> float:
    decimals = next((it for it in range(9) if abs(round(mean, it) - mean) < 1e-12), 9)
    return min(0.51 * 10.0**-decimals, _ROUNDING_SHARE * _range(values))
