"""What is not a plain bond in the curve's currency, and whose conventions each of the others has."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.countries import COUNTRIES, country_code
from zcurve_xl.cells.dates import OrderEvidence, read_dates
from zcurve_xl.cells.grid import Cell, as_text, has_no_value
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.layout.contents import DATE, kind_of
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.instruments import security_types as mark
from zcurve_xl.reading.quotes.instruments.security_types import SecurityTypes, by_cell, market_of_name
from zcurve_xl.results.holdings.columns import RATE_TYPES, kind_in
from zcurve_xl.results.holdings.headings import Meaning, says
from zcurve_xl.results.holdings.ledger import Kind
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sizes import COUNTS

_FLOATS = re.compile(
    r"\b(?:\w*[ie]bor|sofr\w*|sonia|estr|saron|tona|bbsw|cdor|corra|prime|\d+m[le])\b(?! ?swap)"
    r"|\b(?:[le] ?\+ ?\d|flt|fltg|var (?:rt|rate)|v/r|f2f|fix.to.float)"
)
_CALLS = re.compile(r"(?<!non-)(?<!non )(?<!not )\b(?:callables?|putt?able|call \d|nc ?\d\d?\b|perp\b|at1\b)")
_SINKS = re.compile(r"\b(?:sink\w*|amorti[sz]\w*|amort|s/f|[cr]?mbs|abs|cmo|clo|pool|pass.?thr\w+|tba)\b")
_SLIGHT_CALL_DAYS = 190
_OTHER_TYPES = (
    r"forwards?|fwd|cds|options?|swaptions?|warrants?|(?:reverse )?repos?|equit\w+|step\w*|pik|structured"
)
_OTHER_NAMES = re.compile(r"\b(?:cds|cdx|itraxx|fx (?:forward|fwd|swap)|pik|step.?(?:up|down|cpn))\b")
_NO = {"n", "no", "false", "none", "0", "bullet", "nein", "non", "fixed", "at maturity", "non-callable"}
_ISIN = re.compile(r"'?([A-Z]{2})[A-Z0-9]{9}\d'?")
_TREASURY_CUSIP = re.compile(r"'?912[A-Z0-9]{5}\d?'?")
_EURO_ALSO = ("LU", "SI", "LT", "LV", "EE", "MT", "CY", "HR")
_CURRENCY_OF = {code: it.currency for code, it in MARKETS.items()} | dict.fromkeys(_EURO_ALSO, "EUR")
_CURRENCY_NAMES = {
    name: code
    for code, names in {
        "USD": "$, us$, us dollar, dollar, united states dollar",
        "GBP": "£, gbx, stg, sterling, pound sterling, british pound",
        "EUR": "€, euro",
        "JPY": "¥, yen, japanese yen",
        "CHF": "swiss franc",
        "CNY": "rmb",
    }.items()
    for name in names.split(", ")
}
_CURRENCIES = frozenset(_CURRENCY_OF.values())
INTERNATIONAL = mark.INTERNATIONAL


def name_the_unusual(rows: Rows) -> Bools:
    """Leaves out floaters, callables and sinking funds. Gives the linkers."""
    columns, count = rows.columns, len(rows.lines)
    sections = [rows.section] if rows.section else []
    texts = [*columns.texts, *sections]
    roles = {role: it for role, it in columns.roles.items() if role == "index_ratio"}
    marks = SecurityTypes.of(Table(roles, range(count), descriptions=texts, unread=columns.unread))
    is_future = by_cell(rows.cells("maturity"), is_contract)
    is_rate = is_future | by_cell(
        rows.cells("type"),
        lambda it: says(it, RATE_TYPES) and not says(it, "fx|credit|currency|return|inflation"),
    )
    coupons = Column("", rows.cells("coupon"))
    floats = marks.has(mark.FLOATER) | _named([*texts, coupons], _FLOATS) | _is_filled(rows, Meaning.MARGIN)
    indexes = [it for it in columns.unread if says(it.header, r"index|reference|ref|basis|float\w*")]
    types = [
        it for it in texts if it is columns.roles.get("type") or says(it.header, "type|class|kind|category")
    ]
    floats |= _named([*indexes, coupons], _FLOATS)
    floats |= by_cell(coupons.cells, lambda it: says(it, r"float\w*|frn|var\w*"))
    reasons = {
        ("floater", "a floater"): floats,
        ("callable", "callable"): marks.has(mark.CALLABLE)
        | _named([*texts, coupons], _CALLS)
        | _can_end_early(rows),
        ("sinking", "repaid in parts"): _named([*texts, coupons], _SINKS) | _is_filled(rows, Meaning.SINKING),
        ("not_plain", "not a plain bond"): marks.has(mark.NOT_PLAIN)
        | _named([*texts, coupons], _OTHER_NAMES)
        | _typed(types, _OTHER_TYPES),
    }
    for (code, reason), is_so in reasons.items():
        for at in np.flatnonzero(is_so & ~is_rate).tolist():
            if rows.lines[at].is_open:
                rows.lines[at].leave_out(code, reason)
    for at in np.flatnonzero(is_future).tolist() if says(rows.sizes.columns[0].header, COUNTS) else ():
        rows.lines[
            at
        ].bad_nominal = "nominal counts contracts. Give a future's face value, under the heading nominal"
    return (marks.has(mark.LINKER) | _is_filled(rows, Meaning.UPLIFT)) & ~is_rate


def _named(columns: list[Column], pattern: re.Pattern[str]) -> Bools:
    def is_named(cell: Cell) -> bool:
        return isinstance(cell, str) and pattern.search(plain(cell)) is not None

    return np.logical_or.reduce([by_cell(it.cells, is_named) for it in columns])


def _typed(columns: list[Column], pattern: str) -> Bools:
    found = (by_cell(it.cells, lambda cell: says(cell, pattern)) for it in columns)
    return np.logical_or.reduce(list(found)) if columns else np.zeros(1, dtype=bool)


def _says_yes(cell: Cell) -> bool:
    return not has_no_value(cell) and as_text(cell).lower() not in _NO


def _is_partly_repaid(factor: Cell) -> bool:
    return number_in(factor) not in (None, 0, 1, 100)


def _is_filled(rows: Rows, meaning: Meaning) -> Bools:
    found = np.zeros(len(rows.lines), dtype=bool)
    for column in rows.columns.meant[meaning]:
        found |= by_cell(column.cells, _is_partly_repaid if says(column.header, "factor") else _says_yes)
    return found


def _can_end_early(rows: Rows) -> Bools:
    """Vendors give a bullet a yield to call too. A make-whole call, or one near maturity, moves no price."""
    found = np.zeros(len(rows.lines), dtype=bool)
    for column in rows.columns.meant[Meaning.CALL]:
        if not says(column.header, "yield|yld|duration|spread|whole|non?|not"):
            found |= by_cell(column.cells, _says_yes) & ~(_days_early(rows, column) < _SLIGHT_CALL_DAYS)
    return found


def _days_early(rows: Rows, column: Column) -> Floats:
    """How long before its maturity each line's date lies."""
    dates = [it if kind_of(it) == DATE else None for it in column.cells]
    days = read_dates(dates, OrderEvidence.of([*dates, *rows.cells("maturity")]).order or "dmy", 2000).days
    return np.where(days != NO_DATE, rows.days() - days, np.nan)


