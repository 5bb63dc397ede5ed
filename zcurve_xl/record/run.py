"""What a run is asked to do, the days that it fits, and what it has to tell."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from zcurve_xl.cells.dates import read_date
from zcurve_xl.cells.grid import Cell, Grid, as_text, date_cell
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding
from zcurve_xl.panels.files import FilePanel, KnownFile
from zcurve_xl.panels.panel import Progress
from zcurve_xl.panels.paths import date_in_name, files_in
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Action, Entry
from zcurve_xl.record.rows import ISO_DATE, Row, one_line, row_of
from zcurve_xl.results.fitted_day import OK
from zcurve_xl.results.histories.day_rows import DayRow
from zcurve_xl.results.histories.history import History


def _in_this_process(history: History, parts: list[range]) -> list[DayRow]:
    return list(history.rows(parts))


@dataclass(frozen=True)
class Request:
    paths: Sequence[Path]
    """Files, folders and patterns."""
    output: Path
    options: str = ""
    sheet: str | None = None
    opening: Progress = iter
    fit: Callable[[History, list[range]], list[DayRow]] = _in_this_process
    on_waiting: Callable[[], None] | None = None
    """Without it, a run does not wait for another."""
    short_rates: Path | None = None


class Fitted(NamedTuple):
    day: DayRow
    cells: list[Cell]
    row: Row


@dataclass(frozen=True)
class Result:
    header: list[str]
    added: list[Fitted]
    revised: list[Fitted] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    """The dates whose rows are not what their files give, or the log has."""
    revisable: list[str] = field(default_factory=list)
    """Those of them that a revision would mend."""
    findings: list[Finding] = field(default_factory=list)
    """On the earlier rows, and on the file."""
    repaired: list[str] = field(default_factory=list)
    """The dates whose rows were restored or withdrawn."""

    @property
    def rows(self) -> Grid:
        """Those that were added, under their header."""
        return [self.header, *(it.cells for it in self.added)]

    @property
    def may_be_published(self) -> bool:
        is_in_order = not any(it.is_warning for it in self.findings)
        return is_in_order and all(it.row["status"] == OK for it in (*self.added, *self.revised))


class Run:
    """The request's files as a history, each with its hash from before it was read."""

    def __init__(self, request: Request, options: str, log: Log | None = None) -> None:
        self._request = request
        self._files = files_in(request.paths, but=request.output)
        if request.short_rates:
            # It may lie in the folder of prices.
            others = [it for it in self._files if it.resolve() != request.short_rates.resolve()]
            self._files = others or self._files
        self._hashes = {path: _sha256(path) for path in self._files}
        self._known = known = self._known_to(log) if log else {}
        self._series_hash = _sha256(request.short_rates) if request.short_rates else ""
        series = request.short_rates and read_file(request.short_rates).cells
        self.history = History.of_files(self._files, request.sheet, options, request.opening, known, series)
        self.dates = [as_text(label) for label in self.history.labels]

    def fitted(self, positions: Iterable[int]) -> dict[int, Fitted]:
        history, wanted = self.history, sorted(positions)
        if not wanted:
            return {}
        days = self._request.fit(history, history.parts(wanted))
        for path in {self.file(at) for at in wanted}:
            if _sha256(path) != self._hashes[path]:
                raise InputError(
                    f"{path} changed while it was being read. Run it again.", code="file_changing"
                )
        rows = {day.position: (day, cells) for day, cells in zip(days, history.table(days)[1:], strict=True)}
        return {at: Fitted(*rows[at], row_of(history.header, rows[at][1])) for at in wanted}

    @property
    def files(self) -> Sequence[Path]:
        return self._files

    def file(self, position: int) -> Path:
        return self.history.panel.origin(position).path or self._files[0]

    @cached_property
    def dates_by_file(self) -> dict[Path, list[str]]:
        if not isinstance(panel := self.history.panel, FilePanel):
            return {self._files[0]: self.dates}
        dates = dict(zip(self.history.labels, self.dates, strict=True))
        return {path: [dates[it] for it in labels] for path, labels in panel.labels_by_file().items()}

    def named_date(self, path: Path) -> str:
        """Blank unless the file's name gives one clearly."""
        try:
            return as_text(date_cell(date_in_name(path, self.history.options.get("dates"))))
        except InputError:
            return ""

    def sha256(self, path: Path) -> str:
        return self._hashes[path]

    def is_known(self, position: int) -> bool:
        """Whether the log has its file, by name and hash."""
        return self.file(position) in self._known

    def source(self, position: int) -> Entry:
        """The fields that say where a date's quotes are."""
        origin, path = self.history.panel.origin(position), self.file(position)
        return Entry(
            date=self.dates[position],
            file=str(path.absolute()),
            sheet=self._request.sheet or "",
            sha256=self._hashes[path],
            dates_in_file=str(origin.dates_in_file),
            quotes_digest=origin.digest,
            short_rates=self.history.short_rates_text(position),
            short_rates_file=str(series.absolute()) if (series := self._request.short_rates) else "",
            short_rates_sha256=self._series_hash,
        )

    def entry(self, action: Action, fitted: Fitted, kept: Row | None = None) -> Entry:
        """`kept` is the row that the history holds, if that is not the one just fitted."""
        row = kept or fitted.row
        return self.source(fitted.day.position)._replace(
            action=action,
            status=row["status"],
            options=self.history.options.text,
            prices_digest=fitted.day.prices_digest,
            settlement_lag="" if fitted.day.lag is None else str(fitted.day.lag),
            row=one_line(row),
        )

    def _known_to(self, log: Log) -> dict[Path, KnownFile]:
        logged = log.lone_dates()
        entries = {path: logged.get((path.name, self._hashes[path])) for path in self._files}
        return {
            path: KnownFile(date_cell(read_date(entry.date, None)), entry.quotes_digest)
            for path, entry in entries.items()
            if entry and ISO_DATE.fullmatch(entry.date)
        }


def _sha256(path: Path) -> str:
    """Blank for a file that cannot be read, whose row will say why."""
    try:
        # To read a pipe would empty it.
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
