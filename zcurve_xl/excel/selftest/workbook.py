"""The workbook that tests itself. Each formula is stored as NOT RUN, so it cannot pass uncalculated."""

from __future__ import annotations

import datetime as dt
from decimal import Decimal
from pathlib import Path

from zcurve_xl import __version__
from zcurve_xl.cells.grid import Cell, Percent
from zcurve_xl.errors import CellError
from zcurve_xl.excel.lite.workbook import padded, prefixed, save_for_lite
from zcurve_xl.excel.selftest import probes
from zcurve_xl.excel.selftest.known_answers import KNOWN_ANSWERS, KnownAnswer
from zcurve_xl.excel.selftest.market import Range
from zcurve_xl.excel.selftest.probes import Check
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Book, Sheet
from zcurve_xl.excel.template.calculation.calculator import Formula
from zcurve_xl.excel.template.formula_parts import NAME_ERROR_TYPE

VERDICT, REPORT = "verdict", "report"
"""Defined names. A check's row of the report has its title, outcome, finding, expectation and message."""
PASSED, FAILED, NOT_RUN, OK, REFUSED = "PASSED", "FAILED", "NOT RUN", "ok", "refused"

_HEADER = ("Check", "Outcome", "Found", "Expected", "Message")
_SURROUNDINGS = {
    "Excel": 'IFERROR(INFO("release")&" on "&INFO("osversion"),"does not say, as on the web")',
    "Writes 1234.5 and TRUE as": 'FIXED(1234.5,1)&" and "&TRUE',
    "Spills arrays": 'IF(COUNT(spilled_by_excel)>1,"yes","no")',
}
_FORMATS = {dt.datetime: style.DATE, Percent: style.RATE, Decimal: style.number('"$"#,##0.00')}


def write_selftest(path: Path, lite: bool = False) -> None:
    book = Book("Zero curve self-test")
    book.workbook.calc_on_load = True
    _report(_Sheet(book, "Self-test", lite), [*map(_as_check, KNOWN_ANSWERS), *probes.PROBES])
    _data(_Sheet(book, "Data", lite))
    if lite:
        save_for_lite(book, path)
    else:
        book.mark_as_ours()
        book.save(path)


class _Sheet(Sheet):
    def __init__(self, book: Book, name: str, is_lite: bool) -> None:
        super().__init__(book, name)
        self.is_lite = is_lite

    def bound(self, formula: str) -> str:
        return "=" + (prefixed(formula) if self.is_lite else formula)

    def not_run(
        self, area: Area, formula: str, look: style.Style = style.LEFT, is_array: bool = False
    ) -> None:
        self.put(area, Formula(self.bound(formula), area, is_array, known=NOT_RUN), look)


def _as_check(answer: KnownAnswer) -> Check:
    call = f"{answer.function}({','.join(map(_in_a_formula, answer.given))})"
    reading = "{}" if answer.at == (1, 1) else f"INDEX({{}},{answer.at[0]},{answer.at[1]})"
    if answer.spot_at is not None:
        reading = f"NSS_SPOT({{}},{answer.spot_at})"
    return Check(answer.function, call, answer.expected, reading, answer.tolerance)


def _in_a_formula(given: Range | Cell) -> str:
    if isinstance(given, Range):
        return given.name
    if isinstance(given, dt.datetime):
        return f"DATE({given.year},{given.month},{given.day})"
    if isinstance(given, str):
        return "NA()" if isinstance(given, CellError) else f'"{given}"'
    return "" if given is None else f"{given:.15g}"


def _report(sheet: _Sheet, checks: list[Check]) -> None:
    sheet.widths([290, 70, 180, 160, 420])
    sheet.title(f"zcurve_xl {__version__}: self-test of {'xlwings Lite' if sheet.is_lite else 'the add-in'}")
    start = "trust the code in xlwings Lite" if sheet.is_lite else "enable editing"
    hint = (
        f"If it reads {NOT_RUN}, {start}, then press Ctrl+Alt+F9. To send us the outcome, choose "
        f'"{REPORT}" in the Name Box and copy. The data is generated.'
    )
    sheet.put(sheet["A3"], hint, style.HINT)
    for row, (label, formula) in enumerate(_SURROUNDINGS.items()):
        sheet.put(sheet["A4"].at(row), label)
        sheet.not_run(sheet["B4"].at(row), formula)
    header = sheet["A5"].at(len(_SURROUNDINGS), columns=len(_HEADER))
    sheet.put_each(header, _HEADER, style.header_over(style.LEFT))
    table = header.at(1, 0, len(checks), header.columns)
    for row, check in enumerate(checks):
        _check(sheet, table.row(row), check)
    _verdict(sheet, sheet["A2:E2"], table)
    report = sheet.book.name(REPORT, sheet["A1"].at(0, 0, table.top + table.rows, table.columns))
    sheet.print_on_one_page(report, is_landscape=False)


