"""The rows that no day's fit will use, known before any quote is read, so that they cannot sway its units."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import NO_DATE, day_of
from zcurve_xl.bonds.terms import BILL, DEPOSIT, SWAP
from zcurve_xl.cells.grid import as_text
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.averages import average_rows, on_footer_labels
from zcurve_xl.reading.quotes.instruments import security_types as mark
from zcurve_xl.reading.quotes.instruments.discount_bills import ONLY_CLEAN
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds
from zcurve_xl.reading.quotes.instruments.security_types import INTERNATIONAL, SecurityTypes
from zcurve_xl.reading.quotes.issuers import EVERY_ROW, of_other_issuers, tells_issuers
from zcurve_xl.reading.quotes.later_starts import FRA, FUTURE, NEITHER
from zcurve_xl.reading.quotes.typed_columns import TypedColumns
from zcurve_xl.reading.quotes.unread_terms import Group, unread_groups, with_calls

Reasons = dict[Finding, Bools]
"""The rows that each reason leaves out."""
IDLE_CHOICES = ("idle_exclude", "idle_include", "idle_value")
"""The codes of the findings that a word or value chooses nothing."""
LINKED = note("linker", "index-linked")
STALE = note("stale", "quoted on an earlier day")
CALLABLE = note("callable", f"callable (include={EVERY_ROW} keeps it)")
STRIP_BESIDE_BONDS = note("strip", "a strip beside coupon bonds")
_AVERAGE = note("average_row", "the average of the rows above")
_FLOATER = note("floater", "a floater")
_NOT_PLAIN = note("not_plain", "not a plain bond")
_WHEN_ISSUED = note("when_issued", "when-issued, with no coupon yet")
_SHORT_LINKER = note(
    "short_linker",
    "within 18 months of maturity, where the lag and the season rule (min_maturity=0 keeps it)",
    brief="within 18 months of maturity",
)
_REAL_CURVE = note("real_curve", "This is a real curve.", brief="A real curve.")
_ALL_LINKERS = warning(
    "all_linkers",
    "Every bond is index-linked, so this is a real curve.",
    remedies=["curve=real"],
    offer="Add {0} to agree.",
)
_KIND_WORDS = {"bill": BILL, "deposit": DEPOSIT, "swap": SWAP}
_CONTRACT_WORDS = {"fra": FRA, "future": FUTURE}
_WORDS_FOR_KINDS = {it.rstrip("s") for it in (*_KIND_WORDS, *_CONTRACT_WORDS, "ois", "international")}
# Vendors date them in the year 9999, whose last day is 2958465 in Excel.
_PERPETUAL = re.compile(r"(?i)9999|2958465|perp|undated|endlos|open.end")
# Fewer make no curve.
_FEWEST_WITHOUT_CALLS = 4
# The Fed's own real curve leaves these out too.
_SHORTEST_LINKER_YEARS = 1.5
# No more will be issued. Their prices include past inflation.
_EIGHT_MONTH_GILTS = [
    day_of(date)
    for date in np.array(
        ["2001-09-24", "2003-05-20", "2004-10-21", "2006-07-19", "2009-05-20", "2011-08-23", "2013-08-16",
         "2016-07-26", "2020-04-16", "2024-07-17", "2030-07-22", "2035-01-26"],
        dtype="datetime64[D]",
    ).tolist()
]  # fmt: skip


@dataclass(frozen=True)
class Exclusions:
    is_real: bool
    unpriceable: Reasons
    """By reason. The curve cannot price these."""
    unwanted: Reasons
    """By reason. These are priced, but not fitted."""
    is_meant: Bools
    """Of the issuer whose curve this is."""
    are_issuers_chosen: bool
    """By the user."""
    active: Bools
    groups: Sequence[Group] = ()
    """Those that each day's prices must judge."""


