"""From a table to the instruments that a fit uses, and what to say of the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from zcurve_xl.arguments.block_notes import LEFT_OUT
from zcurve_xl.arguments.values import read_settlement
from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.grid import Cells
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, listed, warning
from zcurve_xl.fitting.fit import Selection, select
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.screening import NOT_QUOTED

# The rest are counted, and NSS_CHECK lists them.
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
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
        return bool(min(self.instruments.kind.tolist()) > BILL)

    @property
    def is_published(self) -> bool:
        """Whether they are a known publisher's own curve, in which an odd rate is seldom a slip."""
        return bool(self.day.records.table.publisher) and self.are_rates

    def label(self, position: int) -> str:
        """How a message names the instrument at this position."""
        return self.day.records.label(int(self.rows[position]))

    def numbers(self, positions: Iterable[int]) -> tuple[int, ...]:
        """The rows of the instruments at these positions, as the user counts them."""
        return self._numbers(self.rows[at] for at in positions)

    def notes(self) -> list[Finding]:
        """The rows that were left out, by reason, and those that look doubtful."""
        by_reason = dict[Finding, list[int]]()
        for row in sorted(self.left_out):
            reason = self.left_out[row]
            by_reason.setdefault(replace(reason, rows=()) if reason.rows else reason, []).append(row)
        by_reason.pop(NOT_QUOTED, None)
        notes = [self._left_out_note(reason, rows) for reason, rows in by_reason.items()]
        if doubted := sorted(set(self.day.findings.doubts) - set(self.left_out)):
            label, first = self.day.records.label(doubted[0]), self.day.findings.doubts[doubted[0]]
            count = label if len(doubted) == 1 else f"{len(doubted):,} rows"
            where = label if len(doubted) == 1 else f"{count}, such as {label}"
            differ = f"The table's own figures differ from ours in {where}"
            notes.append(
                warning(
                    "figures_differ",
                    f"{differ}: {first}.",
                    rows=self._numbers(doubted),
                    brief=f"The table's figures differ from ours in {count}.",
                )
            )
        return notes

    def _left_out_note(self, reason: Finding, rows: list[int]) -> Finding:
        """It has the reason's code."""
        count = "1 row" if len(rows) == 1 else f"{len(rows):,} rows"
        if len(rows) <= _MOST_NAMED:
            names = ", ".join(map(self.day.records.label, rows))
        elif reason.is_warning:
            names = f"{count}, such as {self.day.records.label(rows[0])}"
        else:
            names = count
        why = reason.brief or reason.sentence
        return replace(
            reason,
            sentence=f"Left out, {reason.sentence}: {names}.",
            brief=f"Left out, {why}: {names if len(rows) == 1 else count}.",
            rows=self._numbers(rows),
            facts={**reason.facts, LEFT_OUT: len(rows)},
        )

    def _numbers(self, rows: Iterable[int]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(int(self.day.records.table.numbers[row]) for row in rows))

    def repeats(self) -> list[Finding]:
        years, flows = self.instruments.years, self.instruments.flows
        if len(set(years.tolist())) == len(years):
            return []
        terms = (years + 1j * flows.total(flows.amounts)).tolist()
        if len(set(terms)) == len(terms):
            return []
        records, rows = self.day.records, self.rows.tolist()
        sides = [records.sides and records.sides[row] for row in rows]
        keys = list(zip([records.ids[row] for row in rows], terms, sides, strict=True))
        counts = Counter(keys)
        repeated = sorted(row for row, key in zip(rows, keys, strict=True) if key[0] and counts[key] > 1)
        if not repeated:
            return []
        start = "Listed more than once at different quotes, and counted each time"
        labels, numbers = listed(list(map(records.label, repeated))), self._numbers(repeated)
        return [
            warning("repeated", f"{start}: {labels}.", rows=numbers, brief=f"{start}: {len(repeated)} rows.")
        ]


def open_table(table: Cells, settlement: Cells, options: Cells) -> DayReader:
    read = Options.read(options)
    return DayReader(table, read, one_settlement(settlement, read))


def one_settlement(settlement: Cells, read: Options) -> int | None:
    """The argument's, which the option may not contradict."""
    day = read_settlement(settlement, read.get("dates"))
    if day is not None and read.settlement not in (None, day):
        raise InputError(
            "The settlement argument and the option settlement differ. Give only one.", code="two_settlements"
        )
    return day
