"""The rows that the options `include` and `exclude` name, by any text of theirs or by one column's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Bools
from zcurve_xl.cells.grid import Cell, as_text, has_no_value, quoted
from zcurve_xl.cells.matching import has_words, holds, starts_a_word, words_of
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain, squash
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, Severity, listed, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.columns.naming import column_named, positions_named
from zcurve_xl.reading.layout.table import SECTION, Column, Table
from zcurve_xl.reading.quotes.instruments.security_types import by_cell
from zcurve_xl.reading.quotes.issuers import EVERY_ROW

_QUOTES = "'\""


class Clause(NamedTuple):
    """As in "Venue: RR, BS"."""

    name: str
    column: Column
    values: list[str]
    outer: Sequence[Column] = ()
    """The headings over a section's own, which count as well."""

    def rows_with(self, value: str) -> Bools:
        levels = (self.column, *self.outer) if value else (self.column,)
        found = _having(value, [cell for it in levels for cell in it.cells])
        return np.logical_or.reduce(np.split(found, len(levels)))

    def __str__(self) -> str:
        return f"{self.name}: {', '.join(self.values)}"


@dataclass(frozen=True)
class Included:
    rows: Bools
    columns: Sequence[Column] | None
    """Those that were judged, or None if any cell counts."""
    notes: list[Finding]


def included(text: str, table: Table) -> Included:
    """A text that some row holds is taken whole, commas and colons too. Each clause narrows the choice."""
    if (rows := _holding([text], table)).any():
        return Included(rows, None, _on_keeping_all(text, rows) + _on_matches([text], [], rows, table))
    words, clauses = split_clauses("include", text.split(","), table)
    rows = _holding(words, table) if words else np.ones(len(table.numbers), dtype=bool)
    notes: list[Finding] = []
    for clause in clauses:
        matching, idle = rows_of_clause("include", clause)
        rows, notes = rows & matching, notes + idle
    if not rows.any() or not (words or clauses):
        cause = f"No row holds {quoted(text)}, which the option include asks for. Correct or drop it."
        raise InputError(cause + _examples(clauses), code="nothing_included", brief=cause)
    notes += _on_keeping_all(text, rows) + _on_matches(words, clauses, rows, table)
    return Included(rows, None if words else [it.column for it in clauses], notes)


def _on_matches(words: list[str], clauses: list[Clause], rows: Bools, table: Table) -> list[Finding]:
    """The texts that were taken for a value that is only part of them."""
    sought = [(word, _searched(table)) for word in words]
    sought += [(value, [it.column, *it.outer]) for it in clauses for value in it.values]
    kept, matched = np.flatnonzero(rows).tolist(), list[str]()
    for value, columns in sought:
        cells = dict.fromkeys(it.cells[row] for it in columns for row in kept)
        texts = [it for it in cells if isinstance(it, str)]
        if value not in (EVERY_ROW, "") and words_of(value) not in map(words_of, texts):
            matched += filter(holds(value), texts)
    if not (matched := list(dict.fromkeys(matched))):
        return []
    names = list(map(quoted, matched))
    more = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return [
        note(
            "include_matched",
            f"Option include matched {listed(names, 4)}.",
            facts={"texts": matched},
            brief=f"Included {names[0]}{more}.",
        )
    ]


def _on_keeping_all(text: str, rows: Bools) -> list[Finding]:
    if not rows.all() or EVERY_ROW in text:
        return []
    sentence = f"Option include leaves nothing out: every row has {quoted(text)}."
    return [
        warning(
            "idle_include",
            f"{sentence} Correct or drop it.",
            facts={"option": "include"},
            brief="Option include leaves nothing out.",
        )
    ]


def split_clauses(option: str, parts: Iterable[str], table: Table) -> tuple[list[str], list[Clause]]:
    """The words before any column is named, and each column with the values that follow its name."""
    words, clauses = list[str](), list[Clause]()
    for part in filter(None, map(str.strip, parts)):
        name, colon, value = (it.strip() for it in part.partition(":"))
        if colon and (_names_column(part, table) or not _holding([part], table).any()):
            column = column_named(table, option, name)
            clauses.append(
                Clause(name, column, [value], table.outer_sections if column is table.section else ())
            )
        elif clauses:
            clauses[-1].values.append(part)
        else:
            words.append(part)
    return _rejoined(words, _searched(table)), [
        it._replace(values=_rejoined(it.values, [it.column, *it.outer])) for it in clauses
    ]


def _rejoined(parts: list[str], columns: Sequence[Column]) -> list[str]:
    """Parts that make up a whole cell, with or without quotes around them, are one value."""
    if len(parts) < 2 and not any(it.startswith(tuple(_QUOTES)) for it in parts):
        return parts
    texts = {cell for it in columns for cell in it.cells if isinstance(cell, str)}
    cells = {_between_commas(it): it.strip() for it in sorted(texts)}
    longest = max(map(len, cells), default=1)
    values, start = list[str](), 0
    while start < len(parts):
        ends = range(min(start + longest, len(parts)), start, -1)
        runs = {end: _between_commas(",".join(parts[start:end])) for end in ends}
        end = next((end for end, run in runs.items() if run in cells), None)
        is_as_written = end is None or (end == start + 1 and parts[start] == parts[start].strip(_QUOTES))
        values.append(parts[start] if end is None or is_as_written else cells[runs[end]])
        start = end or start + 1
    return values


def _between_commas(text: str) -> tuple[str, ...]:
    return tuple(words_of(it.strip()) for it in text.strip().strip(_QUOTES).split(","))


