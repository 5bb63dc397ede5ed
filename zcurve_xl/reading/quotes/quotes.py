"""Each row's quote, from the best column that has one: a price per 100, or a rate as a decimal."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import BP, Bools, Floats, Ints
from zcurve_xl.bonds.terms import BILL, BOND, PAR_RATE
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.layout.contents import LARGEST_COUPON
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.instruments.instrument_kinds import LARGEST_BILL_RATE, Kinds
from zcurve_xl.reading.quotes.quote_columns import (
    BILL_RATE,
    CLEAN,
    DIRTY,
    DISCOUNT,
    FORWARD,
    NO_QUOTE,
    RATE,
    YIELD,
    ColumnQuotes,
    QuoteColumns,
    Source,
)
from zcurve_xl.reading.quotes.quote_units import is_bill_per_one, may_be_per_one

_SIDES: Source = (Role.BID, Role.ASK)
_PRICES: tuple[Source, ...] = ((Role.PRICE,), _SIDES)
_YIELDS: tuple[Source, ...] = ((Role.YIELD,), (Role.BID_YIELD, Role.ASK_YIELD))
_RATES: tuple[Source, ...] = (
    (Role.RATE,),
    (Role.SWAP,),
    (Role.ZERO,),
    (Role.PAR,),
    *_YIELDS,
    *_PRICES,
    (Role.COUPON,),
)
_CLOSING = re.compile(r"(?i)clos|end.of.day|eod")
# In yield. A last trade may lie a little outside the present bid and ask.
_OUTSIDE_BP = 5
# Where other rates are lower than this, 0 may be a true one.
_CLEAR_OF_ZERO = 0.005


@dataclass(frozen=True, eq=False)
class Quotes:
    value: Floats
    way: Ints
    sides: dict[str, Floats]
    """The bid and the ask, where the quote is their middle."""
    sources: tuple[Source, ...] = ()
    price_divisor: float = 1.0
    findings: TableFindings = TableFindings()

    @cached_property
    def is_price(self) -> Bools:
        return (self.way == CLEAN) | (self.way == DIRTY)

    @property
    def is_open(self) -> Bools:
        return self.way == NO_QUOTE

    def taking(self, take: ColumnQuotes) -> Quotes:
        sides = {role: it for role, it in zip(take.roles, take.sides, strict=True) if role in _SIDES}
        return Quotes(
            np.where(take.rows, take.middle, self.value),
            np.where(take.rows, take.way, self.way),
            self.sides | {role: np.where(take.rows, it, self.sides[role]) for role, it in sides.items()},
            (*self.sources, take.roles),
            take.divisor if take.way <= DIRTY else self.price_divisor,
            self.findings | take.findings,
        )

    def noting(self, finding: Finding) -> Quotes:
        return replace(self, findings=self.findings.noting([finding]))

    def as_dirty(self) -> Quotes:
        return replace(self, way=np.where(self.way == CLEAN, DIRTY, self.way))


def read_quotes(columns: QuoteColumns, kinds: Kinds) -> Quotes:
    blank = np.full(len(kinds.kind), np.nan)
    quotes = Quotes(blank, np.full(len(blank), NO_QUOTE), dict.fromkeys(_SIDES, blank))
    if kinds.rates == "discount" and kinds.rate_role:
        return quotes.taking(columns.factors(kinds.rate_role, quotes.is_open))
    if (kinds.kind > BILL).any():
        quotes = _without_false_zeros(_with_rates(quotes, columns, kinds), columns)
    return _with_bonds_and_bills(quotes, columns, kinds) if (kinds.kind <= BILL).any() else quotes


def _with_any(quotes: Quotes, columns: QuoteColumns, source: Source, rows: Bools, way: int) -> Quotes:
    """With the source's rates, for those of the rows that have no quote yet."""
    if columns.records.numbers.keys().isdisjoint(source):
        return quotes
    rows = columns.filled(source, rows & quotes.is_open)
    return quotes.taking(columns.rates(source, rows, way)) if rows.any() else quotes


def _with_rates(quotes: Quotes, columns: QuoteColumns, kinds: Kinds) -> Quotes:
    records, way = columns.records, FORWARD if kinds.rates == "forward" else RATE
    is_mixed = bool((kinds.kind != kinds.kind[0]).any())
    own: tuple[Source, ...] = ((kinds.rate_role,),) if kinds.rate_role else ()
    # A gap in a column of one kind of rate must not be filled with another kind.
    for source in own if own and not is_mixed else (*own, *_RATES):
        rows = kinds.kind > BILL
        if source == (Role.PRICE,):
            rows = rows & (records.values(Role.PRICE) != 100)
        if source == (Role.ZERO,) and Role.PAR in records.numbers:
            rows = rows & (kinds.kind != PAR_RATE)
        quotes = _with_any(quotes, columns, source, rows, way)
    return quotes


