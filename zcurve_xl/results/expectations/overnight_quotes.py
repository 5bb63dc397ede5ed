"""A table's swaps and futures on one date, each as a mean of the overnight rate."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, add_months, add_years, date_of, split
from zcurve_xl.bonds.markets import Market
from zcurve_xl.bonds.terms import BILL, PAR_RATE, SWAP, ZERO_RATE
from zcurve_xl.cells.contracts import fra_months, is_term_rate
from zcurve_xl.cells.grid import Cells, Grid, as_text, quoted
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import DateNeededError, InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.options.expectations import AS_WRITTEN, FROM_MEETING
from zcurve_xl.reading.layout.headings.headers import role_of
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.later_starts import FUTURE
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.expectations.meetings import Meetings
from zcurve_xl.results.expectations.periods import (
    implied_rate_column,
    is_implied_rate,
    unknown_futures,
    with_futures_named,
    with_meeting_months_dated,
    with_meetings_as_maturities,
)
from zcurve_xl.results.expectations.readings import (
    MEANINGS,
    Quote,
    Quotes,
    Reading,
    from_meetings,
    of_months,
    of_swaps,
)
from zcurve_xl.results.selection import SelectedBonds

_SPOT_LAGS = {"GBP": 0, "CAD": 1, "AUD": 1} | dict.fromkeys(("USD", "EUR", "JPY", "CHF", "NZD"), 2)
"""Business days from a swap's quote to its start."""
# In years. A shorter deposit is overnight, and starts at once.
_SHORTEST_FROM_SPOT = 5 / DAYS_PER_YEAR
# A swap of a year and a few days still pays once.
_SHORTEST_STUB_DAYS = 10
_RATE_ROLES = {"price": "rate", "bid": "bid_yield", "ask": "ask_yield"}
_LEAST_PRICE = 60
_SWAPS = ("ois", "swap")
_BILLS = re.compile(r"(?i)bill|treasur")
_TERM_RATE = re.compile(r"(?i)ibor\b|(?<![a-z])fras?(?![a-z])")
_OVERNIGHT = re.compile(r"(?i)\bois\b")
# These concern the zero rates from settlement, which no path needs.
_NOT_OF_A_PATH = ("late_starts",)
_FROM_A_CURVE = warning("smoothed", "These are a curve's rates, which may spread a move over its neighbours.")


@dataclass(frozen=True)
class OvernightQuotes:
    today: int
    spot: int
    meetings: Meetings
    readings: list[Reading]
    """The one that is taken, and then its rivals."""
    labels: dict[int, str]
    numbers: Sequence[int]
    """Of the rows, as the user counts them."""
    findings: list[Finding]


