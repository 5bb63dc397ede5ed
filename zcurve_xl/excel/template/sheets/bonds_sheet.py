"""The Bonds sheet: the user's table, and each of its rows against the curve.

The results lie to the left, so that a table of any width can be pasted without destroying them.
"""

from __future__ import annotations

from zcurve_xl.excel.template import charts, paste_area, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.formula_parts import entry
from zcurve_xl.excel.template.inputs import USE, Inputs
from zcurve_xl.excel.template.sheets import bond_lists, top_line
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.reading.layout.headings.headers import SYNONYMS
from zcurve_xl.results.desk.bonds import COLUMNS, MORE_COLUMNS, USED

_HEADER_ROW = 11
# Titles seldom take more rows.
_SEARCHED_FOR_HEADINGS = 20
# Half of the last digit shown. A curve through every quote has no error but rounding.
LEAST_ERROR_BP = 0.05
OF_ANOTHER_DATE = "left out: of another date"


def build(sheet: Sheet, workings: Workings, inputs: Inputs) -> None:
    results = Area(sheet.name, _HEADER_ROW, 0, inputs.room + 1, len(bond_lists.BESIDE))
    width = len(inputs.table[0])
    table = results.at(0, results.columns + 1, results.rows, 1 + max(paste_area.ROOM_FOR_COLUMNS, width))
    sheet.title("Bonds")
    sheet.widths([16, 44], results.columns)
    top_line.show(sheet, results.row(1 - _HEADER_ROW))
    sheet.heights({1: 54, 2: 6, _HEADER_ROW - 1: 26, _HEADER_ROW: 36})
    _table(sheet, workings, table, inputs)
    _headings(workings, table.at(0, 1, table.rows, table.columns - 1))
    _price(workings, inputs.room)
    bond_lists.list_beside(sheet, workings, results, _listed(workings, inputs.room))
    _list_used(workings, inputs.room)
    error_chart(sheet, "", "right").place(sheet["A4"], sum(it[-1] for it in bond_lists.BESIDE), 168)
    _watch(workings, table.column(0), results.column(results.columns - 1))
    sheet.worksheet.freeze_panes(_HEADER_ROW + 1, 0)
    sheet.worksheet.set_selection(*table.at(0, 1).corners)
    top_line.mark_sample(sheet, results.row(-_HEADER_ROW))


def set_to_print(sheet: Sheet, workings: Workings, inputs: Inputs) -> None:
    watched = paste_area.beside(sheet.book.names["bonds"])
    corner = watched.at(0, watched.columns)
    bond_lists.list_to_print(sheet, workings, corner, inputs.printed_rows)
    sheet.put(sheet["C1"], f"Only the bonds in the fit print, from the list at {corner:plain}.", style.HINT)


def _table(sheet: Sheet, workings: Workings, table: Area, inputs: Inputs) -> None:
    sheet.book.name("bonds", table)
    sheet.book.name("bonds_header", table.row(0))
    pasted, switches = table.at(0, 1, table.rows, table.columns - 1), table.column(0)
    paste_area.lay_out(sheet, pasted, inputs.table, inputs.header_row)
    sheet.put(switches, None, style.INPUT | style.CENTRE)
    if inputs.has_switch:
        # A second column of that name would hide the table's own, and the word would make a header of a bond.
        header = pasted.row(inputs.header_row)
        has_own = ",".join(f'ISNUMBER(MATCH("{word}*",{header},0))' for word in SYNONYMS[USE].split())
        is_data = f"AND(COUNT({header})>0,COUNT({header})=COUNT({header.row(1)}))"
        sheet.formula(
            switches.at(inputs.header_row),
            f'=IF(OR({has_own},{is_data}),"","{USE}")',
            style.HEADER | style.CENTRE,
        )
        sheet.drop_down(switches.at(inputs.header_row + 1, 0, inputs.room - inputs.header_row), ("yes", "no"))
    workings.flag("bonds_overflow", paste_area.overflow(table))
    workings.define("sample_label", paste_area.sample_label(pasted, inputs.table))
    top = table.at(-_HEADER_ROW)
    sheet.put(top, inputs.remark or None, style.HINT)
    sheet.section(top.at(1, 0, 1, 7), "Your table")
    sheet.merged(
        top.at(3, 0, 7, 7),
        f"Clear the yellow cells, then paste your table with its header row at {pasted.at(0):plain}. "
        f"There is room for {inputs.room:,} rows and {pasted.columns} columns.\n"
        "Keep your own headers and their order. It needs a maturity, a coupon, and a price, "
        "bid and ask, or yield; or a maturity and a zero or par rate. If it is not recognised, choose its "
        "columns on Curve.\n"
        "To leave a bond out, type no under use. Blank means yes.\n"
        "The error is the market's yield less the model's: green is cheap and red is rich, "
        "by more than the fit's typical error.",
        style.WRAPPED,
    )


