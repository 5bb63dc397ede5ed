"""Which column holds the nominal, and which the market value. Nominal times price must give the value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from zcurve_xl.arrays import Bools, Floats, median
from zcurve_xl.cells.grid import has_no_value, quoted
from zcurve_xl.cells.numbers import NumberColumn, read_amounts, read_numbers
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import TEXT
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.columns import Columns, kind_in, numbers_in
from zcurve_xl.results.holdings.headings import Meaning, says

COUNTS = "quantity|qty|units|shares|position|holding|stuck"
_LONG, _SHORT = "long|bought|buy", "short|sold|sell"
# From the likeliest. An original face is not what is still owed.
_RANKS = ("net", "current", r"nominal\w*", "par|face|principal", "notional", "balance", COUNTS)
_EARLIER = "previous|prev|prior|opening"
_OF_ONE_SIZE = "local|base|traded?|settled?|available|original|orig|current|par|shares|units"
# A column of these alone says what the prices are per, not what is held.
_PAR_AMOUNTS = {100.0, 1000.0}
# As a share of the value: what rounded prices explain.
_ROUNDING = 0.003
_MOST_ROWS = 2 / 3
_MOST_RIVALS = 3
# A price above this is that of one bond of 1,000.
_PRICE_OF_ONE_BOND = 400


@dataclass(frozen=True)
class Sizes:
    columns: list[Column]
    """Of the nominal. Several, if each has some of the rows."""
    nominals: Floats
    """As written, but negative under a heading such as Short."""
    problems: dict[int, str]
    value_column: Column | None
    values: Floats
    is_stated: bool = False
    """The value's heading says what it is."""
    findings: list[Finding] = field(default_factory=list)
    """What would be in doubt if no value bore the nominals out."""


@dataclass(frozen=True)
class _Candidate:
    columns: list[Column]
    numbers: NumberColumn

    @property
    def values(self) -> Floats:
        return self.numbers.values

    @property
    def is_filled(self) -> Bools:
        return np.abs(self.values) > 0

    @property
    def column(self) -> Column:
        return self.columns[0]


def read_sizes(columns: Columns, is_demanded: bool) -> Sizes | None:
    """None if the table does not say how much is held. A book `is_demanded` where no list will do."""
    proof = _Proof(columns)
    sizes = _candidates(columns, proof, is_demanded)
    values = [proof.read(it) for it in _value_columns(columns)]
    values = [it for it in values if it.is_filled.any()]
    if len(sizes) > 1:
        # A fund's Notional Value is its market value again.
        sizes = [it for it in sizes if not any(_are_equal(it, value) for value in values)] or sizes[:1]
    spare = [proof.read(it) for it in columns.unread if _may_be_money(it)]
    is_told = "nominal" in columns.roles
    if not is_told and not any(proof.share(*it) for it in product(sizes, values)):
        # Whatever its heading, a column that gives the values is the nominal.
        amounts = columns.meant[Meaning.AMOUNT]
        if not (sizes or is_demanded):
            # An index's list of quotes has values too, of all that was issued.
            spare, amounts = [], [it for it in amounts if not says(it.header, "outstanding|issued?")]
        others = (*spare, *map(proof.read, amounts))
        proven = [it for it in others if any(proof.is_exact(it, value) for value in values)]
        sizes = proven or sizes if columns.lacks("nominal") else sizes
    if not sizes:
        return None
    if values:
        size, value = max(product(sizes, values), key=lambda it: (proof.share(*it), proof.steadiness(*it)))
        return _sizes(size, value, True, sizes, columns)
    others = (*spare, *sizes) if columns.lacks("value") else ()
    for size, value in product(sizes, others):
        if proof.is_exact(size, value) and not _are_equal(size, value):
            return _sizes(size, value, False, sizes, columns)
    return _sizes(sizes[0], None, False, sizes, columns)


