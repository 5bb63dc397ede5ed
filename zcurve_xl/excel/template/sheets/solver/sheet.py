"""The Solver sheet: the Hungarian paper's estimation in Excel's own formulas, beside NSS_FIT's answer.

It also prices the bonds from the Curve sheet's parameters, which are the answer to another problem.
"""

from __future__ import annotations

from zcurve_xl.arguments.block import BLOCK_NAMES
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.charts.zoomed import RateChart
from zcurve_xl.excel.template.formula_parts import as_percentage, entry, with_point
from zcurve_xl.excel.template.sheets.solver.cash_flows import MOST_BONDS, MOST_DATES, TERMS, CashFlows
from zcurve_xl.excel.template.sheets.solver.pricing import SUM_OF_SQUARES, spot_formula
from zcurve_xl.excel.template.sheets.solver.saved_model import save_model
from zcurve_xl.excel.template.sheets.solver.tie_out import published_parameters, reprice
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.fitting.nelson_siegel.bounds import WIDEST_TAUS

_LOWER = (0.0, -1.0, -1.0, -1.0, WIDEST_TAUS[0], WIDEST_TAUS[0])
_UPPER = (1.0, 1.0, 1.0, 1.0, WIDEST_TAUS[1], WIDEST_TAUS[1])
# The paper puts no sign on beta0, so method=hungary has the other betas' range for it.
_LEAST_HUNGARIAN_BETA0 = -1
_BEST_FIT = "Best price fit"
_PRICE_HEADERS = ("Model price", "Error", "Best fit's price", "Curve's price", "Less the add-in's")
_CHART_POINTS, _PRINTED_DATES, _FEWEST_PRINTED_BONDS = 81, 4, 34


def build(sheet: Sheet, workings: Workings) -> None:
    terms = sheet["I8"].at(0, 0, MOST_BONDS, len(TERMS))
    prices = terms.at(0, terms.columns, MOST_BONDS, len(_PRICE_HEADERS))
    matrix = prices.at(0, prices.columns, MOST_BONDS, MOST_DATES)
    sheet.widths(
        [14, 104, 72, 78, 88, 60, 60, 84, *(width for *_, width in TERMS.values()), 62, 56, 68, 62, 66]
    )
    sheet.worksheet.set_column_pixels(matrix.left, matrix.left + MOST_DATES - 1, 76)
    sheet.put_each(terms.row(-1), [header for header, *_ in TERMS.values()], style.HEADER)
    sheet.restyle(terms.at(-1), style.HEADER | style.INDENTED)
    sheet.put_each(prices.row(-1), _PRICE_HEADERS, style.HEADER)
    sheet.heights({terms.top - 1: 36})
    flows = CashFlows(sheet, workings, terms, matrix)
    sheet.book.name("cash_flows", matrix.at(-1, 0, MOST_BONDS + 1, MOST_DATES))
    bonds = terms.at(0, 0, MOST_BONDS, terms.columns + prices.columns + MOST_DATES)
    sheet.highlight(bonds, f"=OR(NOT(follows),${flows.terms['weight'].at(0):plain}=0)", style.FADED)

    _introduce(sheet)
    parameters = sheet["B11:H16"]
    _parameters(sheet, parameters)
    published = published_parameters(sheet, workings, parameters.column(6))
    variables, answer = parameters.column(2), parameters.column(3)
    _fit(sheet, workings, flows, parameters)
    _price(sheet, flows, prices, variables, answer)
    reprice(sheet, flows, prices, published)
    save_model(sheet, _objective(sheet, flows, prices), variables, parameters.column(4), parameters.column(5))
    _chart(sheet, workings, flows, parameters)
    sheet.worksheet.freeze_panes(terms.top, 0)
    sheet.worksheet.set_selection("D17")
    taken = int(sheet.book.value("taken_count")) if sheet.book.value("follows") else 0
    rows = terms.top + max(taken, _FEWEST_PRINTED_BONDS)
    sheet.print_over_pages(sheet["A1"].at(0, 0, rows, matrix.left + _PRINTED_DATES), terms.row(-1), True)


