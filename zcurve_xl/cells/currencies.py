"""The currency that a text of money names, so that two are never added."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from zcurve_xl.cells.grid import Cell, quoted
from zcurve_xl.cells.patterns import lazy_pattern

_CODES_OF_SIGN = {
    "€": ("EUR",), "£": ("GBP",), "₹": ("INR",), "¥": ("JPY", "CNY"),
    "$": ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "BRL"),
}  # fmt: skip
_CODES_OF_DOLLAR = {
    "US$": "USD", "C$": "CAD", "A$": "AUD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD", "R$": "BRL",
}  # fmt: skip
CURRENCIES = frozenset(_CODES_OF_SIGN).union(
    _CODES_OF_DOLLAR, *_CODES_OF_SIGN.values(), ("CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "ZAR")
)
"""Those that may follow a number. Other letters there are a remark."""
_NAMED = lazy_pattern(r"[A-Z]{0,2}\$|[€£¥₹]|(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])")


def in_other_currencies(cells: Sequence[Cell]) -> dict[int, str]:
    """Why each cell that names another currency than most do cannot be added to them."""
    named = {at: it for at, cell in enumerate(cells) if isinstance(cell, str) and (it := _currency_in(cell))}
    if len(counts := Counter(named.values())) < 2:
        return {}
    # A code says more than its sign does.
    codes = [it for it, _ in counts.most_common()]
    usual = next((it for it in codes if it in _CODES_OF_SIGN.get(codes[0], ())), codes[0])
    return {
        at: f"{quoted(cells[at])} is in another currency than the amounts in {usual}. Give all in one"
        for at, it in named.items()
        if it != usual and usual not in _CODES_OF_SIGN.get(it, ())
    }


def _currency_in(text: str) -> str | None:
    found = _NAMED.search(text)
    if not found or (found.start() and found[0] not in CURRENCIES) or not re.search(r"\d", text):
        return None
    return _CODES_OF_DOLLAR.get(found[0], found[0])
