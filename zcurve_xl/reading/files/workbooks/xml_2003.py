"""The cells of an "XML Spreadsheet 2003", which report servers send as .xls."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator

from zcurve_xl.cells.grid import Cell
from zcurve_xl.reading.files.sheet import UNCALCULATED, Sheet, shown
from zcurve_xl.reading.files.workbooks.workbook import Tab
from zcurve_xl.reading.files.workbooks.xml_stream import Event, attribute, elements

_CHUNK = 1 << 16
_NAMED_FORMATS = {
    "Percent": "0%",
    "Standard": "",
    "Fixed": "",
    "Currency": "",
    "Euro Currency": "",
    "Yes/No": "",
}


def is_xml_2003(text: str) -> bool:
    return re.search(r"<(?:\w+:)?Workbook\b[^>]*office:spreadsheet", text[:4000]) is not None


def xml_2003_tabs(text: str) -> list[Tab]:
    """A damaged file may raise anything."""
    # Excel forgives an ampersand that is not escaped, so some servers send them.
    text = re.sub(r"&(?!#?\w+;)", "&amp;", text.lstrip())
    events = elements(text[start : start + _CHUNK] for start in range(0, len(text), _CHUNK))
    formats: dict[str, str] = {}
    tabs, style = [], ""
    for tag, attributes, _ in events:
        if tag == "Style":
            style = attribute(attributes, "ID")
            formats[style] = formats.get(attribute(attributes, "Parent"), "")
        elif tag == "NumberFormat":
            code = attribute(attributes, "Format")
            formats[style] = _NAMED_FORMATS.get(code, code)
        elif tag == "Worksheet":
            sheet, is_visible = _sheet(events, formats)
            tabs.append(Tab(attribute(attributes, "Name"), is_visible, sheet.grid, sheet.grid))
    return tabs


def _sheet(events: Iterator[Event], formats: dict[str, str]) -> tuple[Sheet, bool]:
    """Rows and columns count from 1 here, and follow on unless they have an index."""
    sheet, is_visible = Sheet(), True
    row = column = 0
    for tag, attributes, text in events:
        if tag == "Row":
            row, column = int(attribute(attributes, "Index") or row + 1), 0
        elif tag == "/Row":
            row += int(attribute(attributes, "Span") or 0)
        elif tag == "Cell":
            column = int(attribute(attributes, "Index") or column + 1)
            cell = _cell(events, formats.get(attribute(attributes, "StyleID"), ""))
            sheet.put(
                row - 1,
                column - 1,
                UNCALCULATED if cell is None and attribute(attributes, "Formula") else cell,
            )
            column += int(attribute(attributes, "MergeAcross") or 0)
        elif tag == "/Visible":
            is_visible = text == "SheetVisible"
        elif tag == "/Worksheet":
            break
    return sheet, is_visible


def _cell(events: Iterator[Event], number_format: str) -> Cell:
    cell, is_comment = None, False
    for tag, attributes, _ in events:
        if tag == "/Cell":
            break
        if tag in ("Comment", "/Comment"):
            is_comment = tag == "Comment"
        elif tag == "Data" and not is_comment:
            cell = _typed(_text(events), attribute(attributes, "Type"), number_format)
    return cell


def _text(events: Iterator[Event]) -> str:
    runs = []
    for tag, _, text in events:
        runs.append(text)
        if tag == "/Data":
            break
    return "".join(runs)


def _typed(text: str, kind: str, number_format: str) -> Cell:
    try:
        if kind == "Number":
            return shown(float(text), number_format)
        if kind == "DateTime":
            return dt.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        return text
    return text == "1" if kind == "Boolean" else text
