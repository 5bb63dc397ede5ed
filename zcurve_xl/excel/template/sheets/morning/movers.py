"""The bonds that moved most against their peers, and those that lie furthest from them now."""

from __future__ import annotations

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.sheets import rankings
from zcurve_xl.excel.template.sheets.bonds_sheet import LEAST_ERROR_BP
from zcurve_xl.excel.template.sheets.morning import misfit
from zcurve_xl.excel.template.sheets.morning.earlier_day import CURVE
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.desk.bonds import USED

GUIDE = (
    "=\"Against peers is a bond's yield less what bonds of like maturity and coupon imply, in bp: positive "
    'is cheap."&IF(COUNT(priced_peer_error_bp)=0," There are too few bonds here, so it is the plain error.",'
    '"")&IF(ranked_from>0," Only bonds of "&ranked_from&"Y or longer are ranked.","")&" Par yields pay "&'
    'par_frequency&" a year in equal periods, which a swap\'s quote may not."'
)
_SHOWN = 5
_EARLIER_COLUMNS = ("maturity", "coupon", "error_bp", "peer_error_bp", "status", "id")
# A move is in doubt beyond both so many bp and so many times the upper quartile of the moves.
_FAR_MOVE_BP, _FAR_MOVE_RATIO = 10, 5


def build(sheet: Sheet, workings: Workings, left: Area, right: Area, room: int) -> Area:
    """Gives the first cell under the lists."""
    changes, keys = _changes(workings, room)
    _name_far_move(workings, keys)
    moved = rankings.extremes(workings, ("Cheapened", "Richened"), _SHOWN, keys, LEAST_ERROR_BP)
    now = [sheet.book.names[f"{it}_positions"].at(0, 0, _SHOWN) for it in ("cheapest", "richest")]
    lists = (
        (left, "Cheapened most", moved[0]),
        (right, "Richened most", moved[1]),
        (left.row(_SHOWN + 2), "Cheapest now", now[0]),
        (right.row(_SHOWN + 2), "Richest now", now[1]),
    )
    for heading, title, positions in lists:
        _list(sheet, heading, title, positions, changes)
    return left.at(2 * (_SHOWN + 1) + 1)


def _changes(workings: Workings, room: int) -> tuple[Area, Area]:
    """For each bond of today's fit: its change against its peers, and that as a key to rank by."""
    options = workings.table("Morning: options", 2, ("Name", "Value"), 110)
    workings.put_each(options, ("columns", " ".join(_EARLIER_COLUMNS), "settlement", None))
    workings.formula(options.at(1, 1), '=IF(earlier_settlement="","",earlier_settlement)', style.DATE)
    rows = workings.book.names["earlier"].rows - 1
    call = f'=IF(has_earlier,NSS_BONDS({CURVE},earlier,{options}),"")'
    priced = workings.result("Morning: the earlier bonds", rows, len(_EARLIER_COLUMNS), call)
    rows_then = _earlier_rows(workings, priced, room)
    area = workings.table("Morning: against peers", room, ("Change", "To rank by"))
    row, change, nth = f"{rows_then.at(0):rel}", f"{area.at(0):rel}", workings.nth
    position = f"INDEX(plotted_positions,{nth})"
    plain, by_peers = (f"INDEX({priced.at(1, it, rows)},{row})" for it in (2, 3))
    today = f"INDEX(priced_peer_error_bp,{position})"
    # Like is set against like: plain errors, unless it has peers on both days.
    either = (
        f"IF(ISNUMBER({by_peers})*ISNUMBER({today}),{today}-{by_peers},INDEX(plotted_errors,{nth})-{plain})"
    )
    workings.formula(area.column(0), f'=IF({row}="","",{either})', style.TWO_PLACES)
    key = f'IF(INDEX(plotted_years,{nth})>=ranked_from,{change}+{nth}*{rankings.TIE_BREAK},"")'
    workings.formula(area.column(1), f'=IF({row}="","",{key})', style.TWO_PLACES)
    misses = workings.table("Morning: plain errors", room, ("Years", "Change"))
    for column, figure in enumerate((f"INDEX(plotted_years,{nth})", f"INDEX(plotted_errors,{nth})-{plain}")):
        workings.formula(misses.column(column), f'=IF({row}="",0,{figure})', style.TWO_PLACES)
    misfit.name_tenors(workings, misses.column(0), misses.column(1))
    workings.define("matched_count", f"=COUNT({rows_then})")
    return area.column(0), area.column(1)


