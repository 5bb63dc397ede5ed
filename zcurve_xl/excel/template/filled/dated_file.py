"""A file of many dates, cut down to those that a workbook shows."""

from __future__ import annotations

import datetime as dt
from bisect import bisect
from dataclasses import dataclass

from zcurve_xl.bonds.days import day_of
from zcurve_xl.cells.grid import Grid, transposed
from zcurve_xl.panels.day_reader import DayReader
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.results.fit import FittedDay


@dataclass(frozen=True)
class DatedFile:
    grid: Grid
    table: Table
    lines: list[set[int]]
    """For each date in order, the numbers of its rows, or of its columns if the table lies on its side."""
    selected: int
    """Which of them was fitted, or is the last before the fitted date."""

    @classmethod
    def of(cls, grid: Grid, fitted: FittedDay) -> DatedFile | None:
        """None unless it has several dates."""
        day = fitted.selected.day
        if len(day.rows) == day.records.count:
            return None
        reader = DayReader(grid, fitted.options, fallback=day.settlement)
        days = {
            day_of(label): rows.tolist() for label, rows in reader.days() if isinstance(label, dt.datetime)
        }
        # Under memory, the table need not list the fitted date.
        selected = bisect(list(days), day.table_date or day.settlement or 0) - 1
        if len(days) < 2 or selected < 0:
            return None
        table = reader.records.table
        return cls(grid, table, [{table.numbers[row] for row in rows} for rows in days.values()], selected)

    def window(self, most_dates: int, most_lines: int) -> range:
        """The fitted date and as many before it as there is room for, then those after it."""
        first, last, lines = self.selected, self.selected, set(self.lines[self.selected])
        for index in (*range(self.selected - 1, -1, -1), *range(self.selected + 1, len(self.lines))):
            lines |= self.lines[index]
            if last - first + 1 == most_dates or len(lines) > most_lines:
                break
            first, last = min(first, index), max(last, index)
        return range(first, last + 1)

    def remark(self, dates: range) -> str:
        return (
            f"Filled with {len(dates)} of the file's {len(self.lines):,} dates. "
            "For all, run: zcurve history FILE -o OUT.xlsx"
        )

    def cut(self, dates: range) -> Grid:
        """The file's own titles and headers, with only those dates under them."""
        kept, first = set().union(*(self.lines[index] for index in dates)), min(self.table.numbers)
        is_upright = self.table.axis == "Row"
        lines = enumerate(self.grid if is_upright else transposed(self.grid), 1)
        grid = [line for number, line in lines if number < first or number in kept]
        return grid if is_upright else transposed(grid)
