"""A history workbook's sheet of term premia, and its chart of the ten-year rate split in two."""

from __future__ import annotations

from zcurve_xl.cells.grid import Grid, serial
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Book, Sheet
from zcurve_xl.excel.template.cell_writer import write_value
from zcurve_xl.results.expectations.premium import FEWEST_YEARS, premium_table

NAME = "Premium"
_YEARS = 10
_TITLE = "The ten-year zero rate: expected short rates and term premium"
_CHART_ROWS, _CHART_PIXELS, _TABLE_ROW = 20, 960, 25
_LINES = (
    ("zero_10y", "zero rate", 0, "solid"),
    ("expected_10y", "expected short rates", 1, "solid"),
    ("premium_10y", "term premium", 2, "solid"),
    ("lower_10y", "premium, lower bound (90%)", 2, "round_dot"),
    ("upper_10y", "upper bound", 2, "round_dot"),
)


def add_premium(book: Book, history: Grid) -> None:
    """`history` is from NSS_HISTORY. A short one gets no sheet, and a refused one the reason."""
    if len(history) <= 12 * FEWEST_YEARS:
        return
    try:
        header, *rows = premium_table(history, _YEARS, in_a_cell=False)
    except ZcurveError as error:
        if error.finding.code in ("missing_months", "explosive_rates") and _spans_enough(history):
            _sheet(book, f"There is no term premium. {error}")
        return
    sheet = _sheet(book, f"{rows[-1][-1].partition(': ')[2]} Past months are estimated with hindsight.")
    areas = {name: Area(sheet.name, _TABLE_ROW, 1 + at, len(rows)) for at, name in enumerate(header)}
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        look = {"date": style.DATE | style.LEFT, "status": style.INDENTED}.get(name, style.RATE)
        area, known = areas[name], book.format(look)
        sheet.put(area.at(-1), name, style.HEADER | {"align": look["align"], "indent": look.get("indent", 0)})
        for row, cell in enumerate(cells, area.top):
            write_value(sheet.worksheet, row, area.left, serial(cell) if name == "date" else cell, known)
    chart = charts.TimeChart(sheet, _TITLE, charts.RATES, [row[0] for row in rows], True, len(_LINES))
    for name, label, colour, dash in _LINES:
        chart.line(label, areas["date"], areas[name], style.SERIES_COLOURS[colour], dash)
    chart.place(sheet["B4"], _CHART_PIXELS, _CHART_ROWS * ROW_PIXELS - 7)
    sheet.print_on_one_page(sheet["A1"].at(0, 0, 3 + _CHART_ROWS, 8), is_landscape=True)


def _spans_enough(history: Grid) -> bool:
    years = [row[0].year for row in history[1:] if hasattr(row[0], "year")]
    return bool(years) and max(years) - min(years) >= FEWEST_YEARS


def _sheet(book: Book, summary: str) -> Sheet:
    sheet = Sheet(book, NAME)
    sheet.widths([14, *[100] * 6, _CHART_PIXELS - 600])
    sheet.title("Expectation and premium", "B1")
    sheet.merged(sheet["B2:H2"], summary, style.BANNER)
    sheet.heights({1: 38})
    return sheet
