"""The Book sheet: holdings of the bonds on Bonds, their key-rate risk, and their gain under scenarios."""

from __future__ import annotations

from zcurve_xl.analysis.valuation import KEY_TENORS
from zcurve_xl.arguments.block import block_names
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.curves.derived import SHIFTED
from zcurve_xl.excel.template import charts, paste_area, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.formula_parts import under
from zcurve_xl.excel.template.sheets import top_line
from zcurve_xl.excel.template.sheets.bonds_sheet import OF_ANOTHER_DATE
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.fit import OK

MOST_HOLDINGS, _PRINTED_HOLDINGS = 100, 50
_TENORS = (2, 5, 10, 30)
_SCENARIOS = {
    "Up 25": (25, 25, 25, 25),
    "Down 25": (-25, -25, -25, -25),
    "Steeper": (-15, -5, 5, 15),
    "Middle up": (0, 10, 10, 0),
}
_KEYS = tuple(f"dv01_{tenor_name(years)}" for years in KEY_TENORS)
_RISK_COLUMNS = ("id", "maturity", "modified_duration", "convexity", "dv01", *_KEYS, "status")
_WIDTHS = (140, 92, 78, 78, 92, 78, *[84] * len(_SCENARIOS), 190)
_CHART_ROWS, _GAP = 14, 18


def build(sheet: Sheet, workings: Workings) -> None:
    sheet.widths([14, *_WIDTHS])
    sheet.title("Book", "B1")
    line = sheet["B2"].at(0, 0, 1, len(_WIDTHS))
    top_line.mark_sample(sheet, line.row(-1))
    scenarios = sheet.book.name("scenarios", sheet["B6"].at(0, 0, len(_SCENARIOS), 1 + len(_TENORS)))
    holdings = line.at(_CHART_ROWS + 5, 0, MOST_HOLDINGS, line.columns)
    typed = sheet.book.name("holdings", holdings.at(0, 0, MOST_HOLDINGS, 2))
    sheet.book.name("held", holdings.at(-2, 0, MOST_HOLDINGS + 2, line.columns))
    # While this is 0, no function is called for this sheet.
    workings.flag("has_book", f"IF(COUNTA({typed})=0,0,has_curve)")
    _risk(workings)
    found = _find(workings, typed)
    gains = _scenarios(sheet, workings, scenarios, holdings.at(-1, 6, 1, len(_SCENARIOS)))
    _holdings(sheet, holdings, found, scenarios.column(0), gains)
    _key_rates(sheet, workings, found, line.at(2, 6))
    _status(sheet, workings, line, holdings, found)
    sheet.heights({1: 38, 2: 8})
    sheet.worksheet.freeze_panes(2, 0)
    sheet.worksheet.set_selection(*holdings.at(0).corners)
    _print(sheet, holdings)


def _print(sheet: Sheet, holdings: Area) -> None:
    """It is written empty, and a print area cannot follow what is typed."""
    sheet.book.name("book_page", sheet["A1"].at(0, 0, holdings.top + _PRINTED_HOLDINGS, 1 + holdings.columns))
    sheet.print_on_one_page(sheet["A3:B3"], is_landscape=False)
    advice = "To print this sheet, choose book_page in the Name Box, then Page Layout > Print Area > Set."
    sheet.formula(sheet["D1"], f'=IF(has_book,"{advice}","")', style.HINT)


def _risk(workings: Workings) -> None:
    """Per 100 of every row on Bonds."""
    rows = workings.book.names["priced_id"].rows
    call = '=IF(has_book,NSS_BONDRISK(curve,bonds,"",book_options),"")'
    risk = workings.result("Book: risk per 100", rows, len(_RISK_COLUMNS), call)
    workings.book.name("risk", risk)
    for column, name in enumerate(_RISK_COLUMNS):
        if name in ("dv01", "status"):
            workings.book.name(f"risk_{name}", risk.at(1, column, rows))


