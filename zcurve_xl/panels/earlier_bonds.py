"""Bonds from earlier dates, set among a day's own as they stand at its settlement."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.schedule import Schedule, build_schedule
from zcurve_xl.bonds.terms import Terms
from zcurve_xl.cells.grid import Cell, date_cell
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.typed_columns import TypedColumns, read_typed_columns

Part = TypeVar("Part", Schedule, Instruments, Terms, CashFlows)


def schedule_at(settlement: int, days: Sequence[tuple[Day, Ints]], are_payments: bool) -> Schedule:
    """Of the instruments at those positions, which must not have matured. The last day's market holds."""
    if not are_payments:
        terms = joined([replace(day.schedule.terms.take(own), start=None) for day, own in days])
        years = (terms.maturity - settlement) / DAYS_PER_YEAR
        return build_schedule(replace(terms, settlement=settlement, years=years))
    schedule = joined([taken(day.schedule, own) for day, own in days])
    flows, terms = schedule.flows, schedule.terms
    dates = terms.maturity[flows.owner] - np.rint((terms.years[flows.owner] - flows.times) * DAYS_PER_YEAR)
    is_due = dates > settlement
    times = (dates[is_due] - settlement) / DAYS_PER_YEAR
    counts = flows.total(is_due.astype(float)).astype(np.intp)
    return replace(
        schedule,
        terms=replace(terms, settlement=settlement, years=(terms.maturity - settlement) / DAYS_PER_YEAR),
        flows=CashFlows(times, flows.amounts[is_due], counts),
        coupon_times=times,
    )


def taken(schedule: Schedule, positions: Ints) -> Schedule:
    return Schedule(
        schedule.terms.take(positions),
        schedule.flows.take(positions),
        schedule.accrued[positions],
        replace(schedule.flows, times=schedule.coupon_times).take(positions).times,
        schedule.compounding[positions],
    )


def joined(parts: Sequence[Part]) -> Part:
    """Arrays end to end, field by field. Any other value is the last part's."""
    values: dict[str, Any] = {}
    for name in (it.name for it in fields(parts[-1])):
        own = [getattr(part, name) for part in parts]
        if isinstance(own[-1], np.ndarray):
            # Only instruments that begin later have an array of starts.
            arrays = zip(own, parts, strict=True)
            values[name] = np.concatenate(
                [np.zeros_like(vars(part)["years"]) if it is None else it for it, part in arrays]
            )
        elif isinstance(own[-1], (Terms, CashFlows)):
            values[name] = joined(own)
    return replace(parts[-1], **values)


def in_one_table(
    day: Day, others: Sequence[tuple[Day, int]]
) -> tuple[TypedColumns, dict[int, int], list[int]]:
    """Columns that hold a day's rows and other days' instruments.

    With them come the new index of each of the day's rows, and that of each of the others.
    """
    own = day.rows.tolist()
    rows = [(other.records, int(other.priced_rows[at])) for other, at in others]
    if all(records is day.records for records, _ in rows):
        return day.records, dict(zip(own, own, strict=True)), [row for _, row in rows]
    # They come from several files, and a small table of their own serves to name them.
    every = {(id(it), row): (it, row) for it, row in (*((day.records, row) for row in own), *rows)}
    places = {key: at for at, key in enumerate(every)}
    columns = {
        "id": Column("id", [it.ids[row] for it, row in every.values()]),
        "maturity": Column("maturity", [_maturity(it, row) for it, row in every.values()]),
        "settlement": Column("settlement", [date_cell(day.settlement)] * len(every)),
    }
    # The day's short rate may be among these.
    blanks = [None] * (len(every) - len(own))
    unread = [Column(it.header, [*it.take(own).cells, *blanks]) for it in day.records.table.unread]
    table = Table(columns, [it.table.numbers[row] for it, row in every.values()], unread=unread)
    records = read_typed_columns(table, Options(), day.settlement)[0]
    return records, {row: at for at, row in enumerate(own)}, [places[id(it), row] for it, row in rows]


def _maturity(records: TypedColumns, row: int) -> Cell:
    day = records.maturity.days[row]
    return records.cell("maturity", row) if day == NO_DATE else date_cell(day)
