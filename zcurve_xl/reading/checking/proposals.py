"""The other ways to read a table that its headings and contents allow. Each is an options text."""

from __future__ import annotations

from collections.abc import Iterator, Set

import numpy as np

from zcurve_xl.bonds.terms import BOND
from zcurve_xl.cells.grid import as_text, quoted
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.checking.issuer_groups import lowest_group
from zcurve_xl.reading.checking.rules import Burden
from zcurve_xl.reading.checking.score import NO_CURVE_BP, ROUGH_BP, SMOOTH_BP, Score, scatter_bp
from zcurve_xl.reading.checking.trial import Proposal
from zcurve_xl.reading.layout.contents import DATE, Contents
from zcurve_xl.reading.layout.headings.headers import (
    PRICE_ROLES,
    QUOTE_ROLES,
    likely_role,
    names_another_quantity,
    read_heading,
)
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.daily.conventions import times_in_words
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.exclusions import IDLE_CHOICES
from zcurve_xl.reading.quotes.instruments.security_types import GOVERNMENT, marks_of_name
from zcurve_xl.reading.quotes.issuers import EVERY_ROW
from zcurve_xl.reading.quotes.quote_columns import CLEAN
from zcurve_xl.reading.quotes.quote_table import QuoteTable
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN

# For one role, so that every role gets some of the trials.
_MOST_COLUMNS = 4
_FREQUENCIES = (1, 2, 4)
_OPTIONAL = (Role.DAY_COUNT, Role.FREQUENCY, Role.ISSUE, Role.FIRST_COUPON, Role.REDEMPTION, Role.WEIGHT)
_HEADED_AS = {"coupon": ("coupon", "rate"), "price": (*PRICE_ROLES, "rate"), "maturity": ("maturity", "date")}
_DAY_COUNTS = ("30E/360", "ACT/365")


def proposals(
    table: Table, listing: QuoteTable | None, day: Day | None, score: Score, settled: Set[str]
) -> Iterator[Proposal]:
    """Only what could explain the fault that is seen, so that a clean table tries nothing.

    `settled` names the options that are no longer open.
    """
    if listing and day and not score.has_failed and (listing.kinds.kind == BOND).any():
        # The rows that a mistaken exclude was meant for must not be chosen for the user.
        if not any(it.is_warning and it.code in IDLE_CHOICES for it in listing.findings.notes):
            yield from _one_issuer(table, score)
        yield from _conventions(table, listing, day, score, settled)
    is_gross = score.has_failed or score.is_grossly_contradicted
    if is_gross or score.scatters_over(ROUGH_BP):
        yield from _other_columns(table, "coupon")
    if is_gross or score.scatters_over(NO_CURVE_BP):
        yield from _other_columns(table, "price")
        yield from _other_columns(table, "maturity")
        yield from _needless_columns(table, listing)


def _one_issuer(table: Table, score: Score) -> Iterator[Proposal]:
    issuers = table.columns.get("issuer")
    may_be_mixed = score.scatter_bp > SMOOTH_BP or (score.count and issuers and len(set(issuers.cells)) > 1)
    if may_be_mixed and (group := lowest_group(table, score)):
        label, column = group
        claim = f"Only the rows with {quoted(label)} in {column.name} are fitted, as the rest yield more"
        choice = _choice_of(label, column)
        yield Proposal(f"include={choice}", claim, f"include={EVERY_ROW}", Burden.SMOOTHER, passes_over=True)


def _choice_of(label: str, column: Column) -> str:
    """For the option include. There a whole cell wins, so a government's longer names are listed too."""
    names = sorted({as_text(it) for it in column.cells if plain(label) in plain(as_text(it))})
    own = [it for it in names if marks_of_name(it) & GOVERNMENT]
    return ", ".join(own) if label in own else label


