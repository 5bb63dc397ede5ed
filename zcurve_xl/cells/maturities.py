"""Maturities as dates, years or tenors."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.cells.dates import (
    FIRST_TWO_DIGIT_YEAR,
    SERIALS,
    looks_like_date,
    plain_dates,
    read_date,
)
from zcurve_xl.cells.grid import Cell, Percent, excel_error, has_no_value, quoted
from zcurve_xl.cells.languages import LANGUAGES
from zcurve_xl.cells.numbers import could_be_thousands, number_in, plain_numbers, read_number
from zcurve_xl.cells.patterns import lazy_pattern
from zcurve_xl.cells.text import plain

YEARS_IN = {"d": 1 / DAYS_PER_YEAR, "w": 7 / DAYS_PER_YEAR, "m": 1 / 12, "y": 1.0, "b": 1 / 252}
"""By the first letter of the unit. Business days are counted as in Brazil."""
TENOR_UNITS = {word: unit for it in LANGUAGES for unit, words in it.units.items() for word in words.split()}
_PART = rf"(\d{{1,5}}(?:[.,]\d+)?)[ _-]?({'|'.join(sorted(TENOR_UNITS, key=len, reverse=True))})[期物]?"
_TENOR = lazy_pattern(rf"{_PART}\.?(?: ?{_PART}\.?)?")
_TENOR_IN_TEXT = lazy_pattern(rf"(?<![\d])(?<!\d[.,]){_PART}(?: ?{_PART})?(?![a-z\d])")
_UNIT_FIRST = lazy_pattern(r"(?<![a-z\d])(y|yr|year|m|month)[ _]?(\d{1,3}(?:\.\d+)?)$")
_NUMBER_WORDS = {
    "one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8, "nine": 9,
    "ten": 10, "twelve": 12, "fifteen": 15, "twenty": 20, "thirty": 30,
}  # fmt: skip
_SPELT_OUT = lazy_pattern(rf"(?<![a-z-])(?:{'|'.join(_NUMBER_WORDS)})(?=[ _-]?(?:week|month|year))")
# The money market's names, in days.
_SHORT_TENORS = {
    "on": 1, "o/n": 1, "overnight": 1, "隔夜": 1, "tn": 2, "t/n": 2, "sn": 3, "s/n": 3, "sw": 7, "s/w": 7,
}  # fmt: skip
# Insurers' published curves run this far, and no table of years further.
LONGEST_RATE_YEARS = 151
# A list's last term is at most so many times the one before.
_WIDEST_STEP = 10


@dataclass(frozen=True, eq=False)
class MaturityColumn:
    days: Ints
    """NO_DATE where the maturity is not a date."""
    years: Floats
    """NaN where it is."""
    is_tenor: np.ndarray
    problems: dict[int, str] = field(default_factory=dict)

    @classmethod
    def blank(cls, count: int) -> MaturityColumn:
        return cls(np.full(count, NO_DATE), np.full(count, np.nan), np.zeros(count, dtype=bool))


def tenor_years(cell: Cell) -> float | None:
    return _tenor_years(cell) if isinstance(cell, str) and len(cell) < 40 else None


@functools.lru_cache(maxsize=1024)
def _tenor_years(cell: str) -> float | None:
    text = " ".join(plain(cell).split())
    if text in _SHORT_TENORS:
        return _SHORT_TENORS[text] * YEARS_IN["d"]
    is_count_and_unit = text[:1].isdecimal() and not text[-1].isdecimal()
    return _years_of(match) if is_count_and_unit and (match := _TENOR.fullmatch(text)) else None


def tenor_in_text(text: str) -> tuple[float, str] | None:
    """The one tenor inside a longer heading or name, and the text that is left without it."""
    text = _SPELT_OUT.sub(lambda it: str(_NUMBER_WORDS[it[0]]), plain(text[:400]))
    if match := _UNIT_FIRST.search(text):
        return float(match[2]) * YEARS_IN[match[1][0]], text[: match.start()]
    found = {_years_of(match) for match in _TENOR_IN_TEXT.finditer(text)}
    if len(found) != 1 or (years := found.pop()) is None:
        return None
    return years, _TENOR_IN_TEXT.sub(" ", text)


def _years_of(match: re.Match[str]) -> float | None:
    parts = [
        (float(count.replace(",", ".")), word)
        for count, word in (match.group(1, 2), match.group(3, 4))
        if count
    ]
    # These are how Chinese and Japanese write dates.
    if (parts[0][1] == "年" and parts[0][0] > 1000) or [word for _, word in parts] == ["月", "日"]:
        return None
    units = [YEARS_IN[TENOR_UNITS[word]] for _, word in parts]
    # 1Y6M is one tenor, but 5Y5Y and 6M1Y start later.
    if len(parts) == 2 and units[1] >= units[0]:
        return None
    return sum(count * unit for (count, _), unit in zip(parts, units, strict=True))


def looks_like_maturity(cell: Cell) -> bool:
    with contextlib.suppress(ValueError):
        return not read_number(cell).remark or tenor_years(cell) is not None or looks_like_date(cell)
    return tenor_years(cell) is not None or looks_like_date(cell)


def ungrouped(cells: Sequence[Cell], are_days: bool) -> Sequence[Cell]:
    """Among days such as 756 and 882, 1.008 has a thousands separator, even if Excel missed that."""
    counts = {cell: number_in(cell) for cell in set(cells)}
    grouped = {
        cell: round(1000 * count)
        for cell, count in counts.items()
        if count
        and 1 <= count < 40
        and (could_be_thousands(cell) or 0 < round(count % 1, 3) == round(count % 1, 9))
    }
    others = [count for cell, count in counts.items() if count and cell not in grouped]
    longest = max(others, default=0)
    if any(it % 1 for it in others) or not LONGEST_RATE_YEARS < longest < 1000:
        return cells
    # One alone may be a true fraction, such as 1.5 years, or a month of 30.417 days.
    if len(grouped) < 2 and not (are_days and max(grouped.values(), default=0) <= _WIDEST_STEP * longest):
        return cells
    return [grouped.get(cell, cell) for cell in cells]


def read_maturities(
    cells: Sequence[Cell], order: str | None, first_year: int = FIRST_TWO_DIGIT_YEAR, unit: str | None = None
) -> MaturityColumn:
    """Bare numbers count `unit` (a key of YEARS_IN), or else years; those as large as a serial are dates."""
    column = MaturityColumn.blank(len(cells))
    largest, scale = (np.inf if unit in ("d", "b") else SERIALS[0]), YEARS_IN[unit or "y"]
    if largest < np.inf and (days := plain_dates(cells)) is not None:
        return replace(column, days=days)
    if (numbers := plain_numbers(cells)) is not None and not (numbers >= largest).any():
        return replace(column, years=numbers * scale)
    seen: dict[Cell, tuple[int, float, bool]] = {}
    for index, cell in enumerate(cells):
        try:
            if cell not in seen:
                seen[cell] = _read_one(cell, order, first_year, largest, scale)
            column.days[index], column.years[index], column.is_tenor[index] = seen[cell]
        except ValueError as problem:
            column.problems[index] = str(problem)
    return column


def _read_one(
    cell: Cell, order: str | None, first_year: int, largest: float, scale: float
) -> tuple[int, float, bool]:
    if has_no_value(cell):
        return NO_DATE, np.nan, False
    if (years := tenor_years(cell)) is not None:
        return NO_DATE, years, True
    with contextlib.suppress(ValueError):
        # A format does not make a maturity a rate.
        number = read_number(float(cell) if isinstance(cell, Percent) else cell)
        if number.value < largest and not number.remark and not number.in_percent:
            return NO_DATE, number.value * scale, False
    try:
        return read_date(cell, order, first_year), np.nan, False
    except ValueError:
        if excel_error(cell):
            raise
        if isinstance(cell, str) and _TENOR.fullmatch(plain(cell).strip()):
            why = "starts later. Give its start in a column headed start, and its length under tenor"
            raise ValueError(f"{quoted(cell)} {why}") from None
        raise ValueError(
            f"{quoted(cell)} is not a date, a number of years or a tenor. Write it like 2030-06-15, 4.5 or 6M"
        ) from None


def tenor_name(years: float) -> str:
    """As in 3m or 10y."""
    months = years * 12
    is_months = abs(months - round(months)) < 1e-9 and round(months) % 12 and years < 2
    return f"{round(months)}m" if is_months else f"{years:.6g}y"
