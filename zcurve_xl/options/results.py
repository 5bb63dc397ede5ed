"""The options that shape results."""

from __future__ import annotations

from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.numbers import read_amount, read_number
from zcurve_xl.cells.words import read_switch
from zcurve_xl.options.option import Option, Scope, by_name
from zcurve_xl.options.values import one_of, positive, whole

_SETS_OF_COLUMNS = ("standard", "all", "named")
_OF_A_BOOK = ("the functions of a book",)
_OF_ONE_BOND = ("NSS_YTM", "NSS_CLEAN", "NSS_PRICE", "NSS_YIELD")
_LEAST_REDEMPTION, _MOST_REDEMPTION = 2, 400


def _columns(text: str) -> str | tuple[str, ...]:
    """One of the sets, or the names of columns."""
    return text.lower() if text.lower() in _SETS_OF_COLUMNS else tuple(text.lower().replace(",", " ").split())


def _redemption(text: str) -> float:
    if not _LEAST_REDEMPTION <= (amount := read_number(text).value) <= _MOST_REDEMPTION:
        raise ValueError(f"{quoted(text)} is not per 100 of face value. Write it like 101.5")
    return amount


def _words(text: str) -> list[str]:
    return [word.strip().lower() for word in text.split(",") if word.strip()]


RESULT_OPTIONS = by_name(
    Option("columns", _columns, Scope.RESULT, ("NSS_BONDS", "other tables of results")),
    Option("rows", one_of("data", "all", "total"), Scope.RESULT, ("NSS_BONDS", "the functions of a book")),
    Option("scale", positive(read_amount), Scope.RESULT, _OF_A_BOOK),
    Option("short", _words, Scope.RESULT, _OF_A_BOOK),
    Option("ignore", _words, Scope.RESULT, _OF_A_BOOK),
    Option("uplift", read_switch, Scope.RESULT, _OF_A_BOOK),
    Option("spreads", read_switch, Scope.RESULT, ("NSS_BONDS",)),
    Option("peers", read_switch, Scope.RESULT, ("NSS_BONDS", "NSS_RICHCHEAP")),
    Option("money", read_switch, Scope.RESULT, ("NSS_CARRY",)),
    Option("by_tenor", read_switch, Scope.RESULT, ("NSS_PNL",)),
    Option("ladder", read_switch, Scope.RESULT, ("NSS_CASHFLOWS",)),
    Option("forward", read_switch, Scope.RESULT, ("NSS_PRICE", "NSS_YIELD")),
    *(Option(name, str, Scope.RESULT, _OF_ONE_BOND) for name in ("issue", "first_coupon", "last_coupon")),
    Option("redemption", _redemption, Scope.RESULT, _OF_ONE_BOND),
    Option("key_rates", one_of("zero", "par"), Scope.RESULT, ("NSS_RISK", "NSS_BONDRISK")),
    Option("window", whole(2, 100_000), Scope.RESULT, ("NSS_RICHCHEAP",)),
)
