"""A subtotal shows by its sums and averages, whatever its label. One that adds up proves the rows."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.grid import is_blank
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.results.holdings.columns import is_round_coupon
from zcurve_xl.results.holdings.headings import says
from zcurve_xl.results.holdings.ledger import Kind
from zcurve_xl.results.holdings.rows import Rows

_TOTAL = (
    r"(?:sub|grand)? ?totals?|totale|totaal|totalt|totaux|sum|summe|summa|gesamt\w*|zwischensumme"
    r"|合计|合計|小计|小計"
)
_A_BONDS_NAME = re.compile(r"\d ?%|\d[./]\d")
# How far a printed average may lie from ours: of coupons in percent, of maturities in days, and of prices.
_COUPON_SLACK, _DAYS_SLACK, _PRICE_SLACK = 0.051, 62, 0.5
# A stated total may be of rounded figures.
_SUM_SLACK = 1e-3
_MOST_STARTS = 40


def find_subtotals(rows: Rows, signed: Floats, has_terms: Bools) -> list[Finding]:
    """Marks them. `signed` are the nominals with their sides, and `has_terms` the bonds that are known."""
    sums = _Sums(rows, signed, has_terms)
    sums.scan()
    return list(sums.unreconciled())


class _Sums:
    def __init__(self, rows: Rows, signed: Floats, has_terms: Bools) -> None:
        self.rows, self.lines, self.has_terms = rows, rows.lines, has_terms
        self.nominals, self.values = rows.sizes.nominals, rows.sizes.values
        self.coupons, self.days, self.has_code = rows.numbers("coupon"), rows.days(), rows.has_code()
        self.prices = rows.numbers("price")
        written, worth = np.nan_to_num(self.nominals), np.nan_to_num(self.values)
        sides = np.where(np.nan_to_num(signed) < 0, -1, 1)
        # A total may be as written, net or gross; and with or without what is no bond.
        ways = [it for one in (written, worth) for it in (one, sides * np.abs(one), np.abs(one))]
        self.amounts = np.stack([np.stack(ways, 1), np.stack(ways, 1) * has_terms[:, None]], 2)
        self.is_counted = np.array([it.kind in (Kind.HOLDING, Kind.CASH) for it in self.lines])
        self.is_labelled = (
            self.is_counted & ~self.has_code & [self._is_labelled(at) for at in range(len(written))]
        )
        self.is_nameless = self._nameless()
        self.sums = np.zeros((len(written) + 1, *self.amounts.shape[1:]))
        """Of the holdings before each line."""
        self.starts = [0]
        """Where a run of holdings may begin."""
        self.claims: list[int] = []
        self.ahead = np.append(0, np.cumsum(written * self.is_counted * ~self.is_labelled))
        self.ends = {round(it, 2): at for at, it in reversed(list(enumerate(self.ahead.tolist())))}

    def scan(self) -> None:
        behind, run_end = {0.0: 0}, 0
        for at, line in enumerate(self.lines):
            is_first = at == run_end or at == self.starts[-1]
            if at and line.number > self.lines[at - 1].number + 1 and not is_first:
                self.starts.append(at)
            if self.is_labelled[at]:
                line.kind, line.is_listed = Kind.SUBTOTAL, False
                self.claims.append(at)
            elif line.is_open and not self.has_code[at]:
                run = self._run_before(at, behind)
                if not (run and self._is_total_of(at, run)) and (run := self._run_after(at, is_first)):
                    run_end = run.stop if self._is_total_of(at, run) else run_end
            is_counted = line.kind in (Kind.HOLDING, Kind.CASH)
            self.is_counted[at] = is_counted
            self.sums[at + 1] = self.sums[at] + self.amounts[at] if is_counted else self.sums[at]
            behind[round(self.sums[at + 1, 0, 0], 2)] = at + 1
            if not is_counted:
                self.starts.append(at + 1)

    def unreconciled(self) -> Iterator[Finding]:
        """The rows that call themselves totals, and are the sum of no run of holdings."""
        bounds = np.array([*self.starts, len(self.lines)])
        for at in self.claims:
            is_total = any(says(cell, _TOTAL) for cell in self.rows.sheet.rows[at][1])
            runs = np.concatenate(
                [self.sums[at] - self.sums[:at], self.sums[bounds[bounds > at]] - self.sums[at]]
            )
            runs = np.concatenate([runs, self.sums[-1:]])
            # Nominals of different things are often not added, so the value speaks first.
            stated = [(self.values[at], runs[:, 3:]), (self.nominals[at], runs[:, :3])]
            stated = [(it, ours) for it, ours in stated if abs(it) > 0]
            if is_total and stated and not any(_is_among(it, ours) for it, ours in stated):
                line = self.lines[at]
                yield warning(
                    "total_differs",
                    f"the total of {stated[0][0]:,.0f} in {self.rows.sheet.axis.lower()} {line.number} "
                    "is not the sum "
                    "of the rows: check that none is missing",
                    rows=[line.number],
                )
                return

    def _is_labelled(self, at: int) -> bool:
        """Total is a company too, whose bonds' names have their terms."""
        columns = self.rows.columns
        first = next((cell for cell in self.rows.sheet.rows[at][1] if not is_blank(cell)), None)
        labels = [
            it for it in (first, *(column.cells[at] for column in columns.texts)) if isinstance(it, str)
        ]
        return any(
            (says(it, _TOTAL) or (is_summary(it) and not self.has_terms[at]))
            and not _A_BONDS_NAME.search(it)
            or is_summary(it)
            and len(it.split()) == 1
            for it in labels
        ) and not any(says(it, "total (?:return|bond|capital)") for it in labels)

    def _nameless(self) -> Bools:
        """Without a name or a code that most holdings have."""
        lacking = np.zeros(len(self.lines), dtype=bool)
        for column in self.rows.columns.names:
            is_empty = np.array([is_blank(it) for it in column.cells])
            if (
                is_empty[self.is_counted & ~self.is_labelled].sum()
                <= (self.is_counted & ~self.is_labelled).sum() / 2
            ):
                lacking |= is_empty
        return lacking

    def _is_suspect(self, at: int) -> bool:
        is_odd = self.coupons[at] > 0 and not is_round_coupon(self.coupons[at])
        return bool(self.is_nameless[at] or not self.has_terms[at] or is_odd)

    def _run_before(self, at: int, behind: dict[float, int]) -> range | None:
        """The holdings just above that add up to this line. Only a suspect's may begin anywhere."""
        is_by_value = np.isnan(self.nominals[at])
        own = self.values[at] if is_by_value else self.nominals[at]
        if not abs(own) > 0:
            return None
        is_suspect = self._is_suspect(at)
        starts = [*self.starts[: -_MOST_STARTS if is_suspect else -2 : -1], 0]
        runs = self.sums[at] - self.sums[starts]
        gaps = np.abs((runs[:, 3:] if is_by_value else runs[:, :3]) - own).min(axis=(1, 2))
        if len(found := np.flatnonzero(gaps <= max(1e-6 * abs(own), 0.011))):
            return range(starts[found[0]], at)
        start = behind.get(round(self.sums[at, 0, 0] - own, 2)) if is_suspect and not is_by_value else None
        return None if start is None else range(start, at)

    def _run_after(self, at: int, is_first: bool) -> range | None:
        """Some reports put a group's total above it."""
        if not (is_first or self._is_suspect(at)) or not abs(self.nominals[at]) > 0:
            return None
        end = self.ends.get(round(self.ahead[at + 1] + self.nominals[at], 2), 0)
        return range(at + 1, end) if end > at + 1 else None

    def _is_total_of(self, at: int, run: range) -> bool:
        """Marks the line if it is, with a doubt where it could be a holding."""
        line, held = self.lines[at], [it for it in run if self.is_counted[it] and self.nominals[it] != 0]
        if not held:
            return False
        has_digit = any(map(str.isdigit, line.id))
        is_one_bond = len({(self.days[it], self.coupons[it]) for it in held}) == 1
        if not self.has_terms[at]:
            # It is a bond that was not found, or a lot under merged cells, if it is not a subtotal.
            is_valued_alike = abs(self.values[at] - np.nansum(self.values[held])) <= 1
            is_bare = "maturity" not in self.rows.columns.roles and bool(line.id)
            if has_digit or is_bare or not (len(held) > 1 or (line.id and is_valued_alike)):
                return False
            is_sure = bool(line.id) or not is_one_bond or run.start > at
        elif is_one_bond:
            is_copy = (self.days[at], self.coupons[at]) == (self.days[held[0]], self.coupons[held[0]])
            is_other = self.is_nameless[at] or (not has_digit and line.id != self.lines[held[0]].id)
            if is_copy and is_other and run.stop == at:
                line.doubt("may_be_subtotal", "it repeats the sum above, but is taken as another lot")
            return False
        elif not (self._is_suspect(at) or self._is_plain_sum(at, held)):
            return False
        elif self._has_averages(at, held):
            is_sure = self._is_suspect(at) or not has_digit
        else:
            is_between = np.nanmin(self.days[held]) < self.days[at] < np.nanmax(self.days[held])
            if self._is_suspect(at) and is_between and (self.is_nameless[at] or not has_digit):
                line.doubt("may_be_subtotal", "it is the sum of its neighbours, but is taken as a holding")
            return False
        line.kind = Kind.SUBTOTAL
        if not is_sure:
            line.doubt("may_be_holding", "taken as a subtotal, by its sums")
        return True

    def _is_plain_sum(self, at: int, held: list[int]) -> bool:
        """Longs, shorts and bills match some holding's size by chance too often."""
        return bool(self.coupons[at] > 0 and (self.nominals[held] * self.nominals[at] > 0).all())

    def _has_averages(self, at: int, held: list[int]) -> bool:
        bonds = [it for it in held if self.has_terms[it]]
        slack = _COUPON_SLACK if np.nanmax(self.coupons[bonds], initial=0) > 0.25 else _COUPON_SLACK / 100
        weights = (
            np.ones(len(bonds)),
            self.nominals[bonds],
            np.abs(self.nominals[bonds]),
            self.values[bonds],
        )
        prices = self.prices[bonds] * np.abs(self.nominals[bonds])

        def is_average(figures: Floats, slack: float) -> bool:
            means = ((np.nan_to_num(figures[bonds]) @ it) / it.sum() for it in (*weights, prices) if it.sum())
            return np.isnan(figures[at]) or any(abs(figures[at] - it) <= slack for it in means)

        is_judged = not np.isnan(self.days[at]) and bool(bonds)
        if not self._is_suspect(at) and not is_average(self.prices, _PRICE_SLACK):
            return False
        return is_judged and is_average(self.coupons, slack) and is_average(self.days, _DAYS_SLACK)


def _is_among(stated: float, sums: Floats) -> bool:
    return bool((np.abs(np.abs(sums) - abs(stated)) <= _SUM_SLACK * abs(stated)).any())
