"""The Compare sheet: every model on the same bonds."""

from __future__ import annotations

from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.charts.zoomed import RateChart
from zcurve_xl.excel.template.formula_parts import under
from zcurve_xl.excel.template.sheets import top_line
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.fit import OK

_SHOWN = (
    ("model", "Model", style.LEFT | style.BOLD),
    ("rank", "Rank", style.WHOLE),
    ("objective", "Objective", style.RIGHT | {"shrink": True}),
    ("parameters", "Parameters", style.WHOLE),
    ("rmse_bp", "Yield RMSE\n(bp)", style.TWO_PLACES),
    ("leave_one_out_bp", "Leave-one-out\n(bp)", style.TWO_PLACES),
    ("price_rmse", "Price RMSE\n(per 100)", style.THREE_PLACES),
    ("r2", "R²", style.FIVE_PLACES),
    ("aic", "AIC", style.number("0.0")),
    ("bic", "BIC", style.number("0.0")),
    ("discount", "Discount function", style.RIGHT),
    ("long_forwards", "Long\nforwards", style.RIGHT),
    ("status", "Status", style.RIGHT),
)
_MOST_MODELS = 9
# NSS_COMPARE's columns before its rates, with some to spare.
_ROOM_FOR_FIGURES = 30
_CHARTED = ("svensson", "smooth", "ns", "spline")
_CHARTS = (("spot", "Zero rates", charts.MATURITY), ("fwd", "Instantaneous forward rates", charts.HORIZON))
_CHART_POINTS = 61
_WIDTH = 92


def build(sheet: Sheet, workings: Workings) -> None:
    sheet.widths([14, *[_WIDTH] * len(_SHOWN)])
    sheet.title("Compare", "B1")
    top_line.mark_sample(sheet, sheet["N1"])
    years = workings.table("Compare: maturities", _CHART_POINTS, ("Years", "As a list"))
    compared = _compare(workings, years)
    models = sheet["B5"].at(0, 0, _MOST_MODELS, len(_SHOWN))
    _models(sheet, models, compared, workings.nth)
    _curves(sheet, workings, years.column(0), compared, models.column(0))
    notes = sheet["B33"].at(0, 0, _MOST_MODELS, len(_SHOWN))
    _notes(sheet, workings, notes, compared)
    sheet.worksheet.freeze_panes(models.top, 0)
    sheet.print_on_one_page(sheet["A1"].at(0, 0, notes.top + notes.rows, 1 + len(_SHOWN)))


def _compare(workings: Workings, maturities: Area) -> Area:
    """One call gives the figures and the rates within the data, so that no model is fitted twice."""
    span = f"MAX((longest-shortest)*365-1,{_CHART_POINTS})"
    years, listed, step = maturities.column(0), maturities.column(1), f"({workings.nth}-1)"
    # In whole days, which read the same under any decimal mark, and closer where curves bend most.
    days = f"INT(shortest*365+1+{step}+({span}-{_CHART_POINTS - 1})*({step}/{_CHART_POINTS - 1})^2)"
    workings.formula(years, f"={days}/365", style.TWO_PLACES)
    before = f'IF({step}=0,"",{listed.at(-1):rel}&" ")'
    workings.formula(listed, f'={before}&INT({years.at(0):rel}*365+0.5)&"D"', {"align": "fill"})
    every = f"={maturities.at(maturities.rows - 1, 1)}"
    options = workings.options(
        "Compare: options", {"models": "all", "tenors": every, "forwards": every}, dropped=("model",)
    )
    call = f"=NSS_COMPARE(bonds,settlement,{options})"
    return workings.result("Compare: the models", _MOST_MODELS, _ROOM_FOR_FIGURES + 2 * _CHART_POINTS, call)


def _models(sheet: Sheet, area: Area, compared: Area, nth: str) -> None:
    banner = sheet["B2:N2"]
    sheet.merged(
        banner,
        f'=IF(OR(lacks_add_in,bonds_overflow),problem,IF(ISERROR({compared.at(0)}),"No comparison. "&'
        f'IFERROR({compared.at(0, 1)},""),'
        '"Every model but exact, fitted to the table on Bonds with the settings on Curve. '
        'Sound shapes rank first, and among them the lowest error on a bond left out of the fit."))',
        style.BANNER,
    )
    sheet.highlight(banner, f'=OR(bonds_overflow,$B${area.top + 1}="")', style.BAD)
    sheet.book.name("models", area.at(-1, 0, area.rows + 1, area.columns))
    sheet.heights({1: 34, 2: 8, area.top - 1: 36})
    for column, (name, header, look) in enumerate(_SHOWN):
        sheet.put(area.at(-1, column), header, style.header_over(look))
        found = under(name, compared, f"{nth}+1")
        sheet.formula(area.column(column), f'=IFERROR({found},"")', style.RESULT | look)
    first = area.top + 1
    sheet.highlight(area.at(0, 0, area.rows, 2), f"=$C{first}=1", style.GOOD)
    sheet.highlight(area.at(0, 10, area.rows, 3), f'=AND(L{first}<>"",L{first}<>"{OK}")', style.DOUBTFUL)


def _curves(sheet: Sheet, workings: Workings, years: Area, compared: Area, models: Area) -> None:
    sheet.put(sheet["B15"], "Models to draw")
    choices = sheet["C15"].at(0, 0, 1, len(_CHARTED))
    sheet.put_each(choices, _CHARTED, style.INPUT | style.CENTRE | {"shrink": True})
    sheet.drop_down(choices, models)
    sheet.put(choices.at(0, choices.columns), "Only within the data", style.HINT | style.INDENTED)
    sheet.heights({choices.top + 1: 8})
    half = len(_SHOWN) * _WIDTH // 2
    for side, (prefix, title, axis) in enumerate(_CHARTS):
        workings.define(f"first_{prefix}", f'=MATCH("{prefix}_*",{compared.row(0)},0)')
        lines = workings.table(f"Compare: {title.lower()}", years.rows, _CHARTED)
        chart = RateChart(sheet, workings, title, axis)
        for index, choice in enumerate(choices.cells()):
            line, model = lines.column(index), f"MATCH({choice},{compared.column(0)},0)"
            workings.formula(line.at(-1), f'={choice}&""', style.HEADER)
            rate = f"INDEX({compared},{model},first_{prefix}+{workings.nth}-1)"
            workings.formula(line, f"=IFERROR(1*{rate},NA())", style.RATE)
            chart.line(line.at(-1), years, line, style.SERIES_COLOURS[index])
        chart.place(sheet["B17"], half - 6, 15 * ROW_PIXELS, side * (half + 6))


def _notes(sheet: Sheet, workings: Workings, area: Area, compared: Area) -> None:
    """Of the models that have any."""
    so_far = workings.table("Compare: notes", area.rows, ("So far",))
    for row in range(area.rows):
        is_noted = f'IFERROR({under("notes", compared, row + 2)}<>"",0)'
        workings.formula(so_far.at(row), f"=N({so_far.at(row - 1):rel})+{is_noted}")
        model, notes = (
            f'=IFERROR({under(name, compared, f"MATCH({row + 1},{so_far},0)+1")},"")'
            for name in ("model", "notes")
        )
        sheet.formula(area.at(row), model, style.HINT | style.BOLD)
        sheet.merged(area.at(row, 1, 1, area.columns - 1), notes, style.HINT | {"text_wrap": True})
        sheet.heights({area.top + row: 26})
