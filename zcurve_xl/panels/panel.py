"""The dates of a history, whose days are read only when they are wanted."""

from __future__ import annotations

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.errors import ZcurveError
from zcurve_xl.findings import Finding
from zcurve_xl.fitting.outcomes import each_of
from zcurve_xl.panels.trade_dates import trade_date
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.rate_days import can_share_a_pass
from zcurve_xl.reading.reader import TableReader

Progress = Callable[[Sequence[Path]], Iterable[Path]]
"""Gives the files back one by one, and may show how far it has come."""
_MOST_TITLE_ROWS = 10
_DIGEST_LENGTH = 16


class Origin(NamedTuple):
    """Where a date's quotes are."""

    path: Path | None
    dates_in_file: int
    digest: str
    """Of its rows, in any order. Blank if they cannot be read, or if two files differ on them."""
    trade_date: str = ""
    """If the rows have one beside their settlement date."""


class Panel(ABC):
    labels: list[Cell]
    """Dates in order, or the names of series. What has no readable date comes last, with a blank."""
    sizes: list[int]
    """How many rows each has."""
    has_files = False
    reads_days_together = False

    @abstractmethod
    def read(self, positions: range) -> list[Day | ZcurveError]: ...

    def origin(self, position: int) -> Origin:
        return Origin(None, len(self.labels), "")

    def bond_quotes(self, position: int) -> Mapping[Hashable, float]:
        """As far as they are known without reading the day. By default each row is a bond, and NaN."""
        return dict.fromkeys(range(self.sizes[position]), math.nan)

    def naming_file(self, position: int, failure: object) -> str:
        """Why a day failed, and in which file if there are several."""
        return str(failure)


class TablePanel(Panel):
    def __init__(self, reader: TableReader) -> None:
        self.reader, self._groups = reader, reader.days()
        self.labels = [label for label, _ in self._groups]
        self.sizes = [len(rows) for _, rows in self._groups]
        self.reads_days_together = can_share_a_pass(reader.listing, self._groups[0][1])

    @property
    def has_no_dates(self) -> bool:
        """Not even unreadable ones."""
        records = self.reader.records
        return self.labels[0] == "" and not records.problems.get(records.day_role or "")

    def origin(self, position: int) -> Origin:
        rows = self._groups[position][1]
        texts = sorted(self._row_texts[row] for row in rows.tolist())
        return Origin(None, len(self.labels), digest(texts), trade_date(self.reader.records, rows))

    @cached_property
    def _row_texts(self) -> list[str]:
        table = self.reader.records.table
        columns = (
            *(table.columns[role] for role in sorted(table.columns)),
            *table.descriptions,
            *table.unread,
        )
        return list(map(repr, zip(*(it.cells for it in columns), strict=False)))

    def bond_quotes(self, position: int) -> Mapping[Hashable, float]:
        listing, records, rows = self.reader.listing, self.reader.records, self._groups[position][1]
        is_bond = (records.maturity.days[rows] != NO_DATE) | (listing.payments is not None)
        rows = rows[is_bond & ~np.isnan(listing.quotes.value[rows])]
        names = [(records.ids[row], records.sides[row] if records.sides else "") for row in rows.tolist()]
        maturities, coupons = records.maturity.days[rows], np.nan_to_num(listing.coupons[rows])
        bonds = zip(names, maturities.tolist(), coupons.tolist(), strict=True)
        return dict(zip(bonds, listing.quotes.value[rows].tolist(), strict=True))

    def read(self, positions: Sequence[int]) -> list[Day | ZcurveError]:
        groups, reader = [self._groups[at][1] for at in positions], self.reader
        # Among several dates, a settlement that is given picks one and overrides none.
        is_picking = reader.settlement is not None and len(self.labels) > 1
        return each_of(reader.day, groups) if is_picking else reader.each_day(groups)


def digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode(errors="replace")).hexdigest()[:_DIGEST_LENGTH]


def history_in(grid: Grid) -> Grid | None:
    """NSS_HISTORY's result from its header down, if the grid holds one."""
    for at, header in enumerate(grid[:_MOST_TITLE_ROWS]):
        if all(name in header for name in ("date", "model", "status", "notes")):
            return grid[at:]
    return None


def noting(day: Day, notes: Sequence[Finding]) -> Day:
    return replace(day, findings=day.findings.noting(notes))
