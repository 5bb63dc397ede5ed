"""The options that shape results."""

from __future__ import annotations

from zcurve_xl.cells.words import read_switch
from zcurve_xl.options.option import Option, Scope, by_name
from zcurve_xl.options.values import one_of, whole

_SETS_OF_COLUMNS = ("standard", "all", "named")


def _columns(text: str) -> str | tuple[str, ...]:
    """One of the sets, or the names of columns."""
    return text.lower() if text.lower() in _SETS_OF_COLUMNS else tuple(text.lower().replace(",", " ").split())


RESULT_OPTIONS = by_name(
    Option("columns", _columns, Scope.RESULT, ("NSS_BONDS", "other tables of results")),
    Option("rows", one_of("data", "all", "total"), Scope.RESULT, ("NSS_BONDS", "the functions of a book")),
    Option("spreads", read_switch, Scope.RESULT, ("NSS_BONDS",)),
    Option("peers", read_switch, Scope.RESULT, ("NSS_BONDS", "NSS_RICHCHEAP")),
    Option("money", read_switch, Scope.RESULT, ("NSS_CARRY",)),
    Option("forward", read_switch, Scope.RESULT, ("NSS_PRICE", "NSS_YIELD")),
    Option("key_rates", one_of("zero", "par"), Scope.RESULT, ("NSS_RISK", "NSS_BONDRISK")),
    Option("window", whole(2, 100_000), Scope.RESULT, ("NSS_RICHCHEAP",)),
)
