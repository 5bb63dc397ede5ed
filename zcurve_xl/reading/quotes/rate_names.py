"""What the tickers or names beside a column of tenors say that the rates are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.layout.contents import Contents
from zcurve_xl.reading.layout.headings.captions import kinds_named
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES, QUOTE_ROLES
from zcurve_xl.reading.layout.headings.publishers import NOT_A_CURVE, read_series_code
from zcurve_xl.reading.layout.table import USUALLY_PERCENT, Column, Implied, Table
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds
from zcurve_xl.reading.quotes.tickers import ticker_columns

# The tickers of tenors under a year follow other rules, and may be most of a screen.
_LEAST_SHARE = 0.25
_ROWS_JUDGED = 200
_OF_SWAPS = ("rates=swap", "rates=ois")


def with_kind_of_names(table: Table, kinds: Kinds) -> Table | None:
    """None if the names add nothing. Of rates that are known to be swaps, a code still gives the market."""
    may_be_swaps = kinds.rates in ("swap", "ois") if kinds.rates else _may_be_taken_for_prices(table)
    if not (kinds.is_assumed or may_be_swaps):
        return None
    for read in (_by_code, _by_words):
        for column in (*table.descriptions, *table.unread):
            options = _shared_by(column, read)
            if options and (kinds.is_assumed or (read is _by_code and options.startswith(_OF_SWAPS))):
                implied = Implied(options, f"Column {quoted(column.header)}")
                table = replace(table, implied=[implied, *table.implied])
                return _in_percent(table) if read is _by_code else table
    return None


def are_market_quotes(table: Table) -> bool:
    """Tickers, bids and asks belong to instruments that are traded, which zero rates are not."""
    if not table.columns.keys().isdisjoint((Role.BID, Role.ASK, Role.BID_YIELD, Role.ASK_YIELD)):
        return True
    return bool(ticker_columns(table))


def _may_be_taken_for_prices(table: Table) -> bool:
    """Rates near 1 under a heading such as Last pass for prices per 1."""
    prices = [table.columns[role] for role in PRICE_ROLES if role in table.columns]
    return Role.COUPON not in table.columns and any(Contents.of(it.cells).may_be_rates for it in prices[:1])


def _shared_by(column: Column, read: Callable[[str], str | None]) -> str | None:
    """The options that enough of its cells imply, if none implies others."""
    texts = _texts(column)
    found = Counter(filter(None, map(read, texts)))
    if len(found) != 1 or found.total() < _LEAST_SHARE * len(column.cells[:_ROWS_JUDGED]):
        return None
    return next(iter(found))


def _by_code(text: str) -> str | None:
    coded = read_series_code(text)
    return coded[1].options if coded and coded[1].options != NOT_A_CURVE else None


def _by_words(text: str) -> str | None:
    """Spot and forward are not taken, since they also say when a swap starts."""
    kinds = kinds_named(re.sub(r"\d+", " ", text))
    return f"rates={kinds[0]}" if kinds in (["swap"], ["ois"], ["par"]) else None


def _texts(column: Column) -> list[str]:
    return [it.strip() for it in column.cells[:_ROWS_JUDGED] if isinstance(it, str)]


def _in_percent(table: Table) -> Table:
    quotes = {role: it for role, it in table.columns.items() if role in QUOTE_ROLES and not it.unit}
    with_units = {role: replace(it, unit=USUALLY_PERCENT) for role, it in quotes.items()}
    return replace(table, columns={**table.columns, **with_units})