class _Proof:
    """Prices as they are written. They serve to choose columns, before the bonds are read."""

    def __init__(self, columns: Columns) -> None:
        quotes = [columns.roles[role] for role in PRICE_ROLES if role in columns.roles]
        coupons = columns.roles.get("coupon")
        self._beside = [
            cell for it in (*quotes[:1], coupons) if it for cell in it.cells if isinstance(cell, str)
        ]
        self._prices = read_numbers(quotes[0].cells, is_price=True).values if quotes else None
        rates = np.nan_to_num(read_numbers(coupons.cells).values) if coupons else np.zeros(1)
        self._coupons = 100 * rates if rates.max() < 0.25 else rates

    def read(self, column: Column) -> _Candidate:
        return _Candidate([column], read_amounts(column.cells, self._beside))

    def share(self, size: _Candidate, value: _Candidate) -> float:
        """Of the rows whose value is nominal times price, clean or dirty, times one power of ten."""
        ratios, most = self._ratios(size, value)
        if not len(ratios):
            return 0
        ratios = ratios / 10 ** round(np.log10(median(ratios)))
        return float(np.mean((ratios > 1 - _ROUNDING) & (ratios < most + _ROUNDING)))

    def is_exact(self, size: _Candidate, value: _Candidate) -> bool:
        return size.column is not value.column and self.share(size, value) >= _MOST_ROWS

    def steadiness(self, size: _Candidate, value: _Candidate) -> float:
        """Of the rows that share one ratio, as values in another currency do."""
        ratios, _ = self._ratios(size, value)
        return float(np.mean(np.abs(ratios / median(ratios) - 1) < 0.03)) if len(ratios) > 2 else 0

    def _ratios(self, size: _Candidate, value: _Candidate) -> tuple[Floats, Floats]:
        if self._prices is None:
            return np.zeros(0), np.zeros(0)
        known = size.is_filled & value.is_filled & (self._prices > 0)
        prices = self._prices[known]
        coupons = np.broadcast_to(self._coupons, known.shape)[known]
        per_100 = prices / 10 ** np.round(np.log10(median(prices) / 100)) if known.any() else prices
        return np.abs(value.values / size.values)[known] / prices * 100, 1 + coupons / per_100


def _candidates(columns: Columns, proof: _Proof, is_demanded: bool) -> list[_Candidate]:
    if given := columns.roles.get("nominal"):
        return [proof.read(given)]
    if not columns.lacks("nominal"):
        return []
    headed = [it for it in sorted(columns.meant[Meaning.NOMINAL], key=_rank) if not _says_per(it)]
    if not headed and (is_demanded or not columns.is_quoted):
        headed = columns.meant[Meaning.AMOUNT]
    found = [proof.read(it) for it in headed]
    filled = [it for it in found if it.is_filled.any() or it.numbers.problems]
    # An empty column under the plainest heading still makes a book.
    return (
        _joined(filled) if filled else [it for it in found if says(it.column.header, "nominal|notional")][:1]
    )


def _rank(column: Column) -> int:
    if says(column.header, f"original|orig|{_EARLIER}"):
        return len(_RANKS) + 1
    return next((at for at, it in enumerate(_RANKS) if says(column.header, it)), len(_RANKS))


def _says_per(column: Column) -> bool:
    values = set(numbers_in(column).tolist())
    return (
        bool(values)
        and values <= _PAR_AMOUNTS
        and says(column.header, "face|par|facevalue|parvalue|quantity|qty")
    )


def _joined(found: list[_Candidate]) -> list[_Candidate]:
    """Longs less shorts; and columns that each have rows which the other lacks."""
    longs, shorts = ([it for it in found if says(it.column.header, side)] for side in (_LONG, _SHORT))
    if shorts and not any(it is shorts[0] for it in longs):
        short = replace(shorts[0], numbers=replace(shorts[0].numbers, values=-np.abs(shorts[0].values)))
        rest = [it for it in found if not any(it is one for one in (*longs, *shorts))]
        is_net = bool(rest) and not (rest[0].is_filled & short.is_filled).any() and not longs
        pair = _added(longs[0] if longs else rest.pop(0), short) if longs or is_net else short
        comes_last = pair is short or (rest and says(rest[0].column.header, "net"))
        return [*rest, pair] if comes_last else [pair, *rest]
    if total := next((it for it in found if _is_total_of(it, found)), None):
        return [total]
    joined: list[_Candidate] = []
    for one in found:
        apart = next((at for at, it in enumerate(joined) if not (it.is_filled & one.is_filled).any()), None)
        if apart is None:
            joined.append(one)
        else:
            joined[apart] = _added(joined[apart], one)
    return joined


def _is_total_of(total: _Candidate, found: list[_Candidate]) -> bool:
    """It is headed so, and is the sum of the others."""
    parts = [np.nan_to_num(it.values) for it in found if it is not total]
    is_headed = len(parts) > 1 and says(total.column.header, "total")
    return is_headed and np.allclose(np.sum(parts, axis=0), np.nan_to_num(total.values))


