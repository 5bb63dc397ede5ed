"""Each holding's currency and market. A bond has its own market's conventions, if it is in that currency."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from zcurve_xl.arrays import Bools
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.cells.countries import COUNTRIES, country_code
from zcurve_xl.cells.grid import Cell, as_text, has_no_value
from zcurve_xl.reading.quotes.instruments.security_types import INTERNATIONAL, by_cell, market_of_name
from zcurve_xl.results.holdings.headings import says
from zcurve_xl.results.holdings.ledger import Kind
from zcurve_xl.results.holdings.rows import Rows

_ISIN = re.compile(r"'?([A-Z]{2})[A-Z0-9]{9}\d'?")
_TREASURY_CUSIP = re.compile(r"'?912[A-Z0-9]{5}\d?'?")
_EURO_ALSO = ("LU", "SI", "LT", "LV", "EE", "MT", "CY", "HR")
_CURRENCY_OF = {code: it.currency for code, it in MARKETS.items()} | dict.fromkeys(_EURO_ALSO, "EUR")
_CODES = frozenset(
    (*_CURRENCY_OF.values(), "CNH", "THB", "IDR", "MYR", "TRY", "ILS", "RON", "CLP", "COP", "TWD", "RUB")
)
_SYMBOLS = {"$": "USD", "us$": "USD", "£": "GBP", "gbx": "GBP", "€": "EUR", "¥": "JPY"}
_ALSO_SIGNED = {"$": ("", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "BRL"), "¥": ("", "CNY")}
# The first that matches counts, so a bare dollar comes last.
_NAMES = {
    "CAD": "canadian dollars?", "AUD": "australian dollars?", "NZD": "new zealand dollars?",
    "HKD": "hong kong dollars?", "SGD": "singapore dollars?", "TWD": "taiwan dollars?", "USD": "dollars?",
    "EUR": "euros?", "GBP": "sterling|pounds?|stg", "JPY": "yen", "CHF": "francs?|franken",
    "CNY": "yuan|renminbi|rmb", "SEK": "krona|kronor", "NOK": "norwegian krone", "DKK": "kroner?",
    "PLN": "zloty", "HUF": "forint", "CZK": "koruna", "INR": "rupees?", "KRW": "won", "MXN": "pesos?",
    "ZAR": "rand", "BRL": "brazilian real|reais", "THB": "baht", "MYR": "ringgit", "TRY": "lira",
    "IDR": "rupiah", "ILS": "shekels?",
}  # fmt: skip


def currency_of(market: str) -> str:
    return _CURRENCY_OF.get(market, "")


def currency_named(cell: Cell) -> str:
    """By its code, or in words."""
    return _coded(cell) or next((code for code, name in _NAMES.items() if says(cell, name)), "")


def markets_of(rows: Rows, home: str) -> tuple[list[str], Bools]:
    """Leaves out other currencies. `home` is the curve's market, if it has one.

    Gives each line's market, which is empty where nothing shows it; and the bonds from abroad that are
    given the home market's conventions for want of their own.
    """
    countries, is_government = _countries(rows)
    currencies = _currencies(rows, countries, is_government, currency_of(home))
    is_held = [it.kind in (Kind.HOLDING, Kind.CASH) for it in rows.lines]
    counts = Counter(sorted(it for it, held in zip(currencies, is_held, strict=True) if it and held))
    own = currency_of(home) or max(counts, key=counts.__getitem__, default="")
    for at in np.flatnonzero(is_held).tolist():
        line, country, currency = rows.lines[at], countries[at], currencies[at]
        is_unknown = not currency and home and country not in ("", home)
        if currency not in ("", own):
            line.leave_out("other_currency", f"in {currency}")
        elif is_unknown and is_government[at] and country != INTERNATIONAL:
            line.leave_out("other_currency", f"of {country}, with no currency given")
        elif is_unknown:
            line.doubt(
                "currency_unknown", "taken to be in the curve's currency (a column of them settles it)"
            )
    is_foreign = np.array([bool(it) and not (it in MARKETS and currency_of(it) == own) for it in countries])
    return [home if foreign else it for it, foreign in zip(countries, is_foreign, strict=True)], is_foreign


def _currencies(rows: Rows, countries: list[str], is_government: Bools, own: str) -> list[str]:
    """A stated one may be that of the report. A government's bond with its own ISIN overrules it."""
    stated, found = _stated(rows, own), []
    for at, line in enumerate(rows.lines):
        is_domestic = is_government[at] and countries[at] in MARKETS and any(map(_ISIN.fullmatch, line.names))
        found.append(stated[at] if stated[at] and not is_domestic else currency_of(countries[at]))
    return found