def _check(sheet: _Sheet, row: Area, check: Check) -> None:
    title, outcome, found, expected, message = row.cells()
    look = style.RESULT | style.LEFT
    # FormulaArray, by which the add-in enters a formula again, could take a bare C9 for R1C1's ninth column.
    got, wanted = f"${found:plain}", f"${expected:plain}"
    if isinstance(check.expected, str):
        agrees = f"ISNUMBER(FIND({wanted},{got}))"
    else:
        agrees = f"IF(ISNUMBER({got}),ABS({got}-{wanted})<={check.tolerance:G}*MAX(1,ABS({wanted})),FALSE)"
    is_unknown = f"ERROR.TYPE({got})={NAME_ERROR_TYPE}"
    on_error = f'"{FAILED}"'
    if sheet.is_lite and check.lite_may_refuse:
        on_error = f'IF({is_unknown},{on_error},"{REFUSED}")'
    judged = f'IF({got}="{NOT_RUN}","{NOT_RUN}",IF({agrees},"{OK}","{FAILED}"))'
    why = f'IF({is_unknown},"Excel does not know the function.",IFERROR(NSS_WHY({check.call}),""))'
    sheet.put(title, check.title, look)
    sheet.not_run(outcome, f"IF(ISERROR({got}),{on_error},{judged})", look)
    # As array formulas, which no Excel cuts down to one cell of a range.
    sheet.not_run(found, check.reading.format(check.call), look, is_array=True)
    sheet.put(expected, check.expected, look)
    sheet.not_run(message, f'IF(ISERROR({got}),{why},"")', look, is_array=True)


def _verdict(sheet: _Sheet, banner: Area, table: Area) -> None:
    cell = sheet.book.name(VERDICT, banner.at(0))
    titles, outcomes = f"{table.column(0):plain}", f"{table.column(1):plain}"
    ok, refused, failed = (f'COUNTIF({outcomes},"{word}")' for word in (OK, REFUSED, FAILED))
    first = f'INDEX({titles},MATCH("{FAILED}",{outcomes},0))'
    limits = f'IF({refused}>0,", and "&{refused}&" refused, as Lite may","")'
    passed = f'IF({ok}+{refused}={table.rows},"{PASSED}: "&{ok}&" checks are right"&{limits}&".","{NOT_RUN}")'
    verdict = (
        f'IF({failed}>0,"{FAILED}: "&{failed}&" of {table.rows} checks. The first is "&{first}&".",{passed})'
    )
    look = style.BANNER | style.BOLD | {"font_size": 14}
    sheet.worksheet.merge_range(*banner.corners, "", sheet.book.format(look))
    sheet.heights({banner.top: 40})
    sheet.not_run(cell, verdict, look)
    colours = {PASSED: style.GOOD, OK: style.GOOD, FAILED: style.BAD, REFUSED: style.DOUBTFUL}
    for area in (cell, table.column(1)):
        for word, colour in colours.items():
            sheet.highlight(area, f'=LEFT({area.at(0):plain},{len(word)})="{word}"', colour)


def _data(sheet: _Sheet) -> None:
    """Side by side, each under its name."""
    free = sheet["A2"]

    def named(name: str, rows: int, columns: int) -> Area:
        nonlocal free
        sheet.put(free.at(-1), name, style.BOLD)
        area, free = free.at(0, 0, rows, columns), free.at(0, columns + 1)
        return sheet.book.name(name, area)

    for result in probes.RESULTS:
        area = named(result.name, result.rows, result.columns)
        if result.spills:
            first = area.at(0).corners
            sheet.worksheet.write_dynamic_array_formula(*first, sheet.bound(result.formula), None, NOT_RUN)
        else:
            is_table = area.rows > 1
            formula = padded(result.formula, area) if sheet.is_lite and is_table else result.formula
            sheet.not_run(area, formula, is_array=is_table)
    given = [it for answer in KNOWN_ANSWERS for it in answer.given if isinstance(it, Range)]
    for cells in dict.fromkeys([*given, *probes.RANGES]):
        area = named(cells.name, len(cells.cells), len(cells.cells[0]))
        for cell, value in zip(area.cells(), (it for row in cells.cells for it in row), strict=True):
            if isinstance(value, CellError):
                sheet.not_run(cell, "NA()")
            else:
                sheet.put(cell, value, _FORMATS.get(type(value), style.PLAIN))
    sheet.widths([84] * free.left)