def _introduce(sheet: Sheet) -> None:
    sheet.title("Check it with Solver", "B1")
    sheet.merged(
        sheet["B2:U2"],
        '=IF(follows,"This sheet follows "&taken_count&" bonds on Bonds. "&IF(lacks_add_in,'
        '"Without the add-in they are NOT checked: it takes clean decimal prices, coupons in percent and '
        'regular ACT/ACT schedules.",IF(irregular_bonds="",'
        '"Its cash flows give each the same price as the add-in\'s.",'
        'irregular_bonds&" Such bonds are grey, and have no weight here.")),'
        '"This sheet cannot follow the table on Bonds. "&obstacle)'
        f'&" It holds up to {MOST_BONDS} bonds and {MOST_DATES} payment dates."',
        style.BANNER,
    )
    sheet.heights({1: 38, 2: 8})
    sheet.highlight(sheet["B2:U2"], "=NOT(follows)", style.BAD)
    sheet.highlight(sheet["B2:U2"], "=lacks_add_in", style.DOUBTFUL)
    sheet.merged(
        sheet["B4:H7"],
        "Choose Data > Solver > Solve: the model is saved in this sheet. If Solver is not there, "
        "switch it on under File > Options > Add-ins.\n"
        "Solver stops at the nearest minimum, so the start matters. To restart, copy Initial over Solver.",
        style.WRAPPED,
    )
    sheet.merged(
        sheet["I4:P6"],
        "As in the Hungarian central bank's paper of 1998: the parameters give a spot rate and a discount "
        "factor for each payment date, and the cash-flow matrix, to the right, times those factors gives "
        "the model's dirty prices.",
        style.HINT | style.WRAPPED,
    )


def _parameters(sheet: Sheet, area: Area) -> None:
    model = sheet.book.name("native_model", area.at(-3, 1))
    sheet.put(model.at(0, -1), "Model")
    sheet.put(model, "svensson", style.INPUT | style.RIGHT)
    sheet.drop_down(model, ("svensson", "ns"))
    sheet.put(model.at(0, 1), "ns ignores beta3 and tau2", style.HINT | style.INDENTED)
    headers = (None, "Initial", "Solver", _BEST_FIT, "At least", "At most", "Curve sheet")
    sheet.put_each(area.row(-1), headers, style.HEADER)
    for row, (name, start) in enumerate(zip(PARAMETERS, _initial_values(sheet), strict=True)):
        look = style.INPUT | style.of_parameter(name)
        sheet.put(area.at(row), name, style.RESULT)
        sheet.put(area.at(row, 1), start, look)
        sheet.put(area.at(row, 2), start, look | style.BOLD)
        bound = look | style.number("0.00" if name.startswith("tau") else "0%")
        sheet.put_each(area.at(row, 4, 1, 2), (_LOWER[row], _UPPER[row]), bound)
    # FIND tells capitals apart.
    options = f'SUBSTITUTE(SUBSTITUTE({entry("options")},"HUNGARY","hungary"),"Hungary","hungary")'
    least = f'=IF(ISNUMBER(FIND("method=hungary",{options})),{_LEAST_HUNGARIAN_BETA0},{_LOWER[0]:g})'
    sheet.formula(area.at(0, 4), least, style.INPUT | style.number("0%"))


def _initial_values(sheet: Sheet) -> tuple[float, ...]:
    """A plain slope from the shortest yield to the longest, since the paper starts from a plausible shape."""
    book = sheet.book
    years, yields = (book.calculator.grid(book.names[name]) for name in ("plotted_years", "plotted_yields"))
    points = sorted(zip(years, yields, strict=True))
    short, long = points[0][1][0], min(max(points[-1][1][0], _LOWER[0]), _UPPER[0])
    return round(long, 3), round(short - long, 3), 0.0, 0.0, 1.0, 3.0


def _fit(sheet: Sheet, workings: Workings, flows: CashFlows, parameters: Area) -> None:
    """NSS_FIT gets this sheet's own table and bounds, so that it solves the very same problem."""
    settings = {
        "model": "=native_model",
        "objective": "price",
        "search": "best",
        "outliers": "keep",
        "min_maturity": "0",
        "units": "percent",
        "prices": "decimal",
        "market": f'=IFERROR({entry("market")},"")',
        "end_of_month": '=IF(keeps_month_ends,"true","false")',
    }
    for row, name in enumerate(PARAMETERS):
        spelt = with_point if name.startswith("tau") else as_percentage
        bounds = f'{spelt(parameters.at(row, 4))}&".."&{spelt(parameters.at(row, 5))}'
        settings[name] = f'=IF(native_model="ns","",{bounds})' if name in ("beta3", "tau2") else f"={bounds}"
    options = workings.table("Solver: options", len(settings), ("Name", "Value"))
    workings.put_each(options.column(0), settings)
    for cell, text in zip(options.column(1).cells(), settings.values(), strict=True):
        workings.write(cell, text)
    table = flows.terms["dirty"].at(-1, 0, MOST_BONDS + 1, 5)
    block = workings.curve_block("price_fit", "Solver: NSS_FIT's answer", len(BLOCK_NAMES["svensson"]))
    workings.array(block, f'=IF(follows,NSS_FIT({table},day_zero,{options}),"")', style.LEFT)
    for row, name in enumerate(PARAMETERS):
        look = style.RESULT | style.of_parameter(name) | style.BOLD
        sheet.formula(parameters.at(row, 3), f'=IFERROR({entry(name, "price_fit")},"")', look)
    workings.flag("has_answer", f"ISNUMBER({parameters.at(0, 3)})")


