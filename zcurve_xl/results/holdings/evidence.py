"""A book's own figures are the proof: nominal times price times index ratio must give the market value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.valuation import modified_durations_and_convexities
from zcurve_xl.arrays import BP, Bools, Floats, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.terms import BILL, DEPOSIT, LONGEST_BILL, SWAP, ZERO_RATE
from zcurve_xl.cells.contracts import is_contract
from zcurve_xl.cells.numbers import read_amounts, read_numbers
from zcurve_xl.findings import Finding, warning
from zcurve_xl.fitting.fit import model_prices
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.holdings.headings import SCALE_NAMES, Meaning, says, scale_in
from zcurve_xl.results.holdings.ledger import Book, Kind
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sizes import counts_bonds

MATERIAL = 0.2
"""Per 100. A smaller gap is rounding, a few days' interest, or another day count."""
# No bond lies further from a government's curve than this share of its price, or its value is misread.
_LEAST_OF_MODEL, _MOST_OF_MODEL = 0.3, 2.5
_INDEX_RATIOS = (0.9, 6)
_IN_UNITS = r"in (?:\w+ )?(?:thousands|millions|billions|000s?|tsd|mio)|(?<!\d )000s?$"
_WORDS = (Kind.HEADING, Kind.TEXT)
# Of a deposit, as a share of its nominal.
_MOST_INTEREST = 0.06
_SAME_RATE = 0.002
# Of a stated duration: effective, modified and Macaulay's differ by less, in years and as a share.
_DURATION_SLACK, _DURATION_SHARE = 0.4, 0.15
_YIELD_SLACK_BP = 15
# A linker's real price makes it look this much richer than a nominal curve, or more.
_RICH_BP, _VERY_RICH_BP, _LEAST_SLIP_BP = -100, -200, 150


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


def per_100(rows: Rows, amounts: Floats, scale: Scale) -> Floats:
    """Figures in the unit of the values, such as accrued income, per 100 of each line's nominal."""
    nominals = np.abs(rows.sizes.nominals) * scale.nominal
    return 100 * amounts * scale.value / np.where(nominals > 0, nominals, np.nan)


def stated_prices(rows: Rows, scale: Scale) -> Floats:
    values = np.abs(rows.sizes.values)
    return per_100(rows, np.where(values > 0, values, np.nan), scale)


def find_scale(rows: Rows, marks: Marks, is_linker: Bools) -> Scale:
    """A power of ten between the values and nominal times price; or one rate of exchange in every row."""
    stated = stated_prices(rows, Scale())
    is_priced = np.isfinite(stated + marks.clean)
    ratios = stated / (marks.clean if is_priced.any() else marks.model)
    known = np.isfinite(ratios)
    if not known.any():
        return Scale()
    power = 10.0 ** np.floor(np.log10(median(ratios[known]) / _LEAST_OF_MODEL))
    if is_priced.any() and (rate := _exchange_rate(stated, marks, known & ~is_linker, power)):
        return Scale(1, 1 / rate, True)
    if power in (0.1, 0.01) or median(ratios[known]) / power > (
        _INDEX_RATIOS[1] if is_linker.any() else _MOST_OF_MODEL
    ):
        return Scale()
    return Scale(max(power, 1), 1 / min(power, 1), True)


def _exchange_rate(stated: Floats, marks: Marks, known: Bools, power: float) -> float | None:
    for prices in (marks.clean, marks.dirty):
        ratios = (stated / prices)[known]
        are_several = len(set(prices[known].tolist())) > 1
        if (
            are_several
            and abs(median(ratios) / power - 1) > 0.04
            and np.mean(np.abs(ratios / median(ratios) - 1) < _SAME_RATE) > 0.9
        ):
            return median(ratios)
    return None


def doubts_of_scale(rows: Rows, scale: Scale) -> Iterator[Finding]:
    """Where the values do not settle what the nominal counts."""
    own, value = rows.sizes.columns[0], rows.sizes.value_column
    unit = scale_in(own.header)
    if value and scale.is_shown and unit == 1 and scale.value == 1:
        unit = scale_in(value.header) * scale.nominal
    remarks = (row for (_, row), line in zip(rows.sheet.rows, rows.lines, strict=True) if line.kind in _WORDS)
    titles = [it for row in (*rows.sheet.above, *remarks) for it in row if says(it, _IN_UNITS)]
    if unit == 1 == scale.nominal == scale.value and titles:
        unit = scale_in(titles[0])
    if unit in SCALE_NAMES and (scale.nominal == 1 or unit > scale.nominal):
        yield warning(
            "scaled_nominal",
            f"the figures are in {SCALE_NAMES[unit]}, as the table's are.",
            remedies=[f"scale={unit:.0f}", "scale=1"],
            offer="Add {0} for units, or {1} to agree",
        )
    elif not scale.is_shown and counts_bonds(rows.sizes, rows.columns):
        yield warning(
            "may_count_bonds",
            f"{own.name} is taken as face value.",
            remedies=["scale=1000", "scale=1"],
            offer="If it counts bonds of 1,000, add {0}, or else {1}",
        )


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
    return as_dirty < as_clean if max(as_clean, as_dirty) > 2 * min(as_clean, as_dirty) else None


