"""Dates as dates, serials or text. Day-first or month-first is decided for a whole column."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.days import EPOCH_ORDINAL, NO_DATE, day_of
from zcurve_xl.cells.grid import Cell, has_no_value, is_number, quoted, refuse_excel_error
from zcurve_xl.cells.languages import LANGUAGES
from zcurve_xl.cells.patterns import lazy_pattern
from zcurve_xl.cells.text import plain
from zcurve_xl.errors import InputError

SERIAL_OF_EPOCH = 25569
# 1927 to 2201: well clear of any number of years, and of a year such as 2030.
SERIALS = (10_000, 110_000)
_FIRST_DAY, _LAST_DAY = day_of(dt.date(1900, 1, 1)), day_of(dt.date(2250, 1, 1))
FIRST_TWO_DIGIT_YEAR = 1960
CALENDAR_YEARS = range(1900, 2200)

_MONTH_NAMES = [
    " ".join(names).replace("/", " ")
    for names in zip(*(it.months.split() for it in LANGUAGES if it.months), strict=True)
]
# The year before each era's first: Japan's Showa, Heisei and Reiwa, and Taiwan's Minguo.
_ERAS = {
    "s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018, "民國": 1911, "民国": 1911,
}  # fmt: skip
_ERA_YEAR = re.compile(rf"^(?:({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)|(1[01]\d))(?=[./年])")
_TIME = re.compile(r"(?:t|,?\s+(?:at\s+)?)\d{1,2}:\d\d.*$")
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|г|года|r)\b"
)
_FIELDS = re.compile(r"\d+|[a-zа-я]+")
_NUMERIC = re.compile(r"\s*'?(\d{1,2}) ?([-/. ]) ?(\d{1,2}) ?[-/. ] ?(\d\d|\d{4})(?!\d)")
_SERIAL_TEXT = re.compile(r"\d{5}(?:[.,]\d*)?|\d{8}(?:\.0*)?")
_MONTH = r"[^\W\d_]{3,10}\.?"
_IN_TEXT = lazy_pattern(
    r"(?<![\d/])(?<!\d[.,])(?=("
    r"(?:\d{4}|(?:令和|平成|民國)\d{1,3}) ?[-/.年] ?\d\d? ?[-/.月] ?\d\d?日?|(?:19|20)\d{6}"
    r"|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d)"
    rf"|\d\d?(?:st|nd|rd|th|er|\.)?(?: de)?[- ]?{_MONTH}(?: de|,)?[- ]?(?:\d{{4}}|\d\d)"
    rf"|\b{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}|\d{{4}}\. ?{_MONTH} \d\d?"
    r"|\b[A-Za-z]{3} ?\d\d ?'\d\d"
    r")(?![\d/%']|[.,]\d))"
)
_ISO_DATES = re.compile(r"(?:\d{4}-\d\d-\d\d\n)+")


@dataclass(frozen=True, eq=False)
class DateColumn:
    days: Ints
    """NO_DATE where there is none."""
    problems: dict[int, str] = field(default_factory=dict)


def read_date(cell: Cell, order: str | None, first_year: int = FIRST_TWO_DIGIT_YEAR) -> int:
    """A two-digit year falls in the hundred years from `first_year`. Raises as read_number does."""
    refuse_excel_error(cell)
    day = None
    with contextlib.suppress(ValueError, OverflowError):
        if isinstance(cell, dt.date):
            day = day_of(cell)
        elif isinstance(cell, np.datetime64):
            day = int(cell.astype("datetime64[D]").astype(np.int64))
        elif is_number(cell):
            day = _from_number(float(cell))
        elif isinstance(cell, str):
            day = _from_text(cell, order, first_year)
    if day is None or not _FIRST_DAY <= day <= _LAST_DAY:
        raise ValueError(f"{quoted(cell)} is not a date that can be read. Write it like 2030-06-15")
    return day


def read_dates(
    cells: Sequence[Cell], order: str | None, first_year: int = FIRST_TWO_DIGIT_YEAR
) -> DateColumn:
    if (days := plain_dates(cells)) is not None:
        return DateColumn(days)
    column = DateColumn(np.full(len(cells), NO_DATE))
    seen: dict[Cell, int] = {}
    for index, cell in enumerate(cells):
        try:
            if cell not in seen:
                seen[cell] = NO_DATE if has_no_value(cell) else read_date(cell, order, first_year)
            column.days[index] = seen[cell]
        except ValueError as problem:
            column.problems[index] = str(problem)
    return column


def plain_dates(cells: Sequence[Cell]) -> Ints | None:
    """The quick path: all true dates, all serials, all ISO texts or all blank."""
    types, days = set(map(type, cells)), None
    if len(types) == 1 and len(cells) > 1 and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
        return None if (days := plain_dates(cells[:1])) is None else np.full(len(cells), days[0])
    if types == {type(None)}:
        return np.full(len(cells), NO_DATE)
    if types <= {dt.datetime, dt.date}:
        days = np.array(list(map(dt.date.toordinal, cells)), dtype=np.int64) - EPOCH_ORDINAL
    elif types <= {float, int}:
        serials = np.array(cells, dtype=float)
        if ((serials >= SERIALS[0]) & (serials <= SERIALS[1])).all():
            days = serials.astype(np.int64) - SERIAL_OF_EPOCH
    elif types == {str} and are_iso_dates(cells):
        with contextlib.suppress(ValueError):
            days = np.array(cells, dtype="datetime64[D]").astype(np.int64)
    return days if days is not None and ((days >= _FIRST_DAY) & (days <= _LAST_DAY)).all() else None


def are_iso_dates(texts: Iterable[str]) -> bool:
    return _ISO_DATES.fullmatch("\n".join(set(texts)) + "\n") is not None


def looks_like_date(cell: Cell) -> bool:
    for order in ("dmy", "mdy"):
        with contextlib.suppress(ValueError):
            read_date(cell, order)
            return True
    return False


def day_and_month_in(text: str) -> str | None:
    """From a heading such as "Jan 10", "10-Jan close" or "Price 1/10", which leaves the year unsaid."""
    fields = _FIELDS.findall(plain(text))
    numbers = [at for at, field in enumerate(fields) if field.isdecimal()]
    if not all(len(fields[at]) <= 2 and 0 < int(fields[at]) <= 31 for at in numbers):
        return None
    if len(numbers) == 2 and (slashed := re.search(r"\d+/\d+", text)):
        return slashed[0]
    if len(numbers) != 1:
        return None
    words = [it for it in fields[max(numbers[0] - 1, 0) : numbers[0] + 3] if it.isalpha()]
    return next((f"{fields[numbers[0]]} {word}" for word in words if _month_number(word)), None)


def starts_with_month(text: str) -> bool:
    """As "Mar-26" does, which is meant as a date though it gives no day."""
    fields = _FIELDS.findall(plain(text))
    return len(fields) > 1 and fields[0].isalpha() and _month_number(fields[0]) > 0 and fields[1].isdecimal()


def names_month(text: str, date: dt.date) -> bool:
    """Whether a label such as 1972:01, 197201, 1972M1 or Jan-72 is this date's month."""
    fields = _FIELDS.findall(re.sub(r"^(\d{4})m?", r"\1 ", plain(text).strip()))
    if len(fields) != 2:
        return False
    year, month = fields if len(fields[0]) == 4 and fields[0].isdigit() else fields[::-1]
    return year in (str(date.year), f"{date:%y}") and _month_number(month) == date.month


