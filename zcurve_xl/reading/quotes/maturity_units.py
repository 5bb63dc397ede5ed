"""What a column of bare maturities counts: years, months, days or business days."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.cells.dates import SERIAL_OF_EPOCH
from zcurve_xl.cells.maturities import (
    LONGEST_RATE_YEARS,
    YEARS_IN,
    MaturityColumn,
    read_maturities,
    ungrouped,
)
from zcurve_xl.errors import UndecidedError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.findings import EQUALS

# A century bond may have a little over 100 years to run.
_LONGEST_BOND_YEARS = 101
# A curve in months runs to three years at least, unless it is the money market's.
_FEWEST_MONTHS = 36
_WEEK_DAYS = 7
# How far from a whole half year a term may lie, in years for each root of a year. Years of days differ.
_SLACK = {"months": 1e-6, "business_days": 1e-6, "days": 0.03}


def maturities_in(
    column: Column, order: str | None, first_year: int, option: str | None
) -> tuple[MaturityColumn, list[Finding]]:
    headed = column.unit if column.unit in YEARS_IN else None
    cells, unit = column.cells, option[0] if option else headed
    maturity = read_maturities(cells, order, first_year, unit)
    is_bare = ~maturity.is_tenor & ~np.isnan(maturity.years)
    largest = maturity.years[is_bare].max(initial=0) / YEARS_IN[unit or "y"]
    if unit in (None, "d", "b") and largest > LONGEST_RATE_YEARS:
        maturity = read_maturities(cells := ungrouped(cells, are_days=bool(unit)), order, first_year, unit)
    if unit == "d" and not option and _are_business_days(maturity.years[is_bare] / YEARS_IN["d"]):
        raise UndecidedError(
            "The days run in years of 252.",
            ["maturity_unit=business_days"],
            code="business_days",
            columns=[column.header],
        )
    if unit:
        return maturity, []
    if not maturity.is_tenor.any() and _are_money_market_months(maturity.years[is_bare]):
        return maturity, [_on_likeness_to_months(column)]
    if largest < _FEWEST_MONTHS:
        return maturity, []
    # From 10,000 days on, a count passes for a date in the 1930s.
    serials = maturity.days[(maturity.days < 0) & (maturity.days != NO_DATE)] + SERIAL_OF_EPOCH
    counts = np.unique(np.append(maturity.years[is_bare & (maturity.years > 0)], serials))
    longest, units = counts[-1], [it for it in _SLACK if _are_round(counts, it)]
    if longest <= _LONGEST_BOND_YEARS:
        return maturity, [_on_likeness_to_months(column)] if units == ["months"] else []
    if units == ["months"]:
        text = f"The maturities are taken as months, since {longest:g} years is too long."
        taken = note(
            "maturities_in_months", text, columns=[column.header], brief="Each maturity is in months."
        )
        return read_maturities(cells, order, first_year, "m"), [taken]
    # One large number is a slip, and calendar years are refused by their rows.
    are_many = (counts > LONGEST_RATE_YEARS).sum() > 1 and not (maturity.days > 0).any()
    if (are_many or longest % 60 == 0) and not 1900 < counts[0] < longest < 2200:
        spans = {it: longest * YEARS_IN[it[0]] for it in ("months", "years", "days", "business_days")}
        units = units or [it for it, years in spans.items() if 0.9 < years < LONGEST_RATE_YEARS]
        if counts[0] >= _WEEK_DAYS and (counts % 12).any():
            # A list in months would start sooner, or keep to whole years.
            units.sort(key=lambda it: it != "days")
        cause = f"The maturities run to {longest:g}, and their unit is not given."
        raise UndecidedError(
            cause,
            [f"maturity_unit={it}" for it in units],
            code="maturity_unit_needed",
            columns=[column.header],
        )
    return maturity, []


def in_step_with(on_cells: Sequence[Finding], on_layout: Sequence[Finding]) -> list[Finding]:
    """The layout takes a bare line of numbers for years before their sizes are judged."""
    codes = {it.code for it in on_cells}
    if "maturities_like_months" in codes:
        return [it for it in on_layout if it.code != "bare_maturities"]
    if "maturities_in_months" in codes:
        return [_in_months(it) if it.code == "bare_maturities" else it for it in on_layout]
    return list(on_layout)


def _in_months(bare: Finding) -> Finding:
    return warning(
        bare.code,
        "Numbers with no known heading are taken as maturities in months.",
        rows=bare.rows,
        remedies=["maturity_unit=months"],
        offer="If they are, add {0}.",
    )


def _on_likeness_to_months(column: Column) -> Finding:
    return warning(
        "maturities_like_months",
        "The maturities are taken as years, but look like months.",
        columns=[column.header],
        facts=EQUALS,
        remedies=["maturity_unit=months", "maturity_unit=years"],
    )


def _are_money_market_months(counts: Floats) -> bool:
    """Such as 1, 3, 6, 9, 12, 18 and 24. A list of years would have a 7, a 10 or a 20."""
    terms = set(counts.tolist())
    if not terms >= {3, 6, 12} or max(terms) > _LONGEST_BOND_YEARS:
        return False
    return all(it % (3 if it > 6 else 1) == 0 for it in terms)


def _are_business_days(counts: Floats) -> bool:
    return _are_round(counts := np.unique(counts), "business_days") and not _are_round(counts, "days")


def _are_round(counts: Floats, unit: str) -> bool:
    """The terms beyond a year are whole half years, and the first is no longer than that."""
    years = counts * YEARS_IN[unit[0]]
    long = years[years > 1.01]
    is_round = np.abs(long - np.rint(2 * long) / 2) <= _SLACK[unit] * np.sqrt(long)
    return bool(3 <= len(long) < len(years) and 3 <= long[-1] <= _LONGEST_BOND_YEARS and is_round.all())
