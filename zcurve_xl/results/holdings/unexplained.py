"""Columns that were not understood, and that set some holdings apart. Such a total is not ok."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from zcurve_xl.cells.grid import as_text, has_no_value, quoted
from zcurve_xl.cells.numbers import number_in, read_amounts
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import DATE
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.instruments.security_types import FLOATER, LINKER, NOT_PLAIN, marks_of_name
from zcurve_xl.results.holdings.choosing import is_ignored, with_more
from zcurve_xl.results.holdings.columns import kind_in, numbers_in
from zcurve_xl.results.holdings.headings import says, words_of
from zcurve_xl.results.holdings.kinds import days_in, is_plain_word, is_unusual_word
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sides import (
    BANDS,
    OF_DEBTS,
    SURELY_OWED,
    Sides,
    is_harmless,
    is_short,
    may_hide_shorts,
    names_a_short_book,
    spare_columns,
)
from zcurve_xl.results.holdings.swap_sides import states_swap_terms
from zcurve_xl.results.holdings.swap_terms import describing

_OWNERS = "account|acct|portfolio|fund|book|desk|trader|manager|strategy|depot|konto|entity|client"
# Whatever these say, a holding is worth the same.
_DESCRIBES = (
    rf"{_OWNERS}|bands?|bucket|duration|term|tenor|se[ck]t(?:o|eu)r|segment|ratings?|recomm\w*|view|name|class"
    r"|category|industry|branche|country|region|location|exchange(?! rate)|venue|custodian|custody|broker"
    r"|counterparty|source|issuer|emittent|emetteur|ticker|moody\w*|s p|fitch|pledged|eligible|listed|green"
    r"|seniority|rank|currency|ccy|benchmark|level|comments?|notes?|remarks?|lots?|id|no|nr|number|sedol"
)
_NOT_HELD = r"bench\w*|bmk?|index|model|target|proposed|pro forma"
_NOT_LIVE = r"cancel\w*|void\w*|deleted|rejected|closed|terminated|default\w*"
# More than these are names or remarks, and no classes.
_MOST_CLASSES, _MOST_WORDS, _FEW_CLASSES = 8, 5, 3
_LARGEST_FACTOR = 2
_MOST_NAMED = 3
# A holding that is still held may have these dates, or lack them.
_OF_ITS_LIFE = (
    r"purchase\w*|bought|buy|acqui\w+|trade\w*|settle\w*|open\w*|issue\w*|dated|auction|coupon|cpn|interest"
    r"|accru\w+|pay\w*|ex|ratings?|review\w*|update\w*|modified|reset|fixing|start|effective|kauf\w*"
)
_ENDS = r"sale|sold|sell|dispos\w+|clos\w+|unw[io]u?nd|terminat\w+|exit"
_OF_PRICES = r"prices?|priced|pricing|px|quoted?|valuation|marks?|kurs\w*"
_MOST_STALE_DAYS = 7
# These amounts are no part of a position.
_NO_FACE = (
    r"income|coupon|cpn|interest|accru\w+|cost|book|gain|loss|p ?l|pnl|fees?|tax|dv01|pv01|bpv|risk|limit"
    r"|outstanding|issued?|volume|min\w*|denom\w*|increment|code|ref\w*"
)
_LEAST_FACE = 1000

Classes = dict[str, list[int]]
"""The lines that have each text of a column. A blank is one too."""


def doubts_of_columns(book: Book, rows: Rows, sides: Sides) -> Iterator[Finding]:
    """Bonds are compared with bonds, and swaps with swaps."""
    is_held = np.abs(book.nominals) > 0
    bonds = np.flatnonzero(is_held & book.where(lambda it: it.is_open)).tolist()
    swaps = [at for at in book.swaps if is_held[at]]
    shorts = book.given.get("short", [])
    may_be_sides = sides.column is None and may_hide_shorts(rows, bonds)
    for column in filter(None, map(rows.columns.roles.get, DAY_ROLES)):
        if says(column.header, _OF_PRICES) and not is_ignored(column, book.given):
            yield from _on_dates(book, rows, column, bonds)
    for column in spare_columns(rows):
        if is_ignored(column, book.given) or (column is sides.column and not shorts):
            continue
        is_of_swaps = swaps and (states_swap_terms(column) or any(column is it for it in describing(rows)))
        if kind_in(column) == DATE and not _are_round_amounts(column):
            is_of_swaps = is_of_swaps and not says(column.header, _ENDS)
            yield from _on_dates(book, rows, column, bonds)
            yield from _on_dates(book, rows, column, [] if is_of_swaps else swaps)
            continue
        if unknown := _unknown_amounts(rows, column, bonds):
            yield _doubt_of_figures(
                book, column, unknown, "column_unknown", "is not understood: it has an amount"
            )
            continue
        for lines in (bonds, [] if is_of_swaps else swaps):
            classes = _classes(column, lines, shorts)
            if classes and (odd := _odd_ones(book, rows, column, classes, may_be_sides)):
                yield _doubt(book, column, classes, odd, may_be_sides and lines is bonds)
                break


def _on_dates(book: Book, rows: Rows, column: Column, lines: list[int]) -> Iterator[Finding]:
    """A price may be older than the others. A past date that only some rows have may be that of a sale."""
    days = days_in(rows, column)
    dated = [at for at in lines if not np.isnan(days[at])]
    if not dated:
        return
    is_an_end = says(column.header, _ENDS) and not says(column.header, _OF_PRICES)
    is_of_its_life = says(column.header, _OF_ITS_LIFE)
    if says(column.header, _OF_PRICES) and not says(column.header, r"purchase\w*|cost|issue\w*|call"):
        newest = days[dated].max()
        if stale := [at for at in dated if days[at] < newest - _MOST_STALE_DAYS]:
            yield _doubt_of_figures(book, column, stale, "stale_price", "is over a week behind the others")
        return
    past = [at for at in dated if days[at] <= (rows.settlement or np.inf)]
    is_partial = any(has_no_value(column.cells[at]) for at in lines)
    if past and is_partial and (is_an_end or not is_of_its_life):
        classes = _classes(column, past, [])
        yield _doubt(book, column, classes, list(classes), may_be_sides=False)


def _are_round_amounts(column: Column) -> bool:
    """45,000 is a date's serial number too."""
    amounts = numbers_in(column)
    return bool(len(amounts)) and not (amounts % _LEAST_FACE).any()