def _conventions(
    table: Table, listing: QuoteTable, day: Day, score: Score, settled: Set[str]
) -> Iterator[Proposal]:
    if not (score.is_contradicted or score.scatters_over(SMOOTH_BP)):
        return
    prices = [table.columns[it[0]] for it in listing.quotes.sources if it[0] in ("price", "bid", "ask")]
    is_clean = "dirty" in table.columns or any(it.is_given or "clean" in it.header.lower() for it in prices)
    dirty = None
    if prices and not is_clean and (score.agreement.yields > 1 or _jumps_with_accrued(listing, day, score)):
        claim = f"Column {quoted(prices[0].header)} is taken as dirty"
        yield (dirty := Proposal("price_type=dirty", claim, "price_type=clean"))
    is_halved = score.is_grossly_contradicted or score.agreement.accrued > 1 or score.scatters_over(ROUGH_BP)
    if is_halved and (coupons := listing.records.table.columns.get(listing.kinds.coupon_role)):
        claim = f"Column {quoted(coupons.header)} is taken as each coupon payment, not the year's"
        yield Proposal("coupon_unit=period", claim, "coupon_unit=year")
    if not score.is_contradicted:
        return
    # Yields may compound otherwise than coupons are paid, so only accrued can overrule a known market.
    is_open = not day.market.code or (score.agreement.accrued > 1 and "market" not in settled)
    if is_open and (listing.records.frequency[day.rows] == NOT_GIVEN).all():
        for frequency in [it for it in _FREQUENCIES if it != day.market.frequency]:
            times = times_in_words(frequency)
            yield Proposal(f"frequency={frequency}", f"Coupons are taken as paid {times} a year")
            if dirty and score.is_grossly_contradicted:
                # Either fault hides what mending the other would gain.
                yield Proposal(
                    f"{dirty.options}; frequency={frequency}", f"{dirty.claim}, with coupons {times} a year"
                )
    if score.agreement.accrued > 1 and "day_count" not in table.columns and not day.market.code:
        yield from (Proposal(f"day_count={it}", f"Coupons are taken to accrue {it}") for it in _DAY_COUNTS)


def _jumps_with_accrued(listing: QuoteTable, day: Day, score: Score) -> bool:
    """A first-order look, which spares a thin market's clean prices a second reading."""
    bonds, rows = day.instruments, day.eligible
    rows = rows[(listing.quotes.way[day.priced_rows[rows]] == CLEAN) & (bonds.accrued[rows] != 0)]
    rows = rows[np.argsort(bonds.years[rows], kind="stable")]
    yields = (bonds.yields + bonds.accrued / (bonds.dirty * bonds.durations))[rows]
    return scatter_bp(bonds.years[rows], yields) < score.scatter_bp / 2


def _needless_columns(table: Table, listing: QuoteTable | None) -> Iterator[Proposal]:
    """A price beside other quotes, or a column that a fit can do without and that is mostly unreadable."""
    quotes = [role for role in QUOTE_ROLES if role in table.columns]
    prices = [role for role in quotes if role in PRICE_ROLES]
    problems = listing.records.problems if listing else {}
    groups = [it for it in dict.fromkeys((tuple(prices[:1]), tuple(prices))) if 0 < len(it) < len(quotes)]
    groups += [(role,) for role in _OPTIONAL if 2 * len(problems.get(role, ())) > len(table.numbers)]
    for roles in groups:
        if (column := table.columns[roles[0]]).reference:
            options = "; ".join(f"{role}_column={NONE}" for role in roles)
            others = ", with the other prices" if len(roles) > 1 else ""
            claim = f"C{column.name[1:]} is passed over{others}"
            yield Proposal(options, claim, f"{roles[0]}_column={column.reference}", passes_over=True)


def _is_open_to(role: str, header: str) -> bool:
    """A yield passes for the coupon of a bond near par, so a heading that says what it is rules it out."""
    return not names_another_quantity(header) and likely_role(header) in (None, *_HEADED_AS[role])


def _other_columns(table: Table, role: str) -> Iterator[Proposal]:
    own = table.columns.get(role)
    others = [
        it
        for it in (*table.unread, table.columns.get("rate"))
        if it and it is not own and _is_open_to(role, it.header)
    ]
    names = [it for it in table.descriptions if role == "coupon"]
    if table.is_told:
        others, names = [it for it in others if read_heading(it.header)], []
    if own and role == "maturity" and Contents.of(own.cells).kind == DATE:
        # Beside a date, a number of years is the term at issue.
        others = [it for it in others if Contents.of(it.cells).kind == DATE]
    found = [it for it in (*others, *names) if it.reference and Contents.of(it.cells).may_hold(role)]
    # Yields that were only guessed must be named, or the reading would lose its proof.
    yields = table.columns.get("yield")
    is_guessed = yields and yields.reference and not (yields.is_given or read_heading(yields.header))
    proof = f"; yield_column={yields.reference}" if yields and is_guessed else ""
    for column in found[:_MOST_COLUMNS]:
        yield Proposal(
            f"{role}_column={column.reference}{proof}",
            f"The {role} is read from {column.name}" + (f", not {own.name}" if own else ""),
            f"{role}_column={own.reference}" if own and own.reference else "",
        )
