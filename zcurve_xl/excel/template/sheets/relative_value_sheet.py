"""The Relative value sheet: which bonds are cheap or rich, and what each earns if nothing moves."""

from __future__ import annotations

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.charts import labels
from zcurve_xl.excel.template.formula_parts import as_percentage, iso_date
from zcurve_xl.excel.template.inputs import Inputs
from zcurve_xl.excel.template.sheets import rankings, top_line
from zcurve_xl.excel.template.sheets.bonds_sheet import LEAST_ERROR_BP, error_chart
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.desk.bonds import USED
from zcurve_xl.results.fit import OK

_SHOWN = (
    ("priced_name", "Bond", style.LEFT, 150),
    ("priced_coupon", "Coupon", style.COUPON, 70),
    ("priced_maturity", "Maturity", style.DATE_OR_YEARS, 78),
    ("priced_price", "Price", style.THREE_PLACES, 60),
    ("priced_yield", "Yield", style.RATE, 60),
    ("priced_peer_error_bp", "Against\npeers (bp)", style.SIGNED | style.BOLD, 68),
    ("priced_error_bp", "Error\n(bp)", style.SIGNED, 50),
    ("carried_forward_price", "Forward\nprice", style.THREE_PLACES, 62),
    ("shown_forward_yield", "Forward\nyield", style.RATE, 62),
    ("shown_carry_bp", "Carry\n(bp)", style.SIGNED, 54),
    ("shown_roll_bp", "Roll\n(bp)", style.SIGNED, 54),
    ("shown_total_bp", "Total\n(bp)", style.SIGNED | style.BOLD, 54),
    ("carried_remark", "=carry_terms", style.HINT | style.INDENTED, 136),
)
_CARRY_COLUMNS = (
    "forward_price", "forward_yield", "carry_bp", "roll_bp", "total_bp", "status", "repo", "repo_source",
    "years_at_horizon",
)  # fmt: skip
# With less of its life left at the horizon, a few cents are a bond's whole yield.
_LEAST_YEARS_LEFT = "1/12"
_WIDTH = sum(width for *_, width in _SHOWN)
_EXTREMES, _MOST_LABELLED = 5, 20
_CHART_ROWS, _ROWS_A_PAGE = 23, 55
# Under a year, a few cents of price are many basis points of yield, and bills trade apart.
_RANKED_FROM_YEARS = 1
_ERRORS_MEAN = (
    "Error is the market's yield less the model's. Against peers is that, less the error of bonds of like "
    "maturity and coupon. The ranks go by it, or by the error where a bond has too few peers."
)
_CARRY_MEANS = (
    "Carry is the forward yield less today's. Roll is the fall in yield by the horizon on an unchanged "
    "curve. A bond breaks even if its yield on that curve rises by their total."
)
_UNSUPPORTED_REPO = "unsupported"


def build(sheet: Sheet, workings: Workings, inputs: Inputs) -> None:
    sheet.widths([14, *(width for *_, width in _SHOWN)])
    sheet.title("Relative value", "B1")
    line = sheet["B2"].at(0, 0, 1, len(_SHOWN))
    top_line.mark_sample(sheet, line.row(-1))
    top_line.show(sheet, line)
    sheet.heights({1: 54, 2: 8})
    _carry(sheet, workings, line.row(2), inputs.room)
    by_error, by_years = _rankings(sheet, workings, line.at(5), inputs.room)
    nth = workings.nth
    cheap, rich = rankings.extremes(
        workings, ("Cheapest", "Richest"), _MOST_LABELLED, by_error, LEAST_ERROR_BP
    )
    sheet.book.name("cheapest_positions", cheap)
    sheet.book.name("richest_positions", rich)
    every = f'IF({nth}<=used_count,{rankings.ranked(by_years, nth)},"")'
    _chart(sheet, workings, line.at(7), cheap, rich)
    line = line.row(_CHART_ROWS + 8)
    for name, positions in (("cheapest", cheap), ("richest", rich)):
        title = (
            f'="The five {name} against their peers"&IF(ranked_from>0,", of "&ranked_from&"Y or longer","")'
        )
        _table(sheet, line, title, f"five_{name}", positions.at(0, 0, _EXTREMES))
        line = line.row(_EXTREMES + 3)
    by_maturity = rankings.positions(workings, "By maturity", inputs.room, every)
    _table(sheet, line, "Every bond in the fit, by maturity", "carry_and_roll", by_maturity)
    printed = max(min(inputs.printed_rows, _ROWS_A_PAGE), int(sheet.book.value("used_count")))
    sheet.print_over_pages(sheet["A1"].at(0, 0, line.top + 2 + printed, 1 + line.columns), line.row(1))
    sheet.worksheet.set_h_pagebreaks([line.top])
    sheet.tell_if_unprinted(
        line.at(0, line.columns - 1), "used_count", printed, style.SECTION | style.CAUTION
    )
    sheet.worksheet.freeze_panes(2, 0)