def _find(workings: Workings, typed: Area) -> Area:
    """For each holding: how many bonds it might be, which it is, and its hundreds if it can be valued."""
    area = workings.table("Book: the holdings", typed.rows, ("Matches", "Position", "Hundreds"))
    count, position, _ = (f"{cell:rel}" for cell in area.row(0).cells())
    bond, nominal = f"TRIM({typed.at(0):rel})", f"{typed.at(0, 1):rel}"
    is_named = f'(TRIM(priced_id)={bond})+(TRIM(priced_name)={bond})+("Row "&priced_row={bond})>0'
    matches = f'({is_named})*(priced_status<>"{OF_ANOTHER_DATE}")'
    counts = workings.counts(workings.book.names["priced_id"].rows)
    for column, formula in enumerate((
        f'IF({bond}="","",SUMPRODUCT({matches}))',
        f'IF({count}=1,SUMPRODUCT({matches}*{counts}),"")',
        f'IF(ISNUMBER({nominal})*ISNUMBER(INDEX(risk_dv01,{position}+0)),{nominal}/100,"")',
    )):  # fmt: skip
        workings.formula(area.column(column), f'=IF(has_book,IFERROR({formula},""),"")')
    return area


def _scenarios(sheet: Sheet, workings: Workings, area: Area, totals: Area) -> list[Area]:
    """Gives each one's gain per 100 of every row on Bonds."""
    sheet.section(area.at(-2, 0, 1, area.columns + 1), "Scenarios: zero rates move by these basis points")
    tenors = sheet.book.name("scenario_tenors", area.at(-1, 1, 1, len(_TENORS)))
    sheet.put(area.at(-1), "At years", style.HEADER | style.LEFT)
    sheet.put_each(tenors, _TENORS, style.INPUT_HEADER | style.RIGHT)
    sheet.put(area.at(-1, area.columns), "Gain", style.HEADER)
    rows, gains, problems = workings.book.names["priced_id"].rows, [], []
    for row, (label, shifts) in enumerate(_SCENARIOS.items()):
        name, moves = f"scenario_{row + 1}", area.at(row, 1, 1, len(_TENORS))
        sheet.put(area.at(row), label, style.INPUT)
        sheet.put_each(moves, shifts, style.INPUT | style.number("+0.0#;-0.0#;0"))
        is_wanted = f"has_book*COUNTA({moves})"
        block = workings.table(f"Book: {name}", len(block_names({"model": SHIFTED})), ("Name", "Value"))
        workings.book.name(name, block)
        workings.array(block, f'=IF({is_wanted},NSS_SHIFT(curve,scenario_tenors,{moves}),"")', style.LEFT)
        call = f'=IF({is_wanted},NSS_PNL(curve,{name},bonds,"",book_options),"")'
        gain = workings.result("Gain per 100", rows, 2, call)
        gains.append(gain.at(1, 1, rows))
        problems += [(it, f'{area.at(row)}&": "&') for it in (block, gain)]
        total = f"={totals.at(0, row)}"
        sheet.formula(area.at(row, area.columns), total, style.RESULT | style.BOLD | style.MONEY)
    problems.insert(0, (workings.book.names["risk"], ""))
    nested = "".join(f"IF(ISERROR({it.at(0)}),{whose}{it.at(0, 1)}," for it, whose in problems)
    workings.define("book_failure", f'=IFERROR({nested}""{")" * len(problems)},"Check the scenarios.")')
    sheet.merged(
        area.at(area.rows + 1, 0, 6, area.columns + 1),
        '="Below, type each bond\'s id or name as on Bonds, or Row 14 if it has neither, and its nominal"&'
        'IF(is_real," with the index uplift","")&". A short is negative.\n'
        "A move is linear between the years, and flat outside them. Each bond is repriced in full, at once "
        'and at its present z-spread."&"\nA DV01 is the gain if zero rates fall by 1 bp: everywhere, or '
        'around one key maturity."',
        style.HINT | style.WRAPPED,
    )
    return gains


