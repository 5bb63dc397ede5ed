"""The Curve sheet's parameters on the Solver sheet, so that an auditor can tie the two together."""

from __future__ import annotations

from zcurve_xl.curves.nelson_siegel import FAMILY, PARAMETERS
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.formula_parts import entry
from zcurve_xl.excel.template.sheets.solver.cash_flows import CashFlows
from zcurve_xl.excel.template.sheets.solver.pricing import SUM_OF_SQUARES, spot_formula
from zcurve_xl.excel.template.sheets.workings import Workings

# Per 100. Above rounding, and far below a price's last digit.
_TIED_WITHIN = "1E-7"


def published_parameters(sheet: Sheet, workings: Workings, column: Area) -> Area:
    """The Curve sheet's parameters, if its model is one that this sheet's formula can price."""
    workings.define("published_model", f'=IFERROR(IF(has_curve,{entry("model")},""),"")')
    models = ",".join(f'published_model="{it}"' for it in FAMILY)
    workings.flag("can_reprice", f"OR({models})")
    for name, cell in zip(PARAMETERS, column.cells(), strict=True):
        look = style.RESULT | style.of_parameter(name) | style.BOLD
        sheet.formula(cell, f'=IF(can_reprice,{entry(name)},"n/a")', look)
    return column


def reprice(sheet: Sheet, flows: CashFlows, prices: Area, published: Area) -> None:
    """The Curve sheet's parameters, in Excel's formulas, must give the add-in's prices."""
    discounts, years = (
        flows.helper_row(5, "Discount factor at Curve's parameters"),
        f"{flows.years.at(0):rel}",
    )
    spot = spot_formula(published, years, "published_model")
    sheet.formula(discounts, f'=IF(AND(can_reprice,{years}<>""),EXP(-({spot})*{years}),"")', style.HINT)
    ours, gaps, dirty = prices.column(3), prices.column(4), flows.terms["dirty"]
    price = f"SUMPRODUCT({flows.matrix.row(0):rel},{discounts})"
    sheet.formula(
        ours, f'=IF(AND(follows,can_reprice,ISNUMBER({dirty.at(0):rel})),{price},"")', style.THREE_PLACES
    )
    gap = f"ROUND({ours.at(0):rel}-{flows.add_ins_dirty_price},9)"
    sheet.formula(gaps, f'=IF(ISNUMBER({ours.at(0):rel}),{gap},"")', style.number("0.000000"))
    squares = f"SUM(IF(ISNUMBER({ours}),{flows.terms['weight']}*({dirty}-{ours})^2,0))"
    total, look = sheet["H17"], style.RESULT
    sheet.array(total, f'=IF(AND(follows,can_reprice),{squares},"n/a")', look | SUM_OF_SQUARES | style.BOLD)
    root = f'=IFERROR(({total:rel}/SUM({flows.terms["weight"]}))^0.5,"n/a")'
    sheet.formula(total.at(1), root, look | style.number("0.0000"))
    is_tied = f"MAX(MAX({gaps}),-MIN({gaps}))<={_TIED_WITHIN}"
    sheet.merged(
        sheet["B21:H22"],
        '=IF(AND(follows,has_curve),IF(can_reprice,"Priced here from the Curve sheet\'s parameters, "&'
        f'IF({is_tied},"every bond has","NOT every bond has")&" the add-in\'s model price. ",'
        '"Curve\'s model has no such six parameters: check it with Curve as formulas. ")&'
        f'"Curve minimises "&{entry("objective")}&" errors under its own options, so its parameters '
        'can be far from the best fit\'s.","")',
        style.HINT | style.WRAPPED,
    )
