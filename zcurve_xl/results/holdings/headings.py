"""What a heading says in a book, beyond the terms and quotes that any table of bonds has."""

from __future__ import annotations

import functools
import re
from enum import StrEnum

from zcurve_xl.cells.grid import Cell
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES, read_heading


class Meaning(StrEnum):
    """NSS_CHECK names those that are read by these values."""

    COST = "cost"
    CALL = "call or put"
    SINKING = "sinking fund"
    MARGIN = "floating margin"
    UPLIFT = "inflation uplift"
    DURATION = "stated duration"
    ACCRUED = "accrued"
    CURRENCY = "currency"
    DERIVED = "derived"
    """A share, a change, a profit or a risk."""
    NOMINAL = "nominal"
    VALUE = "market value"
    AMOUNT = "amount"
    """A size that a list of quotes may have too."""


# The first that matches counts.
_MEANINGS = {
    Meaning.DERIVED: r"\b(?:weight|percent|pct|change|chg|contrib\w*|p l|pnl|gain|loss"
    r"|unreali[sz]ed|dv01|pv01"
    r"|bpv|convexity|of (?:net|total|fund|nav|portfolio)|gewicht\w*|anteil|poids|peso)\b(?<!coupon percent)",
    Meaning.COST: r"\b(?:cost|purchase|book|avg|average|entry|acquisition|amorti[sz]ed|carrying|trade p\w+"
    r"|einstand\w*|kauf(?:kurs|preis|wert)|buchwert|revient|carico)\b",
    Meaning.CALL: r"\b(?:call|callable|put|putt?able|kundig\w*|kundbar)\b",
    Meaning.SINKING: r"\b(?:sink\w*|amorti[sz]ing|(?:pool|current|principal|paydown) factor)\b|^factor$",
    Meaning.MARGIN: r"\b(?:(?:quoted|reset|float\w*|coupon|frn) (?:margin|spread|index)|reset"
    r"|reference (?:rate"
    r"|index))\b|^margin$",
    Meaning.UPLIFT: r"\binflation (?:compensation|uplift|accrual)\b",
    Meaning.DURATION: r"^(?!.*\b(?:spread|dollar|key|weighted|money)\b).*\b(?:duration|dur|mdur|oad)\b",
    Meaning.ACCRUED: r"^(?!.*\b(?:incl?|including|excl?|excluding|with|without|plus|days|date|cash)\b).*"
    r"\b(?:accrued|accr|stuckzins\w*|couru|rateo|corrido)\b",
    Meaning.CURRENCY: r"^(?!.*\b(?:value|amount|price|rate|mv|nominal)\b).*\b(?:currency|ccy|curr"
    r"|devise|divisa)\b",
    Meaning.VALUE: r"\b(?:(?:market|mkt|mrkt|fair|dirty|clean|current|present|total|base|local"
    r"|position|holding"
    r"|gross|full) (?:value|val)|mv|marketvalue|valuation|exposure|marktwert|kurswert|valorisation"
    r"|controvalore"
    r"|valeur (?:de marche|boursiere)|valor (?:de )?mercado|marktwaarde|marknadsvarde)\b|^(?:value|val"
    r"|wert|valeur)\b"
    r"(?! (?:date|nominale))",
    Meaning.NOMINAL: r"^(?!.*(?:%|\b(?:price|yield|rate|coupon|market|outstanding|issued|id|date|type)\b)).*"
    r"\b(?:nominal\w*|notional|face|facevalue|par|parvalue|position|holdings?|held|quantity|qty|units|shares"
    r"|nennwert|nennbetrag|bestand|stuck|nevertek|quantite|quantita|cantidad)\b",
    Meaning.AMOUNT: r"^(?!.*(?:%|\b(?:price|yield|rate|date)\b)).*\b(?:outstanding|amount|amt"
    r"|balance|principal"
    r"|size|betrag|montant|importe|importo|encours)\b",
}
_PATTERNS = {meaning: re.compile(pattern) for meaning, pattern in _MEANINGS.items()}
_SCALES = {
    1e9: r"\b(?:bn|billions?|mrd)\b",
    1e6: r"\b(?:m|mm|mn|mio|mln|mil|millions?)\b|\b000 000\b",
    1e3: r"\b(?:k|000s?|1 ?000s?|thousands?|tsd|t(?:eur|chf|usd))\b",
}
SCALE_NAMES = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
_BETWEEN_WORDS = re.compile(r"(?:[^\w%]|_)+")
# These roles have headings that a book uses otherwise, such as Par and Amount.
_SHARED_ROLES = (*PRICE_ROLES, "nominal", "par", "amount", "weight", "accrued", "currency")
_LONGEST_HEADING = 160


def words_of(cell: Cell) -> str:
    """In lower case and apart, so that faceAmount is "face amount"."""
    return _words_of(cell) if isinstance(cell, str) else ""


@functools.lru_cache(maxsize=4096)
def _words_of(text: str) -> str:
    return _BETWEEN_WORDS.sub(" ", plain(_CAMEL_CASE.sub(" ", text))).strip()


def says(cell: Cell, pattern: str) -> bool:
    """Whether it has one of these words."""
    return re.search(rf"\b(?:{pattern})\b", words_of(cell)) is not None


def meaning_of(cell: Cell) -> Meaning | None:
    return _meaning_of(cell) if isinstance(cell, str) and len(cell) < _LONGEST_HEADING else None


@functools.lru_cache(maxsize=2048)
def _meaning_of(text: str) -> Meaning | None:
    known = read_heading(text)
    if known and known.role not in _SHARED_ROLES:
        return None
    words = words_of(text)
    found = next((meaning for meaning, pattern in _PATTERNS.items() if pattern.search(words)), None)
    if found is Meaning.VALUE and "%" in words:
        return Meaning.DERIVED
    if found is None and known and known.role in ("nominal", "accrued", "currency"):
        return Meaning(known.role)
    return found


def scale_in(cell: Cell) -> float:
    """1,000 for a heading such as Face (000)."""
    words = words_of(cell)
    return next((scale for scale, pattern in _SCALES.items() if re.search(pattern, words)), 1.0)
