"""A table's dates: their order of day and month, the date of its prices, and its maturities."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.arrays import Bools, Ints, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE, date_of, split
from zcurve_xl.cells.dates import (
    FIRST_TWO_DIGIT_YEAR,
    DateColumn,
    OrderEvidence,
    are_iso_dates,
    read_dates,
    read_one_date,
    shared_day_order,
)
from zcurve_xl.cells.grid import Cell, quoted
from zcurve_xl.cells.maturities import MaturityColumn, read_maturities
from zcurve_xl.cells.numbers import number_in, read_numbers
from zcurve_xl.cells.roles import Role
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, Severity, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.contents import Contents
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, NAME_ROLES, PRICE_ROLES, role_of, unit_in
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.findings import EQUALS, TableFindings
from zcurve_xl.reading.quotes.maturity_units import maturities_in

LONGEST_YEARS = 100
_COUPON_DATES = (Role.ISSUE, Role.FIRST_COUPON, Role.LAST_COUPON)
# A quote that is older than this says little of today.
_OLDEST_QUOTE_DAYS = 10
_LAST_TRADE = re.compile(r"(?i)last|latest|letzt|derni|[uú]ltim|послед|最[新后後]")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, eq=False)
class PriceDates:
    role: str | None
    days: Ints
    problems: dict[int, str] = field(default_factory=dict)
    is_inferred: bool = False
    """The table does not label it as its date."""
    stale: dict[int, int] = field(default_factory=dict)
    """By row: the earlier date of a quote in a table that is of one day."""


@dataclass(frozen=True, eq=False)
class Dating:
    prices: PriceDates
    maturity: MaturityColumn
    issue: DateColumn
    first_coupon: DateColumn
    last_coupon: DateColumn
    start: MaturityColumn
    """Of a deposit or swap that starts later: a date, or a tenor from settlement."""


def read_dating(table: Table, options: Options, settlement: int | None) -> tuple[Dating, TableFindings]:
    orders, findings = date_orders(table, options.get("dates"), settlement)
    prices = _price_dates(table, orders)
    dated = prices.days[prices.days != NO_DATE]
    earliest = int(dated.min()) if len(dated) else settlement
    year = FIRST_TWO_DIGIT_YEAR + 30 if earliest is None else date_of(earliest).year
    maturity, notes = maturities_in(
        table.columns[Role.MATURITY], orders.get(Role.MATURITY), year - 10, options.get("maturity_unit")
    )
    for role, days in ((prices.role, prices.days), (Role.MATURITY, maturity.days)):
        if role and role in table.columns and (order := orders.get(role)):
            notes += _half_converted(table, role, days, order, options)
    if _holds_maturities(prices, maturity):
        prices, maturity, on_dates = _dates_as_maturities(table, prices, maturity, settlement, orders)
        notes.append(on_dates)
    elif prices.role is None and (maturity.days != NO_DATE).any():
        prices, found = _inferred_date(table, orders["label"], settlement)
        if prices.role is None and settlement is None:
            prices, found = _date_by_lives(table, maturity) or (prices, found)
        notes += found
    elif len(dated) and earliest != dated.max():
        prices, found = _of_one_day(table, prices, settlement)
        notes += found
    issue, first_coupon, last_coupon = (_dates(table, role, orders, year - 90) for role in _COUPON_DATES)
    start = MaturityColumn.blank(len(table.numbers))
    if Role.START in table.columns:
        start = read_maturities(table.columns[Role.START].cells, orders.get(Role.START), year - 10)
    elif Role.COUPON not in table.columns and "start_column" not in options.given:
        notes += _on_unread_starts(table, maturity, max(int(prices.days.max()), settlement or NO_DATE))
    return Dating(prices, maturity, issue, first_coupon, last_coupon, start), findings.noting(notes)


def date_orders(
    table: Table, option: str | None, settlement: int | None = None
) -> tuple[dict[str, str | None], TableFindings]:
    """By role, and under "label" for a date outside the columns."""
    columns = table.columns
    first_day_role = [role for role in DAY_ROLES if role in columns][:1]
    roles = (*first_day_role, Role.MATURITY, Role.PAYMENT_DATE, *_COUPON_DATES, Role.START)
    evidence = {
        role: OrderEvidence.of(columns[role].cells)
        for role in roles
        if role in columns and _may_need_order(columns[role].cells)
    }
    shown = {it.order for it in evidence.values()} - {None}
    if not shown and table.label_date:
        shown = {OrderEvidence.of([table.label_date.cell]).order} - {None}
    if not shown and not option and any(it.either for it in evidence.values()):
        days = [columns[role].cells for role in first_day_role]
        shown = (
            {shared_day_order(columns[Role.MATURITY].cells)} - {None} if Role.MATURITY in evidence else set()
        )
        shown = shown or {
            it for it in ("dmy", "mdy") for cells in days if settlement in read_dates(cells, it).days.tolist()
        }
    shared = option or (shown.pop() if len(shown) == 1 else None)
    orders, notes, readings = {"label": shared}, [], dict[str, str]()
    for role, found in evidence.items():
        orders[role] = order = option or found.settle(f"Column {quoted(columns[role].header)}", shared)
        if order:
            readings[role] = _ORDERS[order]
        if order and not option and found.either and not found.order:
            heading = columns[role].header
            text = f"The dates in {quoted(heading)} are taken as {_ORDERS[order]}."
            notes.append(
                note(
                    "date_order",
                    text,
                    columns=[heading],
                    facts={"order": order},
                    brief=f"Dates {_ORDERS[order]}.",
                )
            )
    return orders, TableFindings(notes=notes, readings=readings)


def _may_need_order(cells: Sequence[Cell]) -> bool:
    types = set(map(type, cells))
    return str in types and not (types == {str} and are_iso_dates(cells))


def _dates(table: Table, role: str, orders: dict[str, str | None], first_year: int) -> DateColumn:
    if role not in table.columns:
        return DateColumn(np.full(len(table.numbers), NO_DATE))
    return read_dates(table.columns[role].cells, orders.get(role), first_year)


def _price_dates(table: Table, orders: dict[str, str | None]) -> PriceDates:
    """From the column or label that dates the prices."""
    for role in DAY_ROLES:
        if role in table.columns:
            column = _dates(table, role, orders, FIRST_TWO_DIGIT_YEAR)
            if (column.days != NO_DATE).any() or column.problems:
                return PriceDates(role, column.days, column.problems)
    return _labelled(table, orders)


def _labelled(table: Table, orders: dict[str, str | None]) -> PriceDates:
    label, count = table.label_date, len(table.numbers)
    if label is None or label.where:
        return PriceDates(None, np.full(count, NO_DATE))
    day = read_one_date(label.cell, "The date above the table", orders["label"])
    return PriceDates(label.role, np.full(count, day))


def _inferred_date(
    table: Table, order: str | None, settlement: int | None
) -> tuple[PriceDates, list[Finding]]:
    label, count = table.label_date, len(table.numbers)
    # It must not stop a fit that has its date from the user.
    with contextlib.suppress(*([] if settlement is None else [InputError])):
        if label:
            day = read_one_date(label.cell, f"The date in {label.where}", order)
            return PriceDates(label.role, np.full(count, day), is_inferred=True), [_on_date(day, label.where)]
    return PriceDates(None, np.full(count, NO_DATE)), []


def _date_by_lives(table: Table, maturity: MaturityColumn) -> tuple[PriceDates, list[Finding]] | None:
    """The maturities less the time that a column says is left, or the day with a discount factor of 1."""
    is_date, starts = maturity.days != NO_DATE, {}
    for column in table.unread:
        if role_of(column.header) == Role.MATURITY:
            lives = read_numbers(column.cells).values
            for days in (1,) if unit_in(column.header) == "d" else (DAYS_PER_YEAR, 365.25, 360):
                own = (maturity.days - lives * days)[is_date & (lives > 0)]
                if len(own) > 2 and np.ptp(own) < 3:
                    starts[round(median(own))] = column
    for role in (Role.DISCOUNT_FACTOR, Role.DISCOUNT):
        if (factors := table.columns.get(role)) and is_date[0] and number_in(factors.cells[0]) == 1:
            starts[int(maturity.days[0])] = factors
    if len(starts) != 1:
        return None
    day, column = starts.popitem()
    taken = _on_date(day, f"which {quoted(column.header)} counts")
    return PriceDates(Role.DATE, np.full(len(is_date), day), is_inferred=True), [taken]


def _on_date(day: int, source: str) -> Finding:
    return note(
        "date_inferred",
        f"The table's date is taken as {date_of(day)}, from {source}.",
        facts={"date": str(date_of(day))},
        brief=f"Dated {date_of(day)}.",
    )


def _on_unread_starts(table: Table, maturity: MaturityColumn, today: int) -> list[Finding]:
    """Dates that lie between today and each maturity may be when the rates begin."""
    if today == NO_DATE or not table.columns.keys().isdisjoint(PRICE_ROLES):
        return []
    for column in [it for it in table.unread if it.reference and Contents.of(it.cells).days]:
        days = read_dates(column.cells, OrderEvidence.of(column.cells).order).days
        if ((days > today + _OLDEST_QUOTE_DAYS) & (days < maturity.days)).mean() > 0.5:
            doubt = warning(
                "unread_starts",
                f"The dates in {column.name} lie before each maturity, and are not read.",
                columns=[column.header],
                facts=EQUALS,
                remedies=[f"start_column={column.reference}", "start_column=none"],
                offer="If the rates begin then, add {0}; if not, {1}.",
                brief=f"The dates in {column.name} are not read.",
            )
            return [doubt]
    return []


def _half_converted(table: Table, role: str, days: Ints, order: str, options: Options) -> list[Finding]:
    """Excel opens a foreign CSV by swapping day and month where it can, and leaving the rest as text."""
    column = table.columns[role]
    is_converted = np.array([not isinstance(cell, str) for cell in column.cells]) & (days != NO_DATE)
    converted = days[is_converted]
    evidence = OrderEvidence.of(column.cells)
    if len(set(converted.tolist())) < 2 or evidence.either or split(converted)[1].max() > 12:
        return []
    name = quoted(column.header)
    doubt = warning(
        "swapped_dates",
        f"Column {name} has text dates such as {quoted(evidence.day_first or evidence.month_first)} "
        "among true dates that all fall on days 1 to 12: Excel has probably swapped their day and month.",
        rows=np.asarray(table.numbers)[is_converted],
        columns=[column.header],
        brief=f"Excel has probably swapped day and month in {name}.",
    )
    if options.get("dates"):
        return [doubt]
    offer = "Import the column as text; or, if they are right, add {0}."
    raise InputError(replace(doubt, remedies=(f"dates={order}",), offer=offer))


def _holds_maturities(prices: PriceDates, maturity: MaturityColumn) -> bool:
    """Whether a column headed Date moves in step with the tenors beside it."""
    if prices.role != Role.DATE:
        return False
    known: Bools = (prices.days != NO_DATE) & ~np.isnan(maturity.years)
    if known.sum() < 3 or np.ptp(maturity.years[known]) < 0.5:
        return False
    starts = prices.days[known] / DAYS_PER_YEAR - maturity.years[known]
    return bool(np.ptp(starts) < 0.1 + 0.02 * np.ptp(maturity.years[known]))


def _dates_as_maturities(
    table: Table,
    dates: PriceDates,
    tenors: MaturityColumn,
    settlement: int | None,
    orders: dict[str, str | None],
) -> tuple[PriceDates, MaturityColumn, Finding]:
    heading, prices = table.columns[Role.DATE].header, _labelled(table, orders)
    name = quoted(heading)
    today = dates.days[(tenors.years == 0) & (dates.days != NO_DATE)]
    if prices.role is None and len(today):
        prices = PriceDates(Role.DATE, np.full(len(dates.days), today[0]), is_inferred=True)
    if prices.role is None and settlement is None:
        text = f"Column {name} holds maturities. With no settlement date, the tenors serve."
        return prices, tenors, note("tenors_serve", text, columns=[heading], brief="The tenors serve.")
    is_date = dates.days != NO_DATE
    maturity = MaturityColumn(dates.days, np.where(is_date, np.nan, tenors.years), tenors.is_tenor & ~is_date)
    text = f"Column {name} is taken as the maturities, since it rises with the tenors."
    return (
        prices,
        maturity,
        note("dates_as_maturities", text, columns=[heading], brief="Dates taken as maturities."),
    )


def _of_one_day(table: Table, prices: PriceDates, settlement: int | None) -> tuple[PriceDates, list[Finding]]:
    """A list that has each instrument once is no history: its dates are each one's own."""
    roles = [role for role in NAME_ROLES if role in table.columns] or [Role.MATURITY, Role.COUPON]
    keys = list(zip(*(table.columns[role].cells for role in roles if role in table.columns), strict=True))
    if prices.role not in table.columns or prices.role == Role.SETTLEMENT or len(set(keys)) < len(keys):
        return prices, []
    days, heading = prices.days[prices.days != NO_DATE], table.columns[prices.role or ""].header
    last, name, notes = int(days.max()), quoted(heading), []
    # In a thin market most quotes are some days old, and cannot be spared.
    is_expected = _LAST_TRADE.search(name) is not None
    oldest = last if (days == last).mean() > 0.5 and not is_expected else last - _OLDEST_QUOTE_DAYS
    if (days >= oldest).mean() <= 0.5:
        if settlement is None or (days == settlement).sum() > 3:
            return prices, []
        doubt = (
            f"Column {name} differs from bond to bond, and is not read. If it dates the quotes, most are old."
        )
        return PriceDates(None, np.full(len(keys), NO_DATE)), [
            warning(
                "unread_dates",
                doubt,
                columns=[heading],
                brief=f"Column {name} is not read: are the quotes old?",
            )
        ]
    if oldest < last:
        text = f"By column {name}, quotes up to {_OLDEST_QUOTE_DAYS} days old are taken as the last day's."
        severity = Severity.WARNING if (days == last).mean() <= 0.5 else Severity.NOTE
        older = np.asarray(table.numbers)[(prices.days >= oldest) & (prices.days < last)]
        notes.append(
            Finding.of(
                "older_quotes",
                severity,
                text,
                rows=older,
                columns=[heading],
                brief=f"Quotes up to {_OLDEST_QUOTE_DAYS} days old.",
            )
        )
    stale = {row: own for row, own in enumerate(prices.days.tolist()) if own != NO_DATE and own < oldest}
    return replace(prices, days=np.where(prices.days == NO_DATE, NO_DATE, last), stale=stale), notes