def _carry(sheet: Sheet, workings: Workings, line: Area, room: int) -> None:
    horizon, repo = sheet.book.name("horizon", line.at(1, 1)), sheet.book.name("repo", line.at(2, 1))
    sheet.section(line, "Inputs")
    sheet.put_each(line.at(1, 0, 2), ("Horizon", "Repo rate"))
    sheet.put(horizon, "3M", style.INPUT | style.RIGHT | {"shrink": True})
    sheet.put(repo, None, style.INPUT | style.RATE)
    sheet.accept(repo, "decimal", -1, 1, "Type a rate such as 4.1%, or clear the cell.")
    hint = style.HINT | style.INDENTED
    sheet.put(horizon.at(0, 1), "A tenor, a date or years", hint)
    sheet.formula(repo.at(0, 1), '=IF(is_real,"A real rate. ","")&"Blank: the curve\'s own"', hint)
    sheet.worksheet.set_selection(*horizon.corners)
    workings.define("repo_text", f"={as_percentage('repo')}")
    options = workings.table("Relative value: options", 3, ("Name", "Value"), 110)
    workings.put_each(options, ("settlement", None, "rows", "all", "columns", " ".join(_CARRY_COLUMNS)))
    workings.formula(options.at(0, 1), '=IF(settlement="","",settlement)', style.DATE | style.LEFT)
    call = f'=IF(has_curve,NSS_CARRY(curve,bonds,horizon,repo_text,{options}),"")'
    carried = workings.result("Relative value: carry and roll", room, len(_CARRY_COLUMNS), call)
    for column, name in enumerate(_CARRY_COLUMNS):
        workings.book.name(f"carried_{name}", carried.at(1, column, room))
    _carry_as_shown(workings, room)
    term = f'IF(N(horizon)>={style.FIRST_DATE},{iso_date("horizon")},horizon&IF(ISNUMBER(horizon),"Y",""))'
    own = 'IF(COUNT(carried_repo)>0,FIXED(100*MAX(carried_repo),2)&"% (curve)","from the curve")'
    # LibreOffice recalculates a text of two lines on opening, so what needs the add-in is kept apart.
    workings.define("repo_used", f'=IF(repo_text="",{own},repo_text)')
    workings.define("carry_terms", f'="Horizon "&{term}&"\nRepo "&repo_used')
    is_unsupported = f'ISNUMBER(MATCH("{_UNSUPPORTED_REPO}",carried_repo_source,0))'
    doubt = "No price here supports the curve's repo rate: give your own. "
    workings.define("repo_doubt", f'=IF({is_unsupported},"{doubt}","")')
    workings.flag("lacks_carry", f"ISERROR({carried.at(0)})")
    guide = line.at(1, 4, 4, line.columns - 4)
    sheet.merged(
        guide,
        f'=IF(lacks_carry,"No carry. "&IFERROR({carried.at(0, 1)},""),'
        f'repo_doubt&"{_ERRORS_MEAN}"&"\n{_CARRY_MEANS}")',
        style.HINT | style.WRAPPED,
    )
    sheet.highlight(guide, "=lacks_carry", style.BAD)
    sheet.highlight(guide, '=repo_doubt<>""', style.DOUBTFUL)


def _carry_as_shown(workings: Workings, room: int) -> None:
    names = ("forward_yield", "carry_bp", "roll_bp", "total_bp")
    area = workings.table("Relative value: as shown", room, (*names, "Remark"))
    is_too_short = f"ISNUMBER(carried_total_bp)*(carried_years_at_horizon<{_LEAST_YEARS_LEFT})"
    for column, name in enumerate(names):
        shown = workings.book.name(f"shown_{name}", area.column(column))
        workings.array(shown, f'=IF({is_too_short},"",carried_{name})')
    remarks = {
        is_too_short: '"under a month left then"',
        f'carried_status="{OK}"': '""',
        f'priced_status<>"{USED}"': '"see the notes on Curve"',
        f'ISNUMBER(carried_total_bp)*(carried_repo_source="{_UNSUPPORTED_REPO}")': '"type a repo rate"',
    }
    nested = "".join(f"IF({condition},{text}," for condition, text in remarks.items())
    remark = workings.book.name("carried_remark", area.column(len(names)))
    workings.array(remark, f"={nested}carried_status{')' * len(remarks)}")


