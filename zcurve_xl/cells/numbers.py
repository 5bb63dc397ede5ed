"""Numbers as people and vendors type them."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.grid import Cell, Percent, has_no_value, is_number, quoted, refuse_excel_error

# Excel's error codes arrive as numbers of this size, which need the careful path.
_ERROR_CODE_SIZE = 2e9
_PLAIN_CHARACTERS = re.compile(r"[0-9.eE+\- ]*")
_ANY_DIGIT = re.compile(r"[\d¼-¾⅐-⅞]")
_MINUS_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'", "′": "'", "⁄": "/"})
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_FOOTNOTE_MARKS = re.compile("[¹²³⁰⁴-⁹]+$")
_PREFIX = re.compile(r"^(?:'|[$€£¥₹]|[A-Z]{1,2}\$|[A-Z]{3} )\s*")
_SUFFIX = re.compile(r"(?<=[\d.+)])\s*(\[\w+\]|\(\w+\)|[^\d.,+\-/)\s][^\d]*)$")
# Attached to a number, these are likelier a mistyped digit or a multiplier than a remark.
_MISLEADING_SUFFIX = re.compile(r"[OoIlSBZ]\w*|[kKmMeE]|mm|mn|bn")
_MULTIPLIER = re.compile(r"(?i)k|m|mm|mn|bn|mio|million|billion|thousand")
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+)/(2|4|8|16|32|64|128|256)")
_THIRTY_SECONDS = re.compile(r"(\d{1,3})[-':*](\d\d)(?:([0-7])|\s*(\+)|\s+([1-7])/([248]))?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([,. '])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")


class Number(NamedTuple):
    value: float
    in_percent: bool = False
    """The text said so, and `value` is in percent."""
    remark: str = ""
    """Text after the number, which was passed over."""


@dataclass(frozen=True)
class NumberColumn:
    values: Floats
    """NaN where there is no value."""
    in_percent: Bools
    problems: dict[int, str] = field(default_factory=dict)
    remarks: set[str] = field(default_factory=set)


def read_number(cell: Cell, is_price: bool = False) -> Number:
    """Raises ValueError with the end of a sentence that begins with the column's name."""
    refuse_excel_error(cell)
    number = None
    if isinstance(cell, Percent):
        number = Number(cell * 100, in_percent=True)
    elif is_number(cell):
        number = Number(float(cell))
    elif isinstance(cell, str):
        number = _from_text(cell, is_price)
    if number is None or not math.isfinite(number.value):
        raise ValueError(f"{quoted(cell)} is not a number. Correct that cell")
    return number


def number_in(cell: Cell) -> float | None:
    """The cell's value if it is a number or a price and nothing more."""
    try:
        number = read_number(cell, is_price=True)
    except ValueError:
        return None
    return number.value if len(number.remark) < 2 and not number.remark.isalpha() else None


def read_decimal(cell: Cell) -> float:
    """A number on its own: a % sign divides by 100, and no other text may follow."""
    number = read_number(cell)
    if number.remark:
        raise ValueError(f"{quoted(cell)} is not a number. Correct that cell")
    return number.value / 100 if number.in_percent else number.value


def read_numbers(cells: Sequence[Cell], is_price: bool = False) -> NumberColumn:
    plain = plain_numbers(cells)
    if plain is not None:
        return NumberColumn(plain, np.zeros(len(cells), dtype=bool))
    types = set(map(type, cells))
    if types <= {Percent, type(None)}:
        values = 100 * np.array(cells, dtype=float)
        return NumberColumn(values, ~np.isnan(values))
    if types <= {str, type(None)} and len(distinct := list(dict.fromkeys(cells))) < len(cells) / 2:
        return _repeated(read_numbers(distinct, is_price), distinct, cells)
    column = NumberColumn(np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool))
    seen: dict[str, Number] = {}
    for index, cell in enumerate(cells):
        if has_no_value(cell):
            continue
        try:
            number = seen.get(cell) if isinstance(cell, str) else None
            number = number or read_number(cell, is_price)
        except ValueError as problem:
            column.problems[index] = str(problem)
            continue
        if isinstance(cell, str):
            seen[cell] = number
        column.values[index], column.in_percent[index] = number.value, number.in_percent
        if number.remark:
            column.remarks.add(number.remark)
    return column


