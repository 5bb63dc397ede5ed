"""The Morning sheet: today's table against an earlier one, on one page.

While the earlier table is empty it calls no function, and shows what the other sheets have of today.
"""

from __future__ import annotations

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.formula_parts import entry, iso_date
from zcurve_xl.excel.template.inputs import Inputs
from zcurve_xl.excel.template.sheets import top_line
from zcurve_xl.excel.template.sheets.morning import curves, earlier_day, movers, profit
from zcurve_xl.excel.template.sheets.workings import Workings

NAME = "Morning"
_HALF = (104, 84, 84, 84)
_GAP = 20
_CHART_ROWS = 13


def build(sheet: Sheet, workings: Workings, inputs: Inputs) -> None:
    sheet.widths([14, *_HALF, _GAP, *_HALF, 24])
    line = sheet["B2"].at(0, 0, 1, 2 * len(_HALF) + 1)
    day = entry("settlement")
    sheet.title(f'="Morning note"&IFERROR(IF(ISNUMBER({day}),": "&{iso_date(day)},""),"")', "B1")
    top_line.mark_sample(sheet, line.row(-1))
    earlier_day.build(sheet, workings, line.at(0, line.columns + 1), inputs)
    earlier_day.show_verdict(sheet, workings, line)
    sheet.heights({1: 68, 2: 8})
    curves.chart(sheet, workings, line.at(2), 2 * sum(_HALF) + _GAP, _CHART_ROWS)
    left, right = _halves(line.row(_CHART_ROWS + 3))
    par_yields = curves.par_yields(sheet, workings, left)
    spreads = curves.spreads(sheet, right)
    book_end = profit.build(sheet, workings, right.row(spreads.rows + 2))
    lists = line.row(max(par_yields.top + par_yields.rows, book_end.top) + 1 - line.top)
    end = movers.build(sheet, workings, *_halves(lists), inputs.room)
    guide = end.at(1, 0, 2, line.columns)
    sheet.merged(guide, movers.GUIDE, style.HINT | style.WRAPPED)
    sheet.worksheet.freeze_panes(2, 0)
    sheet.print_on_one_page(
        sheet["A1"].at(0, 0, guide.top + guide.rows, 1 + line.columns), is_landscape=False
    )


def _halves(line: Area) -> tuple[Area, Area]:
    return line.at(0, 0, 1, len(_HALF)), line.at(0, len(_HALF) + 1, 1, len(_HALF))
