"""A subtotal shows by its sums and averages, whatever its label. One that adds up proves the rows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.cells.grid import is_blank
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.reading.layout.contents import TEXT, kind_of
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
# Averages that are weighted in some other way lie within this many times as much.
_LOOSELY = 8
# A stated total may be of rounded figures.
_SUM_SLACK = 1e-3
_MOST_STARTS = 40


class _Judged(Enum):
    HOLDING = auto()
    MAY_BE_SUBTOTAL = auto()
    """It is counted, with a doubt."""
    MAY_BE_HOLDING = auto()
    """It is not counted, with a doubt."""
    SUBTOTAL = auto()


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
        has_digit = np.array([any(map(str.isdigit, it.id)) for it in self.lines])
        self.is_worded = ~has_digit & (2 * has_digit[self.is_counted].sum() >= self.is_counted.sum())
        """Its name has no digit, where bonds' names have."""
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
                line.kind, line.is_listed, line.doubts = Kind.SUBTOTAL, False, []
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
            stated = next((it for it in (self.values[at], self.nominals[at]) if abs(it) > 0), None)
            place = np.searchsorted(bounds, at)
            near = [0, *bounds[max(place - _MOST_STARTS, 0) : place + _MOST_STARTS]]
            if is_total and stated and not self._adds_up(at, near) and not self._adds_up(at, range(at)):
                number = self.lines[at].number
                where = f"{self.rows.sheet.axis.lower()} {number}"
                text = (
                    f"the total of {stated:,.0f} in {where} is not the sum of the rows: check that "
                    "none is missing"
                )
                yield warning("total_differs", text, rows=[number])
                return

    def _adds_up(self, at: int, ends: Sequence[int]) -> bool:
        """To all the holdings, or to those between it and one of these lines, in nominal or in value."""
        runs = np.concatenate([self.sums[at] - self.sums[list(ends)], self.sums[-1:]])
        return _is_among(self.nominals[at], runs[:, :3]) or _is_among(self.values[at], runs[:, 3:])

    def _is_labelled(self, at: int) -> bool:
        """Total is a company too, whose bonds' names have their terms."""
        first = next((cell for cell in self.rows.sheet.rows[at][1] if not is_blank(cell)), None)
        labels = [
            it for it in (first, *(one.cells[at] for one in self.rows.columns.texts)) if isinstance(it, str)
        ]
        is_summary_alone = any(
            is_summary(it) and (len(it.split()) == 1 or not self.has_terms[at]) for it in labels
        )
        if not (is_summary_alone or any(says(it, _TOTAL) for it in labels)):
            return False
        names = (it for it in labels if _A_BONDS_NAME.search(it) and kind_of(it) == TEXT)
        return not any(names) and not any(says(it, "total (?:return|bond|capital)") for it in labels)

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
        return bool(self.is_nameless[at] or self.is_worded[at] or not self.has_terms[at] or is_odd)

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
        """For a line that is the sum of this run. Marks it if it is their total, or doubts it."""
        held = [it for it in run if self.is_counted[it] and self.nominals[it] != 0]
        if not held:
            return False
        if not self.has_terms[at]:
            judged = self._without_terms(at, run, held)
        elif self._are_one_bond(held):
            judged = self._after_one_bond(at, run, held)
        else:
            judged = self._among_bonds(at, held)
        line = self.lines[at]
        if judged is _Judged.MAY_BE_SUBTOTAL:
            line.doubt("may_be_subtotal", "it is the sum of its neighbours, but is taken as a holding")
        elif judged is _Judged.MAY_BE_HOLDING:
            line.doubt("may_be_holding", "taken as a subtotal, by its sums")
        if judged in (_Judged.SUBTOTAL, _Judged.MAY_BE_HOLDING):
            line.kind = Kind.SUBTOTAL
        return line.kind is Kind.SUBTOTAL

    def _without_terms(self, at: int, run: range, held: list[int]) -> _Judged:
        """If it is no subtotal, it is an unknown bond or a lot under merged cells. Either is named."""
        name = self.lines[at].id
        is_valued_alike = abs(self.values[at] - np.nansum(self.values[held])) <= len(held)
        if name and ("maturity" not in self.rows.columns.roles or not self._is_unlike(at, held)):
            return _Judged.HOLDING
        if len(held) == 1:
            return _Judged.SUBTOTAL if name and is_valued_alike else _Judged.HOLDING
        is_whole_run = run.start in (self.starts[-1], at + 1) or at == len(self.lines) - 1
        may_be_lot = self._are_one_bond(held) or abs(self.nominals[at]) == abs(self.nominals[at - 1])
        is_sure = bool(name) or ((is_valued_alike or is_whole_run) and not may_be_lot)
        return _Judged.SUBTOTAL if is_sure else _Judged.MAY_BE_HOLDING

    def _after_one_bond(self, at: int, run: range, held: list[int]) -> _Judged:
        """A group of one bond has that bond's terms, and so has another lot of it."""
        if run.stop != at or not self._has_averages(at, held):
            return _Judged.HOLDING
        if self.is_nameless[at]:
            return _Judged.MAY_BE_SUBTOTAL
        if not self._is_unlike(at, held):
            return _Judged.HOLDING
        return _Judged.SUBTOTAL if self._is_suspect(at) else _Judged.MAY_BE_HOLDING

    def _among_bonds(self, at: int, held: list[int]) -> _Judged:
        is_suspect = self._is_suspect(at)
        # Bills match one another's size and terms by chance too often.
        if (is_suspect or self.coupons[at] > 0) and self._has_averages(at, held):
            return _Judged.SUBTOTAL if is_suspect or self._is_unlike(at, held) else _Judged.MAY_BE_HOLDING
        days = self.days[held][~np.isnan(self.days[held])]
        is_between = days.min(initial=np.inf) < self.days[at] < days.max(initial=-np.inf)
        is_like_one = is_between and (is_suspect or self._has_averages(at, held, _LOOSELY))
        return _Judged.MAY_BE_SUBTOTAL if is_like_one and self._is_unlike(at, held) else _Judged.HOLDING

    def _are_one_bond(self, held: list[int]) -> bool:
        return len({self.lines[it].bond[1:] for it in held}) == 1

    def _is_unlike(self, at: int, held: list[int]) -> bool:
        """Its name is not of their pattern, and gives no bond's terms."""
        name = self.lines[at].id
        others = (self.lines[it].id for it in held)
        return not _A_BONDS_NAME.search(name) and not any(_are_alike(name, it) for it in others)

    def _has_averages(self, at: int, held: list[int], times: float = 1) -> bool:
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
            return np.isnan(figures[at]) or any(abs(figures[at] - it) <= times * slack for it in means)

        is_judged = not np.isnan(self.days[at]) and bool(bonds)
        if not self._is_suspect(at) and not is_average(self.prices, _PRICE_SLACK):
            return False
        return is_judged and is_average(self.coupons, slack) and is_average(self.days, _DAYS_SLACK)


def _are_alike(name: str, other: str) -> bool:
    """They begin with one word; or have words and numbers in the same places."""
    ours, theirs = (re.sub(r"\d+", "0", it.lower()) for it in (name, other))
    has_one_shape = "0" in ours and re.sub("[a-z]+", "a", ours) == re.sub("[a-z]+", "a", theirs)
    return has_one_shape or ours.partition(" ")[0] == theirs.partition(" ")[0]


def _is_among(stated: float, sums: Floats) -> bool:
    return abs(stated) > 0 and bool((np.abs(np.abs(sums) - abs(stated)) <= _SUM_SLACK * abs(stated)).any())