def _unknown_amounts(rows: Rows, column: Column, lines: list[int]) -> list[int]:
    """Whole amounts that only some rows have may be more of the position, unless a value bears it out."""
    if says(column.header, f"{_DESCRIBES}|{_NO_FACE}") or column is rows.sizes.value_column:
        return []
    if any(column is it for it in rows.sizes.columns) or not len(numbers_in(column)):
        return []
    amounts = np.nan_to_num(np.abs(read_amounts(column.cells, []).values))
    filled = [at for at in lines if amounts[at]]
    if len(filled) == len(lines) or (amounts[filled] % 1).any():
        return []
    is_proven = np.isfinite(rows.sizes.values) & rows.is_quoted()
    return [at for at in filled if amounts[at] >= _LEAST_FACE and not is_proven[at]]


def _doubt_of_figures(book: Book, column: Column, lines: list[int], code: str, fault: str) -> Finding:
    """Leaving these rows out would be no remedy."""
    return warning(
        code,
        f"{column.name} {fault} in {_where(book, lines)}.",
        rows=[book.lines[at].number for at in lines],
        columns=[column.header],
        remedies=[with_more(book.given, "ignore", column.reference)],
        offer="Correct the table, or add {0} if it changes no value",
    )


def _where(book: Book, lines: list[int]) -> str:
    numbers = [str(book.lines[at].number) for at in lines]
    return f"{book.axis.lower()}{'s' if len(lines) > 1 else ''} {_some(numbers)}"


def _classes(column: Column, lines: list[int], shorts: list[str]) -> Classes:
    by_cell, spellings = defaultdict(list), dict[str, str]()
    for at in lines:
        by_cell[column.cells[at]].append(at)
    classes: Classes = defaultdict(list)
    for cell, own in by_cell.items():
        text = "" if has_no_value(cell) else as_text(cell)
        if text.lower() not in shorts:
            classes[spellings.setdefault(text.lower(), text)] += own
    return dict(classes)


def _odd_ones(book: Book, rows: Rows, column: Column, classes: Classes, may_be_sides: bool) -> list[str]:
    """The texts whose rows may not be what they are taken for."""
    labels = [it for it in classes if it]
    if not labels:
        return []
    is_of_owners = says(column.header, _OWNERS) and len(classes) > 1
    if is_of_owners and (copies := [it for it in labels if says(it, _NOT_HELD)] or _copies(rows, classes)):
        return copies if len(copies) < len(classes) else []
    if says(column.header, _DESCRIBES) or any(says(it, BANDS) for it in labels[:_MOST_CLASSES]):
        owed = (it for it in labels if says(it, SURELY_OWED) and (is_of_owners or it.lower() != "short"))
        are_books = is_of_owners and not any(says(it, BANDS) for it in labels)
        shorts = (it for it in labels if are_books and names_a_short_book(it))
        return list(dict.fromkeys([*owed, *shorts])) if may_be_sides else []
    are_names = len(labels) > _FEW_CLASSES and not _are_classes(classes)
    if are_names and any(column is it for it in rows.columns.descriptions):
        # Names, which were searched for kinds of bond already.
        return []
    if all(number_in(it) is not None for it in labels):
        return _odd_numbers(classes, may_be_sides)
    if suspects := [it for it in labels if _is_suspect(it) or _is_other_kind(book, it)]:
        return suspects
    if not _are_classes(classes):
        return []
    unknown = [it for it in labels if not _is_understood(rows, it, classes[it])]
    if len(unknown) == len(classes):
        unknown.remove(max(unknown, key=lambda it: len(classes[it])))
    return unknown or _copies(rows, classes)


