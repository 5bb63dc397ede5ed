"""The Book sheet: pasted or typed holdings, their total's verdict, key-rate risk and gain under scenarios."""

from __future__ import annotations

from zcurve_xl.analysis.valuation import KEY_TENORS
from zcurve_xl.arguments.block import block_names
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.curves.derived import SHIFTED
from zcurve_xl.excel.template import charts, paste_area, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.sheets import top_line
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.fit import OK

ROOM_FOR_HOLDINGS, _LISTED, _PRINTED = 1000, 250, 50
_TYPED_HEADER = ["id", "nominal"]
_TENORS = (2, 5, 10, 30)
_SCENARIOS = {
    "Up 25": (25, 25, 25, 25),
    "Down 25": (-25, -25, -25, -25),
    "Steeper": (-15, -5, 5, 15),
    "Middle up": (0, 10, 10, 0),
}
_SHOWN = (
    ("id", "Holding", style.LEFT),
    ("nominal", "Nominal", style.MONEY),
    ("maturity", "Maturity", style.DATE_OR_YEARS),
    ("price", "Price", style.THREE_PLACES),
    ("value", "Value", style.MONEY),
    ("dv01", "DV01", style.MONEY),
    ("yield_dv01", "Yield DV01", style.MONEY),
    ("yield", "Yield", style.RATE),
    ("status", "Status", style.INDENTED | {"font_size": 9}),
)
_NAMES = [name for name, *_ in _SHOWN]
_TOTALLED = ("nominal", "value", "dv01", "yield_dv01", "status")
_WIDTHS = (150, 100, 78, 78, 100, 84, 84, 70, 330)
_CHART_ROWS, _GAP = 14, 18
_PASTED_FROM_ROW = 9


def build(sheet: Sheet, workings: Workings) -> None:
    sheet.widths([14, *_WIDTHS, 20])
    sheet.title("Book", "B1")
    line = sheet["B2"].at(0, 0, 1, len(_WIDTHS))
    top_line.mark_sample(sheet, line.row(-1))
    _holdings(sheet, workings, line.at(_PASTED_FROM_ROW - 1, line.columns + 1))
    valued = _valued(workings)
    listed = line.at(_CHART_ROWS + 5, 0, _LISTED, line.columns)
    _list(sheet, workings, listed, valued)
    risk = _key_rates(sheet, workings, line.at(2, 6))
    scenarios = sheet.book.name("scenarios", sheet["B6"].at(0, 0, len(_SCENARIOS), 1 + len(_TENORS)))
    failures = [(valued, ""), (risk, ""), *_scenarios(sheet, workings, scenarios)]
    _verdict(sheet, workings, line, failures)
    sheet.heights({1: 54, 2: 8})
    sheet.worksheet.freeze_panes(2, 0)
    _print(sheet, listed)


def options_for(workings: Workings, name: str, own: str) -> str:
    """Defines the text of a call's own options with the user's, and gives its name."""
    workings.define(name, f'="{own}; "&book_options', {"align": "fill"})
    return name


def _holdings(sheet: Sheet, workings: Workings, corner: Area) -> None:
    area = sheet.book.name(
        "holdings", corner.at(0, 0, ROOM_FOR_HOLDINGS + 1, paste_area.ROOM_FOR_COLUMNS + 10)
    )
    paste_area.lay_out(sheet, area, [_TYPED_HEADER])
    sheet.widths([150], area.left)
    sheet.drop_down(area.at(1, 0, _LISTED), sheet.book.names["priced_name"], is_strict=False)
    sheet.worksheet.set_selection(*area.at(1).corners)
    sheet.section(area.at(-6, 0, 1, 7), "Your holdings")
    sheet.merged(
        area.at(-5, 0, 3, 7),
        "Type each bond's id or name as on Bonds, or Row 14 if it has neither, and its nominal. A short is "
        "negative. Or clear the yellow cells, and paste an export with its header row at "
        f"{area.at(0):plain}. What a holding lacks is taken from Bonds.",
        style.WRAPPED,
    )
    sheet.put(area.at(-2), "Options, such as uplift=true")
    sheet.merged(area.at(-2, 1, 1, 6), "", style.INPUT | style.TEXT)
    sheet.put(sheet.book.name("book_options", area.at(-2, 1)), None, style.INPUT | style.TEXT)
    # While this is 0, no function is called for this sheet.
    workings.flag("has_book", f"IF(COUNTA(holdings)>{len(_TYPED_HEADER)},has_curve,0)")