class OvernightTable:
    def __init__(self, grid: Grid, meetings: Cells, options: Options, settlement: int | None) -> None:
        self._meetings, self._options, self._settlement = meetings, options, settlement
        self._are_said_to_be_swaps = options.get("rates") in _SWAPS
        self._are_said_to_be_overnight = options.get("rates") == "ois"
        grid, self._months = with_futures_named(with_meeting_months_dated(grid, meetings, options), options)
        self._grid, self._is_by_meeting = with_meetings_as_maturities(grid, options)
        is_named = any(name.endswith("_column") for name in options.given)
        implied = implied_rate_column(self._grid) if self._is_by_meeting else None
        if implied and not is_named:
            self._options = options = options.over(Options({"rate_column": str(implied)}))
        self._findings: list[Finding] = []
        self._reader = self._read(settlement)
        if (forward := _with_own_starts(self._reader)) is not None:
            self._options = options = options.over(forward)
            self._reader = self._read(settlement)
        if (as_swaps := _as_overnight_swaps(self._reader, options, self._is_by_meeting)) is not None:
            self._options = options.over(as_swaps)
            self._reader = self._read(settlement)
            self._findings.append(note("taken_as_ois", "The rates are taken as overnight swaps."))
        if heading := self._implied_heading():
            text = f"{quoted(heading)} is taken as the overnight rate itself, not compounded."
            self._findings = [
                note("taken_as_implied", text, remedies=["rates=ois"], offer="For swaps, add {0}.")
            ]
        days = self._reader.records.days
        self.dates: Ints = np.unique(days[days != NO_DATE])

    def _implied_heading(self) -> str | None:
        """Of rates by meeting that are the overnight rate's, and no swap's."""
        rate = self._reader.records.table.columns.get(Role.RATE)
        if rate is None or self._are_said_to_be_swaps or not self._is_by_meeting:
            return None
        return rate.header if is_implied_rate(rate.header) else None

    def _read(self, settlement: int | None) -> TableReader:
        try:
            return TableReader(self._grid, self._options, settlement)
        except DateNeededError:
            if settlement is None:
                raise _no_date() from None
            raise
        except InputError as error:
            if error.finding.code in ("columns_needed", "no_table"):
                raise unknown_futures(self._grid) or _no_periods(error.finding) from None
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
        records = day.records
        if (settlement := day.check().settlement) is None:
            raise _no_date()
        _check_kinds(day)
        meetings = Meetings.read(self._meetings, day.market, self._options)
        # A table's trade date settles as a bond does, which is not a swap's spot.
        today = self._settlement or day.table_date or settlement
        spot, on_spot = self._spot(day, today, settlement)
        quotes = {int(day.priced_rows[at]): _quote(day, at, today, spot) for at in day.eligible.tolist()}
        left_out = dict(day.findings.left_out)
        for row, reason in day.findings.left_out.items():
            if records.contracts[row] == FUTURE and reason.code in ("begun", "matured"):
                del left_out[row]
                if begun := self._begun_future(row, day.market):
                    quotes[row] = begun
        readings = self._readings(day, quotes, today, meetings)
        taken = readings[0]
        if not taken.means:
            raise InputError(f"The table has no quote to use on {date_of(today)}.", code="no_quotes")
        findings = [it for it in day.findings.notes if it.is_warning and it.code not in _NOT_OF_A_PATH]
        findings += SelectedBonds(day, day.eligible, day.eligible_instruments, left_out).notes()
        findings += _on_term_rates(day, list(taken.means), self._are_said_to_be_overnight)
        if (day.schedule.terms.kind == ZERO_RATE).any():
            findings.append(_FROM_A_CURVE)
        elif taken.name != AS_WRITTEN:
            findings.append(note("periods", f"Each rate runs {MEANINGS[taken.name]}."))
        elif any(it.start == spot and not (it.has_start or it.is_mean) for it in quotes.values()):
            findings += on_spot
        numbers = records.table.numbers
        labels = {
            row: f"Row {numbers[row]} ({date_of(it.start):%b-%y})" if self._months else records.label(row)
            for row, it in taken.means.items()
        }
        return OvernightQuotes(
            today, spot, meetings, readings, labels, numbers, [*findings, *notes, *self._findings]
        )

    def _spot(self, day: Day, today: int, settlement: int) -> tuple[int, list[Finding]]:
        """When the swaps start that have no start of their own."""
        market, records = day.market, day.records
        is_stated = records.dating.prices.role == Role.SETTLEMENT or Role.LAG in records.table.columns
        if is_stated and self._settlement is None and "spot_lag" not in self._options.given:
            return settlement, [note("spot", f"The swaps start on {date_of(settlement)}.")]
        lag = self._options.get("spot_lag", _SPOT_LAGS.get(market.currency))
        if lag is None:
            text, offer = "The swaps are taken to start at once.", "Confirm with {0}, or add {1}."
            return today, [warning("unknown_spot", text, remedies=["spot_lag=0", "spot_lag=2"], offer=offer)]
        if not lag:
            return today, []
        spot = int(add_business_days(np.array([today]), lag, market.calendar)[0])
        return spot, [note("spot", f"The swaps start on {date_of(spot)}, T+{lag}.")]

    def _readings(self, day: Day, quotes: Quotes, today: int, meetings: Meetings) -> list[Reading]:
        if self._months:
            readings = of_months(quotes, today, self._months)
        elif self._is_by_meeting:
            _check_listed(day, quotes, meetings)
            is_mean = self._implied_heading() is not None
            quotes = {row: it._replace(is_mean=is_mean) for row, it in quotes.items()}
            readings = [Reading.of(FROM_MEETING, from_meetings(quotes, meetings), today)]
        else:
            readings = of_swaps(quotes, today, meetings)
        if (stated := self._options.get("periods")) is None:
            return readings
        if chosen := [it for it in readings if it.name == stated]:
            return chosen
        raise InputError(
            f"The table's dates do not allow periods={stated}. Remove it, or give each row's start and end.",
            code="other_periods",
        )

    def _begun_future(self, row: int, market: Market) -> Quote | None:
        """A curve has no use for it, but it holds the next meeting."""
        records = self._reader.records
        start, end = int(records.dating.start.days[row]), int(records.maturity.days[row])
        rate = float(self._reader.listing.quotes.value[row])
        if NO_DATE in (start, end) or np.isnan(rate):
            return None
        return Quote(rate, basis_of(market), start, np.array([end])).as_future(start, end)


