"""Which of the rows under a header hold data."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from zcurve_xl.cells.grid import (
    Cell,
    NumberedRows,
    as_text,
    excel_error,
    has_no_value,
    is_blank,
    quoted,
)
from zcurve_xl.cells.maturities import looks_like_maturity
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, listed, note
from zcurve_xl.reading.layout.headings.headers import QUOTE_ROLES, is_header, role_of

_SUMMARY = re.compile(
    r"(?i)\W*(?:grand |sub-?)?(?:totals?|totale|sum|summe|average|avg|mean|median|count|min|max|合计|合計"
    r"|平均)\b"
)
_PARAMETER = re.compile(
    r"(?i)\W*(?:(?:beta|tau|lambda|alpha|theta|[βτλα])[ _]?\d?|[abt]_?\d|sse|ssr|rmse|mse|llp|ufr"
    r"|coupon_freq)\W*$"
)


def is_summary(label: Cell) -> bool:
    return isinstance(label, str) and _SUMMARY.match(label) is not None


def passed_over(rows: NumberedRows, axis: str) -> list[Finding]:
    if not rows:
        return []
    names = [f"{number} ({quoted(next(cell for cell in row if not is_blank(cell)))})" for number, row in rows]
    return [
        note(
            "rows_passed_over",
            f"Passed over as text, not data: {axis.lower()} {listed(names)}.",
            rows=[number for number, _ in rows],
            brief=f"Text {axis.lower()}s passed over: {len(rows)}.",
        )
    ]


def before_next_table(rows: NumberedRows, header: list[Cell]) -> NumberedRows:
    """The rows up to the header of another table, whose columns differ."""
    roles = list(map(role_of, header))
    at = next((at for at, role in enumerate(roles) if role == Role.MATURITY), 0)
    for index, (_, row) in enumerate(rows):
        cell = row[at]
        if (cell and (type(cell) is not str or cell[0].isdigit())) or not index or not is_header(row):
            continue
        if any(role not in (None, own) for role, own in zip(map(role_of, row), roles, strict=True)):
            return rows[:index]
    return rows


def data_rows(
    rows: NumberedRows, header: list[Cell], positions: Mapping[Role, int]
) -> tuple[NumberedRows, NumberedRows]:
    """The data; and the footers, subheadings, parameters and repeats of the header."""
    maturity = positions.get(Role.MATURITY, positions.get(Role.PAYMENT_DATE, 0))
    quotes = [positions[role] for role in (Role.AMOUNT, *QUOTE_ROLES) if role in positions]
    data, skipped, doubtful, first = [], [], [], quotes[0]
    for numbered in rows:
        row = numbered[1]
        cell, quote = row[maturity], row[first]
        starts_as_maturity = cell is not None and (type(cell) is not str or cell[:1].isdigit())
        if starts_as_maturity and quote is not None and quote != "":
            data.append(numbered)
        elif not _is_data(row, header, maturity, quotes):
            skipped.append(numbered)
        else:
            data.append(numbered)
            if not looks_like_maturity(cell):
                doubtful.append(numbered[0])
    apart = _other_blocks(data, doubtful)
    if not apart:
        return data, skipped
    skipped += [it for it in data if it[0] in apart]
    return [it for it in data if it[0] not in apart], sorted(skipped, key=lambda it: it[0])


def _is_data(row: Sequence[Cell], header: list[Cell], maturity: int, quotes: list[int]) -> bool:
    filled = [cell for cell in row if not has_no_value(cell)]
    if looks_like_maturity(row[maturity]):
        return len(filled) > 1 or len(header) <= 3
    if not filled or row[maturity] == header[maturity] or is_summary(filled[0]):
        return False
    label = as_text(row[maturity]) or as_text(filled[0])
    if _PARAMETER.match(label) and len(filled) <= max(3, len(quotes) + 1):
        return False
    has_quote = not np.isnan(read_numbers([row[at] for at in quotes], is_price=True).values).all()
    return has_quote or any(excel_error(row[at]) for at in (maturity, *quotes))


def _other_blocks(rows: NumberedRows, without_maturity: list[int]) -> set[int]:
    """Rows with a number but no maturity are slips, unless they lie at an end and are set off from the rest.

    They are if there are several, if a gap comes before them, or if they lack more than the maturity.
    """
    if not without_maturity or len(without_maturity) == len(rows):
        return set()
    lacking = set(without_maturity)
    gap = max((at for at in range(1, len(rows)) if rows[at][0] > rows[at - 1][0] + 1), default=0)
    if (tail := {number for number, _ in rows[gap:]}) >= lacking and len(tail) <= min(gap, 2 * len(lacking)):
        # Workings under the table may put a number among the maturities too.
        return tail
    sound = [it for it in rows if it[0] not in lacking]
    (first, _), (last, cells) = sound[0], sound[-1]
    leading, trailing = {it for it in lacking if it < first}, {it for it in lacking if it > last}
    gaps = sum(is_blank(it) and not is_blank(own) for it, own in zip(rows[-1][1], cells, strict=True))
    is_apart = len(trailing) > 2 or last + 1 not in trailing or gaps > 1
    return (leading if len(leading) > 2 else set()) | (trailing if is_apart else set())