def _valued(workings: Workings) -> Area:
    """A row for each holding, then the total. Two blocks side by side have more holdings than rows."""
    options = options_for(workings, "valued_options", f"columns={' '.join(_NAMES)}")
    call = f'=IF(has_book,NSS_BOOK(curve,holdings,bonds,{options}),"")'
    valued = workings.result("Book: the holdings", _LISTED + 1, len(_NAMES), call)
    options = options_for(workings, "total_options", f"rows=total; columns={' '.join(_NAMES)}")
    total = workings.table("Book: the total", 1, _NAMES)
    # The list holds the total too, unless it is too long.
    workings.define(
        "book_rows", f'=IF(has_book,IFERROR(SUMPRODUCT(1*({valued.column(len(_NAMES) - 1)}<>"")),0)-1,0)'
    )
    workings.flag("is_long_book", f"book_rows>{_LISTED}")
    alone = workings.table("", 1, [""] * len(_NAMES))
    workings.array(alone, f'=IF(is_long_book,NSS_BOOK(curve,holdings,bonds,{options}),"")')
    for column, name in enumerate(_NAMES):
        listed = f"INDEX({valued},book_rows+1,{column + 1})"
        figure = f'=IF(book_rows>0,IFERROR(IF(is_long_book,{alone.at(0, column)},{listed}),"n/a"),"")'
        workings.formula(workings.book.name(f"book_{name}", total.at(0, column)), figure)
    return valued


def _list(sheet: Sheet, workings: Workings, area: Area, valued: Area) -> None:
    sheet.book.name("held", area.at(-2, 0, area.rows + 2, area.columns))
    is_listed = f"{workings.nth}<book_rows"
    for column, (name, header, look) in enumerate(_SHOWN):
        sheet.put(area.at(-2, column), header, style.header_over(look))
        sheet.write(area.at(-1, column), f"=book_{name}" if name in _TOTALLED else " ", style.TOTAL | look)
        cell = f'=IF({is_listed},IFERROR({valued.at(1, column):rel},"n/a"),"")'
        sheet.formula(area.column(column), cell, look)
    sheet.put(area.at(-1), "Total", style.TOTAL)
    statuses = area.column(area.columns - 1)
    status = f"${statuses.at(0):plain}"
    sheet.highlight(statuses, f'=AND({status}<>"",{status}<>"{OK}")', style.DOUBTFUL)
    sheet.highlight(area, f'={status}<>""', style.RESULT)
    longer = f'=IF(is_long_book,"Only the first {_LISTED} rows are listed. The total counts all.","")'
    sheet.formula(area.at(-3, area.columns - 1), longer, style.CAUTION)


def _key_rates(sheet: Sheet, workings: Workings, corner: Area) -> Area:
    names = [tenor_name(years) for years in KEY_TENORS]
    options = options_for(
        workings, "risk_options", f"rows=total; columns={' '.join(f'dv01_{it}' for it in names)}"
    )
    area = workings.table("Book: key-rate DV01s", 2, [it.upper() for it in names], 64)
    sheet.book.name("key_rates", area.at(-1, 0, 2, area.columns))
    workings.array(
        area.row(1), f'=IF(has_book,NSS_BONDRISK(curve,holdings,"",{options},bonds),"")', style.MONEY
    )
    workings.formula(area.row(0), f"=IFERROR(N({area.at(1):rel}),0)", style.TOTAL | style.MONEY)
    chart = charts.BarChart(sheet, "Key-rate DV01", ("Gain if the rate falls 1 bp", "#,##0"))
    chart.bars("DV01", area.row(-1), area.row(0), style.BLUE)
    chart.place(corner, sum(_WIDTHS[6:]) - _GAP, _CHART_ROWS * ROW_PIXELS, indent=_GAP)
    return area.row(1)


