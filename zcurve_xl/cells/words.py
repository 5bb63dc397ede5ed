"""Words that stand for a convention, in a column or an option. Each reader raises ValueError."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping

from zcurve_xl.bonds.day_count import ALIASES, DayCount
from zcurve_xl.bonds.terms import FREQUENCIES
from zcurve_xl.cells.grid import Cell, as_text, quoted
from zcurve_xl.cells.languages import LANGUAGES
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.text import squash
from zcurve_xl.curves.compounding import COMPOUNDINGS


def _by_word(*spellings: Mapping[int, str]) -> dict[str, int]:
    return {word: value for it in spellings for value, words in it.items() for word in words.split()}


_FREQUENCIES = _by_word(*(it.frequencies for it in LANGUAGES))
_SWITCHES = _by_word({1: "true yes y on wahr vrai ja oui si", 0: "false no n off falsch faux nein non"})
_DAY_COUNTS = {squash(alias): count for count, aliases in ALIASES.items() for alias in aliases}
_COMPOUNDINGS = {name: name for name in COMPOUNDINGS} | {"cont": "continuous", "continuously": "continuous"}
_COMPOUNDING_BY_FREQUENCY: dict[object, str] = {1: "annual", 2: "semiannual", 4: "quarterly", 12: "monthly"}


def _whole_number(cell: Cell) -> int | None:
    match = re.fullmatch(r"(\d+)(?:[.,]0*)?", as_text(cell))
    return int(match[1]) if match else None


def _frequency_in(cell: Cell) -> float | None:
    """A count, a word, or the time between payments."""
    if (number := _whole_number(cell)) is not None:
        return number
    years = tenor_years(cell)
    return round(1 / years, 6) if years else _FREQUENCIES.get(re.sub("(?<=.)coupons?$", "", squash(cell)))


@functools.lru_cache(maxsize=64, typed=True)
def read_frequency(cell: Cell) -> int:
    frequency = _frequency_in(cell)
    if frequency is None or frequency not in FREQUENCIES:
        raise ValueError(
            f"{quoted(cell)} is not known. "
            "Use 0, 1, 2, 4 or 12, or zero, annual, semiannual, quarterly or monthly"
        )
    return int(frequency)


def read_day_count(cell: Cell) -> DayCount:
    basis = _whole_number(cell)
    if basis is not None and basis <= DayCount.THIRTY_E_360:
        return DayCount(basis)
    day_count = _DAY_COUNTS.get(squash(cell).replace("actual", "act"))
    if day_count is None:
        names = ", ".join(count.label for count in DayCount if count <= DayCount.THIRTY_E_360)
        raise ValueError(f"{quoted(cell)} is not known. Use {names}, or Excel's basis 0 to 4 for these")
    return day_count


def read_switch(cell: Cell) -> bool:
    number = _whole_number(cell)
    value = _SWITCHES.get(squash(cell)) if number is None else number
    if value not in (0, 1):
        raise ValueError(f"{quoted(cell)} is neither yes nor no. Use true or false, or 1 or 0")
    return bool(value)


def read_compounding(cell: Cell) -> str:
    name = _COMPOUNDINGS.get(squash(cell)) or _COMPOUNDING_BY_FREQUENCY.get(_frequency_in(cell))
    if name is None:
        raise ValueError(f"{quoted(cell)} is not known. Use {', '.join(COMPOUNDINGS)}")
    return name
