"""Each day's own short_rate and anchor_rate: from columns of its table, or from a separate series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from zcurve_xl.bonds.days import NO_DATE, date_of, day_of
from zcurve_xl.cells.dates import OrderEvidence, looks_like_date, read_dates
from zcurve_xl.cells.grid import Cell, Cells, as_grid, as_text, has_no_value, is_blank, quoted
from zcurve_xl.cells.numbers import read_number
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.checks.option_units import MONEY_RATES
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.daily.day import Day

_BY_HEADING = {squash(name): name for name in MONEY_RATES}


def rate_columns(table: Table) -> dict[str, Column]:
    return {_BY_HEADING[squash(it.header)]: it for it in table.unread if squash(it.header) in _BY_HEADING}


def with_own_rates(day: Day, options: Options) -> Day:
    """The day with the rates of its table's columns, unless an option or a series has given them."""
    for name, column in rate_columns(day.records.table).items():
        if name in options.given:
            day = _noting(day, note("idle_column", f"Option {name} overrides the column of that name."))
        elif name not in day.chosen.given:
            day = _with_rate(day, name, _own_cell(day, name, column), f"Column {name}")
    return day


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


def _with_rate(day: Day, name: str, cell: Cell, source: str) -> Day:
    try:
        rate = _as_decimal(cell, day)
    except ValueError:
        found = "nothing" if is_blank(cell) else quoted(cell)
        said = f"{source} has {found} for this day, so it is fitted with no {name}."
        return _noting(day, warning("no_money_rate", said, columns=[name]))
    return replace(day, chosen=Options({name: f"{100 * rate:.12g}%"}).over(day.chosen))


def _as_decimal(cell: Cell, day: Day) -> float:
    """A bare number is in percent or a decimal, whichever lies nearer the day's shortest yield."""
    if has_no_value(cell):
        raise ValueError
    number = read_number(cell)
    value = number.value
    if number.in_percent or abs(value) > 1 or not len(bonds := day.eligible_instruments):
        return value / 100
    shortest = float(bonds.yields[bonds.years.argmin()])
    return min(value / 100, value, key=lambda it: abs(it - shortest))


def _noting(day: Day, finding: Finding) -> Day:
    return replace(day, findings=day.findings.noting([finding]))


@dataclass(frozen=True)
class RateSeries:
    cells: Mapping[str, Mapping[int, Cell]]
    """By name and day."""

    @classmethod
    def read(cls, cells: Cells, options: Options) -> RateSeries:
        """Dates, and one column of overnight rates or those headed short_rate and anchor_rate."""
        grid = as_grid(cells)
        start = next((at for at, row in enumerate(grid) if any(map(looks_like_date, row))), None)
        if start is None:
            raise _bad_series("it has no dates. Give a column of dates, and the rates beside it.")
        dated_at = next(at for at, cell in enumerate(grid[start]) if looks_like_date(cell))
        body = {
            number: row for number, row in enumerate(grid[start:], start + 1) if not is_blank(row[dated_at])
        }
        dates = [row[dated_at] for row in body.values()]
        read = read_dates(dates, OrderEvidence.of(dates).settle("short_rates", options.get("dates")))
        if read.problems:
            at = min(read.problems)
            raise _bad_series(f"in row {list(body)[at]}, the date {read.problems[at]}.", list(body)[at])
        series: dict[str, dict[int, Cell]] = {}
        for name, position in _positions(grid[:start], list(body.values()), dated_at).items():
            if name in options.given:
                raise _bad_series(f"the option {name} gives one rate for all days. Remove one of the two.")
            own = series[name] = {}
            for (number, row), day in zip(body.items(), read.days.tolist(), strict=True):
                if day == NO_DATE or has_no_value(row[position]):
                    continue
                if own.setdefault(day, row[position]) != row[position]:
                    raise _bad_series(f"row {number} gives {date_of(day)} a second rate. Keep one.", number)
        return cls(series)

    def applied(self, day: Day, label: Cell) -> Day:
        """`label` is the date of the day's row in the history."""
        for name, by_day in self.cells.items():
            cell = by_day.get(day_of(label)) if isinstance(label, datetime) else None
            if cell is not None or name not in rate_columns(day.records.table):
                day = _with_rate(day, name, cell, "The series of short rates")
        return day


def _positions(
    above: Sequence[Sequence[Cell]], body: Sequence[Sequence[Cell]], dated_at: int
) -> dict[str, int]:
    headings = (enumerate(map(squash, row)) for row in above)
    if named := {_BY_HEADING[it]: at for row in headings for at, it in row if it in _BY_HEADING}:
        return named
    filled = [at for at in range(len(body[0])) if at != dated_at and any(as_text(row[at]) for row in body)]
    if len(filled) != 1:
        raise _bad_series(
            f"it has {len(filled)} columns beside the dates. Head the one to use short_rate or anchor_rate."
        )
    return {"short_rate": filled[0]}


def _bad_series(why: str, *rows: int) -> InputError:
    return InputError(f"short_rates: {why}", code="bad_short_rates", rows=rows)
