"""What a user would type or paste into the template."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field

from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.excel.sample import sample_bonds, sample_panel

ROOM_FOR_ROWS = 500
USE = "use"


@dataclass(frozen=True)
class Panel:
    """Several dates' quotes, for the history sheet."""

    table: Grid = field(default_factory=list)
    header_row: int = 0
    options: str = ""
    """But for the tenors."""
    tenors: tuple[float, ...] = (1.0, 2.0, 5.0, 7.0)
    remark: str = ""


@dataclass(frozen=True)
class Earlier:
    """The table that Morning sets today's against."""

    table: Grid = field(default_factory=list)
    header_row: int = 0
    settlement: dt.datetime | None = None


@dataclass(frozen=True)
class Inputs:
    table: Grid
    header_row: int = 0
    has_switch: bool = True
    """Whether the column before the table is headed `use`."""
    room: int = ROOM_FOR_ROWS
    """Rows under the first."""
    printed_rows: int = 100
    """At least."""
    settlement: dt.datetime | None = None
    options: dict[str, Cell] = field(default_factory=dict)
    initial: tuple[float, ...] | None = None
    remark: str = ""
    """What was left out of the user's file."""
    panel: Panel = field(default_factory=Panel)
    earlier: Earlier = field(default_factory=Earlier)
    missing_functions: str = "The zcurve add-in is not running, so nothing can be fitted. See Help."
    requirements: str = (
        "Recalculating needs the zcurve add-in, in Excel 2016 or later on Windows. If it is installed and "
        "the Zero curve tab is missing, run: zcurve doctor"
    )
    more_help: str = "Help, on the Zero curve tab, says more."


def sample_inputs() -> Inputs:
    """The date is left to the table: one typed on Curve would override that of the next table pasted."""
    return Inputs(sample_bonds(), panel=Panel(sample_panel()))
