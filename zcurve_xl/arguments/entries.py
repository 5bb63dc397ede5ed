"""The values of a curve block, read by their names."""

from __future__ import annotations

import functools
from typing import Any

from zcurve_xl.cells.grid import Cell, as_text, is_blank
from zcurve_xl.cells.numbers import read_decimal
from zcurve_xl.errors import InputError
from zcurve_xl.options import OPTIONS

Entries = dict[str, Cell]

WHAT_IT_TAKES = (
    "Give the whole block from NSS_FIT, one row of a history, or beta0, beta1, beta2, beta3, tau1, tau2."
)


def numbered(pattern: str, count: int) -> tuple[str, ...]:
    return tuple(pattern.format(number) for number in range(1, count + 1))


def number(entries: Entries, name: str) -> float:
    cell = entries.get(name)
    if type(cell) is float and abs(cell) < 1e9:
        return cell
    if is_blank(cell):
        raise InputError(f"{name} is missing. {WHAT_IT_TAKES}", code="entry_missing")
    try:
        return read_decimal(cell)
    except ValueError as problem:
        raise InputError(f"{name} {problem}.", code="bad_entry") from None


def numbers(entries: Entries, names: tuple[str, ...]) -> tuple[float, ...]:
    """Up to the last that is filled."""
    cells = enumerate(map(entries.get, names), 1)
    count = max([at for at, cell in cells if cell is not None and not is_blank(cell)], default=0)
    return tuple(number(entries, name) for name in names[:count])


def word(entries: Entries, name: str, default: Any = None, option: str = "") -> Any:
    """An entry that takes the same values as an option, by default that of its own name."""
    try:
        return default if is_blank(entries.get(name)) else _read_word(option or name, as_text(entries[name]))
    except ValueError as problem:
        raise InputError(f"{name} {problem}.", code="bad_entry") from None


@functools.lru_cache(maxsize=128)
def _read_word(option: str, text: str) -> Any:
    return OPTIONS[option].read(text)
