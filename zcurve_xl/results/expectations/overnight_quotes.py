"""A table's swaps and futures on one date, each as a mean of the overnight rate."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.policy_path import MeanRate
from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, add_months, add_years, date_of, is_month_end, split
from zcurve_xl.bonds.markets import Market
from zcurve_xl.bonds.terms import BILL, PAR_RATE, SWAP, ZERO_RATE
from zcurve_xl.cells.contracts import any_contract, is_term_rate, month_future_name
from zcurve_xl.cells.dates import plain_dates
from zcurve_xl.cells.grid import Cell, Grid, as_text, transposed
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.errors import DateNeededError, InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.later_starts import FUTURE
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.expectations.month_labels import month_start
from zcurve_xl.results.selection import SelectedBonds

_FUTURES_PRICES = (75, 102)
_LONGEST_MONTH_DAYS = 31
# A swap of a year and a few days still pays once.
_SHORTEST_STUB_DAYS = 10
_TERM_RATE = re.compile(r"(?i)ibor\b")
# These concern the zero rates from settlement, which no path needs.
_NOT_OF_A_PATH = ("late_starts",)
_FROM_A_CURVE = warning("smoothed", "These are a curve's rates, which may spread a move over its neighbours.")


@dataclass(frozen=True)
class OvernightQuotes:
    today: int
    market: Market
    means: list[MeanRate]
    """By their ends."""
    labels: list[str]
    rows: list[int]
    """As the user counts them."""
    findings: list[Finding]


class OvernightTable:
    def __init__(self, grid: Grid, options: Options, settlement: int | None) -> None:
        self._grid, self._options = _with_months_as_futures(grid), options
        self._findings: list[Finding] = []
        self._reader = self._read(settlement)
        kinds = self._reader.listing.kinds
        if "rates" not in options.given and (kinds.is_assumed or kinds.rates == "swap"):
            self._options = options.over(Options({"rates": "ois"}))
            self._reader = self._read(settlement)
            self._findings.append(note("taken_as_ois", "The rates are taken as overnight swaps."))
        days = self._reader.records.days
        self.dates: Ints = np.unique(days[days != NO_DATE])
        self._settlement = settlement

    def _read(self, settlement: int | None) -> TableReader:
        try:
            return TableReader(self._grid, self._options, settlement)
        except DateNeededError:
            if settlement is None:
                raise _no_date() from None
            raise

    def latest(self) -> tuple[int | None, OvernightQuotes]:
        """Those of the settlement date if one is given; and the date that the table has for them."""
        if self._settlement is None and len(self.dates) > 1:
            last = int(self.dates[-1])
            return last, self.on(last, note("latest_date", f"The quotes are those of {date_of(last)}."))
        day = self._reader.one_day()
        return day.table_date, self._quotes(day)

    def on(self, date: int, *notes: Finding) -> OvernightQuotes:
        rows = np.flatnonzero(self._reader.records.days == date)
        return self._quotes(self._reader.day(rows), *notes)

    def _quotes(self, day: Day, *notes: Finding) -> OvernightQuotes:
        today, records = day.check().settlement, day.records
        if today is None:
            raise _no_date()
        _check_kinds(day)
        means = {int(day.priced_rows[at]): _mean_rate(day, at, today) for at in day.eligible.tolist()}
        left_out = dict(day.findings.left_out)
        for row, reason in day.findings.left_out.items():
            if records.contracts[row] == FUTURE and reason.code in ("begun", "matured"):
                del left_out[row]
                if (begun := self._begun_future(row, day.market)) and reason.code == "begun":
                    means[row] = begun
        if not means:
            raise InputError(f"The table has no quote to use on {date_of(today)}.", code="no_quotes")
        findings = [it for it in day.findings.notes if it.is_warning and it.code not in _NOT_OF_A_PATH]
        findings += SelectedBonds(day, day.eligible, day.eligible_instruments, left_out).notes()
        findings += _on_term_rates(day, list(means))
        if (day.schedule.terms.kind == ZERO_RATE).any():
            findings.append(_FROM_A_CURVE)
        rows = sorted(means, key=lambda row: (means[row].end, means[row].start, means[row].rate))
        return OvernightQuotes(
            today,
            day.market,
            [means[row] for row in rows],
            list(map(records.label, rows)),
            [records.table.numbers[row] for row in rows],
            [*findings, *notes, *self._findings],
        )

    def _begun_future(self, row: int, market: Market) -> MeanRate | None:
        """A curve has no use for it, but it holds the next meeting."""
        records = self._reader.records
        start, end = int(records.dating.start.days[row]), int(records.maturity.days[row])
        rate = float(self._reader.listing.quotes.value[row])
        return None if NO_DATE in (start, end) else _of_future(rate, start, end, basis_of(market))


def basis_of(market: Market) -> int:
    """The days in an overnight rate's year."""
    return 360 if market.ois.day_count == DayCount.ACT_360 else DAYS_PER_YEAR


def _no_date() -> DateNeededError:
    return DateNeededError(
        "The quotes have no date. Give settlement, the fourth argument, or add a column headed date.",
        code="date_needed",
    )


