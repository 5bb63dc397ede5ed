"""Whether a linker's nominal has its inflation uplift, and the index ratio where it lacks it."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.cells.numbers import read_amounts
from zcurve_xl.findings import warning
from zcurve_xl.results.holdings.evidence import (
    INDEX_RATIOS,
    MATERIAL,
    Marks,
    is_reconciled,
)
from zcurve_xl.results.holdings.headings import Meaning
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows

_ASKS_FOR_UPLIFT = warning(
    "uplift_unknown",
    "index-linked: does the nominal include the uplift?",
    facts={"equals": True},
    remedies=["uplift=false", "uplift=true"],
    offer="Add {0} if so, or {1} and a column headed index ratio",
)


def uplift(book: Book, rows: Rows, marks: Marks, stated: Floats, is_dirty: bool) -> Floats:
    """On a real curve: what each line's nominal must be multiplied by."""
    told, ratios = book.given.get("uplift"), _stated_ratios(rows)
    if told is False:
        return np.ones(len(stated))
    factors = _shown_by_values(marks, stated, ratios, is_dirty)
    if told:
        factors = np.where(np.isnan(ratios), factors, ratios)
    for at in np.flatnonzero(np.isfinite(marks.model)).tolist():
        line = book.lines[at]
        if factors[at] != 1 and np.isfinite(factors[at]):
            line.remarks.append(f"index ratio {factors[at]:.5g}")
        elif np.isnan(factors[at]) and told:
            line.leave_out("no_index_ratio", "without an index ratio")
        elif np.isnan(factors[at]):
            line.doubts.append(_ASKS_FOR_UPLIFT)
    return np.nan_to_num(factors, nan=1)


def _stated_ratios(rows: Rows) -> Floats:
    """In a column of their own, or as the uplift in money."""
    ratios = rows.numbers("index_ratio")
    for column in rows.columns.meant[Meaning.UPLIFT]:
        by_money = 1 + read_amounts(column.cells).values / rows.sizes.nominals
        ratios = np.where(np.isnan(ratios), by_money, ratios)
    return _if_plausible(ratios)


def _shown_by_values(marks: Marks, stated: Floats, ratios: Floats, is_dirty: bool) -> Floats:
    """1 where the nominal has it already. A stated ratio is more exact than one that is worked out."""
    agreeing = [np.abs(stated / it / ratios - 1) < MATERIAL / 100 for it in (marks.clean, marks.dirty)]
    shown = np.where(np.logical_or(*agreeing), ratios, stated / (marks.dirty if is_dirty else marks.clean))
    return _if_plausible(np.where(is_reconciled(stated, marks), 1, shown))


def _if_plausible(ratios: Floats) -> Floats:
    return np.where((ratios > INDEX_RATIOS[0]) & (ratios < INDEX_RATIOS[1]), ratios, np.nan)
