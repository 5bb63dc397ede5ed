"""The `meetings` argument: when each rate is decided, and when it takes effect."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.business_days import add_business_days
from zcurve_xl.bonds.days import NO_DATE, date_of
from zcurve_xl.bonds.markets import Market
from zcurve_xl.cells.dates import OrderEvidence, looks_like_date, read_dates
from zcurve_xl.cells.grid import (
    Cell,
    Cells,
    Grid,
    as_grid,
    as_text,
    excel_error,
    is_blank,
    quoted,
    transposed,
)
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options
from zcurve_xl.options.expectations import LONGEST_LAG_DAYS

_LAGS = {"USD": 1, "EUR": 6, "GBP": 0}
"""Days from a decision to its effect."""
_USUAL_GAP_DAYS, _SHORTEST_GAP_DAYS = 42, 28
# Dates this near are the days of one meeting.
ONE_MEETING_DAYS = 3
_MONTH, _TO = r"[^\W\d_]{3,10}\.?", r"\s*[-\u2010-\u2014/&]\s*"
# An asterisk marks a meeting with forecasts.
_YEAR = r"\*?(?:,? (?P<year>\d{4})\*?)?"
_SPANS = (
    re.compile(rf"{_MONTH} \d\d?{_TO}(?P<month>{_MONTH}) (?P<day>\d\d?){_YEAR}"),
    re.compile(rf"(?P<month>{_MONTH}) (?P<first>\d\d?){_TO}(?P<day>\d\d?){_YEAR}"),
    re.compile(rf"\d\d? {_MONTH}{_TO}(?P<day>\d\d?) (?P<month>{_MONTH}){_YEAR}"),
    re.compile(rf"(?P<first>\d\d?){_TO}(?P<day>\d\d?) (?P<month>{_MONTH}){_YEAR}"),
)


@dataclass(frozen=True)
class Meetings:
    decided: Ints
    """Rising."""
    effective: Ints
    findings: list[Finding]

    @classmethod
    def read(cls, cells: Cells, market: Market, options: Options) -> Meetings:
        decided, effective = _dates(cells, options)
        if effective is not None:
            return cls(decided, effective, [])
        lag, findings = options.get("lag", _LAGS.get(market.currency)), []
        if lag is None:
            lag, findings = 1, [_unknown_lag(market)]
        return cls(decided, add_business_days(decided + lag, 0, market.calendar), findings)

    @property
    def gap(self) -> int:
        """How near a meeting that is not listed may come before the first, or after the last."""
        gaps = np.diff(self.effective)
        return max(int(gaps.min()), _SHORTEST_GAP_DAYS) if len(gaps) else _USUAL_GAP_DAYS

    @property
    def last_day(self) -> int:
        """That may stand for a listed meeting."""
        return int(self.effective[-1]) + ONE_MEETING_DAYS

    def past(self, today: int) -> int:
        """How many are over. A decision of the quotes' own day may be yet to come."""
        return int(((self.effective <= today) & (self.decided < today)).sum())

    def at(self, day: int) -> int | None:
        """The meeting that a date stands for, whether it is the decision's or the effect's."""
        is_own = (self.decided - ONE_MEETING_DAYS <= day) & (day <= self.effective + ONE_MEETING_DAYS)
        return int(is_own.argmax()) if is_own.any() else None

    def acting_on(self, day: int) -> int:
        """The effective date of the meeting that a date stands for, or else that date."""
        return day if (at := self.at(day)) is None else int(self.effective[at])


def decision_days(cells: Cells, options: Options) -> Ints:
    """They need no market, so they are known before the quotes are read."""
    return _dates(cells, options)[0]


def _unknown_lag(market: Market) -> Finding:
    sentence = "Each decision is taken to act on the next day."
    if market.code:
        offer = "Confirm that with {0}, or give another lag."
        return warning("unknown_lag", sentence, remedies=["lag=1"], offer=offer)
    offer = "Name the market, as in {0}, or give the days, as in {1}."
    return warning("unknown_lag", sentence, remedies=["market=US", "lag=1"], offer=offer)


def _last_day(cell: Cell) -> Cell:
    """A meeting of two days, such as September 17-18, 2024, decides on the second."""
    text = " ".join(cell.split()) if isinstance(cell, str) else ""
    if not (span := next(filter(None, (it.fullmatch(text) for it in _SPANS)), None)):
        return cell
    first, last = span.groupdict().get("first"), f"{span['day']} {span['month']} {span['year']}"
    # In April 30-1, the last day is May's.
    is_in_that_month = first is None or 0 < int(span["day"]) - int(first) <= ONE_MEETING_DAYS
    if is_in_that_month and not span["year"]:
        # March 25-26 would pass for a day of 2026.
        raise InputError(f"meetings has {quoted(cell)}, which has no year. Add it.", code="bad_meeting")
    return last if is_in_that_month and looks_like_date(last) else cell


def _no_meetings(grid: Grid) -> InputError:
    texts = (as_text(cell) for row in grid for cell in row)
    meant = next((text for text in texts if any(map(str.isdigit, text))), None)
    cause = f"meetings has {quoted(meant)}, which is no date" if meant else "meetings holds no dates"
    return InputError(f"{cause}. Give the date of each decision, like 2030-06-15.", code="no_meetings")


def _dates(cells: Cells, options: Options) -> tuple[Ints, Ints | None]:
    """The decisions, and the effective dates if a column is headed so."""
    grid = [list(map(_last_day, row)) for row in as_grid(cells)]
    columns = [it for it in (grid if len(grid) == 1 else transposed(grid)) if any(map(looks_like_date, it))]
    effective = [it for it in columns if "effect" in as_text(it[0]).lower()]
    decided = [it for it in columns if it not in effective] or effective
    if not decided:
        raise _no_meetings(grid)
    if len(decided) > 1 or len(effective) > 1:
        raise InputError(
            "meetings has several columns of dates. Give the one with the decisions, and at most another "
            "that is headed effective.",
            code="several_meeting_columns",
        )
    days = _column(decided[0], options)
    order = np.argsort(days, kind="stable")[(days == NO_DATE).sum() :]
    if (near := np.flatnonzero(np.diff(days[order]) <= ONE_MEETING_DAYS)).size:
        pair = order[near[0] : near[0] + 2]
        raise InputError(
            f"meetings has {date_of(days[pair[0]])} and {date_of(days[pair[1]])}. Give each meeting once, "
            "by the day of its decision.",
            code="meeting_twice",
            rows=pair + 1,
        )
    if not effective:
        return days[order], None
    acting = _column(effective[0], options)[order]
    lags = acting - days[order]
    is_wrong = (lags < 0) | (lags > LONGEST_LAG_DAYS) | (np.diff(acting, prepend=NO_DATE) <= 0)
    if is_wrong.any():
        row = order[is_wrong][0] + 1
        text = f"Row {row} of meetings needs an effective date on or soon after its decision. Correct it."
        raise InputError(text, code="bad_effective_date", rows=[row])
    return days[order], acting


def _column(cells: list[Cell], options: Options) -> Ints:
    top = next(at for at, cell in enumerate(cells) if not is_blank(cell))
    text = as_text(cells[top])
    is_heading = not (
        looks_like_date(cells[top]) or excel_error(cells[top]) or text[:1].isdigit() or text[-1:].isdigit()
    )
    column = read_dates(cells, OrderEvidence.of(cells).settle("meetings", options.get("dates")))
    for at, problem in column.problems.items():
        if not (is_heading and at == top):
            raise InputError(f"Cell {at + 1} of meetings {problem}.", code="bad_meeting", rows=[at + 1])
    return column.days
