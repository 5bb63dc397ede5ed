"""The earlier table, its curve, and whether it may be set against today's."""

from __future__ import annotations

import datetime as dt

from zcurve_xl.excel.template import paste_area, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.formula_parts import entry, iso_date, trusted_years
from zcurve_xl.excel.template.inputs import Inputs
from zcurve_xl.excel.template.sheets.workings import TALLEST_BLOCK, Workings
from zcurve_xl.results.fit import OK

CURVE = "earlier_curve"
_TOP = 7


def build(sheet: Sheet, workings: Workings, corner: Area, inputs: Inputs) -> None:
    """Its range starts a column early, as that on Bonds does, so that a column's number means the same."""
    earlier = inputs.earlier
    columns = 1 + max([paste_area.ROOM_FOR_COLUMNS, *map(len, earlier.table)])
    table = sheet.book.name("earlier", corner.at(_TOP, 0, max(inputs.room, len(earlier.table)) + 1, columns))
    pasted = table.at(0, 1, table.rows, table.columns - 1)
    sheet.widths([14], table.left)
    paste_area.lay_out(sheet, pasted, earlier.table, earlier.header_row)
    sheet.section(pasted.at(-_TOP - 1, 0, 1, 7), "The earlier table")
    sheet.merged(
        pasted.at(-_TOP, 0, 1, 7),
        "Clear the yellow cells, then paste an earlier day's table with its header row at "
        f"{pasted.at(0):plain}. It is fitted with the settings on Curve.",
        style.WRAPPED,
    )
    day = sheet.book.name("earlier_settlement", pasted.at(-3, 1))
    sheet.put(day.at(0, -1), "Settlement")
    sheet.put(day, earlier.settlement, style.INPUT | style.DATE)
    sheet.put(day.at(0, 1), "Blank: the table's own date", style.HINT | style.INDENTED)
    sheet.accept(day, "date", dt.date(1900, 3, 1), dt.date(2199, 12, 31), "Type a date, or clear the cell.")
    _fit(workings, table)


def _fit(workings: Workings, table: Area) -> None:
    workings.flag("has_earlier_table", "COUNTA(earlier)>0")
    block = workings.curve_block(CURVE, "Morning: the earlier curve", TALLEST_BLOCK)
    workings.array(
        block, '=IF(has_earlier_table,NSS_FIT(earlier,earlier_settlement,options,initial),"")', style.LEFT
    )
    day, today = entry("settlement", CURVE), entry("settlement")
    market, own_market = entry("market", CURVE), entry("market")
    is_real = f'ISNUMBER(FIND("curve=real",{entry("options", CURVE)}))'
    faults = {
        paste_area.overflow(table): '"The earlier table runs past its yellow cells. Shorten it."',
        f"NOT(ISNUMBER({entry('bonds', CURVE)}))": f'"No earlier curve. "&IFERROR(INDEX({CURVE},1,2),"")',
        f"ISNUMBER({day})*ISNUMBER({today})*({day}>={today})": f'"The earlier table is of "&{iso_date(day)}&'
        '", which is not before today\'s. Check both tables and their settlement dates."',
        f'({market}<>{own_market})*({market}<>"")*({own_market}<>"")+(1*{is_real}<>is_real)': '"The earlier '
        'table is of another market, or only one of the two is index-linked. Paste the same bonds."',
    }
    nested = "".join(f"IF({condition},{text}," for condition, text in faults.items())
    workings.define("earlier_problem", f'=IF(has_curve*has_earlier_table,{nested}""{")" * len(faults)},"")')
    workings.flag("has_earlier", 'has_curve*has_earlier_table*(earlier_problem="")')
    least, most = trusted_years(entry("notes", CURVE))
    workings.define("earlier_trusted_from", f"=IF(has_earlier,{least},0)", style.TWO_PLACES)
    workings.define("earlier_trusted_to", f"=IF(has_earlier,{most},0)", style.TWO_PLACES)
    longest = f"MIN(earlier_trusted_to,{entry('longest', CURVE)})"
    workings.define("earlier_longest", f"=IF(has_earlier,{longest},0)", style.TWO_PLACES)
    workings.define("earlier_label", f'=IF(has_earlier,IF(ISNUMBER({day}),{iso_date(day)},"Earlier")," ")')


def show_verdict(sheet: Sheet, workings: Workings, banner: Area) -> None:
    workings.flag("has_earlier_warning", f'IF(has_earlier,{entry("status", CURVE)}<>"{OK}",0)')
    workings.flag(
        "has_few_in_common", f"IF(has_earlier,2*matched_count<MIN(used_count,{entry('bonds', CURVE)}),0)"
    )
    workings.flag("has_morning_problem", 'has_problem+(earlier_problem<>"")>0')
    error = f"INT({entry('rmse_bp', CURVE)}*10+0.5)/10"
    against = (
        f'" Changes are since "&earlier_label&IFERROR(", when the typical error was "&{error}&" bp","")&"."&'
        "far_move&misfit_change&"
        'IF(has_few_in_common," Only "&matched_count&" bonds are in both fits: check that the tables are of '
        'the same bonds.","")&'
        f'IF(has_earlier_warning," That curve has a warning: "&{entry("notes", CURVE)},"")'
    )
    invitation = '" To see what moved, paste an earlier table to the right."'
    sheet.merged(
        banner,
        f'=IF(has_problem,problem,IF(earlier_problem<>"",earlier_problem,summary&IF(has_earlier,{against},{invitation})))',
        style.BANNER,
    )
    sheet.highlight(banner, "=has_morning_problem", style.BAD)
    doubts = "has_warning+has_earlier_warning+has_few_in_common+has_far_move+has_misfit_change"
    sheet.highlight(banner, f"={doubts}", style.DOUBTFUL)
