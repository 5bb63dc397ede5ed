"""What a stage of the reader has found."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.findings import Finding

EQUALS = {"equals": True}
"""The facts of a finding whose remedies are choices, among which the table cannot decide."""


@dataclass(frozen=True)
class TableFindings:
    """Rows are indexes into the records. The first reason found for a row stands."""

    left_out: dict[int, Finding] = field(default_factory=dict)
    """Each reason's sentence follows "left out: ". It is a warning if it points to a slip."""
    problems: dict[int, str] = field(default_factory=dict)
    """These stop a fit."""
    doubts: dict[int, str] = field(default_factory=dict)
    notes: list[Finding] = field(default_factory=list)
    readings: dict[str, str] = field(default_factory=dict)
    """How each role's column was read, for NSS_CHECK."""
    notes_by_date: dict[int, tuple[Finding, ...]] = field(default_factory=dict)
    """Where many days were read in one pass, those that are true of only one."""

    def __or__(self, later: TableFindings) -> TableFindings:
        if not (later.left_out or later.problems or later.doubts or later.notes or later.readings):
            return self
        problems = {row: why for row, why in later.problems.items() if row not in self.left_out}
        return TableFindings(
            later.left_out | self.left_out,
            problems | self.problems,
            later.doubts | self.doubts,
            self.notes + later.notes,
            self.readings | later.readings,
            self.notes_by_date,
        )

    def without(self, rows: Ints, reason: Finding) -> TableFindings:
        return self | TableFindings(left_out=dict.fromkeys(rows.tolist(), reason)) if len(rows) else self

    def faulting(self, problems: Mapping[int, str]) -> TableFindings:
        return self | TableFindings(problems=dict(problems)) if problems else self

    def doubting(self, doubts: Mapping[int, str]) -> TableFindings:
        return self | TableFindings(doubts=dict(doubts)) if doubts else self

    def noting(self, notes: Iterable[Finding]) -> TableFindings:
        notes = list(notes)
        return self | TableFindings(notes=notes) if notes else self

    def counted(self, rows: Ints) -> Bools:
        """Which of these rows still take part."""
        if not self.left_out and not self.problems:
            return np.ones(len(rows), dtype=bool)
        gone = self.left_out.keys() | self.problems.keys()
        return np.array([row not in gone for row in rows.tolist()], dtype=bool)
