"""The log beside a history: a CSV that is only ever added to."""

from __future__ import annotations

import csv
import datetime as dt
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from zcurve_xl import __version__
from zcurve_xl.arguments.block import FAILED
from zcurve_xl.errors import InputError
from zcurve_xl.output import copy_permissions, real_path, writing
from zcurve_xl.panels.paths import LOG_SUFFIX, is_log
from zcurve_xl.record.rows import BYTE_ORDER_MARK, csv_line, unguarded


class Action(StrEnum):
    FITTED = "fitted"
    REVISED = "revised"
    CONFIRMED = "confirmed"
    """Fitted again, with the same result."""
    REFILED = "refiled"
    """The same quotes, in a file with another name or hash."""
    FOUND = "found"
    """A row that the log did not know, and that no file has confirmed."""
    COPIED = "copied"
    RESTARTED = "restarted"
    """What comes before is of an earlier history of this name."""


class Entry(NamedTuple):
    logged: str = ""
    date: str = ""
    action: str = ""
    status: str = ""
    version: str = ""
    options: str = ""
    file: str = ""
    sheet: str = ""
    sha256: str = ""
    changes_bp: str = ""
    old_row: str = ""
    short_rates: str = ""
    """The date's own, from the file that follows."""
    short_rates_file: str = ""
    short_rates_sha256: str = ""
    dates_in_file: str = ""
    quotes_digest: str = ""
    """Of the date's own rows, since a file of many dates changes every day."""
    prices_digest: str = ""
    """Of the prices alone, so that the next day can be seen to repeat them."""
    row_digest: str = ""
    """An entry speaks only for the row that has it, whatever has been killed, edited or restored since."""


class Log:
    def __init__(self, history: Path) -> None:
        self._history = real_path(history)
        self.path = self._history.with_name(self._history.stem + LOG_SUFFIX)
        self.entries = self._read()
        self._by_date: dict[str, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            self._by_date[entry.date].append(entry)

    @property
    def dates(self) -> set[str]:
        return set(self._by_date)

    def latest(self, date: str, row_digest: str | None = None) -> Entry | None:
        entries = reversed(self._by_date.get(date, ()))
        return next((it for it in entries if row_digest in (None, it.row_digest)), None)

    @property
    def short_rates_file(self) -> str:
        """The series with which a row was last written, if any was."""
        written = (it for it in reversed(self.entries) if it.action in (Action.FITTED, Action.REVISED))
        return next(written, Entry()).short_rates_file

    def lone_dates(self) -> dict[tuple[str, str], Entry]:
        """By name and hash, the files that are known to hold one date, and need not be read to find it."""
        return {
            (_name(it.file), it.sha256): it
            for it in self.entries
            if it.dates_in_file == "1" and it.status != FAILED
        }

    def turns(self) -> tuple[dict[str, int], dict[str, int]]:
        """For each date, how far into the log its quotes last changed, and its row was last fitted."""
        changed, fitted, quotes = {}, {}, dict[str, tuple[str, str]]()
        for turn, entry in enumerate(self.entries):
            is_written = entry.action in (Action.FITTED, Action.REVISED) and entry.status != FAILED
            if is_written and (entry.quotes_digest, entry.short_rates) != quotes.get(entry.date):
                changed[entry.date] = turn
            if entry.action != Action.REFILED:
                fitted[entry.date] = turn
            quotes[entry.date] = entry.quotes_digest, entry.short_rates
        return changed, fitted

    @contextmanager
    def adding(self, entries: Sequence[Entry]) -> Iterator[None]:
        """They are on the disk before the block changes the history, and are withdrawn if it cannot."""
        now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        stamped = [it._replace(logged=now, version=__version__) for it in entries]
        size = self.path.stat().st_size if self.path.exists() else None
        try:
            if stamped:
                with writing(self.path):
                    self._append(b"".join(map(csv_line, stamped)))
            yield
        except Exception:
            with suppress(OSError):
                if size is None:
                    self.path.unlink()
                else:
                    os.truncate(self.path, size)
            raise
        self.entries += stamped

    def _append(self, lines: bytes) -> None:
        with self.path.open("a+b") as file:
            if file.seek(0, os.SEEK_END) == 0:
                copy_permissions(self._history, self.path)
                lines = BYTE_ORDER_MARK + csv_line(Entry._fields) + lines
            else:
                file.seek(-1, os.SEEK_END)
                # A run may have been killed in the middle of a line.
                lines = lines if file.read(1) == b"\n" else b"\r\n" + lines
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())

    def _read(self) -> list[Entry]:
        """A line that is not as we wrote it is passed over, so that its row is checked afresh."""
        if not self.path.exists() or not self.path.stat().st_size:
            return []
        if not is_log(self.path):
            raise InputError(
                f"The log of {self._history} goes in {self.path}, but that is some other file. "
                "Move it, or choose another name for the history.",
                code="not_a_log",
            )
        entries: list[Entry] = []
        for line in self.path.read_bytes().splitlines()[1:]:
            with suppress(csv.Error, TypeError):
                entry = Entry._make(next(csv.reader([line.decode(errors="replace")])))
                if entry.action == Action.RESTARTED:
                    entries.clear()
                else:
                    entries.append(entry._replace(date=unguarded(entry.date)))
        return entries


def _name(file: str) -> str:
    """The log may have been written on another system."""
    return file.replace("\\", "/").rpartition("/")[2]
