"""A workbook in the making, whose cells are written last, each formula with its value."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from zcurve_xl.cells.grid import Cell
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area, Place
from zcurve_xl.excel.template.calculation.calculator import Calculator, Formula
from zcurve_xl.excel.template.cell_writer import CalculatedWorksheet, write_cells
from zcurve_xl.excel.template.style import PLAIN, Style

# A fixed date, so that the same input gives the same bytes.
_CREATED = dt.datetime(2000, 1, 1)
# Excel recalculates on opening what an older Excel saved, which without the add-in would wipe the values.
_NEWEST_CALCULATION_ENGINE = 191029
_A4 = 9
ROW_PIXELS = 21


class Book:
    def __init__(self, title: str) -> None:
        self._bytes = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._bytes, {"in_memory": True})
        self.workbook.set_properties({"title": title, "author": "zcurve_xl", "created": _CREATED})
        self.workbook.set_calc_mode("auto", _NEWEST_CALCULATION_ENGINE)
        self.workbook.calc_on_load = False
        self.workbook.set_size(2200, 1300)
        self.contents: dict[Place, Cell | Formula] = {}
        self.formats: dict[Place, Any] = {}
        self.shaded: dict[Area, Any] = {}
        self.names: dict[str, Area] = {}
        self.calculator = Calculator(self.contents, self.names)
        self._known_formats: dict[frozenset[tuple[str, Any]], Any] = {}

    def name(self, name: str, area: Area) -> Area:
        self.names[name] = area
        self.workbook.define_name(name, f"={area}")
        return area

    def hidden_name(self, name: str, formula: str) -> None:
        self.workbook.define_name(name, formula)
        # XlsxWriter writes this flag, but has no argument for it.
        self.workbook.defined_names[-1][3] = True

    def mark_as_ours(self) -> None:
        """The add-in connects the formulas of a workbook so marked. Two marks, since tools strip either."""
        self.workbook.set_custom_property("zcurve_xl", True)
        self.hidden_name("_zcurve_xl", "=1")

    def value(self, name: str) -> Cell:
        """Of a named cell, once every cell that it depends on is in place."""
        return self.calculator.value(next(self.names[name].places()))

    def store_without_functions(self) -> None:
        """From now on, the values are those that Excel shows when it does not know the NSS_ functions."""
        self.calculator = Calculator(self.contents, self.names, has_functions=False)

    def format(self, look: Style) -> Any:
        key = frozenset(look.items())
        if key not in self._known_formats:
            self._known_formats[key] = self.workbook.add_format(style.BASE | look)
        return self._known_formats[key]

    def save(self, path: Path) -> None:
        write_cells(self.workbook, self.contents, self.formats, self.shaded, self.calculator)
        self.workbook.close()
        Path(path).write_bytes(self._bytes.getvalue())


class Sheet:
    def __init__(self, book: Book, name: str, tab_colour: str = style.NAVY) -> None:
        self.book, self.name, self._prefix = book, name, f"{quote_sheetname(name)}!"
        self.worksheet = book.workbook.add_worksheet(name, CalculatedWorksheet)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_default_row(0.75 * ROW_PIXELS)
        self.worksheet.set_tab_color(tab_colour)

    def __getitem__(self, address: str) -> Area:
        return Area.parse(address, self.name)

    def put(self, area: Area, value: Cell, look: Style = PLAIN) -> None:
        """The same constant in every cell."""
        cells = dict.fromkeys(area.places(), value)
        self.book.contents.update(cells)
        self.book.formats.update(dict.fromkeys(cells, self.book.format(look)))

    def put_each(self, area: Area, values: Iterable[Cell], look: Style = PLAIN) -> None:
        self.book.contents.update(zip(area.places(), values, strict=True))
        self.restyle(area, look)

    def formula(self, area: Area, text: str, look: Style = PLAIN) -> None:
        """Written for the first cell. In the others its relative addresses move, as when Excel fills."""
        self.put(area, Formula(self._local(text), area, is_array=False), look)

    def array(self, area: Area, text: str, look: Style = PLAIN) -> None:
        """Each of its rows has the look of that row's first cell."""
        formula = Formula(self._local(text), area, is_array=True)
        self.book.contents.update(dict.fromkeys(area.places(), formula))
        self.restyle(area.column(0), look)

    def write(self, cell: Area, text: str, look: Style = PLAIN) -> None:
        """A text of our own, which may be a formula."""
        (self.formula if text.startswith("=") else self.put)(cell, text, look)

    def shade(self, area: Area, look: Style) -> None:
        """A large area in which nothing will be put. Far quicker than putting blanks."""
        self.book.shaded[area] = self.book.format(look)

    def restyle(self, area: Area, look: Style) -> None:
        self.book.formats.update(dict.fromkeys(area.places(), self.book.format(look)))

    def merged(self, area: Area, text: str, look: Style) -> None:
        """Our own sentence, or a formula for one, across several cells."""
        self.worksheet.merge_range(*area.corners, "", self.book.format(look))
        self.write(area.at(0), text, look)

    def title(self, text: str, cell: str = "A1") -> None:
        self.write(self[cell], text, style.TITLE)
        self.heights({self[cell].top: 34})

    def section(self, area: Area, text: str) -> None:
        self.put(area, None, style.SECTION)
        self.write(area.at(0), text, style.SECTION)

    def widths(self, pixels: Sequence[int], first: int = 0) -> None:
        for column, width in enumerate(pixels, first):
            self.worksheet.set_column_pixels(column, column, width)

    def heights(self, pixels: dict[int, int]) -> None:
        """By row, counted from 0."""
        for row, height in pixels.items():
            self.worksheet.set_row_pixels(row, height)

    def highlight(self, area: Area, condition: str, look: Style) -> None:
        """`condition` is written for the area's first cell."""
        rule = {"type": "formula", "criteria": self._local(condition)}
        self.worksheet.conditional_format(
            *area.corners, rule | {"format": self.book.workbook.add_format(look)}
        )

    def drop_down(self, area: Area, choices: Sequence[str] | Area, is_strict: bool = True) -> None:
        source = f"={choices}" if isinstance(choices, Area) else list(choices)
        self.worksheet.data_validation(
            *area.corners, {"validate": "list", "source": source, "show_error": is_strict}
        )

    def accept(self, cell: Area, kind: str, least: object, most: object, message: str) -> None:
        rule = {"validate": kind, "criteria": "between", "minimum": least, "maximum": most}
        self.worksheet.data_validation(*cell.corners, rule | {"error_message": message})

    def print_on_one_page(self, area: Area, is_landscape: bool = True) -> None:
        sheet = self.worksheet
        if is_landscape:
            sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.set_footer("&L&8&F: &A&C&8Page &P&R&8&D")
        sheet.print_area(*area.corners)
        sheet.fit_to_pages(1, 1)

    def print_over_pages(self, area: Area, header: Area, is_landscape: bool = False) -> None:
        self.print_on_one_page(area, is_landscape)
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.repeat_rows(header.top)

    def leave_out_of_print(self, empty: Area) -> None:
        """A sheet has no switch for that, but cells that hold nothing print no page."""
        self.worksheet.print_area(*empty.corners)

    def tell_if_unprinted(self, cell: Area, count: str, printed: int, look: Style = PLAIN) -> None:
        """A print area cannot grow with what is pasted. `count` is a formula for the rows in use."""
        advice = f"Only {printed} rows are set to print. For all, use Page Layout > Print Area."
        self.formula(cell, f'=IF(IFERROR({count},0)>{printed},"{advice}","")', style.CAUTION | look)

    def _local(self, formula: str) -> str:
        return formula.replace(self._prefix, "")
