"""The holdings on Book: their value, risk, and profit since the earlier day. Blank while there are none."""

from __future__ import annotations

from zcurve_xl.analysis.valuation import KEY_TENORS
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.sheets.book_sheet import options_for
from zcurve_xl.excel.template.sheets.morning.earlier_day import CURVE
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.fit import OK

_TENORS = [tenor_name(years) for years in KEY_TENORS]
_COLUMNS = ("pnl", "status", "carry", "roll", "spread", *(f"curve_{it}" for it in _TENORS))
_VERDICT_ROWS = 3


def build(sheet: Sheet, workings: Workings, heading: Area) -> Area:
    """Gives the last row that it takes."""
    found = _profit(workings)
    pnl, status, carry, roll, spread, *by_tenor = found.cells()
    figures = [
        ("has_book", "Value", "book_value"),
        ("has_book", "DV01", "book_dv01"),
        ("has_profit", "Profit", f"{pnl}"),
        ("has_profit", "Carry, roll", f"{carry}+{roll}"),
        ("has_profit", "Spreads", f"{spread}"),
        *(
            ("has_profit", f"{name.upper()} rate", f"{it}")
            for name, it in zip(_TENORS, by_tenor, strict=True)
        ),
    ]
    rows = (len(figures) + 1) // 2
    area = sheet.book.name("book_profit", heading.at(1, 0, rows, heading.columns))
    sheet.formula(heading.at(0), '=IF(has_book,"Book","")', style.BOLD)
    sheet.highlight(heading, "=has_book", {"font_color": "#FFFFFF", "bg_color": style.NAVY})
    for at, (condition, label, figure) in enumerate(figures):
        cell = area.at(at % rows, 2 * (at // rows))
        sheet.formula(cell, f'=IF({condition},"{label}","")', style.INDENTED)
        sheet.formula(cell.at(0, 1), f'=IF({condition},{figure},"")', style.MONEY | {"shrink": True})
    sheet.highlight(area, "=has_book", style.RESULT)
    _verdict(sheet, workings, area.at(rows, 0, _VERDICT_ROWS, area.columns), status)
    return area.row(rows + _VERDICT_ROWS - 1)


def _profit(workings: Workings) -> Area:
    options = options_for(workings, "profit_options", f"rows=total; columns={' '.join(_COLUMNS)}")
    found = workings.table("Morning: the book's profit", 1, _COLUMNS)
    call = f'NSS_PNL({CURVE},curve,holdings,"",{options},bonds,earlier)'
    workings.array(found, f'=IF(has_book*has_earlier,{call},"")', style.MONEY)
    workings.flag("has_profit", f"ISNUMBER({found.at(0)})")
    return found


def _verdict(sheet: Sheet, workings: Workings, area: Area, status: Area) -> None:
    """A failed call has its message where the status would be."""
    workings.flag("has_profit_doubt", f'has_book*has_earlier*IFERROR({status}<>"{OK}",1)')
    doubt = f'IF(has_profit,"The profit is NOT ok: ","No profit: ")&IFERROR({status},"")&" "'
    sheet.merged(
        area, f'=IF(has_profit_doubt,{doubt},"")&IF(has_book,book_verdict,"")', style.HINT | style.WRAPPED
    )
    sheet.highlight(area, "=has_book*(has_book_problem+has_book_doubt+has_profit_doubt)", style.BAD)
