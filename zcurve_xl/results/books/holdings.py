"""Each bond of a table, followed from one day's rows to the other's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.cells.grid import as_text
from zcurve_xl.errors import InputError
from zcurve_xl.results.books.two_days import TwoDays
from zcurve_xl.results.desk.repriced import Repriced

# No market's ex-dividend period is longer, so a later payment belongs to the buyers of both days.
_LONGEST_EX_DIVIDEND_DAYS = 35


@dataclass
class Holding:
    row: int
    before: int | None = None
    """Positions in each day's instruments. A bond that has matured has no `after`; one left out, neither."""
    after: int | None = None
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Those of the remarks that the total must point to."""
    problem: str = ""


class _Prices:
    """One day's rows, by bond."""

    def __init__(self, repriced: Repriced) -> None:
        self.day = day = repriced.selected.day
        self.date, self.rows = date_of(day.settlement or 0), np.sort(day.rows).tolist()
        self.positions = {row: at for at, row in enumerate(day.priced_rows.tolist())}
        self._doubts = repriced.doubts()
        self._by_bond: dict[Hashable, list[int]] = defaultdict(list)
        for row in self.rows:
            self._by_bond[self._bond(row)].append(row)

    @property
    def has_nominals(self) -> bool:
        records = self.day.records
        is_faulty = not records.problems.get("nominal", {}).keys().isdisjoint(self.rows)
        return is_faulty or bool((np.abs(records.values("nominal")[self.rows]) > 0).any())

    def rows_like(self, row: int) -> list[int]:
        """Those of the same bond as this row, which may be of the other day."""
        return self._by_bond[self._bond(row)]

    def price(self, row: int) -> float:
        return float(self.day.instruments.dirty[self.positions[row]]) if row in self.positions else np.nan

    def nominal(self, row: int) -> float:
        return float(np.nansum(self.day.records.values("nominal")[self.rows_like(row)]))

    def payments_after(self, position: int, date: int) -> Floats:
        flows = self.day.instruments.flows
        own = slice(flows.ends[position] - flows.counts[position], flows.ends[position])
        return flows.amounts[own][(self.day.settlement or 0) + flows.times[own] * DAYS_PER_YEAR > date + 0.5]

    def position(self, holding: Holding) -> int | None:
        """Of the bond among this day's instruments. If it has no price, the holding is told why."""
        records, rows = self.day.records, self.rows_like(holding.row)
        numbers = records.table.numbers
        # Of a bond's several lots, a holding takes the price on its own line if it has one.
        own = [it for it in rows if numbers[it] == numbers[holding.row] and not np.isnan(self.price(it))]
        by_price = {price: row for row in own or rows if not np.isnan(price := self.price(row))}
        for row in list(by_price.values()) or rows:
            self.tell(holding, row)
        if len(by_price) > 1:
            first, second, *_ = map(records.label, by_price.values())
            holding.problem = f"it has two prices on {self.date}, in {first} and {second}. Keep one"
        elif not by_price and all(row in self.positions for row in rows):
            holding.remarks.append(f"left out: no price on {self.date}")
        return self.positions[by_price.popitem()[1]] if by_price and not holding.problem else None

    def tell(self, holding: Holding, row: int) -> None:
        """What the reader found in that row."""
        problems = self.day.findings.problems
        if row in problems:
            where = f"in {self.day.records.label(row)}, " * (row != holding.row)
            holding.problem = holding.problem or where + problems[row]
        elif row not in self.positions:
            holding.remarks.append(f"left out: {self.day.findings.left_out[row]}")
        else:
            holding.remarks += self._doubts[row]
            holding.doubts += self._doubts[row]

    def _bond(self, row: int) -> Hashable:
        """A name need not be unique, so the terms count too."""
        records = self.day.records
        coupon, side = as_text(records.values("coupon")[row]), records.sides[row] if records.sides else ""
        return records.ids[row], int(records.maturity.days[row]), coupon, side


def holdings_of(days: TwoDays) -> list[Holding]:
    """The rows of the day that has the nominals, and then the bonds that only the other day has."""
    then = _Prices(days.then)
    if days.is_scenario:
        return [_in_scenario(row, then) for row in then.rows]
    if (then.day.records.maturity.days[then.rows] == NO_DATE).all():
        raise InputError(
            "The maturities are not dates, so no bond can be followed from one day to the other. Give dates."
        )
    now = _Prices(days.now)
    own, other = (now, then) if now.has_nominals and not then.has_nominals else (then, now)
    rows = own.rows + [row for row in other.rows if not own.rows_like(row)]
    problems = other.day.findings.problems | own.day.findings.problems
    holdings = [_followed(Holding(row, problem=problems.get(row, "")), then, now) for row in rows]
    for holding in holdings if other.has_nominals else ():
        if holding.after is not None and (later := now.nominal(holding.row)) != then.nominal(holding.row):
            holding.remarks.append(f"the nominal is {later:,.15g} on {now.date}, but trades are not counted")
    return holdings


def _in_scenario(row: int, prices: _Prices) -> Holding:
    at = prices.positions.get(row)
    is_unpriced = at is not None and np.isnan(prices.price(row))
    holding = Holding(row, at, at, ["at the model price"] if is_unpriced else [])
    prices.tell(holding, row)
    return holding


def _followed(holding: Holding, then: _Prices, now: _Prices) -> Holding:
    if (before := then.position(holding)) is None:
        return holding
    maturity, end = then.day.records.maturity.days[holding.row], now.day.settlement or 0
    if then.day.schedule.terms.is_at_par[before] or maturity == NO_DATE:
        holding.remarks.append("left out: not a bond with a maturity date")
    elif maturity <= end:
        holding.before = before
    elif (after := now.position(holding)) is not None:
        first, last = (
            day.payments_after(at, end + _LONGEST_EX_DIVIDEND_DAYS)
            for day, at in ((then, before), (now, after))
        )
        has_more = now.day.instruments.flows.counts[after] > then.day.instruments.flows.counts[before]
        if has_more or len(first) != len(last) or not np.allclose(first, last):
            holding.problem = (
                "its later payments differ between the two dates. Give it the same terms on both"
            )
        else:
            holding.before, holding.after = before, after
    return holding
