"""The history sheet: a curve for each date of a panel, with rates and illiquidity through time."""

from __future__ import annotations

from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.excel.template import charts, paste_area, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.formula_parts import iso_date, under
from zcurve_xl.excel.template.inputs import Panel
from zcurve_xl.excel.template.sheets import two_dates
from zcurve_xl.excel.template.sheets.workings import TALLEST_BLOCK, Workings

# Excel keeps the name History for itself.
NAME = "Curve history"
MOST_DATES, ROOM_FOR_ROWS = 70, 1200
_ROOM_FOR_COLUMNS = 16
RATES_SHOWN = 4
_CHART_WIDTHS = (120, *[90] * RATES_SHOWN)
_FACTS = (
    ("illiquidity_bp", "Illiquidity (bp)", style.TWO_PLACES),
    ("rmse_bp", "Yield RMSE (bp)", style.TWO_PLACES),
    ("bonds", "Bonds", style.WHOLE),
    ("status", "Status", style.INDENTED),
)


def build(sheet: Sheet, workings: Workings, panel: Panel) -> None:
    results = sheet["B7"].at(0, 0, MOST_DATES, 1 + RATES_SHOWN + len(_FACTS))
    sheet.widths([14, 78, *[62] * RATES_SHOWN, 70, 78, 48, 86, 16, *_CHART_WIDTHS, 16])
    sheet.title(NAME, "B1")
    _panel(sheet, workings, sheet["R6"], panel)
    sheet.put(sheet["B4"], "Options")
    tenors = " ".join(tenor_name(years).upper() for years in panel.tenors)
    options = "; ".join(filter(None, (f"tenors={tenors}", panel.options)))
    sheet.merged(sheet["C4:J4"], options, style.INPUT | style.LEFT | {"shrink": True})
    sheet.book.name("history_options", sheet["C4"])
    sheet.put(
        sheet["L4"],
        f"As in model=ns; market=DE; tenors=2Y 10Y. The first {RATES_SHOWN} rates are shown.",
        style.HINT,
    )
    # One row more than is shown tells when dates are left over.
    history = workings.result(
        "History: a curve for each date",
        MOST_DATES + 1,
        1 + TALLEST_BLOCK + RATES_SHOWN,
        '=IF(COUNTA(panel)=0,"",NSS_HISTORY(panel,history_options))',
    )
    sheet.book.name("history", history)
    sheet.book.name("history_labels", history.column(0))
    _status(sheet, workings, history)
    _results(sheet, workings, results, history)
    _charts(sheet, workings, results)
    two_dates.build(sheet, workings, sheet["L39:P39"], panel.tenors, sum(_CHART_WIDTHS))
    _first_doubt(sheet, workings, sheet["L39"].at(two_dates.ROWS + 1, 0, 6, 5), results, history)
    sheet.heights({1: 34, 2: 8, 4: 8, results.top - 1: 36})
    sheet.worksheet.freeze_panes(results.top, 0)
    if panel.table:
        sheet.print_on_one_page(sheet["A1"].at(0, 0, results.top + MOST_DATES, 16), is_landscape=False)
    else:
        sheet.worksheet.hide()


def _panel(sheet: Sheet, workings: Workings, corner: Area, panel: Panel) -> None:
    rows = max(ROOM_FOR_ROWS, len(panel.table))
    area = corner.at(0, 0, rows + 1, max([_ROOM_FOR_COLUMNS, *map(len, panel.table)]))
    sheet.book.name("panel", area)
    paste_area.lay_out(sheet, area, panel.table, panel.header_row)
    if panel.remark:
        sheet.put(sheet["P1"], panel.remark, style.HINT | style.RIGHT)
    else:
        sheet.formula(sheet["P1"], paste_area.sample_label(area, panel.table), style.HINT | style.RIGHT)
    sheet.section(area.at(-5, 0, 1, 6), "Your panel")
    sheet.merged(
        area.at(-4, 0, 3, 6),
        f"Clear the yellow cells, then paste at {area.at(0):plain} either bonds with a date column, or rates "
        f"with a row for each date and a column for each tenor. There is room for {rows:,} rows "
        f"and {MOST_DATES} dates.",
        style.WRAPPED,
    )


