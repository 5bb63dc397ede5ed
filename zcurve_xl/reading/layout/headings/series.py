"""Tenors inside headings and codes, and the choice among a table's several sets of rates."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from os.path import commonprefix
from typing import NamedTuple

from zcurve_xl.cells.countries import country_code
from zcurve_xl.cells.grid import Cell, as_text, quoted
from zcurve_xl.cells.maturities import LONGEST_RATE_YEARS, tenor_in_text, tenor_years
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, Severity, listed, note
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
        return Tenor(years, _spelt(years), f"{letters} flags" if "flag" in text.lower() else letters, code)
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
        raise InputError(series_needed(codes))
    return name


def on_choice(name: str, names: Iterable[str]) -> list[Finding]:
    others = [other for other in dict.fromkeys(names) if other != name]
    if not others:
        return []
    chosen = f"The rates are those of {quoted(name)}"
    return [
        note(
            "series_chosen",
            f"{chosen}, not {listed(list(map(quoted, others)), 3)} (series= chooses).",
            facts={"series": name, "others": others},
            brief=f"Series {quoted(name)}.",
        )
    ]


def no_tenor(labels: Iterable[Cell], rows: Iterable[int] = ()) -> Finding:
    """Of rates that are not read. The labels are those of `rows`, or else the headings of columns."""
    texts, rows = list(dict.fromkeys(map(as_text, labels))), list(rows)
    return note(
        "labels_without_tenor",
        f"Not read, as they name no tenor: {listed(list(map(quoted, texts)), 6)}.",
        rows=rows,
        columns=() if rows else texts,
        brief=f"No tenor, not read: {len(texts)}.",
    )


def series_needed(names: Iterable[str], cause: str = "") -> Finding:
    """A refusal whose remedy is one that `choose_series` accepts."""
    names = list(names)
    example = names[0] if re.fullmatch(r"[\w .-]{1,30}", names[0]) and not names[0].isdecimal() else "1"
    count = f"{cause} The table has {len(names)} sets of rates".lstrip()
    return Finding.of(
        "series_needed",
        Severity.PROBLEM,
        f"{count} ({listed(_shown(names), 6)}).",
        facts={"series": names},
        remedies=[f"series={example}"],
        offer="Choose one by its name or its place, as in {0}.",
        brief=f"{count}.",
    )


def _shown(names: list[str]) -> list[str]:
    """Long names may differ only at the end."""
    shared = len(commonprefix(names).rpartition(" ")[0])
    if not shared or max(map(len, names)) <= _LONGEST_NAME:
        return list(map(quoted, names))
    return [quoted(f"...{name[shared:]}") for name in names]


def _named(names: list[str], wanted: str) -> str:
    key = squash(wanted)
    by_place = [names[int(wanted) - 1]] if wanted.isdecimal() and 0 < int(wanted) <= len(names) else []
    found = [it for it in names if squash(it) == key] or by_place or [it for it in names if key in squash(it)]
    if len(found) != 1:
        raise InputError(series_needed(found or names, f"series={wanted} does not name one set."))
    return found[0]


def _is_of(name: str, market: str) -> bool:
    words = re.findall(r"[^\W_]+", name)
    return market in map(country_code, (name, *words[:1], *words[-1:]))
