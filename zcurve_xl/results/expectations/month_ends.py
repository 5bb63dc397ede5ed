"""Each month's last curve, from quotes, zero rates, published parameters or NSS_HISTORY's rows."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.analysis.term_premium import YEARS
from zcurve_xl.arguments.block_notes import LEFT_OUT
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.published import plain_name
from zcurve_xl.arrays import Floats, Ints
from zcurve_xl.bonds.days import NO_DATE, date_of, join, split
from zcurve_xl.bonds.terms import ZERO_RATE
from zcurve_xl.cells.dates import OrderEvidence, looks_like_date, read_dates
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_grid, as_text, date_cell, has_no_value
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.exact import ExactCurve
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.panels.panel import Panel, TablePanel
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.expectations.month_labels import month_start
from zcurve_xl.results.fitted_day import CHECK_NOTES, FittedDay
from zcurve_xl.results.histories.history import History

_MOST_TITLE_ROWS = 20
# A month's last days may be holidays or gaps. Any more tries would fit a broken history day by day.
_MOST_DAYS_TRIED = 6
_DAYS_KEPT, _FEWEST_THINNED = 2, 1000
# In years. A published tenor may be a few days off its name.
_SLACK = 0.02
# A ten-year benchmark ages for up to a year before the next is issued.
_SHORTEST_LONG_END = 9.0
_NEAREST_SHORT_END, _FARTHEST_SHORT_END = 0.25, 1.0
_ABOUT_PARAMETERS = ("units", "compounding", "maturity_unit")
_LATEST_FAILED = "latest_failed"
_DOUBTFUL_FIT = warning("doubtful_month", "This month's curve has a warning: see its notes in NSS_HISTORY.")


@dataclass(frozen=True)
class Month:
    day: int
    zero_rates: Floats
    """At YEARS."""
    findings: list[Finding] = field(default_factory=list)
    """What is true of this month alone."""
    unchecked: tuple[float, ...] = ()
    """The maturities of zero rates that are taken as given, and that the curve passes through."""

    @property
    def is_doubtful(self) -> bool:
        """Its own curve is, whatever became of later dates."""
        return any(it.is_warning and it.code != _LATEST_FAILED for it in self.findings)


@dataclass(frozen=True)
class MonthEnds:
    months: list[Month]
    """In order, and with none missing."""
    findings: list[Finding]


Outcomes = list[Month | ZcurveError]


def read_month_ends(table: Cells, options: Options, in_a_cell: bool) -> MonthEnds:
    grid = as_grid(table)
    for at, row in enumerate(grid[:_MOST_TITLE_ROWS]):
        names = {plain_name(cell) for cell in row if isinstance(cell, str)}
        if {"beta1", "beta2"} <= names or {"date", "model", "status", "notes"} <= names:
            return _of_curves(grid, at, options)
    if options.get("memory"):
        # Each day then draws on the days before it.
        history = History(table, options.text)
        return _of_curves((history.within_cell_limit() if in_a_cell else history).table(), 0, Options())
    if (thinned := _near_month_ends(grid, options)) is not None:
        with contextlib.suppress(InputError):
            return _of_table(thinned, options, in_a_cell)
    return _of_table(table, options, in_a_cell)


def _near_month_ends(grid: Grid, options: Options) -> Grid | None:
    """With all but each month's last days blank, if each row starts with its own date. It reads faster."""
    labels = [row[0] for row in grid]
    evidence = OrderEvidence.of(labels)
    if not (order := options.get("dates") or evidence.order) and evidence.either:
        return None
    days = read_dates(labels, order).days
    rows = np.flatnonzero(days != NO_DATE)
    rows = rows[np.argsort(days[rows])]
    if len(rows) < _FEWEST_THINNED or not np.diff(days[rows]).all():
        return None
    months = split(days[rows])[0]
    unwanted = set(rows[:-_DAYS_KEPT][months[:-_DAYS_KEPT] == months[_DAYS_KEPT:]].tolist())
    blank = [None] * len(grid[0])
    return [blank if at in unwanted and at > _MOST_TITLE_ROWS else row for at, row in enumerate(grid)]


def _of_table(table: Cells, options: Options, in_a_cell: bool) -> MonthEnds:
    panel = TablePanel(TableReader(table, options))
    days = _dates(panel.labels, options, range(0))
    findings = [it for it in panel.reader.listing.findings.notes if it.is_warning]
    if undated := sum(size for size, day in zip(panel.sizes, days, strict=True) if day == NO_DATE):
        findings.append(warning("undated_quotes", f"{undated:,} quotes have no date, and are left out."))
    ends = _last_in_each_month(days, lambda at: _of_quotes(panel.read(at), days[at], options, in_a_cell))
    return MonthEnds(ends.months, [*findings, *ends.findings])


