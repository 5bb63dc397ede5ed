"""What a heading says in a book, beyond the terms and quotes that any table of bonds has."""

from __future__ import annotations

import functools
import re
from enum import StrEnum
from typing import NamedTuple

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


class _Rule(NamedTuple):
    meaning: Meaning
    words: str
    """A heading must have one of these, and none of the next."""
    unless: str = ""


# The first that matches counts.
_RULES = (
    _Rule(
        Meaning.DERIVED,
        r"weight|percent|pct|change|chg|contrib\w*|p l|pnl|gain|loss|unreali[sz]ed|dv01|pv01|bpv|convexity"
        r"|of (?:net|total|fund|nav|portfolio)|gewicht\w*|anteil|poids|peso",
        unless="coupon",
    ),
    _Rule(
        Meaning.COST,
        r"cost|purchase|book|avg|average|entry|acquisition|amorti[sz]ed|carrying|trade p\w+|einstand\w*"
        r"|kauf(?:kurs|preis|wert)|buchwert|revient|carico",
    ),
    _Rule(Meaning.CALL, r"call|callable|put|putt?able|kundig\w*|kundbar"),
    _Rule(Meaning.SINKING, r"sink\w*|amorti[sz]ing|(?:pool|current|principal|paydown) factor|^factor$"),
    _Rule(
        Meaning.MARGIN,
        r"(?:quoted|coupon) (?:margin|spread|index)|^margin$|reset|reference (?:rate|index)|float\w*|frn",
        unless="fixed|free",
    ),
    _Rule(Meaning.UPLIFT, "inflation (?:compensation|uplift|accrual)"),
    _Rule(Meaning.DURATION, "duration|dur|mdur|oad", unless="spread|dollar|key|weighted|money"),
    _Rule(
        Meaning.ACCRUED,
        r"accrued|accr|stuckzins\w*|couru|rateo|corrido",
        unless="incl?|including|excl?|excluding|with|without|plus|days|date|cash",
    ),
    _Rule(
        Meaning.CURRENCY, "currency|ccy|curr|crncy|devise|divisa", unless="value|amount|price|rate|mv|nominal"
    ),
    _Rule(
        Meaning.VALUE,
        r"(?:market|mkt|mrkt|fair|dirty|clean|current|present|total|base|local|position|holding|gross|full) "
        r"val(?:ue)?|^val(?:ue|eur)?|^wert|mv|marketvalue|valuation|exposure|marktwert|kurswert|valorisation"
        r"|controvalore|valor (?:de )?mercado|marktwaarde|marknadsvarde",
        unless="date|nominale",
    ),
    _Rule(
        Meaning.NOMINAL,
        r"nominal\w*|notional|face|facevalue|par|parvalue|position|holdings?|held|quantity|qty|units|shares"
        r"|balance|principal|nennwert|nennbetrag|bestand|stuck|nevertek|quantite|quantita|cantidad",
        unless="price|yield|rate|coupon|market|outstanding|issued|id|date|type|payments?",
    ),
    _Rule(
        Meaning.AMOUNT,
        "outstanding|amount|amt|size|betrag|montant|importe|importo|encours",
        unless="price|yield|rate|date",
    ),
)
_IN_MONEY = (Meaning.VALUE, Meaning.NOMINAL, Meaning.AMOUNT)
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
# The names of a large book are each asked about several times.
_MOST_TEXTS = 32_768
_LONGEST_HEADING = 160


def words_of(cell: Cell) -> str:
    """In lower case and apart, so that faceAmount is "face amount"."""
    return _words_of(cell) if isinstance(cell, str) else ""


@functools.lru_cache(maxsize=_MOST_TEXTS)
def _words_of(text: str) -> str:
    return _BETWEEN_WORDS.sub(" ", plain(_CAMEL_CASE.sub(" ", text))).strip()


def says(cell: Cell, pattern: str) -> bool:
    """Whether it has one of these words."""
    return isinstance(cell, str) and _as_words(pattern).search(_words_of(cell)) is not None


@functools.cache
def _as_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


def meaning_of(cell: Cell) -> Meaning | None:
    return _meaning_of(cell) if isinstance(cell, str) and len(cell) < _LONGEST_HEADING else None


@functools.lru_cache(maxsize=2048)
def _meaning_of(text: str) -> Meaning | None:
    known = read_heading(text)
    if known and known.role not in _SHARED_ROLES:
        return None
    rules = (it for it in _RULES if says(text, it.words) and not (it.unless and says(text, it.unless)))
    found = next((it.meaning for it in rules), None)
    if found in _IN_MONEY and "%" in text:
        return Meaning.DERIVED
    if found is None and known and known.role in ("nominal", "accrued", "currency"):
        return Meaning(known.role)
    return found


def scale_in(cell: Cell) -> float:
    """1,000 for a heading such as Face (000)."""
    words = words_of(cell)
    return next((scale for scale, pattern in _SCALES.items() if re.search(pattern, words)), 1.0)
