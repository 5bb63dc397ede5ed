"""Which of a book's swaps pay the fixed rate. They count as shorts."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.grid import Cell, as_text, has_no_value, is_blank, quoted
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.contents import DATE, kind_of
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.choosing import is_ignored, with_more
from zcurve_xl.results.holdings.currencies import currency_named
from zcurve_xl.results.holdings.headings import Meaning, says, words_of
from zcurve_xl.results.holdings.ledger import Kind, Line
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sides import doubts_of_sides, read_sides

OVERNIGHT_INDEXES = "ois|sofr|estr|str|eonia|sonia|tonar?|saron|corra|aonia|cdi|overnight|fed funds"
TERM_INDEXES = r"\w*[ie]bor(?:\d+m)?|bbsw|bkbm|cdor|jibar|tiie"
_PAYS, _RECEIVES = "pay|pays|payer|paying|paid", r"rec|rcv|recv|receiv\w+"
_FIXED, _FLOATING = "fix|fixed|fxd", rf"float\w*|flt|var\w*|{OVERNIGHT_INDEXES}|{TERM_INDEXES}"
_OF_OTHERS = "frequency|freq|calendar|convention|account|fund|portfolio|counterparty"
# "Pay SOFR" pays the floating rate, but a "payer SOFR swap" the fixed.
_LEG_TAKEN = re.compile(
    rf"\b(pays?|paying|rec|rcv|recv|receives?|receiving)\b( (?:\d+m )?(?:{_FLOATING})\b)?"
)
_PARTY = re.compile(r"\b(float\w* (?:rate |leg )?)?(payer|receiver)s?\b")
_OF_PAYING = rf"{_PAYS}|{_RECEIVES}|payments?"
_OF_TERMS = r"freq\w*|calendar|convention|day ?count|dcc?|basis|fixing|spread|margin|lag|date|sector|rating"
# These are as true of a payer as of a receiver.
_OF_ANY_SWAP = (
    rf"swaps?|irs|interest|rates?|vanilla|plain|derivatives?|cleared|otc|{OVERNIGHT_INDEXES}|{TERM_INDEXES}"
)
_CODES = ("-1", "0", "1", "2", "+", "true", "false")
_NO = ("n", "no", "false", "0")
_LETTERS = {"p": "pay", "r": "receive"}


def among(rows: Rows, kept: Bools) -> Rows:
    """As if the other lines were mere text. Bonds and swaps each have their own words for a side."""
    nominals, values = (np.where(kept, it, np.nan) for it in (rows.sizes.nominals, rows.sizes.values))
    lines = [it if own else Line(it.number, kind=Kind.TEXT) for it, own in zip(rows.lines, kept, strict=True)]
    return replace(rows, lines=lines, sizes=replace(rows.sizes, nominals=nominals, values=values))


def read_swap_sides(rows: Rows, is_swap: Bools, given: Options) -> tuple[Floats, list[Finding]]:
    """By line: -1 for a payer, and otherwise 1. A swap's value has a sign of its own, which shows no side."""
    signs, is_unsaid = np.ones(len(rows.lines)), is_swap.copy()
    if not is_swap.any():
        return signs, []
    shorts, every = given.get("short", []), [*rows.sheet.columns, *filter(None, [rows.section])]
    columns = [it for it in every if "side" not in rows.columns.refused and not _is_of_others(it)]
    columns = [rows.columns.roles["side"]] if "side" in rows.columns.roles else columns
    for at in np.flatnonzero(is_swap).tolist():
        line, said = rows.lines[at], [it for column in columns for it in _sides_in(column, column.cells[at])]
        if any(
            as_text(it.cells[at]).lower() in shorts
            for it in (columns if "side" in rows.columns.roles else every)
        ):
            said = [(-1, False)]
        if not said:
            continue
        signs[at], is_unsaid[at] = said[0][0], False
        if any(sign != signs[at] for sign, _ in said):
            line.bad_nominal = "the swap is said both to pay and to receive the fixed rate. Keep one"
        elif all(is_floating for _, is_floating in said):
            line.doubt("one_leg", "taken as a whole swap, though only its floating leg is named")
        elif signs[at] > 0 > rows.sizes.nominals[at]:
            line.doubt("sides_differ", "taken to receive the fixed rate, though its nominal has a minus")
    others = among(rows, is_unsaid)
    others.sizes = replace(others.sizes, values=np.full(len(signs), np.nan))
    sides = read_sides(others, shorts)
    for at in np.flatnonzero(is_unsaid).tolist():
        word = sides.column.cells[at] if sides.column and not shorts else None
        taken = f"taken to {'pay' if sides.signs[at] < 0 else 'receive'} the fixed rate"
        if not is_blank(word) and says(word, "[a-z]+"):
            # To buy a swap is to pay for some desks, and to receive for others.
            rows.lines[at].doubt("swap_side", f"{taken} by {quoted(word)} (pay or receive settles it)")
        elif (is_swap & ~is_unsaid).any() and sides.signs[at] > 0 and not shorts:
            rows.lines[at].doubt("swap_side", f"{taken} (pay or receive settles it)")
    signs = np.where(is_unsaid, sides.signs, signs)
    is_signed = (rows.sizes.nominals[is_swap] < 0).any()
    if rows.columns.lacks("side") and not is_signed and (shorts or sides.column is None):
        _doubt_the_unsaid(rows, is_unsaid, is_swap & (signs < 0), given)
    return signs, list(doubts_of_sides(others, sides))


