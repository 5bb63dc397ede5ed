"""Each day's own short_rate and anchor_rate: from columns of its table, or from a separate series."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import compress, takewhile
from typing import TYPE_CHECKING

import numpy as np

from zcurve_xl.arrays import BP, Ints, median
from zcurve_xl.bonds.days import NO_DATE, date_of, day_of
from zcurve_xl.cells.dates import OrderEvidence, looks_like_date, read_dates
from zcurve_xl.cells.grid import Cell, Cells, as_grid, as_text, has_no_value, is_blank, is_omitted, quoted
from zcurve_xl.cells.maturities import tenor_in_text, tenor_years
from zcurve_xl.cells.numbers import number_in, read_number
from zcurve_xl.cells.text import squash
from zcurve_xl.curves.exact import EXACT
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.checks.option_units import MONEY_RATES
from zcurve_xl.fitting.fit import ANCHOR_YEARS
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.body import is_summary
from zcurve_xl.reading.layout.headings.headers import unit_in
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.instruments.security_types import OIS, marks_of_name

if TYPE_CHECKING:
    from zcurve_xl.panels.panel import Panel

_BY_HEADING = {squash(name): name for name in MONEY_RATES}
_DIVISORS: dict[str | None, float] = {"percent": 100, "decimal": 1, "bp": BP}
_DAYS_JUDGED = 5
# A day is compared with so many rates on each side, if they lie within so many days.
_NEIGHBOURS, _NEAR_DAYS = 5, 70
# How far from them a rate may lie, or by what share of them if that is more.
_STRAY_RATE, _STRAY_SHARE = 0.0075, 0.25
# Two sources of one rate may round it differently.
_SAME_RATE = 0.00005
# An overnight rate lies this near the shortest yield. A rate for up to a week stands in for it.
_NEAR_YIELD, _OVERNIGHT_YEARS = 0.015, 0.02
_SAYS_OVERNIGHT = re.compile(r"(?i)overnight|\bo/n\b|^on$")


def rate_columns(table: Table) -> dict[str, Column]:
    return {_BY_HEADING[squash(it.header)]: it for it in table.unread if squash(it.header) in _BY_HEADING}


def unread_rate_notes(day: Day, shortest_yield: float) -> list[Finding]:
    """Names an unread column that holds one number for the day, such as an overnight rate might be."""
    for column in day.records.table.unread:
        first, last = column.cells[day.rows[0]], column.cells[day.rows[-1]]
        if (first != last and first and last) or squash(column.header) in _BY_HEADING:
            continue
        cells = {column.cells[row] for row in day.rows.tolist()} - {None, ""}
        if len(cells) != 1 or (number := number_in(cells.pop())) is None:
            continue
        # A whole number is likelier a lag or a lot size.
        is_rate = number % 1 or any(map(tenor_years, column.header.split()))
        if is_rate and min(abs(number / it - shortest_yield) for it in (1, 100)) < _NEAR_YIELD:
            name = quoted(column.header)
            said = f"Column {name} is not read. If it is the overnight rate, head it short_rate."
            brief = f"Is {name} the short_rate?"
            return [note("unread_money_rate", said, columns=[column.header], brief=brief)]
    return []


@dataclass(frozen=True, eq=False)
class DatedRates:
    """A column of money rates. Those without a % sign share one unit."""

    days: list[int]
    """In order."""
    values: list[float]
    is_bare: list[bool]
    divisor: float | None
    """What turns the bare ones into decimals, once that is known."""

    @classmethod
    def of(cls, cells: Mapping[int, Cell], unit: str | None, options: Options) -> DatedRates:
        """`unit` is the heading's."""
        numbers = {}
        for day in sorted(cells):
            with suppress(ValueError):
                numbers[day] = read_number(cells[day])
        values = [it.value / 100 if it.in_percent else it.value for it in numbers.values()]
        is_bare = [not it.in_percent for it in numbers.values()]
        divisor = _DIVISORS.get(unit) or _DIVISORS.get(options.get("units"))
        largest = max(map(abs, compress(values, is_bare)), default=0)
        if divisor is None and not 0 < largest <= 1:
            divisor = 100
        return cls(list(numbers), values, is_bare, divisor)

    @classmethod
    def in_table(cls, column: Column, days: Ints, options: Options) -> DatedRates:
        cells = {
            day: cell for day, cell in zip(days.tolist(), column.cells, strict=True) if not is_blank(cell)
        }
        return cls.of(cells, column.unit or unit_in(column.header), options)

    def settled(self, yields: Mapping[int, float]) -> DatedRates:
        """In percent or decimals, whichever lies nearer these days' shortest yields."""

        def distance(divisor: float) -> float:
            return sum(abs(rate - it) for day, it in yields.items() for rate in self._around(day, divisor))

        return replace(self, divisor=self.divisor or min(100, 1, key=distance))

    def settled_by(self, panel: Panel) -> DatedRates:
        """By the days of its largest rates, where the two units lie furthest apart."""
        if self.divisor:
            return self
        sizes = dict(zip(self.days, map(abs, self.values), strict=True))
        dated = [(day_of(it), at) for at, it in enumerate(panel.labels) if isinstance(it, datetime)]
        yields = {}
        for date, at in sorted(dated, key=lambda it: -sizes.get(it[0], -1))[:_DAYS_JUDGED]:
            with np.errstate(all="ignore"):
                (day,) = panel.read(range(at, at + 1))
            if isinstance(day, Day) and (shortest := _shortest_yield(day)) is not None:
                yields[date] = shortest
        return self.settled(yields) if yields else self

    def usual(self, day: int) -> float | None:
        """The median of the rates around that day, which a lasting step leaves on the day's own side."""
        rates = self._around(day, self.divisor or 100)
        return median(np.array(rates)) if len(rates) > 2 else None

    def _around(self, day: int, divisor: float) -> list[float]:
        at = bisect_left(self.days, day)
        near = range(max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS + 1, len(self.days)))
        return [
            self.values[it] / (divisor if self.is_bare[it] else 1)
            for it in near
            if abs(self.days[it] - day) <= _NEAR_DAYS
        ]


