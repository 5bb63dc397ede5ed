"""Formulas that rank the bonds of the fit, and name them as a desk does."""

from __future__ import annotations

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.sheets.workings import Workings

_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"
TIE_BREAK = "1E-9"
"""Added to a figure once for each row before it, so that equal figures still rank apart."""


def ranked(keys: Area, rank: str) -> str:
    """A formula for the position in the functions' tables of the bond with that rank, from the least."""
    return f"INDEX(plotted_positions,MATCH(SMALL({keys},{rank}),{keys},0))"


def positions(workings: Workings, title: str, rows: int, formula: str) -> Area:
    area = workings.table(title, rows, ("Position",))
    workings.formula(area, f'=IFERROR({formula},"")')
    return area


def extremes(
    workings: Workings, titles: tuple[str, str], rows: int, keys: Area, least: float
) -> tuple[Area, Area]:
    """The positions of the greatest keys above `least`, and of the lowest below its negative."""
    from_top, from_bottom = f"COUNT({keys})+1-{workings.nth}", workings.nth
    greatest = f'IF(SMALL({keys},{from_top})>{least},{ranked(keys, from_top)},"")'
    lowest = f'IF(SMALL({keys},{from_bottom})<-{least},{ranked(keys, from_bottom)},"")'
    return positions(workings, titles[0], rows, greatest), positions(workings, titles[1], rows, lowest)


def short_name(position: Area | str) -> str:
    """As a desk says it: 4.25% Dec 32. An ISIN would tell the reader nothing."""
    coupon, maturity = (f"INDEX(priced_{name},{position})" for name in ("coupon", "maturity"))
    month = f'MID("{_MONTHS}",3*MONTH({maturity})-2,3)&" "&RIGHT(YEAR({maturity}),2)'
    term = f'IF({maturity}<{style.FIRST_DATE},INT({maturity}*100+0.5)/100&"Y",{month})'
    paid = f'IF(has_dated_bonds*N({coupon})>0,INT({coupon}*100000+0.5)/1000&"% ","")'
    return f"{paid}&IF(ISNUMBER({maturity}),{term},{maturity})"
