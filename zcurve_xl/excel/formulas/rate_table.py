"""The Curve sheet's rates: a table of ordinary formulas, and how to use the LAMBDAs."""

from __future__ import annotations

import math

from zcurve_xl import udfs
from zcurve_xl.arguments.block import COEFFICIENTS, NODES, SHIFT_TENORS, TAILS
from zcurve_xl.arguments.own_frequency import own_frequency
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.excel.formulas import expressions
from zcurve_xl.excel.formulas.expressions import INSTANT, SLACK
from zcurve_xl.excel.formulas.ordinary import Rates
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.calculation.calculator import Formula
from zcurve_xl.excel.template.style import Style
from zcurve_xl.results.fit import CHECK_NOTES

_MATURITIES = (0, "1M", "3M", "6M", 1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 50, None, None, None, None)
_HEADERS = ("Maturity", "Years", "Zero rate", "Forward rate", "Discount factor", "Par yield", "First coupon")
_COLUMNS = len(_HEADERS) + 1
_MOST_COUPONS = 400
_FREQUENCIES = (1, 2, 4, 12)
_EXAMPLES = {
    '=ZC.SPOT(curve, 7.5, "annual")': "The zero rate to 7.5 years, annually compounded",
    '=ZC.FWD(curve, 5, "1Y")': "The one-year rate, five years ahead",
    "=ZC.DF(curve, A6:A21)": "The discount factor for each maturity in a range",
    '=ZC.PAR(curve, "10Y", "market")': "The ten-year par yield, at the curve's own frequency",
}
_BEYOND = "beyond the last bond"
_RATE, _FACTOR, _YEARS = (
    style.RESULT | style.number(pattern) for pattern in ("0.0000%", "0.00000000", "0.0000")
)
_ALERT = style.BOLD | style.RIGHT | {"font_color": style.RED}
_NOTE_LETTERS = 115
# Any more on one page are too small to read.
_MOST_PRINTED_ROWS = 85


def build(
    sheet: Sheet, workings: Sheet, entries: dict[str, Cell], block: dict[str, Area], rates: Rates
) -> None:
    frequency = own_frequency(StoredCurve.read(_grid(entries)))
    sheet.widths((84, 70, 90, 90, 104, 90, 90, 136, 20))
    sheet.put(sheet["A2"], "This workbook has no macro or link, and needs no add-in.", style.HINT)
    status = sheet["E1"].at(0, 0, 1, 4)
    sheet.merged(
        status, f'=IF({block["status"]}="{CHECK_NOTES}","Read the notes on the fit, below.","")', _ALERT
    )
    table = sheet["A6"].at(0, 0, len(_MATURITIES), _COLUMNS)
    sheet.section(table.row(-2), "Rates in ordinary formulas, for any Excel")
    sheet.put_each(table.row(-1), (*_HEADERS, None), style.HEADER)
    below = table.at(table.rows, 0, 1, _COLUMNS)
    _put_frequency(sheet, workings, below.row(0), frequency)
    _put_guards(workings, entries, block)
    for at, maturity in enumerate(_MATURITIES):
        _put_row(sheet, table.row(at), maturity, entries, rates, frequency)
    advice = (
        "Type years, a date or a tenor such as 18M in a yellow cell. Zero and forward rates compound "
        "continuously, and the forward rate is instantaneous. A year has 365 days."
    )
    sheet.merged(below.at(1, 0, 2, _COLUMNS), advice, style.HINT | style.WRAPPED)
    _put_examples(sheet, below.row(4))
    last = _put_notes(sheet, below.row(10), block["notes"], as_text(entries["notes"]))
    filled = (cell.top for name, cell in block.items() if entries[name] is not None)
    rows = max(last, *(row for row in filled if row < _MOST_PRINTED_ROWS)) + 1
    sheet.print_on_one_page(sheet["A1"].at(0, 0, rows, block["model"].left + 1), is_landscape=False)


def _put_frequency(sheet: Sheet, workings: Sheet, row: Area, frequency: int) -> None:
    sheet.put(row.at(0, 4), "Coupons a year", style.RIGHT)
    cell = sheet.book.name("coupons_a_year", row.at(0, 5))
    sheet.put(cell, frequency, style.INPUT | style.WHOLE)
    sheet.drop_down(cell, list(map(str, sorted({*_FREQUENCIES, frequency}))))
    workings.widths([130] * 7)
    workings.put(workings["A3"], "Coupon periods", style.PLAIN)
    periods = workings.book.name("periods", workings["B3"].at(0, 0, 1, _MOST_COUPONS))
    workings.put_each(periods, range(_MOST_COUPONS), style.WHOLE)
    workings.print_on_one_page(workings["A1:G41"], is_landscape=False)