def _dates(labels: Sequence[Cell], options: Options, rows: Sequence[int]) -> Ints:
    """A month's label stands for its last day. `rows` are their numbers, if they have a row each."""
    column = read_dates(labels, OrderEvidence.of(labels).settle("date", options.get("dates")))
    days = column.days.copy()
    for at, problem in column.problems.items():
        if (first := month_start(as_text(labels[at]))) is None:
            where = f"Row {rows[at]}: " if rows else ""
            raise InputError(f"{where}date {problem}.", code="bad_date", rows=rows[at : at + 1])
        days[at] = join(split(np.array([first]))[0], np.array([31]))[0]
    if (days == NO_DATE).all():
        raise InputError("The table has no dates. Add a column headed date.", code="no_dates")
    return days


def _last_in_each_month(days: Ints, read: Callable[[list[int]], Outcomes]) -> MonthEnds:
    """`read` takes positions in `days`. It is asked only for those that are needed."""
    dated = np.flatnonzero(days != NO_DATE)
    dated = dated[np.argsort(days[dated], kind="stable")]
    if (repeated := dated[1:][np.diff(days[dated]) == 0]).size:
        raise InputError(
            f"The table has two rows for {date_of(days[repeated[0]])}. Keep one.", code="two_rows"
        )
    untried: dict[int, list[int]] = {}
    for at, month in zip(dated.tolist(), split(days[dated])[0].tolist(), strict=True):
        untried.setdefault(month, []).append(at)
    found: dict[int, Month] = {}
    failures: dict[int, str] = {}
    for _ in range(_MOST_DAYS_TRIED):
        wanted = {month: rest.pop() for month, rest in untried.items() if rest and month not in found}
        outcomes = read(list(wanted.values())) if wanted else []
        for (month, at), outcome in zip(wanted.items(), outcomes, strict=True):
            if isinstance(outcome, Month):
                found[month] = outcome
            else:
                failures.setdefault(month, f"{date_of(days[at])} says: {outcome}")
    if not found:
        raise InputError(f"No month has a curve. {failures[max(failures)]}", code="no_curve")
    if missing := [month for month in range(min(found), max(found)) if month not in found]:
        raise _hole(missing, failures)
    months = [found[month] for month in sorted(found)]
    if (latest := max(failures, default=0)) >= max(found):
        text = f"Later dates have no curve. {failures[latest]}"
        months[-1].findings.append(warning(_LATEST_FAILED, text))
    if not (earlier := [month for month in failures if month < min(found)]):
        return MonthEnds(months, [])
    count = "1 earlier month has" if len(earlier) == 1 else f"{len(earlier)} earlier months have"
    text = f"{count} no curve. {failures[max(earlier)]}"
    return MonthEnds(months, [note("earliest_failed", text, facts={"months": len(earlier)})])


def _hole(missing: list[int], failures: dict[int, str]) -> InputError:
    names = [f"{date_of(day):%Y-%m}" for day in join(np.array(missing), np.array([1]))]
    span = names[0] if len(names) == 1 else f"{len(names)} months from {names[0]} to {names[-1]}"
    return InputError(
        f"There is no curve for {span}, and the model needs every month. Fill that in, or give only the "
        f"dates before or after. {failures.get(missing[0], '')}".strip(),
        code="missing_months",
        facts={"months": names},
    )


def _month(
    day: int, zero_rates: Floats, shortest: float, longest: float | None, findings: list[Finding]
) -> Month | ZcurveError:
    """The curve holds from `shortest` to `longest`."""
    if longest is not None and longest < _SHORTEST_LONG_END:
        return InputError(f"Its rates end at {longest:.1f} years, and 10 are needed.", code="too_short")
    if shortest > _NEAREST_SHORT_END:
        # A fitted curve may bend wildly before its first quote.
        first, later = np.interp([shortest, 2 * shortest], YEARS, zero_rates)
        zero_rates = np.where(shortest > YEARS, first + (later - first) * (YEARS / shortest - 1), zero_rates)
        text = f"Rates under {shortest:.1f} years are carried back on a straight line."
        findings = [*findings, (warning if shortest > _FARTHEST_SHORT_END else note)("no_short_rate", text)]
    if not np.isfinite(zero_rates).all():
        return InputError("Its curve has no rate at some maturity under 10 years.", code="no_rate")
    return Month(int(day), zero_rates, findings)


def _of_curves(grid: Grid, header_at: int, options: Options) -> MonthEnds:
    """A row for each date: of NSS_HISTORY's result, or of a publisher's parameters."""
    header = grid[header_at]
    numbered = [
        it for it in enumerate(grid, 1) if it[0] > header_at + 1 and not all(map(has_no_value, it[1]))
    ]
    numbers, rows = [number for number, _ in numbered], [row for _, row in numbered]
    if not rows:
        raise InputError("The table has no rows under its header. Select them too.", code="empty_table")
    column = _date_column(header, rows[-1])
    days = _dates([row[column] for row in rows], options, numbers)
    said = {name: options.given[name] for name in _ABOUT_PARAMETERS if name in options.given}

    def stored(at: int) -> StoredCurve:
        return StoredCurve.read([[*header, *said], [*rows[at], *said.values()]], f"Row {numbers[at]}")

    def month(at: int) -> Month | ZcurveError:
        try:
            curve = stored(at)
        except InputError as error:
            return error
        shortest = max(curve.trusted_from, curve.notes.holds_from)
        is_doubtful = curve.entries.get("status") == CHECK_NOTES
        return _month(
            days[at], curve.curve.spot(YEARS), shortest, curve.longest, [_DOUBTFUL_FIT] if is_doubtful else []
        )

    if "units" not in said and "units" not in header and _are_in_percent(header, rows):
        said["units"] = "percent"
    return _last_in_each_month(days, lambda positions: list(map(month, positions)))


