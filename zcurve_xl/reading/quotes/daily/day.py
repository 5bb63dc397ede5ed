"""One day's rows of a table, as priced instruments."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.markets import Market
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.cells.grid import Cell, date_cell
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import DateNeededError, InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.quotes.daily.cross_check import Agreement, Figures
from zcurve_xl.reading.quotes.daily.implied_terms import with_implied_terms
from zcurve_xl.reading.quotes.daily.pricing import Priced, price
from zcurve_xl.reading.quotes.daily.screening import screen
from zcurve_xl.reading.quotes.daily.soundness import checked
from zcurve_xl.reading.quotes.dating import PriceDates
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.quote_table import QuoteTable
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

LONGEST_LAG_DAYS = 10
_NO_SETTLEMENT = (
    "The maturities are dates, but there is no settlement date. Add a column headed settlement, or give it "
    "as in =NSS_FIT(A1:F60, DATE(2025,8,22)), the option settlement=2025-08-22, or --settlement 2025-08-22."
)


@dataclass(frozen=True, eq=False)
class Day:
    records: TypedColumns
    rows: Ints
    """All the day's rows, as indexes into the records."""
    priced_rows: Ints
    """The rows of `schedule` and `instruments`, which include those priced but not to be fitted."""
    schedule: Schedule
    instruments: Instruments
    settlement: int | None
    findings: TableFindings
    is_real: bool
    agreement: Agreement = field(default=Agreement(), kw_only=True)
    chosen: Options = field(default_factory=Options, kw_only=True)
    """What the reader added to the user's options."""

    @property
    def is_curve(self) -> bool:
        """If no reading makes it one, single rows are not to blame."""
        return all(it.code != "no_curve" for it in self.findings.notes)

    @property
    def market(self) -> Market:
        return self.schedule.terms.market

    @property
    def table_date(self) -> int | None:
        """The date that the table itself gives, which may be a trade date or have been overridden."""
        own = int(self.records.days[self.rows].max())
        return None if own == NO_DATE else own

    @cached_property
    def eligible(self) -> Ints:
        """Positions in `instruments` of those to be fitted."""
        return self.findings.counted(self.priced_rows).nonzero()[0]

    @property
    def eligible_instruments(self) -> Instruments:
        eligible = self.eligible
        return self.instruments if len(eligible) == len(self.instruments) else self.instruments.take(eligible)

    def recorded(self, options: Options) -> Options:
        """The options that a curve block keeps. They say how it was read, and whether it is real."""
        added = self.chosen.given | ({"curve": "real"} if self.is_real else {})
        return Options(options.given | added) if added else options

    def date_at(self, years: float) -> Cell:
        """Blank if the table gives its maturities in years."""
        start = self.schedule.terms.settlement
        return date_cell(None if start is None else start + round(years * DAYS_PER_YEAR))

    def check(self) -> Day:
        """Raise the first problem, if there is any, with the rows of all."""
        problems = self.findings.problems
        if problems:
            row, others = min(problems), len(problems) - 1
            more = f" NSS_CHECK lists {others} more." if others else ""
            cause = f"{self.records.label(row)}: {problems[row]}.{more}"
            raise InputError(cause, code="bad_rows", rows=self.records.row_numbers(problems))
        return self


def read_day(
    listing: QuoteTable, figures: Figures, rows: Ints, given: int | None, fallback: int | None
) -> Day:
    """Problems with single rows are kept in the day's findings; those with the whole table are raised.

    `given` overrides the rows' own date, and `fallback` serves if they have none.
    """
    screened = screen(listing, rows)
    settlement, is_firm, notes = _settlement(listing.records, rows, screened.market, given, fallback)
    if settlement is None and (listing.records.maturity.days[screened.rows] != NO_DATE).any():
        raise DateNeededError(_NO_SETTLEMENT, code="date_needed")
    price_on = partial(
        price, listing, screened.rows, screened.market, findings=screened.findings.noting(notes)
    )
    priced, figures = with_implied_terms(price_on, settlement, figures, is_firm)
    priced, agrees, agreement = figures.with_doubts(priced)
    instruments = _instruments(priced)
    findings = checked(priced, instruments, agrees)
    settlement = settlement if priced.terms.settlement is None else priced.terms.settlement
    return Day(
        listing.records,
        rows,
        priced.rows,
        priced.schedule,
        instruments,
        settlement,
        findings,
        listing.exclusions.is_real,
        agreement=agreement,
    )


def _instruments(priced: Priced) -> Instruments:
    listing, schedule = priced.listing, priced.schedule
    weights, accrued = (
        listing.records.values(Role.WEIGHT, 1)[priced.rows],
        None if listing.payments else schedule.accrued,
    )
    return Instruments.priced(schedule.flows, schedule.terms.kind, priced.dirty, weights, accrued)


def _settlement(
    records: TypedColumns, rows: Ints, market: Market, given: int | None, fallback: int | None
) -> tuple[int | None, bool, list[Finding]]:
    """The settlement date, and whether it was given as such."""
    dates, own = records.dating.prices, int(records.days[rows].max())
    if own == NO_DATE:
        return fallback if given is None else given, True, []
    if given is not None:
        return given, True, _on_override(given, own, dates)
    lag = None if dates.role == Role.SETTLEMENT else _stated_lag(records, rows)
    has_lag = lag is not None
    if dates.role != Role.TRADE_DATE and not has_lag:
        return own, dates.role == Role.SETTLEMENT, []
    if not market.code and not has_lag:
        doubt = (
            f"The trade date {date_of(own)} has no known settlement lag. Give the settlement date or market."
        )
        return (
            own,
            False,
            [
                warning(
                    "unknown_lag",
                    doubt,
                    brief="The settlement lag is not known. Give the settlement date or market.",
                )
            ],
        )
    lag = market.settlement_lag if lag is None else lag
    settlement = int(add_business_days(np.array([own]), lag, market.calendar)[0])
    text = (
        f"Trades of {date_of(own)} {'' if has_lag else 'usually '}settle T+{lag}, on {date_of(settlement)}."
    )
    return (
        settlement,
        False,
        [note("settlement_lag", text, facts={"lag": lag}, brief=f"Settles {date_of(settlement)}.")],
    )


def _stated_lag(records: TypedColumns, rows: Ints) -> int | None:
    """If every row has the same."""
    lags = records.values(Role.LAG)[rows]
    return int(lags[0]) if (lags == lags[0]).all() and lags[0] in range(LONGEST_LAG_DAYS) else None


def _on_override(given: int, own: int, dates: PriceDates) -> list[Finding]:
    override = f"Settlement is {date_of(given)} as given, not the table's {date_of(own)}."
    if abs(given - own) > LONGEST_LAG_DAYS and not dates.is_inferred:
        text = f"{override} Clear it, or check that the prices are of that date."
        return [warning("settlement_far", text, brief=override)]
    is_usual = given == own or (0 < given - own <= LONGEST_LAG_DAYS and dates.role != Role.SETTLEMENT)
    return [] if is_usual else [note("settlement_given", override, brief="Settlement as given.")]
