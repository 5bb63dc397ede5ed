"""The date of the prices, where no column gives it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from zcurve_xl.cells.dates import dates_in_text, looks_like_date
from zcurve_xl.cells.grid import Cell, NumberedRows, is_blank, is_number
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.layout.contents import DATE, kind_of
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, role_of
from zcurve_xl.reading.layout.table import DateLabel

_LABEL = re.compile(
    r"\b(?:(?P<settlement>settle\w*(?: date)?|value date)"
    r"|(?P<trade_date>as[ -](?:of|at)(?: date)?|trade date|close of business(?: date)?|cob|pric\w+ date)"
    r"|(?P<date>^date|(?:e?valuation|curve|current|report(?:ing)?|reference) date))"
    r"\b(?: on)?[\s:=]*(?P<rest>.*)"
)
_OTHER_DATES = re.compile(
    r"matur|issue|coupon|dividend|redemp|since|copyright|call|next|auction|incept|emis|上市|付息"
    r"|[kc]upon|cedol|купон|announce|listing"
)


def date_above(titles: NumberedRows) -> DateLabel | None:
    """Labelled in its own cell, in the cell to its left or in the one above it."""
    return _surest(list(_labelled(titles)))


def date_elsewhere(
    titles: NumberedRows, headings: list[Cell], beside: NumberedRows, below: NumberedRows
) -> DateLabel | None:
    """Labelled beside or below the table, or else the one date in its quotes' headings, titles or footers."""
    for where, rows in (("a label beside the table", beside), ("a label below the table", below)):
        if label := _surest(list(_labelled(rows))):
            return label._replace(where=where)
    for where, rows in (
        ("a heading", [(0, [it]) for it in headings]),
        ("the title", titles),
        ("the footer", below),
    ):
        dates = {date for _, row in rows for date in _dates_in(row)}
        if len(dates) == 1:
            return DateLabel(Role.DATE, dates.pop(), where)
    return None


def names_another_date(cell: Cell) -> bool:
    return isinstance(cell, str) and _OTHER_DATES.search(plain(cell)) is not None


def _surest(labels: list[DateLabel]) -> DateLabel | None:
    return min(labels, key=lambda label: DAY_ROLES.index(label.role), default=None)


def _labelled(rows: NumberedRows) -> Iterator[DateLabel]:
    for index, (_, row) in enumerate(rows):
        for position, cell in enumerate(row):
            if not isinstance(cell, str) or not (label := _read_label(cell)):
                continue
            role, rest = label
            beside = [other for other in row[position + 1 :] if not is_blank(other)][:1]
            below = [other[position] for _, other in rows[index + 1 : index + 2]]
            inline = [rest, re.split(r"[;|()]| - ", rest)[0], *dates_in_text(rest)[:1]]
            date = next((other for other in (*inline, *beside, *below) if looks_like_date(other)), None)
            if date is not None:
                yield DateLabel(role, date)


def _read_label(text: str) -> tuple[str, str] | None:
    """The role, and the text after the label."""
    text = plain(text[:300]).strip()
    if (match := _LABEL.search(text)) and not _OTHER_DATES.search(match["rest"][:12]):
        return next(role for role in DAY_ROLES if match[role]), match["rest"]
    name = re.split(r"[:\d]", text)[0]
    return (role, text[len(name) :].lstrip(": ")) if (role := role_of(name)) in DAY_ROLES else None


def _dates_in(row: list[Cell]) -> Iterator[Cell]:
    filled = [cell for cell in row if not is_blank(cell)]
    if any(map(names_another_date, filled)):
        return
    for cell in filled:
        if kind_of(cell) != DATE:
            yield from dates_in_text(cell) if isinstance(cell, str) else ()
        elif not is_number(cell) and len(filled) <= 3:
            yield cell