def _scenarios(sheet: Sheet, workings: Workings, area: Area) -> list[tuple[Area, str]]:
    """Gives each call's result, and a formula's start that says whose it is."""
    sheet.section(area.at(-2, 0, 1, area.columns + 1), "Scenarios: zero rates move by these basis points")
    tenors = sheet.book.name("scenario_tenors", area.at(-1, 1, 1, len(_TENORS)))
    sheet.put(area.at(-1), "At years", style.HEADER | style.LEFT)
    sheet.put_each(tenors, _TENORS, style.INPUT_HEADER | style.RIGHT)
    sheet.put(area.at(-1, area.columns), "Gain", style.HEADER)
    gains = workings.table("Book: the scenarios' gains", len(_SCENARIOS), ("Gain", "Status"))
    options, results = options_for(workings, "gain_options", "rows=total; columns=pnl status"), []
    for row, (label, shifts) in enumerate(_SCENARIOS.items()):
        name, moves = f"scenario_{row + 1}", area.at(row, 1, 1, len(_TENORS))
        sheet.put(area.at(row), label, style.INPUT)
        sheet.put_each(moves, shifts, style.INPUT | style.number("+0.0#;-0.0#;0"))
        is_wanted = f"has_book*COUNTA({moves})"
        block = workings.table(f"Book: {name}", len(block_names({"model": SHIFTED})), ("Name", "Value"))
        workings.book.name(name, block)
        workings.array(block, f'=IF({is_wanted},NSS_SHIFT(curve,scenario_tenors,{moves}),"")', style.LEFT)
        workings.array(
            gains.row(row), f'=IF({is_wanted},NSS_PNL(curve,{name},holdings,"",{options},bonds),"")'
        )
        results += [(it, f'{area.at(row)}&": "&') for it in (block, gains.row(row))]
        gain = f'=IFERROR({gains.at(row)},"")'
        sheet.formula(area.at(row, area.columns), gain, style.RESULT | style.BOLD | style.MONEY)
    sheet.merged(
        area.at(area.rows + 1, 0, 5, area.columns + 1),
        "A move is linear between the years, and flat outside them. Each bond is repriced in full, at once "
        "and at its present z-spread.\nA DV01 is the gain if zero rates fall by 1 bp: everywhere, or around "
        "one key maturity. A yield DV01 is that if the bond's own yield does, as screens give it.",
        style.HINT | style.WRAPPED,
    )
    return results


def _verdict(sheet: Sheet, workings: Workings, banner: Area, results: list[tuple[Area, str]]) -> None:
    nested = "".join(f"IF(ISERROR({it.at(0)}),{whose}{it.at(0, 1)}," for it, whose in results)
    failure = f'IFERROR({nested}""{")" * len(results)},"The total is an error: "&book_status)'
    overflow = '"The holdings run past the yellow cells, and the rest are NOT in the total."'
    workings.define(
        "book_problem",
        f'=IF(has_problem,problem,IF(has_book,IF({paste_area.overflow(sheet.book.names["holdings"])},{overflow},{failure}),""))',
    )
    workings.flag("has_book_problem", 'book_problem<>""')
    workings.flag("has_book_doubt", f'has_book*(book_status<>"{OK}")')
    workings.define(
        "book_verdict",
        '=IF(has_book_problem,book_problem,IF(has_book_doubt,"The total is NOT ok: "&book_status&".",'
        'IF(has_book,"The total is ok: every row is accounted for.","")))',
    )
    invitation = '"No holdings yet. Type or paste them into the yellow cells to the right."'
    sheet.merged(
        banner,
        f'=IF(has_book_problem,book_problem,IF(has_book,book_verdict&" "&summary,{invitation}))',
        style.BANNER,
    )
    sheet.highlight(banner, "=has_book_problem+has_book_doubt", style.BAD)
    sheet.highlight(banner, "=has_warning*has_book", style.DOUBTFUL)


def _print(sheet: Sheet, listed: Area) -> None:
    """It is written empty, and a print area cannot follow what is typed."""
    sheet.book.name("book_page", sheet["A1"].at(0, 0, listed.top + _PRINTED, 1 + listed.columns))
    sheet.print_on_one_page(sheet["A3:B3"], is_landscape=False)
    advice = "To print this sheet, choose book_page in the Name Box, then Page Layout > Print Area > Set."
    sheet.formula(sheet["C1"], f'=IF(has_book,"{advice}","")', style.HINT)
