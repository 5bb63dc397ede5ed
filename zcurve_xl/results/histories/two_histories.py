"""NSS_SPREAD and NSS_INFLATION through time: a row for each date that two histories share."""

from __future__ import annotations

from collections.abc import Callable

from zcurve_xl.arguments.block import FAILED
from zcurve_xl.arguments.block_notes import BlockNotes
from zcurve_xl.arguments.dated_rows import read_dated_rows
from zcurve_xl.arguments.values import is_date, read_years
from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cells, Grid, as_text, date_cell, flatten, is_blank
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.errors import CellError, InputError
from zcurve_xl.results import rates
from zcurve_xl.results.fitted_day import CHECK_NOTES, OK
from zcurve_xl.results.histories.stored_days import StoredDay

Days = dict[int, StoredDay]
Span = tuple[float, float]
"""The shortest and the longest maturity that are read."""


def spread(params: Cells, other: Cells, m: Cells) -> Grid:
    years = _years(m, "m")
    histories = {"params": _days(params, "params"), "other": _days(other, "other")}
    names = [f"spread_{tenor_name(it)}_bp" for it in years]
    return _table(
        histories, names, (min(years), max(years)), lambda first, second: rates.spread(first, second, years)
    )


def inflation(params: Cells, real: Cells, m: Cells, tenor: Cells, premium: Cells) -> Grid:
    """`real` may also be one rate for all dates."""
    years, lengths = _years(m, "m"), [] if all(map(is_blank, flatten(tenor))) else _years(tenor, "tenor")
    if len(lengths) > 1:
        raise InputError("With histories, tenor is one length, such as 1Y. Give one.", code="one_tenor")
    histories = {"params": _days(params, "params")}
    if len(flatten(real)) > 1:
        histories["real"] = _days(real, "real")
    names = ["_".join(["inflation", *map(tenor_name, (it, *lengths))]) for it in years]

    def compute(nominal: Grid, real_curve: Cells = real) -> Cells:
        return rates.inflation(nominal, real_curve, years, lengths or None, premium)

    return _table(histories, names, (min(years), max(years) + sum(lengths)), compute)


def _table(histories: dict[str, Days], names: list[str], span: Span, compute: Callable[..., Cells]) -> Grid:
    dates = sorted(set.intersection(*map(set, histories.values())))
    if not dates:
        spans = " and ".join(f"{date_of(min(it))} to {date_of(max(it))}" for it in histories.values())
        raise InputError(f"The histories share no date: they run from {spans}.", code="no_common_date")
    rows: Grid = []
    refusals = []
    for date in dates:
        days = {name: history[date] for name, history in histories.items()}
        try:
            cells, status = flatten(compute(*(it.cells for it in days.values()))), _status(days, span)
        except InputError as error:
            refusals.append(error.prefixed(f"On {date_of(date)}: "))
            cells, status = [""] * len(names), f"{FAILED}: {error}"
        if error_cell := next((it for it in cells if isinstance(it, CellError)), None):
            cells, status = ["" if isinstance(it, CellError) else it for it in cells], error_cell.message
        rows.append([date_cell(date), *cells, status])
    if len(refusals) == len(dates):
        raise refusals[-1]
    return [["date", *names, "status"], *rows]


def _status(days: dict[str, StoredDay], span: Span) -> str:
    doubts, (start, reach) = [], span
    for name, day in days.items():
        if day.status == CHECK_NOTES:
            doubts.append(f"{CHECK_NOTES} of {name}")
        notes = BlockNotes.read(as_text(day.entries.get("notes")))
        if start < (shortest := max(notes.trusted_from, notes.holds_from)):
            doubts.append(f"{name} is extrapolated before {shortest:.2f} years")
        if reach > (longest := min(day.stored.longest or reach, notes.trusted_to)):
            doubts.append(f"{name} is extrapolated past {longest:.2f} years")
    return "; ".join(doubts) or OK


def _years(cells: Cells, name: str) -> list[float]:
    """Not dates, which would be another maturity on each row."""

    given = [it for it in flatten(cells) if not is_blank(it)]
    if not given or any(map(is_date, given)):
        raise InputError(
            f"With histories, give {name} as years or tenors, such as 10Y.", code="tenors_needed"
        )
    return read_years(given, name, lambda: None).checked().tolist()


def _days(cells: Cells, name: str) -> Days:
    return {date: StoredDay(*rows) for date, rows in read_dated_rows(cells, name).items()}