def _headings(workings: Workings, pasted: Area) -> None:
    """For the lists on Curve. The add-in cannot give them, since they serve where it cannot read the table.

    They are in the first row that is over half as full as any. A column with no heading has its number.
    """
    rows = workings.table("Bonds: finding the headings", _SEARCHED_FOR_HEADINGS, ("Cells", "Is full"))
    workings.formula(rows.column(0), f"=COUNTA({pasted.row(0):rel})")
    workings.formula(rows.column(1), f"=1*(2*{rows.at(0):rel}>MAX({rows.column(0)}))")
    listed = workings.book.name("headings", workings.table("", pasted.columns, ("Name",), 140))
    heading, first = (
        f"INDEX({pasted},MATCH(1,{rows.column(1)},0)+{below},{workings.nth})" for below in range(2)
    )
    is_text = f'AND({heading}<>"",NOT(ISNUMBER({heading})))'
    workings.formula(
        listed,
        f'=IFERROR(IF({is_text},{heading},IF({heading}&{first}="","",{workings.nth}+1)),"")',
        style.LEFT,
    )


def _price(workings: Workings, room: int) -> None:
    names = (*COLUMNS, *MORE_COLUMNS, "name", "peer_error_bp")
    picked = " ".join("fit_status" if it == "status" else it for it in names)
    options = workings.table("Bonds: options", 3, ("Name", "Value"), 110)
    workings.put_each(options, ("settlement", None, "rows", "all", "columns", picked))
    workings.formula(options.at(0, 1), '=IF(settlement="","",settlement)', style.DATE | style.LEFT)
    workings.book.name("row_options", options)
    priced = workings.result(
        "Bonds: against the curve", room, len(names), '=IF(has_curve,NSS_BONDS(curve,bonds,row_options),"")'
    )
    for column, name in enumerate(names):
        workings.book.name(f"priced_{name}", priced.at(1, column, room))
    workings.flag("has_dated_bonds", f"IFERROR(MAX(priced_maturity),0)>={style.FIRST_DATE}")
    workings.book.name("priced_corner", priced.at(0))
    workings.book.name("priced_message", priced.at(0, 1))


def _listed(workings: Workings, room: int) -> Area:
    """For each row of the sheet, the position of its result.

    Where a row is a bond, its result lies beside it. Otherwise the day's results are listed from the top.
    """
    ends = [f"{it}(priced_row)" for it in ("MIN", "MAX")]
    first, last = (f"{it}-MATCH({it},priced_row,0)" for it in ends)
    is_one_each = f"AND({first}={last},COUNT(priced_row)<={ends[1]}-{ends[0]}+1)"
    workings.flag("is_lined_up", f"IFERROR({is_one_each},1)")
    # Titles above a pasted header move the table down, and the results must move with it.
    workings.define("header_row", f"=IFERROR({last},1)")
    area = workings.table("Bonds: the list", room, ("Of the day so far", "Position"))
    so_far, statuses = area.column(0), workings.book.names["priced_status"]
    status, nth = f"{statuses.at(0):rel}", workings.nth
    is_of_day = f'IFERROR(AND({status}<>"",{status}<>"{OF_ANOTHER_DATE}"),0)'
    workings.formula(so_far, f"=N({so_far.at(-1):rel})+{is_of_day}")
    beside = f'IF({nth}>=header_row,{nth}+1-header_row,"")'
    workings.formula(area.column(1), f'=IF(is_lined_up,{beside},IFERROR(MATCH({nth},{so_far},0),""))')
    workings.define("listed_count", f"=MAX({so_far})")
    return area.column(1)