def _rankings(sheet: Sheet, workings: Workings, label: Area, room: int) -> tuple[Area, Area]:
    least = sheet.book.name("rank_from", label.at(0, 1))
    sheet.put(label, "Rank from")
    sheet.put(least, _RANKED_FROM_YEARS, style.INPUT | style.RIGHT)
    sheet.accept(least, "decimal", 0, 100, "Type a number of years, or 0 to rank every bond.")
    sheet.put(least.at(0, 1), "Years to maturity", style.HINT | style.INDENTED)
    # A table of bills alone is ranked all the same.
    workings.define("ranked_from", "=IFERROR(IF(MAX(plotted_years)>=rank_from,N(rank_from),0),0)")
    area = workings.table("Relative value: to rank by", room, ("Error", "Years"))
    count = workings.counts(room)
    for column, (name, shortest) in enumerate((("standings", "ranked_from"), ("years", 0))):
        is_ranked = f"({count}<=used_count)*(plotted_years>={shortest})"
        key = f'=IFERROR(IF({is_ranked},plotted_{name}+{count}*{rankings.TIE_BREAK},""),"")'
        workings.array(area.column(column), key, style.TWO_PLACES)
    return area.column(0), area.column(1)


def _table(sheet: Sheet, line: Area, title: str, name: str, positions: Area) -> None:
    area = sheet.book.name(name, line.at(1, 0, 1 + positions.rows, line.columns))
    sheet.section(line, title)
    sheet.heights({area.top: 36})
    for column, (source, header, look, _) in enumerate(_SHOWN):
        sheet.write(area.at(0, column), header, style.header_over(look))
        found = f'=IFERROR(INDEX({source},{positions.at(0):rel}),"")'
        sheet.formula(area.at(1, column, positions.rows), found, look)
    body, error = area.at(1, 0, positions.rows, area.columns), area.at(1, 5, positions.rows)
    for sign, look in (("", style.GOOD), ("-", style.BAD)):
        sheet.highlight(error, f"={sign}N({error.at(0):plain})>typical_error", look | style.RESULT)
    sheet.highlight(body, f'=${error.at(0):plain}<>""', style.RESULT)


def _chart(sheet: Sheet, workings: Workings, corner: Area, cheap: Area, rich: Area) -> None:
    """The five cheapest and richest are labelled, and the next of them where there is room."""
    positions = [cell for pair in zip(cheap.cells(), rich.cells(), strict=True) for cell in pair]
    points = workings.table("Relative value: labels", len(positions), ("Label", "Years", "Error (bp)"))
    # A longer table, pasted later, would leave no room for the further labels.
    has_room = f"used_count<={sheet.book.value('used_count') + _EXTREMES:g}"
    for row, position in enumerate(positions):
        name = (
            rankings.short_name(position)
            if row < 2 * _EXTREMES
            else f'IF({has_room},{rankings.short_name(position)}," ")'
        )
        # Where there are too few bonds, a blank label lies on another's point.
        workings.formula(points.at(row), f'=IFERROR({name}," ")')
        for column, name, spare in ((1, "years", "standings_at"), (2, "standings", "standings")):
            instead = f"INDEX({'rich' if row % 2 else 'cheap'}_{spare},1)"
            figure = f"=IFERROR(INDEX(plotted_{name},MATCH(1*{position},plotted_positions,0)),{instead})"
            workings.formula(points.at(row, column), figure, style.TWO_PLACES)
    height = _CHART_ROWS * ROW_PIXELS
    chart = error_chart(sheet, "Against peers: cheap above the line, rich below", "none", "standings")
    every = np.hstack(
        [_numbers(sheet, sheet.book.names[f"plotted_{name}"]) for name in ("years", "standings")]
    )
    labelled = _numbers(sheet, points.at(0, 1, points.rows, 2))
    for row, side in enumerate(
        labels.sides(labelled, every, (_WIDTH * 3 // 4, height * 2 // 3), 2 * _EXTREMES)
    ):
        if side:
            label, years, error = points.row(row).cells()
            chart.labelled_point(label, years, error, style.RED if row % 2 else style.GREEN, side)
    chart.place(corner, _WIDTH, height)


def _numbers(sheet: Sheet, area: Area) -> Floats:
    rows = sheet.book.calculator.grid(area)
    return np.array([[cell if isinstance(cell, float) else 0.0 for cell in row] for row in rows])