def _status(sheet: Sheet, workings: Workings, history: Area) -> None:
    dates, beside = history.at(1, 0, MOST_DATES), history.at(1, 1, MOST_DATES)
    workings.define("history_count", f'=IFERROR(SUMPRODUCT(1*({dates}&{beside}<>"")),0)')
    longer = "Shorten it, or run: zcurve history FILE -o OUT.xlsx"
    left_over = history.at(MOST_DATES + 1)
    workings.define(
        "history_problem",
        f'=IF(lacks_add_in,problem,IF(ISERROR({history.at(0)}),"No history. "&IFERROR({history.at(0, 1)},""),'
        f'IF({paste_area.overflow(sheet.book.names["panel"])},"The panel runs past the yellow cells, and the '
        f'rest is NOT fitted. {longer}",IF({left_over}<>"","Only the first {MOST_DATES} dates are shown. '
        f'{longer}",""))))',
    )
    workings.flag("has_history_problem", 'history_problem<>""')
    banner = sheet["B2:P2"]
    sheet.merged(
        banner,
        "=IF(has_history_problem,history_problem,IF(history_count=0,\"No history yet. Paste several dates' "
        'quotes into the yellow panel to the right.","A curve for each of the "&history_count&" dates in the '
        "panel to the right, which is separate from Bonds. A rate that the data do not "
        'support is blank. Illiquidity is the root mean square yield error of the bonds of 1 to 10 years."))',
        style.BANNER,
    )
    sheet.highlight(banner, "=has_history_problem", style.BAD)


def _results(sheet: Sheet, workings: Workings, area: Area, history: Area) -> None:
    header = history.row(0)
    workings.define("first_rate", f'=IFERROR(MATCH("spot_*",{header},0),"")')
    columns = [
        ("1", "Date", style.DATE | style.LEFT),
        *((f"first_rate+{index}", None, style.RATE) for index in range(RATES_SHOWN)),
        *((f'MATCH("{name}",{header},0)', label, look) for name, label, look in _FACTS),
    ]
    for column, (position, label, look) in enumerate(columns):
        heading = style.header_over(look)
        if label:
            sheet.put(area.at(-1, column), label, heading)
        else:
            name = f'SUBSTITUTE(INDEX(history,1,{position}),"_"," ")'
            sheet.formula(area.at(-1, column), f'=IFERROR({name},"")', heading)
        sheet.formula(area.column(column), f'=IFERROR(INDEX(history,{workings.nth}+1,{position}),"")', look)
    sheet.book.name("history_dates", area.column(0))
    sheet.book.name("history_results", area.at(-1, 0, area.rows + 1, area.columns))
    status = f"$J{area.top + 1}"
    sheet.highlight(area.column(area.columns - 1), f'=AND({status}<>"",{status}<>"ok")', style.DOUBTFUL)
    sheet.highlight(area, f'={status}<>""', style.RESULT)


def _first_doubt(sheet: Sheet, workings: Workings, area: Area, results: Area, history: Area) -> None:
    statuses = results.column(results.columns - 1)
    workings.define(
        "first_doubt", f'=IFERROR(MATCH("failed",{statuses},0),IFERROR(MATCH("check*",{statuses},0),0))'
    )
    day = f"INDEX({results.column(0)},first_doubt)"
    sheet.merged(
        area,
        f'=IF(first_doubt=0,"",IF(ISNUMBER({day}),{iso_date(day)},{day})&": "&'
        f'{under("notes", history, "first_doubt+1")}&" Every date\'s notes are on Workings.")',
        style.WRAPPED | {"font_color": style.RED},
    )


def _charts(sheet: Sheet, workings: Workings, results: Area) -> None:
    """Spare rows repeat the last date's point: a chart would draw a blank text as zero.

    Rounded, or the errors of an exact curve would fill their chart with noise.
    """
    headers = ("Date", *["Rate"] * RATES_SHOWN, "Illiquidity")
    data = workings.table("History: the charts (spare rows repeat the last point)", MOST_DATES, headers)
    looks = (style.DATE, *[style.RATE] * RATES_SHOWN, style.TWO_PLACES)
    position = f"MAX(1,MIN({workings.nth},history_count))"
    for column, look in enumerate(looks):
        # Series that have names for dates are numbered.
        instead = "NA()" if column else position
        value = f"INDEX({results.column(column)},{position})"
        workings.formula(data.column(column), f"=IF(ISNUMBER({value}),ROUND({value},7),{instead})", look)
    rates = charts.Chart(sheet, "Zero rates", charts.DATES, charts.RATES)
    for column in range(1, RATES_SHOWN + 1):
        rates.line(
            results.at(-1, column), data.column(0), data.column(column), style.SERIES_COLOURS[column - 1]
        )
    rates.place(sheet["L7"], sum(_CHART_WIDTHS), 17 * ROW_PIXELS + 12)
    illiquidity = charts.Chart(sheet, "Illiquidity", charts.DATES, charts.BASIS_POINTS, "none")
    illiquidity.line("Illiquidity", data.column(0), data.column(data.columns - 1), style.NAVY)
    illiquidity.place(sheet["L25"], sum(_CHART_WIDTHS), 13 * ROW_PIXELS + 12)
