"""Whether a cell has the words that a user asks for."""

from __future__ import annotations

import re
from collections.abc import Callable

from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.cells.text import plain

# "Non-benchmark" is all that "benchmark" is not.
_NOT_DENIED = r"(?<!\bno[nt][ -])(?<!\bex[ -])"


def words_of(cell: Cell) -> str:
    return plain(as_text(cell)).replace("_", " ")


def starts_a_word(start: str) -> Callable[[Cell], bool]:
    return _finder(rf"(?<![a-z0-9]){re.escape(words_of(start))}")


def has_words(words: str) -> Callable[[Cell], bool]:
    """Whole, so that "Segment I" is not in "Segment II". A plural counts, and so do the letters of a code."""
    sought = words_of(words)
    end = r"(?![.,]?\d)" if sought[-1:].isdecimal() else "s?(?![a-z])"
    return _finder(rf"(?<![a-z0-9]){re.escape(sought)}{end}")


def holds(part: str) -> Callable[[Cell], bool]:
    return _finder(rf"(?<!\bun)(?<!\bnon){re.escape(words_of(part))}")


def _finder(pattern: str) -> Callable[[Cell], bool]:
    search = re.compile(_NOT_DENIED + pattern).search
    return lambda cell: search(words_of(cell)) is not None
