"""The two lists on Bonds: each row's result beside it, and the bonds of the fit alone, which print."""

from __future__ import annotations

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.sheets import top_line
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.desk.bonds import USED

# A long name is cut off, since shrunk to fit it could not be read.
_NAME = style.INDENTED
_ROW = ("row", "Row", style.HINT, 36)
_FIGURES = (
    ("coupon", "Coupon", style.COUPON, 58),
    ("maturity", "Maturity", style.DATE_OR_YEARS, 76),
    ("price", "Price", style.THREE_PLACES, 58),
    ("model_price", "Model price", style.THREE_PLACES, 58),
    ("yield", "Yield", style.RATE, 58),
    ("model_yield", "Model yield", style.RATE, 58),
    ("error_bp", "Error (bp)", style.SIGNED, 50),
)
_STATUS = ("status", "Status", _NAME | {"font_size": 9})
BESIDE = (_ROW, ("name", "Bond", _NAME, 150), *_FIGURES, (*_STATUS, 290))
_PRINTED = (_ROW, ("name", "Bond", _NAME, 170), ("id", "Id", _NAME, 110), *_FIGURES, (*_STATUS, 140))
Columns = tuple[tuple[str, str, style.Style, int], ...]


def list_beside(sheet: Sheet, workings: Workings, area: Area, positions: Area) -> None:
    position = f"{positions.at(0):rel}"
    body = _list(sheet, sheet.book.name("bond_results", area), BESIDE, position)
    number = f'=IF(is_lined_up,{workings.nth}+1,IFERROR(INDEX(priced_row,{position}),""))'
    sheet.formula(body.column(0), number, style.RESULT | style.HINT)
    status = f"${body.at(0, body.columns - 1):plain}"
    sheet.highlight(body, f'=AND({status}<>"",LEFT({status},4)<>"{USED}")', style.FADED)


def list_to_print(sheet: Sheet, workings: Workings, corner: Area, fewest_rows: int) -> None:
    """Once there is a curve. The user's table is left off: its width would shrink the page past reading."""
    used = sheet.book.names["plotted_positions"]
    positions = workings.table("Bonds: in print", used.rows, ("Position",))
    workings.formula(positions, f'=IF({workings.nth}<=used_count,{used.at(0):rel},"")')
    area = sheet.book.name("bonds_in_print", corner.at(0, 0, used.rows + 1, len(_PRINTED)))
    position = f"{positions.at(0):rel}"
    body = _list(sheet, area, _PRINTED, position)
    code = f"INDEX(priced_id,{position})"
    unless_shown = f'=IF({position}="","",IFERROR(IF({code}={body.at(0, 1):rel},"",{code}),""))'
    sheet.formula(body.column(2), unless_shown, style.RESULT | _NAME)
    top = area.row(-5)
    sheet.section(top, "The bonds in the fit")
    top_line.mark_sample(sheet, top, style.SECTION)
    top_line.show(sheet, top.at(1, 0, 3, top.columns))
    left_out = '"Rows left out: "&listed_count-used_count&". The notes on Curve say why."'
    sheet.formula(area.at(-1), f'=IF(listed_count>used_count,{left_out},"")', style.HINT)
    printed = max(fewest_rows, int(sheet.book.value("used_count")))
    sheet.print_over_pages(top.at(0, 0, area.top - top.top + 1 + printed, top.columns), area.row(0))
    sheet.tell_if_unprinted(area.at(-1, area.columns - 1), "used_count", printed)


def _list(sheet: Sheet, area: Area, columns: Columns, position: str) -> Area:
    """Gives the rows under the header."""
    body = area.at(1, 0, area.rows - 1, area.columns)
    sheet.widths([width for *_, width in columns], area.left)
    for column, (name, header, look, _) in enumerate(columns):
        sheet.put(area.at(0, column), header, style.header_over(look))
        sheet.formula(
            body.column(column), f'=IFERROR(INDEX(priced_{name},{position}),"")', style.RESULT | look
        )
    error, status = (f"${body.at(0, body.columns - back):plain}" for back in (2, 1))
    for sign, look in (("", style.GOOD), ("-", style.BAD)):
        condition = f'=AND(LEFT({status},4)="{USED}",{sign}N({error})>typical_error)'
        sheet.highlight(body.column(body.columns - 2), condition, look)
    return body
