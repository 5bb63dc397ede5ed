"""What a column's heading says that it holds."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell
from zcurve_xl.cells.languages import ENGLISH, LANGUAGES
from zcurve_xl.cells.maturities import TENOR_UNITS
from zcurve_xl.cells.patterns import lazy_pattern
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain, squash
from zcurve_xl.reading.layout.headings.qualifiers import (
    ABBREVIATIONS,
    EARLIER_WORDS,
    LAST_RESORTS,
    MODEL_WORDS,
    QUOTE_WORDS,
    REAL_WORDS,
)

SYNONYMS = {
    role: " ".join(it.headings[role] for it in LANGUAGES if role in it.headings) for role in ENGLISH.headings
}
PRICE_ROLES = (Role.PRICE, Role.BID, Role.ASK, Role.DIRTY)
CURVE_ROLES = (Role.DISCOUNT_FACTOR, Role.ZERO, Role.PAR, Role.SWAP, Role.FORWARD)
"""Columns that say what kind of rate they hold, from the most exact."""
YIELD_ROLES = (Role.YIELD, Role.BID_YIELD, Role.ASK_YIELD)
RATE_ROLES = (*CURVE_ROLES, Role.RATE, *YIELD_ROLES, Role.DISCOUNT)
QUOTE_ROLES = (*PRICE_ROLES, *RATE_ROLES)
NAME_ROLES = (Role.ID, Role.ISIN, Role.CUSIP, Role.NAME)
DAY_ROLES = (Role.SETTLEMENT, Role.TRADE_DATE, Role.DATE)
PAYMENT_ROLES = (Role.PAYMENT_DATE, Role.AMOUNT)

_RANKED = {
    name: (Role(role), rank) for role, names in SYNONYMS.items() for rank, name in enumerate(names.split())
}
_LAST_RESORTS = {name: role for role, names in LAST_RESORTS.items() for name in names.split()}
_OTHER = frozenset(word for it in LANGUAGES for word in it.other_quantities.split())
_MODEL, _WHICH_QUOTE, _REAL = (frozenset(it.split()) for it in (MODEL_WORDS, QUOTE_WORDS, REAL_WORDS))
_SECOND_CHOICE = _MODEL | set(EARLIER_WORDS.split())
_PHRASES = _RANKED.keys() | _OTHER
# Chinese, Japanese and Korean run words together, so theirs are sought inside a heading.
_UNSPACED = "|".join(sorted((it for it in _PHRASES if it >= "\u2e80"), key=len, reverse=True))


def _unit_words(unit: str) -> str:
    words = (word for word, own in TENOR_UNITS.items() if own == unit)
    return "|".join(word for word in words if word in ("y", "ev") or len(word.encode()) > 2 or word == "yr")


_UNITS = {
    name: lazy_pattern(pattern)
    for name, pattern in {
        "percent": r"%|\b(?:pct|percent|per cent|prozent)\b",
        "bp": r"\b(?:bps?|basis points?)\b",
        "decimal": r"\bdecimals?\b",
        "y": rf"\b(?:{_unit_words('y')})\b",
        "m": rf"\b(?:{_unit_words('m')}|mo)\b",
        "w": r"\bweeks\b",
        "b": r"\b(?:(?:business|working) days|dias (?:uteis|habiles)|d ?u)$",
        "d": rf"\b(?:{_unit_words('d')})\b",
        "32nds": r"\b32nds?\b",
    }.items()
}
_PER_YEAR = "p a|pa|per annum"
_NOISE = re.compile(
    "|".join(it.pattern for it in _UNITS.values())
    + rf"|\b(?:in|en|em|{_PER_YEAR}|per (?:100|1 ?000)|of par|usd|eur|gbp|jpy|hkd|cny|huf|cad|inr|chf|aud|brl"
    r"|dd|mm|yyyy|yy)\b"
)
_MOST_TELLING_FIRST = (
    Role.ACCRUED, Role.FREQUENCY, Role.DIRTY, Role.PRICE, Role.FORWARD, Role.DISCOUNT_FACTOR, Role.ZERO,
    Role.PAR, Role.SWAP, Role.COUPON, *YIELD_ROLES, Role.RATE, Role.BID, Role.ASK, Role.MATURITY, *DAY_ROLES,
)  # fmt: skip
_DAILY_OPTIONS = ("shortrate", "anchorrate")
_BETWEEN_WORDS = re.compile(r"(?:[^\w%]|_)+")
_INSIDE_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
# Longer texts are remarks.
_LONGEST_HEADING = 160
# What each weaker kind of match adds to a rank.
_WITHOUT_BRACKETS, _GUESSED, _LAST_RESORT = 1000, 2000, 3000
SECOND_CHOICE = 10_000
"""What a heading adds that speaks of a model's output or an earlier day."""
GIVEN = -1
"""The rank of a column that the user names."""
BY_CONTENTS = 5000
"""The rank of a column that is known only by what it holds."""


