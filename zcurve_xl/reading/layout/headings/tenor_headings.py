"""A header of tenors: which of its cells they are, and which set of rates each belongs to."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, is_blank, spread_merged
from zcurve_xl.cells.names import coupon_in_name, maturity_in_name
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import squash
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding
from zcurve_xl.reading.layout.contents import DATE, EMPTY, NUMBER, TEXT, Contents, kind_of
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, NAME_ROLES, roles_in
from zcurve_xl.reading.layout.headings.series import (
    Tenor,
    choose_series,
    on_choice,
    preference,
    read_tenor,
    series_needed,
)
from zcurve_xl.reading.layout.table import Hints

_FEWEST_TENORS = 3
_LETTERS_AND_NUMBER = re.compile(r"([A-Za-z]{1,10}[_ .]?)(\d{1,3}(?:\.\d+)?)")
_ONE_NUMBER = re.compile(r"(\D*)(\d{1,3}(?:\.\d+)?)(\D*)")
_MOST_DATES = 400
# A century, counted in days.
_LARGEST_TERM = 40_000
PARAMETER = re.compile(r"(?i)\W*(?:beta|tau|lambda|b\d|unnamed|term|factor|pc)")

Tenors = dict[int, Tenor]
"""By position."""


def written_tenors(header: list[Cell]) -> Tenors:
    tenors = {position: tenor for position, cell in enumerate(header) if (tenor := read_tenor(cell))}
    if 2 * sum(not tenor.family for tenor in tenors.values()) > len(tenors):
        # Among plain tenors, a stray letter is a slip.
        tenors = {at: tenor for at, tenor in tenors.items() if len(tenor.family) != 1}
    for at in range(min(tenors) + 1, len(header)) if len(tenors) > 1 else ():
        follows = at not in tenors and {at - 2, at - 1} <= tenors.keys()
        if follows and (tenor := _like(tenors[at - 1], as_text(header[at]))):
            tenors[at] = tenor
    tenors = dict(sorted(tenors.items()))
    return tenors if len({tenor.years for tenor in tenors.values()}) >= _FEWEST_TENORS else {}


def _like(before: Tenor, heading: str) -> Tenor | None:
    """A heading that lacks only the unit, as R10 does after R7Y."""
    match = _ONE_NUMBER.fullmatch(heading)
    if not match or squash(match[1] + match[3]) != squash(before.family):
        return None
    count = float(match[2])
    years, unit = (count / 12, "M") if before.years < min(1, count / 12) else (count, "Y")
    return before._replace(years=years, cell=f"{count:g}{unit}") if before.years < years <= 100 else None


def dated_tenors(header: list[Cell], below: NumberedRows, last: list[Cell]) -> Tenors:
    """Dates over columns of rates are maturities if the rows have dates of their own, which they outlast."""
    header = [
        cell if coupon_in_name(cell) else maturity_in_name(cell) or cell for cell in header[:_MOST_DATES]
    ]
    places = [at for at, cell in enumerate(header) if kind_of(cell) == DATE]
    if len(places) < _FEWEST_TENORS or places[0] == 0 or not below:
        return {}
    due = Contents([header[at] for at in places]).days
    days = (Contents([row[at] for row in (*(row for _, row in below), last)]).days for at in range(places[0]))
    latest = max(next(filter(None, days), [np.inf]))
    if len(set(due)) < len(places) or max(due) < latest + DAYS_PER_YEAR / 2:
        return {}
    if any(Contents.at(at, below).may_be_prices for at in places):
        return {}
    return {
        at: Tenor((day - latest) / DAYS_PER_YEAR, header[at]) for at, day in zip(places, due, strict=True)
    }


def bare_tenors(header: list[Cell], below: NumberedRows) -> Tenors:
    """Numbers are maturities if they rise, under a label that says so or over rows of rates."""
    run = _first_run_of_numbers(header)
    if len(run) < _FEWEST_TENORS or len({it.letters for it in run}) > 1:
        return {}
    terms, first = [it.value for it in run], run[0].position
    if not _rise_like_maturities(terms):
        return {}
    corner = [cell for cell in header[:first] if not is_blank(cell)]
    if DATE in map(kind_of, corner):
        # After a date, they are that day's rates.
        return {}
    dated_rows = sum(DATE in map(kind_of, row[:first]) for _, row in below)
    is_history = 2 * dated_rows > len(below) and len(run) > _FEWEST_TENORS
    if run[0].letters and not is_history:
        # Letters before the numbers are as likely to make codes.
        return {}
    is_labelled = not roles_in(corner).isdisjoint((*DAY_ROLES, Role.MATURITY))
    if not (is_labelled or dated_rows or _are_years_over_rates(run, below)):
        return {}
    return _shorter_tenors(header[:first], terms[0]) | {it.position: Tenor(it.value, it.value) for it in run}


class _NumberedHeading(NamedTuple):
    position: int
    letters: str
    value: float


def _first_run_of_numbers(header: list[Cell]) -> list[_NumberedHeading]:
    """A blank does not end it."""
    run = []
    for position, cell in enumerate(header):
        if number := _number_in_heading(cell):
            run.append(_NumberedHeading(position, *number))
        elif run and not is_blank(cell):
            break
    return run


def _rise_like_maturities(terms: list[float]) -> bool:
    """To at least twice the first, which calendar years and prices do not."""
    return bool((np.diff(terms) > 0).all()) and 0 <= 2 * terms[0] <= terms[-1] <= _LARGEST_TERM


def _are_years_over_rates(run: list[_NumberedHeading], below: NumberedRows) -> bool:
    lines = [Contents([row[it.position] for it in run[:60]]) for _, row in below]
    filled = [line for line in lines if line.kind != EMPTY]
    are_years = Contents([it.value for it in run]).may_be_years
    return bool(filled) and are_years and all(line.may_be_rates for line in filled)


def _shorter_tenors(cells: list[Cell], years: float) -> Tenors:
    """Those written out before the numbers, as in 3M, 6M, 1, 2."""
    return {at: tenor for at, cell in enumerate(cells) if (tenor := read_tenor(cell)) and tenor.years < years}


def _number_in_heading(cell: Cell) -> tuple[str, float] | None:
    """With the letters before it, as R and Stata write a numeric heading."""
    if kind_of(cell) == NUMBER and (number := number_in(cell)) is not None:
        return "", number
    match = _LETTERS_AND_NUMBER.fullmatch(cell.strip()) if isinstance(cell, str) else None
    # "Bond 3" numbers a bond.
    if not match or PARAMETER.match(cell) or not roles_in([match[1]]).isdisjoint(NAME_ROLES):
        return None
    return match[1], float(match[2])


def told_apart(tenors: Tenors, around: NumberedRows) -> Tenors:
    """Where a tenor recurs, another row of the header may name each column's set."""
    if len({(it.years, it.family) for it in tenors.values()}) == len(tenors):
        return tenors
    for _, row in around:
        names = spread_merged(row)
        named = {at: it._replace(family=f"{names[at]} {it.family}".strip()) for at, it in tenors.items()}
        is_text = all(kind_of(names[at]) in (TEXT, EMPTY) for at in tenors)
        if is_text and len({(it.years, it.family) for it in named.values()}) == len(tenors):
            return named
    return tenors