def _holdings(sheet: Sheet, area: Area, found: Area, labels: Area, gains: list[Area]) -> None:
    count, position, hundreds = (f"{cell:rel}" for cell in found.row(0).cells())
    bond, nominal = (f"{area.at(0, column):rel}" for column in range(2))
    sheet.put_each(area.at(-2, 0, 1, 2), ("Bond", "Nominal"), style.HEADER)
    sheet.restyle(area.at(-2), style.HEADER | style.LEFT)
    sheet.put(area.row(-1), None, style.TOTAL)
    sheet.put(area.at(-1), "Total", style.TOTAL)
    sheet.put(area.column(0), None, style.INPUT | style.TEXT | {"shrink": True})
    sheet.put(area.column(1), None, style.INPUT | style.MONEY)
    sheet.drop_down(area.column(0), sheet.book.names["priced_name"], is_strict=False)

    def of(figure: str | Area) -> str:
        return f"INDEX({figure},{position}+0)"

    price = f'IF({of("priced_price")}="",{of("priced_model_price")},{of("priced_price")})'
    figures = (
        ("Maturity", of("priced_maturity"), style.DATE_OR_YEARS),
        ("Price", price, style.THREE_PLACES),
        ("Value", f"{hundreds}*({price}+{of('priced_accrued')})", style.MONEY),
        ("DV01", f"{hundreds}*{of('risk_dv01')}", style.MONEY),
        *(
            (f'={it}&""', f"{hundreds}*{of(gain)}", style.MONEY)
            for it, gain in zip(labels.cells(), gains, strict=True)
        ),
    )
    for column, (header, figure, look) in enumerate(figures, 2):
        cells = area.column(column)
        sheet.write(area.at(-2, column), header, style.HEADER | {"text_wrap": False, "shrink": True})
        sheet.formula(cells, f'=IF({position}="","",IFERROR({figure},""))', style.RESULT | look)
        if look is style.MONEY:
            # Not a sum of some, where a function has failed for the others.
            total = f'=IF(COUNT({cells})=0,"",IF(COUNT({cells})=COUNT({found.column(2)}),SUM({cells}),"n/a"))'
            sheet.formula(area.at(-1, column), total, style.TOTAL | look)
    statuses = area.column(area.columns - 1)
    sheet.put(statuses.at(-2), "Status", style.header_over(style.INDENTED))
    sheet.formula(
        statuses,
        f'=IF(has_book*COUNTA({bond},{nominal})=0,"",IF({count}="","type the bond",'
        f'IF({count}=0,"not on Bonds",IF({count}>1,{count}&" rows match: type its id or Row",'
        f'IF(ISNUMBER({nominal}),IFERROR({of("risk_status")},""),"type the nominal as a number")))))',
        style.RESULT | style.INDENTED | {"font_size": 9, "shrink": True},
    )
    status = f"{statuses.at(0):plain}"
    sheet.highlight(statuses, f'=AND({status}<>"",${area.at(0, 5):plain}="")', style.BAD)
    sheet.highlight(statuses, f'={status}="{OK}"', style.FADED)


def _key_rates(sheet: Sheet, workings: Workings, found: Area, corner: Area) -> None:
    _, position, hundreds = (f"{cell:rel}" for cell in found.row(0).cells())
    tenors = [tenor_name(years).upper() for years in KEY_TENORS]
    area = workings.table("Book: key-rate DV01s, in all and by holding", 1 + found.rows, tenors, 64)
    sheet.book.name("key_rates", area.at(-1, 0, 2, area.columns))
    for column, key in enumerate(_KEYS):
        cells, dv01 = area.at(1, column, found.rows), under(key, sheet.book.names["risk"], f"{position}+1")
        workings.formula(cells, f'=IF({hundreds}="","",{hundreds}*{dv01})', style.MONEY)
        workings.formula(area.at(0, column), f"=SUM({cells})", style.TOTAL | style.MONEY)
    chart = charts.BarChart(sheet, "Key-rate DV01", ("Gain if the rate falls 1 bp", "#,##0"))
    chart.bars("DV01", area.row(-1), area.row(0), style.BLUE)
    chart.place(corner, sum(_WIDTHS[6:]) - _GAP, _CHART_ROWS * ROW_PIXELS, indent=_GAP)


def _status(sheet: Sheet, workings: Workings, banner: Area, holdings: Area, found: Area) -> None:
    valued, typed = f"COUNT({found.column(2)})", holdings.at(0, 0, holdings.rows, 2)
    unvalued = f'SUMPRODUCT(1*({typed.column(0)}&{typed.column(1)}<>""))-{valued}'
    workings.define(
        "book_problem",
        f'=IF(has_problem,problem,IF(has_book,IF(book_failure<>"",book_failure,'
        f'IF(COUNTA({paste_area.below(typed)})>0,"The holdings run past the yellow cells, and the rest are '
        f'NOT in the totals.",IFERROR(IF({unvalued}>0,"Holdings that are NOT in the totals: "&{unvalued}&'
        '". Their status says why.",""),"A holding is an error. Mend it."))),""))',
    )
    workings.flag("has_book_problem", 'book_problem<>""')
    sheet.merged(
        banner,
        f'=IF(has_book_problem,book_problem,IF(has_book,"Holdings: "&{valued}&". "&summary,'
        '"No holdings yet. Type them into the yellow cells below."))',
        style.BANNER,
    )
    sheet.highlight(banner, "=has_book_problem", style.BAD)
    sheet.highlight(banner, "=has_warning*has_book", style.DOUBTFUL)
