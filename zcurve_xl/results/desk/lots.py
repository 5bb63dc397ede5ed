"""Tells a book whose lots each bear their own date from a book that is listed again on each date."""

from __future__ import annotations

from collections.abc import Hashable, Sequence, Set
from itertools import pairwise

import numpy as np

from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.reader import TableReader

WITHOUT_DATES = {f"{role}_column": "none" for role in DAY_ROLES}
"""The options under which every lot is held on the curve's date."""
_PICK_A_DATE = ("settlement", "memory", *WITHOUT_DATES)


def are_lots(reader: TableReader) -> bool | None:
    """None if it could be either. In a history the bonds and nominals stay, and the prices move."""
    records = reader.records
    if "nominal" not in records.numbers or not reader.options.given.keys().isdisjoint(_PICK_A_DATE):
        return False
    is_unread = records.day_role is None and not records.table.columns.keys().isdisjoint(DAY_ROLES)
    if is_unread or records.dating.prices.stale:
        # The reader has found each bond once, and would take the dates for those of old quotes.
        return True
    nominals, coupons = records.values("nominal"), records.values("coupon", 0)
    held = np.flatnonzero(np.abs(nominals) > 0)
    dates = [held[records.days[held] == day].tolist() for day in np.unique(records.days[held])]
    if len(dates) < 2:
        return False
    bonds = {row: (records.ids[row], records.maturity.days[row], coupons[row]) for row in held.tolist()}
    if not _mostly_kept([{bonds[row] for row in rows} for rows in dates]):
        return True
    quotes = np.nan_to_num(reader.listing.quotes.value)
    prices_move = len({(bond, quotes[row]) for row, bond in bonds.items()}) > len(set(bonds.values()))
    are_kept = _mostly_kept([{(bonds[row], nominals[row]) for row in rows} for rows in dates])
    return None if prices_move != are_kept else not are_kept


def as_lots(table: Table) -> str:
    """The options that pass over this table's dates, as a remedy. Empty if its date is in a title."""
    text = "" if table.columns.keys().isdisjoint(DAY_ROLES) else Options(WITHOUT_DATES).text
    return text and f' (if these are lots held on the curve\'s date, add "{text}")'


def _mostly_kept(dates: Sequence[Set[Hashable]]) -> bool:
    kept = sum(len(before & after) for before, after in pairwise(dates))
    return 2 * kept >= sum(max(len(before), len(after)) for before, after in pairwise(dates))