def _doubt_the_unsaid(rows: Rows, is_unsaid: Bools, is_payer: Bools, given: Options) -> None:
    """A swap receives by default only if nothing in its row could say otherwise."""
    columns = [*rows.columns.texts, *rows.columns.unread, *rows.columns.meant[Meaning.MARGIN], rows.section]
    kept = [it for it in columns if it and not is_ignored(it, given) and _may_say_a_side(rows, it)]
    for column in sorted(kept, key=lambda it: not says(it.header, _OF_PAYING)):
        unread = {at: _unread_words(column, at) for at in np.flatnonzero(is_unsaid | is_payer).tolist()}
        words = {unread[at] for at in np.flatnonzero(is_unsaid).tolist()}
        of_payers = {unread[at] for at in np.flatnonzero(is_payer).tolist()}
        if "short" in given.given and of_payers and len(words) == 1 and words != of_payers:
            # The user has named the one word of two that pays.
            return
        for at in (it for it in np.flatnonzero(is_unsaid).tolist() if unread[it]):
            if not any(it.code == "swap_side" for it in rows.lines[at].doubts):
                rows.lines[at].doubts.append(_on_unread(column, at, given))


def _on_unread(column: Column, at: int, given: Options) -> Finding:
    return warning(
        "swap_side",
        f"taken to receive the fixed rate, whatever {quoted(column.cells[at])} in {column.name} means.",
        columns=[column.header],
        remedies=[with_more(given, "short", as_text(column.cells[at])), "side_column=none"],
        offer="Add {0} if it pays, or {1} if no other does",
    )


def _may_say_a_side(rows: Rows, column: Column) -> bool:
    is_id = any(column is rows.columns.roles.get(it) for it in ("id", "isin", "cusip", "issuer"))
    if is_id:
        return any(" " in as_text(it) for it in column.cells)
    return not says(column.header, _OF_TERMS) and not _is_of_others(column, _OF_PAYING)


def _unread_words(column: Column, at: int) -> tuple[str, ...]:
    cell = column.cells[at]
    if has_no_value(cell) or kind_of(cell) == DATE:
        return ()
    if says(column.header, _OF_PAYING) or as_text(cell).lower() in _CODES:
        return (as_text(cell).lower(),)
    words = words_of(cell).split()
    return tuple(
        it for it in words if not (says(it, _OF_ANY_SWAP) or it[0].isdigit() or currency_named(it.upper()))
    )


def _is_of_others(column: Column, unless: str = "(?:fund|portfolio|account) (?:pays|receives)") -> bool:
    return says(column.header, _OF_OTHERS) and not says(column.header, unless)


def states_swap_terms(column: Column) -> bool:
    """Its words are for the reader of swaps to judge."""
    is_sided = any(_sides_in(column, it) for it in set(column.cells) if isinstance(it, str))
    return is_sided or says(column.header, f"{_OF_TERMS}|{_OF_PAYING}")


def has_swap_side(rows: Rows) -> Bools:
    """Nobody pays or receives a bond."""
    found = np.zeros(len(rows.lines), dtype=bool)
    for column in (it for it in rows.sheet.columns if says(it.header, f"side|direction|position|{_PAYS}")):
        sided = {it for it in set(column.cells) if isinstance(it, str) and _sides_in(column, it)}
        found |= [it in sided for it in column.cells]
    return found


def _sides_in(column: Column, cell: Cell) -> list[tuple[int, bool]]:
    """Each side that it states, and whether it does so by the floating leg."""
    words, heading = words_of(cell), column.header
    heads_pay, heads_receive = says(heading, _PAYS), says(heading, _RECEIVES)
    if heads_pay != heads_receive and says(cell, f"{_FIXED}|{_FLOATING}"):
        words = "pay" if heads_pay == says(cell, _FIXED) else "receive"
    elif (
        heads_pay != heads_receive
        and not has_no_value(cell)
        and says(heading, f"{_FIXED}|rate|payer|receiver")
    ):
        # Its rate, or a yes or no.
        is_denied = as_text(cell).lower() in _NO
        words = "pay" if heads_pay != (is_denied != says(heading, _FLOATING)) else "receive"
    elif heads_pay or says(heading, "side|direction|p r"):
        words = _LETTERS.get(words, words)
    by_heading = heads_pay == heads_receive and says(heading, r"float\w*|flt")
    found = [*_LEG_TAKEN.findall(words), *((verb, leg) for leg, verb in _PARTY.findall(words))]
    legs = [(verb.startswith("pay"), bool(leg) or by_heading) for verb, leg in found]
    return [(1 if pays == is_floating else -1, is_floating) for pays, is_floating in legs]
