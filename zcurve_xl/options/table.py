"""The options that say how to read a table."""

from __future__ import annotations

from zcurve_xl.bonds.markets import MARKETS, SHORT_YIELDS, YIELD_RULES
from zcurve_xl.cells import words
from zcurve_xl.cells.countries import COUNTRIES, country_code
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.options.option import Option, Scope, by_name
from zcurve_xl.options.values import one_of, whole


def _market(text: str) -> str:
    if (code := country_code(text)) not in COUNTRIES:
        raise ValueError(f"{quoted(text)} is not known. Use {', '.join(MARKETS)}, or another country's code")
    return code


def _column(text: str) -> str:
    return NONE if text.lower() == NONE else text


def _header_row(text: str) -> int:
    if text.lower() != NONE and not (text.isdecimal() and int(text)):
        raise ValueError(f"{quoted(text)} must be a row number, counting from the top of the range, or none")
    return 0 if text.lower() == NONE else int(text)


def _excluded(text: str) -> list[str]:
    return [word.strip().lower() for word in text.split(",") if word.strip()]


COLUMN_OPTIONS = {f"{role}_column": role for role in Role}
"""The role that each gives to a column."""
TABLE_OPTIONS = by_name(
    Option("settlement", str, Scope.MEANING),
    Option("market", _market, Scope.MARKET),
    Option("frequency", words.read_frequency, Scope.MARKET),
    Option("day_count", words.read_day_count, Scope.MARKET),
    Option("end_of_month", words.read_switch, Scope.MARKET),
    Option("ex_dividend", whole(0, 31), Scope.MARKET),
    Option("short_yield", one_of(*SHORT_YIELDS), Scope.MARKET),
    Option("yield_rule", one_of(*YIELD_RULES), Scope.MARKET),
    Option("prices", one_of("decimal", "32nds", "per1000", "discount", "yield"), Scope.MEANING),
    Option("price_type", one_of("clean", "dirty"), Scope.MEANING),
    Option("dates", one_of("dmy", "mdy", "ymd"), Scope.MEANING),
    Option("units", one_of("percent", "decimal", decimals="decimal"), Scope.MEANING),
    Option("rates", one_of("zero", "par", "swap", "ois", "discount", "forward"), Scope.MEANING),
    Option("maturity_unit", one_of("years", "months", "weeks", "days", "business_days"), Scope.MEANING),
    Option("coupon_unit", one_of("year", "period"), Scope.MEANING),
    Option("series", str, Scope.MEANING),
    Option("include", str, Scope.MEANING),
    Option("exclude", _excluded, Scope.FIT),
    Option("header_row", _header_row, Scope.LAYOUT),
    Option("compounding", words.read_compounding, Scope.MEANING),
    Option("brief", words.read_switch, Scope.RESULT, ("NSS_CHECK",)),
    Option("curve", one_of("nominal", "real"), Scope.FIT),
    *(Option(name, _column, Scope.LAYOUT) for name in COLUMN_OPTIONS),
)