def _date_column(header: list[Cell], row: list[Cell]) -> int:
    named = [at for at, name in enumerate(header) if as_text(name).lower() == "date"]
    dated = (at for at, cell in enumerate(row) if looks_like_date(cell) or month_start(as_text(cell)))
    return named[0] if named else next(dated, 0)


def _are_in_percent(header: list[Cell], rows: Grid) -> bool:
    """Rates near 0 do not show their unit, but the table's other years do."""
    levels = [at for at, name in enumerate(header) if plain_name(as_text(name)) in ("beta0", "beta1")]
    return any(type(row[at]) in (float, int) and abs(row[at]) > 1 for row in rows for at in levels)


class _ReadDays(Panel):
    def __init__(self, days: list[Day], dates: Ints) -> None:
        self._days = days
        self.labels, self.sizes = list(map(date_cell, dates)), [len(day.rows) for day in days]

    def read(self, positions: range) -> list[Day | ZcurveError]:
        return [self._days[at] for at in positions]


def _of_quotes(read: list[Day | ZcurveError], dates: Ints, options: Options, in_a_cell: bool) -> Outcomes:
    outcomes = {at: day for at, day in enumerate(read) if isinstance(day, ZcurveError)}
    days = {at: day for at, day in enumerate(read) if isinstance(day, Day)}
    given = {at: curve for at, day in days.items() if (curve := _as_given(day, options))}
    months = {
        at: _of_zero_rates(dates[at], curve, days[at])
        for at, curve in given.items()
        if curve.nodes[0] <= YEARS[0] + _SLACK
    }
    if unfitted := [at for at in days if at not in months]:
        history = History(_ReadDays([days[at] for at in unfitted], dates[unfitted]), options.text)
        for position, fitted in (history.within_cell_limit() if in_a_cell else history).last_days(
            len(history)
        ):
            at = unfitted[position]
            months[at] = (
                _of_fit(dates[at], fitted, given.get(at)) if isinstance(fitted, FittedDay) else fitted
            )
    return [months[at] if at in months else outcomes[at] for at in range(len(read))]


def _of_zero_rates(date: int, curve: ExactCurve, day: Day) -> Month | ZcurveError:
    findings = [it for it in day.findings.notes if it.is_warning]
    month = _month(date, curve.spot(YEARS), 0.0, curve.longest, findings)
    return replace(month, unchecked=curve.nodes) if isinstance(month, Month) else month


def _as_given(day: Day, options: Options) -> ExactCurve | None:
    """Through the day's zero rates, unless a model is asked for."""
    quotes = day.eligible_instruments if len(day.eligible) and not day.findings.problems else None
    if (
        quotes is None
        or (quotes.kind != ZERO_RATE).any()
        or not options.given.keys().isdisjoint(("model", "method"))
    ):
        return None
    nodes, first = np.unique(quotes.years, return_index=True)
    is_one_each = len(nodes) == len(quotes)
    return ExactCurve(tuple(nodes.tolist()), tuple(quotes.yields[first].tolist())) if is_one_each else None


def _of_fit(date: int, fitted: FittedDay, given: ExactCurve | None) -> Month | ZcurveError:
    years, curve = fitted.selected.instruments.years, fitted.fit.curve
    left_out = next((it for it in fitted.selected.notes() if it.is_warning and LEFT_OUT in it.facts), None)
    if left_out and years.max() < _SHORTEST_LONG_END <= fitted.selected.day.eligible_instruments.years.max():
        return InputError(f"{left_out.brief_text} Correct it: 10 years are needed.", code="long_end_left_out")
    # As in a history's row, what the curve does past the longest quote is of no concern.
    within_quotes = replace(fitted, settings=replace(fitted.settings, extrapolate=False))
    findings = [it for it in within_quotes.notes() if it.is_warning][:1]
    rates, shortest = (
        _joined(curve, given) if given else curve.spot(YEARS),
        max(fitted.trust.shortest, fitted.holds_from),
    )
    # To two places, as a history's row has it.
    month = _month(date, rates, round(shortest, 2), float(years.max()), findings)
    return replace(month, unchecked=given.nodes) if given and isinstance(month, Month) else month


def _joined(fitted: Curve, given: ExactCurve) -> Floats:
    """The fit, moved to pass through each given rate. It shapes the curve between them."""
    nodes = np.array(given.nodes)
    return fitted.spot(YEARS) + np.interp(YEARS, nodes, np.array(given.rates) - fitted.spot(nodes))
