"""`zcurve history --append`: new dates' rows among those of an earlier CSV, which stay as they are."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
from bisect import bisect
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from zcurve_xl.arguments.block import FAILED
from zcurve_xl.cells.grid import Cell, Grid, as_text
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.files.text.delimited import write_csv
from zcurve_xl.results.histories.history import History, history_options

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ANEW = "write a new history with --force in place of --append"


@dataclass(frozen=True)
class EarlierHistory:
    path: Path
    header: list[str]
    rows: list[dict[str, str]]
    lines: list[bytes]
    """The header and then each row, as they are written."""

    @classmethod
    def read(cls, path: Path) -> EarlierHistory:
        try:
            (header, *rows), lines = _records(path)
            records = [dict(zip(header, row, strict=True)) for row in rows]
        except (ValueError, csv.Error):
            header, records, lines = [], [], []
        if header[:1] != ["date"] or not {"status", "notes", "options"} <= set(header):
            raise _not_ours(path)
        return cls(path, header, records, lines)

    def options(self, given: str) -> str:
        """Those that it was made with. Any that are given must be the same."""
        fitted = [Options.read(row["options"]).given for row in self.rows if row["status"] != FAILED]
        if not fitted:
            return given
        made = Options(dict(it for it in fitted[0].items() if all(it in other.items() for other in fitted)))
        # A fit adds curve=real by itself.
        asked = history_options(given).over(
            Options({it: made.given[it] for it in made.given if it == "curve"})
        )
        if given and asked.values != made.values:
            raise InputError(
                f"{self.path} was made with {made.text or 'no options'}. "
                f"Leave --options out to go on so, or {_ANEW}."
            )
        return made.text

    def new_positions(self, history: History) -> list[int]:
        if history.header != self.header:
            raise InputError(
                f"{self.path} has other columns than its options give. Restore them, or {_ANEW}."
            )
        known, labels = {_key(row["date"]) for row in self.rows} - {""}, list(map(_key, history.labels))
        # Dates in Excel's own form would match none, and every row would be added again.
        if any(map(_ISO_DATE.fullmatch, labels)) and not all(map(_ISO_DATE.fullmatch, known - set(labels))):
            raise _not_ours(self.path)
        new = [at for at, label in enumerate(labels) if label not in known]
        curves = {row["date"] for row in self.rows if row["status"] != FAILED}
        dates = sorted(it for it in curves | set(labels) if _ISO_DATE.fullmatch(it))
        lacking = set(dates) - set(labels)
        for at in new if lacking else ():
            end = bisect(dates, labels[at])
            if needed := lacking.intersection(dates[max(end - history.dates_behind_a_row, 0) : end]):
                raise InputError(
                    f"With these options, the row of {labels[at]} rests on earlier dates, and the files lack "
                    f"{max(needed)}. Give the earlier files too."
                )
        return new

    def has(self, row: list[Cell]) -> bool:
        """A file with no date fails again at every run, and is listed once."""
        return (_key(row[0]) or _key(row[self.header.index("notes")])) in self._keys

    @cached_property
    def _keys(self) -> set[str]:
        return {_key(row["date"]) or _key(row["notes"]) for row in self.rows}

    def remarks(self, rows: Grid, history: History) -> list[str]:
        """On the earlier rows, which a new history would give otherwise. `rows` are the new ones."""
        remarks = []
        if failed := [row["date"] or row["notes"] for row in self.rows if row["status"] == FAILED]:
            latest = max(failed, key=lambda it: (bool(_ISO_DATE.fullmatch(it)), it))
            remarks.append(
                f"Earlier rows with no curve are left as they were: {len(failed):,}. "
                f"To fit one again, delete its row. The last is {_key(latest).rstrip('.')}."
            )
        added = (as_text(row[0]) for row in rows[1:] if row[self.header.index("status")] != FAILED)
        first = min(filter(_ISO_DATE.fullmatch, added), default=None)
        dates = filter(_ISO_DATE.fullmatch, (row["date"] for row in self.rows))
        if first and history.dates_behind_a_row > 1 and any(it > first for it in dates):
            remarks.append(
                f"Rows after {first} would rest on it, but were fitted without it. "
                "To fit them again, delete them."
            )
        return remarks

    def write(self, path: Path, rows: Grid) -> None:
        """In order of date, unless the earlier rows have been sorted otherwise."""
        write_csv(path, rows)
        old = list(zip((row["date"] for row in self.rows), self.lines[1:], strict=True))
        both = old + list(zip((as_text(row[0]) for row in rows[1:]), _records(path)[1][1:], strict=True))
        if old == sorted(old, key=_by_date):
            both.sort(key=_by_date)
        path.write_bytes(b"".join([self.lines[0], *(line for _, line in both)]))


def _not_ours(path: Path) -> InputError:
    return InputError(
        f"{path} is not a history as zcurve wrote it: Excel may have saved it again. "
        f"Choose another name, or {_ANEW}."
    )


def _records(path: Path) -> tuple[list[list[str]], list[bytes]]:
    """Each row's cells, and its bytes. An empty row, such as one that was cleared, goes with the next."""
    content = path.read_bytes()
    lines = (content if content.endswith(b"\n") else content + b"\r\n").splitlines(keepends=True)
    reader = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
    rows, written, start = [], [], 0
    for row in reader:
        if any(row):
            rows.append(row)
            written.append(b"".join(lines[start : reader.line_num]))
            start = reader.line_num
    return rows, written


def _key(label: Cell) -> str:
    """A CSV puts an apostrophe before a text that Excel would run."""
    return as_text(label).removeprefix("'")


def _by_date(line: tuple[str, bytes]) -> str:
    return line[0] if _ISO_DATE.fullmatch(line[0]) else dt.date.max.isoformat()
