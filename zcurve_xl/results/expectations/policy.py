"""NSS_POLICY: the overnight rate that is priced for each meeting."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from zcurve_xl.analysis.policy_path import STEP, Estimates, Path
from zcurve_xl.arguments.params import StoredCurve, named_entries
from zcurve_xl.arguments.values import one_cell, read_each, read_settlement, states_percent
from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.days import DAYS_PER_YEAR, date_of
from zcurve_xl.cells.dates import read_one_date
from zcurve_xl.cells.grid import Cells, Grid, as_grid, as_text, date_cell, excel_error, number_cells, quoted
from zcurve_xl.cells.numbers import read_decimal
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import idle_in
from zcurve_xl.results.expectations.doubts import MOST_UNSEEN, Fitted, doubts_of, doubts_of_gaps
from zcurve_xl.results.expectations.meetings import Meetings
from zcurve_xl.results.expectations.overnight_quotes import OvernightQuotes, OvernightTable, basis_of
from zcurve_xl.results.expectations.status import status_of
from zcurve_xl.results.fitted_day import CHECK_NOTES

_COLUMNS = ("meeting", "effective", "rate", "move_bp", "cumulative_bp", "moves")
_CHANGES = ("earlier_rate", "change_bp")
_PREVIOUS, _PAST = "previous", "past"
# A figure is blank if the quotes leave it this doubtful.
_MOST_ERROR = 10e-4
_SURE_ERROR = 4e-4
_FARTHEST_CURRENT_RATE = 0.02
_NO_CURRENT_RATE = warning("current_rate_needed", "The quotes do not give today's rate. Give current_rate.")


@dataclass
class _Priced:
    """For each meeting. A figure is NaN where the quotes do not give it."""

    meetings: Meetings
    today: int
    shared: list[Finding]
    rates: Floats = field(init=False)
    moves: Floats = field(init=False)
    cumulative: Floats = field(init=False)
    margins: Floats = field(init=False)
    """Of the rates."""
    findings: list[list[Finding]] = field(init=False)

    def __post_init__(self) -> None:
        self.rates, self.moves, self.cumulative = np.full((3, len(self.meetings.decided)), np.nan)
        self.margins = np.zeros(len(self.rates))
        self.findings = [[] for _ in self.rates]
        if self.past == len(self.rates):
            raise InputError(
                f"Every meeting took effect by {date_of(self.today)}, the quotes' date. Give later ones.",
                code="meetings_past",
            )

    @property
    def past(self) -> int:
        return self.meetings.past(self.today)

    def status(self, at: int) -> str:
        """An assumption is said once, and a warning in every row."""
        shared = [it for it in (*self.shared, *self.meetings.findings) if it.is_warning or at == self.past]
        return _PAST if at < self.past else status_of([*self.findings[at], *shared])


def policy_table(
    table: Cells, meetings: Cells, current_rate: Cells = None, settlement: Cells = None, options: Cells = None
) -> Grid:
    given, grid = Options.read(options), as_grid(table)
    day = read_settlement(settlement, given.get("dates"))
    if day is not None and given.settlement not in (None, day):
        raise InputError(
            "The settlement argument and the option settlement differ. Give only one.", code="two_settlements"
        )
    day = given.settlement if day is None else day
    since = given.get("since", _PREVIOUS if given.shows(*_CHANGES) else None)
    earlier = None
    if _is_curve(grid):
        if since:
            raise InputError("A curve has one date. For a change, give both dates' quotes.", code="one_date")
        priced = _on_curve(StoredCurve.read(grid, "table"), meetings, current_rate, day, given)
    else:
        source = OvernightTable(grid, meetings, given, day)
        date, quotes = source.latest()
        priced = _on_quotes(quotes, current_rate)
        if since:
            earlier = _on_quotes(source.on(_earlier_date(since, source.dates, date, given)), None)
    priced.shared += idle_in("NSS_POLICY", given)
    return _table(priced, earlier)


def _table(priced: _Priced, earlier: _Priced | None) -> Grid:
    figures = [priced.rates, BP * priced.moves, BP * priced.cumulative, priced.cumulative / STEP]
    if earlier:
        figures += [earlier.rates, BP * (priced.rates - earlier.rates)]
        _add_doubts_of(earlier, priced)
    meetings = priced.meetings
    rows = (
        [
            date_cell(meetings.decided[at]),
            date_cell(meetings.effective[at]),
            *number_cells(row),
            priced.status(at),
        ]
        for at, row in enumerate(np.column_stack(figures))
    )
    return [[*_COLUMNS, *(_CHANGES if earlier else ()), "status"], *rows]


def _add_doubts_of(earlier: _Priced, priced: _Priced) -> None:
    then = date_of(earlier.today)
    priced.shared.append(note("since", f"The change is since {then}."))
    priced.shared += [
        warning(it.code, f"On {then}: {it.text}")
        for it in earlier.shared
        if it.is_warning and it not in priced.shared
    ]
    is_rough = (earlier.margins > _SURE_ERROR) & ~np.isnan(earlier.rates)
    for at in np.flatnonzero(is_rough).tolist():
        text = f"The rate of {then} is give or take {BP * earlier.margins[at]:.0f} bp."
        priced.findings[at].append(warning("rough_earlier_rate", text))
    for at in np.flatnonzero(np.isnan(earlier.rates) & ~np.isnan(priced.rates)).tolist():
        priced.findings[at].append(warning("no_earlier_rate", f"The quotes of {then} do not give this rate."))


def _earlier_date(since: str, dates: Ints, date: int | None, options: Options) -> int:
    before = [] if date is None else dates[dates < date].tolist()
    if not before:
        raise InputError(
            "Option since needs quotes of an earlier date. Add them, under a column headed date.",
            code="one_date",
        )
    if since.lower() == _PREVIOUS:
        return before[-1]
    if (wanted := read_one_date(since, "Option since", options.get("dates"))) not in before:
        raise InputError(
            f"The table has no earlier quotes of {date_of(wanted)}.",
            code="no_such_date",
            remedies=[f"since={date_of(min(before, key=lambda it: abs(it - wanted)))}"],
            offer="The nearest is {0}.",
        )
    return wanted


def _current_rate(cells: Cells, near: float) -> float | None:
    """A bare number is a decimal or in percent, whichever lies nearer the shortest quote."""
    cell = one_cell(cells, "current_rate")
    if cell is None:
        return None
    if isinstance(cell, str) and "=" in cell:
        raise InputError(
            f"current_rate {quoted(cell)} looks like options. They come fifth.", code="misplaced_options"
        )
    number = float(read_each(cell, "current_rate", read_decimal).checked()[0])
    rate = number if states_percent(cell) else min(number, number / 100, key=lambda it: abs(it - near))
    if abs(rate - near) > max(_FARTHEST_CURRENT_RATE, abs(near) / 2):
        raise InputError(
            f"current_rate {quoted(cell)} is far from the quotes, which start at {near:.2%}. Give today's "
            "overnight rate, or leave it out.",
            code="bad_current_rate",
        )
    return rate


def _on_quotes(quotes: OvernightQuotes, current_rate: Cells) -> _Priced:
    meetings = quotes.meetings
    priced = _Priced(meetings, quotes.today, list(quotes.findings))
    reading = quotes.readings[0]
    current = _current_rate(current_rate, next(iter(reading.means.values())).rate)
    fitted = Fitted.to(reading, meetings, quotes.today, current)
    path, last_end = fitted.path, fitted.means[-1].end
    priced.shared += doubts_of(fitted, quotes)
    for at, doubt in doubts_of_gaps(fitted, quotes):
        priced.findings[at].append(doubt)
    first_start = min(it.start for it in fitted.means)
    is_before_spot = meetings.effective[priced.past] <= first_start <= quotes.spot
    no_rate = _before_spot(quotes.spot) if is_before_spot else _NO_CURRENT_RATE
    for step, at in enumerate(range(priced.past, len(meetings.effective))):
        if meetings.effective[at] >= last_end:
            text = f"This lies past the quotes, which end on {date_of(last_end)}."
            priced.findings[at].append(warning("past_the_quotes", text))
            continue
        priced.rates[at], priced.margins[at] = _if_known(path.rates, step + 1), path.rates.margins[step + 1]
        priced.moves[at], priced.cumulative[at] = (
            _if_known(path.moves, step),
            _if_known(path.cumulative, step),
        )
        priced.findings[at] += _on_precision(path, step, no_rate)
    return priced


def _before_spot(spot: int) -> Finding:
    text = (
        f"The next move acts by spot, {date_of(spot)}, when the swaps start. To size it, give current_rate."
    )
    return warning("current_rate_needed", text, facts={"spot": str(date_of(spot))})


def _if_known(estimates: Estimates, at: int) -> float:
    is_known = estimates.unseen[at] <= MOST_UNSEEN and estimates.errors[at] <= _MOST_ERROR
    return float(estimates.values[at]) if is_known else np.nan


def _on_precision(path: Path, step: int, no_rate: Finding) -> list[Finding]:
    rates, error = path.rates, max(path.moves.errors[step], path.rates.errors[step + 1])
    unseen = max(path.moves.unseen[step], path.cumulative.unseen[step], rates.unseen[step + 1])
    if unseen <= MOST_UNSEEN and max(error, path.cumulative.errors[step]) > _MOST_ERROR:
        return [warning("too_rough", f"The quotes leave this {BP * error:.0f} bp or more in doubt.")]
    if np.isnan(_if_known(rates, step + 1)):
        text = "The quotes cannot tell this meeting from its neighbours."
        if rates.errors[step + 1] < STEP:
            rate, doubt = rates.values[step + 1], rates.errors[step + 1]
            text += f" The rate is about {rate:.1%}, give or take {BP * doubt:.0f} bp."
        return [warning("not_told_apart", text)]
    if np.isnan(_if_known(rates, 0)):
        return [no_rate]
    if np.isnan(_if_known(path.moves, step)):
        return [warning("not_told_apart", "The quotes cannot tell this move from the one before.")]
    margin = max(path.moves.margins[step], rates.margins[step + 1])
    return [warning("rough", f"Give or take {BP * margin:.0f} bp.")] if margin > _SURE_ERROR else []


def _is_curve(grid: Grid) -> bool:
    if excel_error(grid[0][0]):
        return True
    try:
        entries = named_entries(grid)
    except InputError:
        return False
    return "beta0" in entries or "longest" in entries


def _on_curve(
    stored: StoredCurve, cells: Cells, current_rate: Cells, day: int | None, options: Options
) -> _Priced:
    today = stored.settlement if day is None else day
    if today is None:
        raise InputError("These parameters have no date. Give settlement.", code="date_needed")
    if stored.settlement not in (None, today):
        raise InputError(
            f"The curve is of {date_of(stored.settlement or 0)}. Leave settlement out.",
            code="two_settlements",
        )
    market = options.market(options.get("market") or as_text(stored.entries.get("market")))
    meetings = Meetings.read(cells, market, options)
    priced = _Priced(meetings, today, [])
    if stored.entries.get("status") == CHECK_NOTES:
        priced.shared.append(warning("doubtful_curve", "The curve has a warning: see its notes."))
    coming = meetings.effective[priced.past :]
    edges = (np.array([today, *coming, coming[-1] + meetings.gap]) - today) / DAYS_PER_YEAR
    forwards = stored.curve.forward_over(edges[:-1], np.diff(edges))
    means = basis_of(market) * np.expm1(forwards / DAYS_PER_YEAR)
    current = _current_rate(current_rate, float(means[1]))
    start = max(stored.trusted_from, stored.notes.holds_from)
    reach = min(stored.longest or np.inf, stored.trusted_to)
    is_early, is_late = edges[:-1] < start, edges[1:] > reach
    rates = np.where(is_early | is_late, np.nan, means)
    rates[0] = rates[0] if current is None else current
    own = slice(priced.past, None)
    priced.rates[own], priced.moves[own], priced.cumulative[own] = (
        rates[1:],
        np.diff(rates),
        rates[1:] - rates[0],
    )
    for step, findings in enumerate(priced.findings[own], 1):
        if is_early[step]:
            text = f"The curve holds only from {start:.2f} years. Give overnight swaps or futures."
            findings.append(warning("before_the_curve", text))
        elif is_late[step]:
            findings.append(warning("past_the_quotes", f"The curve ends at {reach:.2f} years."))
        else:
            findings.append(warning("smoothed", "Smoothed: a curve spreads each move over its neighbours."))
            if np.isnan(rates[0]):
                findings.append(warning("current_rate_needed", "It lacks today's rate: give current_rate."))
    return priced
