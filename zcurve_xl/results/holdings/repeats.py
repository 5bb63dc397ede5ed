"""What a book lists twice: a position beside its own lots, or the whole book on two dates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from zcurve_xl.cells.grid import Cell, as_text, has_no_value
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import DATE, TEXT, kind_of
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.columns import kind_in
from zcurve_xl.results.holdings.headings import Meaning, says
from zcurve_xl.results.holdings.ledger import Kind
from zcurve_xl.results.holdings.rows import Rows

_LOT = r"lots?|details?|tax ?lot"
_OF_LOTS = r"purchase\w*|trade\w*|acqui\w+|open\w*|bought|entry|settle\w*|issue\w*|kauf\w*"
_MOST_SNAPSHOTS = 400


def find_positions(rows: Rows) -> None:
    """Marks each as its lots' subtotal, where a column tells them apart."""
    columns = rows.columns
    dates = [*columns.meant[Meaning.COST], *filter(None, [columns.roles.get("trade_date")])]
    for lines in _by_bond(rows).values():
        for at, lots in _sums_of_lots(rows, lines):
            if not all(rows.lines[it].is_open for it in lots):
                continue
            if any(_sets_apart(it, at, lots) for it in (*columns.unread, *columns.texts, *dates)):
                rows.lines[at].kind = Kind.SUBTOTAL
            elif (
                len(lots) > 1
                and lots[0] == at + 1
                and not any(_sorts(it, [at, *lots]) for it in columns.unread)
            ):
                rows.lines[at].doubt(
                    "may_be_position", "it is the sum of the lots below, but is taken as one more"
                )


def _sums_of_lots(rows: Rows, lines: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each of one bond's lines that is the sum of those just under it, or of all the others."""
    nominals = rows.sizes.nominals[lines]
    sums = np.cumsum(nominals).round(2).tolist()
    ends = {it: place for place, it in reversed(list(enumerate(sums)))}
    for place, (at, nominal) in enumerate(zip(lines, nominals.tolist(), strict=True)):
        end = ends.get(round(sums[place] + nominal, 2), place)
        if end > place and lines[end] == at + end - place:
            yield at, lines[place + 1 : end + 1]
        elif round(2 * nominal, 2) == sums[-1]:
            yield at, [it for it in lines if it != at]


def _by_bond(rows: Rows) -> dict[Hashable, list[int]]:
    """Those that are held in several lines."""
    found: dict[Hashable, list[int]] = defaultdict(list)
    for at, line in enumerate(rows.lines):
        if line.is_open and abs(rows.sizes.nominals[at]) > 0:
            found[line.bond].append(at)
    return {bond: lines for bond, lines in found.items() if len(lines) > 1}


def _sets_apart(column: Column, at: int, lots: list[int]) -> bool:
    """The lots are called so, or each has a date that their position lacks."""
    own, theirs = column.cells[at], [column.cells[it] for it in lots]
    if all(says(it, _LOT) for it in theirs):
        return not says(own, _LOT)
    return has_no_value(own) and all(kind_of(it) == DATE for it in theirs)


def _sorts(column: Column, lines: list[int]) -> bool:
    """Into accounts or the like."""
    cells = {column.cells[at] for at in lines}
    return len(cells) > 1 and all(kind_of(it) in (TEXT, DATE) for it in cells)


def doubts_of_snapshots(rows: Rows) -> Iterator[Finding]:
    """An unread column of dates, under each of which most of the bonds come again."""
    if not rows.columns.lacks("date") or not (repeated := _by_bond(rows)):
        return
    is_open = [it.is_open for it in rows.lines]
    for column in rows.columns.unread:
        if kind_in(column) != DATE or says(column.header, _OF_LOTS):
            continue
        dates: set[Cell] = {it for it, held in zip(column.cells, is_open, strict=True) if held}
        again = sum(len(lines) for lines in repeated.values() if len({column.cells[at] for at in lines}) > 1)
        if 1 < len(dates) <= _MOST_SNAPSHOTS and 2 * again > sum(is_open) and not any(map(_is_amount, dates)):
            yield warning(
                "several_snapshots",
                f"the holdings of {len(dates)} dates in {column.name} are added up.",
                columns=[column.header],
                remedies=[f"date_column={column.reference}", "date_column=none"],
                offer="Add {0} for the curve's date alone, or {1} if they are lots",
            )
            return


def _is_amount(cell: Cell) -> bool:
    """A round number may lie among the dates' serial numbers."""
    return as_text(cell).endswith("000")
