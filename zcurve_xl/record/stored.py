"""A history's CSV, as this release or an earlier one wrote it, or as Excel has saved it since."""

from __future__ import annotations

import csv
import datetime as dt
import io
from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.curves.curve import Curve
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.files.text.encoding import decoded
from zcurve_xl.record import resaved
from zcurve_xl.record.rows import (
    BYTE_ORDER_MARK,
    DATE_COLUMNS,
    ISO_DATE,
    TEXT_COLUMNS,
    Row,
    csv_line,
    date_of_row,
    has_curve,
    unguarded,
    written,
)
from zcurve_xl.results.histories.history import history_options

_SEPARATORS = ",;\t"
_NEEDED_COLUMNS = {"model", "bonds", "rmse_bp", "status", "notes", "options"}


@dataclass(frozen=True)
class StoredHistory:
    path: Path
    content: bytes
    header: list[str]
    rows: list[Row]
    lines: list[bytes] | None
    """The header and then each row, as they are written. None if they are not in our form."""

    @classmethod
    def read(cls, path: Path) -> StoredHistory:
        """Its dates and numbers are still as they were saved: see `readable`."""
        content = path.read_bytes()
        (header, *cells), lines = _as_we_write(content) or (_as_excel_saves(content, path), None)
        if odd := [at for at, row in enumerate(cells, 2) if len(row) != len(header)]:
            raise InputError(
                f"{path}, row {odd[0]}: it has {len(cells[odd[0] - 2])} cells under {len(header)} headings. "
                "Correct it, or delete that row to fit its date again.",
                code="history_row",
                rows=odd,
            )
        rows = [dict(zip(header, row, strict=True)) for row in cells]
        return cls(path, content, header, rows, lines)

    def readable(self, known_dates: Set[str]) -> StoredHistory:
        """With dates and numbers in our form. `known_dates` settle the order of day and month."""
        rows = resaved.with_iso_dates(
            resaved.with_plain_numbers(self.rows, self.path), self.path, known_dates
        )
        return self if rows is self.rows else replace(self, rows=rows, lines=None)

    def options(self, given: str) -> str:
        """Those that it was made with. Any that are given must be the same."""
        texts = dict.fromkeys(row["options"] for row in self.rows if has_curve(row))
        if not (fitted := [Options.read(it).given for it in texts]):
            return given
        made = Options(dict(it for it in fitted[0].items() if all(it in other.items() for other in fitted)))
        # A fit adds curve=real by itself.
        asked = history_options(given).over(
            Options({it: made.given[it] for it in made.given if it == "curve"})
        )
        if given and asked.values != made.values:
            raise InputError(
                f"{self.path} was made with {made.text or 'no options'}. "
                "Give no options to go on so, or start a new history under another name.",
                code="other_options",
            )
        return made.text

    def check_header(self, header: Sequence[str]) -> None:
        if list(header) == self.header:
            return
        if extra := [it for it in self.header if it not in header]:
            cause = f"has the column {extra[0]}, which its options do not give. Move it to another file"
        elif lacking := [it for it in header if it not in self.header]:
            cause = f"lacks the column {lacking[0]}, which its options give. Restore it"
        else:
            cause = "has its columns in another order than its options give. Restore it"
        raise InputError(
            f"{self.path} {cause}, or start a new history under another name.", code="other_columns"
        )

    def without(self, rows: Sequence[Row]) -> StoredHistory:
        kept = [at for at, it in enumerate(self.rows) if it not in rows]
        lines = self.lines and [self.lines[0], *(self.lines[at + 1] for at in kept)]
        return replace(self, rows=[self.rows[at] for at in kept], lines=lines)

    def content_with(self, added: Sequence[Row], removed: Set[str]) -> bytes:
        """In order of date, unless the earlier rows have been sorted otherwise. A date keeps its place."""
        top, *lines = self.lines or [BYTE_ORDER_MARK + csv_line(self.header), *map(_line, self.rows)]
        dates = list(map(date_of_row, self.rows))
        replaced = set(dates).intersection(map(date_of_row, added)) - {""}
        waiting = {date_of_row(row): _line(row) for row in added}
        old = [
            (date, waiting.pop(date, b"") if date in replaced else line)
            for date, line in zip(dates, lines, strict=True)
            if date not in removed
        ]
        both = old + [(date_of_row(row), _line(row)) for row in added if date_of_row(row) not in replaced]
        if old == sorted(old, key=_by_date):
            both.sort(key=_by_date)
        return b"".join([top, *(line for _, line in both)])

    def curve_of(self, row: Row) -> Curve:
        return StoredCurve.read(replace(self, rows=[row]).table()).curve

    def table(self) -> Grid:
        """As NSS_HISTORY gives it."""
        return [list(self.header), *([_cell(*it) for it in row.items()] for row in self.rows)]


def is_history(header: Sequence[str]) -> bool:
    return list(header[:1]) == ["date"] and set(header) >= _NEEDED_COLUMNS


def _as_we_write(content: bytes) -> tuple[list[list[str]], list[bytes]] | None:
    """Each row's cells, and its bytes. An empty row, such as one that was cleared, goes with the next."""
    lines = (content if content.endswith(b"\n") else content + b"\r\n").splitlines(keepends=True)
    rows, kept, start = [], [], 0
    try:
        reader = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
        for row in reader:
            if any(row):
                rows.append(row)
                kept.append(b"".join(lines[start : reader.line_num]))
                start = reader.line_num
    except (ValueError, csv.Error):
        return None
    return (rows, kept) if rows and is_history(rows[0]) and rows[0][-1] else None


def _as_excel_saves(content: bytes, path: Path) -> list[list[str]]:
    text = decoded(content).lstrip("\ufeff")
    for separator in _SEPARATORS:
        with suppress(csv.Error):
            rows = _split(text, separator)
            if rows and len(rows[0]) == 1:
                # An Excel that expects semicolons has each of our lines in one cell, or cuts it at them.
                rows = _split("\n".join(separator.join(row) for row in rows), ",")
            if rows and is_history(rows[0]):
                return [row + [""] * (len(rows[0]) - len(row)) if row[1:] else row for row in rows]
    raise InputError(
        f"{path} is not a history: it lacks headings such as date, model and status. "
        "Restore them, or choose another name for the output.",
        code="not_a_history",
    )


def _split(text: str, separator: str) -> list[list[str]]:
    """Without the empty rows, and the empty cells that end a row."""
    rows = [
        it for it in csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True) if any(it)
    ]
    for row in rows:
        while not row[-1]:
            row.pop()
    return rows


def _line(row: Row) -> bytes:
    return written(row).encode(errors="replace")


def _by_date(line: tuple[str, bytes]) -> str:
    return line[0] if ISO_DATE.fullmatch(line[0]) else dt.date.max.isoformat()


def _cell(name: str, text: str) -> Cell:
    if name in DATE_COLUMNS and ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return dt.datetime.fromisoformat(text)
    if not text or name in TEXT_COLUMNS or name in DATE_COLUMNS:
        return unguarded(text)
    return float(text)
