"""A book once it is read: what became of each row, and the bonds that can be valued."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np

from zcurve_xl.analysis.swaps import Swap
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.cells.grid import Cell
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.results.desk.repriced import Repriced

AT_MODEL_PRICE = "at the model price"
WITHOUT_NOMINAL = "without a nominal"
LEFT_OUT_BEFORE = "left_out_before"
"""The code of a line that NSS_BOOK's own result had left out already."""


class Kind(StrEnum):
    HOLDING = auto()
    CASH = auto()
    """At face, with no risk."""
    SUBTOTAL = auto()
    HEADING = auto()
    TEXT = auto()
    OTHER_DATE = "left out: of another date"


@dataclass
class Line:
    """A row under the header that holds anything."""

    number: int
    id: str = ""
    name: str = ""
    names: tuple[str, ...] = ()
    """All by which it is known."""
    kind: Kind = Kind.HOLDING
    maturity: Cell = ""
    bond: tuple[Hashable, ...] = ()
    """The same for every lot of a bond, on every date."""
    is_listed: bool = True
    """It has a maturity or a price. Results that are older than NSS_BOOK have no row for the others."""
    left_out: Finding | None = None
    """Its sentence follows "left out: "."""
    problem: str = ""
    """A bad cell, which makes the total an error."""
    bad_nominal: str = ""
    """The same, where figures are in money."""
    doubts: list[Finding] = field(default_factory=list)
    """The total points to these."""
    remarks: list[str] = field(default_factory=list)
    aside: str = ""
    """Said only if nothing else is."""
    swap: Swap | None = None

    @property
    def is_counted(self) -> bool:
        """A holding that nothing has yet ruled out."""
        return self.kind is Kind.HOLDING and self.left_out is None and not self.problem

    @property
    def is_open(self) -> bool:
        """One of those that may be a bond."""
        return self.is_counted and self.swap is None

    def leave_out(self, code: str, reason: str) -> None:
        self.left_out = self.left_out or note(code, reason)

    def doubt(self, code: str, reason: str) -> None:
        self.doubts.append(warning(code, reason))


class Part(NamedTuple):
    """The holdings that share one market's conventions and one source of prices."""

    repriced: Repriced
    lines: Ints
    positions: Ints
    """Of each of those lines, in the day's instruments. Lots may share one."""


@dataclass
class Book:
    stored: StoredCurve
    given: Options
    lines: list[Line]
    nominals: Floats
    """By line: the face value held, negative for a short. NaN where there is none."""
    parts: list[Part] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    """Doubts about the whole book."""
    is_held: bool = True
    """It has nominals. Otherwise it is a list of bonds, whose figures are per 100."""
    may_lack_nominals: bool = False
    """It is a market's list, in which only some rows are held."""
    span: range = range(0)
    axis: str = "Row"
    carried: str = ""
    """The verdict on a book that is itself a result of NSS_BOOK."""

    @property
    def hundreds(self) -> Floats:
        """What turns each line's figures per 100 into its own."""
        return self.nominals / 100 if self.is_held else np.ones(len(self.lines))

    @property
    def is_real(self) -> bool:
        return any(it.repriced.selected.day.is_real for it in self.parts)

    @property
    def swaps(self) -> dict[int, Swap]:
        """By line."""
        return {at: it.swap for at, it in enumerate(self.lines) if it.swap and it.is_counted}

    def add_swaps(self, figures: dict[str, Floats], of: Callable[[Swap], dict[str, float]]) -> None:
        """To the bonds' figures."""
        for at, swap in self.swaps.items():
            for name, figure in of(swap).items():
                figures[name][at] = figure

    def label(self, at: int) -> str:
        line = self.lines[at]
        return f"{self.axis} {line.number}" + (f" ({line.id[:40]})" if line.id else "")

    def where(self, test: Callable[[Line], bool]) -> Bools:
        return np.array([test(it) for it in self.lines], dtype=bool)

    def open_parts(self) -> Iterator[Part]:
        """Without the lines that were ruled out after they were priced."""
        is_open = self.where(lambda it: it.is_open)
        for repriced, lines, positions in self.parts:
            if (kept := is_open[lines]).any():
                yield Part(repriced, lines[kept], positions[kept])

    def figures(self, of: Callable[[Repriced], dict[str, Floats]], *names: str) -> dict[str, Floats]:
        """By line, from figures that come by position. `names` are there even if no bond can be valued."""
        by_line = {name: np.full(len(self.lines), np.nan) for name in names}
        for part in self.open_parts():
            for name, values in of(part.repriced).items():
                by_line.setdefault(name, np.full(len(self.lines), np.nan))[part.lines] = values[
                    part.positions
                ]
        return by_line

    def remark(self, text: str, marks: Floats | Bools) -> None:
        """On the lines that are marked with 1 or True. It comes before what the reading had to say."""
        for at in np.flatnonzero(marks == 1).tolist():
            self.lines[at].remarks.append(text)

    def leave_out(self, code: str, reason: str, marks: Bools, swaps_too: bool = False) -> None:
        for at in np.flatnonzero(marks).tolist():
            if self.lines[at].is_open or (swaps_too and self.lines[at].is_counted):
                self.lines[at].leave_out(code, reason)
