"""Many days of zero or par rates, priced in one pass. Their payments do not depend on the date."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from zcurve_xl.arrays import Ints
from zcurve_xl.bonds.cash_flows import CashFlows
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.bonds.terms import PAR_RATE, Terms
from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.quote_table import QuoteTable

_TERMS = [it.name for it in fields(Terms) if it.name not in ("market", "settlement", "start")]
_INSTRUMENTS = [it.name for it in fields(Instruments)][1:]


def can_share_a_pass(listing: QuoteTable, rows: Ints) -> bool:
    records = listing.records
    return bool(
        records.day_role in (Role.DATE, Role.SETTLEMENT)
        and listing.kinds.rates != "forward"
        and records.table.columns.keys().isdisjoint((Role.CURRENCY, Role.LAG, Role.TYPE, Role.ISSUE))
        and (listing.kinds.kind[rows] >= PAR_RATE).all()
        and (records.maturity.days[rows] == NO_DATE).all()
        and (records.days[rows] != NO_DATE).all()
        and (listing.marks.countries[rows] == "").all()
    )


def split_by_day(whole: Day, groups: list[Ints]) -> list[Day]:
    """`whole` was read from the groups' rows, laid end to end."""
    group_of = np.zeros(whole.records.count, dtype=np.intp)
    group_of[whole.rows] = np.repeat(np.arange(len(groups)), np.array(list(map(len, groups)), dtype=np.intp))
    edges = np.searchsorted(group_of[whole.priced_rows], np.arange(len(groups) + 1))
    schedule, flows = whole.schedule, whole.schedule.flows
    payment_edges = np.append(0, flows.ends)[edges].tolist()
    left_out, problems = (
        _by_group(it, group_of, len(groups)) for it in (whole.findings.left_out, whole.findings.problems)
    )
    terms = [getattr(schedule.terms, name) for name in _TERMS]
    figures = [getattr(whole.instruments, name) for name in _INSTRUMENTS]
    days = []
    for index, rows in enumerate(groups):
        own, paid = slice(*edges[index : index + 2].tolist()), slice(*payment_edges[index : index + 2])
        own_flows = CashFlows(flows.times[paid], flows.amounts[paid], flows.counts[own])
        own_schedule = Schedule(
            Terms(whole.market, None, *(it[own] for it in terms)),
            own_flows,
            schedule.accrued[own],
            schedule.coupon_times[paid],
            schedule.compounding[own],
        )
        date = int(whole.records.days[rows[0]])
        notes = [*whole.findings.notes, *whole.findings.notes_by_date.get(date, ())]
        days.append(
            replace(
                whole,
                rows=rows,
                priced_rows=whole.priced_rows[own],
                schedule=own_schedule,
                instruments=Instruments(own_flows, *(it[own] for it in figures)),
                settlement=date,
                findings=TableFindings(left_out[index], problems[index], {}, notes, whole.findings.readings),
            )
        )
    return days


def _by_group(by_row: dict[int, Any], group_of: Ints, count: int) -> list[dict[int, Any]]:
    parts: list[dict[int, Any]] = [{} for _ in range(count)]
    for row, text in by_row.items():
        parts[group_of[row]][row] = text
    return parts
