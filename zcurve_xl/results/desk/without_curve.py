"""Each row of a table by itself: its accrued, yield and durations."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.valuation import modified_durations_and_convexities, yield_dv01s
from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.bonds.terms import BOND, ZERO_RATE
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_text
from zcurve_xl.curves.compounding import convert
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding
from zcurve_xl.fitting.outcomes import only
from zcurve_xl.options import Options
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.checking.context import FOR_A_VALUATION
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.soundness import REPEAT
from zcurve_xl.reading.quotes.exclusions import STRIP_BESIDE_BONDS
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN
from zcurve_xl.results.desk.bond_rows import OK, bond_columns

SCREEN_RISK = ("macaulay_duration", "modified_duration", "yield_dv01")
_COLUMNS = ("id", "maturity", "years", "price", "accrued", "yield", "duration", *SCREEN_RISK, "status")
_MORE_COLUMNS = ("continuous_yield", "coupon", "frequency", "row")
_ONLY_SPOIL_A_FIT = (STRIP_BESIDE_BONDS, REPEAT)
_ADDED = {"all": _MORE_COLUMNS, "named": (*_MORE_COLUMNS, "name")}


def bonds_without_curve(table: Cells, options: Cells = None) -> Grid:
    """With no curve to fix one date, each row settles on its own."""
    given = Options.read(options)
    if needs_curve := next((name for name in ("spreads", "peers") if given.get(name)), None):
        raise InputError(f"Option {needs_curve} needs a curve. Give one, or remove it.", code="curve_needed")
    reader = DayReader(table, given, context=FOR_A_VALUATION)
    is_one_day = len(reader.days()) == 1 or given.settlement is not None
    days = [reader.one_day()] if is_one_day else _each_day(reader, table, given)
    names = _COLUMNS + _ADDED.get("named" if given.picked_columns else given.get("columns"), ())
    rows = _rows(days[0], given, names)
    for day in days[1:]:
        own = _rows(day, given, names)
        for row in day.rows.tolist():
            rows[row] = own[row]
    read = days[0].records.table
    if given.get("rows") == "all" and read.span:
        by_number = dict(zip(read.numbers, rows, strict=True))
        rows = [by_number.get(number) or [""] * len(names) for number in read.span]
    return [list(names), *rows]


def _each_day(reader: DayReader, table: Cells, given: Options) -> list[Day]:
    """A date with one low coupon cannot show the column's unit, but the other dates can."""
    groups = [rows for _, rows in reader.days()]
    days = reader.each_day(groups)
    undecided = [
        at for at, it in enumerate(days) if isinstance(it, InputError) and it.finding.code == "units_needed"
    ]
    coupons = reader.records.numbers.get("coupon")
    if undecided and coupons and (coupons.values[~coupons.in_percent] >= 1).any():
        in_percent = DayReader(table, Options({"units": "percent"}).over(given), context=FOR_A_VALUATION)
        for at, day in zip(undecided, in_percent.each_day([groups[it] for it in undecided]), strict=True):
            days[at] = day
    return [only([it]) for it in days]


def market_figures(day: Day, options: Options) -> dict[str, Floats]:
    """What needs no curve, by position in the day's instruments."""
    instruments, schedule = day.instruments, day.schedule
    return {
        "years": instruments.years,
        "price": instruments.dirty - schedule.accrued,
        "accrued": schedule.accrued,
        "yield": quoted_yields(schedule, instruments.dirty, options),
        "duration": instruments.durations,
        "continuous_yield": instruments.yields,
        "coupon": schedule.terms.coupon / 100,
        "frequency": schedule.terms.frequency.astype(float),
    }


def quoted_yields(schedule: Schedule, dirty: Floats, options: Options) -> Floats:
    """A zero rate compounds as the table's do."""
    yields = QuotedYield(schedule).from_dirty(dirty)
    as_given = convert(yields, schedule.terms.years, "continuous", options.get("compounding", "continuous"))
    return np.where(schedule.terms.kind == ZERO_RATE, as_given, yields)


def screen_risk(schedule: Schedule, dirty: Floats) -> dict[str, Floats]:
    rule = QuotedYield(schedule)
    modified = modified_durations_and_convexities(rule, dirty)[0]
    return dict(
        zip(SCREEN_RISK, (rule.macaulay_durations(dirty), modified, yield_dv01s(rule, dirty)), strict=True)
    )


def names_of(day: Day) -> list[Cell]:
    named, ids = day.records.table.columns.get("name"), day.records.ids
    return [as_text(it) or code for it, code in zip(named.cells if named else ids, ids, strict=True)]


def _rows(day: Day, given: Options, names: tuple[str, ...]) -> Grid:
    """For the whole table, of which only the day's own are filled."""
    figures = market_figures(day, given.over(day.chosen)) | screen_risk(day.schedule, day.instruments.dirty)
    columns = bond_columns(day, figures, "price")
    columns |= {"status": [*_statuses(day)], "row": list(day.records.table.numbers), "name": names_of(day)}
    return [list(row) for row in zip(*(columns[name] for name in names), strict=True)]


def _statuses(day: Day) -> list[str]:
    findings, records, terms = day.findings, day.records, day.schedule.terms
    statuses = [f"left out: {findings.left_out.get(row, 'of another date')}" for row in range(records.count)]
    warnings = [it for it in findings.notes if it.is_warning and not _is_of_a_fit(it)]
    is_assumed = any(it.code == "frequency_assumed" for it in findings.notes)
    is_guessed = (
        is_assumed
        & (terms.kind == BOND)
        & (terms.coupon != 0)
        & (records.frequency[day.priced_rows] == NOT_GIVEN)
    )
    for position, row in enumerate(day.priced_rows.tolist()):
        reason = findings.left_out.get(row)
        told = [f"check: {reason}"] if reason and reason not in _ONLY_SPOIL_A_FIT else []
        if row in findings.doubts:
            told.append(findings.doubts[row])
        if is_guessed[position]:
            told.append(
                f"coupons taken as {terms.frequency[position]} a year (otherwise give frequency or market)"
            )
        own = (it for it in warnings if not it.rows or records.table.numbers[row] in it.rows)
        statuses[row] = "; ".join([*told, *(it.text.removesuffix(".") for it in own)]) or OK
    for row, problem in findings.problems.items():
        statuses[row] = f"problem: {problem}"
    return statuses


def _is_of_a_fit(finding: Finding) -> bool:
    """Many issuers spoil a curve, but not each other's yields."""
    return finding.code == "no_curve" or (finding.remedy or "").startswith("include=")
