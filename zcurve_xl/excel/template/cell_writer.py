"""Cells written into the file, each formula with its value.

XlsxWriter takes seconds over the template's hundred thousand cells, and cannot store an empty text or an
array's error as a result. So all cells but plain texts are given their XML here, and it writes the rest.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from html import escape
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.workbook import Workbook
from xlsxwriter.worksheet import Worksheet

from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.errors import CellError
from zcurve_xl.excel.template.area import Area, Place
from zcurve_xl.excel.template.calculation.calculator import Calculator, Formula
from zcurve_xl.excel.template.calculation.parser import around_relative_cells

# What XML cannot hold, and the start of a text that Excel would take for such a character's code.
_NEEDS_A_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[\dA-Fa-f]{4}_)")
# Stands for the number of a row. No text can hold it.
_ROW = "\0"
_letters = cache(xl_col_to_name)


class CalculatedWorksheet(Worksheet):
    """Its table of cells may hold finished XML: of one cell, or of a run of them."""

    calculator: Calculator

    def put_rows(self, area: Area, rows: list[str]) -> None:
        for row, xml in enumerate(rows, area.top):
            self.table[row][area.left] = xml.replace(_ROW, str(row + 1))
        self._check_dimensions(*area.corners[2:])

    def _write_rows(self) -> None:
        """XlsxWriter would look twice at every place in the sheet, filled or not."""
        for row in sorted(self.table.keys() | self.row_info.keys()):
            self._write_row(row, None, self.row_info.get(row))
            for column, cell in sorted(self.table[row].items()):
                if type(cell) is str:
                    self.fh.write(cell)
                else:
                    self._write_cell(row, column, cell)
            self._xml_end_tag("row")

    def _get_range_data(self, top: int, left: int, bottom: int, right: int) -> list[Any]:
        """What a chart stores of its series."""
        if type(self.table[top].get(left, "")) is not str:
            return super()._get_range_data(top, left, bottom, right)
        area = Area(self.name, top, left, bottom - top + 1, right - left + 1)
        return ["" if cell is None else cell for row in self.calculator.grid(area) for cell in row]


def write_cells(
    workbook: Workbook,
    contents: Mapping[Place, Cell | Formula],
    formats: Mapping[Place, Any],
    shaded: Mapping[Area, Any],
    calculator: Calculator,
) -> None:
    sheets = {sheet.name: sheet for sheet in workbook.worksheets()}
    style_of = cache(lambda look: look._get_xf_index())
    spelling_of, value_at = cache(_spelling), calculator.value
    arrays = set()
    for place, content in contents.items():
        name, row, column = place
        if type(content) is Formula and content.is_array:
            if content not in arrays:
                arrays.add(content)
                styles = list(map(style_of, map(formats.__getitem__, content.area.column(0).places())))
                _write_array(sheets[name], content, styles, calculator.grid(content.area))
        elif isinstance(content, str):
            write_value(sheets[name], row, column, content, formats[place])
        else:
            start, end = f'<c r="{_letters(column)}{row + 1}" s="{style_of(formats[place])}"', "/>"
            if (value := value_at(place)) is not None:
                kind, result = _result(value)
                formula = spelling_of(content)(row, column) if type(content) is Formula else ""
                end = f"{kind}>{formula}{result}"
            sheets[name].table[row][column] = start + end
    for area, look in shaded.items():
        cells = "".join(f'<c r="{it}{_ROW}" s="{style_of(look)}"/>' for it in _columns(area))
        sheets[area.sheet].put_rows(area, [cells] * area.rows)
    for sheet in sheets.values():
        sheet.calculator = calculator
        for row, cells in sheet.table.items():
            sheet._check_dimensions(row, min(cells))
            sheet._check_dimensions(row, max(cells))


def write_value(sheet: Any, row: int, column: int, value: Cell, look: Any) -> None:
    """A text stays a text, whatever it looks like."""
    if value is None:
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, look)
    elif not isinstance(value, str):
        sheet.write_number(row, column, value, look)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would copy this into the file as its own markup.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], look)
    else:
        sheet.write_string(row, column, value, look)


def _write_array(sheet: CalculatedWorksheet, formula: Formula, styles: list[int], values: Grid) -> None:
    area, rows, before = formula.area, [], None
    columns = _columns(area)
    for style, cells in zip(styles, values, strict=True):
        # Most rows are padding, and so like the one before.
        if (style, cells) != before:
            xml = "".join([
                f'<c r="{column}{_ROW}" s="{style}"{kind}>{result}'
                for column, (kind, result) in zip(columns, map(_result, cells), strict=True)
            ])  # fmt: skip
        rows.append(xml)
        before = style, cells
    text = escape(formula.text.removeprefix("="), quote=False)
    rows[0] = rows[0].replace("<v>", f'<f t="array" ref="{area:plain}">{text}</f><v>', 1)
    sheet.put_rows(area, rows)


def _columns(area: Area) -> list[str]:
    return list(map(_letters, range(area.left, area.left + area.columns)))


def _spelling(formula: Formula) -> Callable[[int, int], str]:
    """Gives the XML of a filled formula in each of its cells."""
    top, left, text = formula.area.top, formula.area.left, formula.text.removeprefix("=")
    start, cells = around_relative_cells(text)
    start = escape(start, quote=False)
    offsets = [(row - top + 1, column - left, escape(after, quote=False)) for row, column, after in cells]

    def spell(row: int, column: int) -> str:
        rest = [f"{_letters(column + across)}{row + down}{after}" for down, across, after in offsets]
        return f"<f>{start}{''.join(rest)}</f>"

    return spell


@lru_cache(maxsize=4096, typed=True)
def _result(value: Cell) -> tuple[str, str]:
    """The attribute that gives its type, and the end of its cell."""
    if isinstance(value, bool):
        kind, text = ' t="b"', str(int(value))
    elif not isinstance(value, str):
        kind, text = "", f"{value + 0:.16g}"
    elif isinstance(value, CellError):
        kind, text = ' t="e"', value
    else:
        kind, text = ' t="str"', _NEEDS_A_CODE.sub(_code, escape(value, quote=False))
    return kind, f"<v>{text}</v></c>"


def _code(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"