def _countries(rows: Rows) -> tuple[list[str], Bools]:
    """From the ISIN, or else the name, or else a column. That may be the issuer's, and not the bond's."""
    columns, count = rows.columns, len(rows.lines)
    by_name = [by_cell(it.cells, lambda cell: market_of_name(as_text(cell))) for it in columns.texts]
    is_government = np.zeros(count, dtype=bool)
    for column, markets in zip(columns.texts, by_name, strict=True):
        is_government |= markets != ""
        is_government |= by_cell(column.cells, lambda it: says(it, "govt?|government|treasury|sovereign"))
    found = np.full(count, "", dtype="U2")
    by_code = [by_cell(it.cells, _country_of_code) for it in columns.names]
    for source in (*by_code, *by_name, by_cell(rows.cells("country"), _country_named)):
        found = np.where(found == "", source, found)
    return found.tolist(), is_government


def _country_of_code(cell: Cell) -> str:
    text = as_text(cell)
    if match := _ISIN.fullmatch(text):
        return INTERNATIONAL if match[1] == INTERNATIONAL else _country_named(match[1])
    return "US" if _TREASURY_CUSIP.fullmatch(text) else ""


def _country_named(cell: Cell) -> str:
    return code if (code := country_code(cell)) in COUNTRIES else ""


def _stated(rows: Rows, home: str) -> list[str]:
    """In their column; or else alone in any column, over the nominals or a section, or in a name."""
    columns, count = rows.columns, len(rows.lines)
    if "currency" in columns.refused:
        return [""] * count
    own = columns.roles.get("currency")
    if own is None or not (own.is_given or _are_currencies(own.cells)):
        # One that never varies may be the report's.
        own = next((it for it in columns.unread if _are_currencies(it.cells)), own)
    in_names = [
        currency_named(" ".join(it.names)) if it.kind is Kind.CASH else _coded(it.name or it.id)
        for it in rows.lines
    ]
    sources = [by_cell(own.cells, _in_their_column).tolist()] if own else []
    if values := rows.sizes.value_column:
        # A bond's value may be in the report's currency, but cash may have no other figure.
        is_cash = np.isnan(rows.sizes.nominals) & [it.kind is Kind.CASH for it in rows.lines]
        in_names = [
            named or (_of_an_amount(cell, home) if cash else "")
            for named, cell, cash in zip(in_names, values.cells, is_cash, strict=True)
        ]
    for column in rows.sizes.columns:
        sources.append([_of_an_amount(it, home) for it in column.cells])
        code = _coded(column.header)
        sources.append(["" if has_no_value(it) else code for it in column.cells])
    if rows.section:
        sources.append(by_cell(rows.section.cells, currency_named).tolist())
    return [next(filter(None, found), "") for found in zip(*sources, in_names, strict=True)]


def _of_an_amount(cell: Cell, home: str) -> str:
    """By the sign or code that is written with it. A sign that many share is the curve's, if it can be."""
    if not isinstance(cell, str):
        return ""
    sign = next((it for it in "£€¥$" if it in cell), "")
    return _coded(cell) or (home if home in _ALSO_SIGNED.get(sign, ()) else _SYMBOLS.get(sign, ""))


def _are_currencies(cells: Sequence[Cell]) -> bool:
    texts = {as_text(it) for it in cells} - {""}
    return len(texts) > 1 and 2 * sum(
        len(it.split()) <= 3 and bool(currency_named(it)) for it in texts
    ) > len(texts)


def _in_their_column(cell: Cell) -> str:
    text = "" if has_no_value(cell) else as_text(cell)
    return _SYMBOLS.get(text.lower()) or currency_named(text) or text.upper()


def _coded(cell: Cell) -> str:
    found = _CODES.intersection(re.findall(r"\b[A-Z]{3}\b", as_text(cell)))
    return next(iter(found)) if len(found) == 1 else ""