def shared_day_order(cells: Iterable[Cell]) -> str | None:
    """Bonds that all mature on one day of the month, in various months, show which field is the day."""
    matches = [it for cell in set(cells) if isinstance(cell, str) and (it := _NUMERIC.match(cell))]
    firsts, seconds, years = (len({int(it[group]) for it in matches}) for group in (1, 3, 4))
    if years < 3 or min(firsts, seconds) > 1 or max(firsts, seconds) < 3:
        return None
    return "dmy" if firsts == 1 else "mdy"


def dates_in_text(text: str) -> list[str]:
    """The whole dates inside a title or a name, as they are written."""
    dates, end = [], 0
    for match in _IN_TEXT.finditer(text[:500]):
        if match.start() >= end and looks_like_date(match[1]):
            dates.append(match[1])
            end = match.end(1)
    return dates


@dataclass(frozen=True)
class OrderEvidence:
    """Texts such as 03/04/2030 in one column: one that shows each order, and one that could be either."""

    day_first: str | None = None
    month_first: str | None = None
    either: str | None = None

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> OrderEvidence:
        found: dict[str, str] = {}
        for text in dict.fromkeys(cells):
            if isinstance(text, str) and (match := _NUMERIC.match(text)):
                first, second = int(match[1]), int(match[3])
                if first != second and min(first, second) <= 12 and max(first, second) <= 31:
                    found.setdefault(
                        "day_first" if first > 12 else "month_first" if second > 12 else "either", text
                    )
        return cls(**found)

    @property
    def order(self) -> str | None:
        if self.day_first and not self.month_first:
            return "dmy"
        return "mdy" if self.month_first and not self.day_first else None

    def settle(self, name: str, elsewhere: str | None = None) -> str | None:
        """This column's order, falling back on that of the table's other dates."""
        if self.day_first and self.month_first:
            raise InputError(
                f"{name} mixes day-first dates ({quoted(self.day_first)}) with month-first dates "
                f"({quoted(self.month_first)}). "
                "Write them one way, or add dates=dmy or dates=mdy to see the rows.",
                code="dates_mixed",
            )
        # No country writes the month first with dots.
        order = self.order or elsewhere or ("dmy" if self.either and self.either.count(".") >= 2 else None)
        if self.either and not order:
            raise InputError(
                f"{name}: {quoted(self.either)} could be day-first or month-first.",
                code="date_order",
                remedies=["dates=dmy", "dates=mdy"],
                offer="Add the option {0} or {1}.",
            )
        return order


