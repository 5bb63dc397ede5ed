"""The column that the user names in an option, by its heading or its position."""

from __future__ import annotations

from collections.abc import Sequence

from zcurve_xl.cells.grid import Cell, as_text, is_blank, quoted
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.table import SECTION, Column, Table


def positions_named(given: str, header: Sequence[Cell]) -> list[int]:
    """Several, if the heading comes more than once."""
    if given.isdecimal() and 0 < int(given) <= len(header):
        return [int(given) - 1]
    # A stored options text has lost a heading's semicolons.
    wanted, *texts = (as_text(as_text(it).replace(";", " ")).casefold() for it in (given, *header))
    return (
        [at for at, text in enumerate(texts) if text == wanted]
        or [at for at, text in enumerate(texts) if squash(text) and squash(text) == squash(wanted)]
        # The lower of two header rows.
        or [at for at, text in enumerate(texts) if text.endswith(f" {wanted}")]
    )


def position_of(option: str, given: str, header: Sequence[Cell]) -> int:
    found = positions_named(given, header)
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
    raise InputError(
        f"{sentence}, or one of {headings}." if headings else f"{sentence}.",
        code="no_such_column",
        columns=[given],
        brief=f"{sentence}, or a heading.",
    )


def column_named(table: Table, option: str, given: str) -> Column:
    """Any column of the table, read or not. "Section" names the section headings, unless a column has it."""
    if table.section and squash(given) == squash(SECTION) and not positions_named(given, table.header):
        return table.section
    position = position_of(option, given, table.header)
    for column in table.every_column:
        if column.place and column.place[1] == position:
            return column
    raise InputError(
        f"Option {option}: column {quoted(given)} is empty or lies in another block beside the table.",
        code="column_outside_table",
        columns=[given],
    )
