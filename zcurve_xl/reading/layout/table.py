"""A table whose columns are known, but whose cells are not yet read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, quoted
from zcurve_xl.cells.roles import NONE
from zcurve_xl.findings import Finding

USUALLY_PERCENT = "usually percent"
"""A unit that a title or publisher suggests. It counts only where the numbers could be either."""
SECTION = "Section"
"""The heading of the column that is made of section headings."""


@dataclass(frozen=True)
class Hints:
    """What the user has said of the layout. It overrides whatever is recognised."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """By role: a heading, a position from 1, or NONE."""
    header_row: int | None = None
    """0 for none."""
    series: str | None = None
    market: str | None = None
    maturity_unit: str | None = None
    rates: str | None = None
    include: str | None = None
    exclude: Sequence[str] | None = None
    year: int | None = None
    """Of the settlement date."""


class Sheet(NamedTuple):
    """The rows of a grid that hold anything, or its columns."""

    rows: NumberedRows
    axis: str
    last_number: int
    """Blank rows count."""


def column_name(header: Sequence[Cell], position: int) -> str:
    heading = as_text(header[position])
    return f"column {position + 1}" + (f" ({quoted(heading)})" if heading else "")


def reference(header: Sequence[Cell], position: int) -> str:
    """What names this column in an option."""
    heading = as_text(header[position])
    is_plain = re.fullmatch(r"[^\W\d][\w ]{0,30}", heading) and heading.lower() not in (NONE, "auto")
    is_alone = [str(cell).strip().casefold() for cell in header].count(heading.casefold()) == 1
    return heading if is_plain and is_alone else str(position + 1)


@dataclass(frozen=True)
class Column:
    header: str
    cells: Sequence[Cell]
    unit: str | None = None
    is_given: bool = False
    """The user named it, so its role is not open to doubt."""
    place: tuple[Sequence[Cell], int] | None = None
    """The header row and its position there, unless it was made from other cells."""

    @property
    def position(self) -> int | None:
        return self.place[1] if self.place else None

    @property
    def reference(self) -> str:
        return reference(*self.place) if self.place else ""

    @property
    def name(self) -> str:
        return column_name(*self.place) if self.place else self.header

    def take(self, rows: Sequence[int]) -> Column:
        return replace(self, cells=[self.cells[row] for row in rows])


class Implied(NamedTuple):
    """Options that a publisher, title or heading implies. The user's own override them."""

    options: str
    source: str
    """The start of a sentence."""


class DateLabel(NamedTuple):
    role: str
    cell: Cell
    where: str = ""
    """Of a date that is not labelled above the table. Such a one counts only if a date is needed."""


class RowKind(StrEnum):
    SECTION = auto()
    """A lone text above a run of data rows."""
    SUMMARY = auto()
    """Labelled as a total, an average or the like."""
    HEADER = auto()
    """The header again."""
    NEXT_TABLE = auto()
    """A header with other columns, or any row after it."""
    OTHER = auto()
    """Such as a footer, a model's parameter, or figures with no maturity and no quote."""


class OtherRow(NamedTuple):
    """A row under the header that holds something, but is not data."""

    number: int
    cells: Sequence[Cell]
    """The whole row. A column's cell is at its `position`."""
    kind: RowKind
    label: str
    """Its first text or value."""


@dataclass(frozen=True)
class Table:
    columns: Mapping[str, Column]
    """By role."""
    numbers: Sequence[int]
    """Where each data row lies in the range or file, counting from 1."""
    axis: str = "Row"
    """What `numbers` count: Column, for a table that lies on its side."""
    span: range = range(0)
    """The numbers of all rows under the header, blank ones too."""
    descriptions: Sequence[Column] = ()
    """The columns that name a row or give its type."""
    unread: Sequence[Column] = ()
    label_date: DateLabel | None = None
    notes: Sequence[Finding] = ()
    captions: Sequence[str] = ()
    """Titles and other text about the whole table."""
    implied: Sequence[Implied] = ()
    """From the surest."""
    rival_kinds: Sequence[str] = ()
    """The kinds of rate that the titles name, if they name several."""
    publisher: str = ""
    """Whose layout or series codes these are, if that is known."""
    series: str = ""
    """The set of rates that was chosen, if there were several."""
    section: Column | None = None
    """Each row's section heading, if the table has any."""
    outer_sections: Sequence[Column] = ()
    """The headings over those, where several are stacked."""
    spent: frozenset[tuple[str, str]] = frozenset()
    """Each part of include or exclude that chose among sets of rates, after the option's name."""
    other_rows: Sequence[OtherRow] = ()
    """In order. With `numbers` and any other series' rows, they are all that lie under the header."""
    header_lines: Sequence[Sequence[Cell]] = ()
    """The header's rows as they are written, with those next to them. The user may name a column by these."""
    is_told: bool = False
    """The user named the columns that a fit needs, so no other is to be given a role by what it holds."""

    @property
    def every_column(self) -> list[Column]:
        """Each once, read or not, and the section headings last."""
        found = (*self.columns.values(), *self.descriptions, *self.unread, self.section)
        return list({it.header if it.place is None else it.position: it for it in found if it}.values())

    @property
    def header(self) -> Sequence[Cell]:
        return next((it.place[0] for it in self.every_column if it.place), ())

    def take(self, rows: Sequence[int]) -> Table:
        return replace(
            self,
            columns={role: column.take(rows) for role, column in self.columns.items()},
            numbers=[self.numbers[row] for row in rows],
            descriptions=[column.take(rows) for column in self.descriptions],
            unread=[column.take(rows) for column in self.unread],
            section=self.section and self.section.take(rows),
            outer_sections=[column.take(rows) for column in self.outer_sections],
        )

    def noting(self, *notes: Finding) -> Table:
        return replace(self, notes=(*self.notes, *notes))
