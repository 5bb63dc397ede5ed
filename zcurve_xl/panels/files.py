"""A history from many files. Each is read on its own, once for its dates and again when they are fitted."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.cells.dates import read_one_date
from zcurve_xl.cells.grid import Cell, Cells, as_text, date_cell
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.findings import note
from zcurve_xl.options import Options
from zcurve_xl.panels.panel import Origin, Panel, Progress, TablePanel, history_in, noting
from zcurve_xl.panels.paths import date_in_name
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.files.source import Source
from zcurve_xl.reading.layout.table import DateLabel
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.reader import TableReader

# Files whose dates interleave are read turn about.
_MOST_OPEN_FILES = 3
# The same quotes in two layouts give yields that differ only by rounding.
_SAME_YIELD = 1e-9
_MOST_NAMED = 4


def dated_panel(source: Source, path: Path, given: Cells) -> TablePanel:
    """A file's table, dated by its contents or else by its name."""
    options = Options.read(source.options(given))
    panel = TablePanel(TableReader(source.cells, options))
    if not panel.has_no_dates:
        return panel
    if label := panel.reader.records.table.label_date:
        # Tenors need no date, so the reader passes over one in a title.
        day = read_one_date(label.cell, f"The date in {label.where}", options.get("dates"))
        return TablePanel(TableReader(source.cells, options, fallback=day))
    dated = DateLabel("date", date_cell(date_in_name(path, options.get("dates"))), "the file's name")
    return TablePanel(TableReader(source.cells, options, dated=dated))


class KnownFile(NamedTuple):
    """A file of one date that an earlier run has read. It is opened only if that date is wanted."""

    label: Cell
    digest: str


@dataclass
class _Entry:
    label: Cell
    size: int = 0
    places: list[tuple[Path, int]] = field(default_factory=list)
    """Each file that has this date, and its position among that file's dates."""
    error: ZcurveError | None = None


class FilePanel(Panel):
    has_files = True

    def __init__(
        self,
        files: Sequence[Path],
        sheet: str | None,
        given: Cells,
        progress: Progress = iter,
        known: Mapping[Path, KnownFile] | None = None,
    ) -> None:
        self._sheet, self._given = sheet, given
        self._shared_names = {name for name, count in Counter(it.name for it in files).items() if count > 1}
        self._open: dict[Path, TablePanel] = {}
        self._origins: dict[tuple[Path, int], Origin] = {}
        entries: dict[object, _Entry] = {}
        unread: list[_Entry] = []
        for path in progress(files):
            if seen := (known or {}).get(path):
                entries.setdefault(seen.label, _Entry(seen.label)).places.append((path, 0))
                self._origins[path, 0] = Origin(path, 1, seen.digest)
                continue
            try:
                panel = self._panel(path)
            except ZcurveError as error:
                # A copy, since the error's traceback holds the whole file.
                unread.append(_Entry(self._named_date(path), 0, [(path, 0)], type(error)(error.finding)))
                continue
            for at, (label, size) in enumerate(zip(panel.labels, panel.sizes, strict=True)):
                entries.setdefault(label or path, _Entry(label, size)).places.append((path, at))
                self._origins[path, at] = panel.origin(at)._replace(path=path)
        for entry in unread:
            entry.label = "" if entry.label in entries else entry.label
            entries[entry.label or entry.places[0][0]] = entry
        self._entries = sorted(entries.values(), key=lambda entry: date_order(entry.label))
        self.labels = [entry.label for entry in self._entries]
        self.sizes = [entry.size for entry in self._entries]
        self._compare_shared_dates(progress)

    def read(self, positions: range) -> list[Day | ZcurveError]:
        return [self._day(self._entries[at]) for at in positions]

    def origin(self, position: int) -> Origin:
        entry = self._entries[position]
        return Origin(entry.places[0][0], 0, "") if entry.error else self._origins[entry.places[0]]

    def labels_by_file(self) -> dict[Path, list[Cell]]:
        """Of those that can be read."""
        labels = defaultdict(list)
        for entry in self._entries:
            for path, _ in filter(self._origins.__contains__, entry.places):
                labels[path].append(entry.label)
        return dict(labels)

    def naming_file(self, position: int, failure: object) -> str:
        return f"{self._names(self._entries[position])}: {failure}"

    def _names(self, entry: _Entry) -> str:
        """With its folder, where a name alone would not find the file."""
        names = [str(it) if it.name in self._shared_names else it.name for it, _ in entry.places]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
        return " and ".join(names)

    def _compare_shared_dates(self, progress: Progress) -> None:
        """File by file, since downloads that each hold the year so far share nearly all their dates."""
        shared: dict[Path, list[tuple[_Entry, int]]] = defaultdict(list)
        for entry in self._entries:
            for path, at in entry.places if len(entry.places) > 1 else ():
                shared[path].append((entry, at))
        first_yields: dict[Cell, Floats] = {}
        for path in progress(list(shared)):
            entries, positions = zip(*shared[path], strict=True)
            for entry, day in zip(entries, self._read(path, positions), strict=True):
                yields = np.sort(day.eligible_instruments.yields) if isinstance(day, Day) else np.empty(0)
                first = first_yields.setdefault(entry.label, yields)
                is_same = len(first) == len(yields) and np.allclose(first, yields, rtol=0, atol=_SAME_YIELD)
                if not (is_same or entry.error):
                    # Among many files that agree, this one must still be named.
                    entry.places.insert(0, entry.places.pop([it for it, _ in entry.places].index(path)))
                    entry.error = InputError(
                        f"These files are of one date, {as_text(entry.label)}, but differ. Keep one of them.",
                        code="files_differ",
                    )

    def _day(self, entry: _Entry) -> Day | ZcurveError:
        if entry.error:
            return entry.error
        (path, at), *others = entry.places
        (day,) = self._read(path, [at])
        ending = ", whose quotes are the same." if others else "."
        source = note("read_from", f"Read from {self._names(entry)}{ending}")
        return noting(day, [source]) if isinstance(day, Day) else day

    def _read(self, path: Path, positions: Sequence[int]) -> list[Day | ZcurveError]:
        try:
            return self._panel(path).read(positions)
        except ZcurveError as error:
            # It has been changed or moved since it was first opened.
            return [error] * len(positions)

    def _panel(self, path: Path) -> TablePanel:
        self._open[path] = self._open.pop(path) if path in self._open else self._opened(path)
        if len(self._open) > _MOST_OPEN_FILES:
            del self._open[next(iter(self._open))]
        return self._open[path]

    def _opened(self, path: Path) -> TablePanel:
        source = read_file(path, self._sheet)
        if history_in(source.cells):
            # Its zero rates would pass for a second set of quotes on every date.
            raise InputError(
                "This is a history of fitted curves, not of quotes. Keep it in another folder.",
                code="history_as_quotes",
            )
        return dated_panel(source, path, self._given)

    def _named_date(self, path: Path) -> Cell:
        try:
            return date_cell(date_in_name(path, Options.read(self._given).get("dates")))
        except InputError:
            return ""


def date_order(label: Cell) -> tuple[bool, dt.datetime]:
    """Dates, then the names of series as they came, then blanks."""
    return label == "", label if isinstance(label, dt.datetime) else dt.datetime.max
