"""A book's own figures are the proof: nominal times price times index ratio must give the market value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, median
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.numbers import read_amounts
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.headings import Meaning, says
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows

MATERIAL = 0.2
"""Per 100. A smaller gap is rounding, a few days' interest, or another day count."""
_FEWEST_NEIGHBOURS = 8
INDEX_RATIOS = (0.9, 6)
"""The least and the most."""


@dataclass(frozen=True)
class Marks:
    """By line and per 100, as the bonds were read. NaN where a line was not priced."""

    clean: Floats
    accrued: Floats
    model: Floats
    """Dirty."""
    coupon: Floats
    errors_bp: Floats

    @classmethod
    def of(cls, book: Book) -> Marks:
        return cls(**book.figures(_marks, "clean", "accrued", "model", "coupon", "errors_bp"))

    @property
    def dirty(self) -> Floats:
        return self.clean + self.accrued


def _marks(repriced: Repriced) -> dict[str, Floats]:
    day, distance = repriced.selected.day, repriced.reading.distance
    is_security = np.where(day.instruments.kind <= BILL, 1, np.nan)
    return {
        "clean": is_security * (day.instruments.dirty - day.schedule.accrued),
        "accrued": is_security * day.schedule.accrued,
        "model": is_security * model_prices(repriced.base_curve, day.instruments),
        "coupon": day.schedule.terms.coupon,
        "errors_bp": is_security * distance.errors_bp,
    }


@dataclass(frozen=True)
class Scale:
    """What turns the figures as they are written into money in the bonds' currency."""

    nominal: float = 1
    value: float = 1
    is_shown: bool = False
    is_exchanged: bool = False
    """The values are in another currency."""


def per_100(rows: Rows, amounts: Floats, scale: Scale) -> Floats:
    """Figures in the unit of the values, such as accrued income, per 100 of each line's nominal."""
    nominals = np.abs(rows.sizes.nominals) * scale.nominal
    return 100 * amounts * scale.value / np.where(nominals > 0, nominals, np.nan)


def stated_prices(rows: Rows, scale: Scale) -> Floats:
    values = np.abs(rows.sizes.values)
    return per_100(rows, np.where(values > 0, values, np.nan), scale)


def stated_accrued(rows: Rows, marks: Marks, scale: Scale) -> Floats:
    """Per 100, whether the column has it so or in money."""
    columns = [rows.columns.roles["accrued"]] if "accrued" in rows.columns.roles else []
    for column in columns or (rows.columns.meant[Meaning.ACCRUED] if rows.columns.lacks("accrued") else []):
        written = read_amounts(column.cells).values
        # A short's is negative, or not, as the system has it.
        in_money = np.abs(per_100(rows, written, scale)) * np.where(marks.accrued < 0, -1, 1)
        for accrued in (written, in_money):
            # Nothing accrues beyond a year's coupon, or is all but nothing beside ours.
            known = np.isfinite(accrued) & (marks.accrued > 0.01)
            if (
                known.any()
                and median((np.abs(accrued) / marks.coupon)[known]) < 1.05
                and median((accrued / marks.accrued)[known]) > 0.05
            ):
                return accrued
    return np.full(len(rows.lines), np.nan)


def values_are_dirty(rows: Rows, marks: Marks, stated: Floats) -> bool | None:
    """None if nothing shows it. The surest evidence at hand decides."""
    known = np.isfinite(stated + marks.accrued) & (np.abs(marks.accrued) > 0.02)
    if (priced := known & np.isfinite(marks.clean)).any():
        return median(np.abs(stated - marks.dirty)[priced]) < median(np.abs(stated - marks.clean)[priced])
    if not known.any():
        return False
    heading = rows.sizes.value_column.header if rows.sizes.value_column else ""
    if says(heading, "clean|excl?|excluding|without"):
        return False
    if says(heading, "dirty|full|gross|incl?|including|with"):
        return True
    # A price has few decimals or is in 256ths, and the value is rounded to a unit at most.
    slack = (
        np.abs(stated / rows.sizes.values)[known]
        * (0.5 if not (rows.sizes.values[known] % 1).any() else 0.005)
        + 1e-9
    )
    clean, dirty = (_count_round(it[known], slack) for it in (stated, stated - marks.accrued))
    if max(clean, dirty) >= min(2, known.sum() / 2) and min(clean, dirty) < max(clean, dirty) / 3:
        return dirty > clean
    # Accrued interest that is counted twice, or not at all, scatters the prices about the curve.
    gaps = ((stated - marks.model + it)[known] for it in (marks.accrued, 0))
    as_clean, as_dirty = (_roughness(it, rows.days()[known]) for it in gaps)
    smoother, rougher = sorted((as_clean, as_dirty))
    # The spreads of a few bonds can mimic that, so those must lie on the curve itself.
    is_clear = rougher > 2 * smoother and (known.sum() >= _FEWEST_NEIGHBOURS or smoother < MATERIAL)
    return as_dirty < as_clean if is_clear else None


def _count_round(prices: Floats, slack: Floats) -> int:
    is_round = [
        (np.abs(prices - np.rint(prices * it) / it) <= slack) & (slack < 0.01 / it)
        for it in (256, 100, 1000, 10_000)
    ]
    return int(np.logical_or.reduce(is_round).sum())


def _roughness(gaps: Floats, days: Floats) -> float:
    """Between neighbours, where there are enough of them. A spread of their own is then no fault."""
    return median(np.abs(np.diff(gaps[np.argsort(days)]) if len(gaps) >= _FEWEST_NEIGHBOURS else gaps))


def is_reconciled(stated: Floats, marks: Marks, accrued: Floats | float = np.nan) -> Bools:
    """Whether each value is the price: clean, or with our accrued, or with the book's own."""
    sums = (marks.clean, marks.dirty, marks.clean + accrued)
    return np.logical_or.reduce([np.abs(stated - it) <= MATERIAL for it in sums])
