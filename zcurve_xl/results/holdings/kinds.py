"""What is not a plain bond: by its name, its type, or a column that only such a one fills."""

from __future__ import annotations

import re

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import OrderEvidence, read_dates
from zcurve_xl.cells.grid import Cell, as_text, has_no_value
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.layout.contents import DATE, kind_of
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.instruments import security_types as mark
from zcurve_xl.reading.quotes.instruments.security_types import SecurityTypes, by_cell
from zcurve_xl.results.holdings.columns import RATE_TYPES, kind_in
from zcurve_xl.results.holdings.headings import Meaning, says
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sizes import COUNTS

_FLOATS = re.compile(
    r"\b(?:\w*[ie]bor|sofr\w*|sonia|estr|saron|tona|bbsw|cdor|corra|prime(?= ?[+-] ?\d)|\d+m[le])\b(?! ?swap)"
    r"|\b(?:[le] ?\+ ?\d|flt|fltg|var (?:rt|rate|\d)|var$|v/r|f2f|fix.to.float)"
)
_CALLS = re.compile(r"(?<!non-)(?<!non )(?<!not )\b(?:callables?|putt?able|call \d|nc ?\d\d?\b|perp\b|at1\b)")
_SINKS = re.compile(r"\b(?:sink\w*|amorti[sz]\w*|amort|s/f|[cr]?mbs|abs|cmo|clo|pool|pass.?thr\w+|tba)\b")
_SLIGHT_CALL_DAYS = 190
_OTHER_TYPES = (
    r"forwards?|fwd|cds|options?|swaptions?|warrants?|(?:reverse )?repos?|equit\w+|step\w*|pik|structured"
)
_OTHER_NAMES = re.compile(
    r"\b(?:cds|cdx|itraxx|fx (?:forward|fwd|swap)|pik|step.?(?:up|down|cpn)|rev(?:erse)?.repos?|swaptions?"
    r"|total return swap|(?:call|put|bond) options?"
    r"|(?:trs|repo|options?|warrants?|forward|fwd|call|put) on)\b"
    r"|^(?:trs|repo|option|warrant|forward|fwd) .*\d"
)
_HEADS_TYPES, _HEADS_INDEXES = "type|class|kind|category|^instrument$|^product$", "index|reference|ref|basis"
_COUNTS_CONTRACTS = "nominal counts contracts. Give a future's face value, under the heading nominal"
_NO = {"n", "no", "false", "none", "0", "bullet", "nein", "non", "fixed", "at maturity", "non-callable"}


def name_the_unusual(rows: Rows) -> Bools:
    """Leaves out floaters, callables and sinking funds. Gives the linkers."""
    columns = rows.columns
    described = [*columns.texts, *filter(None, [rows.section])]
    ratios = {role: it for role, it in columns.roles.items() if role == "index_ratio"}
    marks = SecurityTypes.of(
        Table(ratios, range(len(rows.lines)), descriptions=described, unread=columns.unread)
    )
    coupons = Column("", rows.cells("coupon"))
    texts = [*described, coupons]
    types = [it for it in described if it is columns.roles.get("type") or says(it.header, _HEADS_TYPES)]
    indexes = [it for it in columns.unread if says(it.header, _HEADS_INDEXES)]
    signs = {
        ("floater", "a floater"): (
            marks.has(mark.FLOATER),
            _named([*texts, *indexes], _FLOATS),
            _typed([coupons], r"float\w*|frn|var\w*"),
            _is_filled(rows, Meaning.MARGIN),
        ),
        ("callable", "callable"): (marks.has(mark.CALLABLE), _named(texts, _CALLS), _can_end_early(rows)),
        ("sinking", "repaid in parts"): (_named(texts, _SINKS), _is_filled(rows, Meaning.SINKING)),
        ("not_plain", "not a plain bond"): (
            marks.has(mark.NOT_PLAIN),
            _named(texts, _OTHER_NAMES),
            _typed([*types, coupons], _OTHER_TYPES),
        ),
    }
    is_future = by_cell(rows.cells("maturity"), is_contract)
    is_bond = ~is_future & ~by_cell(rows.cells("type"), _is_a_rate)
    for (code, reason), found in signs.items():
        for at in np.flatnonzero(np.logical_or.reduce(found) & is_bond).tolist():
            if rows.lines[at].is_open:
                rows.lines[at].leave_out(code, reason)
    for at in np.flatnonzero(is_future).tolist() if says(rows.sizes.columns[0].header, COUNTS) else ():
        rows.lines[at].bad_nominal = _COUNTS_CONTRACTS
    return (marks.has(mark.LINKER) | _is_filled(rows, Meaning.UPLIFT)) & is_bond


def is_unusual_word(label: str) -> bool:
    """In a column that is not understood, it is a reason to doubt a holding, but not to leave it out."""
    is_named = any(it.search(plain(label)) for it in (_FLOATS, _CALLS, _SINKS, _OTHER_NAMES))
    return is_named or says(label, rf"{_OTHER_TYPES}|float\w*|variab\w+")


def is_flagged_to_shrink(rows: Rows) -> Bools:
    """By a column such as Amortising or Callable."""
    return _is_filled(rows, Meaning.SINKING) | _can_end_early(rows)


def is_plain_word(label: str) -> bool:
    return label.lower() in _NO


def _is_a_rate(type_name: Cell) -> bool:
    return says(type_name, RATE_TYPES) and not says(type_name, "fx|credit|currency|return|inflation")


def _named(columns: list[Column], pattern: re.Pattern[str]) -> Bools:
    def is_named(cell: Cell) -> bool:
        return isinstance(cell, str) and pattern.search(plain(cell)) is not None

    return np.logical_or.reduce([by_cell(it.cells, is_named) for it in columns])


def _typed(columns: list[Column], pattern: str) -> Bools:
    return np.logical_or.reduce([by_cell(it.cells, lambda cell: says(cell, pattern)) for it in columns])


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
    return rows.days() - days_in(rows, column)


def days_in(rows: Rows, column: Column) -> Floats:
    """NaN where a line has no date."""
    dates = [it if kind_of(it) == DATE else None for it in column.cells]
    days = read_dates(dates, OrderEvidence.of([*dates, *rows.cells("maturity")]).order or "dmy", 2000).days
    return np.where(days != NO_DATE, days, np.nan)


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
