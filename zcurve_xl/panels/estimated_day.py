"""A day with its own quotes, and an estimated price for each bond that was quoted only earlier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import groupby
from typing import Any

import numpy as np

from zcurve_xl.arrays import BP, Floats, Ints, median
from zcurve_xl.bonds.days import date_of
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.bonds.schedule import Schedule
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.panels.earlier_bonds import in_one_table, joined, schedule_at, taken
from zcurve_xl.panels.window import Bond, DatedBonds, Window
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.daily.screening import NO_PRICE
from zcurve_xl.reading.quotes.findings import TableFindings

BAD_PRINT = note(
    "bad_print",
    "far from its own and the others' quotes (outliers=keep keeps it)",
    brief="far from the other quotes",
)
# The reader has the same reason.
_UNCHANGED = note("price_unchanged", "a price that has not changed since its last quote")
# Bonds lie about this far from a curve, so an estimate as uncertain as this gets half a quote's weight.
_SCATTER_BP = 7
# A bad print this far off is a slip to mend, as a gross outlier is.
_GROSS_BP = 50
# If most of the yields are as uncertain as this, that is as bad as a poor fit.
_STALE_BP = 25
_MOST_NAMED = 8


@dataclass(frozen=True)
class EstimatedDay(Day):
    estimates: dict[int, str]
    """By row: what its estimated price rests on."""
    covariance: Floats
    """Of the estimated yields, which are the first of the instruments."""
    date: int | None
    """The day's own, since its rows now include other dates'."""

    @property
    def table_date(self) -> int | None:
        return self.date

    def covariance_of(self, positions: Ints) -> Floats:
        """A quoted yield is known."""
        whole = np.pad(self.covariance, (0, len(self.instruments) - len(self.covariance)))
        return whole[np.ix_(positions, positions)]


def estimates_in(day: Day) -> dict[int, str]:
    return day.estimates if isinstance(day, EstimatedDay) else {}


def unquoted_rows(day: Day) -> list[int]:
    """Those whose price is an estimate or an old one, and so says nothing of the day's market."""
    return [
        *estimates_in(day),
        *(row for row, why in day.findings.left_out.items() if why.code == _UNCHANGED.code),
    ]


def estimated_day(days: Sequence[DatedBonds], keeps_outliers: bool) -> Day:
    """Of the last of these days."""
    window, day = Window(days), days[-1].day
    if not window.last or (len(day.instruments) and day.schedule.terms.settlement is None):
        text = "Option memory changes nothing: it needs bonds with prices and maturity dates."
        return replace(day, findings=day.findings.noting([note("idle_option", text)]))
    return _Estimation(window, days[-1], keeps_outliers).day()


def quiet_day(like: Day, settlement: int) -> Day:
    """A date on which nothing is listed."""
    none = np.empty(0, dtype=np.intp)
    schedule, instruments = taken(like.schedule, none), like.instruments.take(none)
    return replace(
        like, rows=none, priced_rows=none, instruments=instruments, settlement=settlement,
        schedule=replace(schedule, terms=replace(schedule.terms, settlement=settlement)),
        findings=TableFindings(readings=like.findings.readings),
    )  # fmt: skip