def _count_round(prices: Floats, slack: Floats) -> int:
    is_round = [
        (np.abs(prices - np.rint(prices * it) / it) <= slack) & (slack < 0.01 / it)
        for it in (256, 100, 1000, 10_000)
    ]
    return int(np.logical_or.reduce(is_round).sum())


def _roughness(gaps: Floats, days: Floats) -> float:
    """Between neighbours, where there are enough of them. A spread of their own is then no fault."""
    return median(np.abs(np.diff(gaps[np.argsort(days)]) if len(gaps) > 7 else gaps))


def index_ratios(rows: Rows) -> Floats:
    """As the book states them, in a column of their own or as the uplift in money."""
    ratios = rows.numbers("index_ratio")
    for column in rows.columns.meant[Meaning.UPLIFT]:
        ratios = np.where(
            np.isnan(ratios), 1 + read_amounts(column.cells).values / rows.sizes.nominals, ratios
        )
    return np.where((ratios > _INDEX_RATIOS[0]) & (ratios < _INDEX_RATIOS[1]), ratios, np.nan)


def uplift(book: Book, rows: Rows, marks: Marks, stated: Floats, is_dirty: bool) -> Floats:
    """On a real curve: what each line's nominal must be multiplied by."""
    told, ratios = book.given.get("uplift"), index_ratios(rows)
    shown = stated / (marks.dirty if is_dirty else marks.clean)
    agreeing = [np.abs(stated / it / ratios - 1) < MATERIAL / 100 for it in (marks.clean, marks.dirty)]
    shown = np.where(np.logical_or(*agreeing), ratios, shown)
    shown = np.where(_is_reconciled(stated, marks), 1, shown)
    shown = np.where((shown > _INDEX_RATIOS[0]) & (shown < _INDEX_RATIOS[1]), shown, np.nan)
    factors = (
        np.ones(len(shown)) if told is False else np.where(np.isnan(ratios), shown, ratios) if told else shown
    )
    for at in np.flatnonzero(np.isfinite(marks.model)).tolist():
        line = book.lines[at]
        if factors[at] != 1 and np.isfinite(factors[at]):
            line.remarks.append(f"index ratio {factors[at]:.5g}")
        elif np.isnan(factors[at]) and told:
            line.leave_out("no_index_ratio", "without an index ratio")
        elif np.isnan(factors[at]):
            line.doubts.append(_ASKS_FOR_UPLIFT)
    return np.nan_to_num(factors, nan=1)


_ASKS_FOR_UPLIFT = warning(
    "uplift_unknown",
    "index-linked: does the nominal include the uplift?",
    facts={"equals": True},
    remedies=["uplift=false", "uplift=true"],
    offer="Add {0} if so, or {1} and a column headed index ratio",
)


def _is_reconciled(stated: Floats, marks: Marks, accrued: Floats | None = None) -> Bools:
    sums = (
        (marks.clean, marks.dirty) if accrued is None else (marks.clean, marks.dirty, marks.clean + accrued)
    )
    return np.logical_or.reduce([np.abs(stated - it) <= MATERIAL for it in sums])


def check_values(book: Book, rows: Rows, marks: Marks, stated: Floats, accrued: Floats) -> None:
    """`stated` is each value per 100 of the nominal, uplift and all."""
    values = rows.sizes.values
    rounding = np.abs(stated / values) * (0.5 if not np.nan_to_num(values % 1).any() else 0.05)
    is_off = np.isfinite(stated + marks.clean) & ~_is_reconciled(stated, marks, accrued)
    is_off &= ~(np.minimum(np.abs(stated - marks.clean), np.abs(stated - marks.dirty)) <= MATERIAL + rounding)
    for at in np.flatnonzero(is_off).tolist():
        line, ratio = book.lines[at], stated[at] / marks.clean[at]
        if 1.02 < ratio < _INDEX_RATIOS[1] and marks.errors_bp[at] < _RICH_BP / 2 and not book.is_real:
            line.leave_out("linker", "index-linked, by its value")
        else:
            line.doubt("value_differs", f"its value is {ratio:.4g} times its nominal at its price")
    for at in np.flatnonzero(np.abs(accrued - marks.accrued) > MATERIAL).tolist():
        if accrued[at] and not book.is_real:
            book.lines[at].doubt(
                "accrued_differs",
                f"accrued is {accrued[at]:.4g} per 100 in the table, and {marks.accrued[at]:.4g} here",
            )


