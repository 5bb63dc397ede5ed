"""A table's swaps and futures on one date, each as a mean of the overnight rate."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.policy_path import MeanRate
from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, add_months, add_years, date_of, split
from zcurve_xl.bonds.markets import Market
from zcurve_xl.bonds.terms import BILL, PAR_RATE, SWAP, ZERO_RATE
from zcurve_xl.cells.contracts import is_term_rate
from zcurve_xl.cells.grid import Cells, Grid, as_text
from zcurve_xl.errors import DateNeededError, InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.later_starts import FUTURE
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.expectations.meetings import ONE_MEETING_DAYS, Meetings
from zcurve_xl.results.expectations.periods import with_futures_named, with_meetings_as_maturities
from zcurve_xl.results.selection import SelectedBonds

_LONGEST_MONTH_DAYS = 31
# A swap of a year and a few days still pays once.
_SHORTEST_STUB_DAYS = 10
_RATE_ROLES = {"price": "rate", "bid": "bid_yield", "ask": "ask_yield"}
_BILLS = re.compile(r"(?i)bill|treasur")
_TERM_RATE = re.compile(r"(?i)ibor\b")
# These concern the zero rates from settlement, which no path needs.
_NOT_OF_A_PATH = ("late_starts",)
_FROM_A_CURVE = warning("smoothed", "These are a curve's rates, which may spread a move over its neighbours.")


@dataclass(frozen=True)
class OvernightQuotes:
    today: int
    meetings: Meetings
    means: list[MeanRate]
    """By their ends."""
    labels: list[str]
    rows: list[int]
    """As the user counts them."""
    findings: list[Finding]


class OvernightTable:
    def __init__(self, grid: Grid, meetings: Cells, options: Options, settlement: int | None) -> None:
        self._meetings, self._options, self._settlement = meetings, options, settlement
        self._grid, self._is_by_meeting = with_meetings_as_maturities(
            with_futures_named(grid, options), options
        )
        self._findings: list[Finding] = []
        self._reader = self._read(settlement)
        if (as_swaps := _as_overnight_swaps(self._reader, options)) is not None:
            self._options = options.over(as_swaps)
            self._reader = self._read(settlement)
            self._findings.append(note("taken_as_ois", "The rates are taken as overnight swaps."))
        if self._is_by_meeting:
            self._findings.append(
                note("by_meeting", "Each rate is taken to run from its meeting to the next.")
            )
        days = self._reader.records.days
        self.dates: Ints = np.unique(days[days != NO_DATE])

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
        meetings = Meetings.read(self._meetings, day.market, self._options)
        if self._is_by_meeting:
            means = _from_meeting_to_meeting(day, meetings)
        else:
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
            meetings,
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


def _as_overnight_swaps(reader: TableReader, given: Options) -> Options | None:
    """The options that read the table so, unless it or the user says what else it is."""
    listing, columns = reader.listing, reader.records.table.columns
    kinds, chosen = listing.kinds, {"rates": "ois"}
    is_short_screen = (kinds.kind == BILL).all() and reader.records.maturity.is_tenor.all()
    is_short_screen &= not any(map(_BILLS.search, reader.records.table.captions))
    if (
        is_short_screen
        and not listing.quotes.is_price.any()
        and columns.keys().isdisjoint(("type", "discount"))
    ):
        # Within a year, rates that are headed Bid or Last pass for those of bills.
        headed = {_RATE_ROLES[role]: it.reference for role, it in columns.items() if role in _RATE_ROLES}
        return Options(chosen | {f"{role}_column": name for role, name in headed.items()})
    is_open = kinds.is_assumed or kinds.rates == "swap"
    return Options(chosen) if is_open and "rates" not in given.given else None


def _from_meeting_to_meeting(day: Day, meetings: Meetings) -> dict[int, MeanRate]:
    """By row. The table's maturities are the meetings, by either of their dates."""
    terms, means = day.schedule.terms, {}
    ends = np.append(meetings.effective[1:], meetings.effective[-1] + meetings.gap)
    for at in day.eligible.tolist():
        row, date = int(day.priced_rows[at]), int(terms.maturity[at])
        is_own = (meetings.decided - ONE_MEETING_DAYS <= date) & (
            date <= meetings.effective + ONE_MEETING_DAYS
        )
        if is_own.any():
            start, end = int(meetings.effective[is_own][0]), ends[is_own][:1]
            means[row] = MeanRate.of_swap(terms.coupon[at] / 100, start, end, basis_of(day.market))
        elif date < meetings.effective[-1]:
            raise InputError(
                f"{day.records.label(row)}: {date_of(date)} is not among the meetings. Add it to them; or, "
                "if the swaps end on these dates, head their column maturity.",
                code="unlisted_meeting",
                rows=[day.records.table.numbers[row]],
            )
    return means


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