def with_own_rates(day: Day, options: Options, known: Mapping[str, DatedRates] | None = None) -> Day:
    """The day with the rates of its table's columns, unless an option or a series has given them."""
    for name, column in rate_columns(day.records.table).items():
        if name in options.given:
            day = _noting(day, note("idle_column", f"Option {name} overrides the column of that name."))
        elif name not in day.chosen.given:
            cell, rates = _own_cell(day, name, column), None
            if not has_no_value(cell) and _heeds_them(options):
                rates = known[name] if known else DatedRates.in_table(column, day.records.days, options)
            date = int(day.records.days[day.rows].max(initial=NO_DATE))
            day = _with_rate(day, name, cell, f"Column {name}", rates, date, options)
    return day


def _heeds_them(options: Options) -> bool:
    return bool(options.get("model") != EXACT)


def settings_for(day: Day, settings: FitSettings) -> FitSettings:
    own = {name: day.chosen.get(name) for name in MONEY_RATES if name in day.chosen.given}
    return replace(settings, **own) if own else settings


def _own_cell(day: Day, name: str, column: Column) -> Cell:
    """Any one of the day's rows may hold it. Under memory, some rows are of earlier dates."""
    rows = set(day.rows.tolist()) - set(getattr(day, "estimates", ()))
    cells = {row: column.cells[row] for row in sorted(rows) if not has_no_value(column.cells[row])}
    first = min(cells, default=None)
    if other := [row for row, cell in cells.items() if cell != cells[min(cells)]]:
        assert first is not None
        raise InputError(
            f"A day has one {name}, but {day.records.label(first)} has {quoted(cells[first])} and "
            f"{day.records.label(other[0])} has {quoted(cells[other[0]])}. Give one, or rename the column.",
            code="money_rates_differ",
            rows=day.records.row_numbers([first, *other]),
            columns=[column.header],
        )
    return None if first is None else cells[first]