def check_kinds(book: Book, rows: Rows) -> None:
    """A line with a price or a value of its own is a bond. Nor is a bare rate a zero rate, if it is held."""
    kinds = book.figures(lambda it: {"kind": it.selected.day.instruments.kind * 1.0}, "kind")["kind"]
    is_priced = (rows.has("price", "dirty") & (rows.numbers("price") != 100)) | (
        np.abs(rows.sizes.values) > 0
    )
    is_at_face = (kinds == DEPOSIT) & (np.abs(rows.sizes.values / rows.sizes.nominals - 1) < _MOST_INTEREST)
    is_doubted = is_priced & (kinds > BILL) & (kinds != SWAP) & ~is_at_face
    is_doubted |= (kinds == ZERO_RATE) & rows.has("rate") & ("rates" not in book.given.given)
    for line in (book.lines[at] for at in np.flatnonzero(is_doubted).tolist()):
        if not is_contract(line.maturity):
            line.doubt(
                "read_as_rate", "read as a rate, and not as a bond's coupon (coupon_column settles it)"
            )


def check_coupons(book: Book, rows: Rows, marks: Marks) -> None:
    """With no price to judge by, a long bond without a coupon is a zero only if something says so."""
    is_long = rows.days() - (rows.settlement or 0) > LONGEST_BILL * DAYS_PER_YEAR
    is_open = is_long & np.isfinite(marks.model) & np.isnan(marks.clean) & ~rows.has("coupon", "rate")
    is_open &= (rows.numbers("frequency") != 0) & (book.given.get("frequency") != 0) & (marks.coupon == 0)
    for at in np.flatnonzero(is_open).tolist():
        if not any(says(it.cells[at], r"zero|zcb?|strip\w*") for it in rows.columns.texts):
            book.lines[at].leave_out("no_coupon", "without a coupon (enter 0 for a zero-coupon bond)")


def check_figures(book: Book, rows: Rows, marks: Marks) -> None:
    """A stated duration or yield that is far from ours shows a floater, a call, or a slip."""
    durations, yields = rows.columns.meant[Meaning.DURATION][:1], rows.numbers("yield")
    if not durations and np.isnan(yields).all():
        return
    ours = book.figures(_yields_and_durations, "yield", "duration")
    for column in durations:
        stated = np.abs(read_numbers(column.cells).values)
        is_far = np.abs(stated - ours["duration"]) > _DURATION_SLACK + _DURATION_SHARE * ours["duration"]
        for at in np.flatnonzero(is_far & (np.nanmax(stated, initial=0) > 0) & (not book.is_real)).tolist():
            book.lines[at].doubt(
                "duration_differs",
                f"duration is {stated[at]:.3g} in the table, and {ours['duration'][at]:.3g} here",
            )
    if (known := np.isfinite(yields + ours["yield"] + marks.clean) & (yields != 0)).any():
        gaps = min(
            (BP * (yields / it - ours["yield"]) for it in (100, 1)), key=lambda it: median(np.abs(it[known]))
        )
        is_far = (np.abs(gaps) > _YIELD_SLACK_BP) & (np.abs(gaps) * ours["duration"] > 200 * MATERIAL)
        for at in np.flatnonzero(known & is_far & (not book.is_real)).tolist():
            book.lines[at].doubt("yield_differs", f"its yield in the table is {gaps[at]:+.0f} bp from ours")


def _yields_and_durations(repriced: Repriced) -> dict[str, Floats]:
    day = repriced.selected.day
    rule, dirty = QuotedYield(day.schedule), day.instruments.dirty
    dirty = np.where(np.isnan(dirty), model_prices(repriced.base_curve, day.instruments), dirty)
    return {"yield": rule.from_dirty(dirty), "duration": modified_durations_and_convexities(rule, dirty)[0]}


def check_spreads(book: Book, rows: Rows, marks: Marks, is_home: Bools) -> None:
    """No bond of a government's market is far richer than its curve. A linker's real price looks so."""
    errors, years = marks.errors_bp, (rows.days() - (book.stored.settlement or 0)) / DAYS_PER_YEAR
    if book.is_real or not (known := np.isfinite(errors)).any():
        return
    is_apart = errors - median(errors[known]) < _RICH_BP
    is_rich = (errors < _VERY_RICH_BP) | ((errors < _RICH_BP) & is_apart)
    is_rich &= is_home & (-errors * years > _LEAST_SLIP_BP)
    for line, error in ((book.lines[at], errors[at]) for at in np.flatnonzero(is_rich).tolist()):
        if not line.doubts:
            line.doubt(
                "rich", f"{error:+,.0f} bp from the curve: check its price, and that it is not index-linked"
            )
