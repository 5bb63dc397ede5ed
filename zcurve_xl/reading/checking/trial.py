"""One way to read a table: proposed, tried, and if it is taken, told to the user."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.reading import Reading
from zcurve_xl.reading.checking.rules import Burden
from zcurve_xl.reading.checking.score import Score
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.daily.day import Day

_LONG_CLAIM = 80


class Proposal(NamedTuple):
    options: str
    claim: str = ""
    """The start of a sentence that says what it does. What a curve lends or settles has none."""
    otherwise: str = ""
    """The options text that insists on the first reading."""
    burden: Burden = Burden.CLEARLY_BETTER
    passes_over: bool = False
    """It leaves rows or columns unread, which is the last resort."""

    @property
    def is_lent(self) -> bool:
        """It is taken in silence, and gives way to what the table itself shows later."""
        return not self.claim


class Change(NamedTuple):
    proposal: Proposal
    is_shown: bool
    """By the table's own figures, or by another reading that gives the same curve."""
    rivals: list[str]

    def finding(self, is_proven: bool) -> Finding:
        options, claim, otherwise, burden, _ = self.proposal
        if self.rivals:
            return warning(
                "reading_uncertain",
                f"{claim}, but that is not certain.",
                remedies=[options, self.rivals[0]],
                offer="Add {0} to agree, or else {1}.",
            )
        if (self.is_shown or is_proven) and burden is not Burden.SMOOTHER:
            named = "" if options in claim else f" ({options})"
            return note(
                "reading_shown",
                f"{claim}, as the table's own figures show{named}.",
                facts={"options": options},
                brief=f"Read with {options}.",
            )
        return warning(
            "reading_changed",
            f"{claim}. No other reading does as well.",
            remedies=filter(None, (options, otherwise)),
            offer="Add {0} to agree, or {1} if that is wrong." if otherwise else "Add {0} to agree.",
            brief=f"{claim}." if len(claim) < _LONG_CLAIM else "The table had to be read another way.",
        )


@dataclass(frozen=True, eq=False)
class Trial:
    """A table read as far as it goes, with these options beside the user's."""

    chosen: Options
    score: Score
    table: Table | None = None
    reading: Reading | None = None
    day: Day | None = None
    error: InputError | None = None
    lent: frozenset[str] = frozenset()
    """The names among `chosen` that a later proposal may override."""
    changes: tuple[Change, ...] = ()
    doubts: tuple[Finding, ...] = ()

    @property
    def notes(self) -> list[Finding]:
        """Figures that are reproduced in the end bear out each step on the way."""
        return [*self.doubts, *(it.finding(self.score.is_proven) for it in self.changes)]
