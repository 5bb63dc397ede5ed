"""The Help sheet: three steps to a first curve, and every function with an example."""

from __future__ import annotations

import zcurve_xl.udfs  # noqa: F401  Importing it fills the list of functions.
from zcurve_xl.excel.jobs import by_job
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.inputs import Inputs
from zcurve_xl.options import OPTIONS
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.registry import FUNCTIONS, WorksheetFunction

_LINE_CHARACTERS = 160
_GOOD_TO_KNOW = (
    "Blue on yellow is an input. Everything else is calculated.",
    "In any cell of this workbook, curve is the fitted curve and bonds is your table. "
    "=NSS_CHECK(bonds, settlement, options) shows how each row was read, with every note.",
    "Excel 365 and 2021 spill a table from one cell. In Excel 2016 and 2019, select enough cells, "
    "type the formula and press Ctrl+Shift+Enter.",
)


def build(sheet: Sheet, inputs: Inputs) -> None:
    sheet.widths([14, 330, 460, 330])
    sheet.title("Help", "B1")
    corner = sheet.book.names["bonds"].at(0, 1)
    hints = [inputs.requirements, *_GOOD_TO_KNOW]
    if not inputs.panel.table:
        hints.append("Curve history is empty, and so hidden. To paste a history, right-click a tab: Unhide.")
    steps = (
        f"1.  On Bonds, clear the yellow cells and paste your table, with its header row, at {corner:plain}.",
        "2.  On Curve, type the settlement date unless the table has one, and choose the market "
        "unless the table has ISINs.",
        "3.  Read the line at the top of Curve, and its notes. On Bonds, type no under use beside any bond "
        "that should stay out.",
    )
    line = sheet["B3:D3"]
    for title, sentences in (("Three steps to a first curve", steps), ("Good to know", hints)):
        sheet.section(line, title)
        sheet.put_each(line.at(1, 0, len(sentences)), sentences)
        line = line.row(len(sentences) + 2)
    sheet.put_each(line, ("Function", "What it gives", "Example"), style.HEADER | style.LEFT)
    sheet.restyle(line.at(0, 2), style.HEADER | style.INDENTED)
    for job, functions in by_job(FUNCTIONS.values()).items():
        line = line.row(1)
        sheet.section(line, job)
        for function in functions:
            line = line.row(1)
            _describe(sheet, line, function)
    sheet.section(line.row(2), "Options")
    options = (
        f"{', '.join(it for it in OPTIONS if it not in COLUMN_OPTIONS)}, "
        f"and for each kind of column one such as price_column.\n{inputs.more_help}"
    )
    # A merged cell does not grow to fit its text.
    line_count = len(options) // _LINE_CHARACTERS + 2
    sheet.merged(line.at(3, 0, line_count, 3), options, style.WRAPPED)
    sheet.worksheet.freeze_panes(1, 0)
    sheet.print_over_pages(sheet["A1"].at(0, 0, line.top + 3 + line_count, 4), sheet["A1"])


def _describe(sheet: Sheet, line: Area, function: WorksheetFunction) -> None:
    wrapped = style.RESULT | {"text_wrap": True}
    sheet.put(line.at(0), function.signature, wrapped | style.BOLD)
    sheet.put(line.at(0, 1), function.help, wrapped)
    sheet.put(
        line.at(0, 2),
        function.example,
        wrapped | {"quote_prefix": True, "font_color": style.TEAL} | style.INDENTED,
    )
    sheet.heights({line.top: 36 if len(function.help) < 140 else 52})
