"""What the market expects."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from zcurve_xl.api.conversion import (
    Date,
    Maturities,
    Maturity,
    Table,
    Tables,
    read_source,
    to_cell,
    to_cells,
    to_files,
    to_frame,
    to_options,
)
from zcurve_xl.api.curve import Rate, YieldCurve
from zcurve_xl.results.expectations.policy import policy_table
from zcurve_xl.results.expectations.premium import premium_table
from zcurve_xl.results.histories.history import History


def policy(
    table: Table | YieldCurve,
    meetings: Iterable[Date] | Table,
    current_rate: Rate | None = None,
    settlement: Date | None = None,
    options: str | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> pd.DataFrame:
    """As NSS_POLICY. `meetings` is a sequence of dates, a DataFrame or a file's path."""
    if isinstance(table, YieldCurve):
        cells = [[name, value] for name, value in table.block.items()]
    else:
        cells = read_source(table, sheet).cells
    if isinstance(meetings, (pd.DataFrame, str, os.PathLike)):
        dates = read_source(meetings, None).cells
    else:
        dates = [[to_cell(date)] for date in meetings]
    given = to_options(options, named)
    return to_frame(policy_table(cells, dates, current_rate, to_cell(settlement), given), given)


def premium(
    table: Tables,
    maturities: Maturity | Maturities | None = None,
    options: str | None = None,
    *,
    sheet: str | None = None,
    **named: Any,
) -> pd.DataFrame:
    """As NSS_PREMIUM. `table` may also be the result of `history`."""
    given = to_options(options, named)
    if len(files := to_files(table)) > 1:
        cells = History.of_files(files, sheet, given).table()
    else:
        cells = read_source(files[0] if files else table, sheet).cells
    return to_frame(premium_table(cells, to_cells(maturities), given, in_a_cell=False), given)
