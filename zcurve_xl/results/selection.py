"""From a table to the instruments that a fit uses, and what to say of the others."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from zcurve_xl.arguments.values import read_settlement
from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.grid import Cells
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, listed
from zcurve_xl.fitting.fit import Selection, select
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.notes import Note, old_warning
from zcurve_xl.options import Options
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.screening import NOT_QUOTED, OTHER_MARKET
from zcurve_xl.reading.quotes.issuers import OTHER_ISSUER


@dataclass(frozen=True)
class SelectedBonds:
    """The instruments of a day that a fit uses."""

    day: Day
    positions: Ints
    """In the day's instruments."""
    instruments: Instruments
    left_out: dict[int, Finding]
    """Every reason, by row."""

    @classmethod
    def of(cls, day: Day, settings: FitSettings) -> SelectedBonds:
        return cls.from_selection(day, select(day.eligible_instruments, settings))

    @classmethod
    def from_selection(cls, day: Day, selection: Selection) -> SelectedBonds:
        eligible = day.eligible
        reasons = {int(day.priced_rows[eligible[at]]): reason for at, reason in selection.left_out.items()}
        return cls(day, eligible[selection.used], selection.instruments, day.findings.left_out | reasons)

    @property
    def rows(self) -> Ints:
        return self.day.priced_rows[self.positions]

    @property
    def are_rates(self) -> bool:
        return bool(self.instruments.kind.min() > BILL)

    @property
    def is_published(self) -> bool:
        """Whether they are a known publisher's own curve, in which an odd rate is seldom a slip."""
        return bool(self.day.records.table.publisher) and self.are_rates

    def label(self, position: int) -> str:
        """How a message names the instrument at this position."""
        return self.day.records.label(int(self.rows[position]))

    def notes(self) -> list[Finding]:
        """The rows that were left out or look doubtful, in brief."""
        label, by_reason = self.day.records.label, dict[Finding, list[int]]()
        for row in sorted(self.left_out):
            by_reason.setdefault(self.left_out[row], []).append(row)
        by_reason.pop(NOT_QUOTED, None)
        notes = []
        for reason, rows in by_reason.items():
            are_others = reason == OTHER_MARKET or (reason.code == OTHER_ISSUER and len(rows) > 3)
            names = f"{len(rows)} rows" if are_others else listed(list(map(label, rows)))
            notes.append(Note(f"Left out, {reason}: {names}.", warning=reason.is_warning))
        doubted = sorted(set(self.day.findings.doubts) - set(self.left_out))
        if doubted:
            first = self.day.findings.doubts[doubted[0]]
            notes.append(
                old_warning(
                    f"The table's own figures differ from ours in {listed(list(map(label, doubted)))}: "
                    f"in the first, {first}."
                )
            )
        return notes

    def repeats(self) -> list[Finding]:
        flows = self.instruments.flows
        terms = (self.instruments.years + 1j * flows.total(flows.amounts)).tolist()
        if len(set(terms)) == len(terms):
            return []
        records, rows = self.day.records, self.rows.tolist()
        sides = [records.sides and records.sides[row] for row in rows]
        keys = list(zip([records.ids[row] for row in rows], terms, sides, strict=True))
        counts = Counter(keys)
        repeated = sorted(row for row, key in zip(rows, keys, strict=True) if key[0] and counts[key] > 1)
        labels = listed(list(map(records.label, repeated)))
        return (
            [old_warning(f"Listed more than once at different quotes, and counted each time: {labels}.")]
            if repeated
            else []
        )


def open_table(table: Cells, settlement: Cells, options: Cells) -> DayReader:
    read = Options.read(options)
    day = read_settlement(settlement, read.get("dates"))
    if day is not None and read.settlement not in (None, day):
        raise InputError("The settlement argument and the option settlement differ. Give only one.")
    return DayReader(table, read, day)
