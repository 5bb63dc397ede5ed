"""Tells a book whose lots each bear their own date from a book that is listed again on each date."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence, Set
from enum import Enum, auto
from itertools import pairwise

import numpy as np

from zcurve_xl.options import Options
from zcurve_xl.reading.checking.reading import Reading
from zcurve_xl.reading.checking.rules import Burden
from zcurve_xl.reading.checking.trial import Proposal
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import Table

WITHOUT_DATES = {f"{role}_column": "none" for role in DAY_ROLES}
"""The options under which every lot is held on the curve's date."""
_PICK_A_DATE = ("settlement", "memory", *WITHOUT_DATES)


class Dates(Enum):
    """What the dates in a book's rows are."""

    OF_PRICES = auto()
    OF_LOTS = auto()
    EITHER = auto()


def of_holdings(reading: Reading) -> Iterator[Proposal]:
    if dates_in(reading) is Dates.OF_LOTS:
        yield Proposal(Options(WITHOUT_DATES).text, burden=Burden.NONE)
    if (reading.records.values("weight") < 0).any():
        # A portfolio's weights, negative for a short, are no fit's.
        yield Proposal("weight_column=none", burden=Burden.NONE)


def dates_in(reading: Reading) -> Dates:
    """In a history the bonds and nominals stay, and the prices move."""
    records = reading.records
    if "nominal" not in records.numbers or not reading.listing.options.given.keys().isdisjoint(_PICK_A_DATE):
        return Dates.OF_PRICES
    is_unread = records.day_role is None and not records.table.columns.keys().isdisjoint(DAY_ROLES)
    if is_unread or records.dating.prices.stale:
        # The reader has found each bond once, and would take the dates for those of old quotes.
        return Dates.OF_LOTS
    nominals, coupons = records.values("nominal"), records.values("coupon", 0)
    held = np.flatnonzero(np.abs(nominals) > 0)
    dates = [held[records.days[held] == day].tolist() for day in np.unique(records.days[held])]
    if len(dates) < 2:
        return Dates.OF_PRICES
    bonds = {row: (records.ids[row], records.maturity.days[row], coupons[row]) for row in held.tolist()}
    if not _mostly_kept([{bonds[row] for row in rows} for rows in dates]):
        return Dates.OF_LOTS
    quotes = np.nan_to_num(reading.listing.quotes.value)
    prices_move = len({(bond, quotes[row]) for row, bond in bonds.items()}) > len(set(bonds.values()))
    nominals_stay = _mostly_kept([{(bonds[row], nominals[row]) for row in rows} for rows in dates])
    if prices_move != nominals_stay:
        return Dates.EITHER
    return Dates.OF_PRICES if prices_move else Dates.OF_LOTS


def as_lots(table: Table) -> list[str]:
    """The remedy that passes over this table's dates. It has none if its date is in a title."""
    return [] if table.columns.keys().isdisjoint(DAY_ROLES) else [Options(WITHOUT_DATES).text]


def _mostly_kept(dates: Sequence[Set[Hashable]]) -> bool:
    kept = sum(len(before & after) for before, after in pairwise(dates))
    return 2 * kept >= sum(max(len(before), len(after)) for before, after in pairwise(dates))