def _copies(rows: Rows, classes: Classes) -> list[str]:
    """Those under which the first one's bonds all come again."""
    first, *others = classes
    bonds: dict[str, set[Hashable]] = {it: {rows.lines[at].bond for at in classes[it]} for it in classes}
    return [it for it in others if it and len(bonds[it]) > 1 and bonds[it] == bonds[first]]


def _odd_numbers(classes: Classes, may_be_sides: bool) -> list[str]:
    """A factor is 1, or 100, or blank, for the holdings that it leaves alone."""
    numbers = {it: number_in(it) or 0 for it in classes if it}
    counts = Counter({it: len(lines) for it, lines in classes.items()})
    is_a_code = may_be_sides and len(classes) == 2 and all(len(it) == 1 for it in numbers)
    are_factors = all(0 < it < _LARGEST_FACTOR for it in numbers.values())
    neutral = next((it for it in numbers if numbers[it] in (1, 100)), "")
    is_usual = 2 * (counts[neutral] + (counts[""] if neutral else 0)) >= counts.total()
    if (neutral and (is_usual or are_factors)) or (are_factors and is_usual):
        return [it for it in numbers if it != neutral]
    return list(numbers)[-1:] if is_a_code else []


def _is_suspect(label: str) -> bool:
    is_sold = is_short(label) and not says(label, "term|dated")
    is_brief = len(label.split()) <= _MOST_WORDS
    return is_brief and (is_unusual_word(label) or says(label, f"{SURELY_OWED}|{_NOT_LIVE}") or is_sold)


def _is_other_kind(book: Book, label: str) -> bool:
    return bool(marks_of_name(label) & (FLOATER | NOT_PLAIN | (0 if book.is_real else LINKER)))


def _are_classes(classes: Classes) -> bool:
    """Not ids, names or remarks."""
    labels, count = [it for it in classes if it], sum(map(len, classes.values()))
    if not 1 < len(classes) <= _MOST_CLASSES or any(len(it.split()) > _MOST_WORDS for it in labels):
        return False
    are_codes = 2 * sum(len(it) > 1 and bool(re.search(r"\d", it)) for it in labels) > len(labels)
    return not are_codes and (len(classes) < count or count <= _FEW_CLASSES)


def _is_understood(rows: Rows, label: str, lines: list[int]) -> bool:
    """It is said of plain bonds, or only repeats the start of their names."""
    if is_harmless(label) or is_plain_word(label):
        return True
    start = words_of(label).split()[:1]
    return len(label) > 1 and all(words_of(rows.lines[at].name).split()[:1] == start for at in lines)


def _doubt(book: Book, column: Column, classes: Classes, odd: list[str], may_be_sides: bool) -> Finding:
    lines, given = sorted(at for it in odd for at in classes[it]), book.given
    numbers = [book.lines[at].number for at in lines]
    # A comma would part one value in two, and a value's start is enough to find it.
    values = ", ".join(it.partition(",")[0] for it in odd[:_MOST_CLASSES])
    name = column.reference
    ignore, exclude = with_more(given, "ignore", name), with_more(given, "exclude", f"{name}: {values}")
    remedies, offer = [exclude, ignore], "Add {0} to leave out, or {1} if it changes no value"
    is_sided = len(classes) == 2 or any(is_short(it) or says(it, OF_DEBTS) for it in odd)
    is_factor = any("." in it and number_in(it) is not None for it in odd)
    if may_be_sides := may_be_sides and is_sided and not is_factor and not is_unusual_word(values):
        remedies = [with_more(given, "short", values), ignore, exclude]
        offer = "Add {2} to leave out, {0} if short, or {1} if it changes no value"
    return warning(
        "sides_unknown" if may_be_sides else "column_unknown",
        f"{column.name} is not understood: {_some([quoted(it) for it in odd])} in {_where(book, lines)}.",
        rows=numbers,
        columns=[column.header],
        facts={"values": odd},
        remedies=remedies,
        offer=offer,
        brief=f"{column.name} is not understood.",
    )


def _some(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - _MOST_NAMED:,} more" if len(texts) > _MOST_NAMED else ""
    return ", ".join(texts[:_MOST_NAMED]) + more