def _put_guards(workings: Sheet, entries: dict[str, Cell], block: dict[str, Area]) -> None:
    """The formulas are those of one model, so a block of another kind pasted over this must give no rate."""
    words = ("model", "base_model", "interpolation", "units", "compounding")
    same = [f'{block[name]}="{entries[name]}"' for name in words if name in block]
    for group in (COEFFICIENTS, NODES, SHIFT_TENORS, *TAILS):
        if names := [name for name in group if name in block]:
            filled = sum(entries[name] is not None for name in names)
            same.append(f"COUNT({block[names[0]].at(0, 0, len(names))})={filled}")
    workings.put(workings["A4"], "Block fits formulas", style.PLAIN)
    workings.formula(workings.book.name("block_fits", workings["B4"]), f"=AND({','.join(same)})")
    workings.put(workings["A5"], "Ends at last bond", style.PLAIN)
    ends = entries["longest"] is not None and not isinstance(
        udfs.NSS_DF(_grid(entries), entries["longest"] + 1), float
    )
    cell = workings.book.name("ends_at_longest", workings["B5"])
    _known(workings, cell, expressions.ends_at_longest(f"{block['options']}"), ends, style.PLAIN)


def _put_row(
    sheet: Sheet, row: Area, maturity: Cell, entries: dict[str, Cell], rates: Rates, frequency: int
) -> None:
    cells = list(row.cells())
    m, t, zero, forward, discount, _, first = (f"{cell:plain}" for cell in cells[: len(_HEADERS)])
    sheet.put(cells[0], maturity, style.INPUT | style.RIGHT)
    years = expressions.years(m, "settlement")
    has_rate = f"IF({t}<0,#NUM!,IF(AND(block_fits,NOT(AND(ends_at_longest,{t}>longest+{SLACK}))),{{}},NA()))"
    later = f"ROUND(({t}-{first})*coupons_a_year,0)"
    due = f"({first}+periods/coupons_a_year)"
    paid = f"((periods=0)*{first}+(periods>0)*(periods<={later})/coupons_a_year)"
    par = f"(1-{discount})/SUMPRODUCT({paid}*EXP(-{due}*({rates.spot(due, is_row=True)})))"
    formulas = (
        (years, _YEARS),
        (has_rate.replace("{}", f"IF({t}<{INSTANT},{forward},{rates.spot(t)})"), _RATE),
        (has_rate.replace("{}", rates.forward(t)), _RATE),
        (f"EXP(-{zero}*{t})", _FACTOR),
        (f"IF({t}<{INSTANT},{zero},IF({later}<COLUMNS(periods),{par},NA()))", _RATE),
        (f"{t}-MAX(0,ROUNDUP({t}*coupons_a_year-{SLACK},0)-1)/coupons_a_year", _YEARS | style.FADED),
        (f'IF(AND(N(longest)>0,{t}>longest),"{_BEYOND}","")', style.RESULT | style.HINT | style.INDENTED),
    )
    for cell, (formula, look), value in zip(
        cells[1:], formulas, _values(maturity, entries, frequency), strict=True
    ):
        _known(sheet, cell, f'IF({m}="","",{formula})', value, look)


def _values(maturity: Cell, entries: dict[str, Cell], frequency: int) -> list[Cell]:
    """What a viewer that does not calculate shows."""
    if maturity is None:
        return [""] * (_COLUMNS - 1)
    years = tenor_years(maturity) or maturity
    is_beyond = entries["longest"] is not None and years > entries["longest"]
    rates = (rate(_grid(entries), years) for rate in (udfs.NSS_SPOT, udfs.NSS_FWD, udfs.NSS_DF))
    par = udfs.NSS_PAR(_grid(entries), years, "market")
    first = years - max(0, math.ceil(years * frequency - float(SLACK)) - 1) / frequency
    return [years, *rates, par, first, _BEYOND if is_beyond else ""]


def _put_examples(sheet: Sheet, top: Area) -> None:
    """As text, since an Excel without LAMBDA would show errors."""
    sheet.section(top, "Any rate in any cell, in Microsoft 365 or Excel 2024")
    for at, (formula, meaning) in enumerate(_EXAMPLES.items(), 1):
        sheet.put(top.at(at), formula, {"quote_prefix": True})
        sheet.put(top.at(at, 3), meaning, style.HINT)


def _put_notes(sheet: Sheet, top: Area, cell: Area, notes: str) -> int:
    """Returns the last row in use."""
    sheet.section(top, "Notes on the fit")
    area = top.at(1, 0, len(notes) // _NOTE_LETTERS + 2, top.columns)
    sheet.merged(area, f'={cell}&""', style.WRAPPED)
    return area.corners[2]


def _grid(entries: dict[str, Cell]) -> list[list[Cell]]:
    return [list(entry) for entry in entries.items()]


def _known(sheet: Sheet, cell: Area, formula: str, value: Cell, look: Style) -> None:
    text = f"={formula}".replace(f"{sheet.name}!", "")
    # Not every spreadsheet takes a par yield's coupons as an array untold.
    is_array = "periods" in text
    sheet.put(cell, Formula(text, cell, is_array=is_array, known=value), look)
