"""The cells of an Excel 97-2003 workbook."""

from __future__ import annotations

import functools
import io

import xlrd

from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.sheet import BUILT_IN_FORMATS, Sheet, shown
from zcurve_xl.reading.files.workbooks.workbook import Tab

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def xls_tabs(content: bytes) -> list[Tab]:
    """A damaged file may raise anything."""
    try:
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True,
        )  # fmt: skip
    except xlrd.XLRDError as error:
        if _ENCRYPTED in content or "encrypted" in str(error):
            raise InputError(
                "The workbook has a password or is protected. Save a copy without, as .xlsx or CSV.",
                code="workbook_protected",
            ) from None
        raise
    readers = [(sheet, functools.partial(_cells, book, sheet)) for sheet in book.sheets()]
    return [Tab(sheet.name, not sheet.visibility, cells, cells) for sheet, cells in readers]


def _cells(book: xlrd.Book, source: xlrd.sheet.Sheet) -> Grid:
    formats = BUILT_IN_FORMATS | {key: it.format_str for key, it in book.format_map.items() if it.format_str}
    sheet = Sheet()
    for row in range(source.nrows):
        for column, kind in enumerate(source.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                sheet.put(row, column, _cell(book, source.cell(row, column), formats))
    return sheet.grid()


def _cell(book: xlrd.Book, cell: xlrd.sheet.Cell, formats: dict[int, str]) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return shown(
            float(cell.value), formats.get(book.xf_list[cell.xf_index].format_key, ""), book.datemode
        )
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
