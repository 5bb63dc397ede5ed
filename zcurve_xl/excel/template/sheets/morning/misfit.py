"""The tenors whose change is partly the model's, since the two fits miss the bonds there differently."""

from __future__ import annotations

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.formula_parts import entry
from zcurve_xl.excel.template.sheets.workings import Workings

# A bond is near a tenor if its life is within this share of it.
_NEAR = 0.15
# In years. Below it, a few cents of price are many bp.
_SHORTEST_TENOR = 1
# Errors change together if their mean change is beyond both so many bp and so many standard deviations.
_LEAST_BP, _LEAST_DEVIATIONS = 4, 1.5


def name_tenors(workings: Workings, years: Area, changes: Area) -> None:
    """`years` and `changes` are each bond's life and the change in its error: 0 unless it is in both fits."""
    par, labels = workings.book.names["morning_par"], workings.book.names["rates"].column(0)
    area = workings.table("Morning: changes in misfit", par.rows, ("Bonds", "Mean", "Variance", "So far"))
    count, mean, variance, _ = (f"{cell:rel}" for cell in area.row(0).cells())
    tenor, earlier = f"{par.at(0):rel}", f"{par.at(0, 2):rel}"
    is_near = f"({years}>={1 - _NEAR}*{tenor})*({years}<={1 + _NEAR}*{tenor})"
    is_judged = f"ISNUMBER({earlier})*(N({tenor})>={_SHORTEST_TENOR})"
    workings.formula(area.column(0), f"=IF({is_judged},SUMPRODUCT({is_near}),0)")
    for column, term in ((1, f"{changes}"), (2, f"({changes}-{mean})*({changes}-{mean})")):
        average = f"=IF({count}>1,SUMPRODUCT({is_near}*{term})/{count},0)"
        workings.formula(area.column(column), average, style.TWO_PLACES)
    is_together = f"(ABS({mean})>{_LEAST_BP})*({mean}*{mean}>{_LEAST_DEVIATIONS**2}*{variance})"
    before = f'IF({workings.nth}=1,"",{area.at(-1, 3):rel})'
    named = f'IF({before}=""," ",", ")&{labels.at(0):rel}'
    workings.formula(area.column(3), f'={before}&IF({is_together},{named},"")')

    tenors = area.at(area.rows - 1, 3)
    workings.flag("has_misfit_change", f'{tenors}<>""')
    remedy = f'IF({entry("model")}="smooth",""," Set the model on Curve to smooth.")'
    workings.define(
        "misfit_change",
        f'=IF(has_misfit_change," The two fits miss the bonds differently near"&{tenors}&'
        f'", so the change shown there is several bp out."&{remedy},"")',
    )
