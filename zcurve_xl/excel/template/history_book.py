"""The workbook of `zcurve history`: values only, with a page to publish and charts through time."""

from __future__ import annotations

import datetime as dt
from pathlib import Path

import numpy as np

from zcurve_xl.arguments.block import FAILED, NODE_RATES, NODE_WEIGHTS, NODES
from zcurve_xl.cells.grid import Cell, Grid, serial
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Book, Sheet
from zcurve_xl.excel.template.cell_writer import write_value
from zcurve_xl.excel.template.history import bias_sheet, publication_sheet
from zcurve_xl.excel.template.premium_chart import add_premium
from zcurve_xl.reading.files.workbooks.template import HISTORY_MARK, HISTORY_SHEET
from zcurve_xl.results.fit import CHECK_NOTES
from zcurve_xl.results.histories.publication import Publication, bias_lines

_ANNUAL: charts.Axis = ("% a year, compounded annually", "0.00%")
# By a column's prefix: the longest that fits.
_CHARTS = {
    "spot_": ("Zero rates", charts.RATES),
    "fwd_": ("Forward rates", charts.RATES),
    "annual_": ("Zero rates", _ANNUAL),
    "annual_fwd_": ("Forward rates", _ANNUAL),
    "par_": ("Par yields", ("% a year", "0.00%")),
    "discount_": ("Discount factors", ("Value today of 1", "0.00")),
}
_CHART_ROWS = 17
_LOOKS = {
    **{name: style.of_parameter(name) for name in PARAMETERS},
    **dict.fromkeys(("date", "settlement", "table_date"), style.DATE | style.LEFT),
    "longest": style.TWO_PLACES,
    "price_rmse": style.THREE_PLACES,
    "r2": style.FIVE_PLACES,
}
_WIDTHS = {"notes": 320, "options": 160, "compounding": 96, "illiquidity_bp": 96}
_FAVOURITE_TENORS = ("3m", "2y", "5y", "10y", "30y")
_MOST_LINES = 6
_PRINT_PERCENT = 70


@np.errstate(all="ignore")
def write_history(path: Path, rows: Grid) -> None:
    """`rows` are NSS_HISTORY's, with its header."""
    book = Book("Zero-coupon curves through time")
    if publication := Publication.of(rows):
        publication_sheet.build(Sheet(book, publication_sheet.NAME), publication)
    front, figures = Sheet(book, "Charts"), list(bias_lines(rows))
    bias = Sheet(book, bias_sheet.NAME) if figures else None
    sheet = Sheet(book, HISTORY_SHEET)
    columns = {name: list(cells) for name, *cells in zip(*rows, strict=True)}
    days = len(rows) - 1
    is_dated = any(isinstance(cell, dt.datetime) for cell in columns["date"])
    areas = {name: Area(sheet.name, 1, index, days) for index, name in enumerate(columns)}
    for name, cells in columns.items():
        _write_column(sheet, areas[name], name, cells)
    status = f"${areas['status'].at(0):plain}"
    for word, look in ((CHECK_NOTES, style.DOUBTFUL), (FAILED, style.BAD)):
        for name in ("date", "status"):
            sheet.highlight(areas[name], f'={status}="{word}"', look)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.autofilter(0, 0, days, len(columns) - 1)
    whole = Area(sheet.name, 0, 0, days + 1, len(columns))
    book.hidden_name(HISTORY_MARK, "=1")
    sheet.print_over_pages(whole, whole.row(0), is_landscape=True)
    # Across one page, so many columns would be too small to read.
    sheet.worksheet.set_print_scale(_PRINT_PERCENT)
    sheet.worksheet.repeat_columns(0)
    if is_dated:
        # Rows with no readable date come last, and a blank would plot in 1900.
        dated = sum(isinstance(cell, dt.datetime) for cell in columns["date"])
        areas = {name: area.at(0, 0, dated) for name, area in areas.items()}
    _front(front, columns, areas, is_dated)
    if bias:
        bias_sheet.build(bias, figures, columns["date"][: areas["date"].rows], areas["date"], is_dated)
    add_premium(book, rows)
    book.save(path)


