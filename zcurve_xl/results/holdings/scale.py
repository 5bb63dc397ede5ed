"""What a book's nominals and values count: units, thousands, bonds, or another currency."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from zcurve_xl.arrays import Bools, Floats, median
from zcurve_xl.cells.grid import has_no_value
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.findings import Finding, warning
from zcurve_xl.results.holdings.currencies import currency_named, currency_of
from zcurve_xl.results.holdings.evidence import (
    INDEX_RATIOS,
    Marks,
    Scale,
    stated_prices,
)
from zcurve_xl.results.holdings.headings import SCALE_NAMES, says, scale_in
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sizes import counts_bonds

# No bond's price lies further from the model's than this, or its value is in another unit.
_LEAST_OF_MODEL, _MOST_OF_MODEL = 0.3, 2.5
# Accrued interest explains a smaller gap from a power of ten.
_MOST_ACCRUED = 0.04
_SAME_RATE, _NEARLY_ALL = 0.002, 0.9
_IN_UNITS = r"in (?:\w+ )?(?:thousands|millions|billions|000s?|tsd|mio)|(?<!\d )000s?$"
_HEADS_UNITS = r"scal(?:e|ing)|units?|multiplier|einheit"
_OF_THE_REPORT = r"base|report\w*|fund|portfolio"
_WORDS = (Kind.HEADING, Kind.TEXT)


def find_scale(rows: Rows, marks: Marks, is_linker: Bools) -> Scale:
    """A power of ten between the values and nominal times price; or one rate of exchange in every row."""
    stated = stated_prices(rows, Scale())
    is_priced = np.isfinite(stated + marks.clean).any()
    ratios = stated / (marks.clean if is_priced else marks.model)
    if not (known := np.isfinite(ratios)).any():
        return Scale()
    typical = median(ratios[known])
    power = 10.0 ** np.floor(np.log10(typical / _LEAST_OF_MODEL))
    if is_priced and (rate := _exchange_rate(stated, marks, known & ~is_linker, power)):
        return Scale(1, 1 / rate, is_shown=True, is_exchanged=True)
    most = INDEX_RATIOS[1] if is_linker.any() else _MOST_OF_MODEL
    if power in (0.1, 0.01) or typical / power > most:
        return Scale()
    return Scale(max(power, 1), 1 / min(power, 1), is_shown=True)


def _exchange_rate(stated: Floats, marks: Marks, known: Bools, power: float) -> float | None:
    if len(set(marks.clean[known].tolist())) < 2:
        return None
    for prices in (marks.clean, marks.dirty):
        ratios = (stated / prices)[known]
        rate = median(ratios)
        if (
            abs(rate / power - 1) > _MOST_ACCRUED
            and np.mean(np.abs(ratios / rate - 1) < _SAME_RATE) > _NEARLY_ALL
        ):
            return rate
    return None


def doubts_of_currency(book: Book, rows: Rows, marks: Marks, scale: Scale) -> Iterator[Finding]:
    """Values in another currency can neither give a price, nor show which currency the bonds are in."""
    if (column := rows.sizes.value_column) is None:
        return
    own, named = currency_of(book.stored.word("market", "")), currency_named(column.header)
    is_foreign = bool(own and named and named != own)
    is_known = (
        is_foreign
        or says(column.header, _OF_THE_REPORT)
        or rows.has("currency").any()
        or rows.has_code().any()
    )
    if scale.is_exchanged and not is_known:
        text = f"every value is {1 / scale.value:.4g} times nominal times price, as in another currency."
    elif is_foreign and (np.isnan(marks.clean) & np.isfinite(marks.model + rows.sizes.values)).any():
        text = f"prices are made from {column.name}, which is not in {own}."
    else:
        return
    yield warning(
        "values_in_other_currency",
        text,
        columns=[column.header],
        remedies=["value_column=none"],
        offer="Add {0} if the bonds are in the curve's",
    )


def _unit_in_a_column(rows: Rows) -> float:
    """That every holding has, such as USD '000, or 1000 under Scale."""
    held = [at for at, it in enumerate(rows.lines) if it.is_counted]
    for column in (
        *rows.columns.unread,
        *rows.columns.descriptions,
        *filter(None, [rows.columns.roles.get("currency")]),
    ):
        is_headed = says(column.header, _HEADS_UNITS)
        cells = {it for it in {column.cells[at] for at in held} if not has_no_value(it)}
        if is_headed:
            units = {number_in(it) or scale_in(it) for it in cells}
        elif all(says(it, _IN_UNITS) and number_in(it) is None for it in cells):
            units = set(map(scale_in, cells))
        else:
            continue
        if len(units) == 1 and (unit := units.pop()) in SCALE_NAMES:
            return unit
    return 1


def doubts_of_scale(rows: Rows, scale: Scale) -> Iterator[Finding]:
    """Where the values do not settle what the nominal counts."""
    own, value = rows.sizes.columns[0], rows.sizes.value_column
    unit = scale_in(own.header)
    if value and scale.is_shown and unit == 1 and scale.value == 1:
        unit = scale_in(value.header) * scale.nominal
    remarks = (row for (_, row), line in zip(rows.sheet.rows, rows.lines, strict=True) if line.kind in _WORDS)
    titles = [it for row in (*rows.sheet.above, *remarks) for it in row if says(it, _IN_UNITS)]
    if unit == 1 == scale.nominal == scale.value:
        unit = scale_in(titles[0]) if titles else _unit_in_a_column(rows)
    if unit in SCALE_NAMES and (scale.nominal == 1 or unit > scale.nominal):
        yield warning(
            "scaled_nominal",
            f"the figures are in {SCALE_NAMES[unit]}, as the table's are.",
            remedies=[f"scale={unit:.0f}", "scale=1"],
            offer="Add {0} for units, or {1} to agree",
        )
    elif not scale.is_shown and counts_bonds(rows.sizes, rows.columns):
        yield warning(
            "may_count_bonds",
            f"{own.name} is taken as face value.",
            remedies=["scale=1000", "scale=1"],
            offer="If it counts bonds of 1,000, add {0}, or else {1}",
        )
