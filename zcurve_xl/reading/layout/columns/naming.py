"""The column that the user names in an option, by its heading or its position."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from zcurve_xl.cells.grid import Cell, as_text, is_blank, quoted, spread_merged
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.contents import NUMBER, kind_of
from zcurve_xl.reading.layout.table import SECTION, Column, Table

Lines = Sequence[Sequence[Cell]]


class NoSuchColumnError(InputError):
    """Under this header. Another row may be the header, and have it."""


def positions_named(given: str, header: Sequence[Cell], lines: Lines = ()) -> list[int]:
    """Several, if the heading comes more than once. `lines` are as `Table.header_lines`."""
    if given.isdecimal() and 0 < int(given) <= len(header):
        return [int(given) - 1]
    texts = list(map(as_text, header))
    for simplified in (as_text, _without_case, _without_semicolons, squash):
        if (wanted := simplified(given)) and (
            found := [at for at, it in enumerate(texts) if simplified(it) == wanted]
        ):
            return found
    # The lower of two header rows.
    ending = f" {_without_case(given)}"
    found = [at for at, text in enumerate(texts) if _without_case(text).endswith(ending)]
    return found or [at for at in _headed_over_lines(given, lines) if at < len(header)]


def _without_case(text: str) -> str:
    return as_text(text).casefold()


def _without_semicolons(text: str) -> str:
    """The options text of an older block has lost them."""
    return _without_case(text.replace(";", " "))


def _headed_over_lines(given: str, lines: Lines) -> list[int]:
    """The columns with this text in one line of the header, or running down several."""
    wanted = squash(given)
    worded = [list(map(squash, row)) for row in lines if not any(kind_of(it) == NUMBER for it in row)]
    filled = [at for at, parts in enumerate(zip(*worded, strict=True)) if wanted and any(parts)]
    for rows in (worded, list(map(spread_merged, worded))):
        if found := [at for at in filled if wanted in _runs([row[at] for row in rows])]:
            return found
    return []


def _runs(parts: Sequence[str]) -> set[str]:
    return {"".join(parts[start:end]) for start, end in combinations(range(len(parts) + 1), 2)}


def position_of(option: str, given: str, header: Sequence[Cell], lines: Lines = ()) -> int:
    found = positions_named(given, header, lines)
    if len(found) == 1:
        return found[0]
    if found:
        places = " or ".join(str(at + 1) for at in found)
        raise InputError(
            f"Option {option}: several columns are headed {quoted(given)}. Give {places}.",
            code="heading_repeated",
            columns=[given],
            facts={"positions": [at + 1 for at in found]},
        )
    headings = ", ".join(quoted(cell) for cell in header[:30] if not is_blank(cell))
    sentence = f"Option {option}: there is no column {quoted(given)}. Give a position from 1 to {len(header)}"
    raise NoSuchColumnError(
        f"{sentence}, or one of {headings}." if headings else f"{sentence}.",
        code="no_such_column",
        columns=[given],
        brief=f"{sentence}, or a heading.",
    )


def column_named(table: Table, option: str, given: str) -> Column:
    """Any column of the table, read or not. "Section" names the section headings, unless a column has it."""
    if table.section and squash(given) == squash(SECTION) and not positions_named(given, table.header):
        return table.section
    if not table.header:
        raise NoSuchColumnError(
            f"Option {option}: there is no column {quoted(given)} to choose by. "
            "Give only the name of a set of rates, or tenors.",
            code="no_such_column",
            columns=[given],
        )
    position = position_of(option, given, table.header, table.header_lines)
    for column in table.every_column:
        if column.place and column.place[1] == position:
            return column
    raise InputError(
        f"Option {option}: column {quoted(given)} is empty or lies in another block beside the table.",
        code="column_outside_table",
        columns=[given],
    )
