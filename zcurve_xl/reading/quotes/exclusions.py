"""The rows that no day's fit will use, known before any quote is read, so that they cannot sway its units."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.days import NO_DATE, day_of
from zcurve_xl.bonds.terms import BILL, DEPOSIT, SWAP
from zcurve_xl.cells.grid import as_text
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.instruments import security_types as mark
from zcurve_xl.reading.quotes.instruments.discount_bills import ONLY_CLEAN
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds
from zcurve_xl.reading.quotes.instruments.security_types import INTERNATIONAL, SecurityTypes, named_with
from zcurve_xl.reading.quotes.issuers import of_other_issuers
from zcurve_xl.reading.quotes.later_starts import FRA, FUTURE, NEITHER
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

LINKED = note("linker", "index-linked")
STALE = note("stale", "quoted on an earlier day")
_KIND_WORDS = {"bill": BILL, "deposit": DEPOSIT, "swap": SWAP}
_CONTRACT_WORDS = {"fra": FRA, "future": FUTURE}
# Vendors date them in the year 9999, whose last day is 2958465 in Excel.
_PERPETUAL = re.compile(r"(?i)9999|2958465|perp|undated|endlos|open.end")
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
    unpriceable: dict[Finding, Bools]
    """By reason. The curve cannot price these."""
    unwanted: dict[Finding, Bools]
    """By reason. These are priced, but not fitted."""
    is_meant: Bools
    """Of the issuer whose curve this is."""
    active: Bools


def read_exclusions(
    records: TypedColumns,
    marks: SecurityTypes,
    kinds: Kinds,
    years: Floats,
    options: Options,
    only_clean: Bools,
) -> tuple[Exclusions, list[Finding]]:
    is_security = kinds.kind <= BILL
    others = of_other_issuers(records.table, marks, options)
    is_meant = ~np.logical_or.reduce([np.zeros(records.count, dtype=bool), *others.values()])
    unwanted = others | {
        note("excluded", f"excluded ({word})"): _named(word, records, marks, kinds)
        for word in options.get("exclude", ())
    }
    unpriceable, notes = {}, []
    is_real = options.get("curve") == "real"
    if marks.flags.any() or is_real:
        is_linker = marks.has(mark.LINKER) & is_security
        unusual = {
            note("floater", "a floater"): marks.has(mark.FLOATER) & is_security,
            note("not_plain", "not a plain bond"): marks.has(mark.NOT_PLAIN) & is_security,
            note("when_issued", "when-issued, with no coupon yet"): marks.has(mark.WHEN_ISSUED)
            & is_security
            & ~(records.values(kinds.coupon_role) > 0),
        }
        is_nominal = ~is_linker & ~np.logical_or.reduce(list(unusual.values()))
        if (
            "curve" not in options.values
            and (is_linker & is_meant).any()
            and not (is_nominal & records.use & is_meant).any()
        ):
            is_real = True
            text = "Every bond is index-linked, so this is a real curve."
            notes.append(warning("all_linkers", text, remedies=["curve=real"], offer="Add {0} to agree."))
        elif is_real:
            notes.append(note("real_curve", "This is a real curve."))
        unpriceable = (
            _not_real(records, marks, is_linker, is_security) if is_real else {LINKED: is_linker}
        ) | unusual
        if is_real and "min_maturity" not in options.values:
            reason = (
                "within 18 months of maturity, where the lag and the season rule (min_maturity=0 keeps it)"
            )
            unwanted[note("short_linker", reason)] = is_linker & (years < _SHORTEST_LINKER_YEARS)
    if unreadable := records.maturity.problems:
        undated = [row for row in unreadable if _PERPETUAL.search(as_text(records.cell("maturity", row)))]
        unpriceable[note("perpetual", "a perpetual")] = (
            np.isin(np.arange(records.count), undated) & is_security
        )
        unpriceable[note("no_tenor", "not named by a tenor")] = (
            _other_series(records, list(unreadable)) & ~is_security
        )
    if only_clean.any():
        unpriceable[ONLY_CLEAN] = only_clean
    if records.contracts.any():
        start = records.dating.start
        has_none = (records.contracts != NEITHER) & (start.days == NO_DATE) & np.isnan(start.years)
        has_none[list(start.problems)] = False
        unpriceable[note("no_start", "an FRA or future with no start (add a column headed start)")] = has_none
    if stale := records.dating.prices.stale:
        unwanted[STALE] = np.isin(np.arange(records.count), list(stale))
    active = records.use
    for mask in (*unpriceable.values(), *unwanted.values()):
        active = active & ~mask
    if (market := options.get("market")) and (marks.countries == market).any():
        active = active & np.isin(marks.countries, (market, "", INTERNATIONAL))
    return Exclusions(is_real, unpriceable, unwanted, is_meant, active), notes


def _not_real(
    records: TypedColumns, marks: SecurityTypes, is_linker: Bools, is_security: Bools
) -> dict[Finding, Bools]:
    has_real_quote = np.logical_or.reduce(
        [
            ~np.isnan(records.values(role))
            for role in ("price", "bid", "ask", "yield", "bid_yield", "ask_yield")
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
        & ~np.isnan(records.values("dirty")),
    }


def _other_series(records: TypedColumns, unreadable: list[int]) -> Bools:
    """A code among the tenors that comes again on another date is a series of its own, and no slip."""
    days: dict[str, set[int]] = {}
    for row in unreadable:
        days.setdefault(str(records.cell("maturity", row)), set()).add(int(records.days[row]))
    is_other = np.zeros(records.count, dtype=bool)
    is_other[[row for row in unreadable if len(days[str(records.cell("maturity", row))]) > 1]] = True
    return is_other


def _named(word: str, records: TypedColumns, marks: SecurityTypes, kinds: Kinds) -> Bools:
    if word.rstrip("s") in _CONTRACT_WORDS and records.contracts.any():
        return records.contracts == _CONTRACT_WORDS[word.rstrip("s")]
    if word.rstrip("s") in _KIND_WORDS:
        return (kinds.kind == _KIND_WORDS[word.rstrip("s")]) & (records.contracts == NEITHER)
    named = named_with(word, records.table)
    if word == "ois":
        return named | marks.has(mark.OIS)
    return named | (marks.countries == INTERNATIONAL) if word == "international" else named
