"""What to say when no table is found: what was seen, and the readings that are worth a try."""

from __future__ import annotations

import re
from itertools import product

import numpy as np

from zcurve_xl.cells.grid import NumberedRows, as_text, excel_error, is_blank, quoted
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.errors import InputError, UndecidedError
from zcurve_xl.reading.layout.columns.headed_columns import HeadedColumns
from zcurve_xl.reading.layout.columns.roles import Block
from zcurve_xl.reading.layout.contents import DATE, NUMBER, TEXT
from zcurve_xl.reading.layout.headings.header_rows import Header
from zcurve_xl.reading.layout.headings.headers import (
    NAME_ROLES,
    QUOTE_ROLES,
    names_another_quantity,
    roles_in,
)
from zcurve_xl.reading.layout.table import Hints

_MOST_COLUMNS = 40
_COUNT_AND_WORD = re.compile(r"\d{1,3}(?:[.,]\d+)?[ -]?([^\W\d]\D{0,15})")
# Days, weeks, months and years, some with a plural.
_MOST_UNIT_WORDS = 6
# A history's dates lie a week apart at most, or at month ends; maturities do not.
_STEPS = (range(1, 8), range(28, 32))


def no_table(rows: NumberedRows, unfinished: list[HeadedColumns], hints: Hints) -> InputError:
    if error := next(filter(None, map(excel_error, rows[0][1])), None):
        return InputError(
            f"The table's first row holds the Excel error {error}. Mend that cell first.",
            code="excel_error",
            rows=[rows[0][0]],
        )
    if not unfinished:
        return InputError(
            "No table was found: no rows hold a maturity beside a price or a rate. "
            "Select the bonds or rates together with their header row.",
            code="no_table",
        )
    headed = max(unfinished, key=lambda it: (it.has_maturity + it.has_quotes, len(it.positions)))
    if (headed.has_maturity and headed.has_quotes) or not headed.block.rows:
        return InputError(
            "The table has a header but no bonds under it. Paste them in, or widen the range.",
            code="header_alone",
        )
    if not headed.has_maturity and (name := _name_with_year(headed)):
        return InputError(
            f"{_what_was_seen(headed)}, but a name such as {quoted(name)} gives no whole maturity date. "
            "Add a column headed maturity.",
            code="no_maturity_date",
        )
    needed = _columns_needed(headed, hints)
    if not headed.has_maturity and not needed.readings:
        return _unknown_tenors(headed) or needed
    return needed


def _unknown_tenors(headed: HeadedColumns) -> InputError | None:
    """A column of counts, each with one of a few words."""
    for at in headed.inside[:_MOST_COLUMNS]:
        texts = [as_text(row[at]) for _, row in headed.block.rows if not is_blank(row[at])]
        counted = [it for it in map(_COUNT_AND_WORD.fullmatch, texts) if it]
        if len(counted) > max(len(texts) / 2, 2) and len({it[1] for it in counted}) <= _MOST_UNIT_WORDS:
            return InputError(
                f"The maturities seem to be in {headed.block.name(at)}, "
                f"but the unit of {quoted(counted[0][0])} is not known. "
                "Write them like 3M and 5Y, under the heading maturity.",
                code="unknown_tenor_words",
                columns=[as_text(headed.block.header[at])],
            )
    return None


def _columns_needed(headed: HeadedColumns, hints: Hints) -> UndecidedError:
    lacking = []
    if not headed.has_maturity:
        lacking.append([Role.MATURITY])
    if not headed.has_quotes:
        lacking.append([Role.PRICE, Role.RATE])
    missing = " or the ".join(" or ".join(roles) for roles in lacking)
    headings = [as_text(cell) for cell in headed.block.header if not is_blank(cell)]
    among = f" among {', '.join(map(quoted, headings[:12]))}" if headings else ""
    need = "A curve needs each bond's maturity, coupon and price, or a rate for each maturity."
    return UndecidedError(
        f"{_what_was_seen(headed)}, but no column is known as the {missing}{among}. {need}",
        _readings(headed, lacking, hints),
        code="columns_needed",
        columns=headings,
        facts={"roles": [str(role) for roles in lacking for role in roles]},
        brief=f"No column is known as the {missing}. {need}",
    )


def _readings(headed: HeadedColumns, lacking: list[list[Role]], hints: Hints) -> list[str]:
    """Each way to fill every lack with another of the columns that have no role."""
    block = headed.block
    free = [
        at
        for at in headed.inside[:_MOST_COLUMNS]
        if at not in headed.positions.values() and not names_another_quantity(block.header[at])
    ]
    offers = [
        [(role, at) for role in roles for at in free if block.contents(at).may_hold(role)]
        for roles in lacking
    ]
    row = [] if hints.header_row is not None else [f"header_row={_header_number(headed) or NONE}"]
    return [
        "; ".join([*row, *(block.option(*it) for it in columns)])
        for columns in product(*offers)
        if len({at for _, at in columns}) == len(columns)
    ]


def _what_was_seen(headed: HeadedColumns) -> str:
    number = _header_number(headed)
    header = f"Row {number} looks like the header" if number else "The table has no header row"
    needed = ((role, at) for role, at in headed.positions.items() if role in (Role.MATURITY, *QUOTE_ROLES))
    return ", ".join([header, *(f"{headed.block.name(at)} the {role}" for role, at in needed)])


def _header_number(headed: HeadedColumns) -> int | None:
    header = headed.header
    return headed.sheet.rows[header.body_start - 1][0] if header.body_start > header.titles_end else None


def refuse_unnamed_series(header: Header, rows: NumberedRows) -> None:
    """Dates down the side and a column for each instrument, whose headings do not say what it is."""
    block = Block(header.cells, rows[header.body_start :][:_MOST_COLUMNS])
    columns = [block.contents(at) for at in range(min(len(header.cells), _MOST_COLUMNS))]
    series = [at for at, it in enumerate(columns) if it.kind == NUMBER and not is_blank(header.cells[at])]
    days = next((it.days for it in columns[:2] if it.kind == DATE), [])
    if (
        len(series) < 3
        or len(days) < 3
        or not roles_in(header.cells).isdisjoint((Role.MATURITY, Role.COUPON))
    ):
        return
    steps = np.abs(np.diff(days)).tolist()
    if any(all(step in usual for step in steps) for usual in _STEPS):
        raise InputError(
            "Each column holds one instrument by date, but a heading such as "
            f"{quoted(header.cells[series[-1]])} does not say which. Head rates with their tenor, such as "
            "5Y; for bonds, add a row labelled coupon and one labelled maturity.",
            code="unnamed_series",
            columns=[as_text(header.cells[at]) for at in series],
        )


def _name_with_year(headed: HeadedColumns) -> str | None:
    names = (headed.block.contents(at) for role, at in headed.positions.items() if role in NAME_ROLES)
    texts = (text for it in names if it.kind == TEXT for text in it.texts[:3])
    return next((text for text in texts if re.search(r"\b20\d\d\b|\b\d\d/\d\d\b", text)), None)