class Heading(NamedTuple):
    role: Role
    rank: int
    unit: str | None


def read_heading(cell: Cell) -> Heading | None:
    """A known heading, perhaps with units and remarks."""
    return _read_heading(cell) if isinstance(cell, str) and len(cell) < _LONGEST_HEADING else None


def guess_heading(cell: Cell) -> Heading | None:
    """From the known words inside a longer heading, such as "Actual Yield"."""
    return _guess_heading(cell) if isinstance(cell, str) and len(cell) < _LONGEST_HEADING else None


def heads_an_option(cell: Cell) -> bool:
    """Such a column gives each day's value of that option, and has no role."""
    return isinstance(cell, str) and squash(cell) in _DAILY_OPTIONS


def role_of(cell: Cell) -> Role | None:
    return heading.role if (heading := read_heading(cell)) else None


def likely_role(cell: Cell) -> Role | None:
    return heading.role if (heading := read_heading(cell) or guess_heading(cell)) else None


def unit_in(cell: Cell) -> str | None:
    return _unit_in(cell) if isinstance(cell, str) else None


@functools.lru_cache(maxsize=1024)
def _unit_in(text: str) -> str | None:
    if not _NOISE.search(words := _words(text).strip()):
        return None
    return next((name for name, pattern in _UNITS.items() if pattern.search(words)), None)


def maturity_unit_in(title: str) -> str | None:
    """From a title such as "Maturities in months"."""
    rest = _known_words(_NOISE.sub(" ", _words(title)))
    is_about_them = any(_RANKED.get(it, "_")[0] == Role.MATURITY for it in rest) and not re.search(
        r"\d", title
    )
    units = (unit for unit in "bdwm" if is_about_them and _UNITS[unit].search(_words(title).strip()))
    return next(units, None)


def roles_in(row: list[Cell]) -> set[Role]:
    return {heading.role for heading in map(read_heading, row) if heading}


def heads_a_list(row: list[Cell]) -> bool:
    """It names several things that only a table with a row for each instrument has."""
    return len(roles_in(row) - {*RATE_ROLES, *DAY_ROLES, Role.MATURITY}) > 2


def is_header(row: list[Cell]) -> bool:
    roles = roles_in(row)
    return not roles.isdisjoint((Role.MATURITY, Role.REDEMPTION, Role.PAYMENT_DATE)) and not roles.isdisjoint(
        QUOTE_ROLES
    )


def roles_mentioned(text: str) -> set[Role]:
    """Those of the known headings inside a longer text."""
    return {_RANKED[word][0] for word in _known_words(_words(text)) if word in _RANKED}


def unknown_words(text: str) -> list[str]:
    """Those that are no heading, unit or qualifier of a quote."""
    words = _known_words(_NOISE.sub(" ", _in_full(_words(text))))
    return [it for it in words if it not in _RANKED and it not in _WHICH_QUOTE | _SECOND_CHOICE | _REAL]


def says_yearly(heading: str) -> bool:
    return re.search(rf"\b(?:{_PER_YEAR})\b", _words(heading)) is not None


def remarks_in(heading: str) -> list[str]:
    return [it[1:-1].strip() for it in _BRACKETS.findall(heading)]


