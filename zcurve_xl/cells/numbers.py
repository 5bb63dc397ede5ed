"""Numbers as people and vendors type them."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.currencies import CURRENCIES, in_other_currencies
from zcurve_xl.cells.grid import Cell, Percent, has_no_value, is_number, quoted, refuse_excel_error

# Excel's error codes arrive as numbers of this size, which need the careful path.
_ERROR_CODE_SIZE = 2e9
_PLAIN_CHARACTERS = re.compile(r"[0-9.eE+\- ]*")
_ANY_DIGIT = re.compile(r"[\d¼-¾⅐-⅞]")
_MINUS_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'", "′": "'", "⁄": "/"})
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_FOOTNOTE_MARKS = re.compile("[¹²³⁰⁴-⁹]+$")
_PREFIX = re.compile(r"^(?:'|[$€£¥₹]|[A-Z]{1,2}\$|[A-Z]{3} )\s*")
_CURRENCY = re.compile(r"^[$€£¥₹]\s*")
_SUFFIX = re.compile(r"(?<=[\d.+)])\s*(\[\w+\]|\(\w+\)|[^\d.,+\-/)\s][^\d]*)$")
# Attached to a number, these are likelier a mistyped digit or a multiplier than a remark.
_MISLEADING_SUFFIX = re.compile(r"[OoIlSBZ]\w*|[kKmMeE]|mm|mn|bn")
_MULTIPLIER = re.compile(r"(?i)k|m|mm|mn|bn|mio|million|billion|thousand")
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+)/(2|4|8|16|32|64|128|256)")
_THIRTY_SECONDS = re.compile(r"(\d{1,3})[-':*](\d\d)(?:([0-7])|\s*(\+)|\s+([1-7])/([248]))?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([,. '])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# As a bond's payments per 100 are written.
_IN_EIGHTHS = re.compile(r"-?\d+\.(?:125|375|625|875)")
_DECIMAL = re.compile(r"(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")


class Number(NamedTuple):
    value: float
    in_percent: bool = False
    """The text said so, and `value` is in percent."""
    remark: str = ""
    """Text after the number, which was passed over."""
    mark: str = ""
    """The decimal mark that the text shows. 1,000,000 shows that it is the point."""
    may_be_thousands: bool = False
    """As in 1,004 or 12.500, where `mark` may instead part thousands."""

    @property
    def decimal(self) -> float:
        return self.value / 100 if self.in_percent else self.value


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
        raise ValueError(f"{quoted(cell)} is not a number. Correct it")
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
    return _alone(read_number(cell), cell).decimal


def read_amount(cell: Cell, marks: Collection[str] | None = None) -> float:
    """As `read_decimal`, for what may run into thousands. `marks` is from `decimal_marks`.

    An option has none, and is typed as English writes it.
    """
    number = _alone(read_number(cell), cell)
    if marks is None:
        marks = () if number.value.is_integer() else {"."}
    return number.decimal * (1000 if _parts_thousands(number, cell, marks) else 1)


def read_small_or_large(cell: Cell, marks: Collection[str], large: Container[int]) -> float:
    """As `read_amount`, for what is usually small but may be among `large`. Then 1,250 could be either."""
    number = _alone(read_number(cell), cell)
    if not (number.may_be_thousands and round(abs(_as_written(number)) * 1000) in large):
        return number.decimal
    if not marks and number.mark == ",":
        raise _two_readings(number, cell)
    return read_amount(cell, marks or {"."})


def read_amounts(cells: Sequence[Cell], beside: Iterable[Cell] = ()) -> NumberColumn:
    """A column that may run into thousands. `beside` are the table's prices and rates, which do not."""
    column = read_numbers(cells)
    doubtful = [row for row, cell in enumerate(cells) if could_be_thousands(cell)]
    marks = (decimal_marks(cells) or _marks_of_small_numbers(beside)) if doubtful else set()
    for row in doubtful:
        try:
            if _parts_thousands(read_number(cells[row]), cells[row], marks):
                column.values[row] *= 1000
        except ValueError as problem:
            column.values[row], column.problems[row] = np.nan, str(problem)
    for row, why in in_other_currencies(cells).items():
        column.values[row], column.problems[row] = np.nan, why
    return column


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Those that these cells show beyond doubt."""
    return {it.mark for it in _marked_numbers(cells) if not it.may_be_thousands}


def could_be_thousands(cell: Cell) -> bool:
    """Whether a text such as 1,004 or $12.500 might hold a thousands separator, not a decimal mark."""
    return isinstance(cell, str) and any(it.may_be_thousands for it in _marked_numbers([cell]))


def _two_readings(number: Number, cell: Cell) -> ValueError:
    small = _as_written(number)
    return ValueError(f"{quoted(cell)} could be {small:g} or {small * 1000:.0f}. Write it as one of those")


def _as_written(number: Number) -> float:
    """Of one that may be thousands. If it is in percent, it was written in basis points."""
    return number.value * 100 if number.in_percent else number.value


def _alone(number: Number, cell: Cell) -> Number:
    if number.remark:
        raise ValueError(f"{quoted(cell)} is not a number. Correct it")
    return number


def _parts_thousands(number: Number, cell: Cell, marks: Collection[str]) -> bool:
    if not number.may_be_thousands:
        return False
    if len(marks) == 1:
        return number.mark not in marks
    # Money seldom has three decimals, so a point before three digits is as likely to part thousands.
    if marks or (number.mark == "." and not _IN_EIGHTHS.fullmatch(str(cell).strip())):
        raise _two_readings(number, cell)
    return number.mark == ","


def _marks_of_small_numbers(cells: Iterable[Cell]) -> set[str]:
    numbers = _marked_numbers(cells)
    marks = {it.mark for it in numbers if not it.may_be_thousands} or {it.mark for it in numbers}
    # A decimal comma is never there by chance, but a pasted figure may bring its point.
    return {","} if "," in marks else marks


def _marked_numbers(cells: Iterable[Cell]) -> list[Number]:
    texts = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    return [number for text in texts if (number := _from_text(text, is_price=False)) and number.mark]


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


def _from_text(text: str, is_price: bool) -> Number | None:
    if not _ANY_DIGIT.search(text):
        return None
    text = _VULGAR_FRACTION.sub(r" \g<0>", _FOOTNOTE_MARKS.sub("*", text.strip()))
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).split())
    text = _PREFIX.sub("", text.removeprefix('="').removesuffix('"'))
    remark = ""
    if suffix := _SUFFIX.search(text):
        remark, attached = suffix[1].strip(), not suffix[0].startswith(" ")
        if remark.rstrip(")") not in CURRENCIES and _is_misleading(remark, attached):
            return None
        text = text[: suffix.start()]
    sign = 1
    if text.startswith("(") and (text.endswith(")") or remark.endswith(")")):
        sign, text, remark = -1, text.strip("()"), remark.rstrip(")")
    elif text.startswith("-") or text.endswith("-"):
        sign, text = -1, text[1:] if text.startswith("-") else text[:-1]
    # The sign may stand before the currency, as in -$50.
    digits = _CURRENCY.sub("", text.removeprefix("+").strip())
    value = _unsigned(digits, is_price)
    if value is None:
        return None
    mark, is_one_group = _decimal_mark(digits), _ONE_GROUP.fullmatch(digits) is not None
    if remark.lower() in ("bp", "bps"):
        return Number(sign * value / 100, True, "", mark, is_one_group)
    if remark.lower().startswith(("%", "pct", "percent")):
        return Number(sign * value, True, "", mark)
    return Number(sign * value, False, "" if remark in CURRENCIES else remark, mark, is_one_group)


def _is_misleading(remark: str, is_attached: bool) -> bool:
    return bool(_MULTIPLIER.fullmatch(remark) or (is_attached and _MISLEADING_SUFFIX.fullmatch(remark)))


def _decimal_mark(digits: str) -> str:
    last = max(",.", key=digits.rfind)
    if digits.count(last) > 1:
        return "." if last == "," else ","
    return last if last in digits else ""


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
