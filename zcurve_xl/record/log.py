"""The log beside a history: a CSV that is only ever added to."""

from __future__ import annotations

import csv
import datetime as dt
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from zcurve_xl import __version__
from zcurve_xl.arguments.block import FAILED
from zcurve_xl.errors import InputError
from zcurve_xl.output import copy_permissions, real_path, writing
from zcurve_xl.panels.paths import LOG_SUFFIX, is_log
from zcurve_xl.reading.files.text.encoding import decoded
from zcurve_xl.record import log_checks
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.rows import BYTE_ORDER_MARK, ISO_DATE, Row, csv_line, unguarded

_TOP = BYTE_ORDER_MARK + csv_line(Entry._fields)


class Log:
    def __init__(self, history: Path) -> None:
        self._history = real_path(history)
        self.path = self._history.with_name(self._history.stem + LOG_SUFFIX)
        self.entries: list[Entry] = []
        self.queries: dict[str, Entry] = {}
        """By date, those that are open."""
        self._latest: dict[str, Entry] = {}
        entries, is_resaved = self._read()
        self.mended = _TOP + b"".join(map(csv_line, entries)) if is_resaved else None
        """Its own form, if Excel has saved it in another."""
        self.edited = [it for it in entries if not log_checks.is_intact(it)]
        self.missing = log_checks.missing_numbers(entries, self.edited)
        """The numbers of lines that have been deleted."""
        self.told: set[str] = set()
        """The digests of the damage that earlier runs have reported."""
        self._last_number = max(map(log_checks.number_of, entries), default=0)
        self._take(entries)

    @property
    def dates(self) -> set[str]:
        return {it.date for it in self.entries}

    def latest(self, date: str) -> Entry | None:
        """The entry that accounts for the date's row."""
        return self._latest.get(date)

    @property
    def accounted(self) -> list[Entry]:
        """The entry of each row that the history should hold."""
        return list(self._latest.values())

    def is_edited(self, date: str) -> bool:
        return self.latest(date) in self.edited

    def withdrawn(self) -> dict[str, Entry]:
        """By date, the last entry of each row that was withdrawn and has not come back."""
        written = (it for it in self.entries if it.date and it.action != Action.WITHDRAWN)
        return {it.date: it for it in written if it.date not in self._latest}

    def rows(self, header: Sequence[str]) -> dict[str, Row]:
        """By date, what the history should hold."""
        cells = {date: entry.cells for date, entry in self._latest.items()}
        return {
            date: dict(zip(header, it, strict=True)) for date, it in cells.items() if len(it) == len(header)
        }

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

    def turns(self, pending: Iterable[Entry]) -> tuple[dict[str, int], dict[str, int]]:
        """For each date, how far into the log its quotes last changed, and its row was last fitted."""
        changed, fitted, quotes = {}, {}, dict[str, tuple[str, str]]()
        for turn, entry in enumerate([*self.entries, *pending]):
            is_written = entry.action in (Action.FITTED, Action.REVISED) and entry.status != FAILED
            is_new = is_written and (entry.quotes_digest, entry.short_rates) != quotes.get(entry.date)
            if is_new or entry.action in (Action.WITHDRAWN, Action.REINSTATED):
                changed[entry.date] = turn
            if entry.action not in (Action.REFILED, Action.RESTORED):
                fitted[entry.date] = turn
            quotes[entry.date] = entry.quotes_digest, entry.short_rates
        return changed, fitted

    @contextmanager
    def adding(self, entries: Sequence[Entry]) -> Iterator[None]:
        """They are on the disk before the block changes the history, and are withdrawn if it cannot."""
        now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        stamped = [it._replace(logged=now, version=__version__) for it in entries]
        stamped = [
            it._replace(check=log_checks.check_of(it, number))
            for number, it in enumerate(stamped, self._last_number + 1)
        ]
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
        self._last_number += len(stamped)
        self._take(stamped)

    def _take(self, entries: Sequence[Entry]) -> None:
        for entry in entries:
            if entry.action == Action.RESTARTED:
                self.entries, self.queries, self._latest = [], {}, {}
            elif entry.action == Action.NOTED:
                self.told.add(entry.sha256)
            elif entry.action == Action.QUERIED:
                self.queries[entry.date] = entry
            else:
                self.entries.append(entry)
                if entry.action != Action.RESTORED:
                    self.queries.pop(entry.date, None)
                if entry.action == Action.WITHDRAWN:
                    self._latest.pop(entry.date, None)
                elif entry.date:
                    self._latest[entry.date] = entry

    def _append(self, lines: bytes) -> None:
        with self.path.open("a+b") as file:
            if file.seek(0, os.SEEK_END) == 0:
                copy_permissions(self._history, self.path)
                lines = _TOP + lines
            file.write(lines)
            file.flush()
            os.fsync(file.fileno())

    def _read(self) -> tuple[list[Entry], bool]:
        """And whether Excel has saved it. A line cut short is passed over, so its row is checked afresh."""
        if not self.path.exists() or not self.path.stat().st_size:
            return [], False
        if not is_log(self.path):
            raise InputError(
                f"The log of {self._history} goes in {self.path}, but that is some other file. "
                "Move it, or choose another name for the history.",
                code="not_a_log",
            )
        content = self.path.read_bytes()
        # A run may also have been killed in the middle of a line.
        is_resaved = not (content.startswith(_TOP) and content.endswith(b"\n"))
        text = content.decode(errors="replace") if content.startswith(_TOP) else decoded(content)
        top, *lines = text.lstrip("\ufeff").replace("\r", "\n").split("\n")
        separator = next((it for it in ";\t" if it in top), ",")
        # An Excel that expects semicolons has each of our lines in one cell, or cuts it at them.
        is_unsplit = len([it for it in _cells(top, separator) if it]) == 1
        if is_unsplit:
            top, *lines = (_rejoined(it) for it in (top, *lines))
            separator = ","
        header = _cells(top, separator)
        if lacking := [it for it in Entry._fields if it not in header]:
            raise InputError(
                f"The log {self.path} lacks its column {lacking[0]}. Restore it, or move the log away to "
                "start another.",
                code="log_columns",
            )
        places, entries = [header.index(it) for it in Entry._fields], []
        for cells in filter(any, (_cells(it, separator) for it in lines)):
            entry = Entry._make(cells[at] if at < len(cells) else "" for at in places)
            if (
                entry.row
                or entry.action in (Action.COPIED, Action.RESTARTED)
                or (entry.action == Action.NOTED and entry.check)
            ):
                date = entry.date if ISO_DATE.fullmatch(entry.date) else "".join(entry.cells[:1])
                is_resaved |= date != entry.date
                entries.append(entry._replace(date=unguarded(date)))
        # It may have been sorted.
        return sorted(entries, key=lambda it: it.logged) if is_resaved else entries, is_resaved


def _cells(line: str, separator: str) -> list[str]:
    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=separator, strict=True), [])
    return []


def _rejoined(line: str) -> str:
    return ";".join(_cells(line, ";")).rstrip(";")


def _name(file: str) -> str:
    """The log may have been written on another system."""
    return file.replace("\\", "/").rpartition("/")[2]
