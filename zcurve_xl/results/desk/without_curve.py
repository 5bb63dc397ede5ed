"""Each row of a table by itself: its accrued, yield and durations."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.valuation import modified_durations_and_convexities, yield_dv01s
from zcurve_xl.arguments.bond_terms import are_absurd
from zcurve_xl.arrays import Bools, Floats, Ints
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.bonds.terms import BILL, BOND, ZERO_RATE
from zcurve_xl.cells.grid import Cell, Cells, Grid, as_text
from zcurve_xl.curves.compounding import convert
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding
from zcurve_xl.fitting.outcomes import only
from zcurve_xl.options import Options
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.checking.context import FOR_A_VALUATION
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.screening import OTHER_MARKET
from zcurve_xl.reading.quotes.daily.soundness import REPEAT
from zcurve_xl.reading.quotes.exclusions import STRIP_BESIDE_BONDS
from zcurve_xl.reading.quotes.instruments.security_types import INTERNATIONAL
from zcurve_xl.reading.quotes.typed_columns import NOT_GIVEN
from zcurve_xl.results.desk.bond_rows import OK, bond_columns

SCREEN_RISK = ("macaulay_duration", "modified_duration", "yield_dv01")
_COLUMNS = ("id", "maturity", "years", "price", "accrued", "yield", "duration", *SCREEN_RISK, "status")
_MORE_COLUMNS = ("continuous_yield", "coupon", "frequency", "row")
_ONLY_SPOIL_A_FIT = (STRIP_BESIDE_BONDS, REPEAT)
_ABSURD_PRICE = "its price gives an unlikely yield"
_ODD_COUPON = "its coupon looks like a decimal among percentages (write it with a % sign)"
# In years. Nearer maturity, a few cents are whole points of yield.
_SHORTEST_JUDGED = 0.1
_LEAST_PERCENT = 0.1
_ADDED = {"all": _MORE_COLUMNS, "named": (*_MORE_COLUMNS, "name")}


def bonds_without_curve(table: Cells, options: Cells = None) -> Grid:
    """With no curve to fix one date, each row settles on its own."""
    given = Options.read(options)
    if needs_curve := next((name for name in ("spreads", "peers") if given.get(name)), None):
        raise InputError(f"Option {needs_curve} needs a curve. Give one, or remove it.", code="curve_needed")
    reader = DayReader(table, given, context=FOR_A_VALUATION)
    groups, foreign = _by_date_and_country(reader, given)
    if given.settlement is not None and len(reader.days()) > 1:
        groups = [rows for rows in groups if reader.records.days[rows[0]] == given.settlement]
    is_one_day = len(groups) <= 1 and (given.settlement is not None or not len(foreign))
    days = [reader.one_day()] if is_one_day else _each_day(reader, groups, table, given)
    names = _COLUMNS + _ADDED.get("named" if given.picked_columns else given.get("columns"), ())
    rows = _rows(days[0], given, names)
    for day in days[1:]:
        own = _rows(day, given, names)
        for row in day.rows.tolist():
            rows[row] = own[row]
    for row in foreign.tolist():
        rows[row][names.index("status")] = f"left out: {OTHER_MARKET}"
    read = days[0].records.table
    if given.get("rows") == "all" and read.span:
        by_number = dict(zip(read.numbers, rows, strict=True))
        rows = [by_number.get(number) or [""] * len(names) for number in read.span]
    return [list(names), *rows]


def _by_date_and_country(reader: DayReader, given: Options) -> tuple[list[Ints], Ints]:
    """The rows that share their conventions, and those of other countries than the option's market."""
    countries, market = reader.listing.marks.countries, given.get("market")
    dates, is_foreign = [rows for _, rows in reader.days()], np.zeros(len(countries), dtype=bool)
    present = set(countries.tolist()) - {"", INTERNATIONAL}
    if len(present) > 1 and not market:
        dates = [rows[countries[rows] == it] for rows in dates for it in np.unique(countries[rows])]
    elif len(dates) > 1 and market in present:
        is_foreign = np.isin(countries, list(present - {market}))
        dates = [own for rows in dates if len(own := rows[~is_foreign[rows]])]
    return dates, np.flatnonzero(is_foreign)


def _each_day(reader: DayReader, groups: list[Ints], table: Cells, given: Options) -> list[Day]:
    """A date with one low coupon cannot show the column's unit, but the other dates can."""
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
    statuses = _statuses(day, _slips(day, figures, given))
    columns |= {"status": [*statuses], "row": list(day.records.table.numbers), "name": names_of(day)}
    return [list(row) for row in zip(*(columns[name] for name in names), strict=True)]


def _slips(day: Day, figures: dict[str, Floats], given: Options) -> dict[str, Bools]:
    """What a curve would have shown up, by position in the day's instruments."""
    terms, coupons = day.schedule.terms, day.records.numbers.get("coupon")
    is_judged = (terms.kind <= BILL) & (terms.years > _SHORTEST_JUDGED)
    slips = {_ABSURD_PRICE: is_judged & are_absurd(figures["price"], figures["yield"])}
    if coupons and not given.get("units") and day.market.code != "JP":
        bare = np.where(coupons.in_percent, 0, coupons.values)
        is_odd = (bare > 0) & (bare < _LEAST_PERCENT) & (bare >= 1).any()
        slips[_ODD_COUPON] = is_odd[day.priced_rows] & (terms.kind == BOND) & (terms.coupon < _LEAST_PERCENT)
    return slips


def _statuses(day: Day, slips: dict[str, Bools]) -> list[str]:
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
        told += [f"check: {slip}" for slip, is_found in slips.items() if is_found[position]]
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
