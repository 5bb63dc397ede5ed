"""China's bills accrue their discount as interest, so that a clean price stays near the issue price."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.terms import LONGEST_BILL
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import note
from zcurve_xl.reading.layout.headings.headers import YIELD_ROLES
from zcurve_xl.reading.quotes.instruments.instrument_kinds import LARGEST_BILL_RATE
from zcurve_xl.reading.quotes.instruments.security_types import DISCOUNT_BILL, SecurityTypes
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN, TypedColumns

ONLY_CLEAN = note(
    "only_clean_price",
    "a discount bill, whose clean price lacks the discount earned (give its dirty price or its yield)",
)
_CLEAN_ROLES = (Role.PRICE, Role.BID, Role.ASK)


def with_full_prices(
    records: TypedColumns, marks: SecurityTypes, years: Floats, market: str | None
) -> tuple[TypedColumns, Bools]:
    """With each such bill at its full price, or else its yield; and the bills that have neither."""
    is_bill = marks.has(DISCOUNT_BILL)
    is_chinese = marks.countries == "CN" if market is None else market == "CN"
    if not np.any(is_bill | is_chinese) or records.numbers.keys().isdisjoint((*_CLEAN_ROLES, Role.COUPON)):
        return records, np.zeros(records.count, dtype=bool)
    values = records.values
    is_bill |= is_chinese & (years <= LONGEST_BILL) & ~(values(Role.COUPON) > 0) & ~(values(Role.RATE) > 0)
    is_clean = is_bill & np.any([values(role) > LARGEST_BILL_RATE for role in _CLEAN_ROLES], axis=0)
    full = {
        role: np.where(np.isnan(values(Role.DIRTY)), values(role) + values(Role.ACCRUED), values(Role.DIRTY))
        for role in _CLEAN_ROLES
    }
    # Vendors show the yield at issue as the coupon.
    changes: dict[str, Floats] = {
        role: np.where(is_bill, np.nan, values(role)) for role in (Role.COUPON, Role.ACCRUED)
    }
    changes |= {role: np.where(is_clean, prices, values(role)) for role, prices in full.items()}
    numbers = {role: replace(it, values=changes.get(role, it.values)) for role, it in records.numbers.items()}
    lacks_both = np.isnan([*full.values(), *map(values, YIELD_ROLES)]).all(axis=0)
    frequency = np.where(is_bill, NOT_GIVEN, records.frequency)
    return replace(records, numbers=numbers, frequency=frequency), is_clean & lacks_both