def doubt_early_dates(rows: Rows) -> None:
    """An unread date in a bond's later life may be a call, whatever its heading."""
    for column in (
        it for it in rows.columns.unread if kind_in(it) == DATE and any(map(_is_no_number, it.cells))
    ):
        early = _days_early(rows, column)
        is_future = rows.days() - early > (rows.settlement or np.inf)
        is_next_coupon = says(column.header, r"coupon|cpn|pay\w*|interest|ex|kupon|zins\w*|settle\w*")
        for at in np.flatnonzero(is_future & (early > _SLIGHT_CALL_DAYS) & (not is_next_coupon)).tolist():
            rows.lines[at].doubt("may_end_early", f"valued to maturity, not to its date in {column.name}")


def _is_no_number(cell: Cell) -> bool:
    return not has_no_value(cell) and number_in(cell) is None


def currency_of(market: str) -> str:
    return _CURRENCY_OF.get(market, "")


def markets_of(rows: Rows, home: str) -> tuple[list[str], Bools]:
    """Leaves out other currencies. `home` is the curve's market, if it has one.

    Gives each line's market, which is empty where nothing shows it; and the bonds from abroad that are
    given the home market's conventions for want of their own.
    """
    countries, is_government = _countries(rows)
    stated = _stated_currencies(rows)
    currencies = [
        own
        if own and (is_government[at] and code in MARKETS and not _is_abroad(rows, at) or not stated[at])
        else stated[at]
        for at, code in enumerate(countries)
        for own in [_CURRENCY_OF.get(code, "")]
    ]
    is_held = [it.kind in (Kind.HOLDING, Kind.CASH) for it in rows.lines]
    counts = Counter(sorted(it for it, held in zip(currencies, is_held, strict=True) if it and held))
    own_currency = _CURRENCY_OF.get(home) or max(counts, key=counts.__getitem__, default="")
    for at, line in enumerate(rows.lines):
        code = countries[at]
        is_unknown = not currencies[at] and code in COUNTRIES and home in MARKETS
        if is_held[at] and currencies[at] not in ("", own_currency):
            line.leave_out("other_currency", f"in {currencies[at]}")
        elif is_held[at] and is_unknown and is_government[at]:
            line.leave_out("other_currency", f"of {code}, with no currency given")
        elif line.is_open and not currencies[at] and code and home and code != home:
            line.doubt(
                "currency_unknown",
                f"taken to be in {own_currency or 'the currency of the curve'} (a column headed "
                "currency settles it)",
            )
    is_own = [code in MARKETS and MARKETS[code].currency == own_currency for code in countries]
    markets = [code if own else home if code else "" for code, own in zip(countries, is_own, strict=True)]
    return markets, np.array([bool(code) and not own for code, own in zip(countries, is_own, strict=True)])


