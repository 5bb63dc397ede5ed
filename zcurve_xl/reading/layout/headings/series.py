"""Tenors inside headings and codes, and the choice among a table's several sets of rates."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from os.path import commonprefix
from typing import NamedTuple

from zcurve_xl.cells.countries import country_code
from zcurve_xl.cells.grid import Cell, quoted
from zcurve_xl.cells.maturities import LONGEST_RATE_YEARS, tenor_in_text, tenor_years
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, listed
from zcurve_xl.notes import Note
from zcurve_xl.reading.layout.headings.captions import KINDS, kinds_named, says_real
from zcurve_xl.reading.layout.headings.headers import names_another_quantity
from zcurve_xl.reading.layout.headings.publishers import NOT_A_CURVE, SeriesCode, read_series_code
from zcurve_xl.reading.layout.table import Hints

_LONGEST_NAME = 40
_NOT_RATES = re.compile(r"flag|break.?even|premium|\bavg\b|implicita|\bprices?\W*$")
_REAL_SET = re.compile(r"ipca|\breal\W*$")
_NOT_GOVERNMENT = re.compile(
    r"corporat|\bbank\b|swap|ibor|credit|mortgage|covered|\b(?:a{2,3}|bbb)\b|企业|银行|票据|회사채"
)


class Tenor(NamedTuple):
    years: float
    cell: Cell
    """As a column of maturities would hold it."""
    family: str = ""
    """What the heading says besides."""
    code: SeriesCode | None = None


def read_tenor(cell: Cell) -> Tenor | None:
    return _read_tenor(cell) if isinstance(cell, str) else None


@functools.lru_cache(maxsize=2048)
def _read_tenor(text: str) -> Tenor | None:
    if (years := tenor_years(text)) is not None:
        return Tenor(years, text)
    if coded := read_series_code(text):
        years, code, letters = coded
        return Tenor(years, _spelt(years), letters + " flags" * ("flag" in text.lower()), code)
    # A code such as LB244A holds no tenor.
    if (inside := tenor_in_text(text)) and inside[0] <= LONGEST_RATE_YEARS:
        return Tenor(inside[0], _spelt(inside[0]), " ".join(inside[1].split()).strip("_-:, "))
    return None


def _spelt(years: float) -> str:
    months = years * 12
    return f"{months:.0f}M" if abs(months - round(months)) < 1e-9 and round(months) % 12 else f"{years:.10g}Y"


def preference(name: str, code: SeriesCode | None = None) -> tuple[bool, bool, bool, int]:
    """Lowest for the set that is nearest to a government's nominal zero curve."""
    if code and code.options != NOT_A_CURVE:
        kinds, is_real = re.findall(r"rates=(\w+)", code.options), "curve=real" in code.options
    else:
        kinds, is_real = kinds_named(name), says_real(name) or _REAL_SET.search(name.lower()) is not None
    is_other = (
        names_another_quantity(name)
        or bool(code and code.options == NOT_A_CURVE)
        or _NOT_RATES.search(name.lower()) is not None
    )
    is_credit = _NOT_GOVERNMENT.search(name.lower()) is not None and "gov" not in name.lower()
    return is_other, is_real, is_credit, KINDS.index(kinds[0] if kinds else "par")


def choose_series(codes: dict[str, SeriesCode | None], hints: Hints) -> str | None:
    """By the option series, by the market, or by the kind of rate. None if these leave it open."""
    if hints.series:
        return _named(list(codes), hints.series)
    if len(of_market := [name for name in codes if hints.market and _is_of(name, hints.market)]) == 1:
        return of_market[0]
    ranks = {name: preference(name, code) for name, code in codes.items()}
    best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    return best[0] if len(best) == 1 else None


def required_series(codes: dict[str, SeriesCode | None], hints: Hints) -> str:
    if (name := choose_series(codes, hints)) is None:
        raise InputError(f"{several_series(codes)}.")
    return name


def on_choice(name: str, names: Iterable[str]) -> list[Finding]:
    others = [quoted(other) for other in dict.fromkeys(names) if other != name]
    return (
        [Note(f"The rates are those of {quoted(name)}, not {listed(others, 3)} (series= chooses).")]
        if others
        else []
    )


def several_series(names: Iterable[str]) -> str:
    """The start of a refusal. Its option is one that `choose_series` accepts."""
    names = list(names)
    example = names[0] if re.fullmatch(r"[\w .-]{1,30}", names[0]) and not names[0].isdecimal() else "1"
    # Long names may differ only at the end.
    shared = len(commonprefix(names).rpartition(" ")[0]) if max(map(len, names)) > _LONGEST_NAME else 0
    shown = [quoted("..." * bool(shared) + name[shared:]) for name in names]
    return (
        f"The table has {len(names)} sets of rates ({listed(shown, 6)}). "
        f'Choose one by its name or its place, as in "series={example}"'
    )


def _named(names: list[str], wanted: str) -> str:
    key = squash(wanted)
    by_place = [names[int(wanted) - 1]] if wanted.isdecimal() and 0 < int(wanted) <= len(names) else []
    found = [it for it in names if squash(it) == key] or by_place or [it for it in names if key in squash(it)]
    if len(found) != 1:
        raise InputError(f"series={wanted} does not name one set. {several_series(found or names)}.")
    return found[0]


def _is_of(name: str, market: str) -> bool:
    words = re.findall(r"[^\W_]+", name)
    return market in map(country_code, (name, *words[:1], *words[-1:]))
