"""What a cell or a column holds, whatever its heading says."""

from __future__ import annotations

import datetime as dt
import functools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from zcurve_xl.arrays import Floats, median
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.dates import OrderEvidence, looks_like_date, read_dates
from zcurve_xl.cells.grid import Cell, NumberedRows, excel_error, has_no_value, is_number
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.names import coupon_in_code
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.cells.roles import Role

EMPTY, DATE, TENOR, NUMBER, TEXT = "empty", "date", "tenor", "number", "text"
VALUES = (DATE, TENOR, NUMBER)
_SAMPLE_SIZE = 60
# In percent. Few coupons are higher, and few prices lower.
LARGEST_COUPON = 25
# Hardly a market's rates typically lie above this.
_LARGEST_TYPICAL_RATE = 50
# The share of a column that must look the part. Long zeros lie far from par, and some coupons are odd.
_MOST_PRICES, _MOST_COUPONS = 0.6, 0.7
_ISO_DATE = re.compile(r"(?:19|20)\d\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])")
# 1968 to 2146.
_LIKELY_SERIALS = (25_000, 90_000)


def kind_of(cell: Cell) -> str:
    if type(cell) is float and abs(cell) < _LIKELY_SERIALS[0]:
        return NUMBER
    if cell is None:
        return EMPTY
    if isinstance(cell, str):
        return _kind_of_text(cell) if len(cell) < 60 else TEXT
    if isinstance(cell, (dt.date, np.datetime64)):
        return DATE
    if has_no_value(cell) or excel_error(cell):
        return EMPTY
    return _kind_of_number(float(cell)) if is_number(cell) else TEXT


@functools.lru_cache(maxsize=4096)
def _kind_of_text(text: str) -> str:
    if has_no_value(text) or excel_error(text):
        return EMPTY
    if _ISO_DATE.fullmatch(text):
        return DATE
    if (number := number_in(text)) is not None:
        return _kind_of_number(number)
    is_tenor = tenor_years(text) is not None or is_contract(text)
    return TENOR if is_tenor else DATE if looks_like_date(text) else TEXT


def _kind_of_number(number: float) -> str:
    may_be_date = _LIKELY_SERIALS[0] <= number <= _LIKELY_SERIALS[1] or number > 19e6
    return DATE if may_be_date and number.is_integer() and looks_like_date(number) else NUMBER


def is_near_par(price: float) -> bool:
    """Per 100 or per 1,000."""
    return 50 <= price <= 150 or 500 <= price <= 1500


def _sample(items: Sequence[Any]) -> Sequence[Any]:
    """Both ends count, since side blocks end early and histories start with gaps."""
    half = _SAMPLE_SIZE // 2
    return items if len(items) <= _SAMPLE_SIZE else [*items[:half], *items[half :: len(items) // half]]


@dataclass(frozen=True, eq=False)
class Contents:
    """A column, judged by a sample of its cells."""

    cells: Sequence[Cell]

    @classmethod
    def at(cls, position: int, rows: NumberedRows) -> Contents:
        return cls([row[position] for _, row in _sample(rows)])

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> Contents:
        return cls(_sample(cells))

    def may_hold(self, role: str) -> bool:
        """Loosely, for a column that is then put to the test."""
        if role == Role.PRICE:
            # In a list of many kinds of bond, only the plain ones are priced near par.
            near_par = [it for it in self.numbers.tolist() if is_near_par(it)]
            return self.may_be_prices or (
                len(near_par) > len(self.numbers) / 4 and Contents(near_par).may_be_prices
            )
        if role == Role.COUPON and self.kind == TEXT:
            return sum(coupon_in_code(text) is not None for text in self.texts) > len(self.texts) / 2
        if len(set(self.cells)) < 3:
            return False
        if role == Role.MATURITY:
            return self.kind in (DATE, TENOR) or (
                len(self.numbers) > 2 and 0 <= 4 * self.numbers.min() < self.numbers.max()
            )
        return self.may_be_rates or (
            role == Role.COUPON and len(self.numbers) > 2 and self.numbers.max() < LARGEST_COUPON
        )

    @cached_property
    def kinds(self) -> Counter[str]:
        return Counter(kind for kind in map(kind_of, self.cells) if kind != EMPTY)

    @property
    def kind(self) -> str:
        return self.kinds.most_common(1)[0][0] if self.kinds else EMPTY

    @cached_property
    def numbers(self) -> Floats:
        values = read_numbers([it for it in self.cells if kind_of(it) == NUMBER], is_price=True).values
        return values[~np.isnan(values)] if self.kind == NUMBER else np.array([])

    @cached_property
    def days(self) -> list[int]:
        days = read_dates(self.cells, OrderEvidence.of(self.cells).order, 1980).days
        return days[days != NO_DATE].tolist() if self.kind == DATE else []

    @cached_property
    def texts(self) -> list[str]:
        return [cell for cell in self.cells if kind_of(cell) == TEXT and isinstance(cell, str)]

    def beside(self, other: Contents) -> tuple[Floats, Floats]:
        """This column's numbers and another's, in the rows where both have one that is not 0."""
        ours, theirs = (read_numbers(it.cells, is_price=True).values for it in (self, other))
        both = np.abs(ours * theirs) > 0
        return ours[both], theirs[both]

    @property
    def may_be_prices(self) -> bool:
        values = self.numbers[self.numbers != 0]
        if len(set(values.tolist())) < 3 or not (values % 1).any():
            return False
        typical = median(values)
        is_near = (values > typical / (8 if typical < 500 else 2)) & (values < 2 * typical)
        return is_near_par(typical) and bool(is_near.mean() > _MOST_PRICES)

    @property
    def may_be_rates(self) -> bool:
        values = self.numbers
        return (
            len(values) >= 3 and bool((values % 1).any()) and median(np.abs(values)) < _LARGEST_TYPICAL_RATE
        )

    @property
    def may_be_coupons(self) -> bool:
        """Mostly round, in percent or as decimals."""
        values = self.numbers
        if (
            len(set(values.tolist())) < 3
            or not (values % 1).any()
            or values.min() < 0
            or values.max() > LARGEST_COUPON
        ):
            return False
        percent = values * (100 if values.max() < 0.25 else 1)
        is_round = (np.abs(percent * 8 - np.rint(percent * 8)) < 1e-6) | (
            np.abs(percent * 20 - np.rint(percent * 20)) < 1e-6
        )
        return bool(is_round.mean() >= _MOST_COUPONS)

    @property
    def may_be_frequencies(self) -> bool:
        return bool(self.numbers.any()) and set(self.numbers.tolist()) <= {0, 1, 2, 4, 12}

    @property
    def may_be_years(self) -> bool:
        values = self.numbers
        return (
            len(values) >= 4
            and bool((np.diff(values) >= 0).all())
            and 0 <= 4 * values[0] <= values[-1] <= 1200
            and values[-1] >= 1
        )

    @property
    def counts_rows(self) -> bool:
        return len(self.numbers) > 0 and bool((np.diff(self.numbers[: _SAMPLE_SIZE // 2]) == 1).all())