def read_one_date(cell: Cell, name: str, order: str | None) -> int:
    """An argument or option that holds a date."""
    order = OrderEvidence.of([cell]).settle(name, order)
    try:
        return read_date(cell, order)
    except ValueError as problem:
        raise InputError(f"{name} {problem}.", code="bad_date") from None


def _from_number(number: float) -> int | None:
    if SERIALS[0] <= number <= SERIALS[1]:
        return int(number) - SERIAL_OF_EPOCH
    if number >= 19000101 and number.is_integer():
        return day_of(dt.date(int(number) // 10000, int(number) // 100 % 100, int(number) % 100))
    return None


def _from_text(text: str, order: str | None, first_year: int) -> int | None:
    if _SERIAL_TEXT.fullmatch(text.strip()):
        return _from_number(float(text.replace(",", ".")))
    text = _ERA_YEAR.sub(_common_year, plain(text).strip())
    fields = _FIELDS.findall(_FILLER.sub(" ", _TIME.sub("", text)))
    if len(fields) != 3:
        return None
    if fields[0].isalpha():
        month, day, year = fields
    elif len(fields[0]) == 4 or order == "ymd":
        year, month, day = fields
    elif fields[1].isalpha() or order != "mdy":
        day, month, year = fields
    else:
        month, day, year = fields
    if len(year) not in (2, 4):
        return None
    full_year = int(year) if len(year) == 4 else first_year + (int(year) - first_year) % 100
    return day_of(dt.date(full_year, _month_number(month), int(day)))


def _common_year(era: re.Match[str]) -> str:
    return str(_ERAS[era[1] or "民國"] + int((era[2] or era[3]).replace("元", "1")))


def _month_number(month: str) -> int:
    if month.isdigit():
        return int(month)
    matches = [number for number, names in enumerate(_MONTH_NAMES, 1) if f" {month}" in f" {names}"]
    return matches[0] if len(matches) == 1 and len(month) >= 3 else 0