def _with_own_starts(reader: TableReader) -> Options | None:
    """One tenor from many starts looks like a history, but one quote a day would give no path."""
    dates, days = reader.records.table.columns.get(Role.DATE), reader.records.days
    if dates is None or role_of(dates.header) != Role.START or len(np.unique(days)) < len(days):
        return None
    return Options({"start_column": dates.reference})


def _as_overnight_swaps(reader: TableReader, given: Options, is_by_meeting: bool) -> Options | None:
    """The options that read the table so, unless it or the user says what else it is."""
    table, kinds, chosen = reader.records.table, reader.listing.kinds, {"rates": "ois"}
    columns = table.columns
    # Bills too are listed by their end dates alone.
    has_swaps_periods = is_by_meeting or Role.START in columns or reader.records.maturity.is_tenor.all()
    look_like_swaps = has_swaps_periods and not any(map(_BILLS.search, table.captions))
    if _has_rates_as_prices(table) and (look_like_swaps or given.get("rates") in _SWAPS):
        headed = {_RATE_ROLES[role]: it.reference for role, it in columns.items() if role in _RATE_ROLES}
        return Options(chosen | {f"{role}_column": name for role, name in headed.items()})
    is_open = kinds.is_assumed or kinds.rates == "swap"
    return Options(chosen) if is_open and "rates" not in given.given else None


def _has_rates_as_prices(table: Table) -> bool:
    """A screen heads its swaps Bid, Mid or Last, as it does its bonds."""
    if not table.columns.keys().isdisjoint(("type", "discount", "coupon")):
        return False
    cells = (cell for role, it in table.columns.items() if role in _RATE_ROLES for cell in it.cells)
    numbers = [number for cell in cells if (number := number_in(cell)) is not None]
    return bool(numbers) and max(numbers) < _LEAST_PRICE


def _check_listed(day: Day, quotes: Quotes, meetings: Meetings) -> None:
    """The table's maturities are meetings."""
    for row, quote in quotes.items():
        if meetings.at(quote.end) is None and quote.end < meetings.effective[-1]:
            raise InputError(
                f"{day.records.label(row)}: {date_of(quote.end)} is not among the meetings. Add it to them; "
                "or, if the swaps end on these dates, head their column maturity.",
                code="unlisted_meeting",
                rows=[day.records.table.numbers[row]],
            )