def _price(sheet: Sheet, flows: CashFlows, prices: Area, variables: Area, answer: Area) -> None:
    spots, discounts = flows.years.row(1), flows.years.row(2)
    labels = ("Years to the payment", "Spot rate", "Discount factor")
    sheet.put_each(flows.years.at(0, -1, len(labels)), labels, style.RIGHT | style.BOLD)
    at_answer = flows.helper_row(4, "Discount factor at the best fit's parameters")
    years, spot = f"{flows.years.at(0):rel}", f"{spots.at(0):rel}"
    sheet.formula(spots, f'=IF({years}="","",{spot_formula(variables, years)})', style.RATE)
    sheet.formula(discounts, f'=IF({years}="","",EXP(-{spot}*{years}))', style.FIVE_PLACES)
    formula = f'=IF(AND(has_answer,{years}<>""),EXP(-({spot_formula(answer, years)})*{years}),"")'
    sheet.formula(at_answer, formula, style.HINT)
    dirty, payments = f"{flows.terms['dirty'].at(0):rel}", f"{flows.matrix.row(0):rel}"
    for column, condition, formula in (
        (0, "follows", f"SUMPRODUCT({payments},{discounts})"),
        (1, "follows", f"{dirty}-{prices.at(0):rel}"),
        (2, "has_answer", f"SUMPRODUCT({payments},{at_answer})"),
    ):
        text = f'=IF(AND({condition},ISNUMBER({dirty})),{formula},"")'
        sheet.formula(prices.column(column), text, style.THREE_PLACES)


def _objective(sheet: Sheet, flows: CashFlows, prices: Area) -> Area:
    weights, dirty, errors, others = (
        flows.terms["weight"],
        flows.terms["dirty"],
        prices.column(1),
        prices.column(2),
    )
    sheet.put(sheet["B17:G18"], None, style.RESULT)
    sheet.put_each(
        sheet["B17:B18"], ("Sum of squared errors", "Root mean square, per 100"), style.RESULT | style.BOLD
    )
    solvers, ours = sheet.book.name("sum_of_squares", sheet["D17"]), sheet["E17"]
    look = style.RESULT | SUM_OF_SQUARES | style.BOLD
    sheet.formula(
        solvers, f'=IF(follows,SUMPRODUCT({weights},{errors},{errors}),"n/a")', look | {"bg_color": "#DCE6F4"}
    )
    sheet.array(
        ours, f'=IF(has_answer,SUM(IF(ISNUMBER({others}),{weights}*({dirty}-{others})^2,0)),"n/a")', look
    )
    for total in (solvers, ours):
        root = f'=IFERROR(({total:rel}/SUM({weights}))^0.5,"n/a")'
        sheet.formula(total.at(1), root, style.RESULT | style.number("0.0000"))
    sheet.merged(
        sheet["B19:H20"],
        f"=IF(has_answer,IF({solvers}>{ours}*1.001+1E-9,\"Solver's sum is the higher: run Solver, or try "
        f'other initial values.",IF({solvers}<{ours}*0.999-1E-9,"Solver\'s sum is the lower.",'
        '"Solver and the best fit agree, within 0.1%."))&" The best fit is NSS_FIT\'s answer to this '
        "sheet's problem: the least squared price errors, within these bounds.\","
        'IF(follows,IFERROR(INDEX(price_fit,1,2),""),""))',
        style.HINT | style.WRAPPED,
    )
    return solvers


def _chart(sheet: Sheet, workings: Workings, flows: CashFlows, parameters: Area) -> None:
    area = workings.table("Solver: the chart", _CHART_POINTS, ("Years", "Solver", "Best fit", "Curve"))
    years = area.column(0)
    first = f"IFERROR(MAX(1,MIN({flows.terms['maturity']})-day_zero)/365,1)"
    workings.steps(years, first, f"IFERROR(MAX(1,{flows.years}),1)")
    for column, source, model in ((1, 2, "native_model"), (2, 3, "native_model"), (3, 6, "published_model")):
        spot = spot_formula(parameters.column(source), f"{years.at(0):rel}", model)
        workings.formula(area.column(column), f"=IFERROR({spot},NA())", style.RATE)
    chart = RateChart(sheet, workings, "The zero curves", charts.MATURITY)
    chart.line("Curve sheet", years, area.column(3), style.TEAL)
    chart.line(_BEST_FIT, years, area.column(2), style.NAVY)
    chart.line("Solver", years, area.column(1), style.ORANGE, "dash")
    chart.place(sheet["B23"], 536, 330)