class _Estimation:
    def __init__(self, window: Window, today: DatedBonds, keeps_outliers: bool) -> None:
        self._today, self._never_moved = today, window.never_moved
        self._bad_prints = {} if keeps_outliers else window.bad_prints(today)
        self._passed_over = {
            bond: BAD_PRINT if bond in self._bad_prints else _UNCHANGED
            for bond in today.quotes
            if bond in self._bad_prints or window.last[bond].source is not today
        }
        wanted = {bond: quote for bond, quote in window.last_sound().items() if self._needs_estimate(bond)}
        self._matured = sorted(bond for bond in wanted if bond.maturity <= today.settlement)
        order = sorted((it.source.are_payments, it.source.settlement, bond) for bond, it in wanted.items())
        self._last_quotes = {bond: wanted[bond] for *_, bond in order if bond.maturity > today.settlement}
        """Of the bonds to estimate, with those of one date together."""
        places = np.array([window.places[bond] for bond in self._last_quotes], dtype=np.intp)
        self._yields = window.estimate.yields[places]
        self._covariance = window.estimate.covariance[np.ix_(places, places)]

    def day(self) -> EstimatedDay:
        """An estimate stands in today's row if that has no price, and otherwise in that of its last quote."""
        today, day = self._today, self._today.day
        blanks = {
            bond: today.listed[bond][0]
            for bond in self._last_quotes.keys() & today.listed.keys() - today.quotes.keys()
        }
        stands_in = [
            (day, blanks[bond]) if bond in blanks else (quote.source.day, quote.positions[0])
            for bond, quote in self._last_quotes.items()
        ]
        date = day.table_date if len(day.rows) else None
        records, own_rows, new_rows = in_one_table(day, stands_in)
        kept = np.setdiff1d(np.arange(len(day.instruments)), list(blanks.values())).astype(np.intp)
        parts = [*self._priced()]
        if len(kept) or not parts:
            parts.append((taken(day.schedule, kept), day.instruments.take(kept)))
        schedule, instruments = joined([it for it, _ in parts]), joined([it for _, it in parts])
        paid = [
            bond
            for (bond, it), count in zip(self._last_quotes.items(), instruments.flows.counts, strict=False)
            if it.source.day.instruments.flows.counts[it.positions[0]] > count
        ]
        estimates = {
            row: f"estimated: last quoted {self._when(bond)}{', before a coupon' * (bond in paid)}"
            for row, bond in zip(new_rows, self._last_quotes, strict=True)
        }
        findings = self._findings(paid)

        def renumbered(by_row: dict[int, Any]) -> dict[int, Any]:
            return {
                own_rows[row]: why
                for row, why in by_row.items()
                if row in own_rows and own_rows[row] not in estimates
            }

        left_out = renumbered(findings.left_out)
        problems, doubts = renumbered(findings.problems), renumbered(findings.doubts)
        changed: dict[str, Any] = {
            "records": records,
            "rows": np.array(list(dict.fromkeys((*own_rows.values(), *new_rows))), dtype=np.intp),
            "priced_rows": np.array(
                [*new_rows, *(own_rows[it] for it in day.priced_rows[kept].tolist())], np.intp
            ),
            "schedule": schedule,
            "instruments": instruments,
            "findings": replace(findings, left_out=left_out, problems=problems, doubts=doubts),
        }
        own = {it.name: getattr(day, it.name) for it in fields(Day)} | changed
        return EstimatedDay(**own, estimates=estimates, covariance=self._covariance / BP**2, date=date)

    def _when(self, bond: Bond) -> str:
        """Of its last sound quote."""
        return (
            f"on {date_of(self._last_quotes[bond].source.date)}{' or earlier' * (bond in self._never_moved)}"
        )

    def _needs_estimate(self, bond: Bond) -> bool:
        """One that today's table leaves out for a reason of its own stays out."""
        today = self._today
        if bond in today.quotes:
            return bond in self._passed_over
        if bond not in today.listed:
            return True
        return today.day.findings.left_out.get(today.day.priced_rows[today.listed[bond][0]]) == NO_PRICE

    def _priced(self) -> Iterator[tuple[Schedule, Instruments]]:
        """Bonds with terms, then those with explicit payments."""
        quotes, start = list(self._last_quotes.values()), 0
        for are_payments, alike in groupby(quotes, lambda it: it.source.are_payments):
            by_day = (list(own) for _, own in groupby(alike, lambda it: id(it.source)))
            days = [(own[0].source.day, np.array([it.positions[0] for it in own], np.intp)) for own in by_day]
            schedule = schedule_at(self._today.settlement, days, are_payments)
            flows, part = schedule.flows, slice(start, start + len(schedule.accrued))
            start = part.stop
            dirty = flows.total(flows.present_values(self._yields[part] / BP))
            weights = np.concatenate([day.instruments.weight[positions] for day, positions in days])
            weights = weights / (1 + self._covariance.diagonal()[part] / _SCATTER_BP**2)
            accrued = None if are_payments else schedule.accrued
            yield schedule, Instruments.priced(flows, schedule.terms.kind, dirty, weights, accrued)

    def _findings(self, paid: list[Bond]) -> TableFindings:
        today, day = self._today, self._today.day
        rows = {bond: day.priced_rows[today.quotes[bond].positions].tolist() for bond in self._passed_over}
        notes = self._on_estimates()
        for bond, miss in self._bad_prints.items():
            if abs(miss) > _GROSS_BP:
                side = "more" if miss > 0 else "less"
                text = f"{day.records.label(rows[bond][0])} yields {abs(miss):.0f} bp {side}"
                notes.append(
                    warning(
                        "bad_print",
                        f"{text} than the other quotes imply, and is passed over. Check it.",
                        rows=[day.records.table.numbers[row] for row in rows[bond]],
                    )
                )
        events = (
            ("coupon_paid", "A coupon has been paid", paid),
            ("matured", "Left out, matured", self._matured),
        )
        for code, what, bonds in events:
            if bonds:
                names = [bond.name or f"the bond of {date_of(bond.maturity)}" for bond in bonds]
                more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
                start, named = f"{what} since the last quote", ", ".join(names[:_MOST_NAMED])
                notes.append(note(code, f"{start}: {named}{more}.", brief=f"{start}: {len(names)}."))
        reasons = {row: why for bond, why in self._passed_over.items() for row in rows[bond]}
        return day.findings | TableFindings(left_out=reasons, notes=notes)

    def _on_estimates(self) -> list[Finding]:
        if not self._last_quotes:
            return []
        quoted = len(self._today.quotes) - len(self._passed_over)
        dates = [it.source.date for it in self._last_quotes.values()]
        deviations = np.sqrt(self._covariance.diagonal())
        notes = [
            note(
                "estimated",
                f"Bonds with a new quote: {quoted}. Estimated from earlier ones, back to "
                f"{date_of(min(dates))}: {len(dates)}, typically to within {median(deviations):.0f} bp.",
                brief=f"Bonds with a new quote: {quoted}. Estimated: {len(dates)}.",
            )
        ]
        if not quoted:
            latest = max(self._last_quotes, key=lambda bond: self._last_quotes[bond].source.date)
            kind = "credible" if self._bad_prints else "new"
            text = f"No bond has a {kind} quote on {date_of(self._today.date)}"
            notes.append(
                warning(
                    "no_new_quote", f"{text}, so the curve shows the market as it was {self._when(latest)}."
                )
            )
        elif median(np.append(deviations, np.zeros(quoted))) > _STALE_BP:
            notes.append(
                warning(
                    "stale_quotes",
                    "The quotes are stale for so lively a market. NSS_BAND shows what that costs.",
                )
            )
        return notes