def words_apart(text: str) -> str:
    """ZeroRate as Zero Rate."""
    return _INSIDE_CAMEL_CASE.sub(" ", text)


def _words(text: str) -> str:
    return _BETWEEN_WORDS.sub(" ", plain(text.replace("€", " ")))


@functools.lru_cache(maxsize=2048)
def _read_heading(text: str) -> Heading | None:
    words = _words(text)
    for reading, demotion in _readings(text, words):
        parts = reading.split()
        if found := _RANKED.get("".join(parts)) or _RANKED.get("".join(reversed(parts))):
            role, rank = found
            if demotion:
                role = _qualified(role, roles_mentioned(text))
                rank += demotion + _lateness(words.split())
            return Heading(role, rank, unit_in(text))
    return None


def _lateness(words: list[str]) -> int:
    return 0 if _SECOND_CHOICE.isdisjoint(words) else SECOND_CHOICE


def _readings(text: str, words: str) -> Iterator[tuple[str, int]]:
    yield words.replace("%", " "), 0
    yield _NOISE.sub(" ", words), 0
    yield _NOISE.sub(" ", _in_full(words)), 1
    # What is in brackets may change the meaning, as in "Price (dirty)", so dropping it comes last.
    text = plain(text)
    outside = _NOISE.sub(" ", _words(_BRACKETS.sub(" ", text)))
    yield outside, _WITHOUT_BRACKETS
    if not text.isascii():
        yield _NOISE.sub(" ", _words(re.split(r"[(\[]", text)[0])), _WITHOUT_BRACKETS
        yield outside.encode("ascii", "ignore").decode(), _WITHOUT_BRACKETS


def _in_full(words: str) -> str:
    return (
        " ".join(ABBREVIATIONS.get(word, word) for word in words.split()) if " " in words.strip() else words
    )


def _qualified(role: Role, others: set[Role]) -> Role:
    if role == Role.PRICE and Role.DIRTY in others:
        return Role.DIRTY
    sides = [side for side in (Role.BID, Role.ASK) if side in others]
    if len(sides) == 1 and role == Role.PRICE:
        return sides[0]
    if len(sides) == 1 and role == Role.YIELD:
        return Role.BID_YIELD if sides[0] == Role.BID else Role.ASK_YIELD
    return role


def _known_words(words: str) -> list[str]:
    """The heading's words, with those that make a known phrase joined."""
    parts = (words if words.isascii() else re.sub(_UNSPACED, r" \g<0> ", words)).split()
    found = []
    while parts:
        length = next((it for it in (4, 3, 2) if it <= len(parts) and "".join(parts[:it]) in _PHRASES), 1)
        found.append("".join(parts[:length]))
        parts = parts[length:]
    return found


@functools.lru_cache(maxsize=2048)
def _guess_heading(text: str) -> Heading | None:
    words = _known_words(_in_full(_words(words_apart(text)).replace("%", " ")))
    if role := _LAST_RESORTS.get("".join(_NOISE.sub(" ", " ".join(words)).split()) or "".join(words)):
        return Heading(role, _LAST_RESORT, unit_in(text))
    roles = {_RANKED[word][0] for word in words if word in _RANKED}
    if Role.ISSUE in roles or not _OTHER.isdisjoint(words):
        return None
    if roles & set(RATE_ROLES) and all(
        it in _WHICH_QUOTE for it in words if _RANKED.get(it, "_")[0] == Role.PRICE
    ):
        roles.discard(Role.PRICE)
    if roles & set(DAY_ROLES):
        roles.discard(Role.COUPON)
    role = next((role for role in _MOST_TELLING_FIRST if role in roles), None)
    rank = _GUESSED + _lateness(words)
    if not _REAL.isdisjoint(words):
        rank += 1
    return Heading(_qualified(role, roles), rank, unit_in(text)) if role else None


def names_another_quantity(cell: Cell) -> bool:
    """Such as a change, a volume or a model's output."""
    return isinstance(cell, str) and not (_OTHER | _MODEL).isdisjoint(
        _known_words(_words(cell[:_LONGEST_HEADING]))
    )
