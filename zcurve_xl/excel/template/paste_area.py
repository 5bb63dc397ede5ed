"""The input cells into which a table is pasted."""

from __future__ import annotations

import datetime as dt

from zcurve_xl.cells.grid import Cell, Grid, Percent, as_text, transposed
from zcurve_xl.excel.sample import LABEL, first_sample_id
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.style import Style

ROOM_FOR_COLUMNS = 20
# Past the area. A paste that overran it has left something in these.
_WATCHED_ROWS, _WATCHED_COLUMNS = 20, 10
_MOST_LINED_UP_PLACES = 6
_NARROWEST, _WIDEST, _PIXELS_A_LETTER = 84, 220, 7


def lay_out(sheet: Sheet, area: Area, table: Grid, header_row: int = 0) -> None:
    filled = area.at(0, 0, max(len(table), header_row + 1), area.columns)
    sheet.put(filled, None, style.INPUT)
    sheet.shade(area.at(filled.rows, 0, area.rows - filled.rows, area.columns), style.INPUT)
    sheet.put(area.row(header_row), None, style.INPUT_HEADER)
    sheet.widths([_NARROWEST] * area.columns, area.left)
    for column, cells in enumerate(transposed(table)):
        body = [cell for cell in cells[header_row + 1 :] if cell is not None]
        alignment = style.LEFT if body and isinstance(body[0], str) else style.RIGHT
        digits = _lined_up(body)
        sheet.put_each(area.at(0, column, len(cells)), cells, style.INPUT | digits)
        for row, cell in enumerate(cells):
            if (own := _number_format(cell)) or row == header_row:
                look = style.INPUT_HEADER | alignment if row == header_row else style.INPUT | digits
                sheet.restyle(area.at(row, column), look | own)
        letters = max((len(as_text(cell)) for cell in cells[header_row:]), default=0)
        sheet.widths([min(max(_NARROWEST, _PIXELS_A_LETTER * letters + 8), _WIDEST)], area.left + column)
    # Numbers that a file gave as text are kept as they came, and the functions read them.
    sheet.worksheet.ignore_errors({"number_stored_as_text": f"{area:plain}"})


def overflow(area: Area) -> str:
    """A formula that is true if a paste ran past the area."""
    return f"COUNTA({below(area)},{beside(area)})>0"


def below(area: Area) -> Area:
    return area.at(area.rows, 0, _WATCHED_ROWS, area.columns)


def beside(area: Area) -> Area:
    return area.at(0, area.columns, area.rows, _WATCHED_COLUMNS)


def sample_label(area: Area, table: Grid) -> str:
    """A formula that marks the sample as generated until another table replaces it."""
    first = first_sample_id()
    for row, cells in enumerate(table):
        if first in cells:
            cell = f"INDEX({area},{row + 1},{cells.index(first) + 1})"
            return f'=IFERROR(IF({cell}="{first}","{LABEL}",""),"")'
    return '=""'


def _lined_up(cells: list[Cell]) -> Style:
    """As many decimal places as the column's numbers have, with room to show more that are typed later."""
    places = max((len(f"{cell:.15g}".partition(".")[2]) for cell in cells if type(cell) is float), default=0)
    return {"num_format": f"0.{'0' * places}###"} if 0 < places <= _MOST_LINED_UP_PLACES else style.PLAIN


def _number_format(cell: Cell) -> Style:
    if isinstance(cell, dt.datetime):
        return style.DATE
    if isinstance(cell, Percent):
        return style.RATE
    # The prefix keeps it a text when the cell is edited.
    is_like_a_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@"))
    return {"quote_prefix": True} if is_like_a_formula else style.PLAIN
