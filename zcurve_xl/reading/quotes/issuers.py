"""Which rows of a list of many issuers are meant: the government's, unless `include` names others."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.cells.countries import COUNTRIES, country_code
from zcurve_xl.cells.grid import as_text, quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.instruments.security_types import (
    GOVERNMENT,
    INTERNATIONAL,
    OTHER_BODY,
    SecurityTypes,
    by_cell,
    marks_of_names,
    without_series,
)

EVERY_ROW = "*"
"""For `include`: every issuer's rows, or any cell of a column that is filled."""
OTHER_ISSUER = "other_issuer"
_ABOUT_ISSUERS = re.compile(r"(?i)issuer|emitt?ent|sector|sektor|segment")
_STATE = re.compile(r"republi|kingdom|konigreich|royaume|\breino\b|state of|sovereign")
# A state or two among companies do not make a list of its bonds.
_FEWEST_OF_GOVERNMENT = 3


def of_other_issuers(table: Table, marks: SecurityTypes, options: Options) -> dict[Finding, Bools]:
    """The rows to leave out, by reason."""
    countries, others = marks.countries, {}
    issuer = table.columns.get(Role.ISSUER)
    telling = [it for it in (*table.descriptions, *table.unread) if _ABOUT_ISSUERS.search(it.header)]
    for column in [issuer, *telling] if issuer else telling:
        names = by_cell(column.cells, lambda cell: plain(as_text(cell)))
        if (is_own := _governments(names, countries, options.get("market"))) is not None:
            others[_other(f"not the government's, by {quoted(column.header)}")] = ~is_own
    if not others and marks.flags.any() and marks.has(GOVERNMENT).sum() >= _FEWEST_OF_GOVERNMENT:
        others[_other("not the government's, by its name or type")] = marks.has(OTHER_BODY)
    if (is_abroad := countries == INTERNATIONAL).any():
        is_home = countries == options.get("market") if "market" in options.values else ~is_abroad
        if issuer:
            names = by_cell(issuer.cells, as_text)
            is_abroad &= ~np.isin(names, names[is_home])
        # With no issuer named, a few beside one country's bonds are taken as that country's.
        elif is_abroad.sum() < is_home.sum() and len(set(countries.tolist()) - {""}) == 2:
            return others
        others[_other("an international bond, not shown to be this issuer's")] = is_abroad & is_home.any()
    return others


def tells_issuers(column: Column, table: Table) -> bool:
    """Whether a choice of rows by this column may be one of issuers."""
    named = (*table.descriptions, table.columns.get(Role.ISSUER), table.section)
    return any(it and it.header == column.header for it in named) or bool(
        _ABOUT_ISSUERS.search(column.header)
    )


def _other(why: str) -> Finding:
    return note(OTHER_ISSUER, f"{why} (include={EVERY_ROW} keeps it)")


def on_many_issuers(table: Table, rows: Ints, options: Options) -> list[Finding]:
    """The table has a column of them, and `rows` are those to be fitted."""
    cells = table.columns[Role.ISSUER].cells
    counts = Counter(sorted(as_text(cells[row]) for row in rows.tolist()))
    marks = marks_of_names(set(map(plain, counts)))
    states = {country_code(it) for name in counts if (it := _country_in(plain(name)))}
    if len(counts) < 2 or not (len(states) > 1 or any(it & OTHER_BODY for it in marks.values())):
        return []
    commonest = re.split('[;="]', max(filter(None, counts), key=counts.__getitem__))[0]
    doubt = warning(
        "many_issuers",
        f"The bonds are of {len(counts)} issuers, and no government stands out among them.",
        columns=[table.columns[Role.ISSUER].header],
        remedies=[f"include={commonest}", f"include={EVERY_ROW}"],
        offer="To fit one, name it as in {0}; for all, add {1}.",
        brief=f"The bonds are of {len(counts)} issuers.",
    )
    if "include" in options.values:
        advice = (
            f"In include, name one after {quoted(doubt.columns[0])} and a colon, or begin with * for all."
        )
        doubt = replace(doubt.without_remedies(), sentence=f"{doubt.sentence} {advice}")
    return [doubt]


def _governments(names: np.ndarray, countries: np.ndarray, market: str | None) -> Bools | None:
    """The rows of each country's own government; None unless the column shows both it and other bodies."""
    marks = marks_of_names(set(names.tolist()))
    states = [name for name, it in marks.items() if it & GOVERNMENT or _country_in(name) == name]
    if not states or not any(it & OTHER_BODY for it in marks.values()):
        return None
    is_own, is_state = np.zeros(len(names), dtype=bool), np.isin(names, states)
    homes = set(countries.tolist()) - {INTERNATIONAL}
    for home in {market} if market and market in homes else homes:
        counts = Counter(sorted(names[is_state & (countries == home)].tolist()))
        if counts:
            chief = max(counts, key=lambda it: (country_code(_country_in(it)) == home != "", counts[it]))
            # Other states borrow here too. Names that speak of none are this one's bills and the like.
            own = [it for it in counts if it == chief or _is_same_state(it, chief)]
            is_own |= np.isin(names, own) & np.isin(countries, (home, INTERNATIONAL))
    return is_own if is_own.sum() >= _FEWEST_OF_GOVERNMENT else None


def _is_same_state(name: str, chief: str) -> bool:
    if without_series(name) == without_series(chief):
        return True
    country = _country_in(name)
    return country_code(country) == country_code(_country_in(chief)) if country else not _STATE.search(name)


def _country_in(name: str) -> str | None:
    """The words that name a country. Codes do not count, since they are words too."""
    words = (name, *re.findall(r"\w+", name))
    return next((it for it in words if len(it) > 3 and country_code(it) in COUNTRIES), None)