def _write_column(sheet: Sheet, area: Area, name: str, cells: list[Cell]) -> None:
    is_text = all(isinstance(cell, str) for cell in cells)
    look = _LOOKS.get(name, style.INDENTED if is_text else style.RIGHT)
    if _prefix(name):
        look = style.FIVE_PLACES if name.startswith("discount_") else style.RATE
    elif name in (*NODES, *NODE_RATES):
        look = style.TWO_PLACES if name in NODES else style.RATE
    elif "_bp" in name:
        look = style.TWO_PLACES
    sheet.put(area.at(-1), name, style.HEADER | {"align": look["align"], "indent": look.get("indent", 0)})
    # An exact curve's block has two hundred such columns, which would hide the rates beyond them.
    is_spare = name in (*NODES, *NODE_RATES, *NODE_WEIGHTS) and not any(cell != "" for cell in cells)
    width = _WIDTHS.get(name, max(88, 7 * len(name) + 24))
    sheet.worksheet.set_column_pixels(area.left, area.left, width, None, {"hidden": is_spare})
    known = sheet.book.format(look)
    # Straight to the file, since there may be a million cells and none needs calculating.
    for row, cell in enumerate(cells, area.top):
        if cell != "":
            value = serial(cell) if isinstance(cell, dt.datetime) else cell
            write_value(sheet.worksheet, row, area.left, value, known)


def _front(sheet: Sheet, columns: dict[str, list[Cell]], areas: dict[str, Area], is_dated: bool) -> None:
    sheet.widths([14, 960])
    sheet.title("Zero-coupon curves through time", "B1")
    failed = columns["status"].count(FAILED)
    summary = f"Curves: {len(columns['status']) - failed:,}, of model {columns['model'][0]}."
    if doubtful := columns["status"].count(CHECK_NOTES):
        summary += f" With a warning: {doubtful:,}, whose unsound rates, if any, are left blank."
    if failed:
        summary += f" With a reason and no curve: {failed:,}."
    sheet.put(
        sheet["B2"],
        f"{summary} The sheet Curve history has every number, and each day's notes.",
        style.BANNER,
    )
    sheet.heights({1: 38})
    drawn = _drawn([name for name, cells in columns.items() if any(cell != "" for cell in cells)])
    for index, (title, axis, names) in enumerate(drawn):
        chart = charts.TimeChart(
            sheet, title, axis, columns["date"][: areas["date"].rows], is_dated, len(names)
        )
        for name, colour in zip(names, style.SERIES_COLOURS, strict=False):
            chart.line(name.replace("_", " "), areas["date"], areas[name], colour)
        chart.place(sheet["B4"].at(index * _CHART_ROWS), 960, _CHART_ROWS * ROW_PIXELS - 7)
    sheet.print_on_one_page(
        sheet["A1"].at(0, 0, 3 + len(drawn) * _CHART_ROWS, 2), is_landscape=len(drawn) < 3
    )


def _prefix(name: str) -> str:
    return max((it for it in _CHARTS if name.startswith(it)), key=len, default="")


def _drawn(filled: list[str]) -> list[tuple[str, charts.Axis, list[str]]]:
    """Each chart's title, axis and columns."""
    drawn = []
    for prefix, (title, axis) in _CHARTS.items():
        names = [name for name in filled if _prefix(name) == prefix]
        if prefix.endswith("fwd_"):
            # Each was asked for by name, so none is left out.
            drawn += [(title, axis, names[at : at + _MOST_LINES]) for at in range(0, len(names), _MOST_LINES)]
            continue
        favourites = [name for name in names if name.removeprefix(prefix) in _FAVOURITE_TENORS]
        if len(names) > _MOST_LINES:
            names = favourites if len(favourites) > 2 else names[:: -(-len(names) // _MOST_LINES)]
        if names:
            drawn.append((title, axis, names))
    # A panel with no bond of 1 to 10 years has no illiquidity.
    if "illiquidity_bp" in filled:
        title, error = "Illiquidity: the yield error of bonds of 1 to 10 years", "illiquidity_bp"
    else:
        title, error = "Yield error, root mean square", "rmse_bp"
    return [*drawn, (title, charts.BASIS_POINTS, [error])]