def _watch(workings: Workings, switches: Area, statuses: Area) -> None:
    """For the ways in which this sheet could mislead though there is a curve."""
    is_kept = f'IF(is_lined_up,SUMPRODUCT(({switches}="no")*(LEFT({statuses},4)="{USED}")),'
    is_ignored = f'{is_kept}ISNUMBER(MATCH("no",{switches},0))*(used_count=listed_count))>0'
    workings.define(
        "bonds_problem",
        f'=IF(IFERROR(used_count<>{entry("bonds")},0),"Bonds and the charts show "&used_count&" of the "&'
        f'{entry("bonds")}&" bonds in the fit. "&'
        'IF(ISERROR(priced_corner),IFERROR(priced_message,""),'
        f'"Paste the rows of one day only."),'
        f'IF({is_ignored},"A bond marked no is still in the fit. The word use must '
        "head that column, in the same row as the table's other headers.\","
        'IF(is_lined_up*(header_row=0),"The first bond lies in the header row of Bonds, so it is fitted '
        'but not listed. Paste a table that has no header one row lower.","")))',
    )


def error_chart(sheet: Sheet, title: str, legend: str, figure: str = "errors") -> charts.Chart:
    axis = "Yield error (bp)" if figure == "errors" else "Against peers (bp)"
    chart, names = charts.Chart(sheet, title, charts.MATURITY, (axis, "0.0"), legend), sheet.book.names
    for side, colour in (("cheap", style.GREEN), ("rich", style.RED)):
        chart.points(side.capitalize(), names[f"{side}_{figure}_at"], names[f"{side}_{figure}"], colour)
    return chart


def _list_used(workings: Workings, room: int) -> None:
    """Spare rows repeat the last bond's point: a chart would draw a blank text as zero."""
    headers = ("Used so far", "Position", "Years", "Yield", "Error (bp)", "Fitted yield", "Against peers")
    area = workings.table("Bonds: the charts (spare rows repeat the last point)", room, headers)
    names = (
        "used_so_far",
        "plotted_positions",
        "plotted_years",
        "plotted_yields",
        "plotted_errors",
        "plotted_fits",
        "plotted_standings",
    )
    so_far, position, years, yields, errors, fits, standings = (
        workings.book.name(name, area.column(index)) for index, name in enumerate(names)
    )
    workings.define("used_count", "=MAX(used_so_far)")
    workings.define(
        "typical_error", f"=MAX({LEAST_ERROR_BP},IFERROR(1*{entry('rmse_bp')},0))", style.TWO_PLACES
    )
    status = workings.book.names["priced_status"]
    is_used = f'IFERROR(LEFT({status.at(0):rel},4)="{USED}",0)'
    workings.formula(so_far, f"=N({so_far.at(-1):rel})+{is_used}")
    workings.formula(position, f"=MATCH(MAX(1,MIN({workings.nth},used_count)),used_so_far,0)")
    for column, name, look in (
        (years, "years", style.TWO_PLACES),
        (yields, "continuous_yield", style.RATE),
        (errors, "error_bp", style.TWO_PLACES),
    ):
        workings.formula(column, f"=INDEX(priced_{name},{position.at(0):rel})", look)
    workings.formula(fits, f"={yields.at(0):rel}-{errors.at(0):rel}/10000", style.RATE)
    by_peers = f"INDEX(priced_peer_error_bp,{position.at(0):rel})"
    workings.formula(standings, f"=IF(ISNUMBER({by_peers}),{by_peers},{errors.at(0):rel})", style.TWO_PLACES)
    _split_by_sign(workings, "errors", years, errors)
    _split_by_sign(workings, "standings", years, standings)


def _split_by_sign(workings: Workings, name: str, years: Area, figures: Area) -> None:
    """Each side's spare rows repeat its furthest point."""
    for side, extreme, test in (("cheap", "MAX", ">0"), ("rich", "MIN", "<=0")):
        furthest = f"{side}est_{name}"
        workings.define(furthest, f"=MATCH({extreme}({figures}),{figures},0)")
        points = workings.table(f"{side.capitalize()}: {name}", years.rows, ("Years", "Basis points"))
        for index, (suffix, source) in enumerate((("_at", years), ("", figures))):
            column = workings.book.name(f"{side}_{name}{suffix}", points.column(index))
            formula = f"=ROUND(IF({figures}{test},{source},INDEX({source},{furthest})),4)"
            workings.array(column, formula, style.TWO_PLACES)