def _check_kinds(day: Day) -> None:
    kinds = day.eligible_instruments.kind if len(day.eligible) else np.empty(0)
    if (kinds <= BILL).any() or (kinds == PAR_RATE).any():
        raise InputError(
            "These are bonds, bills or par yields. Give overnight swaps or futures; or fit these with "
            "NSS_FIT, and give its block.",
            code="not_overnight",
            remedies=["rates=ois"] if (kinds > BILL).all() else [],
            offer="If they are overnight swaps, add {0}.",
        )
    if day.market.ois.day_count == DayCount.BUS_252:
        raise InputError(
            "Rates that accrue over business days are not supported. Fit them with model=exact, and give "
            "that block.",
            code="business_day_rates",
        )


def _on_term_rates(day: Day, rows: list[int]) -> list[Finding]:
    table = day.records.table
    texts = [*table.captions, *(it.header for it in table.columns.values())]
    texts += [as_text(it.cells[row]) for it in (*table.descriptions, *table.columns.values()) for row in rows]
    if not any(_TERM_RATE.search(text) or is_term_rate(text) for text in set(texts)):
        return []
    return [warning("term_rates", "Some quotes are on a term rate, whose credit premium passes for moves.")]


def _mean_rate(day: Day, at: int, today: int) -> MeanRate:
    terms, row, market = day.schedule.terms, day.priced_rows[at], day.market
    if terms.kind[at] == ZERO_RATE:
        end = today + max(round(terms.years[at] * DAYS_PER_YEAR), 1)
        return MeanRate.over(
            basis_of(market) * np.expm1(day.instruments.yields[at] / DAYS_PER_YEAR), today, end
        )
    start = today + (0 if terms.start is None else round(terms.start[at] * DAYS_PER_YEAR))
    end = int(terms.maturity[at])
    if terms.settlement is None:
        start = today if terms.start is None else int(add_years(np.array([today]), terms.start[[at]])[0])
        end = int(add_years(np.array([today]), terms.years[[at]])[0])
    rate, basis = terms.coupon[at] / 100, 360 if terms.day_count[at] == DayCount.ACT_360 else DAYS_PER_YEAR
    if day.records.contracts[row] == FUTURE:
        return _of_future(rate, start, end, basis)
    ends = np.array([end])
    if terms.kind[at] == SWAP and terms.frequency[at] in (1, 2, 4, 12):
        months = 12 // terms.frequency[at] * np.arange((end - start) * terms.frequency[at] // 360, -1, -1)
        ends = add_months(np.full(len(months), end), -months)
        ends = ends[(ends > start + _SHORTEST_STUB_DAYS) | (ends == end)]
    if day.records.maturity.days[row] == NO_DATE:
        ends = _on_business_days(ends, start, market.calendar)
    return MeanRate.of_swap(rate, start, ends, basis)


def _of_future(rate: float, start: int, end: int, basis: int) -> MeanRate:
    """A one-month future settles on the plain mean, and a longer one compounds."""
    if end - start <= _LONGEST_MONTH_DAYS:
        return MeanRate.over(rate, start, end)
    return MeanRate.of_swap(rate, start, np.array([end]), basis)


def _on_business_days(ends: Ints, start: int, calendar: str) -> Ints:
    """The following one, but a tenor in months stays within its month."""
    following, preceding = add_business_days(ends, 0, calendar), add_business_days(ends + 1, -1, calendar)
    is_in_months = ends - start >= 28
    return np.where(is_in_months & (split(following)[0] != split(ends)[0]), preceding, following)


def _with_months_as_futures(grid: Grid) -> Grid:
    """Beside prices near 100, a month is a one-month future. The reader knows it by a contract's name."""
    columns = transposed(grid)
    if any(map(any_contract, columns)) or not any(map(_are_futures_prices, columns)):
        return grid
    named = [it for it in enumerate(map(_months_in, columns)) if it[1]]
    if not named:
        return grid
    at, months = named[0]
    for row, first in months.items():
        columns[at][row] = month_future_name(date_of(first))
    if top := min(months):
        columns[at][top - 1] = "contract"
    return transposed(columns)


def _are_futures_prices(cells: list[Cell]) -> bool:
    numbers = [number for cell in cells if (number := number_in(cell))]
    return 2 * sum(_FUTURES_PRICES[0] < it < _FUTURES_PRICES[1] for it in numbers) > len(numbers)


def _months_in(cells: list[Cell]) -> dict[int, int]:
    """By row. Excel turns Apr-23 into the first of the month."""
    months = {row: first for row, cell in enumerate(cells) if (first := month_start(cell)) is not None}
    if months:
        return months
    dates = {
        row: int(day[0])
        for row, cell in enumerate(cells)
        if cell and (day := plain_dates([cell])) is not None
    }
    days = np.array(list(dates.values()), dtype=np.int64)
    are_months = len(set(dates.values())) > 2 and is_month_end(days - 1).all()
    return dates if are_months else {}
