"""In a list that does not say which bonds are the government's, the rows that lie on the lowest curve."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from os.path import commonprefix

import numpy as np

from zcurve_xl.arrays import BP, Bools, median
from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.cells.text import plain
from zcurve_xl.reading.checking.score import FEWEST_FOR_GROSS, ROUGH_BP, Score, scatter_bp
from zcurve_xl.reading.layout.contents import TEXT, Contents
from zcurve_xl.reading.layout.table import Column, Table
from zcurve_xl.reading.quotes.instruments.security_types import GOVERNMENT, by_cell, marks_of_name

# A government is among a column's commonest names, since it has more bonds than most companies.
_MOST_GROUPS = 8
# How many times its own scatter a group must lie below the rest.
_CLEAR_GAP = 3
# Shorter texts are words such as DEL.
_SHORTEST_SHARED = 4
_WORD = re.compile(r"[^\W\d_]{2,}")


def lowest_group(table: Table, score: Score) -> tuple[str, Column] | None:
    """The text that its rows hold, and where. One that names a government comes first."""
    groups = [
        (bool(marks_of_name(label) & GOVERNMENT), spread, label, column)
        for column in filter(None, (table.columns.get("issuer"), *table.descriptions, *table.unread))
        if Contents.of(column.cells).kind == TEXT
        for label, spread in _low_labels(_state_as_one(by_cell(column.cells, _label)[score.rows]), score)
    ]
    return max(groups, key=lambda it: it[:3])[2:] if groups else None


def _low_labels(labels: np.ndarray, score: Score) -> Iterator[tuple[str, float]]:
    counts = Counter(sorted(labels.tolist()))
    for label, count in counts.most_common(_MOST_GROUPS):
        if label and count >= FEWEST_FOR_GROSS and (spread := _clear_spread_bp(score, labels == label)):
            of_state = [it for it in counts if it != label and marks_of_name(it) & GOVERNMENT]
            if 2 * sum(counts[it] for it in of_state if _shared([label, it])) < len(labels) - count:
                yield label, spread


def _state_as_one(labels: np.ndarray) -> np.ndarray:
    """A government's notes and bonds have different names. They go by what these share, if others lack it."""
    names = set(labels.tolist())
    own = sorted(it for it in names if marks_of_name(it) & GOVERNMENT)
    if not 1 < len(own) < len(names):
        return labels
    for text in _shared(own):
        if {it for it in names if plain(text) in plain(it)} == set(own):
            return np.where(np.isin(labels, own), text, labels)
    return labels


def _shared(names: list[str]) -> list[str]:
    """The start and the words that they all have."""
    texts = (commonprefix(names).strip(), *_WORD.findall(names[0]))
    return [it for it in texts if len(it) >= _SHORTEST_SHARED and all(it in name for name in names)]


def _label(cell: Cell) -> str:
    """An issuer or a segment; or the first word of a bond's own name, which has digits."""
    text = re.split('[;="]', as_text(cell))[0]
    return next(iter(_WORD.findall(text)), "") if re.search(r"\d", text) else text


def _clear_spread_bp(score: Score, is_own: Bools) -> float:
    """How much more the rest typically yield; 0 unless that is beyond doubt."""
    years, yields = score.years[is_own], score.yields[is_own]
    is_beside = ~is_own & (score.years >= years[0]) & (score.years <= years[-1])
    # Or bills would pass for an issuer.
    if 2 * is_beside.sum() <= (~is_own).sum():
        return 0
    # Such a group would lose its trial, which reads the whole table again.
    if (scatter := scatter_bp(years, yields)) >= score.smoother_bp:
        return 0
    spread = BP * median(score.yields[is_beside] - np.interp(score.years[is_beside], years, yields))
    return spread if spread > max(ROUGH_BP, _CLEAR_GAP * scatter) else 0