def _without_false_zeros(quotes: Quotes, columns: QuoteColumns) -> Quotes:
    """A rate of exactly 0 is a gap, on a day when no other rate is near it."""
    is_zero = quotes.value == 0
    if not is_zero.any():
        return quotes
    days = columns.records.days
    is_low = ~is_zero & (quotes.value < _CLEAR_OF_ZERO)
    is_gap = is_zero & ~np.isin(days, days[is_low])
    is_gap &= (quotes.value > 0).any()
    if not is_gap.any():
        return quotes
    gapped = replace(
        quotes, value=np.where(is_gap, np.nan, quotes.value), way=np.where(is_gap, NO_QUOTE, quotes.way)
    )
    text = "A rate of exactly 0, far below the day's others, is taken as no rate."
    rows = columns.records.row_numbers(np.flatnonzero(is_gap))
    return gapped.noting(note("zero_as_gap", text, rows=rows, brief="A rate of 0 is none."))


def _with_bonds_and_bills(quotes: Quotes, columns: QuoteColumns, kinds: Kinds) -> Quotes:
    option = columns.options.get("prices")
    is_bill, is_bond = kinds.kind == BILL, kinds.kind == BOND
    wanted = is_bill | is_bond
    source = next((it for it in (*_PRICES, (Role.DIRTY,)) if columns.filled(it, wanted, True).any()), None)
    if source and (option == "yield" or (not option and _show_yields(columns, source, is_bond))):
        quotes = _with_any(quotes, columns, source, wanted, YIELD)
        if not option:
            heading = columns.records.heading(quotes.sources[-1][0])
            text = f"Column {quoted(heading)} is taken as yields, since no bond trades at such prices."
            quotes = quotes.noting(
                note("prices_as_yields", text, columns=[heading], brief="Quotes taken as yields.")
            )
    elif source:
        if is_bill.any() and (option == "discount" or _bills_show_rates(columns, source, kinds)):
            quotes = _with_any(
                quotes, columns, source, is_bill, DISCOUNT if option == "discount" else BILL_RATE
            )
        quotes = quotes.taking(columns.prices(source, wanted & quotes.is_open))
        if source == (Role.PRICE,) and set(_SIDES) <= columns.records.numbers.keys():
            quotes = _within_sides(quotes, columns)
    # Bonds all take their quote from one column, so that one without a price is left out and named.
    open_rows = wanted if quotes.is_open[is_bond].all() else is_bill
    if quotes.is_open[open_rows].any():
        quotes = _with_any(quotes, columns, (Role.DISCOUNT,), is_bill, DISCOUNT)
        for yields in _YIELDS:
            quotes = _with_any(quotes, columns, yields, open_rows, YIELD)
        quotes = _with_any(
            quotes, columns, (Role.RATE,), is_bill & (kinds.coupon_role != Role.RATE), BILL_RATE
        )
    return quotes


def _known(columns: QuoteColumns, source: Source, rows: Bools) -> Floats:
    values = np.concatenate([columns.records.values(role)[rows & columns.active] for role in source])
    return values[~np.isnan(values)]


def _show_yields(columns: QuoteColumns, source: Source, is_bond: Bools) -> bool:
    """Under a heading such as Bid or Last, which does not say that it is a price."""
    if source == (Role.DIRTY,) or (columns.records.values(source[0])[is_bond] > LARGEST_COUPON).any():
        return False
    values, table = _known(columns, source, is_bond), columns.records.table
    if not len(values) or np.abs(values).max() > LARGEST_COUPON or may_be_per_one(values):
        return False
    headers = " ".join(table.columns[role].header.lower() for role in source if role in table.columns)
    return Role.COUPON in table.columns and "pric" not in headers


def _bills_show_rates(columns: QuoteColumns, source: Source, kinds: Kinds) -> bool:
    values, bonds = (_known(columns, source, kinds.kind == kind) for kind in (BILL, BOND))
    is_per_one = len(bonds) and bonds.max() < 2 and is_bill_per_one(values).all()
    return bool(values.any() and np.abs(values).max() < LARGEST_BILL_RATE and not is_per_one)


def _within_sides(quotes: Quotes, columns: QuoteColumns) -> Quotes:
    """A price well outside its own bid and ask gives way to their middle. A close is of another hour."""
    records, price = columns.records, columns.records.table.columns[Role.PRICE]
    raw = [records.values(role) for role in (Role.PRICE, *_SIDES)]
    comparable = (quotes.way == CLEAN) & columns.active & (np.abs(raw[1] / raw[0] - 1) < 0.2) & (raw[2] > 0)
    if price.is_given or _CLOSING.search(price.header) or not comparable.any():
        return quotes
    take = columns.prices(_SIDES, comparable)
    gap = np.maximum(np.minimum(*take.sides) - quotes.value, quotes.value - np.maximum(*take.sides))
    durations = np.clip(np.nan_to_num(columns.years, nan=10), 0.5, 12)
    outside = comparable & (BP * gap / quotes.value / durations > _OUTSIDE_BP)
    if not outside.any():
        return quotes
    is_general = outside.sum() > comparable.sum() / 4
    rows, seen = np.flatnonzero(outside), f"Column {quoted(price.header)} lies outside the bid and ask in"
    used = f"so their middle is used {'throughout' if is_general else 'there'}."
    doubt = warning(
        "outside_sides",
        f"{seen} {records.labels(rows)}, {used}",
        rows=records.row_numbers(rows),
        columns=[price.header],
        remedies=["price_column=none", "bid_column=none"],
        offer="Add {0} to agree, or {1} to keep it.",
        brief=f"The middle replaces a price outside it in {records.counted(rows)}.",
    )
    return quotes.taking(take if is_general else replace(take, rows=outside)).noting(doubt)
