"""Charts in the workbook's one look."""

from __future__ import annotations

import math
from typing import Any

from zcurve_xl.cells.grid import Cell
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.style import Style

Axis = tuple[str, str]
"""Its title, with the unit, and its number format."""
MATURITY: Axis = ("Years to maturity", "General")
HORIZON: Axis = ("Years ahead", "General")
DATES: Axis = ("", "yyyy-mm-dd")
RATES: Axis = ("% a year, continuously compounded", "0.00%")
BASIS_POINTS: Axis = ("Basis points", "0.0")

_MOST_LABELS, _MOST_MARKED = 10, 40
_DATE_UNITS = (("years", 365), ("months", 30), ("days", 1))
FONT = {"name": "Calibri", "size": 9, "color": "#404854", "bold": False}


class Chart:
    _KIND = "scatter"

    def __init__(
        self, sheet: Sheet, title: str, x: Axis, y: Axis, legend: str = "bottom", y_span: Style | None = None
    ) -> None:
        self._sheet = sheet
        self._chart = chart = sheet.book.workbook.add_chart({"type": self._KIND})
        self._description, self._legend = title or y[0], {"position": legend, "font": FONT}
        self._unlisted: list[int] = []
        heading = {"name": title, "name_font": FONT | {"size": 11, "bold": True, "color": style.NAVY}}
        chart.set_title(heading if title else {"none": True})
        # Upright dates would run into each other.
        chart.set_x_axis(_axis(x) | ({"num_font": FONT | {"rotation": -45}} if x == DATES else {"min": 0}))
        gridlines = {"major_gridlines": {"visible": True, "line": {"color": "#E8EBF0"}}}
        chart.set_y_axis(_axis(y) | gridlines | (y_span or {}))
        chart.show_na_as_empty_cell()
        chart.set_chartarea({"border": {"color": style.RULE}})

    def line(self, name: str | Area, x: Area, y: Area, colour: str, dash: str = "solid") -> None:
        line = {"color": colour, "width": 1.75, "dash_type": dash}
        self._series(name, x, y, {"line": line, "marker": {"type": "none"}})

    def points(self, name: str, x: Area, y: Area, colour: str) -> None:
        self._series(name, x, y, {"line": {"none": True}, "marker": _marker(colour)})

    def dashes(self, name: str, x: Area, y: Area, colour: str) -> None:
        """Wider than a point, so that both show where they meet, whichever is drawn on top."""
        marker = _marker(colour) | {"type": "long_dash", "size": 8}
        self._series(name, x, y, {"line": {"none": True}, "marker": marker})

    def beyond_the_data(self, x: Area, y: Area, is_listed: bool) -> None:
        """Thin, dotted and grey, so that it cannot be taken for a fitted line, even in black and white."""
        line = {"color": style.GREY, "width": 1, "dash_type": "round_dot"}
        self._series("Beyond the data", x, y, {"line": line, "marker": {"type": "none"}}, is_listed)

    def labelled_point(self, label: Area, x: Area, y: Area, colour: str, side: str) -> None:
        """A series of its own, because every spreadsheet can show a series' name from a cell."""
        labels = {"series_name": True, "position": side, "font": FONT | {"size": 8, "color": colour}}
        look = {"line": {"none": True}, "marker": _marker(colour), "data_labels": labels}
        self._series(label, x, y, look, is_listed=False)

    def place(self, cell: Area, width: int, height: int, indent: int = 0) -> None:
        self._chart.set_legend(self._legend | {"delete_series": self._unlisted})
        self._chart.set_size({"width": width, "height": height})
        options = {"object_position": 2, "x_offset": indent, "description": self._description}
        self._sheet.worksheet.insert_chart(cell.top, cell.left, self._chart, options)

    def _series(
        self, name: str | Area, x: Area, y: Area, look: dict[str, Any], is_listed: bool = True
    ) -> None:
        if not is_listed:
            self._unlisted.append(len(self._chart.series))
        label = f"={name}" if isinstance(name, Area) else name
        self._chart.add_series({"name": label, "categories": f"={x}", "values": f"={y}"} | look)


class TimeChart(Chart):
    """Over known dates or names, which a line chart spaces and labels better than a scatter chart."""

    _KIND = "line"

    def __init__(
        self,
        sheet: Sheet,
        title: str,
        y: Axis,
        labels: list[Cell],
        is_dated: bool,
        lines: int,
        y_span: Style | None = None,
    ) -> None:
        super().__init__(sheet, title, DATES, y, "bottom" if lines > 1 else "none", y_span)
        self._count = len(labels)
        spacing: dict[str, Any] = {"text_axis": True, "interval_unit": math.ceil(len(labels) / _MOST_LABELS)}
        if is_dated:
            days = max((max(labels) - min(labels)).days, 1)
            unit, length = next(it for it in _DATE_UNITS if days >= _MOST_LABELS / 2 * it[1] or it[1] == 1)
            steps = math.ceil(days / length / _MOST_LABELS)
            spacing = {"date_axis": True, "major_unit": steps, "major_unit_type": unit}
        self._chart.set_x_axis(_axis(DATES) | spacing)

    def line(self, name: str | Area, x: Area, y: Area, colour: str, dash: str = "solid") -> None:
        look: dict[str, Any] = {"line": {"color": colour, "width": 1.25, "dash_type": dash}}
        if self._count <= _MOST_MARKED:
            # A lone day, or one between two gaps, has no line.
            look["marker"] = _marker(colour)
        self._series(name, x, y, look)


class BarChart(Chart):
    _KIND = "column"

    def __init__(self, sheet: Sheet, title: str, y: Axis) -> None:
        super().__init__(sheet, title, ("", "General"), y, "none")
        self._chart.set_x_axis(_axis(("", "General")))

    def bars(self, name: str, labels: Area, heights: Area, colour: str) -> None:
        figures = {"value": True, "num_format": "#,##0;-#,##0;", "font": FONT | {"size": 8}}
        self._series(name, labels, heights, {"fill": {"color": colour}, "gap": 60, "data_labels": figures})


def _marker(colour: str) -> dict[str, Any]:
    return {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"none": True}}


def _axis(axis: Axis) -> dict[str, Any]:
    title, pattern = axis
    return {
        "name": title or None,
        "name_font": FONT,
        "num_font": FONT,
        "num_format": pattern,
        "label_position": "low",
        "line": {"color": "#A6ADB8"},
    }