def _earlier_rows(workings: Workings, priced: Area, room: int) -> Area:
    """Each of today's bonds' row in the earlier fit. Only the id tells bonds of like terms apart."""
    maturity, coupon, _, _, status, name = (f"{cell:rel}" for cell in priced.row(1).cells())
    then = workings.table("", priced.rows - 1, ("Terms", "With id"))
    is_used = f'LEFT({status},{len(USED)})="{USED}"'
    terms = f'=IF(has_earlier,IFERROR(IF({is_used},{_terms(maturity, coupon)},""),""),"")'
    workings.formula(then.column(0), terms)
    workings.formula(then.column(1), f'=IF({then.at(0):rel}="","",{then.at(0):rel}&" as "&{name})')

    now = workings.table("Morning: the same bonds", room, ("Terms", "Earlier row"))
    own, position = f"{now.at(0):rel}", f"INDEX(plotted_positions,{workings.nth})"
    terms = _terms(f"INDEX(priced_maturity,{position})", f"INDEX(priced_coupon,{position})")
    workings.formula(now.column(0), f'=IF(has_earlier*({workings.nth}<=used_count),{terms},"")')
    by_id = f'MATCH({own}&" as "&INDEX(priced_id,{position}),{then.column(1)},0)'
    is_alone = "*".join(f"SUMPRODUCT(1*({it.column(0)}={own}))" for it in (then, now)) + "=1"
    by_terms = f'IF({is_alone},MATCH({own},{then.column(0)},0),"")'
    workings.formula(now.column(1), f'=IF({own}="","",IFERROR({by_id},{by_terms}))')
    return now.column(1)


def _name_far_move(workings: Workings, keys: Area) -> None:
    """A bad price bends its day's curve, and so every change on the page, while that fit may be `ok`."""
    sizes, key = workings.table("", keys.rows, ("Size",)), f"{keys.at(0):rel}"
    workings.formula(sizes, f'=IF(ISNUMBER({key}),ABS({key}),"")', style.TWO_PLACES)
    usual = f"SMALL({sizes},INT(0.75*COUNT({sizes})))"
    is_far = f"MAX({sizes})>MAX({_FAR_MOVE_BP},{_FAR_MOVE_RATIO}*{usual})"
    workings.flag("has_far_move", f"IF(COUNT({sizes})>2,{is_far},0)")
    workings.define("far_mover", f"=IF(has_far_move,MATCH(MAX({sizes}),{sizes},0),0)")
    name = rankings.short_name("INDEX(plotted_positions,far_mover)")
    move, standing = f"INDEX({keys},far_mover)", "INDEX(plotted_standings,far_mover)"
    day = f'IF(ABS({standing})>ABS({standing}-{move}),"today\'s","the earlier")'
    workings.define(
        "far_move",
        f'=IF(has_far_move," "&{name}&" moved "&INT(ABS({move})+0.5)&" bp against its peers, far beyond the '
        f'others. Check its price in "&{day}&" table: a bad one bends the curve.","")',
    )


def _terms(maturity: str, coupon: str) -> str:
    """Two files may name a bond differently. A rate's coupon is its quote, which moves."""
    return f'"at "&{maturity}&" pays "&IF(has_dated_bonds,INT(N({coupon})*1E7+0.5),0)'


def _list(sheet: Sheet, heading: Area, title: str, positions: Area, changes: Area) -> None:
    area = sheet.book.name(
        title.lower().replace(" ", "_"), heading.at(0, 0, 1 + positions.rows, heading.columns)
    )
    position = f"{positions.at(0):rel}"
    among_used = f"MATCH({position},plotted_positions,0)"
    columns = (
        (title, rankings.short_name(position), style.LEFT),
        ("Yield", f"INDEX(priced_yield,{position})", style.RATE),
        ("Against peers", f"INDEX(plotted_standings,{among_used})", style.SIGNED),
        ("Change", f"INDEX({changes},{among_used})", style.SIGNED),
    )
    for column, (header, figure, look) in enumerate(columns):
        sheet.put(area.at(0, column), header, style.header_over(look) | {"text_wrap": False, "font_size": 9})
        cells = area.at(1, column, positions.rows)
        sheet.formula(cells, f'=IF({position}="","",IFERROR({figure},""))', style.RESULT | look)