def one_family(tenors: Tenors, body: NumberedRows, hints: Hints) -> tuple[Tenors, list[Finding]]:
    """Where tenors recur, as in zero rates beside forwards, the columns of one set."""
    families: dict[str, Tenors] = {}
    for at, tenor in tenors.items():
        families.setdefault(tenor.family, {})[at] = tenor
    if len(families) == 1:
        return tenors, []
    filled = {
        name: own for name, own in families.items() if any(Contents.at(at, body).kind == NUMBER for at in own)
    }
    codes = {name: next(iter(own.values())).code for name, own in filled.items()}
    ranks = {name: preference(name, code) for name, code in codes.items()}
    kept = {
        at: it for name, own in filled.items() if ranks[name] == min(ranks.values()) for at, it in own.items()
    }
    if hints.series or len({tenor.years for tenor in kept.values()}) < len(kept):
        name = choose_series(codes, hints) or _fullest(filled, kept)
        if name is None:
            raise InputError(series_needed(codes))
        kept = filled[name]
    kept = dict(sorted(kept.items())) or tenors
    family = next(iter(kept.values())).family
    return kept, on_choice(family, [name for name, own in filled.items() if own.keys().isdisjoint(kept)])


def _fullest(families: dict[str, Tenors], among: Tenors) -> str | None:
    """The one set with enough tenors for a curve."""
    full = [
        name for name, own in families.items() if len(own) > _FEWEST_TENORS and own.keys() <= among.keys()
    ]
    return full[0] if len(full) == 1 else None
