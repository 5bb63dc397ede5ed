"""Two dates of the history, overlaid. The history sheet has fitted them already."""

from __future__ import annotations

from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.charts.zoomed import RateChart
from zcurve_xl.excel.template.formula_parts import entry, holds_from, iso_date, trusted_years
from zcurve_xl.excel.template.sheets.workings import TALLEST_BLOCK, Workings

ROWS = 23
_CHART_ROWS, _CHART_POINTS = 16, 61


def build(sheet: Sheet, workings: Workings, heading: Area, tenors: tuple[float, ...], width: int) -> None:
    sheet.section(heading, "Two dates")
    sheet.put(heading.at(1), "Dates to draw")
    sheet.put(heading.at(1, 3), "Blank: the first and the last", style.HINT | style.INDENTED)
    table = sheet.book.name("two_dates", heading.at(ROWS - 3, 0, 3, 1 + len(tenors)))
    sheet.put(table.at(-1), "Zero rate at years", style.SECTION | {"font_size": 10})
    sheet.put_each(table.at(-1, 1, 1, len(tenors)), tenors, style.INPUT | style.TWO_PLACES)
    chart = RateChart(sheet, workings, "Zero curves", charts.MATURITY)
    for index, (name, default) in enumerate((("first_curve", "2"), ("second_curve", "history_count+1"))):
        choice = sheet.book.name(f"{name}_date", heading.at(1, 1 + index))
        sheet.put(choice, None, style.INPUT | style.DATE)
        sheet.drop_down(choice, sheet.book.names["history_dates"], is_strict=False)
        day = _block(workings, name, f'IF({choice}="",{default},MATCH({choice},history_labels,0))')
        label = table.at(index)
        text = f'=IF(history_count=0,"",IFERROR(IF(ISNUMBER({day}),{iso_date(day)},{day}),"No such date"))'
        sheet.formula(label, text, style.RESULT)
        for column in range(1, table.columns):
            years = f"{table.at(-1, column):rel}"
            is_supported = f"AND({name}_to>0,{years}>={name}_from,{years}<={name}_to)"
            rate = f'=IFERROR(IF({is_supported},NSS_SPOT({name},{years}),NA()),"n/a")'
            sheet.formula(table.at(index, column), rate, style.RESULT | style.RATE)
        line = workings.table("", _CHART_POINTS, ("Years", "Spot", "Drawn"))
        workings.steps(line.column(0), f"{name}_from", f"{name}_to")
        spots = workings.line(
            line.at(0, 1, line.rows, 2), f"NSS_SPOT({name},{line.column(0)})", f"{name}_to>0"
        )
        chart.line(label, line.column(0), spots, style.SERIES_COLOURS[index])
    sheet.put(table.at(2), "Change (bp)", style.RESULT | style.BOLD)
    for cell in table.at(2, 1, 1, len(tenors)).cells():
        change = f'=IFERROR(10000*({cell.at(-1):rel}-{cell.at(-2):rel}),"n/a")'
        sheet.formula(cell, change, style.RESULT | style.BOLD | style.SIGNED)
    chart.place(heading.at(2), width, _CHART_ROWS * ROW_PIXELS + 12)


def _block(workings: Workings, name: str, row_formula: str) -> str:
    """A row of the history as a curve block, with the maturities to show. Gives the date's address."""
    workings.define(f"{name}_row", f"={row_formula}")
    block = workings.curve_block(name, f"History: {name.replace('_', ' ')}", TALLEST_BLOCK + 1)
    workings.formula(block.column(0), f"=INDEX(history,1,{workings.nth})")
    workings.formula(block.column(1), f"=INDEX(history,{name}_row,{workings.nth})", style.LEFT)
    least, most = trusted_years(entry("notes", name))
    workings.define(f"{name}_from", f"=MAX({least},{holds_from(entry('notes', name))})", style.TWO_PLACES)
    workings.define(f"{name}_to", f"=IFERROR(MIN({most},1*{entry('longest', name)}),0)", style.TWO_PLACES)
    return f"{block.at(0, 1)}"