def rows_of_clause(option: str, clause: Clause) -> tuple[Bools, list[Finding]]:
    """Those that have any of its values; and a note of the values that none has."""
    matches = {value: clause.rows_with(value) for value in clause.values}
    rows, heading = np.logical_or.reduce(list(matches.values())), clause.column.header
    absent = [value for value, it in matches.items() if not it.any()]
    if not absent:
        return rows, _on_asterisks(option, clause)
    text = f"Option {option}: no row has {' or '.join(map(quoted, absent))} in {clause.column.name}."
    # Rows that were meant to go may still be fitted. A column with nothing in it is no slip.
    is_grave = option == "exclude" and not set(absent) <= {EVERY_ROW, ""}
    return rows, [
        Finding.of(
            "idle_value",
            Severity.WARNING if is_grave else Severity.NOTE,
            text,
            columns=[heading],
            facts={"option": option, "values": absent},
            brief=f"A value of {option} is in no row.",
        )
    ]


def _on_asterisks(option: str, clause: Clause) -> list[Finding]:
    """Among other values, an asterisk may be a mark of its own or stand for no value."""
    cells = clause.column.cells
    if EVERY_ROW not in clause.values or not any(map(_is_asterisk, cells)) or all(map(has_no_value, cells)):
        return []
    return [
        warning(
            "asterisk_in_column",
            f"Option {option}: * is taken as any value in {clause.column.name} but its asterisks. "
            "Name the values instead, or add a use column.",
            columns=[clause.column.header],
        )
    ]


def _is_asterisk(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip() == EVERY_ROW


def named_with(word: str, table: Table) -> Bools:
    """The rows whose code, name, type or section heading has a word that starts so.

    Where a cell is just that word, the others must start with it: "Non-guaranteed" is another kind.
    """
    found, sought = np.zeros(len(table.numbers), dtype=bool), words_of(word)
    names = table.descriptions or [it for role, it in table.columns.items() if role == Role.ID]
    for column in (*names, *_sections(table)):
        if by_cell(column.cells, lambda it: words_of(it) == sought).any():
            found |= by_cell(column.cells, lambda it: words_of(it).startswith(sought))
        else:
            found |= by_cell(column.cells, starts_a_word(word))
    return found


def on_idle_words(idle: list[str], words: list[str], clauses: list[Clause], table: Table) -> Finding:
    """Of those words of `exclude` that name no row. The remedy is the whole option, with their columns."""
    places: dict[str, Clause] = {}
    for word in idle:
        holders = (it for it in table.every_column if it.place and _having(word, it.cells).any())
        if column := next(holders, None):
            places.setdefault(column.reference, Clause(column.reference, column, [])).values.append(word)
    placed = {word for clause in places.values() for word in clause.values}
    parts = [*(it for it in words if it not in placed), *map(str, (*clauses, *places.values()))]
    names = " or ".join(map(quoted, idle))
    return warning(
        "idle_exclude",
        f"Option exclude: no row has {names} in its name, type or section heading."
        + ("" if places else " Correct or drop it."),
        columns=[it.column.header for it in places.values()],
        facts={"values": idle},
        remedies=[Options({"exclude": ", ".join(parts)}).text] if places else [],
        offer="For another column, write {0} instead.",
        brief=f"Option exclude finds no {names}.",
    )


def _names_column(part: str, table: Table) -> bool:
    """16:30 is a time, and not a position with its value."""
    name = part.partition(":")[0].strip()
    if re.match(r"\d+:\d", part):
        return False
    return bool(positions_named(name, table.header, table.header_lines)) or squash(name) == squash(SECTION)


def _having(value: str, cells: Sequence[Cell]) -> Bools:
    """The cells that are just that. If none is, those with these words, or else with one that starts so."""
    if value in (EVERY_ROW, ""):
        is_filled = _first_found(cells, lambda it: not has_no_value(it), _is_asterisk)
        return is_filled if value else ~is_filled
    number, starts = number_in(value), starts_a_word(value)
    if number is None:
        return _first_found(cells, lambda it: words_of(it) == words_of(value), has_words(value), starts)
    # 4 is 4.0, and not the start of 4.25.
    equal = by_cell(cells, lambda it: number_in(it) == number)
    return equal if equal.any() else by_cell(cells, lambda it: number_in(it) is None and starts(it))


def _first_found(cells: Sequence[Cell], *tests: Callable[[Cell], bool]) -> Bools:
    found = (by_cell(cells, test) for test in tests)
    return next((it for it in found if it.any()), np.zeros(len(cells), dtype=bool))


def _holding(texts: Sequence[str], table: Table) -> Bools:
    if EVERY_ROW in texts:
        return np.ones(len(table.numbers), dtype=bool)
    return np.logical_or.reduce([_holding_one(plain(as_text(it)), table) for it in texts])


def _holding_one(sought: str, table: Table) -> Bools:
    """The rows with a cell that is just that. If none has, those with these words, or else with that text."""
    for test in (lambda cell: plain(as_text(cell)) == sought, has_words(sought), holds(sought)):
        if (rows := _in_any(_searched(table), test, table)).any():
            break
    return rows


def _searched(table: Table) -> list[Column]:
    return [*table.columns.values(), *table.descriptions, *table.unread, *_sections(table)]


def _sections(table: Table) -> list[Column]:
    return [table.section, *table.outer_sections] if table.section else []


def _in_any(columns: Iterable[Column], test: Callable[[Cell], bool], table: Table) -> Bools:
    found = np.zeros(len(table.numbers), dtype=bool)
    for column in columns:
        found |= by_cell(column.cells, test)
    return found


def _examples(clauses: Sequence[Clause]) -> str:
    if not clauses:
        return ""
    column = clauses[-1].column
    texts = [it for it in dict.fromkeys(map(as_text, column.cells)) if it]
    return f" In {column.name} are {', '.join(map(quoted, texts[:5]))}." if texts else ""
