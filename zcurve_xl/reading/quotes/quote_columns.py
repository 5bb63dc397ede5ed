"""The quotes that one column, or one pair of bid and ask, gives to some of the rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.cells.grid import as_text, quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES, QUOTE_ROLES
from zcurve_xl.reading.quotes import quote_units
from zcurve_xl.reading.quotes.findings import EQUALS, TableFindings
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

NO_QUOTE, CLEAN, DIRTY, YIELD, DISCOUNT, BILL_RATE, RATE, FACTOR, FORWARD = range(9)
"""BILL_RATE is a discount rate or a yield, whichever the market quotes."""

Source = tuple[str, ...]
"""A column, or a bid and an ask to take the middle of."""
_SPELT_32NDS = re.compile(r".[-':/*¼-¾⅐-⅞]")
# With fewer different fractions, a warning asks instead.
_FEWEST_TO_PROVE_32NDS = 12
# The prices per 100, and the lives in years, that give a rough yield. A smaller coupon may be a decimal.
_LOWEST_PRICE, _HIGHEST_PRICE, _SHORTEST_PRICED, _LEAST_SURE_COUPON = 50, 200, 0.1, 0.12
_YEARS_BETWEEN_DAYS = 1000


@dataclass(frozen=True, eq=False)
class ColumnQuotes:
    roles: Source
    rows: Bools
    way: int
    sides: Sequence[Floats]
    """For each role: prices per 100, or rates as decimals."""
    findings: TableFindings
    divisor: float = 1.0

    @property
    def middle(self) -> Floats:
        first, last = self.sides[0], self.sides[-1]
        if first is last:
            return first
        return np.where(np.isnan(first), last, np.where(np.isnan(last), first, (first + last) / 2))


@dataclass(frozen=True, eq=False)
class QuoteColumns:
    """Units are settled once for the whole table, from the rows that are `active`."""

    records: TypedColumns
    options: Options
    active: Bools
    years: Floats
    is_swap: Bools
    """Or a deposit."""
    any_scale: bool = False
    """Prices need not be per 100, since the payments are given in the same money."""

    def filled(self, source: Source, rows: Bools, zero_is_blank: bool = False) -> Bools:
        """Which of these rows have something in the source, readable or not."""
        filled = np.zeros(len(rows), dtype=bool)
        for role in source:
            if column := self.records.numbers.get(role):
                filled |= np.abs(column.values) > (0 if zero_is_blank else -1)
                if column.problems:
                    filled[list(column.problems)] = True
        return filled & rows

    def prices(self, source: Source, rows: Bools) -> ColumnQuotes:
        """A price of 0 is no price."""
        records, option = self.records, self.options.get("prices")
        rows, roles = self.filled(source, rows, zero_is_blank=True), self._present(source)
        raw = np.concatenate([records.values(role)[rows & self.active] for role in roles])
        raw = raw[np.abs(raw) > 0]
        column = records.table.columns[roles[0]]
        divisor, notes = quote_units.price_divisor(raw, column.header, option, self.any_scale)
        in_32nds = (option or column.unit) == "32nds" and source != (Role.DIRTY,)
        if not option and not in_32nds and quote_units.look_like_32nds(raw):
            in_32nds = len(set((raw % 1).round(4).tolist())) > _FEWEST_TO_PROVE_32NDS and np.ptp(raw) > 3
            notes.append(_on_32nds(column.header, in_32nds))
        sides, problems = [self._per_100(role, in_32nds) / divisor for role in roles], dict[int, str]()
        for role, prices in zip(roles, sides, strict=True):
            if (prices > 0).all():
                continue
            given = records.values(role)
            for row in np.flatnonzero(rows & ~(prices > 0) & ~np.isnan(given) & (given != 0)).tolist():
                why = "is not above zero. Correct it, or clear it to leave the row out"
                if np.isnan(prices[row]):
                    why = "is not in 32nds, which run from .00 to .317. Correct it, or drop prices=32nds"
                problems.setdefault(row, f"{role} {quoted(records.cell(role, row))} {why}")
        readings = dict.fromkeys(roles, "32nds" if in_32nds else f"per {100 * divisor:g}")
        found = TableFindings(problems=problems, notes=notes, readings=readings)
        way = DIRTY if source == (Role.DIRTY,) else CLEAN
        return ColumnQuotes(roles, rows, way, sides, self._on_sides(roles, rows, sides) | found, divisor)

    def rates(self, source: Source, rows: Bools, way: int) -> ColumnQuotes:
        records, rows, roles = self.records, self.filled(source, rows), self._present(source)
        columns = [records.numbers[role] for role in roles]
        divisor, notes = self._rate_divisor(roles, rows)
        readings = dict.fromkeys(roles, {1: "decimals", 100: "percent"}.get(int(divisor), "basis points"))
        sides = [it.values / np.where(it.in_percent, 100, divisor) for it in columns]
        return ColumnQuotes(
            roles,
            rows,
            way,
            sides,
            self._on_sides(roles, rows, sides) | TableFindings(notes=notes, readings=readings),
        )

    def factors(self, role: str, rows: Bools) -> ColumnQuotes:
        records, rows = self.records, self.filled((role,), rows, zero_is_blank=True)
        column = records.numbers[role]
        values = column.values / np.where(column.in_percent, 100, 1)
        known = values[rows & self.active & ~np.isnan(values)]
        is_per_100 = len(known) > 0 and median(known) > 5
        problems = {
            row: f"discount factor {quoted(records.cell(role, row))} is not above zero. Correct or clear it"
            for row in np.flatnonzero(rows & (values < 0)).tolist()
        }
        sides = [values / (100 if is_per_100 else 1)]
        reading = "discount factors per 100" if is_per_100 else "discount factors"
        found = TableFindings(problems=problems, readings={role: reading})
        return ColumnQuotes((role,), rows, FACTOR, sides, self._on_sides((role,), rows, sides) | found)

    def _rate_divisor(self, roles: Source, rows: Bools) -> tuple[float, list[Finding]]:
        """By the option, or else by other figures of the table, or else by the rates' own size and shape."""
        records, column = self.records, self.records.table.columns[roles[0]]
        numbers = [records.numbers[role] for role in roles]
        masks = [rows & self.active & ~it.in_percent & ~np.isnan(it.values) for it in numbers]
        bare = np.concatenate([it.values[mask] for it, mask in zip(numbers, masks, strict=True)])
        option = self.options.get("units")
        is_open = not option and column.unit != "decimal"
        if is_open and self._are_percent_beside(roles[-1], masks[-1]):
            option = "percent"
        option = option or ("percent" if self._must_be_percent(roles, rows) else None)
        divisor, notes = quote_units.rate_divisor(bare, column.header, column.unit, option)
        if divisor != 1 or not is_open:
            return divisor, notes
        are_swaps = bool(self.is_swap[rows & self.active].all())
        market, is_one_day = self.options.get("market"), not records.is_history
        by_shape = quote_units.divisor_by_shape(bare, column.header, are_swaps, market, is_one_day)
        return by_shape or (divisor, notes)

    def _are_percent_beside(self, role: str, is_bare: Bools) -> bool:
        """Beside the rates whose unit is certain."""
        records, is_bare = self.records, is_bare & (self.years > 0)
        bare = records.values(role)[is_bare]
        if not len(bare) or np.abs(bare).max() > 1:
            return False
        known = np.where(self.active & ~is_bare, self._certain_rates(), np.nan)
        is_known = np.isfinite(known + self.years)
        places = self.years + _YEARS_BETWEEN_DAYS * records.days.clip(0).astype(float)
        return bool(is_known.any()) and quote_units.are_percent_beside(
            bare, places[is_bare], known[is_known], places[is_known]
        )

    def _certain_rates(self) -> Floats:
        """As decimals: those of futures, those with a % sign, and roughly those that bonds' prices give."""
        records = self.records
        prices = np.fmax.reduce([records.values(role) for role in PRICE_ROLES])
        coupons = records.values(Role.COUPON, 0)
        is_priced = (
            (prices > _LOWEST_PRICE)
            & (prices < _HIGHEST_PRICE)
            & ~self.is_swap
            & (self.years > _SHORTEST_PRICED)
        )
        is_priced &= (coupons == 0) | (coupons > _LEAST_SURE_COUPON)
        with np.errstate(all="ignore"):
            rates = np.where(is_priced, (coupons + (100 - prices) / self.years) / prices, np.nan)
        for role, column in records.numbers.items():
            if role in QUOTE_ROLES:
                rates = np.where(column.in_percent & ~is_priced, column.values / 100, rates)
        return rates

    def _present(self, source: Source) -> Source:
        return tuple(role for role in source if role in self.records.numbers)

    def _per_100(self, role: str, in_32nds: bool) -> Floats:
        prices = self.records.values(role)
        prices = np.where(prices == 0, np.nan, prices)
        if not in_32nds:
            return prices
        # 99-16+ says what it is, and has been read so already.
        cells = self.records.table.columns[role].cells
        is_spelt = np.array([_SPELT_32NDS.search(as_text(cell)) is not None for cell in cells])
        return np.where(is_spelt, prices, quote_units.from_32nds(prices))

    def _on_sides(self, roles: Source, rows: Bools, sides: Sequence[Floats]) -> TableFindings:
        """Unreadable cells, and quotes that are not a middle."""
        records, notes = self.records, []
        problems = {
            row: f"{role} {why}" for role in roles for row, why in records.problems[role].items() if rows[row]
        }
        if len(roles) == 2:
            one_sided = np.flatnonzero(rows & self.active & (np.isnan(sides[0]) != np.isnan(sides[1])))
            if len(one_sided):
                text = f"{len(one_sided)} rows have only a bid or an ask, which stands for the middle."
                notes.append(
                    note(
                        "one_sided_rows",
                        text,
                        rows=records.row_numbers(one_sided),
                        brief=f"One-sided: {records.counted(one_sided)}.",
                    )
                )
        elif roles and roles[0].startswith((Role.BID, Role.ASK)):
            text = f"The quotes are {records.column_name(roles[0]).lower()} alone, not a middle."
            notes.append(
                note(
                    "one_side",
                    text,
                    columns=[records.heading(roles[0])],
                    brief=f"Only {roles[0][:3]}s are quoted.",
                )
            )
        return TableFindings(problems=problems, notes=notes)

    def _must_be_percent(self, roles: Source, rows: Bools) -> bool:
        """Evidence from outside the column, for rates so low that they could pass for decimals."""
        records = self.records
        rates = records.values(roles[-1])[rows]
        if len(roles) == 2:
            spreads = np.abs(records.values(roles[0])[rows] - rates)
            if np.isfinite(spreads).any() and median(spreads[np.isfinite(spreads)]) >= 0.004:
                return True
        largest = np.abs(rates[np.isfinite(rates)]).max(initial=0)
        coupons = records.values(Role.COUPON)[rows]
        if quote_units.LARGEST_DECIMAL < largest <= 1 and (coupons > 1).any() and not (coupons > 20).any():
            return True
        beside = next(
            (role for role in (Role.ASK_YIELD, Role.YIELD, Role.BID_YIELD) if role in records.numbers), None
        )
        if roles[-1] in PRICE_ROLES and beside:
            # Read as decimals, a bill's discount rate would lie well under its yield.
            years = self.years[rows]
            growth = (
                records.values(beside)[rows] / np.where(rates > 0.02, rates, np.nan) - DAYS_PER_YEAR / 360
            )
            share = (growth / (rates * years))[years > 0.25]
            return bool(np.isfinite(share).any() and abs(median(share[np.isfinite(share)])) < 0.3)
        return False


def _on_32nds(heading: str, is_proven: bool) -> Finding:
    seen = f"Column {quoted(heading)} looks like 32nds: no price has decimals above .31."
    if is_proven:
        return note(
            "read_as_32nds",
            f"{seen} It is read so.",
            columns=[heading],
            remedies=["prices=decimal"],
            offer="Otherwise add {0}.",
            brief="Prices in 32nds.",
        )
    return warning(
        "may_be_32nds",
        seen,
        columns=[heading],
        facts=EQUALS,
        remedies=["prices=32nds", "prices=decimal"],
        offer="If so, add {0}; if not, {1}.",
        brief="The prices look like 32nds.",
    )