def _with_rate(
    day: Day, name: str, cell: Cell, source: str, rates: DatedRates | None, date: int, options: Options
) -> Day:
    if not _heeds_them(options):
        return _noting(day, note("idle_column", f"{source} is unused: model=exact takes no {name}."))
    number = None
    with suppress(ValueError):
        number = None if has_no_value(cell) else read_number(cell)
    if number is None or rates is None:
        found = "nothing" if is_blank(cell) else quoted(cell)
        said = f"{source} has {found} for this day, so it is fitted with no {name}."
        return _noting(day, warning("no_money_rate", said, columns=[name]))
    if not rates.divisor and (shortest := _shortest_yield(day)) is not None:
        rates = rates.settled({date: shortest})
    rate, usual = number.value / (100 if number.in_percent else rates.divisor or 100), rates.usual(date)
    if usual is not None and _is_stray(rate, usual, day):
        said = f"{source} has {rate:.2%} for this day, and about {usual:.2%} for those around it. Check it."
        day = _noting(day, warning("stray_money_rate", said, columns=[name]))
    return replace(day, chosen=Options({name: f"{100 * rate:.12g}%"}).over(day.chosen))


def _is_stray(rate: float, usual: float, day: Day) -> bool:
    """A central bank's step leaves its neighbours too, but towards the yields."""
    room = max(_STRAY_RATE, _STRAY_SHARE * abs(usual))
    if abs(rate - usual) <= room or (shortest := _shortest_yield(day)) is None:
        return False
    return abs(rate - shortest) > abs(usual - shortest)


def _shortest_yield(day: Day) -> float | None:
    bonds = day.eligible_instruments
    return float(bonds.yields[bonds.years.argmin()]) if len(bonds) else None


def _noting(day: Day, finding: Finding) -> Day:
    return replace(day, findings=day.findings.noting([finding]))


@dataclass(frozen=True, eq=False)
class RateSeries:
    cells: Mapping[str, Mapping[int, Cell]]
    """Those of the separate series, by name and day."""
    rates: Mapping[str, DatedRates]
    """The same, as numbers."""
    columns: Mapping[str, DatedRates]
    """Those of the table itself."""
    options: Options
    findings: Sequence[Finding] = ()
    """On the series' heading."""

    @classmethod
    def of(cls, cells: Cells, panel: Panel, options: Options) -> RateSeries | None:
        """None if a history has neither a series nor such columns."""
        # The first formula waits for every import.
        from zcurve_xl.panels.panel import TablePanel

        series, units, findings = ({}, {}, []) if is_omitted(cells) else cls._read(cells, options)
        rates = {
            name: DatedRates.of(it, units[name], options).settled_by(panel) for name, it in series.items()
        }
        columns = {}
        if isinstance(panel, TablePanel):
            records = panel.reader.records
            for name, column in rate_columns(records.table).items():
                columns[name] = DatedRates.in_table(column, records.days, options).settled_by(panel)
        return cls(series, rates, columns, options, findings) if series or columns else None

    @staticmethod
    def _read(
        cells: Cells, options: Options
    ) -> tuple[dict[str, dict[int, Cell]], dict[str, str | None], list[Finding]]:
        """Dates, and one column of overnight rates or those headed short_rate and anchor_rate."""
        grid, units = as_grid(cells), dict[str, str | None]()
        start = next((at for at, row in enumerate(grid) if any(map(looks_like_date, row))), None)
        if start is None:
            raise _bad_series("it has no dates. Give a column of dates, and the rates beside it.")
        dated_at = next(at for at, cell in enumerate(grid[start]) if looks_like_date(cell))
        body = {
            number: row for number, row in enumerate(grid[start:], start + 1) if not is_blank(row[dated_at])
        }
        footer = list(takewhile(lambda number: _is_footer(body[number], dated_at), reversed(body)))
        body = {number: row for number, row in body.items() if number not in footer}
        dates = [row[dated_at] for row in body.values()]
        read = read_dates(dates, OrderEvidence.of(dates).settle("short_rates", options.get("dates")))
        if read.problems:
            at = min(read.problems)
            raise _bad_series(f"in row {list(body)[at]}, the date {read.problems[at]}.", list(body)[at])
        series: dict[str, dict[int, Cell]] = {}
        positions, findings = _positions(grid[:start], list(body.values()), dated_at)
        if footer:
            said = f"The series of short rates is read up to row {max(body)}, above its footer."
            findings.append(note("series_footer", said, brief="The series' footer is passed over."))
        for name, position in positions.items():
            if name in options.given:
                raise _bad_series(f"the option {name} gives one rate for all days. Remove one of the two.")
            units[name] = next(filter(None, (unit_in(row[position]) for row in reversed(grid[:start]))), None)
            own = series[name] = {}
            for (number, row), day in zip(body.items(), read.days.tolist(), strict=True):
                if day == NO_DATE or has_no_value(row[position]):
                    continue
                if own.setdefault(day, row[position]) != row[position]:
                    raise _bad_series(f"row {number} gives {date_of(day)} a second rate. Keep one.", number)
        return series, units, findings

    def applied(self, day: Day, label: Cell) -> Day:
        """`label` is the date of the day's row in the history."""
        date = day_of(label) if isinstance(label, datetime) else NO_DATE
        for name, by_day in self.cells.items():
            cell = by_day.get(date)
            has_column = name in rate_columns(day.records.table)
            if cell is None and has_column:
                continue
            own = with_own_rates(day, self.options, self.columns).chosen.get(name) if has_column else None
            day = _with_rate(
                day, name, cell, "The series of short rates", self.rates[name], date, self.options
            )
            if own is not None and abs((taken := day.chosen.get(name, own)) - own) > _SAME_RATE:
                said = f"Column {name} has {own:.2%}, and the series {taken:.2%}, which is used. Keep one."
                day = _noting(day, warning("money_rates_conflict", said, columns=[name]))
        for finding in self.findings:
            day = _noting(day, finding)
        return with_own_rates(day, self.options, self.columns) if self.columns else day