def _no_periods(refusal: Finding) -> InputError:
    """The reader's own refusal speaks of bonds."""
    return InputError(
        "Each quote needs a column headed rate or price, and one headed maturity with its tenor (3M), month "
        "(Sep-24) or dated contract (ZQU24). A swap's ticker, or a rolling one such as FF1, is not read.",
        code=refusal.code,
        columns=refusal.columns,
        remedies=refusal.remedies,
        offer=refusal.offer,
    )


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
            remedies=["rates=ois"] if (kinds > BILL).all() or _has_rates_as_prices(day.records.table) else [],
            offer="If they are overnight swaps, add {0}.",
        )
    if day.market.ois.day_count == DayCount.BUS_252:
        raise InputError(
            "Rates that accrue over business days are not supported. Fit them with model=exact, and give "
            "that block.",
            code="business_day_rates",
        )


def _on_term_rates(day: Day, rows: list[int], are_overnight: bool) -> list[Finding]:
    table = day.records.table
    texts = [*table.captions, *(it.header for it in table.columns.values())]
    texts += [as_text(it.cells[row]) for it in (*table.descriptions, *table.columns.values()) for row in rows]
    on_term = {text for text in set(texts) if _TERM_RATE.search(text) or is_term_rate(text)}
    # A bare 1x2 names a period, which an overnight swap may have as well as an FRA.
    if any(_TERM_RATE.search(text) or not fra_months(text) for text in on_term):
        sentence = "Some quotes are on a term rate, whose credit premium passes for moves."
        return [warning("term_rates", sentence)]
    if not on_term or are_overnight or any(map(_OVERNIGHT.search, texts)):
        return []
    sentence = "These may be FRAs on a term rate, whose credit premium passes for moves."
    return [warning("term_rates", sentence, remedies=["rates=ois"], offer="For overnight swaps, add {0}.")]


def _quote(day: Day, at: int, today: int, spot: int) -> Quote:
    terms, row, market = day.schedule.terms, day.priced_rows[at], day.market
    if terms.kind[at] == ZERO_RATE:
        end = today + max(round(terms.years[at] * DAYS_PER_YEAR), 1)
        rate = basis_of(market) * np.expm1(day.instruments.yields[at] / DAYS_PER_YEAR)
        return Quote(rate, basis_of(market), today, np.array([end]), is_mean=True)
    starts, maturities = day.records.dating.start, day.records.maturity
    has_start, has_end = bool(starts.days[row] != NO_DATE), bool(maturities.days[row] != NO_DATE)
    is_overnight = maturities.days[row] <= spot if has_end else maturities.years[row] < _SHORTEST_FROM_SPOT
    origin = np.array([today if is_overnight else spot])
    start = int(starts.days[row] if has_start else add_years(origin, np.nan_to_num(starts.years[[row]]))[0])
    end = int(maturities.days[row] if has_end else add_years(origin, maturities.years[[row]])[0])
    rate, basis = terms.coupon[at] / 100, 360 if terms.day_count[at] == DayCount.ACT_360 else DAYS_PER_YEAR
    ends = np.array([end])
    if day.records.contracts[row] == FUTURE:
        return Quote(rate, basis, start, ends).as_future(start, end)
    if terms.kind[at] == SWAP and terms.frequency[at] in (1, 2, 4, 12):
        months = 12 // terms.frequency[at] * np.arange((end - start) * terms.frequency[at] // 360, -1, -1)
        ends = add_months(np.full(len(months), end), -months)
        ends = ends[(ends > start + _SHORTEST_STUB_DAYS) | (ends == end)]
    if not has_end:
        ends = _on_business_days(ends, start, market.calendar)
    return Quote(rate, basis, start, ends, has_start, has_end)


def _on_business_days(ends: Ints, start: int, calendar: str) -> Ints:
    """The following one, but a tenor in months stays within its month."""
    following, preceding = add_business_days(ends, 0, calendar), add_business_days(ends + 1, -1, calendar)
    is_in_months = ends - start >= 28
    return np.where(is_in_months & (split(following)[0] != split(ends)[0]), preceding, following)
