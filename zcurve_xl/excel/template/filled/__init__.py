"""The template filled with a user's table, and proved to give the curve that the command gave."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from zcurve_xl.cells.grid import LONGEST_TEXT, Grid, as_grid, is_blank
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.excel.template.book import Book
from zcurve_xl.excel.template.build import collector_paused, template
from zcurve_xl.excel.template.filled.dated_file import DatedFile
from zcurve_xl.excel.template.filled.reproduction import SPARE_ROWS, inputs_for, is_same_curve
from zcurve_xl.excel.template.inputs import Earlier, Panel
from zcurve_xl.excel.template.sheets.history_sheet import MOST_DATES
from zcurve_xl.options import Options
from zcurve_xl.reading.files.source import Source
from zcurve_xl.results.fit import FittedDay, fit_table

MOST_ROWS, MOST_COLUMNS = 5000, 250
# The block records the options in one text, to which the Curve sheet adds its defaults.
_LONGEST_OPTIONS = LONGEST_TEXT - 70
_LONGEST_CELL = 32_767
_HISTORY_TENORS = (
    (2, 5, 10, 30), (2, 5, 10, 20), (1, 2, 5, 10), (1, 2, 5, 7), (0.5, 1, 2, 3), (1 / 12, 0.25, 0.5, 0.75),
)  # fmt: skip


class EarlierFit(NamedTuple):
    cells: Grid
    fitted: FittedDay

    @classmethod
    def of(cls, source: Source, settlement: str | None, today: FittedDay) -> EarlierFit:
        """With today's options, as the workbook has one set of them."""
        given = Options({name: it for name, it in today.options.given.items() if name != "settlement"})
        try:
            return cls(
                source.cells, fit_table(source.cells, settlement, source.options(given.text, settlement))
            )
        except ZcurveError as error:
            raise error.prefixed("The earlier table: ") from None


@collector_paused()
def write_filled_template(
    path: Path, cells: Grid, fitted: FittedDay, against: EarlierFit | None = None
) -> None:
    _check_options(fitted)
    earlier = _earlier(against) if against else Earlier()
    grid = _trimmed(as_grid(cells))
    dated = DatedFile.of(grid, fitted)
    for table, remark in _tables(grid, dated, fitted.options.get("memory", 1)):
        if inputs := inputs_for(table, fitted):
            _check_size(table, inputs.room - SPARE_ROWS)
            book = template(
                replace(inputs, remark=remark or inputs.remark, panel=_panel(dated, fitted), earlier=earlier)
            )
            # The trial took a short cut, so the workbook's own formulas have the last word.
            if not book.value("problem") and is_same_curve(book.calculator.grid(book.names["curve"]), fitted):
                if against:
                    _check_earlier(book, against.fitted)
                book.mark_as_ours()
                book.save(path)
                return
    raise InputError(
        "A workbook would not give the same curve from this table. Leave out -o to print the curve, "
        "or save the table with one header row, plain numbers and dates like 2030-06-15.",
        code="workbook_differs",
    )


def _earlier(against: EarlierFit) -> Earlier:
    grid = _trimmed(as_grid(against.cells))
    dated = DatedFile.of(grid, against.fitted)
    for table, _ in _tables(grid, dated, against.fitted.options.get("memory", 1)):
        if inputs := inputs_for(table, against.fitted):
            _check_size(table, inputs.room - SPARE_ROWS)
            return Earlier(inputs.table, inputs.header_row, inputs.settlement)
    raise _other_earlier_curve()


def _check_earlier(book: Book, fitted: FittedDay) -> None:
    if problem := book.value("earlier_problem"):
        raise InputError(str(problem), code="earlier_table_unfit")
    if not is_same_curve(book.calculator.grid(book.names["earlier_curve"]), fitted):
        raise _other_earlier_curve()


def _other_earlier_curve() -> InputError:
    return InputError(
        "A workbook would not give the same curve from the earlier table. Save it as today's is, with one "
        "header row, plain numbers and dates like 2030-06-15.",
        code="workbook_differs",
    )


def _trimmed(grid: Grid) -> Grid:
    """Blank rows above stay, so that the messages' row numbers are the file's."""
    grid = [[None if is_blank(cell) else cell for cell in row] for row in grid]
    filled = [(r, c) for r, row in enumerate(grid) for c, cell in enumerate(row) if cell is not None]
    rows, columns = (max(indexes) + 1 for indexes in zip(*filled, strict=True))
    return [row[:columns] for row in grid[:rows]]


def _tables(grid: Grid, dated: DatedFile | None, memory: int) -> Iterator[tuple[Grid, str]]:
    """What Bonds might hold, and what to say of it. A day on its own may be read differently."""
    if dated:
        if len(room := dated.window(memory, MOST_ROWS)) < min(memory, dated.selected + 1):
            raise InputError(
                f"The workbook holds {MOST_ROWS:,} rows, too few for the last {memory} dates.",
                code="workbook_too_small",
                remedies=[f"memory={len(room)}"],
                offer="Use {0}, or leave out -o.",
            )
        for dates in (dated.window(it, MOST_ROWS) for it in (memory, memory + MOST_DATES - 1)):
            if len(table := dated.cut(dates)) * len(table[0]) < len(grid) * len(grid[0]):
                yield table, dated.remark(dates)
    yield grid, ""


def _panel(dated: DatedFile | None, fitted: FittedDay) -> Panel:
    if not dated or len(dates := dated.window(MOST_DATES, MOST_ROWS - SPARE_ROWS)) < 2:
        return Panel()
    inputs = inputs_for(dated.cut(dates), fitted)
    if not inputs:
        return Panel()
    longest = fitted.selected.instruments.years.max()
    tenors = next((it for it in _HISTORY_TENORS if it[-1] <= longest), _HISTORY_TENORS[-1])
    # The texts as given, since the workbook's short rate has become a number.
    options = inputs.options | fitted.options.given
    given = {name: text for name, text in options.items() if name not in ("settlement", "tenors")}
    remark = dated.remark(dates) if len(dates) < len(dated.lines) else ""
    return Panel(inputs.table, inputs.header_row, Options(given).text, tenors, remark)


def _check_size(grid: Grid, count: int) -> None:
    if count > MOST_ROWS or len(grid[0]) > MOST_COLUMNS:
        raise InputError(
            f"The table has {count:,} rows or rates in {len(grid[0]):,} columns, and the workbook holds "
            f"{MOST_ROWS:,} in {MOST_COLUMNS}. "
            "Save the rows to be fitted as a file of their own, or leave out -o.",
            code="workbook_too_small",
        )
    if any(isinstance(cell, str) and len(cell) > _LONGEST_CELL for row in grid for cell in row):
        raise InputError(
            f"A cell holds over {_LONGEST_CELL:,} characters, which is Excel's limit. Shorten it.",
            code="cell_too_long",
        )


def _check_options(fitted: FittedDay) -> None:
    if len(fitted.options.text) > _LONGEST_OPTIONS:
        raise InputError(
            f"The options take {len(fitted.options.text)} characters, too many for the curve block in Excel. "
            f"Shorten them to {_LONGEST_OPTIONS}, or leave out -o.",
            code="options_too_long",
        )
