"""Vendors' tickers beside a column of tenors, whether or not their codes are known."""

from __future__ import annotations

import re

import numpy as np

from zcurve_xl.arrays import Bools, Floats
from zcurve_xl.bonds.terms import LONGEST_BILL
from zcurve_xl.cells.grid import as_text
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.layout.table import Column, Table

_ROWS_JUDGED = 200
_VENDORS_TICKER = re.compile(r"(?i)\w (?:curncy|index|govt|comdty)$|\w=\w*$")
_HEADS_TICKERS = re.compile(r"ticker|symbol|\bric\b")
_NEARLY_A_YEAR = 0.95


def ticker_columns(table: Table) -> list[Column]:
    return [it for it in (*table.descriptions, *table.unread) if _holds_tickers(it)]


def named_as_longer_rows(table: Table, lives: Floats) -> Bools:
    """The rows of a year whose tickers differ from a longer row's only in their figures."""
    is_alike = np.zeros(len(lives), dtype=bool)
    is_longer = lives > LONGEST_BILL
    for column in ticker_columns(table):
        by_cell = {it: re.sub(r"\d+", "0", as_text(it)) for it in set(column.cells)}
        stems = np.array([by_cell[it] for it in column.cells])
        is_alike |= np.isin(stems, [it for it in set(stems[is_longer].tolist()) if "0" in it and it != "0Y"])
    return is_alike & ~is_longer & (lives > _NEARLY_A_YEAR)


def _holds_tickers(column: Column) -> bool:
    texts = (it.strip() for it in column.cells[:_ROWS_JUDGED] if isinstance(it, str))
    return bool(_HEADS_TICKERS.search(plain(column.header))) or any(map(_VENDORS_TICKER.search, texts))
