"""The workbook: the block, a table of rates, the LAMBDAs' text and the workings."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from zcurve_xl.arguments.block import block_of
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cells.grid import Cell, Cells, as_text, is_blank, is_number
from zcurve_xl.excel.formulas import lambdas, rate_table
from zcurve_xl.excel.formulas.ordinary import rates_of
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Book, Sheet

_BLOCK_CORNER = "J6"
_FORMULA_LETTERS, _PURPOSE_LETTERS, _LINE_PIXELS = 105, 48, 17


@np.errstate(all="ignore")
def write_formula_book(path: Path, block_cells: Cells) -> None:
    """`block_cells` is anything that the functions take as `params`."""
    stored = StoredCurve.read(block_cells)
    rows = block_of(stored.whole_entries)
    entries = {name: _storable(cell) for name, cell in rows if name}
    book = Book("Zero-coupon curve as formulas")
    sheet, listing, workings = (
        Sheet(book, "Curve"),
        Sheet(book, "LAMBDAs"),
        Sheet(book, "Workings", style.GREY),
    )
    sheet.title("Zero-coupon curve")
    workings.title("Workings")
    block = _put_block(sheet, entries, len(rows))
    rate_table.build(sheet, workings, entries, block, rates_of(stored.curve, block, workings))
    _put_lambdas(listing)
    book.save(path)


def _storable(cell: Cell) -> Cell:
    if is_blank(cell):
        return None
    if is_number(cell) and math.isfinite(cell):
        return float(cell)
    return cell if hasattr(cell, "hour") else as_text(cell)


def _put_block(sheet: Sheet, entries: dict[str, Cell], height: int) -> dict[str, Area]:
    """A shifted or extended block ends with blank rows, which its name includes."""
    area = sheet.book.name("curve", sheet[_BLOCK_CORNER].at(0, 0, height, 2)).at(0, 0, len(entries), 2)
    sheet.section(area.row(-2), "The block, named curve")
    sheet.put_each(area.row(-1), ("Name", "Value"), style.HEADER | style.LEFT)
    sheet.put_each(area.column(0), entries, style.RESULT)
    sheet.widths((104, 150), area.left)
    block = dict(zip(entries, area.column(1).cells(), strict=True))
    for name, cell in block.items():
        look = style.DATE if name in ("settlement", "table_date") else style.PLAIN
        # Fill keeps a long text inside its cell, and would repeat a short one.
        is_long = len(as_text(entries[name])) > 24
        sheet.put(cell, entries[name], style.RESULT | look | {"align": "fill" if is_long else "left"})
    for name in ("settlement", "longest"):
        sheet.book.name(name, block[name])
    return block


def _put_lambdas(sheet: Sheet) -> None:
    sheet.title("The named LAMBDAs")
    sheet.put(
        sheet["A2"],
        "They need Microsoft 365 or Excel 2024. params is a whole curve block, names and values, of any "
        "model. This is a copy to read: Formulas > Name Manager has the definitions.",
        style.HINT,
    )
    sheet.widths((230, 320, 800))
    every = (*lambdas.PUBLIC, *lambdas.HELPERS)
    area = sheet["A5"].at(0, 0, len(every), 3)
    sheet.put_each(area.row(-1), ("Name", "Gives", "Definition"), style.HEADER | style.LEFT)
    look = style.RESULT | style.WRAPPED
    for at, function in enumerate(every):
        sheet.book.workbook.define_name(function.name, function.stored)
        name, purpose, definition = area.row(at).cells()
        call = f"{function.name}({function.parameters.replace(',', ', ')})"
        sheet.put(name, call, look | (style.BOLD if function in lambdas.PUBLIC else style.PLAIN))
        sheet.put(purpose, function.purpose, look)
        sheet.put(
            definition, function.typed, look | {"font_name": "Consolas", "font_size": 9, "quote_prefix": True}
        )
        lines = sum(len(line) // _FORMULA_LETTERS + 1 for line in function.typed.splitlines())
        lines = max(lines, len(function.purpose) // _PURPOSE_LETTERS + 1)
        sheet.heights({name.top: _LINE_PIXELS * (lines + 1)})
    sheet.print_over_pages(sheet["A1"].at(0, 0, area.top + area.rows, area.columns), area.row(-1))
