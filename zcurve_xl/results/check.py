"""How a table was read, and everything that is wrong with it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.bonds.days import date_of
from zcurve_xl.bonds.terms import BILL, BOND
from zcurve_xl.cells.grid import Cells, Grid, as_text
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.findings import Finding
from zcurve_xl.options import Options
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.later_starts import FRA, FUTURE
from zcurve_xl.results.brief import in_brief
from zcurve_xl.results.fitted_day import FittedDay, settings_of
from zcurve_xl.results.money_rates import rate_columns
from zcurve_xl.results.selection import SelectedBonds, open_table

PROBLEM, NOT_READ = "problem", "not read"
_HEADER = ["kind", "where", "finding"]
_SLIP = "slip"
_ORDER = ("summary", PROBLEM, "warning", "note", "column", "left out", "used")
_KINDS = ("bond", "bill", "deposit", "swap", "par rate", "zero rate")
_CONTRACTS = {FRA: "FRA", FUTURE: "future"}


class Line(NamedTuple):
    kind: str
    where: str
    text: str
    code: str = ""
    role: str = NOT_READ
    """Of a column, in a fit."""


def check_table(table: Cells, settlement: Cells = None, options: Cells = None) -> Grid:
    given = Options.read(options)
    uses = _uses_in_a_book(table, given)
    try:
        lines = _as_for_a_fit(open_table(table, settlement, options))
    except InputError as error:
        if not uses:
            raise
        summary = Line("summary", "table", "A book, from which no curve can be fitted. NSS_BOOK values it.")
        lines = [
            summary,
            Line("note", "fit", error.finding.text, error.finding.code),
            *(Line("column", it, NOT_READ) for it in uses),
        ]
    lines = [_with_use(it, uses) for it in lines]
    slips = {it.where for it in lines if it.kind == _SLIP}
    lines = [it._replace(kind="left out") if it.kind == _SLIP else it for it in lines]
    ordered = sorted(dict.fromkeys(lines), key=lambda line: _ORDER.index(line.kind))
    if given.get("brief"):
        return in_brief([(it.kind, it.where, it.text) for it in ordered], slips)
    header = [*_HEADER, "code"] if given.shows("code") else _HEADER
    return [list(header), *(list(it[: len(header)]) for it in ordered)]


def _uses_in_a_book(table: Cells, options: Options) -> dict[str, str]:
    from zcurve_xl.results.holdings.uses import uses_in_a_book

    try:
        return uses_in_a_book(table, options)
    except InputError:
        return {}


def _with_use(line: Line, uses: dict[str, str]) -> Line:
    """A column's line says what a valuation makes of it too, where that differs."""
    use = uses.get(line.where) if line.kind == "column" else None
    if use is None or use == line.role:
        return line
    return line._replace(
        text=f"in a book: {use}" if line.role == NOT_READ else f"{line.text}; in a book: {use}"
    )


def _as_for_a_fit(reader: DayReader) -> list[Line]:
    groups, readings = reader.days(), reader.listing.findings.readings
    lines: list[Line] = []
    if len(groups) == 1 or reader.settlement is not None or reader.options.get("memory"):
        try:
            day = reader.one_day()
            readings = day.findings.readings
            lines += _one_day(day, reader.options)
        except ZcurveError as error:
            lines.append(_line(error.finding))
    else:
        summary = f"{len(groups)} dates or series, for NSS_HISTORY. A settlement date picks one."
        lines.append(Line("summary", "table", summary))
        for (label, _), read in zip(groups, reader.each_day([rows for _, rows in groups]), strict=True):
            if isinstance(read, ZcurveError):
                lines.append(_line(read.finding, as_text(label)))
            else:
                lines += _findings(read, read.findings.left_out)
                readings = read.findings.readings
    return lines + _columns(reader.records.table, readings)


def _one_day(day: Day, options: Options) -> list[Line]:
    settings = settings_of(options)
    lines: list[Line] = []
    fitted = None
    if not day.findings.problems:
        try:
            fitted = FittedDay.of(day, options, settings)
            day = fitted.selected.day
            lines += map(_line, fitted.notes_on_fit())
        except ZcurveError as error:
            lines.append(_line(error.finding, "fit"))
    try:
        selected = fitted.selected if fitted else SelectedBonds.of(day, settings)
    except ZcurveError:
        return lines + _findings(day, day.findings.left_out)
    summary = f"{len(day.rows)} rows: {len(selected.positions)} used, {len(selected.left_out)} left out"
    summary += f", {len(day.findings.problems)} to be mended." if day.findings.problems else "."
    if day.settlement is not None:
        summary += f" Settlement is {date_of(day.settlement)}."
    used = [
        Line("used", day.records.label(day.priced_rows[at]), _reading(day, at))
        for at in np.sort(selected.positions)
    ]
    return [Line("summary", "table", summary), *_findings(day, selected.left_out), *lines, *used]


def _findings(day: Day, left_out: dict[int, Finding]) -> list[Line]:
    findings, label = day.findings, day.records.label
    lines = list(map(_line, findings.notes))
    by_kind = ((PROBLEM, "bad_row", findings.problems), ("warning", "figures_differ", findings.doubts))
    for kind, code, texts in by_kind:
        lines += [Line(kind, label(row), str(texts[row]), code) for row in sorted(texts)]
    return lines + [
        Line(_SLIP if why.is_warning else "left out", label(row), why.text, why.code)
        for row, why in sorted(left_out.items())
    ]


def _line(finding: Finding, where: str = "table") -> Line:
    return Line(finding.severity.name.lower(), where, finding.text, finding.code)


def _reading(day: Day, at: int) -> str:
    terms, accrued = day.schedule.terms, day.schedule.accrued[at]
    kind = terms.kind[at]
    parts = [
        _CONTRACTS.get(day.records.contracts[day.priced_rows[at]], _KINDS[kind]),
        f"{terms.years[at]:.4g} years" if terms.settlement is None else str(date_of(terms.maturity[at])),
    ]
    if terms.start is not None and (start := terms.start[at]) > 0:
        parts.append(f"from {as_text(day.date_at(start)) or f'{start:.4g} years'}")
    if terms.coupon[at]:
        paid = f" paid {terms.frequency[at]} × a year" if terms.frequency[at] else ""
        parts.append(f"{terms.coupon[at]:.6g}%{paid}, {DayCount(terms.day_count[at]).label}")
    if kind <= BILL:
        parts.append(
            f"clean {day.instruments.dirty[at] - accrued:.7g}"
            + (f", accrued {accrued:.6g}" if kind == BOND else "")
        )
    return ", ".join([*parts, f"continuous yield {day.instruments.yields[at]:.4%}"])


def _columns(table: Table, readings: dict[str, str]) -> list[Line]:
    lines = [
        Line("column", column.header, role + (f": {readings[role]}" if role in readings else ""), role=role)
        for role, column in table.columns.items()
    ]
    rates = {column.header: name for name, column in rate_columns(table).items()}
    return lines + [
        Line("column", it.header, rates.get(it.header, "not read")) for it in table.unread if it.header
    ]