def read_exclusions(
    records: TypedColumns,
    marks: SecurityTypes,
    kinds: Kinds,
    years: Floats,
    options: Options,
    only_clean: Bools,
) -> tuple[Exclusions, list[Finding]]:
    is_security = kinds.kind <= BILL
    others, are_issuers_chosen, notes = _not_meant(records.table, marks, options)
    is_meant = _in_none(others, records.count)
    excluded, on_words = _excluded(options.get("exclude"), records, marks, kinds)
    unwanted, notes, unpriceable = others | excluded, notes + on_words, Reasons()
    is_real = options.get("curve") == "real"
    if marks.flags.any() or is_real:
        is_linker, unusual = marks.has(mark.LINKER) & is_security, _unusual(records, marks, kinds)
        if is_real:
            notes.append(_REAL_CURVE)
        elif "curve" not in options.values and _are_all_linkers(is_linker, unusual, is_meant, records.use):
            is_real = True
            notes.append(_ALL_LINKERS)
        unpriceable = _not_real(records, marks, is_linker, is_security) if is_real else {LINKED: is_linker}
        unpriceable |= unusual
        if is_real and "min_maturity" not in options.values:
            unwanted[_SHORT_LINKER] = is_linker & (years < _SHORTEST_LINKER_YEARS)
    unpriceable |= _without_maturity(records, is_security)
    if only_clean.any():
        unpriceable[ONLY_CLEAN] = only_clean
    unpriceable |= _without_start(records)
    if averages := average_rows(records):
        unpriceable[_AVERAGE] = np.isin(np.arange(records.count), averages)
    if stale := records.dating.prices.stale:
        unwanted[STALE] = np.isin(np.arange(records.count), list(stale))
    active = records.use & _in_none(unpriceable | unwanted, records.count)
    if (market := options.get("market")) and (marks.countries == market).any():
        active = active & np.isin(marks.countries, (market, "", INTERNATIONAL))
    groups: list[Group] = []
    if is_security.any() and options.get("include") != EVERY_ROW:
        is_callable = (with_calls(records, years) | marks.has(mark.CALLABLE)) & is_security
        if (active & is_callable).any() and (active & ~is_callable).sum() < _FEWEST_WITHOUT_CALLS:
            notes.append(_on_all_callable(records, active & is_callable))
        elif is_callable.any():
            unwanted[CALLABLE], active = is_callable, active & ~is_callable
        groups = unread_groups(records, years)
    notes += on_footer_labels(records, active, options)
    return Exclusions(is_real, unpriceable, unwanted, is_meant, are_issuers_chosen, active, groups), notes


def _on_all_callable(records: TypedColumns, is_callable: Bools) -> Finding:
    return warning(
        "calls_ignored",
        "Nearly all the bonds are callable, and are taken to run to maturity.",
        rows=records.row_numbers(np.flatnonzero(is_callable)),
        remedies=[f"include={EVERY_ROW}"],
        offer="Add {0} to agree.",
    )


def _in_none(reasons: Reasons, count: int) -> Bools:
    rows = np.ones(count, dtype=bool)
    for mask in reasons.values():
        rows &= ~mask
    return rows


def _not_meant(table: Table, marks: SecurityTypes, options: Options) -> tuple[Reasons, bool, list[Finding]]:
    """And whether the user chose the issuers. A choice of venues or ratings leaves that to the table."""
    text = options.get("include")
    if text and table.spent:
        text = ",".join(it for it in text.split(",") if ("include", it.strip()) not in table.spent)
    if not text:
        return of_other_issuers(table, marks, options), False, []
    if text == EVERY_ROW:
        return {}, True, []
    from zcurve_xl.reading.quotes.row_choice import included

    choice = included(text, table)
    reasons = {note("not_included", f"not included (include={text})"): ~choice.rows}
    if choice.columns is None or any(tells_issuers(it, table) for it in choice.columns):
        return reasons, True, choice.notes
    with_others = reasons | of_other_issuers(table, marks, options)
    has_government = _in_none(with_others, len(table.numbers)).any()
    return with_others if has_government else reasons, False, choice.notes


def _excluded(
    parts: list[str] | None, records: TypedColumns, marks: SecurityTypes, kinds: Kinds
) -> tuple[Reasons, list[Finding]]:
    spent = records.table.spent
    parts = [it for it in parts or () if ("exclude", it) not in spent or it.rstrip("s") in _WORDS_FOR_KINDS]
    if not parts:
        return {}, []
    from zcurve_xl.reading.quotes.row_choice import named_with, on_idle_words, rows_of_clause, split_clauses

    words, clauses = split_clauses("exclude", parts, records.table)
    rows, notes = dict[str, Bools](), list[Finding]()
    for word in words:
        of_kind = _of_kind(word.rstrip("s"), records, kinds)
        rows[word] = named_with(word, records.table) | _marked_as(word, marks) if of_kind is None else of_kind
    # A table may well have none of a whole kind.
    if unmatched := [it for it in words if not rows[it].any() and it.rstrip("s") not in _WORDS_FOR_KINDS]:
        notes.append(on_idle_words(unmatched, words, clauses, records.table))
    for clause in clauses:
        rows[str(clause)], idle = rows_of_clause("exclude", clause)
        notes += idle
    return {note("excluded", f"excluded ({text})"): it for text, it in rows.items()}, notes