def _is_abroad(rows: Rows, at: int) -> bool:
    """Only an ISIN ties a government's bond to its own currency. It borrows in others too."""
    return not any(_ISIN.fullmatch(as_text(it.cells[at])) for it in rows.columns.names)


def _countries(rows: Rows) -> tuple[list[str], Bools]:
    """From the ISIN, or else the name, or else a column. That may be the issuer's, and not the bond's."""
    columns, count = rows.columns, len(rows.lines)
    found, is_government = np.full(count, "", dtype="U2"), np.zeros(count, dtype=bool)
    sources = [by_cell(it.cells, _country_of_code) for it in columns.names]
    for column in columns.texts:
        named = by_cell(column.cells, lambda it: market_of_name(it) if isinstance(it, str) else "")
        is_government |= (named != "") | by_cell(
            column.cells, lambda it: says(it, "govt?|government|treasury|sovereign")
        )
        sources.append(named)
    if "country" in columns.roles:
        sources.append(
            by_cell(rows.cells("country"), lambda it: code if (code := country_code(it)) in COUNTRIES else "")
        )
    for source in sources:
        found = np.where(found == "", source, found)
    return found.tolist(), is_government


def _country_of_code(cell: Cell) -> str:
    text = as_text(cell)
    if (match := _ISIN.fullmatch(text)) and (code := country_code(match[1])) in (*COUNTRIES, INTERNATIONAL):
        return code
    return "US" if _TREASURY_CUSIP.fullmatch(text) else ""


def _stated_currencies(rows: Rows) -> list[str]:
    """In their column; or else alone in any column, over the nominals or a section, or in a name."""

    def in_words(cell: Cell) -> str:
        found = _CURRENCIES.intersection(re.findall(r"\b[A-Z]{3}\b", as_text(cell)))
        return next(iter(found)) if len(found) == 1 else ""

    def in_column(cell: Cell) -> str:
        text = "" if has_no_value(cell) else as_text(cell)
        return _CURRENCY_NAMES.get(text.lower()) or in_words(text) or text.upper()

    if "currency" in rows.columns.roles:
        return by_cell(rows.cells("currency"), in_column).tolist()
    if "currency" in rows.columns.refused:
        return [""] * len(rows.lines)
    for column in rows.columns.unread:
        texts = {as_text(it) for it in column.cells} - {""}
        if len(texts) > 1 and 2 * len(texts & _CURRENCIES) > len(texts):
            return by_cell(column.cells, in_column).tolist()
    headed = [(in_words(it.header), it.cells) for it in rows.sizes.columns if in_words(it.header)]
    if headed:
        return [
            next((code for code, cells in headed if not has_no_value(cells[at])), "")
            for at in range(len(rows.lines))
        ]
    sections = by_cell(rows.section.cells, in_words).tolist() if rows.section else [""] * len(rows.lines)
    return [
        section or in_words(line.name or line.id) for line, section in zip(rows.lines, sections, strict=True)
    ]