def _repeated(column: NumberColumn, distinct: list[Cell], cells: Sequence[Cell]) -> NumberColumn:
    """A history has far fewer different texts than cells."""
    places = {cell: place for place, cell in enumerate(distinct)}
    at = np.array([places[cell] for cell in cells], dtype=np.intp)
    failed = np.flatnonzero(np.isin(at, list(column.problems))).tolist()
    problems = {index: column.problems[at[index]] for index in failed}
    return NumberColumn(column.values[at], column.in_percent[at], problems, column.remarks)


def plain_numbers(cells: Sequence[Cell]) -> Floats | None:
    """The quick path: nothing but ordinary numbers and blanks, or nothing but their plainest spelling."""
    types = set(map(type, cells))
    is_plain_text = types == {str} and _PLAIN_CHARACTERS.fullmatch("".join(cells))
    if types <= {float, int, type(None)} or is_plain_text:
        with contextlib.suppress(ValueError, OverflowError):
            values = np.array(cells, dtype=float)
            if not (np.abs(values) > _ERROR_CODE_SIZE).any():
                return values
    return None


def could_be_thousands(cell: Cell) -> bool:
    """Whether a text such as 1,004 or 12.500 might hold a thousands separator, not a decimal mark."""
    return (
        isinstance(cell, str)
        and _ONE_GROUP.fullmatch(cell.translate(_MINUS_SIGNS).strip(" +-()")) is not None
    )


def _from_text(text: str, is_price: bool) -> Number | None:
    if not _ANY_DIGIT.search(text):
        return None
    text = _VULGAR_FRACTION.sub(r" \g<0>", _FOOTNOTE_MARKS.sub("*", text.strip()))
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).split())
    text = _PREFIX.sub("", text.removeprefix('="').removesuffix('"'))
    remark = ""
    if suffix := _SUFFIX.search(text):
        remark, attached = suffix[1].strip(), not suffix[0].startswith(" ")
        if _MULTIPLIER.fullmatch(remark) or (attached and _MISLEADING_SUFFIX.fullmatch(remark)):
            return None
        text = text[: suffix.start()]
    sign = 1
    if text.startswith("(") and (text.endswith(")") or remark.endswith(")")):
        sign, text, remark = -1, text.strip("()"), remark.rstrip(")")
    elif text.startswith("-") or text.endswith("-"):
        sign, text = -1, text[1:] if text.startswith("-") else text[:-1]
    value = _unsigned(text.removeprefix("+").strip(), is_price)
    if value is None:
        return None
    if remark.lower() in ("bp", "bps"):
        return Number(sign * value / 100, in_percent=True)
    if remark.lower().startswith(("%", "pct", "percent")):
        return Number(sign * value, in_percent=True)
    return Number(sign * value, remark=remark)


def _unsigned(text: str, is_price: bool) -> float | None:
    if _DECIMAL.fullmatch(text):
        return float(text.replace(",", "."))
    if is_price and (match := _THIRTY_SECONDS.fullmatch(text)) and int(match[1]) >= 10:
        whole, ticks, eighths, plus, top, bottom = match.groups()
        part = 0.5 if plus else int(top) / int(bottom) if top else int(eighths or 0) / 8
        return int(whole) + (int(ticks) + part) / 32 if int(ticks) < 32 else None
    if (match := _FRACTION.fullmatch(text)) and int(match[2]) < int(match[3]):
        return int(match[1] or 0) + int(match[2]) / int(match[3])
    if match := _GROUPED.fullmatch(text):
        return float(text.replace(match[1], "").replace(",", "."))
    return None
