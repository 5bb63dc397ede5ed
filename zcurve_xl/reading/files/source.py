"""A file's table, with the settings that our template keeps beside it."""

from __future__ import annotations

from dataclasses import dataclass, field

from zcurve_xl.cells.grid import Cells, Grid, is_omitted
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options


@dataclass(frozen=True)
class Source:
    cells: Grid
    settings: Options = field(default_factory=Options)

    def options(self, given: Cells, settlement: Cells = None) -> Grid:
        """Those given, over the file's own."""
        asked, own = Options.read(given), dict(self.settings.given)
        if not is_omitted(settlement):
            own.pop("settlement", None)
        if "method" in asked.given:
            # The template spells out the defaults, which would override the method's own.
            own = {name: text for name, text in own.items() if text != getattr(FitSettings, name, None)}
        return [[name, text] for name, text in (own | asked.given).items()]
