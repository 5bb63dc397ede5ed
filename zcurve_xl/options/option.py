"""An option is one row: its name, the reader of its text, and what it speaks of."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple


class Scope(Enum):
    RECIPE = auto()
    """Shapes a curve, and nothing once it is fitted."""
    CONSTRAINT = auto()
    """Shapes a curve, and its standard errors too."""
    FIT = auto()
    """Any other part of a fit: which rows it takes, and where it starts and ends."""
    MARKET = auto()
    """A convention, which holds for any table of that market."""
    LAYOUT = auto()
    """Where things lie in one table."""
    MEANING = auto()
    """What one table's cells mean."""
    RESULT = auto()
    """What a function gives back."""


class Option(NamedTuple):
    name: str
    read: Callable[[str], Any]
    """Raises ValueError with the end of a sentence."""
    scope: Scope
    serves: tuple[str, ...] = ()
    """The functions that read it, if only some do."""


def by_name(*options: Option) -> dict[str, Option]:
    return {it.name: it for it in options}
