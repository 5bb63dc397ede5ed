"""A history's dates and numbers as Excel saves them, read back where they can mean only one thing."""

from __future__ import annotations

import re
from collections.abc import Set
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.dates import looks_like_date, read_date
from zcurve_xl.cells.grid import quoted
from zcurve_xl.errors import InputError
from zcurve_xl.record.rows import DATE_COLUMNS, ISO_DATE, TEXT_COLUMNS, Row, is_number

_ORDERS = ("dmy", "mdy", "ymd")
_SERIAL = re.compile(r"\d{5}")


def with_plain_numbers(rows: list[Row], path: Path) -> list[Row]:
    """A number that has a decimal comma or a percent sign is written as we write it."""
    names = [it for it in (rows[0] if rows else ()) if it not in TEXT_COLUMNS and it not in DATE_COLUMNS]
    odd = [(at, it) for at, row in enumerate(rows) for it in names if row[it] and not is_number(row[it])]
    if not odd:
        return rows
    # Beside decimal points, a comma may mark thousands.
    has_points = any("." in row[name] for row in rows for name in names)
    rows = [dict(row) for row in rows]
    for at, name in odd:
        text = "".join(rows[at][name].replace("\u2212", "-").split())
        digits = text.removesuffix("%") if has_points else text.removesuffix("%").replace(",", ".")
        if not is_number(digits):
            raise InputError(
                f"{path}, row {at + 2}: {name} is {quoted(rows[at][name])}, which is no clear number. "
                "Correct it, or delete that row to fit its date again.",
                code="history_number",
                rows=[at + 2],
                columns=[name],
            )
        rows[at][name] = f"{Decimal(digits).scaleb(-2 if text.endswith('%') else 0):f}"
    return rows


def with_iso_dates(rows: list[Row], path: Path, known: Set[str]) -> list[Row]:
    """`known` are the dates of its log and its files, which decide what the rows alone leave open."""
    texts = {row[name] for row in rows for name in DATE_COLUMNS if name in row}
    odd = {it for it in texts if not ISO_DATE.fullmatch(it) and _is_a_date(it) and it not in known}
    if not odd:
        return rows
    readings = _readings(odd)
    if len(readings) > 1:
        labels = odd.intersection(row["date"] for row in rows)
        readings = [it for it in readings if all(it[label] in known for label in labels)] or readings
    if len(readings) != 1:
        raise _unclear_dates(rows, path, odd, readings)
    (dates,) = readings
    return [row | {it: dates[row[it]] for it in DATE_COLUMNS if row.get(it) in dates} for row in rows]


def _is_a_date(text: str) -> bool:
    """Not the name of a series."""
    return bool(_SERIAL.fullmatch(text)) or looks_like_date(text)


def _readings(texts: set[str]) -> list[dict[str, str]]:
    readings = []
    for order in _ORDERS:
        with suppress(ValueError):
            reading = {it: date_of(read_date(it, order)).isoformat() for it in texts}
            # No country writes the month first with dots.
            is_in_use = order != "mdy" or not all(it.count(".") == 2 for it in texts)
            if is_in_use and reading not in readings:
                readings.append(reading)
    return readings


def _unclear_dates(rows: list[Row], path: Path, odd: set[str], readings: list[dict[str, str]]) -> InputError:
    doubtful = {it for it in odd if len({reading[it] for reading in readings}) != 1}
    places = [
        (at, row[it]) for at, row in enumerate(rows, 2) for it in DATE_COLUMNS if row.get(it) in doubtful
    ]
    number, text = places[0]
    if readings:
        cause = f"{quoted(text)} could mean {' or '.join(sorted({it[text] for it in readings}))}"
    else:
        cause = f"dates such as {quoted(text)} follow no one order of day and month"
    return InputError(
        f"{path}, row {number}: {cause}. In the Excel that saved it, give its columns of dates the format "
        "yyyy-mm-dd, and save it again.",
        code="history_dates",
        rows=sorted({at for at, _ in places}),
    )
