"""Which holdings are short: by a sign, a column of sides, a section's heading, or the value's sign."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.countries import COUNTRIES, country_code
from zcurve_xl.cells.grid import Cell, as_text, is_blank, quoted
from zcurve_xl.cells.text import squash
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import DATE
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.instruments.security_types import marks_of_name
from zcurve_xl.results.holdings.columns import kind_in
from zcurve_xl.results.holdings.currencies import currency_named
from zcurve_xl.results.holdings.headings import says
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.rows import Rows

# To pay a swap's fixed rate is to be short a bond.
_LONG = r"longs?|buy|bought|purchased?|receiver?|rec|kauf|achat|compra|acquisto|koop|kop"
_SHORT = r"shorts?|sell|sold|sale|pay|payer|(?:leer)?verkauf|vente|venta|venda|vendita|verkoop|salj"
_SIGNS = {"1": 1, "+1": 1, "+": 1, "-1": -1, "-": -1}
_LETTERS = {"l": 1, "b": 1, "s": -1, "ss": -1}
_FLAGS = dict.fromkeys(("y", "yes", "true", "1", "x"), -1) | dict.fromkeys(("n", "no", "false", "0", ""), 1)
_HEADS_SIDES = re.compile(
    r"(?:side|direction|sign|position|pos|sens|richtung)$|^(?:b|buy|l|long)(?:s|sell|short)|^payrec"
)
_SHORT_IN_NAME = re.compile(r"(?i)\(short\)|- short\b(?!.(?:term|dated))|short (?:sale|position)|sold short")
# Short and Long also name bands of maturity, and Buy and Sell recommendations.
_NO_SIDE = r"bands?|bucket|maturit\w+|duration|term|dated|end|tenor|sector|segment|rating|recomm\w*|view|name"
BANDS = "medium|intermediate|mid|ultra"
_OF_ASSETS = (
    r"bonds?|notes?|bills?|gilts?|govt?s?|government\w*|treasur\w+|sovereigns?|corp\w*|agenc\w+|supra\w*|credit"
    r"|covered|munis?|municipal\w*|fixed|cash|securities|investments?|holdings|assets|financials?|industrials?"
    r"|utilit\w+|account|portfolio|fund|years?|term|dated|anleihen|renten|obligations?|obligaciones|obbligazioni"
    r"|core|bullets?|margin|lots?|summary|medium|ultra|conventional|nominal|[abc]{1,3}\d?|htm|afs"
)
SURELY_OWED = r"liabilit\w+|borrow\w*|short (?:sales?|positions?)|sold short|^short$"
OF_DEBTS = rf"{SURELY_OWED}|lent|loaned|repos?|owed|issued|written|collateral|pending|hedges?"
_OWED_CASH = r"liabilit\w+|borrow\w*|overdra\w+|payables?|due to|owed"
_NETTED = r"assets|receivables?|net"


@dataclass(frozen=True)
class Sides:
    signs: Floats
    """By line: 1 or -1."""
    column: Column | None
    """That says them."""


def read_sides(rows: Rows, shorts: list[str]) -> Sides:
    """`shorts` are the user's own words for a short. A side that cannot be read is its line's problem."""
    nominals, values = rows.sizes.nominals, rows.sizes.values
    has_minus = (nominals < 0) | (values < 0)
    column = _side_column(rows, shorts)
    if column is None:
        return Sides(np.where(has_minus, -1.0, 1.0), None)
    is_headed = column.is_given or _is_headed(column)
    said = {cell: _side(cell, column, is_headed, shorts) for cell in set(column.cells)}
    # Cash that follows the shorts' section is not one of them.
    is_of_cash_too = column is not rows.section and (is_headed or bool(shorts))
    is_said = [
        said[cell] == -1 and (is_of_cash_too or line.kind is not Kind.CASH)
        for line, cell in zip(rows.lines, column.cells, strict=True)
    ]
    is_settled = bool(has_minus.any())
    for at, (line, cell) in enumerate(zip(rows.lines, column.cells, strict=True)):
        is_held = line.is_open or line.kind is Kind.CASH
        if said[cell] is None and line.is_open and not is_settled and column is not rows.section:
            why = (
                f"nominal has the side {quoted(cell)}, which is not known. Write long or short, or "
                "give the option short"
            )
            line.bad_nominal = line.bad_nominal or why
        elif is_said[at] and is_settled and not has_minus[at] and is_held and nominals[at] > 0:
            line.doubt("sides_differ", f"taken as short by {quoted(cell)}, though other shorts have a minus")
    return Sides(np.where(has_minus | is_said, -1.0, 1.0), column)


def doubts_of_sides(rows: Rows, sides: Sides) -> Iterator[Finding]:
    """What was not read and may say which holdings are short. Signs and stated values settle that."""
    is_held = np.array([it.is_open for it in rows.lines]) & ~np.isnan(rows.sizes.nominals)
    if not may_hide_shorts(rows, np.flatnonzero(is_held).tolist()):
        return
    if sides.column:
        if not (sides.column.is_given or _is_headed(sides.column)) and _may_be_bands(rows, sides, is_held):
            yield warning(
                "sides_may_be_bands",
                f"Short in {sides.column.name} is taken as a short holding, not a short maturity.",
                remedies=[f"side_column={sides.column.reference or sides.column.header}", "side_column=none"],
                offer="Add {0} to agree, or else {1}",
            )
        return
    for line in (it for it in rows.lines if it.is_open and _SHORT_IN_NAME.search(f"{it.id} {it.name}")):
        line.doubt("side_in_name", "taken as long, whatever its name says: a short has a minus")
    if rows.section:
        yield from _on_sections(rows, rows.section, is_held)


def doubt_owed_cash(book: Book, rows: Rows, sides: Sides) -> None:
    """Cash that counts as an asset, though its row or its heading says that it is owed."""
    if "side" in rows.columns.refused:
        return
    labels = [*rows.columns.texts, *rows.columns.unread, *filter(None, [rows.section])]
    of_sides = [it for it in spare_columns(rows) if it is sides.column or _is_headed(it)]
    for at in np.flatnonzero(book.where(lambda it: it.kind is Kind.CASH) & (book.nominals > 0)).tolist():
        owed = [it.cells[at] for it in labels if says(it.cells[at], _OWED_CASH)]
        owed = [it for it in owed if not says(it, _NETTED)]
        owed += [it.cells[at] for it in of_sides if _side(it.cells[at], it, True, []) == -1]
        if sides.column and sides.signs[at] < 0:
            owed.append(sides.column.cells[at])
        if owed:
            book.lines[at].doubt(
                "cash_may_be_owed",
                f"taken as an asset, despite {quoted(owed[0])}: cash that is owed has a minus",
            )


def _on_sections(rows: Rows, section: Column, is_held: Bools) -> Iterator[Finding]:
    labels = list(dict.fromkeys(as_text(it) for it, held in zip(section.cells, is_held, strict=True) if held))
    are_bands = any(says(it, BANDS) for it in labels)
    unknown = [
        it for it in labels if it and not is_harmless(it) and not (are_bands and says(it, "short|long"))
    ]
    unknown.sort(key=lambda it: says(it, OF_DEBTS))
    may_be_owed = any(says(it, OF_DEBTS) for it in unknown)
    if may_be_owed or (unknown and len(labels) > 1 and np.isnan(rows.sizes.values[is_held]).any()):
        yield warning(
            "sides_unknown",
            f"all are taken as long, whatever {section.name} says ({' or '.join(map(quoted, labels[:2]))}).",
            columns=[section.header],
            remedies=[f"short={unknown[-1]}", "side_column=none"],
            offer="Add {0} if that is a short, or else {1}",
        )


def may_hide_shorts(rows: Rows, lines: list[int]) -> bool:
    """Nothing in the sizes of these says which are short, and the user has not said that none is."""
    is_signed = ((rows.sizes.nominals < 0) | (rows.sizes.values < 0))[lines].any()
    return not (is_signed or "side" in rows.columns.refused or len(rows.sizes.columns) > 1)


def is_short(cell: Cell) -> bool:
    return says(cell, _SHORT)


def names_a_short_book(label: str) -> bool:
    """Such as Short hedge, but not Short duration."""
    return says(label, "shorts?") and not says(label, f"{_NO_SIDE}|{_LONG}|funds?")


def spare_columns(rows: Rows) -> list[Column]:
    columns = rows.columns
    return [*columns.unread, *columns.descriptions, *filter(None, [columns.roles.get("type")])]


def _side_column(rows: Rows, shorts: list[str]) -> Column | None:
    if not rows.columns.lacks("side"):
        return rows.columns.roles.get("side")
    is_open = [
        it.is_open and not np.isnan(size) for it, size in zip(rows.lines, rows.sizes.nominals, strict=True)
    ]
    found = [
        (it, {cell for cell, held in zip(it.cells, is_open, strict=True) if held})
        for it in spare_columns(rows)
    ]
    found = [(it, cells) for it, cells in found if not all(map(is_blank, cells)) and kind_in(it) != DATE]
    if rows.section:
        found.append((rows.section, set(rows.section.cells)))
    if shorts:
        return next(
            (it for it, cells in found if any(as_text(cell).lower() in shorts for cell in cells)), None
        )
    for column, _ in found:
        if _is_headed(column):
            return column
    for column, cells in found:
        sides = {_side(cell, column, False, []) for cell in cells}
        is_band = says(column.header, _NO_SIDE) or any(says(it, BANDS) for it in cells)
        if -1 in sides and not is_band and (None not in sides or column is rows.section):
            return column
    return None


def _is_headed(column: Column) -> bool:
    is_both = says(column.header, _LONG) and says(column.header, _SHORT)
    return is_both or _is_flag(column) or _HEADS_SIDES.search(squash(column.header)) is not None


def _is_flag(column: Column) -> bool:
    """Such as "Short?", over yes and no."""
    is_of_shorts = says(column.header, _SHORT) and not says(column.header, f"{_LONG}|{_NO_SIDE}|pay")
    return is_of_shorts and all(as_text(it).lower() in _FLAGS for it in set(column.cells))


def _side(cell: Cell, column: Column, is_headed: bool, shorts: list[str]) -> int | None:
    text = as_text(cell).lower()
    if shorts:
        return -1 if text in shorts else 1
    if is_headed and _is_flag(column):
        return _FLAGS[text]
    if not text:
        return 1
    if text in _SIGNS and (is_headed or text != "-"):
        return _SIGNS[text]
    if text in _LETTERS and (
        is_headed or {as_text(it).lower() for it in column.cells} - {""} in ({"l", "s"}, {"b", "s"})
    ):
        return _LETTERS[text]
    if says(cell, _NO_SIDE) or len(text.split()) > 5:
        return None
    return -1 if says(cell, _SHORT) else 1 if says(cell, _LONG) else None


def _may_be_bands(rows: Rows, sides: Sides, is_held: Bools) -> bool:
    """Every short matures before every long, and nothing but the bare word says so."""
    assert sides.column
    days, are_short = rows.days(), is_held & (sides.signs < 0)
    words = {as_text(cell) for cell, short in zip(sides.column.cells, are_short, strict=True) if short}
    is_bare = all(
        says(it, "shorts?") and not says(it, "positions?|sales?|sell|sold|holdings") for it in words
    )
    longs = days[is_held & ~are_short]
    return bool(words and is_bare and is_held.sum() > 2 and days[are_short].max() < longs.min(initial=np.inf))


def is_harmless(label: str) -> bool:
    """It names a kind of bond, a country or a currency."""
    if says(label, OF_DEBTS):
        return False
    is_place = country_code(label) in COUNTRIES or bool(currency_named(label))
    return is_place or (len(label) > 1 and says(label, _OF_ASSETS)) or bool(marks_of_name(label))
