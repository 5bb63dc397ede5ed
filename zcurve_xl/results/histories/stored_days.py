"""A history's rows, read back as curves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zcurve_xl.arguments.block import FAILED
from zcurve_xl.arguments.block_notes import BlockNotes
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cells.grid import Cell, Grid, as_text, is_blank
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.curves.curve import TruncatedCurve
from zcurve_xl.results.short_end import published_years

# A curve starts just past a tenor that is blank.
_A_MOMENT = 1e-6


@dataclass(frozen=True)
class StoredDay:
    header: list[Cell]
    row: list[Cell]

    @property
    def cells(self) -> Grid:
        """As the functions of a curve take it."""
        return [self.header, self.row]

    @cached_property
    def entries(self) -> dict[str, Cell]:
        return {as_text(name).lower(): cell for name, cell in zip(self.header, self.row, strict=True)}

    @property
    def status(self) -> str:
        """Blank for published parameters."""
        return as_text(self.entries.get("status"))

    @property
    def has_curve(self) -> bool:
        return self.status != FAILED

    @cached_property
    def stored(self) -> StoredCurve:
        return StoredCurve.read(self.cells)

    @cached_property
    def sound_curve(self) -> TruncatedCurve:
        """NaN wherever the history leaves a rate blank."""
        stored, notes = self.stored, BlockNotes.read(as_text(self.entries.get("notes")))
        shortest, longest = max(notes.trusted_from, self._blank_short_end()), notes.trusted_to
        if not stored.options.get("extrapolate"):
            first, last = (0, np.inf) if "tenors" in stored.options.given else published_years(stored.options)
            shortest = max(shortest, notes.holds_from, first)
            longest = min(longest, stored.longest or np.inf, last)
        return TruncatedCurve(stored.curve, longest, shortest)

    def _blank_short_end(self) -> float:
        spots = {
            years: cell
            for name, cell in self.entries.items()
            if name.startswith("spot_") and (years := tenor_years(name.removeprefix("spot_")))
        }
        first = min((years for years, cell in spots.items() if not is_blank(cell)), default=0)
        return max((years + _A_MOMENT for years in spots if years < first), default=0.0)