def _of_kind(word: str, records: TypedColumns, kinds: Kinds) -> Bools | None:
    if word in _CONTRACT_WORDS and records.contracts.any():
        return records.contracts == _CONTRACT_WORDS[word]
    if word in _KIND_WORDS:
        return (kinds.kind == _KIND_WORDS[word]) & (records.contracts == NEITHER)
    return None


def _marked_as(word: str, marks: SecurityTypes) -> Bools | bool:
    if word == "ois":
        return marks.has(mark.OIS)
    return word == "international" and marks.countries == INTERNATIONAL


def _unusual(records: TypedColumns, marks: SecurityTypes, kinds: Kinds) -> Reasons:
    is_security, has_coupon = kinds.kind <= BILL, records.values(kinds.coupon_role) > 0
    return {
        _FLOATER: marks.has(mark.FLOATER) & is_security,
        _NOT_PLAIN: marks.has(mark.NOT_PLAIN) & is_security,
        _WHEN_ISSUED: marks.has(mark.WHEN_ISSUED) & is_security & ~has_coupon,
    }


def _are_all_linkers(is_linker: Bools, unusual: Reasons, is_meant: Bools, is_on: Bools) -> bool:
    is_nominal = ~is_linker & _in_none(unusual, len(is_linker))
    return bool((is_linker & is_meant).any() and not (is_nominal & is_on & is_meant).any())


def _without_maturity(records: TypedColumns, is_security: Bools) -> Reasons:
    """Of the rows whose maturity cannot be read, those that are no slips."""
    unreadable = list(records.maturity.problems)
    if not unreadable:
        return {}
    undated = [row for row in unreadable if _PERPETUAL.search(as_text(records.cell(Role.MATURITY, row)))]
    return {
        note("perpetual", "a perpetual"): np.isin(np.arange(records.count), undated) & is_security,
        note("no_tenor", "not named by a tenor"): _other_series(records, unreadable) & ~is_security,
    }


def _without_start(records: TypedColumns) -> Reasons:
    if not records.contracts.any():
        return {}
    start = records.dating.start
    has_none = (records.contracts != NEITHER) & (start.days == NO_DATE) & np.isnan(start.years)
    has_none[list(start.problems)] = False
    return {note("no_start", "an FRA or future with no start (add a column headed start)"): has_none}


def _not_real(records: TypedColumns, marks: SecurityTypes, is_linker: Bools, is_security: Bools) -> Reasons:
    has_real_quote = np.logical_or.reduce(
        [
            ~np.isnan(records.values(role))
            for role in (Role.PRICE, Role.BID, Role.ASK, Role.YIELD, Role.BID_YIELD, Role.ASK_YIELD)
        ]
    )
    # A table of linkers that does not mark them is the user's to declare.
    return {
        note("not_linker", "not index-linked"): is_security & ~is_linker & is_linker.any(),
        note("old_linker", "an index-linked gilt with the eight-month lag"): is_linker
        & np.isin(marks.countries, ("UK", ""))
        & np.isin(records.maturity.days, _EIGHT_MONTH_GILTS),
        note("retail_linker", "a retail bond that pays out its inflation"): marks.has(mark.RETAIL_LINKER),
        note("no_real_price", "without a real clean price"): is_linker
        & ~has_real_quote
        & ~np.isnan(records.values(Role.DIRTY)),
    }


def _other_series(records: TypedColumns, unreadable: list[int]) -> Bools:
    """A code among the tenors that comes again on another date is a series of its own, and no slip."""
    days: dict[str, set[int]] = {}
    for row in unreadable:
        days.setdefault(str(records.cell(Role.MATURITY, row)), set()).add(int(records.days[row]))
    is_other = np.zeros(records.count, dtype=bool)
    is_other[[row for row in unreadable if len(days[str(records.cell(Role.MATURITY, row))]) > 1]] = True
    return is_other