def _is_footer(row: Sequence[Cell], dated_at: int) -> bool:
    """A rate beside a date that cannot be read is a slip, and no footer."""
    if looks_like_date(row[dated_at]):
        return False
    return is_summary(row[dated_at]) or all(number_in(it) is None for it in row)


def _positions(
    above: Sequence[Sequence[Cell]], body: Sequence[Sequence[Cell]], dated_at: int
) -> tuple[dict[str, int], list[Finding]]:
    headings = (enumerate(map(squash, row)) for row in above)
    if named := {_BY_HEADING[it]: at for row in headings for at, it in row if it in _BY_HEADING}:
        return named, []
    filled = [at for at in range(len(body[0])) if at != dated_at and any(as_text(row[at]) for row in body)]
    if len(filled) != 1:
        raise _bad_series(
            f"it has {len(filled)} columns beside the dates. Head the one to use short_rate or anchor_rate."
        )
    name, findings = _by_its_term(as_text(above[-1][filled[0]]) if above else "")
    return {name: filled[0]}, findings


def _by_its_term(heading: str) -> tuple[str, list[Finding]]:
    """Which money rate a series is, where its heading may name a tenor."""
    tenor, series = tenor_in_text(heading), f"The series {quoted(heading)}"
    if not tenor and heading and not (_SAYS_OVERNIGHT.search(heading) or marks_of_name(heading) & OIS):
        said = f"{series} is taken as the overnight rate. If it is for three months, head it anchor_rate."
        brief = f"{quoted(heading)} taken as overnight."
        return "short_rate", [note("series_as_overnight", said, columns=[heading], brief=brief)]
    years = tenor[0] if tenor else 0.0
    if years <= _OVERNIGHT_YEARS:
        return "short_rate", []
    if abs(years - ANCHOR_YEARS) < _OVERNIGHT_YEARS:
        return "anchor_rate", [note("series_as_anchor", f"{series} is taken as anchor_rate.")]
    said = f"{series} is no overnight rate, but is pinned as one. Head it short_rate to agree."
    return "short_rate", [warning("term_rate_pinned", said, columns=[heading])]


def _bad_series(why: str, *rows: int) -> InputError:
    return InputError(f"short_rates: {why}", code="bad_short_rates", rows=rows)
