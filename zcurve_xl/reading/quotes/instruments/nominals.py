"""How much of each instrument is held, in face value, with a short holding negative."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import Bools
from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.numbers import NumberColumn
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import squash
from zcurve_xl.reading.layout.contents import TEXT, Contents
from zcurve_xl.reading.layout.table import Column, Table

# To pay a swap's fixed rate is to be short a bond.
_LONG = "long buy bought purchase l b receive receiver rec receivefixed"
_SHORT = "short sell sold sale s shortsell sellshort pay payer payfixed"
_SIGNS = {"": 1, **dict.fromkeys(_LONG.split(), 1), **dict.fromkeys(_SHORT.split(), -1)}
_HEADS_SIDES = re.compile(r"(?:side|direction|position)$|^(?:b|buy|l|long)(?:s|sell|short)$|^payrec")
# Short and Long also name bands of maturity, and Buy and Sell recommendations.
_HEADS_OTHERS = re.compile(r"band|bucket|maturit|duration|term|tenor|sector|segment|rating|recomm|view")
_HEADS_COUNTS = re.compile(r"quantity|qty|position|holding")


def side_columns(table: Table) -> list[Column]:
    """Those that say by their heading, or by every cell, which holdings are short."""
    columns = [it for it in (*table.unread, *table.descriptions) if Contents.of(it.cells).kind == TEXT]
    return [it for it in columns if _HEADS_SIDES.search(squash(it.header))] or [
        it
        for it in columns
        if not _HEADS_OTHERS.search(squash(it.header))
        and all(word in _SIGNS and len(word) != 1 for word in map(squash, set(it.cells)))
    ]


def signed_nominals(table: Table, nominals: NumberColumn, is_future: Bools) -> NumberColumn:
    values, problems, sides = nominals.values, {}, side_columns(table)
    if sides and not (values < 0).any():
        values = values * [_SIGNS.get(squash(cell), np.nan) for cell in sides[0].cells]
        problems = {
            row: f"has the side {quoted(cell)}, which is not known. Write long or short"
            for row, cell in enumerate(sides[0].cells)
            if squash(cell) not in _SIGNS
        }
    if _HEADS_COUNTS.search(squash(table.columns[Role.NOMINAL].header)):
        why = "counts contracts. Give a future's face value, under the heading nominal"
        problems |= dict.fromkeys(np.flatnonzero(is_future & (np.abs(values) > 0)).tolist(), why)
        values = np.where(is_future, np.nan, values)
    return replace(nominals, values=values, problems=problems | nominals.problems)
