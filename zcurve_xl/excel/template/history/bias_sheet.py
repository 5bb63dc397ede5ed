"""Benchmark yields beside zero rates through time, as in the Hungarian paper's figures 3.1 to 3.10."""

from __future__ import annotations

import math

import numpy as np

from zcurve_xl.cells.grid import Cell, number_cells
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.results.histories.publication import BiasLines

NAME = "Benchmark bias"
_CHART_PIXELS, _CHART_ROWS, _GAP_PIXELS = 474, 13, 12
_AXIS = ("% a year", "0.00%")
_ROUND_RATE = 0.005


def build(sheet: Sheet, figures: list[BiasLines], labels: list[Cell], dates: Area, is_dated: bool) -> None:
    """`dates` are the cells of `labels`, on the history's own sheet."""
    sheet.widths([14, 2 * _CHART_PIXELS + _GAP_PIXELS, 24, *[96] * (1 + 2 * len(figures))])
    sheet.title("Benchmark yields against the zero curve", "B1")
    sheet.put(
        sheet["B2"],
        "A benchmark is the bond that matures nearest to each term, and a day's notes name a distant one. "
        "The gap between the lines is the bias of taking its yield for a zero rate. Rates compound annually, "
        "and charts of one kind share a scale.",
        style.BANNER,
    )
    sheet.heights({1: 38, 2: 54})
    table = sheet["D4"].at(0, 0, len(labels), 1 + 2 * len(figures))
    sheet.put(table.at(-1), "date", style.HEADER | style.LEFT)
    sheet.put_each(table.column(0), labels, style.DATE | style.LEFT)
    for at, figure in enumerate(figures):
        term = tenor_name(figure.years).upper()
        title = f"1Y forward in {term}" if figure.is_forward else f"{term} rate"
        scale = _scale([it for it in figures if it.is_forward == figure.is_forward])
        chart = charts.TimeChart(sheet, title, _AXIS, labels, is_dated, 2, scale)
        lines = (
            ("Benchmarks", figure.benchmark, style.ORANGE),
            ("Zero curve", figure.zero_curve, style.NAVY),
        )
        for offset, (name, rates, colour) in enumerate(lines, 1):
            column = table.column(2 * at + offset)
            sheet.put(column.at(-1), f"{title}: {name.lower()}", style.HEADER)
            cells = [None if it == "" else it for it in number_cells(rates[: len(labels)])]
            sheet.put_each(column, cells, style.RATE)
            chart.line(name, dates, column, colour)
        corner, indent = sheet["B4"].at(at // 2 * _CHART_ROWS), at % 2 * (_CHART_PIXELS + _GAP_PIXELS)
        chart.place(corner, _CHART_PIXELS, _CHART_ROWS * ROW_PIXELS - 7, indent)
    rows = 3 + math.ceil(len(figures) / 2) * _CHART_ROWS
    sheet.print_on_one_page(sheet["A1"].at(0, 0, rows, 2), is_landscape=len(figures) <= 4)


def _scale(figures: list[BiasLines]) -> style.Style:
    rates = np.concatenate([line for it in figures for line in (it.benchmark, it.zero_curve)])
    return {
        "min": _ROUND_RATE * math.floor(np.nanmin(rates) / _ROUND_RATE),
        "max": _ROUND_RATE * (math.floor(np.nanmax(rates) / _ROUND_RATE) + 1),
    }