def _added(one: _Candidate, other: _Candidate) -> _Candidate:
    is_blank = np.isnan(one.values) & np.isnan(other.values)
    values = np.where(is_blank, np.nan, np.nan_to_num(one.values) + np.nan_to_num(other.values))
    numbers = replace(one.numbers, values=values, problems=other.numbers.problems | one.numbers.problems)
    return _Candidate([*one.columns, *other.columns], numbers)


def _value_columns(columns: Columns) -> list[Column]:
    if given := columns.roles.get("value"):
        return [given]
    found = columns.meant[Meaning.VALUE] if columns.lacks("value") else []
    # With no price to choose by, that in the bond's own currency comes first.
    return sorted(found, key=lambda it: says(it.header, "base") - says(it.header, "local"))


def _may_be_money(column: Column) -> bool:
    return kind_in(column) != TEXT and numbers_in(column).max(initial=0) >= 1000


def _are_equal(one: _Candidate, other: _Candidate) -> bool:
    both = one.is_filled & other.is_filled
    gaps = np.abs(np.abs(one.values[both] / other.values[both]) - 1)
    return bool(both.any() and np.mean(gaps < 1e-4) > _MOST_ROWS)


def _sizes(
    size: _Candidate, value: _Candidate | None, is_stated: bool, rivals: list[_Candidate], columns: Columns
) -> Sizes:
    problems = {row: f"nominal {why}" for row, why in size.numbers.problems.items()}
    # A sign may follow the number, as in 500 DR.
    for remark in size.numbers.remarks & {"S", "DR", "CR", "Dr", "Cr", "short", "Short", "(S)"}:
        cells = size.column.cells
        marked = (
            row for row, cell in enumerate(cells) if not has_no_value(cell) and str(cell).endswith(remark)
        )
        problems |= {row: f"nominal {quoted(cells[row])} needs a minus, or no letters" for row in marked}
    return Sizes(
        size.columns,
        # A value beside a size of 0 is something held, and must not pass for nothing.
        np.where((size.values == 0) & value.is_filled, np.nan, size.values) if value else size.values,
        problems,
        value.column if value else None,
        value.values if value else np.full(len(size.values), np.nan),
        is_stated,
        []
        if size.column.is_given
        else list(_doubts(size, [it for it in rivals if it is not value], columns)),
    )


def _doubts(size: _Candidate, rivals: list[_Candidate], columns: Columns) -> Iterator[Finding]:
    own, held = size.column, np.abs(size.values[size.is_filled])
    others = [
        it.column
        for it in rivals
        if it is not size and not _is_the_same(size, it) and not says(it.column.header, _EARLIER)
    ][:_MOST_RIVALS]
    if others:
        yield warning(
            "rival_nominals",
            f"the nominal is {own.name}, though it could be {' or '.join(it.name for it in others)}.",
            columns=[it.header for it in (own, *others)],
            facts={"equals": True},
            remedies=[f"nominal_column={it.reference}" for it in (own, *others)],
            brief=f"the nominal may not be {own.name}.",
        )
        return
    may_be_value = says(own.header, "notional") and says(own.header, "value|exposure")
    if len(held) and may_be_value and np.mean(held % 100 != 0) > _MOST_ROWS:
        yield warning(
            "nominal_may_be_value",
            f"{own.name} is taken as face value, but is as uneven as a market value.",
            columns=[own.header],
            remedies=[f"nominal_column={own.reference}"],
            offer="Add {0} to agree",
        )


def _is_the_same(one: _Candidate, other: _Candidate) -> bool:
    """One size under two names. Two accounts that hold alike have one name for it."""
    headings = one.column.header, other.column.header
    are_two = _rank(one.column) == _rank(other.column) and not any(says(it, _OF_ONE_SIZE) for it in headings)
    return not are_two and np.allclose(np.abs(one.values), np.abs(other.values), equal_nan=True)


def counts_bonds(sizes: Sizes, columns: Columns) -> bool:
    """Whether a quantity may be the number of bonds, and not their face value."""
    own, held = sizes.columns[0], np.abs(np.nan_to_num(sizes.nominals))
    if own.is_given or not says(own.header, COUNTS) or says(own.header, "face|par|nominal"):
        return False
    prices = numbers_in(columns.roles["price"]) if "price" in columns.roles else np.zeros(0)
    if len(prices) and median(prices) > _PRICE_OF_ONE_BOND:
        return True
    return any(_says_per(it) for it in columns.meant[Meaning.NOMINAL]) or 0 < held.max() < 10_000
